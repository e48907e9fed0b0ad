//! What a bond's terms need from the rest of the deal.

use crate::deal::calendar::trading::TradingDays;

/// The market's days and money.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub trading: &'a TradingDays,
    /// When a trade made today settles, in years.
    pub settlement: f64,
    /// The bond's money for one unit of the share's.
    pub fx_rate: f64,
    /// See [`Calendar::share_price`](crate::deal::resolved::Calendar::share_price).
    pub share_price: Option<f64>,
}
