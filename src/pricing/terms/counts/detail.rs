//! The levels of detail of the histories.
//!
//! Rich histories matter most in the first weeks after today, or after a right opens. Later a count acts much as a
//! shifted barrier does, and a poor history can be tilted to give the same shift.

use super::history::Compression;
use super::{Counter, Gate};

/// How closely the path states follow the closes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Detail {
    /// The level of the histories, from zero; or [`MISTILTED`].
    pub level: usize,
    /// Whether a count of closes in a row goes close by close even beside another count, whose path states it then
    /// multiplies. Otherwise it goes in a few strides.
    pub is_daily: bool,
}

/// The strides of such a count.
const STRIDES: usize = 2;

#[derive(Clone, Copy)]
struct Level {
    /// The runs that a history keeps early on, and later.
    runs: [usize; 2],
    /// What multiplies the tilts of calls, and divides those of puts and resets. Above one, each raises the price.
    lean: f64,
}

const fn level(early: usize, late: usize) -> Level {
    Level { runs: [early, late], lean: 1.0 }
}

/// How many levels there are.
pub(crate) const HISTORY_LEVELS: usize = 5;

/// Beyond the levels: the lowest with wrong tilts. How far that moves a price shows how much the tilts matter to it.
pub(crate) const MISTILTED: usize = HISTORY_LEVELS;

const LEVELS: [Level; HISTORY_LEVELS + 1] =
    [level(2, 2), level(3, 2), level(4, 3), level(4, 4), level(5, 5), Level { lean: 1.6, ..level(2, 2) }];

/// The early closes end so many windows after a right opens.
const EARLY_WINDOWS: usize = 2;

impl Detail {
    pub const LEAST: Self = Self { level: 0, is_daily: false };

    /// Whether it ever keeps more than the fewest runs.
    pub(super) fn is_rich(&self) -> bool {
        LEVELS[self.level].runs[0] > 2
    }

    /// How a `counter`'s history is compressed at the `close` with this index, given whether it `has_company`.
    ///
    /// The tilts were fitted to five runs, on calls far above the spot with 13 counts from 3 of 5 to 30 of 40.
    pub(super) fn compression(&self, counter: &Counter, close: usize, has_company: bool) -> Compression {
        let Level { runs, lean } = LEVELS[self.level];
        let (window, [hits, misses]) = (counter.histories.window(), counter.sizes());
        if misses == 1.0 {
            return Compression::Stride(if has_company && !self.is_daily {
                window.div_ceil(STRIDES)
            } else {
                1
            });
        }
        let is_early =
            |&opening: &usize| opening <= close + window && close < opening + EARLY_WINDOWS * window;
        let runs = runs[usize::from(!counter.openings.iter().any(is_early))];
        let tilt = match runs {
            2 => 0.572 * (hits / misses).powf(0.18),
            3 => (0.29 * hits.powf(0.95) / misses.powf(0.4)).min(2.1),
            _ => 1.0,
        };
        let tilt = match (counter.gate, runs) {
            (Gate::Call, _) => tilt * lean,
            // Its count starts afresh while the share is still below the trigger, and not from far above.
            (Gate::Reset, 2) => 0.94 * tilt / lean,
            (Gate::Reset, 3) => 0.5 * tilt / lean,
            _ => tilt / lean,
        };
        Compression::Runs { runs, tilt }
    }
}

impl Counter {
    /// The hits that meet it, and the misses that end it.
    fn sizes(&self) -> [f64; 2] {
        let misses = self.histories.misses();
        [self.histories.window() + 1 - misses, misses].map(|size| size as f64)
    }

    /// A bound on the error that a `level` leaves and the next may not show, as a multiple of what [`MISTILTED`] moves.
    /// The lowest level has no early detail. At the others it is what the fit left, which is more for short counts.
    pub(super) fn misfit(&self, level: usize) -> f64 {
        let [hits, misses] = self.sizes();
        let fitted = if misses == 1.0 || hits == 1.0 { 0.0 } else { 0.02 + 3.0 / hits.min(misses).powi(2) };
        [2.0, fitted, 0.5 * fitted, 0.3 * fitted, 0.05 * fitted][level]
    }
}
