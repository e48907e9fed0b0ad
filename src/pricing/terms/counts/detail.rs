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

/// How many levels there are.
pub(crate) const HISTORY_LEVELS: usize = 5;

/// Beyond the levels: the lowest, with each tilt as far out as its fit may be.
pub(crate) const MISTILTED: usize = HISTORY_LEVELS;

/// The runs that a history keeps at each level: early on, and later.
const RUNS: [[usize; 2]; MISTILTED + 1] = [[2, 2], [3, 2], [4, 3], [4, 4], [5, 5], [2, 2]];

/// For each level, a bound on the error that the next may not show, as a multiple of what [`MISTILTED`] moves the price by.
/// The lowest has no early detail at all.
pub(crate) const MISFITS: [f64; HISTORY_LEVELS] = [50.0, 1.0, 0.5, 0.25, 0.05];

/// The early closes end so many windows after a right opens.
const EARLY_WINDOWS: usize = 2;

impl Detail {
    pub const LEAST: Self = Self { level: 0, is_daily: false };

    /// Whether it ever keeps more than the fewest runs.
    pub(super) fn is_rich(&self) -> bool {
        RUNS[self.level][0] > 2
    }

    /// How a `counter`'s history is compressed at the `close` with this index, given whether it `has_company`.
    pub(super) fn compression(&self, counter: &Counter, close: usize, has_company: bool) -> Compression {
        let (window, misses) = (counter.histories.window(), counter.histories.misses());
        if misses == 1 {
            return Compression::Stride(if has_company && !self.is_daily {
                window.div_ceil(STRIDES)
            } else {
                1
            });
        }
        let is_early =
            |&opening: &usize| opening <= close + window && close < opening + EARLY_WINDOWS * window;
        let runs = RUNS[self.level][usize::from(!counter.openings.iter().any(is_early))];
        let (hits, misses) = ((window + 1 - misses) as f64, misses as f64);
        // A count that is met lapses once a count of its misses is met.
        let mut tilts = [tilt(runs, hits, misses), tilt(runs, misses, hits).recip()];
        if counter.gate == Gate::Reset {
            tilts[0] *= AFRESH.get(runs - 2).unwrap_or(&1.0);
        }
        if self.level == MISTILTED {
            // Each error is in the direction that raises the price, so that none hides another.
            let sign = if counter.gate == Gate::Call { 1.0 } else { -1.0 };
            tilts.iter_mut().zip(misfit(hits, misses)).for_each(|(tilt, log)| *tilt *= (sign * log).exp());
        }
        Compression::Runs { runs, tilts }
    }
}

/// The tilt at which so many `runs` meet a count as five do, for a share that comes from far off. It was fitted to calls
/// with 13 counts, from 3 of 5 to 30 of 40.
fn tilt(runs: usize, hits: f64, misses: f64) -> f64 {
    match runs {
        2 => 0.572 * (hits / misses).powf(0.18),
        3 => (0.29 * hits.powf(0.95) / misses.powf(0.4)).min(2.1),
        _ => 1.0,
    }
}

/// What multiplies that, for two runs and for three, if the count starts afresh while the share is still beyond the
/// trigger. It was fitted to six resets.
const AFRESH: [f64; 2] = [0.94, 0.5];

/// How far the log of the tilt for two runs may be out: while the count is not met, which is what the fit left; and while it
/// is, where nothing was fitted. That matters only if a right is met and not used.
fn misfit(hits: f64, misses: f64) -> [f64; 2] {
    [0.01 + 1.4 / hits.min(misses).powi(2), 1.4]
}
