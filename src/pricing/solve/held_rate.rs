//! Leaves the rate's axis out of the ladder, where it holds little of the error.
//!
//! On most deals eight lines are enough, and what more of them add hardly depends on the other axes. That is then
//! found once, on the coarsest grid, and each rung costs only as much as eight lines do.

use super::reading::Reading;
use super::trials::{FULL_LANES, Trials, affordable, change};
use crate::error::Result;
use crate::pde::refine::extrapolation_weight;
use crate::pricing::grid::{Detail, Resolution};

/// The finest resolution that is held.
const MOST_HELD: usize = 8 * FULL_LANES;

/// The share of the tolerance that doubling the lines may change.
const FOR_RATE: f64 = 0.3;

/// The share of that change that counts as error. As a rule a finer grid's is within a fifth of it.
const LEFT: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub(super) struct HeldRate {
    pub resolution: usize,
    /// With those lines, and with twice as many.
    pair: [Reading; 2],
    /// A bound on the error that is left, in points.
    pub error: f64,
}

impl HeldRate {
    /// The fewest lines that will do, from those that fill the lanes up to a resolution of `most`.
    pub fn find(trials: &mut Trials<'_>, most: usize, tolerance: f64) -> Result<Option<Self>> {
        let resolutions = std::iter::successors(Some(FULL_LANES), |resolution| Some(2 * resolution));
        let mut tried = resolutions.take_while(|&resolution| resolution <= most.min(MOST_HELD));
        tried.find_map(|resolution| Self::at(trials, resolution, tolerance).transpose()).transpose()
    }

    fn at(trials: &mut Trials<'_>, resolution: usize, tolerance: f64) -> Result<Option<Self>> {
        let layout = trials.layout;
        let at = [layout.coarsest(), resolution, layout.coarsest()];
        // Steps that stability sets would be the same on the low rungs, and hide their error.
        let is_stiff = || layout.stable_time(resolution) > at[2];
        if !layout.has_rate_axis() || is_stiff() || !affordable(layout, doubled(at), trials.scheme) {
            return Ok(None);
        }
        let pair = [trials.read(at, Detail::default())?, trials.read(doubled(at), Detail::default())?];
        let size = change(&pair[0], &pair[1]);
        Ok((size <= FOR_RATE * tolerance).then_some(Self { resolution, pair, error: LEFT * size }))
    }

    /// Whether a `reading` is in more [doubt](Reading::doubt) than there is room for. Only more lines lessen that.
    pub fn is_too_coarse_for(reading: &Reading, tolerance: f64) -> bool {
        reading.doubt > FOR_RATE * tolerance
    }

    pub fn apply(&self, reading: Reading) -> Reading {
        reading.shifted(all_lines(), &self.pair[0], &self.pair[1])
    }
}

/// With twice the lines.
pub(crate) fn doubled([x, rate, time]: Resolution) -> Resolution {
    [x, 2 * rate, time]
}

/// What ever more lines add, as a multiple of what twice as many do.
pub(crate) fn all_lines() -> f64 {
    1.0 + extrapolation_weight(1, 2)
}
