//! Finds a call that spreads across rates in a front.
//!
//! A call that takes the cash part away lifts the bond beside it, and so spreads to higher rates. Lines that are far
//! apart hold it back, and can agree with each other on a price that is too low.

use super::trials::{Trials, affordable, change};
use crate::error::Result;
use crate::pricing::grid::{Detail, Resolution};

/// The rate's resolutions that are compared, on the coarsest grid along x.
const LINES: [usize; 3] = [2, 4, 16];

/// At second order the last changes the price by this share of what the one before did.
const SECOND_ORDER: f64 = 0.3125;

/// There is a front if it misses that by more than this share of the one before, and of the tolerance. Uneven errors along x
/// can pass for a slight one, and its ladder is dear.
const UNEVEN: [f64; 2] = [0.2, 0.5];

fn steps(trials: &Trials<'_>, lines: usize) -> usize {
    trials.layout.stable_time(lines).max(trials.layout.coarsest())
}

/// That of a ladder whose lowest rung has the most of those lines.
fn third_rung(trials: &Trials<'_>) -> Resolution {
    [2 * trials.layout.coarsest(), 2 * LINES[2], steps(trials, 2 * LINES[2])]
}

/// The resolution in time at which lines are compared, if the deal may have a front. With fewer steps even the sign of
/// what more lines add can be wrong.
pub(super) fn time_for_front(trials: &Trials<'_>) -> Option<usize> {
    let layout = trials.layout;
    let may_have = layout.call_spreads && layout.has_rate_axis() && !layout.has_sheets();
    (may_have && affordable(layout, third_rung(trials), trials.scheme)).then(|| steps(trials, LINES[2]))
}

/// The unit of that ladder, if the deal has a front.
pub(super) fn unit_for_front(trials: &mut Trials<'_>, tolerance: f64) -> Result<Option<Resolution>> {
    let Some(time) = time_for_front(trials) else { return Ok(None) };
    let coarsest = trials.layout.coarsest();
    let mut read = |lines| trials.read([coarsest, lines, time], Detail::default());
    let [few, more, many] = [read(LINES[0])?, read(LINES[1])?, read(LINES[2])?];
    let miss = change(&more.extrapolated(SECOND_ORDER, &few), &many);
    let has_front = miss > (UNEVEN[0] * change(&few, &more)).max(UNEVEN[1] * tolerance);
    Ok(has_front.then(|| third_rung(trials).map(|resolution| resolution.div_ceil(2 * coarsest))))
}
