//! Default-free discount bonds under the short rates of Vasicek (1977) and of Cox, Ingersoll and
//! Ross (1985). The keys mean what they do under `[rates]` in a deal.

use serde::{Deserialize, Serialize};

use super::checks::{finite, not_negative, number, positive};
use crate::deal::keys::units::{count, rate};
use crate::error::{InputError, Result};

/// What 1 paid at maturity is worth today.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DiscountBondValue {
    /// The price of 1.
    pub discount_factor: f64,
    /// The yield, continuously compounded.
    pub zero_rate: f64,
    /// The fall in the price's logarithm per unit of today's short rate, in years.
    pub duration: f64,
}

impl DiscountBondValue {
    fn from_logarithm(log_price: f64, duration: f64, maturity: f64) -> Result<Self> {
        finite(Self { discount_factor: log_price.exp(), zero_rate: -log_price / maturity, duration })
    }
}

/// A bond under dr = (reversion · (mean − r) − risk_price · volatility) dt + volatility dz.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct VasicekBond {
    #[serde(deserialize_with = "rate")]
    rate: f64,
    #[serde(deserialize_with = "rate")]
    mean: f64,
    reversion: f64,
    #[serde(deserialize_with = "rate")]
    volatility: f64,
    #[serde(default)]
    risk_price: f64,
    #[serde(deserialize_with = "count")]
    maturity: f64,
}

impl VasicekBond {
    /// A bond due in `maturity` years, with today's short `rate`, and no price of risk.
    pub fn new(rate: f64, mean: f64, reversion: f64, volatility: f64, maturity: f64) -> Self {
        Self { rate, mean, reversion, volatility, risk_price: 0.0, maturity }
    }

    /// Sets the market price of interest-rate risk.
    #[must_use]
    pub fn risk_price(self, risk_price: f64) -> Self {
        Self { risk_price, ..self }
    }

    /// Values the bond.
    ///
    /// # Errors
    /// If an input is out of range.
    pub fn solve(&self) -> Result<DiscountBondValue> {
        self.check("")?;
        let exposure = Exposure::new(self.reversion, self.maturity);
        let pull = self.reversion * self.mean - self.risk_price * self.volatility;
        let log_price = 0.5 * self.volatility.powi(2) * exposure.square_integral
            - pull * exposure.integral
            - self.rate * exposure.duration;
        DiscountBondValue::from_logarithm(log_price, exposure.duration, self.maturity)
    }

    /// Checks the inputs, naming the rate's keys after `prefix`.
    pub(super) fn check(&self, prefix: &str) -> Result<(), InputError> {
        number(&format!("{prefix}rate"), self.rate)?;
        number(&format!("{prefix}mean"), self.mean)?;
        not_negative(&format!("{prefix}reversion"), self.reversion)?;
        not_negative(&format!("{prefix}volatility"), self.volatility)?;
        number(&format!("{prefix}risk_price"), self.risk_price)?;
        positive("maturity", self.maturity)
    }
}

/// A Vasicek bond's duration B(τ) = (1 − exp(−reversion τ)) / reversion, and the integrals of B and
/// B² over its life.
pub(super) struct Exposure {
    pub(super) duration: f64,
    pub(super) integral: f64,
    pub(super) square_integral: f64,
}

impl Exposure {
    pub(super) fn new(reversion: f64, maturity: f64) -> Self {
        let decay = reversion * maturity;
        if decay > 0.5 {
            let duration = -(-decay).exp_m1() / reversion;
            let integral = (maturity - duration) / reversion;
            return Self {
                duration,
                integral,
                square_integral: (integral - 0.5 * duration * duration) / reversion,
            };
        }
        // The closed forms cancel under weak reversion, so sum their series.
        let (mut term, mut sums) = (1.0, [0.0; 3]);
        for power in 0..20 {
            let n = f64::from(power);
            sums[0] += term;
            sums[1] += term / (n + 2.0);
            sums[2] += term * (2f64.powi(power + 2) - 2.0) / ((n + 2.0) * (n + 3.0));
            term *= -decay / (n + 2.0);
        }
        Self {
            duration: sums[0] * maturity,
            integral: sums[1] * maturity.powi(2),
            square_integral: sums[2] * maturity.powi(3),
        }
    }
}

/// A bond under the risk-neutral dr = reversion · (mean − r) dt + volatility · √r dz.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct CirBond {
    #[serde(deserialize_with = "rate")]
    rate: f64,
    #[serde(deserialize_with = "rate")]
    mean: f64,
    reversion: f64,
    #[serde(deserialize_with = "rate")]
    volatility: f64,
    #[serde(deserialize_with = "count")]
    maturity: f64,
}

impl CirBond {
    /// A bond due in `maturity` years, with today's short `rate`.
    pub fn new(rate: f64, mean: f64, reversion: f64, volatility: f64, maturity: f64) -> Self {
        Self { rate, mean, reversion, volatility, maturity }
    }

    /// Values the bond. The rate may be able to reach zero: Feller's condition is not needed.
    ///
    /// # Errors
    /// If an input is negative, or `maturity` is 0.
    pub fn solve(&self) -> Result<DiscountBondValue> {
        let Self { rate, mean, reversion, volatility, maturity } = *self;
        for (key, value) in
            [("rate", rate), ("mean", mean), ("reversion", reversion), ("volatility", volatility)]
        {
            not_negative(key, value)?;
        }
        positive("maturity", maturity)?;
        // The usual formula, arranged so that nothing is divided by the volatility.
        let speed = reversion.hypot(std::f64::consts::SQRT_2 * volatility);
        let horizon = Exposure::new(speed, maturity).duration;
        let convexity = 0.5 * (speed - reversion) * horizon;
        let duration = horizon / (1.0 - convexity);
        let stretch = if convexity > 0.0 { -(-convexity).ln_1p() / convexity } else { 1.0 };
        let long_rate = if reversion > 0.0 { 2.0 * reversion * mean / (speed + reversion) } else { 0.0 };
        let log_price = -long_rate * (maturity - stretch * horizon) - rate * duration;
        DiscountBondValue::from_logarithm(log_price, duration, maturity)
    }
}
