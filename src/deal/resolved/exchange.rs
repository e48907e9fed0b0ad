//! The exchange rate between a share's money and the bond's.

use crate::deal::keys::limits::{Checked, VOLATILITY, refuse};

/// A checked exchange rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Exchange {
    pub rate: f64,
    pub volatility: f64,
    pub correlation: f64,
}

impl Exchange {
    /// One currency.
    pub(crate) const NONE: Self = Self { rate: 1.0, volatility: 0.0, correlation: 0.0 };

    pub(crate) fn is_random(self) -> bool {
        self.volatility > 0.0
    }

    /// The volatility in the bond's money of a share that has `own` in its own.
    pub(crate) fn composite(self, own: f64) -> Checked<f64> {
        let Self { volatility, correlation, .. } = self;
        let composite =
            (own + correlation * volatility).hypot(volatility * (1.0 - correlation.powi(2)).sqrt());
        if volatility == 0.0 || VOLATILITY.holds(composite) {
            return Ok(composite);
        }
        let allowed = "such that the share's volatility in the bond's money is above 0 and below 5";
        Err(refuse("fx.volatility", volatility, allowed))
    }
}
