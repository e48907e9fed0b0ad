//! Obstacles for the companion: the claim that lives and ends with the convertible.
//!
//! In the firm model it is the senior bond while the convertible is outstanding. Under a credit spread
//! it is the convertible's cash-only part.

use super::bounds::BondBounds;
use super::rights::{Move, Outcome, Point, ROUNDING};
use crate::pde::field::{Field, Kink};
use crate::pde::lanes::{Kernel, Simd, Vector};
use crate::pde::mesh::{Mesh, Probe};
use crate::pde::obstacles::{Corner, Hold, Obstacles, Panel, free_boundary};

/// The companion's value when the convertible ends at `x`. `senior` reads B*, in the firm model.
#[inline(always)]
pub(super) fn companion_on_exit(senior: Option<impl FnOnce(f64) -> f64>, x: f64, outcome: Outcome) -> f64 {
    senior.map_or(outcome.risky_cash, |senior| senior(x - outcome.cash))
}

/// Holds the companion to its value on exit, wherever a right has ended the convertible.
pub(super) struct CompanionBounds<'a> {
    pub bounds: BondBounds<'a>,
    /// The convertible, already stepped.
    pub bond: &'a Field,
}

impl Obstacles for CompanionBounds<'_> {
    fn fill(&self, mesh: &Mesh, old: &[f64], panel: &mut Panel) {
        let (BondBounds { rights, senior }, first) = (self.bounds, panel.first);
        let marked = mesh.instructions.run(EasyNodes { companion: self, mesh, panel });
        let mut probe = Probe { x: f64::NAN, ..Probe::default() };
        let mut on_exit = |point: Point, outcome: Outcome, line: usize| {
            let read = senior.map(|senior| {
                |x: f64| {
                    if x != probe.x {
                        probe = senior.mesh.probe(x.max(senior.mesh.x[0]), probe.cell);
                    }
                    senior.read_smooth(&probe, line)
                }
            });
            companion_on_exit(read, point.x, outcome)
        };
        let nodes = panel.lower.iter_mut().zip(panel.upper.iter_mut()).enumerate();
        for (at, (lower, upper)) in nodes.take_while(|_| marked).filter(|(_, (lower, _))| lower.is_nan()) {
            let (row, line) = (at / mesh.width, first + at % mesh.width);
            let (point, held) = (self.bounds.point(mesh, row, line), self.bond.node(row, line));
            let outcome = rights.settle(point, held, -ROUNDING - 1e-12 * held.abs());
            (*lower, *upper) = match outcome.by {
                Move::Hold => (f64::NEG_INFINITY, f64::INFINITY),
                _ => [on_exit(point, outcome, line); 2].into(),
            };
        }
        if senior.is_none() && (rights.put.is_some() || !rights.calls.is_empty()) {
            (0..mesh.width).for_each(|lane| self.extend_past_cash_boundaries(mesh, old, panel, lane));
        }
        for (lane, kinks) in self.bond.kinks[first..first + mesh.width].iter().enumerate() {
            for &Kink { id, cell, x, value, .. } in kinks.all() {
                let [low, high] = [cell, cell + 1].map(|row| self.bounds.point(mesh, row, first + lane));
                // Just past the corner, where a trigger has been met and a called holder converts.
                let parity =
                    low.parity + (x - low.x) / (high.x - low.x) * (high.parity - low.parity) + 0.1 * ROUNDING;
                let point = Point { x, parity, ..low };
                let value = on_exit(point, rights.settle(point, value, -ROUNDING), first + lane);
                panel.corners.push(Corner { id, lane, cell, x, value, hold: Hold::Exactly });
            }
        }
    }
}

impl CompanionBounds<'_> {
    /// The cash part meets the boundary of a put or a cash call at an angle, so it feels where the boundary lies in its
    /// cell. The last node held therefore continues the free side's slope past the boundary.
    fn extend_past_cash_boundaries(&self, mesh: &Mesh, old: &[f64], panel: &mut Panel, lane: usize) {
        let (rights, x, line) = (self.bounds.rights, &mesh.x, panel.first + lane);
        let kinks = self.bond.kinks[line].all();
        let at = |row: usize| row * mesh.width + lane;
        for cell in 2..mesh.rows() - 3 {
            let held = |row: usize| panel.lower[at(row)].is_finite();
            if held(cell) == held(cell + 1) || kinks.iter().any(|kink| kink.cell == cell) {
                continue;
            }
            let [row, near, next, far] =
                if held(cell) { [0, 1, 2, 3].map(|k| cell + k) } else { [0, 1, 2, 3].map(|k| cell + 1 - k) };
            if held(next) || held(far) {
                continue;
            }
            let point = |row: usize| self.bounds.point(mesh, row, line);
            let capped = match rights.settle(point(row), self.bond.node(row, line), -ROUNDING).by {
                Move::Call(_) => true,
                Move::Put => false,
                _ => continue,
            };
            let boundary =
                free_boundary(x, row, near, |row| rights.gap(point(row), self.bond.node(row, line), capped));
            let slope = (old[mesh.index(next, line)] - old[mesh.index(near, line)]) / (x[next] - x[near]);
            panel.lower[at(row)] += slope * (x[row] - boundary);
            panel.upper[at(row)] = panel.lower[at(row)];
        }
    }
}

/// Settles the nodes at which the convertible is held or converted, and marks the rest with a NaN.
struct EasyNodes<'a> {
    companion: &'a CompanionBounds<'a>,
    mesh: &'a Mesh,
    panel: &'a mut Panel,
}

impl Kernel for EasyNodes<'_> {
    /// Whether any node is marked.
    type Output = bool;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> bool {
        let (CompanionBounds { bounds, bond }, mesh, first) = (self.companion, self.mesh, self.panel.first);
        let (rights, senior) = (bounds.rights.in_lanes(simd, mesh, first), bounds.senior_panel(mesh, first));
        let plain = if bounds.rights.notice.is_none() { S::ALL } else { 0 };
        let unsweetened = if bounds.rights.model.contract.accrued_on_conversion { 0 } else { plain };
        let (values, mut marked) = (&bond.values[mesh.index(0, first)..], 0);
        let rows =
            self.panel.lower.chunks_exact_mut(S::WIDTH).zip(self.panel.upper.chunks_exact_mut(S::WIDTH));
        for (row, (&x, (lower, upper))) in mesh.x.iter().zip(rows).enumerate() {
            let senior = if let Some(senior) = senior {
                simd.load(senior, row * mesh.stride)
            } else {
                simd.splat(0.0)
            };
            let value = simd.load(values, row * mesh.stride);
            let (held, converted) = rights.bounds(x, senior).weigh(
                simd,
                value,
                simd.splat(-ROUNDING).minus(simd.splat(1e-12), value.abs()),
            );
            let (held, converted) = (held & plain, converted & unsweetened);
            let exit = simd.splat(f64::NAN).replace(converted, senior);
            exit.replace(held, simd.splat(f64::NEG_INFINITY)).store(lower, 0);
            exit.replace(held, simd.splat(f64::INFINITY)).store(upper, 0);
            marked |= (held | converted) ^ S::ALL;
        }
        marked != 0
    }
}
