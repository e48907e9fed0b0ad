//! The open rights as the solver's obstacles.

use super::rights::{Move, Outcome, Point, ROUNDING, Rights};
use crate::pde::field::{Field, Kink};
use crate::pde::lanes::{Kernel, Simd, Vector};
use crate::pde::mesh::{Mesh, Probe};
use crate::pde::obstacles::{Corner, Hold, Obstacles, Panel, free_boundary};

/// Bounds on the convertible.
#[derive(Clone, Copy)]
pub(super) struct BondBounds<'a> {
    pub rights: &'a Rights<'a>,
    /// B* at the same time. Its mesh is the convertible's with more rows below.
    pub senior: Option<&'a Field>,
}

impl BondBounds<'_> {
    /// B* at a node of the convertible's mesh.
    #[inline(always)]
    fn senior_at(&self, mesh: &Mesh, row: usize, line: usize) -> f64 {
        self.senior.map_or(0.0, |senior| senior.node(row + senior.mesh.rows() - mesh.rows(), line))
    }

    #[inline(always)]
    pub fn point(&self, mesh: &Mesh, row: usize, line: usize) -> Point {
        let x = mesh.x[row];
        Point {
            x,
            y: mesh.y[line],
            parity: self.rights.model.dilution * (x - self.senior_at(mesh, row, line)),
        }
    }

    /// The cell and the point at which parity last rises through `level`, searching from the row `near`.
    fn crossing(&self, mesh: &Mesh, line: usize, level: f64, near: Option<usize>) -> Option<(usize, Point)> {
        let (model, last) = (self.rights.model, mesh.rows() - 1);
        let parity = |row: usize| self.point(mesh, row, line).parity;
        if parity(last) < level || model.dilution == 0.0 {
            return None;
        }
        let mut cell =
            near.unwrap_or_else(|| mesh.cell(level / model.dilution + self.senior_at(mesh, last, line), 0));
        while parity(cell + 1) < level {
            cell += 1;
        }
        while parity(cell) >= level {
            cell = cell.checked_sub(1)?;
        }
        let (low, high) = (parity(cell), parity(cell + 1));
        let x = mesh.x[cell] + (level - low) / (high - low) * (mesh.x[cell + 1] - mesh.x[cell]);
        Some((cell, Point { x, y: mesh.y[line], parity: level }))
    }

    /// Lists the corners of the cap: where a trigger is met, and where a call forces conversion.
    fn cap_corners(&self, mesh: &Mesh, panel: &mut Panel) {
        let (rights, first) = (self.rights, panel.first);
        let mut near = None;
        for lane in 0..mesh.width {
            let y = mesh.y[first + lane];
            for (index, level) in rights.calls.iter().enumerate() {
                let strike = level.cash.at(y) - rights.sweetener.at(y);
                let forces = rights.notice.is_none()
                    && rights.calls.get(index + 1).is_none_or(|next| strike < next.trigger);
                let steps = level.trigger.is_finite() && (level.trigger < strike || !forces);
                for (parity, wanted, ends) in
                    [(level.trigger, steps, false), (strike.max(level.trigger), forces, true)]
                {
                    if wanted && let Some((cell, point)) = self.crossing(mesh, first + lane, parity, near) {
                        // A put above the call leaves no corner: the floor wins on both sides.
                        let clash = rights.put.is_some()
                            && rights.floor(point).value > rights.cap(point).value + ROUNDING;
                        if !clash {
                            let hold = if ends && rights.convertible { Hold::Exactly } else { Hold::AtMost };
                            panel.corners.push(Corner {
                                lane,
                                cell,
                                x: point.x,
                                value: rights.cap(point).value,
                                hold,
                            });
                        }
                        near = Some(cell);
                    }
                }
                if forces {
                    break;
                }
            }
        }
    }
}

impl Obstacles for BondBounds<'_> {
    fn fill(&self, mesh: &Mesh, _: &[f64], panel: &mut Panel) {
        let (rights, first) = (self.rights, panel.first);
        mesh.instructions.run(Fill { bounds: self, mesh, panel });
        if rights.notice.is_some() {
            for (at, (upper, lower)) in panel.upper.iter_mut().zip(panel.lower.iter()).enumerate() {
                *upper =
                    rights.cap(self.point(mesh, at / mesh.width, first + at % mesh.width)).value.max(*lower);
            }
        }
        if let (Some(put), Some(firm)) = (rights.put, rights.model.firm) {
            for lane in 0..mesh.width {
                let value = put.at(mesh.y[first + lane]);
                let x = firm.principal + value;
                if mesh.x[0] < x && x < mesh.x[mesh.rows() - 1] {
                    panel.corners.push(Corner {
                        lane,
                        cell: mesh.cell(x.next_down(), 0),
                        x,
                        value,
                        hold: Hold::AtLeast,
                    });
                }
            }
        }
        self.cap_corners(mesh, panel);
    }
}

/// [`Rights::floor`] and [`Rights::cap`] in vector lanes, for calls without notice.
struct Fill<'a> {
    bounds: &'a BondBounds<'a>,
    mesh: &'a Mesh,
    panel: &'a mut Panel,
}

impl Kernel for Fill<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let (BondBounds { rights, senior }, mesh, first) = (*self.bounds, self.mesh, self.panel.first);
        let (y, dilution) = (simd.load(&mesh.y, first), simd.splat(rights.model.dilution));
        let sweetener = rights.sweetener.in_lanes(simd, y);
        let put = rights.put.unwrap_or(f64::NEG_INFINITY.into()).in_lanes(simd, y);
        let closed = simd.splat(if rights.convertible { 0.0 } else { f64::NEG_INFINITY });
        let (hard, soft) = match &rights.calls[..] {
            [hard, soft @ ..] if !hard.trigger.is_finite() => (hard.cash, soft),
            soft => (f64::INFINITY.into(), soft),
        };
        let (hard, puttable) = (hard.in_lanes(simd, y), rights.put.is_some());
        let senior =
            senior.map(|senior| &senior.values[senior.mesh.index(senior.mesh.rows() - mesh.rows(), first)..]);
        let bounds =
            self.panel.lower.chunks_exact_mut(S::WIDTH).zip(self.panel.upper.chunks_exact_mut(S::WIDTH));
        for (row, (&x, (lower, upper))) in mesh.x.iter().zip(bounds).enumerate() {
            let mut equity = simd.splat(x);
            if let Some(senior) = senior {
                equity = equity - simd.load(senior, row * mesh.stride);
            }
            let parity = dilution * equity;
            let converted = parity + sweetener;
            let mut floor = converted + closed;
            if puttable {
                floor = floor.max(put.min(simd.splat(rights.model.means(x))));
            }
            let mut cash = hard;
            for level in soft {
                cash = level.cash.in_lanes(simd, y).replace(parity.less(simd.splat(level.trigger)), cash);
            }
            floor.store(lower, 0);
            cash.max(converted).max(floor).store(upper, 0);
        }
    }
}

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
        mesh.instructions.run(Fill { bounds: &self.bounds, mesh, panel });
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
        let rows = panel.lower.chunks_exact_mut(mesh.width).zip(panel.upper.chunks_exact_mut(mesh.width));
        for (row, (lower, upper)) in rows.enumerate() {
            let values = &self.bond.values[mesh.index(row, first)..];
            for (lane, ((lower, upper), &held)) in lower.iter_mut().zip(upper).zip(values).enumerate() {
                let margin = -ROUNDING - 1e-12 * held.abs();
                let free = held + margin >= *lower && held - margin <= *upper && rights.notice.is_none();
                (*lower, *upper) = (f64::NEG_INFINITY, f64::INFINITY);
                if !free {
                    let point = self.bounds.point(mesh, row, first + lane);
                    let outcome = rights.settle(point, held, margin);
                    if outcome.by != Move::Hold {
                        *lower = on_exit(point, outcome, first + lane);
                        *upper = *lower;
                    }
                }
            }
        }
        if senior.is_none() && rights.put.is_some() {
            (0..mesh.width).for_each(|lane| self.extend_past_put_boundaries(mesh, old, panel, lane));
        }
        for (lane, kinks) in self.bond.kinks[first..first + mesh.width].iter().enumerate() {
            for &Kink { cell, x, value } in kinks.all() {
                let [low, high] = [cell, cell + 1].map(|row| self.bounds.point(mesh, row, first + lane));
                // Just past the corner, where a trigger has been met and a called holder converts.
                let parity =
                    low.parity + (x - low.x) / (high.x - low.x) * (high.parity - low.parity) + 0.1 * ROUNDING;
                let point = Point { x, parity, ..low };
                let value = on_exit(point, rights.settle(point, value, -ROUNDING), first + lane);
                panel.corners.push(Corner { lane, cell, x, value, hold: Hold::Exactly });
            }
        }
    }
}

impl CompanionBounds<'_> {
    /// The cash part meets a put boundary at an angle, so it feels where the boundary lies in its
    /// cell. The last node held therefore continues the free side's slope past the boundary.
    fn extend_past_put_boundaries(&self, mesh: &Mesh, old: &[f64], panel: &mut Panel, lane: usize) {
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
            if rights.settle(point(row), self.bond.node(row, line), -ROUNDING).by != Move::Put {
                continue;
            }
            let boundary =
                free_boundary(x, row, near, |row| rights.gap(point(row), self.bond.node(row, line), false));
            let slope = (old[mesh.index(next, line)] - old[mesh.index(near, line)]) / (x[next] - x[near]);
            panel.lower[at(row)] += slope * (x[row] - boundary);
            panel.upper[at(row)] = panel.lower[at(row)];
        }
    }
}
