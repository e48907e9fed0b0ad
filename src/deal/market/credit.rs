//! The issuer's default risk, in the share-price model.

use serde::{Deserialize, Serialize};

use super::{cds, curve};
use crate::deal::Time;
use crate::deal::calendar::clock::Clock;
use crate::deal::keys::limits::{Checked, forbid, missing, refuse};
use crate::deal::keys::stated::{choice, shapes};
use crate::deal::keys::table::table;
use crate::deal::keys::units::{count, fraction, money, spread};
use crate::deal::resolved::{self, Contract, ShortRate};

/// What any way of giving the hazard displaces: the spread model, and the other ways.
const OF_A_LEVEL: [&str; 7] =
    ["model=spread", "call_cash=riskless", "spread", "spread_curve", "hazard", "hazard_curve", "cds"];

/// What either way of giving the spread displaces: the other, and all that belongs to the hazard model.
const OF_A_SPREAD: [&str; 11] = [
    "spread",
    "spread_curve",
    "model=hazard",
    "hazard",
    "hazard_curve",
    "cds",
    "cds_recovery",
    "recovery",
    "share_drop",
    "hazard_power",
    "hazard_floor",
];

/// Past so many years a hazard that follows the share keeps the level that it has been fitted to.
const LONGEST_FIT: f64 = 50.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CreditModel {
    Hazard,
    Spread,
}

/// Under a credit spread, how the cash that a call without notice pays is discounted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CallCash {
    /// At the short rate, as in Tsiveriotis and Fernandes (1998). A bond that is sure to be called for
    /// cash then has almost no credit risk.
    Riskless,
    /// At the short rate plus the spread, like all other cash. It is the limit of a short notice.
    #[default]
    Risky,
}

shapes! {
    CreditModel => choice::<CreditModel>();
    CallCash => choice::<CallCash>();
}

table! {
    /// The hazard that holds up to a time.
    pub(crate) struct HazardPoint {
        /// The hazard holds up to this time.
        at: Option<Time>, required = true;
        /// Defaults a year, as a decimal.
        hazard: Option<f64>, unit = "spread", range = FRACTION, required = true;
    }
}

table! {
    /// The spread of the credit default swap that ends at a time.
    pub(crate) struct CdsQuote {
        /// When the swap ends.
        at: Option<Time>, required = true;
        /// Its running spread, as a decimal a year.
        spread: Option<f64>, unit = "spread", range = FRACTION, required = true;
    }
}

table! {
    /// A point of the spread's curve.
    pub(crate) struct SpreadPoint {
        /// After today.
        at: Option<Time>, required = true;
        /// The continuously compounded spread from today to that time, as a decimal a year.
        spread: Option<f64>, unit = "spread", range = FRACTION, required = true;
    }
}

table! {
    /// Default risk in the share-price model.
    ///
    /// ```
    /// use convertible::{CallCash, Credit};
    ///
    /// let share_halves_on_default = Credit::hazard(0.02).recovery(0.4).share_drop(0.5);
    /// let three_hundred_basis_points = Credit::spread(0.03);
    /// let as_in_the_1998_paper = Credit::spread(0.03).call_cash(CallCash::Riskless);
    /// let from_swaps = Credit::cds([(3.0, 0.025), (5.0, 0.032)]).recovery(0.35);
    /// ```
    pub struct Credit {
        /// Whether default is an event, or a spread discounts the bond's cash; by default whichever the other keys
        /// give.
        model: Option<CreditModel>;
        /// Defaults a year, as a decimal.
        hazard: Option<f64>, unit = "spread", range = FRACTION, displaces = OF_A_LEVEL, get = get_hazard;
        /// With a hazard, the fraction of face paid on default; by default `cds_recovery` beside swaps, and otherwise
        /// 0.
        recovery: Option<f64>, unit = "fraction", range = FRACTION, get = get_recovery, set = f64;
        /// With a hazard, the fraction of its price that the share loses on default.
        share_drop: Option<f64>, unit = "fraction", range = FRACTION, default = 1.0, get = get_share_drop, set = f64;
        /// What the bond's cash is discounted at over the short rate, as a decimal a year.
        spread: Option<f64>, unit = "spread", range = FRACTION, displaces = OF_A_SPREAD, get = get_spread;
        /// With a spread, how the cash of a call without notice is discounted.
        call_cash: Option<CallCash>, default = CallCash::Risky, get = get_call_cash, set = CallCash;
        /// The recovery that the swaps' quotes assume.
        cds_recovery: Option<f64>, unit = "fraction", range = BELOW_ONE, default = 0.4, set = f64;
        /// Multiplies the hazard by (`hazard_price` / share price) to this power, up to a hazard of 10.
        hazard_power: Option<f64>, unit = "count", range = HAZARD_POWER, default = 0.0, set = f64;
        /// The share price at which the hazard is as stated, in the share's money; by default today's.
        hazard_price: Option<f64>, unit = "money", range = POSITIVE, set = f64;
        /// The part of the hazard that ignores the share, as a decimal a year. Only the rest follows `hazard_power`.
        hazard_floor: Option<f64>, unit = "spread", range = FRACTION, default = 0.0, get = get_hazard_floor, set = f64;
        /// In place of one hazard, its steps in order of time. The last goes on for ever.
        hazard_curve: Vec<HazardPoint>, displaces = OF_A_LEVEL;
        /// In place of a hazard, the quotes of credit default swaps in order of time.
        cds: Vec<CdsQuote>, displaces = OF_A_LEVEL;
        /// In place of one spread, zero spreads in order of time. The last forward spread goes on for ever.
        spread_curve: Vec<SpreadPoint>, displaces = OF_A_SPREAD;
    }
}

impl Credit {
    /// Default arrives at `hazard`, a decimal a year (Ayache, Forsyth and Vetzal 2003).
    pub fn hazard(hazard: f64) -> Self {
        Self { model: Some(CreditModel::Hazard), hazard: Some(hazard), ..Self::empty() }
    }

    /// A hazard in `(time, hazard)` steps, in order of time. Each holds up to its time, and the last
    /// goes on for ever.
    pub fn hazard_curve<T: Into<Time>>(steps: impl IntoIterator<Item = (T, f64)>) -> Self {
        let point = |(at, hazard): (T, f64)| HazardPoint { at: Some(at.into()), hazard: Some(hazard) };
        let hazard_curve = steps.into_iter().map(point).collect();
        Self { model: Some(CreditModel::Hazard), hazard_curve, ..Self::empty() }
    }

    /// The hazard curve that matches credit default swaps, given as `(end, spread)` in order of time.
    pub fn cds<T: Into<Time>>(quotes: impl IntoIterator<Item = (T, f64)>) -> Self {
        let quote = |(at, spread): (T, f64)| CdsQuote { at: Some(at.into()), spread: Some(spread) };
        Self {
            model: Some(CreditModel::Hazard),
            cds: quotes.into_iter().map(quote).collect(),
            ..Self::empty()
        }
    }

    /// Cash is discounted at `spread`, a decimal a year, over the short rate, and shares at the
    /// short rate (Tsiveriotis and Fernandes 1998).
    pub fn spread(spread: f64) -> Self {
        Self { model: Some(CreditModel::Spread), spread: Some(spread), ..Self::empty() }
    }

    /// As [`Credit::spread`], with `(time, zero spread)` points in order of time. Forward spreads are constant between
    /// points, and the last goes on for ever.
    pub fn spread_curve<T: Into<Time>>(points: impl IntoIterator<Item = (T, f64)>) -> Self {
        let point = |(at, spread): (T, f64)| SpreadPoint { at: Some(at.into()), spread: Some(spread) };
        let spread_curve = points.into_iter().map(point).collect();
        Self { model: Some(CreditModel::Spread), spread_curve, ..Self::empty() }
    }

    pub(crate) fn swap_recovery(&self) -> f64 {
        self.filled().cds_recovery()
    }

    /// The years for which swaps are to stay matched, if they give the `share` a hazard that follows it. Bonds that mature
    /// within the same year, or before the last swap, then share one fit.
    pub(crate) fn swaps_to_keep(
        &self,
        share: &resolved::Share,
        maturity: f64,
        clock: &mut Clock,
    ) -> Checked<Option<f64>> {
        let Some(last) = self.cds.last().filter(|_| share.hazard_power != 0.0) else { return Ok(None) };
        Ok(Some(maturity.ceil().max(clock.tenor("credit.cds", last.at)?.1).min(LONGEST_FIT)))
    }

    /// The time of each point of its hazard, in whichever form.
    pub(crate) fn hazard_times(&self) -> impl Iterator<Item = Option<Time>> {
        self.cds.iter().map(|quote| quote.at).chain(self.hazard_curve.iter().map(|point| point.at))
    }

    /// Gives `share` this default risk. A model that is picked by name checks the other's keys, and then ignores them.
    pub(crate) fn apply(
        &self,
        share: &mut resolved::Share,
        contract: &Contract,
        rates: &ShortRate,
        clock: &mut Clock,
    ) -> Checked<()> {
        let maturity = contract.maturity;
        let (steps, keys) = (self.hazard_steps(maturity, rates, clock)?, self.filled());
        // A hazard that is fitted to swaps means little beside another recovery than theirs.
        let recovery = self.recovery.unwrap_or(if self.cds.is_empty() { 0.0 } else { self.swap_recovery() });
        let share_drop = if contract.exchangeable.is_some() { 0.0 } else { keys.share_drop() };
        if let Some(price) = self.hazard_price {
            share.hazard_price = share.fx_rate * price;
        }
        let spreads = self.spread_steps(maturity, clock)?;
        match (self.model, steps.is_empty(), spreads.is_empty()) {
            (Some(CreditModel::Hazard), true, _) => {
                let allowed =
                    "given: a decimal from 0 to 1; or credit.hazard_curve or credit.cds in its place";
                Err(missing("credit.hazard", allowed))
            }
            (Some(CreditModel::Hazard), ..) | (None, false, true) => {
                self.forbid_unused(CreditModel::Hazard)?;
                let hazard = curve::mean(&steps, maturity, |hazard| hazard);
                share.credit = resolved::Credit::Hazard { hazard, recovery, share_drop };
                share.hazard_floor = self.checked_floor(&steps)?;
                (share.hazard_steps, share.hazard_power) = (curve::unless_flat(steps), keys.hazard_power());
                Ok(())
            }
            (Some(CreditModel::Spread), _, true) => Err(missing(
                "credit.spread",
                "given: a decimal from 0 to 1; or credit.spread_curve in its place",
            )),
            (Some(CreditModel::Spread), ..) | (None, true, false) => {
                self.forbid_unused(CreditModel::Spread)?;
                share.credit = resolved::Credit::Spread(curve::mean(&spreads, maturity, |spread| spread));
                share.spread_steps = curve::unless_flat(spreads);
                share.risky_call_cash = keys.call_cash() == CallCash::Risky;
                Ok(())
            }
            _ => Err(missing(
                "credit.model",
                "\"hazard\" (with credit.hazard) or \"spread\" (with credit.spread)",
            )),
        }
    }

    /// Refuses a key that the model `in_use` would pass over, unless that model was picked by name.
    fn forbid_unused(&self, in_use: CreditModel) -> Checked<()> {
        if self.model.is_some() {
            return Ok(());
        }
        if in_use == CreditModel::Hazard {
            let riskless = (self.call_cash == Some(CallCash::Riskless)).then_some("\"riskless\"");
            forbid("credit.call_cash", riskless, "under a hazard: it goes with credit.spread")?;
            let reason = "unless credit.cds is given: what default pays is credit.recovery";
            let stands_alone = self.cds.is_empty() && self.recovery.is_none();
            return forbid("credit.cds_recovery", self.cds_recovery.filter(|_| stands_alone), reason);
        }
        let reason = "beside credit.spread, which has no default event. Give credit.hazard = spread / (1 - recovery) \
                      in place of the spread, or write credit.model = \"spread\" to ignore it";
        forbid("credit.recovery", self.recovery, reason)?;
        forbid("credit.cds_recovery", self.cds_recovery, reason)?;
        forbid("credit.share_drop", self.share_drop, reason)?;
        forbid("credit.hazard_floor", self.hazard_floor, reason)?;
        forbid("credit.hazard_power", self.hazard_power, reason)
    }

    /// The floor, which is a part of each stated hazard. Where swaps imply less, all of that ignores the share.
    fn checked_floor(&self, steps: &[(f64, f64)]) -> Checked<f64> {
        let floor = self.filled().hazard_floor();
        match steps.iter().find(|step| step.1 < floor && self.cds.is_empty()) {
            Some((_, hazard)) => Err(refuse(
                "credit.hazard_floor",
                floor,
                format!("at most the hazard ({hazard}), of which it is a part"),
            )),
            None => Ok(floor),
        }
    }

    /// The `(end time, forward spread)` steps: one for each point, and none if no spread is given.
    fn spread_steps(&self, maturity: f64, clock: &mut Clock) -> Checked<Vec<(f64, f64)>> {
        if self.spread_curve.is_empty() {
            return Ok(Vec::from_iter(self.spread.map(|spread| (maturity, spread))));
        }
        forbid("credit.spread", self.spread, "when credit.spread_curve is given")?;
        let points = self.spread_curve.iter().map(|point| (point.at, point.spread));
        let zeros = curve::points("credit.spread_curve", points, clock)?;
        let mut steps = zeros.clone();
        for (index, pair) in zeros.windows(2).enumerate() {
            let ((start, before), (end, zero)) = (pair[0], pair[1]);
            let forward = zero + (zero - before) * start / (end - start);
            if forward < -1e-12 {
                let allowed = format!(
                    "at least {:.6}, so that the spread since the point before is not negative",
                    before * start / end
                );
                return Err(refuse(format_args!("credit.spread_curve[{}].spread", index + 1), zero, allowed));
            }
            steps[index + 1].1 = forward.max(0.0);
        }
        Ok(steps)
    }

    /// The hazard in whichever form it is given: a step for each point or quote, and none if it is absent.
    pub(crate) fn hazard_steps(
        &self,
        maturity: f64,
        rates: &ShortRate,
        clock: &mut Clock,
    ) -> Checked<Vec<(f64, f64)>> {
        if !self.cds.is_empty() {
            let reason = "when credit.cds is given";
            forbid("credit.hazard", self.hazard, reason)?;
            forbid("credit.hazard_curve", self.hazard_curve.first().map(|_| "given"), reason)?;
            let quotes = self.cds.iter().map(|quote| (quote.at, quote.spread));
            let quotes = curve::points("credit.cds", quotes, clock)?;
            cds::hazards(&quotes, self.swap_recovery(), rates)
        } else if !self.hazard_curve.is_empty() {
            forbid("credit.hazard", self.hazard, "when credit.hazard_curve is given")?;
            let points = self.hazard_curve.iter().map(|point| (point.at, point.hazard));
            curve::points("credit.hazard_curve", points, clock)
        } else {
            Ok(self.hazard.map(|hazard| (maturity, hazard)).into_iter().collect())
        }
    }
}
