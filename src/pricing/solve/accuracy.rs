//! Refines the grid until the error estimate meets the tolerance.

use std::ops::ControlFlow::{self, Break, Continue};

use super::attempts::{Attempt, Attempts};
use super::balance::{changes, grow};
use super::detail::Corrections;
use super::estimate::{Estimate, forecast, from_base, from_doubling, of_three, of_two};
use super::front::unit_for_front;
use super::held_rate::HeldRate;
use super::ladder::{FINE_TOLERANCE, Ladder, fineness};
use super::reading::Reading;
use super::trials::{FULL_LANES, Measure, Trials, affordable, most_work};
use crate::error::Result;
use crate::pde::Scheme;
use crate::pde::refine::rung;
use crate::pricing::grid::{Detail, Grid, Layout, Resolution};

/// The share of the tolerance that is added for the ends of the axes, which refinement does not move.
const RESERVE: f64 = 0.02;

/// No estimate is less than this share of the tolerance: a smaller one may be errors cancelling.
const LEAST: f64 = 0.8;

/// Rungs below this resolution along x can share an uneven error, which a fine tolerance has no room for.
const BEYOND_CHANCE: usize = 8;

/// Refinement has stopped helping if so many times the work, with the same lines and with more, does not halve the
/// estimate. At second order it would leave a fortieth.
const FUTILE_WORK: [f64; 2] = [40.0, 250.0];

/// An estimate within this multiple of the tolerance is allowed so many times that work, as an error of first order needs.
const NEARLY: f64 = 2.5;
const PATIENCE: f64 = 8.0;

/// The share of the tolerance that the discrete states may take, since they cost the most to refine. The second is
/// for a hard deal, where the grid costs much too.
const FOR_DETAIL: [f64; 2] = [0.85, 0.7];

/// A ladder that starts to hold the rate allows for so many times the error that its coarsest grids foretell.
const MARGIN: f64 = 2.0;

/// A price is above a bar if it is so by this many estimates.
const CLEARLY: f64 = 2.0;

const TOO_FINE: &str = "ask for a larger tolerance, or give a fixed grid";
const TOO_MANY_STATES: &str = "the counted triggers or the changes in the conversion ratio need too many states; ask for a larger tolerance";
const UNSETTLED: &str = "under this credit.spread the price settles slowly, or not at all; \
                         use credit.hazard in its place, or ask for a larger tolerance";

/// A reading extrapolated from the last two rungs of a ladder.
#[derive(Clone, Debug)]
pub(crate) struct Refined {
    pub reading: Reading,
    /// A bound on the price's error, in points.
    pub error: f64,
    pub grid: Grid,
    pub ladder: Ladder,
    /// The finest rung's index.
    pub top: usize,
    /// The lowest two rungs that the reading was concluded from.
    pub lowest: [Resolution; 2],
    /// What more histories and planes add to a reading with the fewest. They are in `reading` already.
    pub corrections: Corrections,
}

/// Climbs a ladder of grids. If that is not enough, finds which axes hold the error and starts a finer ladder, until
/// the estimate meets the tolerance, or the price is seen to lie above a `bar`.
pub(crate) fn refine(
    layout: &Layout,
    tolerance: f64,
    bar: f64,
    scheme: Scheme,
    measure: &mut Measure<'_>,
) -> Result<Refined> {
    let mut measure = |grid: &_| measure(grid);
    let mut trials = Trials::new(layout, scheme, &mut measure);
    let front = unit_for_front(&mut trials, tolerance)?;
    let mut ladder = match front {
        Some(unit) => Ladder::new(layout, None, tolerance).with(unit),
        None => Ladder::new(layout, HeldRate::find(&mut trials, FULL_LANES, tolerance)?, tolerance),
    };
    let for_detail = FOR_DETAIL[usize::from(layout.is_hard())] * tolerance - ladder.rate_error();
    let corrections = Corrections::new(&mut trials, for_detail)?;
    let mut climber = Climber {
        layout,
        trials,
        tolerance,
        bar,
        has_front: front.is_some(),
        may_hold: front.is_none(),
        corrections,
        attempts: Attempts::default(),
    };
    loop {
        match climber.climb(ladder)? {
            Break(refined) => return Ok(refined),
            Continue(next) => ladder = next,
        }
    }
}

struct Climber<'a> {
    layout: &'a Layout,
    trials: Trials<'a>,
    tolerance: f64,
    bar: f64,
    /// Whether the lines err unevenly too.
    has_front: bool,
    /// Whether a later ladder may hold the rate. The coarsest grid does not show all that some deals need of it.
    may_hold: bool,
    corrections: Corrections,
    attempts: Attempts,
}

impl Climber<'_> {
    /// Goes up a ladder until the tolerance is met, or another ladder promises more.
    fn climb(&mut self, ladder: Ladder) -> Result<ControlFlow<Refined, Ladder>> {
        let (layout, tolerance, first) = (self.layout, self.tolerance, ladder.first);
        let (budget, is_last) =
            ((tolerance - self.fixed_error(ladder)).max(0.1 * tolerance), self.is_last(ladder));
        let (base, mut top) = (self.read(ladder, first)?, first + 1);
        let mut readings = [base, base, self.read(ladder, top)?];
        let mut error = forecast(layout, top, [&base, &readings[2]]);
        if let Some(refined) = self.conclude_early(ladder, [base, readings[2]], error / budget)? {
            return Ok(Break(refined));
        }
        // One more rung about halves the error, and costs less than a new ladder.
        while is_last || error <= 2.0 * budget || top < ladder.least_top() {
            top += 1;
            readings = [readings[1], readings[2], self.read(ladder, top)?];
            let estimate = of_three(layout, top, &readings);
            let refined = self.conclude(ladder, top, estimate)?;
            error = estimate.1;
            if refined.reading.price() - CLEARLY * refined.error > self.bar {
                return Ok(Break(refined));
            } else if refined.error <= tolerance {
                if self.is_too_coarse(ladder, top, &readings[2]) {
                    continue;
                }
                return self.confirm(refined, error);
            }
            if ladder.held.is_some() && HeldRate::is_too_coarse_for(&readings[2], tolerance) {
                return Ok(Continue(self.free_the_rate()));
            }
            let (nodes, steps) = layout.work(ladder.step(top));
            self.attempts.0.push(Attempt {
                work: nodes * steps,
                price: refined.reading.price(),
                error: refined.error,
            });
            let at_limit = !affordable(layout, ladder.step(top + 1), self.trials.scheme);
            if let Some(advice) = self.cause_to_give_up(ladder, [error, refined.error], is_last, at_limit) {
                return Err(self.attempts.failure(tolerance, advice));
            } else if at_limit {
                break;
            }
        }
        self.next(ladder, top, error, budget).map(Continue)
    }

    /// Accepts a price whose ladder has an error of its `own`, unless the held lines must be tried on a finer grid. The
    /// ladder is then climbed again, which takes no solve if the same lines will do.
    fn confirm(&mut self, refined: Refined, own: f64) -> Result<ControlFlow<Refined, Ladder>> {
        let (ladder, [lowest, _]) = (refined.ladder, refined.lowest);
        if ladder.held.is_none_or(|held| held.reaches(lowest)) {
            return Ok(Break(refined));
        }
        let room = self.tolerance - own - self.fixed_error(Ladder { held: None, ..ladder });
        self.attempts = Attempts::default();
        Ok(Continue(match HeldRate::find_on(&mut self.trials, lowest, self.tolerance, room)? {
            None => self.free_the_rate(),
            held => ladder.holding(held),
        }))
    }

    /// Starts anew, with a ladder that refines the rate.
    fn free_the_rate(&mut self) -> Ladder {
        (self.attempts, self.may_hold) = (Attempts::default(), false);
        Ladder::new(self.layout, None, self.tolerance)
    }

    /// The price from a ladder's first two rungs, if they agree closely enough, or if the base grid bears them out. That
    /// costs a quarter of what the next rung does, and is tried if the `forecast` for that one is within half a budget.
    fn conclude_early(
        &mut self,
        ladder: Ladder,
        [low, high]: [Reading; 2],
        forecast: f64,
    ) -> Result<Option<Refined>> {
        let (layout, top) = (self.layout, ladder.first + 1);
        if self.is_too_coarse(ladder, top, &high) {
            return Ok(None);
        }
        let mut early = self.if_met(ladder, of_two(layout, top, [&low, &high]))?;
        if early.is_none() && top == 2 && !layout.is_hard() && forecast < 0.5 {
            let estimate = from_base(layout, &[self.read(ladder, 0)?, low, high]);
            early = self.if_met(ladder, Some(estimate))?;
        }
        Ok(early)
    }

    /// Whether the rungs up to `top`, which gave a `reading`, may agree to within the tolerance by chance, and a finer one
    /// can be had. They may all have a firm on the wrong side of a free boundary, where its shares' volatility jumps.
    fn is_too_coarse(&self, ladder: Ladder, top: usize, reading: &Reading) -> bool {
        let may_cross = self.layout.senior_sets_quotes && reading.to_boundary.is_some_and(|cells| cells <= 1);
        !self.layout.has_sheets()
            && (self.tolerance < FINE_TOLERANCE || may_cross)
            && ladder.step(top)[0] < BEYOND_CHANCE
            && affordable(self.layout, ladder.step(top + 1), self.trials.scheme)
    }

    fn if_met(&mut self, ladder: Ladder, estimate: Option<Estimate>) -> Result<Option<Refined>> {
        let refined =
            estimate.map(|estimate| self.conclude(ladder, ladder.first + 1, estimate)).transpose()?;
        Ok(refined.filter(|refined| refined.error <= self.tolerance))
    }

    fn read(&mut self, ladder: Ladder, step: usize) -> Result<Reading> {
        self.trials.rung(ladder.step(step))
    }

    /// The error that no rung of a ladder lessens.
    fn fixed_error(&self, ladder: Ladder) -> f64 {
        RESERVE * self.tolerance + self.corrections.error + ladder.rate_error()
    }

    /// Uneven errors say nothing of which axis holds them, and with the same lines a ladder is cheap to climb.
    fn is_last(&self, ladder: Ladder) -> bool {
        let next = ladder.with(ladder.unit.map(|unit| unit + unit.div_ceil(2)));
        self.layout.is_uneven && (self.has_front || !ladder.refines_rate())
            || !affordable(self.layout, next.at(rung(3)), self.trials.scheme)
    }

    /// Adds to an estimate from the rungs up to `top` all that the ladder leaves out.
    fn conclude(&mut self, ladder: Ladder, top: usize, (reading, error): Estimate) -> Result<Refined> {
        Ok(Refined {
            reading: self.corrections.apply(ladder.held.map_or(reading, |held| held.apply(reading))),
            error: (error + self.fixed_error(ladder)).max(LEAST * self.tolerance),
            grid: self.trials.solve(ladder.step(top), Detail::default())?.1,
            ladder,
            top: top - 1,
            lowest: [0, 1].map(|rung| ladder.step(top.saturating_sub(2).max(ladder.first) + rung)),
            corrections: self.corrections.clone(),
        })
    }

    /// The advice to give, if refinement has stopped helping. The errors are the ladder's own, and the whole.
    fn cause_to_give_up(
        &self,
        ladder: Ladder,
        [own, whole]: [f64; 2],
        is_last: bool,
        at_limit: bool,
    ) -> Option<&'static str> {
        let (layout, tolerance, fixed) = (self.layout, self.tolerance, self.fixed_error(ladder));
        let patience = if whole < NEARLY * tolerance { PATIENCE } else { 1.0 };
        let futile = self.attempts.are_futile(patience * FUTILE_WORK[usize::from(ladder.refines_rate())])
            && !self.attempts.are_worth_another(tolerance);
        let hopeless = at_limit
            || layout.has_cash_part
                && self.attempts.are_hopeless(tolerance, most_work(layout, self.trials.scheme).1);
        let no_room = fixed > 0.9 * tolerance;
        let advice = match (no_room, layout.has_cash_part) {
            (true, _) => TOO_MANY_STATES,
            (_, true) => UNSETTLED,
            _ => TOO_FINE,
        };
        (hopeless && is_last || futile || no_room && own < fixed).then_some(advice)
    }

    /// The ladder to follow one whose `top` rung left an `error`, where there is a `budget` for so much.
    fn next(&mut self, ladder: Ladder, top: usize, error: f64, budget: f64) -> Result<Ladder> {
        let (layout, scheme, first) = (self.layout, self.trials.scheme, ladder.first);
        let error = error * (fineness(top.max(first + 2)) as f64 / rung(3) as f64).powi(2);
        let probed = fineness(first.max(1));
        let changes = changes(&mut self.trials, ladder, probed)?;
        let total: f64 = changes.iter().sum();
        let grown = |ladder, error: f64, must_grow| {
            let excess = changes.map(|change| change / total * error / budget);
            // Later ladders skip the coarsest rung, where errors are not yet of second order.
            Ladder { first: 2, ..grow(layout, ladder, excess, must_grow, scheme) }
        };
        let next = grown(ladder, error, top >= 4 || first > 1);
        if !(ladder.refines_rate() && self.may_hold) {
            return Ok(next);
        }
        // More lines than its middle rung has would save nothing.
        Ok(HeldRate::find(&mut self.trials, next.step(3)[1], self.tolerance)?.map_or(next, |held| {
            // A few lines err unevenly, and what that added to the estimate goes with them.
            let error = error.min(MARGIN * from_doubling(layout, probed, total, rung(3)));
            grown(Ladder { held: Some(held), ..ladder }, error, false).holding(Some(held))
        }))
    }
}
