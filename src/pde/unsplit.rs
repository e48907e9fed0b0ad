//! Crank–Nicolson on the whole nine-point operator, by sparse LU and policy iteration.

use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::{Lu, SymbolicLu};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use sprs::{CsMat, TriMat};

use super::field::{Field, Kinks};
use super::mesh::Mesh;
use super::obstacles::{Corner, Panel};
use super::task::Task;
use crate::error::{Error, Result};

/// The most nodes that the sparse factors are allowed.
pub(crate) const MOST_UNSPLIT_NODES: usize = 250_000;
const MOST_ITERATIONS: usize = 40;

/// Which equation a node obeys.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Rule {
    Free,
    Lower,
    Upper,
    /// The corner with this index.
    Corner(usize),
}

/// Nodes are numbered `row · stride + line`; those in the padding stay as they are.
#[derive(Debug, Default)]
pub(super) struct Unsplit {
    rules: Vec<Rule>,
    /// The pattern never changes, so it is analysed once.
    symbolic: Option<SymbolicLu<usize>>,
}

/// The obstacles on the whole mesh. Each corner's `lane` is its line.
struct Bounds {
    lower: Vec<f64>,
    upper: Vec<f64>,
    corners: Vec<Corner>,
}

impl Unsplit {
    pub fn step(&mut self, task: &Task<'_>, field: &mut Field, lead: &mut [f64]) -> Result<()> {
        let (mesh, step) = (&*field.mesh, task.step);
        let nodes = mesh.index(0, 0)..mesh.index(mesh.rows(), 0);
        let old = &field.values[nodes.clone()];
        let operator = assemble(task, mesh);
        let mut right = vec![0.0; old.len()];
        for (node, weights) in operator.outer_iterator().enumerate() {
            let mut source =
                task.operator.rows[node / mesh.stride].source.at(mesh.y[node % mesh.stride] + step.shift);
            source += task.inflow.map_or(0.0, |(scale, other)| scale * other[nodes.start + node]);
            right[node] = step.inverse_step() * old[node]
                + step.explicit() * weights.dot_dense(old)
                + (1.0 + step.explicit()) * source;
        }
        task.operator.write_conditions(field, step, 0.0, &mut right);

        let bounds = Bounds::new(task, field);
        let inverse_step = |node: usize| step.inverse_step() * task.operator.rows[node / mesh.stride].mass;
        let mut new = old.to_vec();
        let mut touched = Vec::new();
        self.rules.resize(old.len(), Rule::Free);
        for iteration in 0..MOST_ITERATIONS {
            // The value that each node would take if it alone were set free.
            let free: Vec<f64> = (operator.outer_iterator().enumerate())
                .map(|(node, weights)| {
                    let residual = right[node] + weights.dot_dense(&new[..]) - inverse_step(node) * new[node];
                    new[node] + residual / (inverse_step(node) - weights.get(node).unwrap_or(&0.0))
                })
                .collect();
            let rules = bounds.choose(mesh, &free, &new, &mut touched);
            if iteration > 0 && rules == self.rules {
                break;
            }
            self.rules = rules;
            new = self.solve(mesh, &operator, &inverse_step, &right, &bounds)?;
        }

        field.kinks.iter_mut().for_each(Kinks::clear);
        for corner in touched {
            let beyond = (corner.cell + 2).min(mesh.rows() - 1) * mesh.stride + corner.lane;
            field.kinks[corner.lane]
                .push(corner.kink(corner.ends(bounds.lower[beyond], bounds.upper[beyond])));
        }
        for ((value, lead), new) in field.values[nodes.clone()].iter_mut().zip(&mut lead[nodes]).zip(new) {
            (*value, *lead) = (new, new + 0.5 * step.growth * (new - *value));
        }
        Ok(())
    }

    fn solve(
        &mut self,
        mesh: &Mesh,
        operator: &CsMat<f64>,
        inverse_step: &impl Fn(usize) -> f64,
        right: &[f64],
        bounds: &Bounds,
    ) -> Result<Vec<f64>> {
        let mut system = operator.clone();
        let mut right = right.to_vec();
        for (node, mut weights) in system.outer_iterator_mut().enumerate() {
            let (value, near, far) = match self.rules[node] {
                Rule::Free => {
                    // Scaled to a unit diagonal like the held rows, so that pivoting stays local.
                    let scale = 1.0 / (inverse_step(node) - weights.get(node).unwrap_or(&0.0));
                    weights.iter_mut().for_each(|(other, weight)| {
                        *weight = if other == node { 1.0 } else { -*weight * scale }
                    });
                    right[node] *= scale;
                    continue;
                }
                Rule::Lower => (bounds.lower[node], 0.0, 0.0),
                Rule::Upper => (bounds.upper[node], 0.0, 0.0),
                Rule::Corner(index) => {
                    let [own, near, far] = bounds.corners[index].weights(&mesh.x);
                    (own * bounds.corners[index].value, near, far)
                }
            };
            right[node] = value;
            for (other, weight) in weights.iter_mut() {
                *weight = match node.checked_sub(other) {
                    Some(0) => 1.0,
                    Some(gap) if gap == mesh.stride => -near,
                    Some(gap) if gap == 2 * mesh.stride => -far,
                    _ => 0.0,
                };
            }
        }
        let system = system.to_csc();
        let (size, starts) = (right.len(), system.proper_indptr());
        let pattern = SymbolicSparseColMatRef::new_checked(size, size, &starts, None, system.indices());
        let failed = |reason: String| Error::no_solution("sparse factorisation", reason);
        let symbolic = match &self.symbolic {
            Some(symbolic) => symbolic.clone(),
            None => {
                self.symbolic.insert(SymbolicLu::try_new(pattern).map_err(|e| failed(e.to_string()))?).clone()
            }
        };
        let factors = Lu::try_new_with_symbolic(symbolic, SparseColMatRef::new(pattern, system.data()))
            .map_err(|error| failed(error.to_string()))?;
        factors.solve_in_place(faer::MatMut::from_column_major_slice_mut(&mut right, size, 1));
        Ok(right)
    }
}

/// The whole operator. It keeps a zero two rows down, where a corner's equation reaches.
fn assemble(task: &Task<'_>, mesh: &Mesh) -> CsMat<f64> {
    let (operator, size) = (task.operator, mesh.rows() * mesh.stride);
    let mut matrix = TriMat::with_capacity((size, size), 10 * size);
    for (row, terms) in operator.rows.iter().enumerate() {
        for line in 0..mesh.stride {
            let (node, y) = (row * mesh.stride + line, mesh.y[line] + task.step.shift);
            let along = [terms.below.at(y), terms.centre.at(y), terms.above.at(y)];
            for (i, j) in (0..9).map(|k| (k / 3, k % 3)) {
                let inside = (1..=mesh.rows()).contains(&(row + i))
                    && (j == 1
                        || line % mesh.pitch < mesh.lines
                            && (1..=mesh.lines).contains(&(line % mesh.pitch + j)));
                if inside {
                    let weight = terms.mixed[i] * operator.mixed[j][line]
                        + if j == 1 { along[i] } else { 0.0 }
                        + if i == 1 { terms.mass * operator.across[j][line] } else { 0.0 };
                    matrix.add_triplet(node, (row + i - 1) * mesh.stride + line + j - 1, weight);
                }
            }
            if row >= 2 {
                matrix.add_triplet(node, node - 2 * mesh.stride, 0.0);
            }
        }
    }
    matrix.to_csr()
}

impl Bounds {
    fn new(task: &Task<'_>, field: &Field) -> Self {
        let (mesh, size) = (&*field.mesh, field.mesh.rows() * field.mesh.stride);
        let mut bounds = Self {
            lower: vec![f64::NEG_INFINITY; size],
            upper: vec![f64::INFINITY; size],
            corners: Vec::new(),
        };
        let Some(obstacles) = task.obstacles else { return bounds };
        let mut panel = Panel::new(mesh);
        for first in (0..mesh.stride).step_by(mesh.width) {
            panel.load(obstacles, mesh, &field.values, first);
            for at in 0..mesh.rows() * mesh.width {
                let node = at / mesh.width * mesh.stride + first + at % mesh.width;
                (bounds.lower[node], bounds.upper[node]) = (panel.lower[at], panel.upper[at]);
            }
            bounds
                .corners
                .extend(panel.corners.iter().map(|corner| Corner { lane: first + corner.lane, ..*corner }));
        }
        bounds
    }

    /// The rule for each node, given the value it would take if `free`. Lists the corners `touched`.
    fn choose(&self, mesh: &Mesh, free: &[f64], values: &[f64], touched: &mut Vec<Corner>) -> Vec<Rule> {
        let natural = |node: usize, value: f64| {
            let noise = 1e-11 * value.abs();
            if value + noise < self.lower[node] || self.lower[node] >= self.upper[node] {
                Rule::Lower
            } else if value - noise > self.upper[node] {
                Rule::Upper
            } else {
                Rule::Free
            }
        };
        let mut rules: Vec<Rule> =
            free.iter().enumerate().map(|(node, &value)| natural(node, value)).collect();
        touched.clear();
        for (index, corner) in self.corners.iter().enumerate() {
            let node = corner.cell * mesh.stride + corner.lane;
            let [own, near, far] = corner.weights(&mesh.x);
            let bound = own * corner.value
                + near * values[node - mesh.stride]
                + far * values[node.saturating_sub(2 * mesh.stride)];
            let (lower, upper) = corner.tighten(bound, f64::NEG_INFINITY, f64::INFINITY);
            if !(lower < free[node] && free[node] < upper) {
                rules[node] = match natural(node, bound) {
                    Rule::Free => Rule::Corner(index),
                    held => held,
                };
            }
            let above = node + mesh.stride;
            if corner.holds(bound, values[node])
                || corner.holds_above([self.lower[above], self.upper[above]], values[above])
            {
                touched.push(*corner);
            }
        }
        rules
    }
}
