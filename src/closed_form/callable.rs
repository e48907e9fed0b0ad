//! A callable convertible discount bond: Ingersoll (1977), *A contingent-claims valuation of
//! convertible securities*, equation 19.
//!
//! The firm pays no dividend and has no other debt. It calls, and so forces conversion, as soon as
//! the conversion value reaches the call price.

use serde::{Deserialize, Serialize};

use super::black_scholes::BlackScholes;
use super::checks::{finite, number, positive};
use crate::deal::keys::units::{count, decimal, money, rate, volatility};
use crate::error::{InputError, Result, require};

/// The firm, its convertible and the market. Amounts are for the whole issue.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Callable {
    #[serde(deserialize_with = "money")]
    firm_value: f64,
    #[serde(deserialize_with = "money")]
    face: f64,
    #[serde(deserialize_with = "decimal")]
    dilution: f64,
    #[serde(deserialize_with = "rate")]
    rate: f64,
    #[serde(deserialize_with = "volatility")]
    volatility: f64,
    #[serde(deserialize_with = "count")]
    maturity: f64,
    #[serde(default, deserialize_with = "rate")]
    call_accretion: f64,
}

/// What the claims are worth today, and where the firm calls.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CallableValue {
    /// The callable convertible.
    pub convertible: f64,
    /// The rest of the firm.
    pub equity: f64,
    /// The same convertible without the call.
    pub noncallable: f64,
    /// What converting today gives.
    pub conversion_value: f64,
    /// Today's call price.
    pub call_price: f64,
    /// The firm value at or above which the firm calls today.
    pub call_threshold: f64,
}

impl Callable {
    /// A convertible that can be called at its face at any time.
    ///
    /// `dilution` is the fraction of all shares that holders own once they convert. `rate` is
    /// continuously compounded, `volatility` is the firm's, and `maturity` is in years.
    pub fn new(firm_value: f64, face: f64, dilution: f64, rate: f64, volatility: f64, maturity: f64) -> Self {
        Self { firm_value, face, dilution, rate, volatility, maturity, call_accretion: 0.0 }
    }

    /// Sets the continuous rate ρ at which the call price grows, to reach the face at maturity.
    #[must_use]
    pub fn call_accretion(self, call_accretion: f64) -> Self {
        Self { call_accretion, ..self }
    }

    /// Values the convertible.
    ///
    /// # Errors
    /// If an input is out of range, or the call price grows faster than `rate`.
    pub fn solve(&self) -> Result<CallableValue> {
        self.check()?;
        let Self { firm_value, face, dilution, maturity, .. } = *self;
        let options = BlackScholes::new(self.rate, self.volatility, maturity);
        let noncallable = options.debt(firm_value, face) + options.warrant(firm_value, 0.0, face, dilution);
        let conversion_value = dilution * firm_value;
        let call_price = face * (-self.call_accretion * maturity).exp();
        let convertible = if conversion_value >= call_price {
            conversion_value
        } else {
            // Ingersoll's difference of two bonds, written as calls: those stay exact when tiny.
            let spread = self.rate - self.call_accretion;
            let log_scale = 2.0 * spread / self.volatility.powi(2) * (call_price / conversion_value).ln();
            let growth = (spread * maturity).exp();
            let call =
                |strike: f64| options.scaled_call(log_scale, conversion_value / growth, strike * growth);
            noncallable + call(face / dilution) - call(face)
        };
        finite(CallableValue {
            convertible,
            equity: firm_value - convertible,
            noncallable,
            conversion_value,
            call_price,
            call_threshold: call_price / dilution,
        })
    }

    fn check(&self) -> Result<(), InputError> {
        positive("firm_value", self.firm_value)?;
        positive("face", self.face)?;
        require(
            "dilution",
            self.dilution,
            self.dilution > 0.0 && self.dilution < 1.0,
            "above 0 and below 1",
        )?;
        number("rate", self.rate)?;
        positive("volatility", self.volatility)?;
        positive("maturity", self.maturity)?;
        let allowed = format!("at most rate, {}, or the firm would call for cash", self.rate);
        require("call_accretion", self.call_accretion, self.call_accretion <= self.rate, &allowed)
    }
}
