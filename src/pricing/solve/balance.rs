//! Which axes hold a ladder's error, and so how the next ladder should differ.

use super::ladder::Ladder;
use super::trials::{Trials, affordable, change};
use crate::error::Result;
use crate::pde::Scheme;
use crate::pde::refine::rung;
use crate::pricing::grid::Layout;

/// The share of the budget that a new ladder aims at, and the most that it grows an axis.
const AIM: f64 = 0.8;
const MOST_GROWTH: f64 = 8.0;

/// What doubling each axis alone does to a rung of a `ladder`, in points. Together they are never zero.
pub(super) fn changes(trials: &mut Trials<'_>, ladder: Ladder, fineness: usize) -> Result<[f64; 3]> {
    let at = ladder.at(fineness);
    let (layout, base) = (trials.layout, trials.rung(at)?);
    let mut changes = [0.0; 3];
    for axis in (0..3).filter(|&axis| axis != 1 || ladder.refines_rate()) {
        let mut doubled = at;
        doubled[axis] *= 2;
        changes[axis] = change(&base, &trials.rung(doubled)?) + f64::MIN_POSITIVE;
    }
    if layout.is_uneven {
        [changes[0], changes[2]] = [changes[0].max(changes[2]); 2];
    }
    Ok(changes)
}

/// The next ladder, given each axis's error as a multiple of the budget. Errors fall with the square of
/// the spacing, and the work is least when the axes' errors are equal.
pub(super) fn grow(
    layout: &Layout,
    ladder: Ladder,
    excess: [f64; 3],
    must_grow: bool,
    scheme: Scheme,
) -> Ladder {
    let unit = ladder.unit;
    let small = || excess.iter().filter(|&&excess| excess < AIM / 3.0);
    let room = (AIM - small().sum::<f64>()) / (3 - small().count()).max(1) as f64;
    let mut growth = excess.map(|excess| (excess / room).sqrt().clamp(1.0, MOST_GROWTH));
    let worst = (0..3).max_by(|&a, &b| excess[a].total_cmp(&excess[b])).unwrap_or(0);
    loop {
        let mut next = [0, 1, 2].map(|axis| (unit[axis] as f64 * growth[axis] + 0.7) as usize);
        if must_grow {
            next[worst] = next[worst].max(unit[worst] + unit[worst].div_ceil(3));
        }
        next[2] = next[2].max(layout.stable_time(ladder.with(next).at(rung(3))[1]).div_ceil(rung(3)));
        if affordable(layout, ladder.with(next).at(rung(3)), scheme)
            || growth.iter().all(|&growth| growth < 1.01)
        {
            return ladder.with(next);
        }
        growth = growth.map(|growth| growth.powf(0.8));
    }
}
