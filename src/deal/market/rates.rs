//! The short rate.

use serde::{Deserialize, Serialize};

use crate::deal::Time;
use crate::deal::calendar::clock::Clock;
use crate::deal::keys::limits::{
    BELOW_ONE, Checked, FRACTION, Limit, NORMAL_RATE_VOLATILITY, RATE, RELATIVE_RATE_VOLATILITY, REVERSION,
    forbid, missing, refuse,
};
use crate::deal::keys::stated::{choice, shapes};
use crate::deal::keys::table::table;
use crate::deal::keys::units::{decimal, fraction, parameter, rate};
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

shapes! {
    RateModel => choice::<RateModel>();
}

table! {
    /// A point of the curve.
    pub(crate) struct CurvePoint {
        /// Today or later.
        at: Option<Time>, required = true;
        /// The continuously compounded zero rate to that time, as a decimal a year.
        rate: Option<f64>, unit = "rate", range = RATE, required = true;
    }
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
        /// The short rate's law; flat if no key of a random rate is given.
        model: Option<RateModel>;
        /// Today's short rate, continuously compounded, as a decimal a year.
        rate: Option<f64>, unit = "rate", range = RATE, displaces = ["curve"], get = get_rate;
        /// The rate that it reverts to, as a decimal a year.
        mean: Option<f64>, unit = "rate", range = RATE, get = get_mean;
        /// The speed of reversion, a year.
        reversion: Option<f64>, unit = "parameter", range = REVERSION, get = get_reversion;
        /// The rate's volatility, in the model's own unit.
        volatility: Option<f64>, unit = "decimal", range = RELATIVE_RATE_VOLATILITY, get = get_volatility;
        /// The market price of rate risk. A fitted curve already includes it.
        risk_price: Option<f64>, unit = "parameter", range = RISK_PRICE, default = 0.0, get = get_risk_price,
            set = f64;
        /// The correlation of the rate with the firm's value or the share's price.
        correlation: Option<f64>, unit = "fraction", range = CORRELATION, default = 0.0, get = get_correlation,
            set = f64;
        /// In place of one rate, zero rates in order of time.
        curve: Vec<CurvePoint>, displaces = ["rate"];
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

    /// The curve's `(time, zero rate)` points, as stated.
    pub fn get_curve(&self) -> impl Iterator<Item = (Time, f64)> {
        self.curve.iter().filter_map(|point| point.at.zip(point.rate))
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
        // A key that the model does not use counts as zero.
        let read = |used: bool, limit: Limit, key: &str, value: Option<f64>| {
            if used { limit.required(key, value) } else { Ok(0.0) }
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
            risk_price: if own_mean { self.filled().risk_price() } else { 0.0 },
            correlation: if random { self.filled().correlation() } else { 0.0 },
            curve,
            parallel_shift: 0.0,
            shifts: Vec::new(),
        })
    }

    /// Whether a key is given that only a random rate would feel.
    fn needs_noise(&self) -> bool {
        [self.correlation, self.risk_price].into_iter().flatten().any(|value| value != 0.0)
    }

    /// Today's short rate, and the curve's points after today.
    fn term_structure(&self, clock: &mut Clock) -> Checked<(f64, Vec<(f64, f64)>)> {
        let given = self.rate;
        let times = clock.tenors("rates.curve", self.curve.iter().map(|point| point.at))?;
        let mut curve = Vec::with_capacity(times.len());
        for (index, (point, at)) in self.curve.iter().zip(times).enumerate() {
            if let Some(time) = point.at.filter(|_| at < 0.0) {
                return Err(refuse(format_args!("rates.curve[{index}].at"), time, "today or later"));
            }
            curve.push((at, point.rate.unwrap_or_default()));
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
