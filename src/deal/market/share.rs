//! The share, in the share-price model.

use serde::{Deserialize, Serialize};

use super::{curve, options, payments};
use crate::deal::calendar::clock::Clock;
use crate::deal::calendar::closes::Closes;
use crate::deal::keys::limits::{Checked, VOLATILITY, forbid, refuse};
use crate::deal::keys::table::table;
use crate::deal::keys::units::{money, rate, volatility};
use crate::deal::resolved::{self, Exchange, Fitted, TENORS, Targets};
use crate::deal::{Credit, Date, Dividend, OptionQuote, Time};

/// The share in the share-price model, where default risk is a separate input.
///
/// It serializes as a deal file's `share` and `credit` tables, side by side.
///
/// ```
/// use convertible::{Credit, Share};
///
/// let share = Share::new(62.0, 0.45).dividend_yield(0.01).credit(Credit::hazard(0.05).recovery(0.4));
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Share {
    #[serde(rename = "share")]
    pub(crate) spec: ShareSpec,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) credit: Option<Credit>,
}

table! {
    /// The `[share]` table; a file keeps `[credit]` beside it.
    pub(crate) struct ShareSpec, get Share[spec], set Share[spec] {
        /// One share's price, in money.
        price: Option<f64>, unit = "money", range = POSITIVE, required = true, get = get_price;
        /// The volatility before default, as a decimal a year.
        volatility: Option<f64>, unit = "volatility", range = VOLATILITY, displaces = ["volatility_curve", "options"],
            get = get_volatility;
        /// Dividends a year, as a decimal of the price.
        dividend_yield: Option<f64>, unit = "rate", range = BELOW_ONE, default = 0.0, get = get_dividend_yield,
            set = f64;
        /// The fee for borrowing the share, as a decimal a year. It lowers the drift as a yield does, but is never
        /// protected.
        borrow: Option<f64>, unit = "rate", range = BELOW_ONE, default = 0.0, get = get_borrow, set = f64;
        /// Earlier closes, in money, which counted triggers look back at.
        closes: Bare<Closes>;
        /// Dated dividends. An amount is for one share.
        dividends: Vec<Dividend>, get = get_dividends;
        /// In place of one volatility, those from today to each time, in order.
        volatility_curve: Vec<VolatilityPoint>, displaces = ["volatility", "options"];
        /// In place of either, quotes of options to which the volatility is fitted. Several strikes on a date give a smile.
        options: Vec<OptionQuote>, displaces = ["volatility", "volatility_curve"], get = get_options;
    }
}

table! {
    /// The volatility from today to a time.
    pub(crate) struct VolatilityPoint {
        /// After today.
        at: Option<Time>, required = true;
        /// From today to that time, as a decimal a year.
        volatility: Option<f64>, unit = "volatility", range = VOLATILITY, required = true;
    }
}

impl Share {
    /// A share at `price`, in money, with `volatility` as a decimal a year.
    pub fn new(price: f64, volatility: f64) -> Self {
        let spec = ShareSpec { price: Some(price), volatility: Some(volatility), ..ShareSpec::empty() };
        Self { spec, credit: None }
    }

    /// A share at `price`, in money, whose volatility is fitted to the quotes of some `options`.
    pub fn with_options(price: f64, options: impl IntoIterator<Item = OptionQuote>) -> Self {
        let spec =
            ShareSpec { price: Some(price), options: options.into_iter().collect(), ..ShareSpec::empty() };
        Self { spec, credit: None }
    }

    /// The issuer's default risk; none by default.
    #[must_use]
    pub fn credit(self, credit: Credit) -> Self {
        Self { credit: Some(credit), ..self }
    }

    /// The issuer's default risk, if it was stated.
    pub fn get_credit(&self) -> Option<&Credit> {
        self.credit.as_ref()
    }

    /// The closes, in money, as stated.
    pub fn get_closes(&self) -> &[f64] {
        &self.spec.closes.prices
    }

    /// The dates of those closes, if they have any.
    pub fn get_close_dates(&self) -> &[Date] {
        &self.spec.closes.dates
    }

    /// Adds a dated dividend. An amount is for one share.
    #[must_use]
    pub fn dividend(mut self, dividend: Dividend) -> Self {
        self.spec.dividends.push(dividend);
        self
    }

    /// The closes that counted triggers look back at, in money: oldest first, up to the last trading
    /// day before today.
    #[must_use]
    pub fn closes(mut self, closes: impl IntoIterator<Item = f64>) -> Self {
        self.spec.closes = Closes::undated(closes);
        self
    }

    /// As [`closes`](Self::closes), each with its date, in any order. Only these stay right when the valuation date
    /// changes.
    #[must_use]
    pub fn dated_closes(mut self, closes: impl IntoIterator<Item = (Date, f64)>) -> Self {
        self.spec.closes = Closes::dated(closes);
        self
    }

    /// Replaces the volatility with `(time, volatility from today to then)` points, in order of time.
    /// Forward variance is constant between points, and the last goes on for ever.
    #[must_use]
    pub fn volatility_curve<T: Into<Time>>(mut self, points: impl IntoIterator<Item = (T, f64)>) -> Self {
        let point = |(at, level): (T, f64)| VolatilityPoint { at: Some(at.into()), volatility: Some(level) };
        (self.spec.volatility, self.spec.volatility_curve) = (None, points.into_iter().map(point).collect());
        self.spec.options.clear();
        self
    }
}

impl ShareSpec {
    /// The share in the bond's money, as yet without default risk.
    pub(crate) fn resolve(
        &self,
        exchange: Exchange,
        maturity: f64,
        clock: &mut Clock,
    ) -> Checked<resolved::Share> {
        let price = self.price.unwrap_or_default();
        let mut share = resolved::Share {
            price: exchange.rate * price,
            volatility: 0.0,
            volatility_steps: Vec::new(),
            dividend_yield: self.filled().dividend_yield(),
            borrow: self.filled().borrow(),
            dividends: self.dividends_by(maturity, exchange, clock)?,
            fx_rate: exchange.rate,
            credit: resolved::Credit::Hazard { hazard: 0.0, recovery: 0.0, share_drop: 1.0 },
            risky_call_cash: true,
            hazard_steps: Vec::new(),
            spread_steps: Vec::new(),
            hazard_floor: 0.0,
            hazard_power: 0.0,
            hazard_price: exchange.rate * price,
            targets: None,
            fitted: Fitted::default(),
        };
        if self.options.is_empty() {
            let mut steps = forward(&self.volatilities(maturity, clock)?)?;
            for step in &mut steps {
                step.1 = exchange.composite(step.1)?;
            }
            share.set_volatility(steps, maturity);
        } else {
            forbid("share.volatility", self.volatility, "when share.options is given")?;
            forbid(
                "share.volatility_curve",
                self.volatility_curve.first().map(|_| "given"),
                "when share.options is given",
            )?;
        }
        Ok(share)
    }

    /// In the bond's money.
    fn dividends_by(
        &self,
        horizon: f64,
        exchange: Exchange,
        clock: &mut Clock,
    ) -> Checked<Vec<resolved::Dividend>> {
        let mut dividends = payments::dividends("share.dividends", &self.dividends, horizon, clock)?;
        dividends.iter_mut().for_each(|dividend| dividend.amount *= exchange.rate);
        Ok(dividends)
    }

    /// What the share is to be fitted to at a `price` in the bond's money, if anything. A hazard that follows it is fitted up
    /// to the time `swaps`.
    pub(crate) fn targets(
        &self,
        price: f64,
        credit: &Credit,
        swaps: Option<f64>,
        exchange: Exchange,
        clock: &mut Clock,
    ) -> Checked<Option<Targets>> {
        let options = options::resolve(&self.options, exchange, clock)?;
        let Some(horizon) = options.last().map(|last| last.at).into_iter().chain(swaps).reduce(f64::max)
        else {
            return Ok(None);
        };
        let dividends = self.dividends_by(horizon, exchange, clock)?;
        let stated = self.volatility_curve.iter().map(|point| point.at).chain(credit.hazard_times());
        let knots =
            stated.map(|at| Ok(clock.tenor("at", at)?.1)).chain(TENORS.map(Ok)).collect::<Checked<_>>()?;
        Ok(Some(Targets { knots, options, has_swaps: swaps.is_some(), price, horizon, dividends, exchange }))
    }

    /// Each volatility that it quotes, in whichever form.
    pub(crate) fn quotes_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        let curve = self.volatility_curve.iter_mut().map(|point| &mut point.volatility);
        curve
            .chain(self.options.iter_mut().map(|quote| &mut quote.volatility))
            .chain([&mut self.volatility])
            .flatten()
    }

    /// The quoted `(time, volatility from today)`: at least one. It has no options.
    pub(crate) fn volatilities(&self, maturity: f64, clock: &mut Clock) -> Checked<Vec<(f64, f64)>> {
        if self.volatility_curve.is_empty() {
            return Ok(vec![(maturity, VOLATILITY.required("share.volatility", self.volatility)?)]);
        }
        forbid("share.volatility", self.volatility, "when share.volatility_curve is given")?;
        let points = self.volatility_curve.iter().map(|point| (point.at, point.volatility));
        curve::points("share.volatility_curve", points, clock)
    }
}

impl resolved::Share {
    /// Gives it these `(end time, forward volatility)` steps, and their mean over a bond's `life`. A smile changes where they end.
    pub(crate) fn set_volatility(&mut self, steps: Vec<(f64, f64)>, life: f64) {
        self.volatility = match steps[..] {
            [(_, only)] => only,
            _ => curve::mean(&steps, life, |volatility| volatility * volatility).sqrt(),
        };
        self.volatility_steps = if self.fitted.smiles.is_empty() { curve::unless_flat(steps) } else { steps };
    }
}

/// The forward volatility up to each quote's time.
pub(crate) fn forward(quotes: &[(f64, f64)]) -> Checked<Vec<(f64, f64)>> {
    let mut steps = quotes.to_vec();
    for (index, pair) in quotes.windows(2).enumerate() {
        let ((start, before), (end, quote)) = (pair[0], pair[1]);
        let variance = quote * quote + (quote * quote - before * before) * start / (end - start);
        if variance <= 0.0 {
            let least = before * (start / end).sqrt();
            let allowed =
                format!("above {least:.6}, so that the variance since the point before is positive");
            return Err(refuse(
                format_args!("share.volatility_curve[{}].volatility", index + 1),
                quote,
                allowed,
            ));
        }
        steps[index + 1].1 = variance.sqrt();
    }
    Ok(steps)
}
