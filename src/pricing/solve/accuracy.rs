//! Refines the grid until the error estimate meets the tolerance.

use super::attempts::{Attempt, Attempts};
use super::balance::{grow, shares, with_more_steps};
use super::detail::Corrections;
use super::held_rate::{HELD, HeldRate};
use super::ladder::Ladder;
use super::reading::Reading;
use super::trials::{Measure, Trials, affordable, change, most_work, widest};
use crate::error::Result;
use crate::pde::Scheme;
use crate::pde::refine::{Evidence, extrapolation_weight, rung};
use crate::pricing::grid::{Detail, Grid, Layout, Resolution};

/// The estimate is these multiples of the extrapolation's correction and of its disagreement with the
/// one before. `examples/error_audit.rs` measures how often it holds.
const CORRECTION: f64 = 0.3;
const DISAGREEMENT: f64 = 2.0;

/// Where the error is uneven, extrapolation magnifies it. The estimate is then this multiple of the range of the
/// last three rungs, which bounds any error of first order or better.
const RANGE: f64 = 1.5;

/// With one factor and an even error, two rungs will do if this multiple of their difference fits. It is 1.5 times
/// what an error of first order leaves on a base grid that is fine already, and otherwise 5 times.
const PAIR: [f64; 2] = [1.5, 10.0];

/// The usual estimate as a multiple of the correction, before there is a disagreement to see.
const FORECAST: f64 = 0.7;

/// The share of the tolerance that is added for the ends of the axes, which refinement does not move.
const RESERVE: f64 = 0.02;

/// No estimate is less than this share of the tolerance: one that small is mostly errors cancelling. The second is
/// for an uneven error or two factors, where they cancel more often.
const LEAST: [f64; 2] = [0.4, 0.6];

/// Refinement has stopped helping if so many times the work, with the same lines and with more, does not halve the
/// estimate. At second order it would leave a fortieth.
const FUTILE_WORK: [f64; 2] = [40.0, 250.0];

/// An estimate within this multiple of the tolerance is allowed so many times that work, as an error of first order needs.
const NEARLY: f64 = 2.5;
const PATIENCE: f64 = 8.0;

/// The share of the tolerance that the discrete states may take, since they cost the most to refine. The second is
/// for an uneven error or two factors, where the grid costs much too.
const FOR_DETAIL: [f64; 2] = [0.85, 0.7];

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

/// The rungs, with one below the usual lowest, for deals whose base grid is fine already.
fn fineness(step: usize) -> usize {
    step.checked_sub(1).map_or(1, rung)
}

/// Climbs a ladder of three or more grids. If that is not enough, finds which axes hold the error and
/// starts a finer ladder, until the estimate meets the tolerance.
pub(crate) fn refine(
    layout: &Layout,
    tolerance: f64,
    scheme: Scheme,
    measure: &mut Measure<'_>,
) -> Result<Refined> {
    let mut measure = |grid: &_| measure(grid);
    let trials = &mut Trials::new(layout, scheme, &mut measure);
    let is_hard = layout.is_uneven || layout.has_rate_axis();
    let untried = &mut HELD.into_iter();
    let mut held = HeldRate::find(trials, untried, tolerance)?;
    let for_detail = FOR_DETAIL[usize::from(is_hard)] * tolerance - held.map_or(0.0, |held| held.error);
    let (corrections, mut attempts) = (Corrections::new(trials, for_detail)?, Attempts::default());
    let (mut ladder, mut first) =
        (Ladder::new(layout, held.map(|held| held.resolution), tolerance), layout.coarsest() - 1);
    'ladders: loop {
        let fixed = RESERVE * tolerance + corrections.error + held.map_or(0.0, |held| held.error);
        let budget = (tolerance - fixed).max(0.1 * tolerance);
        let at = move |step: usize| ladder.at(fineness(step));
        // Uneven errors say nothing of which axis holds them, and with the same lines a ladder is cheap to climb.
        let last_ladder = layout.is_uneven && !ladder.refines_rate()
            || !affordable(
                layout,
                ladder.with(ladder.unit.map(|unit| unit + unit.div_ceil(2))).at(rung(3)),
                scheme,
            );
        let (base, mut top) = (trials.read(at(first), Detail::default())?, first + 1);
        let mut readings = [base, base, trials.read(at(top), Detail::default())?];
        let mut error = layout.roughness * forecast(top, &base, &readings[2]);
        let finish = |reading: Reading, error: f64, top: usize, grid: Grid| Refined {
            reading: corrections.apply(held.map_or(reading, |held| held.apply(reading))),
            error: (error + fixed).max(LEAST[usize::from(is_hard)] * tolerance),
            grid,
            ladder,
            top: top - 1,
            lowest: [0, 1].map(|rung| at(top.saturating_sub(2).max(first) + rung)),
            corrections: corrections.clone(),
        };
        if first < 2 && !is_hard {
            let reading =
                readings[2].extrapolated(extrapolation_weight(fineness(first), fineness(top)), &base);
            let refined = finish(
                reading,
                PAIR[first] * change(&base, &readings[2]),
                top,
                trials.solve(at(top), Detail::default())?.1,
            );
            if refined.error <= tolerance {
                return Ok(refined);
            }
        }
        // One more rung about halves the error, and costs less than a new ladder.
        while last_ladder || error <= 2.0 * budget || first != 1 && top == first + 1 || top < 3 && first == 0
        {
            top += 1;
            readings = [readings[1], readings[2], trials.read(at(top), Detail::default())?];
            let reading;
            (reading, error) = conclude(top, &readings, layout.roughness, top > layout.coarsest() + 1);
            let refined = finish(reading, error, top, trials.solve(at(top), Detail::default())?.1);
            if refined.error <= tolerance {
                return Ok(refined);
            }
            if held.is_some() && HeldRate::is_too_coarse_for(&readings[2], tolerance) {
                (ladder, first, held) = (Ladder::new(layout, None, tolerance), layout.coarsest() - 1, None);
                attempts = Attempts::default();
                continue 'ladders;
            }
            let (nodes, steps) = layout.work(at(top));
            attempts.0.push(Attempt {
                work: nodes * steps,
                price: refined.reading.price(),
                error: refined.error,
            });
            if last_ladder
                && error > 1.5 * budget
                && let Some(next) =
                    with_more_steps(trials, ladder, [top - 2, top].map(fineness), range(&readings))?
            {
                (ladder, first) = (next, top - 2);
                continue 'ladders;
            }
            let at_limit = !affordable(layout, at(top + 1), scheme);
            let patience = if refined.error < NEARLY * tolerance { PATIENCE } else { 1.0 };
            let futile = attempts.are_futile(patience * FUTILE_WORK[usize::from(ladder.refines_rate())]);
            let hopeless = at_limit
                || layout.has_cash_part && attempts.are_hopeless(tolerance, most_work(layout, scheme).1);
            if hopeless && last_ladder || futile || fixed > 0.9 * tolerance && error < fixed {
                return Err(attempts.failure(
                    tolerance,
                    if fixed > 0.9 * tolerance {
                        TOO_MANY_STATES
                    } else if layout.has_cash_part {
                        UNSETTLED
                    } else {
                        TOO_FINE
                    },
                ));
            } else if at_limit {
                break;
            }
        }
        // Later ladders skip the coarsest rung, where errors are not yet of second order.
        let excess = error / budget * (fineness(top.max(first + 2)) as f64 / rung(3) as f64).powi(2);
        let shares = shares(trials, ladder, fineness(first.max(1)))?;
        if ladder.refines_rate() {
            held = HeldRate::find(trials, untried, tolerance)?;
            ladder.rate = held.map(|held| held.resolution);
        }
        let excess = shares.map(|share| share * excess);
        (ladder, first) = (grow(layout, ladder, excess, top >= 4 || first > 1, scheme), 2);
    }
}

/// What the estimate on the next rung is likely to be, from the two up to `top`.
fn forecast(top: usize, first: &Reading, second: &Reading) -> f64 {
    let correction = change(first, second) * extrapolation_weight(fineness(top - 1), fineness(top));
    FORECAST * correction * (fineness(top) as f64 / fineness(top + 1) as f64).powi(2)
}

/// The best reading from the three rungs up to `top`, and a bound on its error. The coarsest three can
/// agree by chance, so their range counts only once the ladder has `settled` past them.
fn conclude(top: usize, readings: &[Reading; 3], roughness: f64, settled: bool) -> (Reading, f64) {
    let [low, middle, high] = readings;
    let regular = roughness * estimate(top, readings);
    let uneven = (0.5 * roughness).max(1.0) * RANGE * range(readings) + high.doubt;
    let (base, reading, error) =
        if regular <= uneven || !settled { (top - 1, middle, regular) } else { (top - 2, low, uneven) };
    (high.extrapolated(extrapolation_weight(fineness(base), fineness(top)), reading), error)
}

fn range([low, middle, high]: &[Reading; 3]) -> f64 {
    change(low, high).max(change(middle, high)).max(change(low, middle))
}

fn estimate(top: usize, readings: &[Reading; 3]) -> f64 {
    let evidence = |value: fn(&Reading) -> f64| {
        Evidence::new([top - 2, top - 1, top].map(fineness), readings.each_ref().map(value))
    };
    CORRECTION * widest(|value| evidence(value).correction)
        + DISAGREEMENT * widest(|value| evidence(value).disagreement)
        + readings[2].doubt
}
