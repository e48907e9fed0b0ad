//! A solved problem.

use ndarray::{Array2, ArrayView2};

use super::field::{Field, Jet};
use super::interface::corner::free_boundary;
use crate::error::{Error, InputError, Result, require};

/// One of the two obstacles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The lower obstacle.
    Lower,
    /// The upper obstacle.
    Upper,
}

/// The solution at time zero. With one factor it has a single line, and y is ignored.
#[derive(Clone, Debug)]
pub struct Solution {
    field: Field,
    values: Array2<f64>,
    /// How far each node is from the lower, and from the upper, obstacle.
    gaps: Array2<[f64; 2]>,
}

impl Solution {
    pub(super) fn new(mut field: Field, bounds: impl Fn(f64, f64) -> (f64, f64)) -> Result<Self> {
        let mesh = std::sync::Arc::clone(&field.mesh);
        let mut values = Array2::zeros((mesh.rows(), mesh.lines));
        let mut gaps = Array2::default(values.dim());
        for ((row, line), value) in values.indexed_iter_mut() {
            let (x, y, node) = (mesh.x[row], mesh.y[line], &mut field.values[mesh.index(row, line)]);
            let (lower, upper) = bounds(x, y);
            *value = node.min(upper).max(lower);
            if !(node.is_finite() && value.is_finite()) {
                let reason =
                    format!("it is not a number at x = {x}, y = {y}; check that every closure is finite");
                return Err(Error::no_solution("finite solution", reason));
            }
            *node = *value;
            gaps[(row, line)] = [*value - lower, upper - *value];
        }
        Ok(Self { field, values, gaps })
    }

    /// The nodes of x.
    pub fn x(&self) -> &[f64] {
        &self.field.mesh.x
    }

    /// The nodes of y: one for each line.
    pub fn y(&self) -> &[f64] {
        &self.field.mesh.y[..self.field.mesh.lines]
    }

    /// The values at the nodes, indexed by `[x, y]`.
    pub fn values(&self) -> ArrayView2<'_, f64> {
        self.values.view()
    }

    /// The value at a point within the axes.
    pub fn value(&self, x: f64, y: f64) -> Result<f64> {
        self.read(x, y, |jet| jet.value)
    }

    /// The first derivative in x at a point within the axes.
    pub fn slope(&self, x: f64, y: f64) -> Result<f64> {
        self.read(x, y, |jet| jet.slope)
    }

    /// The second derivative in x at a point within the axes.
    pub fn curvature(&self, x: f64, y: f64) -> Result<f64> {
        self.read(x, y, |jet| jet.curvature)
    }

    /// Each x, in rising order, at which a line meets or leaves an obstacle. They lie between nodes.
    pub fn free_boundaries(&self, side: Side, line: usize) -> Result<Vec<f64>> {
        if line >= self.y().len() {
            return Err(InputError::new("line", line, format!("below {}", self.y().len())).into());
        }
        let gap = |row: usize| self.gaps[(row, line)][side as usize];
        let active = |row: usize| gap(row) <= 1e-11 * self.values[(row, line)].abs();
        let cells = (0..self.x().len() - 1).filter(|&cell| active(cell) != active(cell + 1));
        let place = |cell: usize| match self.field.kinks[line].all().iter().find(|kink| kink.cell == cell) {
            Some(kink) => kink.x,
            None if active(cell) => free_boundary(self.x(), cell, cell + 1, gap),
            None => free_boundary(self.x(), cell + 1, cell, gap),
        };
        Ok(cells.map(place).collect())
    }

    fn read(&self, x: f64, y: f64, part: impl Fn(Jet) -> f64) -> Result<f64> {
        let within = |key: &str, at: f64, nodes: &[f64]| {
            let (low, high) = (nodes[0], nodes[nodes.len() - 1]);
            require(key, at, (low..=high).contains(&at), &format!("within its axis, from {low} to {high}"))
        };
        within("x", x, self.x())?;
        let ys = self.y();
        if ys.len() == 1 {
            return Ok(part(self.field.jet(x, x, 0)));
        }
        within("y", y, ys)?;
        let above = ys.partition_point(|&node| node < y).clamp(1, ys.len() - 1);
        let nearest = above - usize::from(y - ys[above - 1] < ys[above] - y);
        let first = above.saturating_sub(2).min(ys.len() - 4);
        let points = (first..first + 4).map(|line| (ys[line], part(self.field.beside(x, nearest, line))));
        Ok(Jet::through(points, y).value)
    }
}
