//! Refines the grid until the error estimate meets the tolerance.

use super::Grid;
use super::layout::{Discretisation, Layout, Resolution};
use super::reading::Reading;
use crate::error::{Error, Result};
use crate::pde::Scheme;
use crate::pde::refine::{Evidence, extrapolation_weight, rung};
use crate::pde::unsplit::MOST_UNSPLIT_NODES;

/// The share of the tolerance set aside for the ends of the axes, which refinement does not move.
const TRUNCATION: f64 = 0.02;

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

fn estimate(top: usize, readings: &[Reading; 3]) -> f64 {
    let rungs = [top - 2, top - 1, top].map(rung);
    let own = Evidence::new(rungs, readings.each_ref().map(Reading::price));
    let nearby =
        [0, 1].map(|side| Evidence::new(rungs, readings.each_ref().map(|reading| reading.nearby[side])));
    let correction = nearby.iter().fold(own.correction, |most, near| most.max(0.5 * near.correction));
    let disagreement = nearby.iter().fold(own.disagreement, |most, near| most.max(0.5 * near.disagreement));
    0.5 * correction + 1.5 * disagreement
}

/// Whether a solve stays within the sizes that refinement may choose.
pub(super) fn affordable(layout: &Layout, resolution: Resolution, scheme: Scheme) -> bool {
    let (nodes, steps) = layout.work(resolution);
    match scheme {
        Scheme::Adi => nodes <= 1e6 && nodes * steps <= if layout.has_rate_axis() { 2e9 } else { 4e8 },
        Scheme::Unsplit => nodes <= 0.5 * MOST_UNSPLIT_NODES as f64 && nodes * steps <= 2e7,
    }
}

pub(super) fn refine(
    layout: &Layout,
    tolerance: f64,
    scheme: Scheme,
    measure: &mut dyn FnMut(&Discretisation) -> Result<Reading>,
) -> Result<Refined> {
    let unit = [1; 3];
    let mut readings = [Reading::default(); 3];
    let mut top = 0;
    loop {
        let grid = layout.at(resolution(unit, top));
        readings = [readings[1], readings[2], measure(&grid)?];
        if top >= 2 {
            let error = estimate(top, &readings) + TRUNCATION * tolerance;
            let reading =
                readings[2].extrapolated(extrapolation_weight(rung(top - 1), rung(top)), &readings[1]);
            if error <= tolerance {
                return Ok(Refined { reading, error, grid: grid.size, unit, top });
            }
            if !affordable(layout, resolution(unit, top + 1), scheme) {
                return Err(Error::ToleranceNotReached {
                    tolerance,
                    dirty_price: reading.price(),
                    error_estimate: error,
                });
            }
        }
        top += 1;
    }
}
