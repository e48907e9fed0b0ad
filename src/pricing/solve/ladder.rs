//! Grids that differ only in how fine they are.

use super::held_rate::HeldRate;
use crate::pde::refine::rung;
use crate::pricing::grid::{Layout, Resolution};

/// A tolerance below this is fine: it has no room for errors of a few thousandths that a ladder does not show.
pub(super) const FINE_TOLERANCE: f64 = 0.005;

/// A cash part then starts with so many times the steps. Where its boundary crosses cells within a step it leaves
/// an error that stays the same up a ladder. With a notice it always does, as its own steps then cost little.
const CASH_STEPS: usize = 2;

/// That of each step up a ladder. Step zero lies below the usual lowest rung, for deals whose base grid is fine already.
pub(super) fn fineness(step: usize) -> usize {
    step.checked_sub(1).map_or(1, rung)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ladder {
    /// The resolution at a fineness of one.
    pub(super) unit: Resolution,
    /// The step at which it is mounted.
    pub(super) first: usize,
    pub(super) has_rate_axis: bool,
    /// The rate's axis, if that is not refined with the others.
    pub(super) held: Option<HeldRate>,
}

impl Ladder {
    /// The first of a deal.
    pub(super) fn new(layout: &Layout, held: Option<HeldRate>, tolerance: f64) -> Self {
        let plain =
            Self { unit: [1; 3], first: layout.coarsest() - 1, has_rate_axis: layout.has_rate_axis(), held };
        let needs_steps = layout.has_cash_part
            && (tolerance < FINE_TOLERANCE || layout.has_notice())
            && !plain.refines_rate()
            && !layout.has_sheets();
        plain.with([1, 1, if needs_steps { CASH_STEPS } else { 1 }]).holding(held)
    }

    pub fn at(self, fineness: usize) -> Resolution {
        let [x, rate, time] = self.unit.map(|unit| unit * fineness);
        [x, self.held_rate().unwrap_or(rate * usize::from(self.has_rate_axis)), time]
    }

    pub(super) fn step(self, step: usize) -> Resolution {
        self.at(fineness(step))
    }

    /// The lowest step at which it may be left for another. Only on the usual first ladder are two rungs enough to
    /// tell that more will not do.
    pub(super) fn least_top(self) -> usize {
        if self.first == 1 { 2 } else { self.first.max(1) + 2 }
    }

    pub(super) fn with(self, unit: Resolution) -> Self {
        Self { unit, ..self }
    }

    /// With those lines on every rung, and enough steps for them on the lowest.
    pub(super) fn holding(self, held: Option<HeldRate>) -> Self {
        let ([x, rate, time], least) = (self.unit, held.map_or(0, |held| held.least_time));
        Self { held, unit: [x, rate, time.max(least.div_ceil(fineness(self.first)))], ..self }
    }

    /// The rate's resolution on every rung, if it is held.
    pub fn held_rate(self) -> Option<usize> {
        self.held.map(|held| held.resolution())
    }

    /// A bound on what holding the rate leaves, in points.
    pub(super) fn rate_error(self) -> f64 {
        self.held.map_or(0.0, |held| held.error)
    }

    pub(super) fn refines_rate(self) -> bool {
        self.has_rate_axis && self.held.is_none()
    }
}
