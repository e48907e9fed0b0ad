//! Refines the grid until the error estimate meets the tolerance.

use super::reading::Reading;
use crate::error::{Error, Result};
use crate::pde::Scheme;
use crate::pde::refine::{Evidence, extrapolation_weight, rung};
use crate::pde::unsplit::MOST_UNSPLIT_NODES;
use crate::pricing::grid::{Discretisation, Grid, Layout, Resolution};

/// The estimate is these multiples of the extrapolation's correction and of its disagreement with the
/// one before. `examples/error_audit.rs` measures how often it holds.
const CORRECTION: f64 = 0.3;
const DISAGREEMENT: f64 = 2.0;

/// The usual estimate as a multiple of the correction, before there is a disagreement to see.
const FORECAST: f64 = 0.7;

/// The share of the tolerance that is added for the ends of the axes, which refinement does not move.
const RESERVE: f64 = 0.02;

/// No estimate is less than this share of the tolerance: one that small is mostly errors cancelling.
const LEAST: f64 = 0.25;

/// The share of the budget that a new ladder aims at, and the most that it grows an axis.
const AIM: f64 = 0.8;
const MOST_GROWTH: f64 = 8.0;

/// Refinement has stopped helping if so many times the work, with one factor and with two, does not halve the
/// estimate. At second order it would leave a fortieth.
const FUTILE_WORK: [f64; 2] = [40.0, 250.0];

/// Solves on one grid.
pub(crate) type Measure<'a> = dyn FnMut(&Discretisation) -> Result<Reading> + 'a;

/// A reading extrapolated from the last two rungs of a ladder.
#[derive(Clone, Debug)]
pub(crate) struct Refined {
    pub reading: Reading,
    /// A bound on the price's error, in points.
    pub error: f64,
    pub grid: Grid,
    /// The resolution of a rung is this times the rung.
    pub unit: Resolution,
    /// The finest rung's index.
    pub top: usize,
}

pub(crate) fn resolution(unit: Resolution, index: usize) -> Resolution {
    unit.map(|unit| unit * rung(index))
}

/// Whether a solve stays within the sizes that refinement may choose.
pub(crate) fn affordable(layout: &Layout, resolution: Resolution, scheme: Scheme) -> bool {
    let (nodes, steps) = layout.work(resolution);
    match scheme {
        Scheme::Adi => {
            // A deal with very many dates must be allowed a few ladders too.
            let least = layout.work([8, 2, 8]);
            let most = if layout.has_rate_axis() { 1.6e9_f64 } else { 2e8 };
            nodes <= 1e6 && nodes * steps <= most.max(least.0 * least.1)
        }
        Scheme::Unsplit => nodes <= 0.5 * MOST_UNSPLIT_NODES as f64 && nodes * steps <= 8e6,
    }
}

/// Climbs a ladder of three or more grids. If that is not enough, finds which axes hold the error and
/// starts a finer ladder, until the estimate meets the tolerance.
pub(crate) fn refine(
    layout: &Layout,
    tolerance: f64,
    scheme: Scheme,
    measure: &mut Measure<'_>,
) -> Result<Refined> {
    let budget = (1.0 - RESERVE) * tolerance;
    let mut attempts = Attempts::default();
    let (mut unit, mut first): (Resolution, usize) = ([1; 3], 0);
    loop {
        let last_ladder =
            !affordable(layout, resolution(unit.map(|unit| unit + unit.div_ceil(2)), 3), scheme);
        let (base, mut top) = (measure(&layout.at(resolution(unit, first)))?, first + 1);
        let mut readings = [base, base, measure(&layout.at(resolution(unit, top)))?];
        let mut error = layout.roughness * forecast(top, &base, &readings[2]);
        // One more rung about halves the error, and costs less than a new ladder.
        while last_ladder || error <= 2.0 * budget || first > 0 && top == first + 1 {
            top += 1;
            let grid = layout.at(resolution(unit, top));
            readings = [readings[1], readings[2], measure(&grid)?];
            error = layout.roughness * estimate(top, &readings);
            let reading =
                readings[2].extrapolated(extrapolation_weight(rung(top - 1), rung(top)), &readings[1]);
            let bound = (error + RESERVE * tolerance).max(LEAST * tolerance);
            if bound <= tolerance {
                return Ok(Refined { reading, error: bound, grid: grid.size, unit, top });
            }
            let (nodes, steps) = layout.work(resolution(unit, top));
            attempts.0.push(Attempt { work: nodes * steps, price: reading.price(), error: bound });
            let at_limit = !affordable(layout, resolution(unit, top + 1), scheme);
            if at_limit && last_ladder
                || attempts.are_futile(FUTILE_WORK[usize::from(layout.has_rate_axis())])
            {
                return Err(attempts.failure(tolerance));
            } else if at_limit {
                break;
            }
        }
        // Later ladders skip the coarsest rung, where errors are not yet of second order.
        let excess = error / budget * (rung(top.max(first + 2)) as f64 / rung(3) as f64).powi(2);
        let shares = shares(layout, resolution(unit, first), &base, measure)?;
        (unit, first) =
            (grow(layout, unit, shares.map(|share| share * excess), top >= 3 || first > 0, scheme), 1);
    }
}

/// A ladder's top rung that missed the tolerance.
struct Attempt {
    work: f64,
    price: f64,
    error: f64,
}

#[derive(Default)]
struct Attempts(Vec<Attempt>);

impl Attempts {
    /// Whether the last `factor` of work has failed to halve the best estimate.
    fn are_futile(&self, factor: f64) -> bool {
        let best = |work: f64| {
            self.0
                .iter()
                .filter(|each| each.work <= work)
                .fold(f64::INFINITY, |best, each| best.min(each.error))
        };
        self.0.last().is_some_and(|last| best(f64::INFINITY) > 0.5 * best(last.work / factor))
    }

    /// The last price, with an estimate that also covers its moves over the last few attempts.
    fn failure(&self, tolerance: f64) -> Error {
        let (dirty_price, own) = self.0.last().map_or((0.0, f64::MAX), |last| (last.price, last.error));
        let moves = self.0.iter().rev().take(3).map(|each| (each.price - dirty_price).abs());
        Error::ToleranceNotReached { tolerance, dirty_price, error_estimate: moves.fold(own, f64::max) }
    }
}

/// The largest of a figure for the price and for the two values near it.
fn widest(of: impl Fn(fn(&Reading) -> f64) -> f64) -> f64 {
    of(Reading::price).max(of(|reading| reading.nearby[0])).max(of(|reading| reading.nearby[1]))
}

fn change(from: &Reading, to: &Reading) -> f64 {
    widest(|value| (value(to) - value(from)).abs()) + (to.doubt - from.doubt).abs()
}

/// What the estimate on the next rung is likely to be, from the two up to `top`.
fn forecast(top: usize, first: &Reading, second: &Reading) -> f64 {
    let correction = change(first, second) * extrapolation_weight(rung(top - 1), rung(top));
    FORECAST * correction * (rung(top) as f64 / rung(top + 1) as f64).powi(2)
}

fn estimate(top: usize, readings: &[Reading; 3]) -> f64 {
    let evidence = |value: fn(&Reading) -> f64| {
        Evidence::new([top - 2, top - 1, top].map(rung), readings.each_ref().map(value))
    };
    CORRECTION * widest(|value| evidence(value).correction)
        + DISAGREEMENT * widest(|value| evidence(value).disagreement)
        + readings[2].doubt
}

/// Each axis's share of the error `at` a resolution, from doubling that axis alone.
fn shares(layout: &Layout, at: Resolution, base: &Reading, measure: &mut Measure<'_>) -> Result<[f64; 3]> {
    let mut changes = [0.0; 3];
    for axis in (0..3).filter(|&axis| axis != 1 || layout.has_rate_axis()) {
        let mut doubled = at;
        doubled[axis] *= 2;
        changes[axis] = change(base, &measure(&layout.at(doubled))?) + f64::MIN_POSITIVE;
    }
    let total: f64 = changes.iter().sum();
    Ok(changes.map(|change| change / total))
}

/// The next unit, given each axis's error as a multiple of the budget. Errors fall with the square of
/// the spacing, and the work is least when the axes' errors are equal.
fn grow(layout: &Layout, unit: Resolution, excess: [f64; 3], must_grow: bool, scheme: Scheme) -> Resolution {
    let small = || excess.iter().filter(|&&excess| excess < AIM / 3.0);
    let room = (AIM - small().sum::<f64>()) / (3 - small().count()).max(1) as f64;
    let mut growth = excess.map(|excess| (excess / room).sqrt().clamp(1.0, MOST_GROWTH));
    let worst = (0..3).max_by(|&a, &b| excess[a].total_cmp(&excess[b])).unwrap_or(0);
    loop {
        let mut next = [0, 1, 2].map(|axis| (unit[axis] as f64 * growth[axis] + 0.7) as usize);
        if must_grow {
            next[worst] = next[worst].max(unit[worst] + unit[worst].div_ceil(3));
        }
        next[2] = next[2].max(layout.stable_time(next[1] * rung(3)).div_ceil(rung(3)));
        if affordable(layout, resolution(next, 3), scheme) || growth.iter().all(|&growth| growth < 1.01) {
            return next;
        }
        growth = growth.map(|growth| growth.powf(0.8));
    }
}
