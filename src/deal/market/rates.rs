//! The short rate.

use serde::{Deserialize, Serialize};

use crate::deal::Time;
use crate::deal::calendar::clock::Clock;
use crate::deal::keys::limits::{
    BELOW_ONE, CORRELATION, Checked, FRACTION, Limit, NORMAL_RATE_VOLATILITY, RATE, RELATIVE_RATE_VOLATILITY,
    REVERSION, RISK_PRICE, forbid, missing, refuse,
};
use crate::deal::keys::macros::{setters, table};
use crate::deal::keys::units::{decimal, fraction, rate};
use crate::deal::resolved::{Dynamics, ShortRate};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum RateModel {
    BrennanSchwartz,
    Cir,
    Vasicek,
    HullWhite,
    Flat,
}

/// A continuously compounded zero rate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct CurvePoint {
    pub at: Option<Time>,
    #[serde(default, deserialize_with = "rate")]
    pub rate: Option<f64>,
}

table! {
    /// The short rate r: known in advance, or a second factor that follows
    ///
    /// dr = \[reversion · (mean − r) − risk_price · s(r)\] dt + s(r) dz.
    ///
    /// Rates are continuously compounded decimals, and reversion is a speed a year.
    ///
    /// ```
    /// use convertible::Rates;
    ///
    /// let flat = Rates::flat(0.05);
    /// let lognormal = Rates::brennan_schwartz(0.045, 0.05, 0.3, 0.25).correlation(-0.2);
    /// let fitted = Rates::hull_white([(1.0, 0.040), (5.0, 0.043)], 0.1, 0.01);
    /// ```
    pub struct Rates {
        model: Option<RateModel>,
        rate: Option<f64> as "rate",
        mean: Option<f64> as "rate",
        reversion: Option<f64>,
        volatility: Option<f64> as "decimal",
        risk_price: Option<f64>,
        correlation: Option<f64> as "fraction",
        curve: Vec<CurvePoint>,
    }
}

impl Rates {
    /// One rate for ever.
    pub fn flat(rate: f64) -> Self {
        Self { model: Some(RateModel::Flat), rate: Some(rate), ..Self::empty() }
    }

    /// A known rate that follows a curve of `(time, zero rate)` points, in order of time. Forward
    /// rates are constant between points, and the last goes on for ever.
    pub fn curve<T: Into<Time>>(points: impl IntoIterator<Item = (T, f64)>) -> Self {
        let curve = points.into_iter().map(|(at, rate)| CurvePoint { at: Some(at.into()), rate: Some(rate) });
        Self { model: Some(RateModel::Flat), curve: curve.collect(), ..Self::empty() }
    }

    /// s(r) = volatility · r (Brennan and Schwartz 1980), from `rate` today.
    pub fn brennan_schwartz(rate: f64, mean: f64, reversion: f64, volatility: f64) -> Self {
        Self { mean: Some(mean), ..Self::flat(rate) }.random(
            RateModel::BrennanSchwartz,
            reversion,
            volatility,
        )
    }

    /// s(r) = volatility · √r (Cox, Ingersoll and Ross 1985), from `rate` today.
    pub fn cir(rate: f64, mean: f64, reversion: f64, volatility: f64) -> Self {
        Self { mean: Some(mean), ..Self::flat(rate) }.random(RateModel::Cir, reversion, volatility)
    }

    /// s(r) = volatility (Vasicek 1977), from `rate` today. Rates may be negative.
    pub fn vasicek(rate: f64, mean: f64, reversion: f64, volatility: f64) -> Self {
        Self { mean: Some(mean), ..Self::flat(rate) }.random(RateModel::Vasicek, reversion, volatility)
    }

    /// s(r) = volatility, with the mean fitted to a [curve](Self::curve) (Hull and White 1990).
    pub fn hull_white<T: Into<Time>>(
        curve: impl IntoIterator<Item = (T, f64)>,
        reversion: f64,
        volatility: f64,
    ) -> Self {
        Self::curve(curve).random(RateModel::HullWhite, reversion, volatility)
    }

    setters! {
        /// The correlation of the rate with the firm's value or the share's price; 0 by default.
        correlation(f64) => correlation;
        /// The market price of rate risk; 0 by default. A fitted curve already includes it.
        risk_price(f64) => risk_price;
    }

    fn random(self, model: RateModel, reversion: f64, volatility: f64) -> Self {
        Self { model: Some(model), reversion: Some(reversion), volatility: Some(volatility), ..self }
    }

    pub(crate) fn resolve(&self, maturity: f64, clock: &mut Clock) -> Checked<ShortRate> {
        let models = "\"brennan-schwartz\", \"cir\", \"vasicek\", \"hull-white\" or \"flat\"";
        let dynamics = match self.model {
            Some(RateModel::BrennanSchwartz) => Dynamics::BrennanSchwartz,
            Some(RateModel::Cir) => Dynamics::Cir,
            Some(RateModel::Vasicek) => Dynamics::Vasicek,
            Some(RateModel::HullWhite) => Dynamics::HullWhite,
            Some(RateModel::Flat) => Dynamics::Flat,
            // A rate or a curve alone can mean nothing else.
            None if self.mean.or(self.reversion).or(self.volatility).is_none() && !self.needs_noise() => {
                Dynamics::Flat
            }
            None => return Err(missing("rates.model", models)),
        };
        let (level, volatility) = limits(dynamics);
        let random = dynamics != Dynamics::Flat;
        let own_mean = random && dynamics != Dynamics::HullWhite;
        // A key that the model does not use is still checked, and then counts as zero.
        let read = |used: bool, limit: Limit, key: &str, value: Option<f64>| {
            if used { limit.required(key, value) } else { limit.optional(key, value).map(|_| 0.0) }
        };
        let (rate, mut curve) = if own_mean {
            let given = (!self.curve.is_empty()).then_some("given");
            forbid("rates.curve", given, "unless rates.model is \"flat\" or \"hull-white\"")?;
            (level.required("rates.rate", self.rate)?, Vec::new())
        } else {
            self.term_structure(clock)?
        };
        if dynamics == Dynamics::HullWhite && curve.is_empty() {
            curve.push((maturity, rate));
        }
        Ok(ShortRate {
            dynamics,
            rate,
            mean: read(own_mean, level, "rates.mean", self.mean)?,
            reversion: read(random, REVERSION, "rates.reversion", self.reversion)?,
            volatility: read(random, volatility, "rates.volatility", self.volatility)?,
            risk_price: read(own_mean, RISK_PRICE, "rates.risk_price", self.risk_price.or(Some(0.0)))?,
            correlation: read(random, CORRELATION, "rates.correlation", self.correlation.or(Some(0.0)))?,
            curve,
            parallel_shift: 0.0,
        })
    }

    /// Whether a key is given that only a random rate would feel.
    fn needs_noise(&self) -> bool {
        [self.correlation, self.risk_price].into_iter().flatten().any(|value| value != 0.0)
    }

    /// Today's short rate, and the curve's points after today.
    fn term_structure(&self, clock: &mut Clock) -> Checked<(f64, Vec<(f64, f64)>)> {
        let given = RATE.optional("rates.rate", self.rate)?;
        let times = clock.tenors("rates.curve", self.curve.iter().map(|point| point.at))?;
        let mut curve = Vec::with_capacity(times.len());
        for (index, (point, at)) in self.curve.iter().zip(times).enumerate() {
            if let Some(time) = point.at.filter(|_| at < 0.0) {
                return Err(refuse(format_args!("rates.curve[{index}].at"), time, "today or later"));
            }
            curve.push((at, RATE.required(format_args!("rates.curve[{index}].rate"), point.rate)?));
        }
        let Some(&(_, first)) = curve.first() else {
            let rate = given.ok_or_else(|| missing("rates.rate", "given, or rates.curve in its place"))?;
            return Ok((rate, curve));
        };
        forbid("rates.rate", given.filter(|&rate| rate != first), "when rates.curve is given")?;
        // A zero rate for no time at all discounts nothing.
        curve.retain(|point| point.0 > 0.0);
        Ok((curve.first().map_or(first, |point| point.1), curve))
    }
}

/// The limits of a model's rates, and of its volatility.
pub(crate) fn limits(dynamics: Dynamics) -> (Limit, Limit) {
    match dynamics {
        Dynamics::BrennanSchwartz => (BELOW_ONE, RELATIVE_RATE_VOLATILITY),
        Dynamics::Cir => (BELOW_ONE, FRACTION),
        Dynamics::Vasicek | Dynamics::HullWhite => (RATE, NORMAL_RATE_VOLATILITY),
        Dynamics::Flat => (RATE, RELATIVE_RATE_VOLATILITY),
    }
}
