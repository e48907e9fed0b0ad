//! One day of a history, explained.

use serde::{Deserialize, Serialize};

use crate::deal::Date;

/// One row's place in a history.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Day {
    /// The row's valuation date.
    pub date: Date,
    /// The change since the last row that has a price; `None` for the first, and for a row without one.
    pub change: Option<Change>,
}

/// The change in the dirty price between two days, and its parts, in points. They sum to it. The parts are `None` if some
/// deal between the two days' own cannot be priced.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Change {
    /// The later price less the earlier, with `paid` added back.
    pub change: f64,
    /// The coupons and passed-through dividends that a holder has had in between.
    pub paid: f64,
    /// From the passing of the days at an unchanged market, with `paid`.
    pub from_time: Option<f64>,
    /// From the share's price or the firm's value, and any exchange rate.
    pub from_share: Option<f64>,
    /// From the keys of `[rates]`.
    pub from_rates: Option<f64>,
    /// From the keys of `[credit]`.
    pub from_credit: Option<f64>,
    /// From the volatility of the share or the firm, and that of any exchange rate.
    pub from_volatility: Option<f64>,
    /// The rest: numerical error, and any other key that has changed, such as the borrow or the conversion price.
    pub unexplained: f64,
}
