//! Crank–Nicolson on the whole nine-point operator, by sparse LU and policy iteration.

mod factors;

use factors::{ACCURACY, Factors, product};
use sprs::CsMat;

use super::field::{Field, Kinks};
use super::interface::corner::Corner;
use super::interface::obstacles::{Panel, Stencil};
use super::mesh::Mesh;
use super::task::Task;
use crate::error::Result;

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
    /// The Shortley–Weller stencil with this index.
    Stencil(usize),
}

/// Nodes are numbered `row · stride + line`; those in the padding stay as they are.
#[derive(Debug, Default)]
pub(super) struct Unsplit {
    factors: Factors,
}

/// The obstacles on the whole mesh. The `lane` of each corner and stencil is its line.
struct Bounds {
    lower: Vec<f64>,
    upper: Vec<f64>,
    corners: Vec<Corner>,
    stencils: Vec<Stencil>,
}

impl Unsplit {
    pub fn step(&mut self, task: &Task<'_>, field: &mut Field, predictor: &mut [f64]) -> Result<()> {
        let (mesh, step) = (&*field.mesh, task.step);
        let nodes = mesh.index(0, 0)..mesh.index(mesh.rows(), 0);
        let old = &field.values[nodes.clone()];
        // The step's matrix is `inverse_step − operator`, with each row over its diagonal, like the active rows.
        let (mut system, mut right) = (assemble(task, mesh), vec![0.0; old.len()]);
        for (node, (right, moves)) in right.iter_mut().zip(product(&system, old)).enumerate() {
            let mut source =
                task.operator.source(node / mesh.stride).at(mesh.y[node % mesh.stride] + step.shift);
            source += task.inflow.map_or(0.0, |(scale, other)| scale * other[nodes.start + node]);
            *right =
                step.inverse_step() * old[node] + step.explicit() * moves + (1.0 + step.explicit()) * source;
        }
        task.operator.write_conditions(field, step, 0.0, &mut right);
        for (node, mut weights) in system.outer_iterator_mut().enumerate() {
            let own = step.inverse_step() * task.operator.rows[node / mesh.stride].mass;
            let scale = 1.0 / (own - weights.get(node).unwrap_or(&0.0));
            weights
                .iter_mut()
                .for_each(|(other, weight)| *weight = if other == node { 1.0 } else { -*weight * scale });
            right[node] *= scale;
        }

        let bounds = Bounds::new(task, field);
        let mut new: Vec<f64> =
            old.iter().zip(&predictor[nodes.clone()]).map(|(old, predictor)| 2.0 * predictor - old).collect();
        let (mut rules, mut touched) = (Vec::new(), Vec::new());
        for _ in 0..MOST_ITERATIONS {
            // The value that each node would take if it alone were set free.
            let mut free = product(&system, &new);
            free.iter_mut()
                .zip(right.iter().zip(&new))
                .for_each(|(free, (right, new))| *free = new + right - *free);
            let chosen = bounds.choose(mesh, &free, &new, &mut touched);
            if std::mem::replace(&mut rules, chosen) == rules {
                break;
            }
            let (active, right) = bounds.hold(mesh, &rules, &system, &right);
            self.factors.solve(&active, step.inverse_step(), &right, &mut new)?;
            for node in (0..new.len()).filter(|&node| matches!(rules[node], Rule::Lower | Rule::Upper)) {
                new[node] = right[node];
            }
        }

        field.kinks.iter_mut().for_each(Kinks::clear);
        for corner in touched {
            let beyond = (corner.cell + 2).min(mesh.rows() - 1) * mesh.stride + corner.lane;
            field.kinks[corner.lane]
                .push(corner.kink(corner.ends(bounds.lower[beyond], bounds.upper[beyond])));
        }
        for ((value, predictor), new) in
            field.values[nodes.clone()].iter_mut().zip(&mut predictor[nodes]).zip(new)
        {
            (*value, *predictor) = (new, new + 0.5 * step.growth * (new - *value));
        }
        Ok(())
    }
}

/// The whole operator. It keeps a zero two rows down, where a corner's equation reaches.
fn assemble(task: &Task<'_>, mesh: &Mesh) -> CsMat<f64> {
    let (operator, size) = (task.operator, mesh.rows() * mesh.stride);
    let (mut starts, mut columns, mut weights) =
        (vec![0], Vec::with_capacity(10 * size), Vec::with_capacity(10 * size));
    for (row, terms) in operator.rows.iter().enumerate() {
        for line in 0..mesh.stride {
            let (y, own) = (mesh.y[line] + task.step.shift, line % mesh.pitch);
            let along = [terms.below.at(y), terms.centre.at(y), terms.above.at(y)];
            if row >= 2 {
                columns.push((row - 2) * mesh.stride + line);
                weights.push(0.0);
            }
            for i in (0..3).filter(|i| (1..=mesh.rows()).contains(&(row + i))) {
                for j in
                    (0..3).filter(|&j| j == 1 || own < mesh.lines && (1..=mesh.lines).contains(&(own + j)))
                {
                    columns.push((row + i - 1) * mesh.stride + line + j - 1);
                    weights.push(
                        terms.mixed[i] * operator.mixed[j][line]
                            + if j == 1 { along[i] } else { 0.0 }
                            + if i == 1 { terms.mass * operator.across[j][line] } else { 0.0 },
                    );
                }
            }
            starts.push(columns.len());
        }
    }
    CsMat::new((size, size), starts, columns, weights)
}

impl Bounds {
    fn new(task: &Task<'_>, field: &Field) -> Self {
        let (mesh, size) = (&*field.mesh, field.mesh.rows() * field.mesh.stride);
        let mut bounds = Self {
            lower: vec![f64::NEG_INFINITY; size],
            upper: vec![f64::INFINITY; size],
            corners: Vec::new(),
            stencils: Vec::new(),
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
            bounds.stencils.extend(
                panel.stencils.iter().map(|stencil| Stencil { lane: first + stencil.lane, ..*stencil }),
            );
        }
        bounds
    }

    /// The step's `system` and its `right` side, with each node's rule in place of its equation unless it is free.
    fn hold(
        &self,
        mesh: &Mesh,
        rules: &[Rule],
        system: &CsMat<f64>,
        right: &[f64],
    ) -> (CsMat<f64>, Vec<f64>) {
        let (mut system, mut right) = (system.clone(), right.to_vec());
        for (node, mut weights) in system.outer_iterator_mut().enumerate() {
            // A constant, and the shares of the nodes two rows down, one down and one up.
            let shares;
            (right[node], shares) = match rules[node] {
                Rule::Free => continue,
                Rule::Lower => (self.lower[node], [0.0; 3]),
                Rule::Upper => (self.upper[node], [0.0; 3]),
                Rule::Corner(index) => {
                    let [own, near, far] = self.corners[index].weights(&mesh.x);
                    (own * self.corners[index].value, [far, near, 0.0])
                }
                Rule::Stencil(index) => {
                    (self.stencils[index].constant, [0.0, 0.0, self.stencils[index].share])
                }
            };
            for (other, weight) in weights.iter_mut() {
                let place =
                    [0, 1, 3].iter().position(|rows| other + 2 * mesh.stride == node + rows * mesh.stride);
                *weight = place.map_or(f64::from(other == node), |place| -shares[place]);
            }
        }
        (system, right)
    }

    /// The rule for each node, given the value it would take if `free`. Lists the corners `touched`.
    fn choose(&self, mesh: &Mesh, free: &[f64], values: &[f64], touched: &mut Vec<Corner>) -> Vec<Rule> {
        let natural = |node: usize, value: f64| {
            let noise = 10.0 * ACCURACY * value.abs();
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
        for (index, stencil) in self.stencils.iter().enumerate() {
            let node = stencil.row * mesh.stride + stencil.lane;
            rules[node] = match natural(node, stencil.constant + stencil.share * values[node + mesh.stride]) {
                Rule::Free => Rule::Stencil(index),
                active => active,
            };
        }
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
                    active => active,
                };
            }
            let above = node + mesh.stride;
            if matches!(rules[node], Rule::Corner(_))
                || corner.holds(bound, values[node])
                || corner.holds_above([self.lower[above], self.upper[above]], values[above])
            {
                touched.push(*corner);
            }
        }
        rules
    }
}
