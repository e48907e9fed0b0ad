//! A share that trades in another currency than the bond.

use crate::deal::keys::table::table;
use crate::deal::keys::units::{count, fraction, volatility};
use crate::deal::resolved::Exchange;

table! {
    /// The exchange rate between the share's money and the bond's. The bond then needs a conversion
    /// ratio, and every amount for one share is in the share's money.
    ///
    /// ```
    /// use convertible::Fx;
    ///
    /// let eight_to_one = Fx::new(0.125, 0.12).correlation(0.35);
    /// ```
    pub struct Fx {
        /// The bond's money for one unit of the share's.
        rate: Option<f64>, unit = "count", range = POSITIVE, required = true, get = get_rate;
        /// That rate's volatility, as a decimal a year.
        volatility: Option<f64>, unit = "volatility", range = FX_VOLATILITY, required = true, get = get_volatility;
        /// That rate's correlation with the share's price.
        correlation: Option<f64>, unit = "fraction", range = CORRELATION, default = 0.0, get = get_correlation,
            set = f64;
    }
}

impl Fx {
    /// One unit of the share's money buys `rate` of the bond's. `volatility` is a decimal a year.
    pub fn new(rate: f64, volatility: f64) -> Self {
        Self { rate: Some(rate), volatility: Some(volatility), ..Self::empty() }
    }

    pub(crate) fn resolve(&self) -> Exchange {
        let [rate, volatility] = [self.rate, self.volatility].map(Option::unwrap_or_default);
        Exchange { rate, volatility, correlation: self.filled().correlation() }
    }
}
