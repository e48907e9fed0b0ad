//! Grids that differ only in how fine they are.

use crate::pricing::grid::{Layout, Resolution};

/// Below this tolerance a cash part starts with so many times the steps. Where its boundary crosses cells within a
/// step it leaves an error of a few thousandths, which stays the same up a ladder and so is not seen.
const FINE_TOLERANCE: f64 = 0.005;
const CASH_STEPS: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ladder {
    /// The resolution at a fineness of one.
    pub unit: Resolution,
    /// The rate's resolution on every rung, if that axis is not refined with the others.
    pub rate: Option<usize>,
}

impl Ladder {
    /// The first of a deal, with its rate `held` or not.
    pub(super) fn new(layout: &Layout, held: Option<usize>, tolerance: f64) -> Self {
        let rate = if layout.has_rate_axis() { held } else { Some(0) };
        let needs_steps =
            layout.has_cash_part && tolerance < FINE_TOLERANCE && rate.is_some() && !layout.has_sheets();
        Self { unit: [1, 1, if needs_steps { CASH_STEPS } else { 1 }], rate }
    }

    pub fn at(self, fineness: usize) -> Resolution {
        let [x, rate, time] = self.unit.map(|unit| unit * fineness);
        [x, self.rate.unwrap_or(rate), time]
    }

    pub(super) fn with(self, unit: Resolution) -> Self {
        Self { unit, ..self }
    }

    pub fn refines_rate(self) -> bool {
        self.rate.is_none()
    }
}
