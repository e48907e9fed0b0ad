//! Leaves the rate's axis out of the ladder, where it holds little of the error.
//!
//! On most deals eight lines are enough, and what more of them add hardly depends on the other axes. That is then
//! found on the coarsest grid, and each rung costs only as much as eight lines do. That grid can be blind to the
//! lines by chance, so a ladder that ends far above it tries them again.

use super::front::time_for_front;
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

/// Lines that were tried on one grid serve ladders whose lowest rung has less than so many times its work.
const REACH: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(super) struct HeldRate {
    /// The grid on which the lines were tried.
    tried_on: Resolution,
    /// With those lines, and with twice as many.
    pair: [Reading; 2],
    /// A bound on the error that is left, in points.
    pub error: f64,
    /// The resolution in time that the rate's drift needs on those lines.
    pub least_time: usize,
}

impl HeldRate {
    /// The fewest lines that will do on the coarsest grid, from those that fill the lanes up to a resolution of `most`.
    pub fn find(trials: &mut Trials<'_>, most: usize, tolerance: f64) -> Result<Option<Self>> {
        let coarsest = trials.layout.coarsest();
        Self::fewest(trials, [coarsest, FULL_LANES, coarsest], most, FOR_RATE * tolerance)
    }

    /// The fewest that will do on a `rung`, from its own up. They may also leave all the error that there is `room` for.
    pub fn find_on(
        trials: &mut Trials<'_>,
        rung: Resolution,
        tolerance: f64,
        room: f64,
    ) -> Result<Option<Self>> {
        Self::fewest(trials, rung, MOST_HELD, (FOR_RATE * tolerance).max(room / LEFT))
    }

    fn fewest(
        trials: &mut Trials<'_>,
        from: Resolution,
        most: usize,
        most_change: f64,
    ) -> Result<Option<Self>> {
        let grids = std::iter::successors(Some(from), |&at| Some(doubled(at)));
        let mut tried = grids.take_while(|at| at[1] <= most.min(MOST_HELD));
        tried.find_map(|at| Self::at(trials, at, most_change).transpose()).transpose()
    }

    fn at(trials: &mut Trials<'_>, at: Resolution, most_change: f64) -> Result<Option<Self>> {
        let layout = trials.layout;
        let at = [at[0], at[1], at[2].max(layout.drift_time(2 * at[1]))];
        // Steps that stability sets would be the same on the low rungs, and hide their error.
        let is_stiff = || layout.stable_time(at[1]) > at[2];
        if !layout.has_rate_axis() || is_stiff() || !affordable(layout, doubled(at), trials.scheme) {
            return Ok(None);
        }
        let at = [at[0], at[1], at[2].max(time_for_front(trials).unwrap_or(0))];
        let pair = [trials.read(at, Detail::default())?, trials.read(doubled(at), Detail::default())?];
        let mut size = change(&pair[0], &pair[1]);
        let further = doubled(doubled(at));
        let is_few = layout.calls_for_cash && !layout.has_sheets() && at[1] == FULL_LANES;
        if is_few && size <= most_change && affordable(layout, further, trials.scheme) {
            // With a call's boundary between so few lines, they can agree with twice as many by chance.
            size = size.max(change(&pair[1], &trials.read(further, Detail::default())?));
        }
        Ok((size <= most_change).then_some(Self {
            tried_on: at,
            pair,
            error: LEFT * size,
            least_time: layout.drift_time(at[1]),
        }))
    }

    /// The rate's resolution.
    pub fn resolution(&self) -> usize {
        self.tried_on[1]
    }

    /// Whether the lines were tried on a grid near enough to a ladder's `lowest` rung.
    pub fn reaches(&self, lowest: Resolution) -> bool {
        lowest[0] * lowest[2] < REACH * self.tried_on[0] * self.tried_on[2]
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
