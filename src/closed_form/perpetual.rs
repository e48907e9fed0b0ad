//! What the models of perpetual claims on a geometric Brownian motion share.

use super::checks::positive;
use crate::error::{Error, Result, require};

/// The roots β of ½σ²β(β − 1) + μβ = r: a claim x^β pays nothing and earns the riskless rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Exponents {
    /// The root above 1.
    pub rising: f64,
    /// The negative root.
    pub falling: f64,
}

impl Exponents {
    pub fn new(rate: f64, drift: f64, volatility: f64) -> Result<Self> {
        positive("rate", rate)?;
        require("drift", drift, drift < rate, &format!("below the rate, {rate}"))?;
        positive("volatility", volatility)?;
        let variance = volatility * volatility;
        let (centre, product) = (0.5 - drift / variance, -2.0 * rate / variance);
        // The smaller root comes from the product, since the difference would cancel.
        let larger = centre + (centre * centre - product).sqrt().copysign(centre);
        let smaller = product / larger;
        all_finite([larger, smaller, 1.0 / smaller])?;
        Ok(Self { rising: larger.max(smaller), falling: larger.min(smaller) })
    }
}

/// Refuses results that overflowed, which only inputs of absurd size cause.
pub(super) fn all_finite(values: impl IntoIterator<Item = f64>) -> Result<()> {
    if values.into_iter().all(f64::is_finite) {
        Ok(())
    } else {
        Err(Error::no_solution("finite value", "the inputs are too large or too small for double precision"))
    }
}
