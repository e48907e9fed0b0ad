//! Fokker and Planck's equation: carries the chance of each node forward in time, until the process is stopped.
//!
//! A [`Density`] is a chain on the mesh's nodes, whose rates are the weights of the backward equation's differences. What
//! leaves one node reaches another or is counted as it ends, so the chances sum to one on any grid.

mod density;
mod step;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use density::Density;
pub(crate) use step::Stepper;

use super::equation::{Affine, Equation};
use super::mesh::Mesh;
use super::operator::{End, Operator};

/// A rate a year at which all that reaches a node ends there at once.
const AT_ONCE: f64 = 1e30;

/// The rates, a year, at which the chain moves and ends.
#[derive(Debug)]
pub(crate) struct Generator {
    operator: Operator,
    /// At each row, the part of the equation's decay that does not depend on y. It is the intensity of the events that
    /// end the process, and is as good as infinite on a barrier.
    pub intensities: Vec<f64>,
}

impl Generator {
    /// For an equation whose decay is an intensity plus y, on the `mesh` of one path state. If it `discounts`, a
    /// density holds state prices in place of chances. The `low` end is a barrier if it is fixed.
    pub fn new(mesh: &Mesh, equation: &Equation<'_>, low: End, discounts: bool) -> Self {
        let mut operator = Operator::new(mesh, equation, [low, End::Open]);
        let mut intensities = Vec::with_capacity(mesh.rows());
        for (index, (row, &x)) in operator.rows.iter_mut().zip(&mesh.x).enumerate() {
            let Affine { constant, slope } = (equation.decay)(x);
            let intensity = if index == 0 && low == End::Fixed { AT_ONCE } else { constant };
            // Next to nothing reaches an open end, and that may as well stay.
            if index == 0 || index + 1 == mesh.rows() {
                (row.below, row.above) = Default::default();
            }
            let decay = Affine::new(intensity, if discounts { slope } else { 0.0 });
            row.centre = decay.plus(1.0, row.below).plus(1.0, row.above).times(-1.0);
            intensities.push(intensity);
        }
        Self { operator, intensities }
    }
}

/// A range of x on one line in which the process is stopped.
#[derive(Clone, Debug)]
pub(crate) struct Stop {
    pub line: usize,
    /// The index under which what ends here is counted.
    pub label: usize,
    /// Its ends, which are infinite where it reaches those of the mesh.
    pub edges: [f64; 2],
    /// The nodes between them. There may be none.
    pub rows: Range<usize>,
}

impl Stop {
    /// The `near` rows are about those between the `edges`.
    pub fn new(mesh: &Mesh, line: usize, label: usize, edges: [f64; 2], near: Range<usize>) -> Self {
        let first_above = |x: f64, near: usize| {
            let cell = mesh.cell(x, near.saturating_sub(1));
            cell + usize::from(mesh.x[cell] <= x) + usize::from(mesh.x[cell + 1] <= x)
        };
        let rows = first_above(edges[0].next_down(), near.start)..first_above(edges[1], near.end);
        Self { line, label, edges, rows }
    }

    /// The free node on each side, the stopped one beside it, and the edge between them.
    fn sides(&self, mesh: &Mesh) -> impl Iterator<Item = (usize, usize, f64)> {
        let Range { start, end } = self.rows;
        let below = (0 < start && start < end).then(|| (start - 1, start, self.edges[0]));
        let above = (start < end && end < mesh.rows()).then(|| (end, end - 1, self.edges[1]));
        below.into_iter().chain(above)
    }
}
