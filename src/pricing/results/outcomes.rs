//! How the bond ends: the chance of each ending, year by year, and its expected life.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::greeks::UNSETTLED;
use crate::deal::Deal;
use crate::deal::resolved::SAME_TIME;
use crate::error::{Error, Result};
use crate::pricing::claims::{ByExit, Ended, Exit, Tape, solve};
use crate::pricing::grid::Discretisation;
use crate::pricing::solve::{Priced, Route};
use crate::pricing::terms::{Model, ROUNDING};
use crate::refine::{Sample, Target, refine};

/// At this tolerance of the price, the estimate of each chance's error is to be within this. On traded deals the error itself
/// is then within half of it.
const AIM: (f64, f64) = (0.01, 0.004);

/// A single year's chance may be out by the estimate over this. An issuer gains next to nothing by calling a little sooner
/// or later, so the time of a call settles slowly.
const YEARLY: f64 = 0.5;

/// The value nodes times steps from which a grid is trusted to place an early conversion. That often lies far out, where
/// the cells are wide and waiting costs next to nothing, and coarser grids can all misplace it alike.
const TRUSTED: usize = 40_000;

/// The solves may take so many node-steps each, or else so many times those of the price's dearest.
const MOST_WORK: (f64, f64) = (1e7, 4.0);

/// The chance of each way in which a bond can end, as a decimal. They are under the pricing measure and undiscounted,
/// with each side acting as it does in the price. A side that gains nothing by acting waits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Chances {
    /// By a call, whether the holder then takes cash or shares, or converts just ahead of it. A call with notice is dated
    /// at its settlement.
    pub called: f64,
    /// By a put.
    pub put: f64,
    /// By the holder's own conversion, early or at maturity; or by a mandatory's settlement.
    pub converted: f64,
    /// By payment in full at maturity.
    pub redeemed: f64,
    /// By default: a firm's barrier, or its shortfall at maturity. `None` under a spread, which has no default event.
    pub defaulted: Option<f64>,
    /// By a takeover.
    pub taken_over: f64,
    /// By a contingent bond's trigger.
    pub absorbed: f64,
}

/// The chances of the endings within one year.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Year {
    /// The years from today at which it ends: 1 for the first. Its last moment belongs to it.
    pub year: u32,
    /// They are not cumulative: all the years' add up to the bond's.
    #[serde(flatten)]
    pub chances: Chances,
}

/// How a bond ends. See [`Settings::outcomes`](crate::Settings::outcomes).
///
/// A perpetual bond may never end. It is followed for 30 years, which stand for its life and its maturity here.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcomes {
    /// Over its whole life. They sum to one, with `outstanding`.
    #[serde(flatten)]
    pub chances: Chances,
    /// The chance that a perpetual bond is still there after 30 years. It is zero for any other.
    pub outstanding: f64,
    /// The mean years until it ends.
    pub expected_life: f64,
    /// A bound on the numerical error of each chance, and of the expected life over the years to maturity. That of a single
    /// year's chance is twice as much. `None` on a fixed grid.
    pub error_estimate: Option<f64>,
    /// Each year up to maturity.
    pub by_year: Vec<Year>,
}

impl Chances {
    /// Each one's name in JSON, and its value.
    pub fn named(&self) -> [(&'static str, Option<f64>); 7] {
        [
            ("called", Some(self.called)),
            ("put", Some(self.put)),
            ("converted", Some(self.converted)),
            ("redeemed", Some(self.redeemed)),
            ("defaulted", self.defaulted),
            ("taken_over", Some(self.taken_over)),
            ("absorbed", Some(self.absorbed)),
        ]
    }

    /// A name, as a heading has it.
    pub(crate) fn label(name: &str) -> String {
        name[..1].to_uppercase() + &name[1..].replace('_', " ")
    }

    fn new(
        model: &Model<'_>,
        [called, put, converted, redeemed, defaulted, taken_over, absorbed]: ByExit,
    ) -> Self {
        let defaulted = model.market.spread().is_none().then_some(defaulted);
        Self { called, put, converted, redeemed, defaulted, taken_over, absorbed }
    }
}

/// What has ended in each of some equal periods.
struct Tally {
    /// Periods in a year.
    frequency: f64,
    /// The last is for all that comes after the `years` that are shown. Only a perpetual bond has anything there.
    periods: Vec<ByExit>,
    years: f64,
    /// The sum of each chance times its date, in years.
    life: f64,
    /// The chance of a conversion after today and before maturity.
    early: f64,
}

impl Tally {
    fn new(model: &Model<'_>, frequency: f64) -> Self {
        let years = model.deal.contract.shown_until();
        let periods = ((years - SAME_TIME) * frequency).ceil().max(1.0) as usize;
        Self { frequency, periods: vec![ByExit::default(); periods + 1], years, life: 0.0, early: 0.0 }
    }

    fn shown(&self) -> &[ByExit] {
        &self.periods[..self.periods.len() - 1]
    }

    fn outstanding(&self) -> f64 {
        self.periods[self.periods.len() - 1].iter().sum()
    }

    /// Shares what has ended evenly over its times, which a call's `notice` puts off.
    fn add(&mut self, Ended { times, chances }: Ended, model: &Model<'_>) {
        let (notice, most) = (
            model.terms.hints.notice,
            self.periods.len() - if model.maturity() > self.years { 1 } else { 2 },
        );
        if 0.0 < times.end && times.start < model.maturity() {
            self.early += chances[Exit::Converted as usize];
        }
        for (exit, chance) in chances.into_iter().enumerate().filter(|each| each.1 != 0.0) {
            let delay = if exit == Exit::Called as usize { notice } else { 0.0 };
            let [start, end] = [times.start, times.end].map(|time| (time + delay) * self.frequency);
            let period = |time: f64| (((time - SAME_TIME).ceil() as usize).max(1) - 1).min(most);
            let (first, last, mut left) = (period(start), period(end), chance);
            for period in first..last {
                let share = (period as f64 + 1.0 - start.max(period as f64)) / (end - start);
                self.periods[period][exit] += share * chance;
                left -= share * chance;
            }
            self.periods[last][exit] += left;
            self.life += chance * (start.midpoint(end) / self.frequency).min(self.years);
        }
    }

    /// The figures whose errors are controlled.
    fn sample(&self) -> Sample {
        let yearly =
            self.shown().chunks(self.frequency as usize).flat_map(total).map(|chance| YEARLY * chance);
        let values = total(self.shown())
            .into_iter()
            .chain([self.outstanding(), self.life / self.years])
            .chain(yearly)
            .collect();
        Sample { values, ..Sample::default() }
    }

    /// A sum of tallies whose weights add up to one. Extrapolation can leave a chance a hair below zero, so that is made up
    /// from the others.
    fn combined<'a>(mut self, parts: impl Iterator<Item = (&'a Self, f64)>) -> Self {
        for (part, weight) in parts {
            let pairs = self.periods.as_flattened_mut().iter_mut().zip(part.periods.as_flattened());
            pairs.for_each(|(sum, chance)| *sum += weight * chance);
            self.life += weight * part.life;
        }
        let totals = total(&self.periods).map(|chance| if chance > ROUNDING { chance } else { 0.0 });
        self.periods.as_flattened_mut().iter_mut().for_each(|chance| *chance = chance.max(0.0));
        let (clipped, whole) = (total(&self.periods), totals.iter().sum::<f64>());
        for period in &mut self.periods {
            for (exit, chance) in period.iter_mut().enumerate() {
                *chance *= totals[exit] / whole / clipped[exit].max(f64::MIN_POSITIVE);
            }
        }
        self
    }
}

fn total(periods: &[ByExit]) -> ByExit {
    std::array::from_fn(|exit| periods.iter().map(|period| period[exit]).sum())
}

#[cfg(feature = "plot")]
impl Deal {
    /// The years from today to the end of each month of the bond's life, and the chances of the endings within it.
    pub(crate) fn monthly_chances(&self, settings: &crate::Settings) -> Result<Vec<(f64, Chances)>> {
        let priced = Priced::new(self.resolved(), settings)?;
        let ((tally, _), model) = (priced.tally(self, 12)?, &priced.model);
        let month = |(month, chances): (u32, &ByExit)| {
            ((f64::from(month) / 12.0).min(tally.years), Chances::new(model, *chances))
        };
        Ok((1..).zip(tally.shown()).map(month).collect())
    }
}

impl Priced<'_> {
    /// `None` if they do not settle.
    pub(super) fn outcomes(&self, deal: &Deal) -> Result<Option<Outcomes>> {
        let ((tally, error_estimate), model) = (self.tally(deal, 1)?, &self.model);
        let year = |(year, &chances): (u32, &ByExit)| Year { year, chances: Chances::new(model, chances) };
        let is_settled = error_estimate.is_none_or(|error| error <= UNSETTLED * self.aim());
        Ok(is_settled.then(|| Outcomes {
            chances: Chances::new(model, total(tally.shown())),
            outstanding: tally.outstanding(),
            expected_life: tally.life.clamp(0.0, tally.years),
            error_estimate,
            by_year: (1..).zip(tally.shown()).map(year).collect(),
        }))
    }

    /// A boundary's place converges more slowly than the price, so a finer tolerance tightens the aim as its root.
    fn aim(&self) -> f64 {
        AIM.1 * (self.tolerance / AIM.0).sqrt()
    }

    /// The endings in so many periods a year, and the estimate of their error.
    fn tally(&self, deal: &Deal, frequency: u32) -> Result<(Tally, Option<f64>)> {
        // What counts as a call changes only on dates. A perpetual bond's steps could each span years without more.
        let (own, frequency, contract) = (&self.model, frequency.into(), &self.model.deal.contract);
        let years = (1..=contract.perpetual.map_or(0, |_| contract.shown_until() as u32)).map(f64::from);
        let changes: Vec<f64> = own
            .forcing_changes()
            .into_iter()
            .chain(years)
            .map(|time| own.terms.timeline.snapped(time))
            .collect();
        let deal =
            self.calibrated(deal)?.resolved().clone().with_knots(&[changes, vec![own.maturity()]].concat());
        let model = &own.for_deal(&deal, &own.pasts);
        if let Route::Fixed(grid) = &self.route {
            let tally = self.tally_on(model, grid, frequency)?;
            return Ok((Tally::new(model, frequency).combined([(&tally, 1.0)].into_iter()), None));
        }
        let aim = self.aim();
        let family = self.refinable().within(MOST_WORK.0.max(MOST_WORK.1 * self.work()));
        let mut tallies = HashMap::default();
        let outcome =
            refine(&family, Target { allowed: &|_| aim, truncation: &|_| 0.01 * aim }, &mut |resolution| {
                let grid = self.layout.at(resolution);
                let tally = tallies.entry(resolution).or_insert(self.tally_on(model, &grid, frequency)?);
                let mut sample = tally.sample();
                if grid.size.value_nodes * grid.size.time_steps < TRUSTED {
                    sample.hidden[0] = tally.early.abs().min(aim);
                }
                Ok(sample)
            })?;
        let parts = outcome.parts().map(|(resolution, weight)| (&tallies[&resolution], weight));
        Ok((Tally::new(model, frequency).combined(parts), Some(outcome.error.min(1.0))))
    }

    /// Solves on one grid, and follows the boundaries of that solve forward.
    fn tally_on(&self, model: &Model<'_>, grid: &Discretisation, frequency: f64) -> Result<Tally> {
        let (x, line) = (model.market.spot, grid.today);
        let mut tally = Tally::new(model, frequency);
        solve(model, grid, &self.method.valuing_shares(false), |march| {
            march.unknowns.tape = Some(Box::new(Tape::of_chances()));
            let claims = march.finish()?;
            let state = claims.states()?.at(x, line);
            let (exit, parity) = (state.exit(x, line), state.point(x, line).parity);
            if let Some(exit) = model.deal.contract.is_absorbed.then_some(Exit::Absorbed).or(exit) {
                let chances = std::array::from_fn(|own| f64::from(own == exit as usize));
                tally.add(Ended { times: 0.0..0.0, chances }, model);
            } else if let Some(tape) = &claims.tape {
                tape.play(&claims.start(parity), |ended| tally.add(ended, model), |_| {});
            }
            Ok(())
        })?;
        // Nothing is lost on the way, unless the solve has broken down.
        if (total(&tally.periods).iter().sum::<f64>() - 1.0).abs() < 1e-6 {
            return Ok(tally);
        }
        Err(Error::no_solution(
            "set of outcomes",
            format!("the grid {} is too coarse for these inputs", grid.size),
        ))
    }
}
