//! The cash part just ahead of a call that spreads across rates.
//!
//! A riskless call takes the cash part away, and so draws on that of the next line up. The bond there gains by it, and
//! is called in turn. The front's speed is set by how much of the cash part is missing ahead of it. Where that layer is
//! thinner than a cell, the lines see too little of it, and the front lags by an error of first order. So the next line
//! loses more, in proportion as its cash part has the shape of a step and not of a ramp.

use super::convertible::Bounds;
use crate::pde::solver::Solver;
use crate::pde::time::Step;
use crate::pricing::terms::{Move, ROUNDING};

/// The further loss beside a sheer step, as a multiple of what diffusion takes. It is fitted to straight callable bonds
/// on some thousands of lines. Any multiple has the same limit, and this one leaves about an eighth of the lag.
const SHEER: f64 = 2.5;

/// Takes that loss off the `cash` part, for the `step` that it is about to take.
pub(super) fn draw_ahead(cash: &mut Solver, step: &Step, bounds: Bounds<'_>) {
    let mesh = std::sync::Arc::clone(&cash.field.mesh);
    if mesh.lines == 1 || !bounds.offers.any_for_cash() || bounds.offers.has_notice() {
        return;
    }
    for (first, row) in mesh.sheet_starts().flat_map(|first| (0..mesh.rows()).map(move |row| (first, row))) {
        let values = &cash.field.values[mesh.index(row, first)..][..mesh.lines];
        // Calls start at the lowest rates, and leave the same cash part on each line.
        let line = values.iter().take_while(|&&value| (value - values[0]).abs() < ROUNDING).count();
        let Some(&[own, next]) = values.get(line..line + 2).filter(|_| line > 0) else { continue };
        let [own, next] = [own, next].map(|value| value - values[0]);
        let ramp = (mesh.y[line] - mesh.y[line - 1]) / (mesh.y[line + 1] - mesh.y[line - 1]);
        let is_called =
            || matches!(bounds.offers.cap(bounds.point(&mesh, row, first + line - 1)).by, Move::Call(_));
        if next > 0.0 && own > ramp * next && is_called() {
            // Implicitly, so that it never falls below the ramp.
            let rate = SHEER * cash.exchange(line) * (step.from - step.to) / (1.0 - ramp);
            let left = (1.0 + rate * ramp) / (1.0 + rate * (own / next).min(1.0));
            cash.add(mesh.index(row, first + line), (left - 1.0) * own);
        }
    }
}
