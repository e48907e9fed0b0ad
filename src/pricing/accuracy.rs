//! Refines the grid until the error estimate meets the tolerance.

use super::Grid;
use super::layout::{Discretisation, Layout, Resolution};
use super::reading::Reading;
use crate::error::{Error, Result};
use crate::pde::Scheme;
use crate::pde::refine::{Evidence, extrapolation_weight, rung};
use crate::pde::unsplit::MOST_UNSPLIT_NODES;

/// The estimate is these multiples of the extrapolation's correction and of its disagreement with the
/// one before. `examples/error_audit.rs` measures how often it holds.
const CORRECTION: f64 = 0.3;
const DISAGREEMENT: f64 = 2.0;

/// The share of the tolerance that is added for the ends of the axes, which refinement does not move.
const RESERVE: f64 = 0.02;

/// No estimate is less than this share of the tolerance: one that small is mostly errors cancelling.
const LEAST: f64 = 0.2;

/// The most that an axis grows on the evidence of one ladder.
const MOST_GROWTH: f64 = 8.0;

/// A reading extrapolated from the last two rungs of a ladder.
#[derive(Clone, Debug)]
pub(super) struct Refined {
    pub reading: Reading,
    /// A bound on the price's error, in points.
    pub error: f64,
    pub grid: Grid,
    /// The resolution of a rung is this times the rung.
    pub unit: Resolution,
    /// The finest rung's index.
    pub top: usize,
}

pub(super) fn resolution(unit: Resolution, index: usize) -> Resolution {
    unit.map(|unit| unit * rung(index))
}

/// Solves on one grid.
type Measure<'a> = dyn FnMut(&Discretisation) -> Result<Reading> + 'a;

/// The largest of a figure for the price and for the two values near it.
fn widest(of: impl Fn(fn(&Reading) -> f64) -> f64) -> f64 {
    of(Reading::price)
        .max(super::layout::tune("NB", 1.0) * of(|reading| reading.nearby[0]))
        .max(super::layout::tune("NB", 1.0) * of(|reading| reading.nearby[1]))
}

fn change(from: &Reading, to: &Reading) -> f64 {
    widest(|value| (value(to) - value(from)).abs())
}

fn forecast(first: &Reading, second: &Reading) -> f64 {
    CORRECTION
        * change(first, second)
        * extrapolation_weight(rung(0), rung(1))
        * (rung(1) as f64 / rung(2) as f64).powi(2)
}

fn estimate(top: usize, readings: &[Reading; 3]) -> f64 {
    let evidence = |value: fn(&Reading) -> f64| {
        Evidence::new([top - 2, top - 1, top].map(rung), readings.each_ref().map(value))
    };
    super::layout::tune("C", CORRECTION) * widest(|value| evidence(value).correction)
        + super::layout::tune("D", DISAGREEMENT) * widest(|value| evidence(value).disagreement)
}

/// Whether a solve stays within the sizes that refinement may choose.
pub(super) fn affordable(layout: &Layout, resolution: Resolution, scheme: Scheme) -> bool {
    let (nodes, steps) = layout.work(resolution);
    match scheme {
        Scheme::Adi => nodes <= 1e6 && nodes * steps <= if layout.has_rate_axis() { 2e9 } else { 4e8 },
        Scheme::Unsplit => nodes <= 0.5 * MOST_UNSPLIT_NODES as f64 && nodes * steps <= 2e7,
    }
}

/// Climbs a ladder of three grids. If that is not enough, finds which axes hold the error and starts
/// a finer ladder, until the estimate meets the tolerance.
pub(super) fn refine(
    layout: &Layout,
    tolerance: f64,
    scheme: Scheme,
    measure: &mut Measure<'_>,
) -> Result<Refined> {
    let budget = (1.0 - RESERVE) * tolerance;
    let mut unit = [1; 3];
    loop {
        let base = measure(&layout.at(resolution(unit, 0)))?;
        let mut readings = [base, base, measure(&layout.at(resolution(unit, 1)))?];
        let mut top = 1;
        // Until there are three rungs, this is a forecast of what the third will give.
        let mut error = forecast(&base, &readings[2]);
        let mut best = None;
        while top < 2 && error <= 1.5 * budget
            || top >= 2 && error <= super::layout::tune("GO", 2.0) * budget
            || !can_grow(layout, unit, scheme)
        {
            if top >= 2 && !affordable(layout, resolution(unit, top + 1), scheme) {
                break;
            }
            top += 1;
            let grid = layout.at(resolution(unit, top));
            readings = [readings[1], readings[2], measure(&grid)?];
            error = layout.roughness * estimate(top, &readings);
            let reading =
                readings[2].extrapolated(extrapolation_weight(rung(top - 1), rung(top)), &readings[1]);
            let refined = Refined {
                reading,
                error: (error + RESERVE * tolerance).max(LEAST * tolerance),
                grid: grid.size,
                unit,
                top,
            };
            if error <= budget {
                return Ok(refined);
            }
            best = Some(refined);
        }
        if let Some(best) = best.filter(|_| !can_grow(layout, unit, scheme)) {
            let (dirty_price, error_estimate) = (best.reading.price(), best.error);
            return Err(Error::ToleranceNotReached { tolerance, dirty_price, error_estimate });
        }
        let excess = error / budget * (rung(top.max(2)) as f64 / rung(2) as f64).powi(2);
        unit = grow(layout, unit, scheme, shares(layout, unit, &base, measure)?.map(|share| share * excess));
    }
}

fn can_grow(layout: &Layout, unit: Resolution, scheme: Scheme) -> bool {
    affordable(layout, resolution(unit.map(|unit| 2 * unit), 2), scheme)
}

/// Each axis's share of the error, from doubling it alone.
fn shares(layout: &Layout, unit: Resolution, base: &Reading, measure: &mut Measure<'_>) -> Result<[f64; 3]> {
    let mut changes = [0.0; 3];
    for axis in (0..3).filter(|&axis| axis != 1 || layout.has_rate_axis()) {
        let mut doubled = resolution(unit, 0);
        doubled[axis] *= 2;
        changes[axis] = change(base, &measure(&layout.at(doubled))?) + f64::MIN_POSITIVE;
    }
    // Free boundaries make the error across rates erratic, and extrapolation removes less of it.
    changes[1] *= super::layout::tune("YW", 2.0);
    let total: f64 = changes.iter().sum();
    Ok(changes.map(|change| change / total))
}

/// The next unit, given each axis's error as a multiple of the whole budget. Errors fall with the
/// square of the spacing, and the work is least when the axes' errors are equal.
fn grow(layout: &Layout, unit: Resolution, scheme: Scheme, excess: [f64; 3]) -> Resolution {
    const AIM: f64 = 0.8;
    let small = |excess: &&f64| **excess < AIM / 3.0;
    let room = (AIM - excess.iter().filter(small).sum::<f64>())
        / (3 - excess.iter().filter(small).count()).max(1) as f64;
    let mut growth = excess.map(|excess| (excess / room).sqrt().clamp(1.0, MOST_GROWTH));
    let worst = (0..3).max_by(|&a, &b| excess[a].total_cmp(&excess[b])).unwrap_or(0);
    growth[worst] = growth[worst].max(1.4);
    loop {
        let mut next = [0, 1, 2].map(|axis| (unit[axis] as f64 * growth[axis] + 0.7) as usize);
        next[worst] = next[worst].max(unit[worst] + 1);
        next[2] = next[2].max(layout.stable_time(next[1] * rung(3)).div_ceil(rung(3)));
        if affordable(layout, resolution(next, 2), scheme) || growth.iter().all(|&growth| growth < 1.01) {
            return next;
        }
        growth = growth.map(|growth| growth.powf(0.8));
    }
}
