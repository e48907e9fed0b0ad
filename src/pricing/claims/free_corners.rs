//! A dependent claim's corners at the convertible's free boundaries.
//!
//! One that meets a boundary at an angle feels where in its cell that lies. Holding only the nodes would cost an error
//! of first order.

use super::convertible::Bounds;
use crate::pde::field::Field;
use crate::pde::interface::corner::{Corner, Hold, sharp_free_boundary};
use crate::pde::interface::obstacles::Panel;
use crate::pricing::terms::ROUNDING;

/// A dependent claim jumps at a boundary if it is further from its value there than so many cells' change in itself and
/// in its value on exit, and so many points.
const JUMP: [f64; 3] = [6.0, 2.0, 0.1];

/// Makes corners of the `bond`'s free boundaries on one lane. `old` holds the dependent claim at the start of the step.
/// `exit` gives its value at an x, on the cap or else on the floor, in a cell; if there is such a bound.
pub(super) fn add_free_corners(
    bounds: Bounds<'_>,
    bond: &Field,
    old: &[f64],
    panel: &mut Panel,
    lane: usize,
    exit: impl Fn(f64, bool, usize) -> Option<f64>,
) {
    let (offers, mesh, line) = (bounds.offers, &*bond.mesh, panel.first + lane);
    let (x, kinks) = (&mesh.x, bond.kinks[line].all());
    let at = |row: usize| row * mesh.width + lane;
    let mut cell = 2;
    while let Some(found) = (cell..mesh.rows() - 3)
        .find(|&cell| panel.lower[at(cell)].is_finite() != panel.lower[at(cell + 1)].is_finite())
    {
        cell = found + 1;
        let is_active = |row: usize| panel.lower[at(row)].is_finite();
        let [row, near, next, far] =
            [0, 1, 2, 3].map(|k| if is_active(found) { found + k } else { found + 1 - k });
        if is_active(next) || is_active(far) || kinks.iter().any(|kink| kink.cell.abs_diff(found) <= 1) {
            continue;
        }
        let point = |row: usize| bounds.point(mesh, row, line);
        let capped = offers.settle(point(row), bond.node(row, line), -2.0 * ROUNDING).by.is_call();
        let gap = |row| offers.gap(point(row), bond.node(row, line), capped);
        let Some(boundary) = sharp_free_boundary(x, row, near, gap) else { continue };
        let Some(value) = exit(boundary, capped, found) else { continue };
        let (inner, past) = (2 * row - near, (boundary - x[row]) * (x[row] - x[near]) > 0.0);
        // Just after a date it may still jump here. Tying it to the boundary would move the jump a cell.
        let [own, beyond] = [next, far].map(|row| old[mesh.index(row, line)]);
        let (excess, on_node) = ((own - value).abs() - JUMP[0] * (beyond - own).abs(), panel.lower[at(row)]);
        // A steep exit leaves a dependent claim that was fixed at the node as far out as a jump would.
        let steepness = || exit(x[near], capped, found).map_or(0.0, |beside| (beside - on_node).abs());
        if past && !is_active(inner) || excess > JUMP[2] && excess > JUMP[1] * steepness() + JUMP[2] {
            continue;
        }
        if past {
            (panel.lower[at(row)], panel.upper[at(row)]) = (f64::NEG_INFINITY, f64::INFINITY);
            cell += 1;
        }
        let (id, own) = (Corner::FREE, if past { inner } else { near });
        let (cell, x) = (row.min(own), boundary);
        Corner { id, lane, cell, x, value, leap: 0.0, hold: Hold::Exactly }.insert_in(&mut panel.corners);
    }
}
