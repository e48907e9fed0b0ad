//! Lower and upper obstacles, and the panel of them that one sweep sees.

use super::corner::{Corner, Hold};
use crate::pde::field::{Field, Jet};
use crate::pde::lanes::Aligned;
use crate::pde::mesh::Mesh;

/// Gives the obstacles at the end of a step.
pub(crate) trait Obstacles: Sync {
    /// Lists the corners on the panel that starts at line `first`, but for any [free](Corner::FREE) ones.
    fn corners(&self, _mesh: &Mesh, _first: usize, _corners: &mut Vec<Corner>) {}

    /// Sets `panel.lower` and `panel.upper`, with `lower ≤ upper`, and adds any free corners to those.
    /// `old` holds the values at the step's start.
    fn fill(&self, mesh: &Mesh, old: &[f64], panel: &mut Panel);

    /// The number of lines after which they are the same again.
    fn period(&self, mesh: &Mesh) -> usize {
        mesh.stride
    }

    /// If the obstacles turn only on a floor without corners, which is the same on every line and is touched from
    /// some row up: fills `rows`, and says how to read them.
    fn on_one_floor(&self, _mesh: &Mesh, _rows: &mut [FloorRow]) -> Option<Floored<'_>> {
        None
    }
}

/// One row of a floor that all path states share.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FloorRow {
    pub floor: f64,
    /// What a dependent claim is worth there.
    pub exit: f64,
}

/// Whose floor that is.
#[derive(Clone, Copy)]
pub(crate) enum Floored<'a> {
    Own,
    /// The floor of another unknown, already stepped. This one is active wherever the other is not above it.
    Following(&'a Field),
}

/// The obstacles on the neighbouring lines that one sweep solves.
#[derive(Debug)]
pub(crate) struct Panel {
    /// The line in lane zero.
    pub first: usize,
    /// Indexed by `row · width + lane`.
    pub lower: Aligned,
    pub upper: Aligned,
    pub corners: Vec<Corner>,
    /// By rising row.
    pub stencils: Vec<Stencil>,
    /// Whether it holds the obstacles of the present step, changed only beside the corners.
    is_current: bool,
    /// Each corner as it was filled, with the `(lower, upper)` of the nodes below and above it.
    filled: Vec<(Corner, [(f64, f64); 2])>,
}

/// The node above a corner that the solution passes through. It is `constant + share · (the next node up)`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stencil {
    pub row: usize,
    pub lane: usize,
    pub constant: f64,
    pub share: f64,
}

impl Panel {
    pub fn new(mesh: &Mesh) -> Self {
        let nodes = || Aligned::new(mesh.rows() * mesh.width);
        let (corners, stencils) = (Vec::with_capacity(4 * mesh.width), Vec::with_capacity(4 * mesh.width));
        let filled = Vec::with_capacity(4 * mesh.width);
        Self { first: 0, lower: nodes(), upper: nodes(), corners, stencils, is_current: false, filled }
    }

    /// Makes the next load start afresh: for a new step, or once the obstacles have been changed.
    pub fn forget(&mut self) {
        self.is_current = false;
    }

    /// Takes on the obstacles of the panel that starts at line `first`. Those that it holds may be the same.
    pub fn fill(&mut self, obstacles: &dyn Obstacles, mesh: &Mesh, old: &[f64], first: usize) {
        let apart = std::mem::replace(&mut self.first, first).abs_diff(first);
        let beside =
            |corner: &Corner| [corner.cell, corner.cell + 1].map(|row| row * mesh.width + corner.lane);
        self.corners.clear();
        if self.is_current && (apart == 0 || apart.is_multiple_of(obstacles.period(mesh))) {
            for (corner, [below, above]) in &self.filled {
                let [low, high] = beside(corner);
                (self.lower[low], self.upper[low]) = *below;
                (self.lower[high], self.upper[high]) = *above;
                self.corners.push(*corner);
            }
            return;
        }
        obstacles.corners(mesh, first, &mut self.corners);
        obstacles.fill(mesh, old, self);
        self.corners.retain(|corner| corner.cell >= 1 && corner.cell + 1 < mesh.rows());
        // A single line is filled only once a step.
        if mesh.width == 1 {
            return;
        }
        let bounds = |at: usize| (self.lower[at], self.upper[at]);
        self.filled.clear();
        self.filled.extend(self.corners.iter().map(|corner| (*corner, beside(corner).map(bounds))));
        self.is_current = true;
    }

    /// [Fills](Self::fill) it, and gives the node above each corner a bound or a Shortley–Weller stencil.
    pub fn load(&mut self, obstacles: &dyn Obstacles, mesh: &Mesh, old: &[f64], first: usize) {
        self.fill(obstacles, mesh, old, first);
        self.stencils.clear();
        for (index, corner) in self.corners.iter().enumerate() {
            let (x, row, line) = (&mesh.x, corner.cell + 1, first + corner.lane);
            let at = row * mesh.width + corner.lane;
            let next = self.corners.get(index + 1).filter(|next| next.lane == corner.lane);
            let has_neighbour = next.is_some_and(|next| (corner.cell..row + 5).contains(&next.cell));
            if self.lower[at] >= self.upper[at] || row + 5 >= mesh.rows() || has_neighbour {
                continue;
            }
            // Elimination runs upwards, so this side's shape comes from the step before. Every other node
            // is skipped, or Crank–Nicolson's ringing would feed back through the bound.
            let shape = Jet::through(
                (row + 1..=row + 5).step_by(2).map(|row| (x[row], old[mesh.index(row, line)])),
                corner.x,
            );
            let (reach, start) = (x[row] - corner.x, corner.value + corner.leap);
            if corner.hold == Hold::Exactly {
                // Only the curvature lags. A slope that did would overshoot wherever the solution is changing fast.
                let (share, sag) = (reach / (x[row + 1] - corner.x), 0.5 * reach * (x[row + 1] - x[row]));
                let constant = (1.0 - share) * start - sag * shape.curvature;
                self.stencils.push(Stencil { row, lane: corner.lane, constant, share });
            } else {
                let bound = start + reach * (shape.slope + 0.5 * reach * shape.curvature);
                (self.lower[at], self.upper[at]) = corner.tighten(bound, self.lower[at], self.upper[at]);
            }
        }
        self.stencils.sort_unstable_by_key(|stencil| stencil.row);
    }
}
