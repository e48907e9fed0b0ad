//! A discount bond with a safety covenant: Black and Cox's (1976) problem, with the constant
//! barrier of Nyborg's (27).
//!
//! The firm defaults when its value falls to `senior_principal` + `recovery` · `face`, and the bond
//! then receives `recovery` · `face` at once. Otherwise it is paid at maturity, after the senior debt.

use serde::{Deserialize, Serialize};

use super::black_scholes::{BlackScholes, scaled_cdf};
use super::checks::{finite, not_negative, number, positive, unit_interval};
use crate::deal::keys::units::{count, decimal, money, rate, volatility};
use crate::error::{InputError, Result, require};

/// The firm, its bond and the market. Amounts are for the whole issue.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DefaultBarrier {
    #[serde(deserialize_with = "money")]
    firm_value: f64,
    #[serde(deserialize_with = "money")]
    face: f64,
    #[serde(deserialize_with = "decimal")]
    recovery: f64,
    #[serde(deserialize_with = "rate")]
    rate: f64,
    #[serde(deserialize_with = "volatility")]
    volatility: f64,
    #[serde(deserialize_with = "count")]
    maturity: f64,
    #[serde(default, deserialize_with = "rate")]
    dividend_yield: f64,
    #[serde(default, deserialize_with = "money")]
    senior_principal: f64,
}

/// What the bond is worth today.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DefaultBarrierValue {
    /// The bond with its covenant.
    pub bond: f64,
    /// The same bond if the firm can default only at maturity.
    pub bond_without_barrier: f64,
    /// The firm value at which it defaults.
    pub barrier: f64,
    /// The risk-neutral probability of reaching the barrier before maturity.
    pub barrier_probability: f64,
}

impl DefaultBarrier {
    /// A bond that is its firm's only debt, and recovers the fraction `recovery` of its face.
    ///
    /// `rate` is continuously compounded, `volatility` is the firm's, and `maturity` is in years.
    pub fn new(firm_value: f64, face: f64, recovery: f64, rate: f64, volatility: f64, maturity: f64) -> Self {
        Self {
            firm_value,
            face,
            recovery,
            rate,
            volatility,
            maturity,
            dividend_yield: 0.0,
            senior_principal: 0.0,
        }
    }

    /// Sets the continuous dividend, as a fraction of the firm's value a year.
    #[must_use]
    pub fn dividend_yield(self, dividend_yield: f64) -> Self {
        Self { dividend_yield, ..self }
    }

    /// Adds senior discount debt.
    #[must_use]
    pub fn senior_principal(self, senior_principal: f64) -> Self {
        Self { senior_principal, ..self }
    }

    /// Values the bond.
    ///
    /// # Errors
    /// If an input is out of range, or the firm is already below the barrier.
    pub fn solve(&self) -> Result<DefaultBarrierValue> {
        self.check()?;
        let options = BlackScholes::new(self.rate, self.volatility, self.maturity);
        let assets = self.firm_value * (-self.dividend_yield * self.maturity).exp();
        let bond_without_barrier = options.subordinated_debt(assets, self.senior_principal, self.face);
        let barrier = self.barrier();
        let (bond, barrier_probability) = if barrier == 0.0 {
            (bond_without_barrier, 0.0)
        } else {
            // Survivors get the recovery, and a spread of calls that the barrier knocks out.
            let recovered = self.recovery * self.face;
            let depth = (barrier / self.firm_value).ln();
            let log_scale = 2.0 * self.log_drift() * depth / self.volatility.powi(2);
            let reflected = |strike| options.scaled_call(log_scale, assets * (2.0 * depth).exp(), strike);
            let spread = options.subordinated_debt(assets, barrier, self.face - recovered)
                - (reflected(barrier) - reflected(self.senior_principal + self.face));
            let probability = self.paid_at_barrier(depth, 0.0).clamp(0.0, 1.0);
            let timing = self.paid_at_barrier(depth, self.rate) + options.discount * (1.0 - probability);
            (recovered * timing + spread, probability)
        };
        finite(DefaultBarrierValue { bond, bond_without_barrier, barrier, barrier_probability })
    }

    fn barrier(&self) -> f64 {
        self.senior_principal + self.recovery * self.face
    }

    fn log_drift(&self) -> f64 {
        self.rate - self.dividend_yield - 0.5 * self.volatility.powi(2)
    }

    /// The value, discounted at `rate`, of 1 paid when the firm's logarithm has moved by `depth`.
    fn paid_at_barrier(&self, depth: f64, rate: f64) -> f64 {
        let (drift, variance) = (self.log_drift(), self.volatility.powi(2));
        let speed = (drift * drift + 2.0 * rate * variance).max(0.0).sqrt();
        let term = |speed: f64| {
            let distance = (depth + speed * self.maturity) / (variance * self.maturity).sqrt();
            scaled_cdf((drift + speed) * depth / variance, distance)
        };
        term(speed) + term(-speed)
    }

    fn check(&self) -> Result<(), InputError> {
        positive("face", self.face)?;
        unit_interval("recovery", self.recovery)?;
        number("rate", self.rate)?;
        positive("volatility", self.volatility)?;
        positive("maturity", self.maturity)?;
        not_negative("dividend_yield", self.dividend_yield)?;
        not_negative("senior_principal", self.senior_principal)?;
        positive("firm_value", self.firm_value)?;
        let allowed = format!("at least the default barrier, {}", self.barrier());
        require("firm_value", self.firm_value, self.firm_value >= self.barrier(), &allowed)
    }
}
