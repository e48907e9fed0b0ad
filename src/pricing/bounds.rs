//! The open rights as the solver's obstacles.

use super::rights::{Point, ROUNDING, Rights};
use crate::pde::field::Field;
use crate::pde::lanes::{Kernel, Simd, Vector};
use crate::pde::mesh::Mesh;
use crate::pde::obstacles::{Corner, Hold, Obstacles, Panel};

/// The corners where a put takes all that the firm has, and where a call forces conversion.
const PUTTING: usize = 0;
const FORCING: usize = 1;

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

    /// B* from the convertible's first row on, for the panel that starts at line `first`.
    #[inline(always)]
    pub fn senior_panel(&self, mesh: &Mesh, first: usize) -> Option<&[f64]> {
        self.senior.map(|senior| &senior.values[senior.mesh.index(senior.mesh.rows() - mesh.rows(), first)..])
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
                                id: if ends { FORCING } else { FORCING + 1 + index },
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
                        id: PUTTING,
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

/// The floor and the cap at every node of a panel.
pub(super) struct Fill<'a> {
    pub bounds: &'a BondBounds<'a>,
    pub mesh: &'a Mesh,
    pub panel: &'a mut Panel,
}

impl Kernel for Fill<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let (mesh, first) = (self.mesh, self.panel.first);
        let (rights, senior) =
            (self.bounds.rights.in_lanes(simd, mesh, first), self.bounds.senior_panel(mesh, first));
        let bounds =
            self.panel.lower.chunks_exact_mut(S::WIDTH).zip(self.panel.upper.chunks_exact_mut(S::WIDTH));
        for (row, (&x, (lower, upper))) in mesh.x.iter().zip(bounds).enumerate() {
            let senior = if let Some(senior) = senior {
                simd.load(senior, row * mesh.stride)
            } else {
                simd.splat(0.0)
            };
            let bounds = rights.bounds(x, senior);
            bounds.floor.store(lower, 0);
            bounds.cap.store(upper, 0);
        }
    }
}
