//! The chance of each node, and what happens to it at one instant.

use std::ops::Range;
use std::sync::Arc;

use super::Stop;
use crate::pde::field::Field;
use crate::pde::jump::step_weights;
use crate::pde::mesh::{Blend, Mesh, Probe};

/// The chance of being at each node, and not yet stopped. As with the weights of a cubic, some may be negative.
#[derive(Clone, Debug)]
pub(crate) struct Density(pub Field);

impl Density {
    /// With nothing in it.
    pub fn new(mesh: &Arc<Mesh>) -> Self {
        Self(Field::new(mesh))
    }

    /// Adds a `chance` of being at `x` on a line. What the `stops` there take at once goes to `ended`, by label.
    ///
    /// It is shared among the nearest points as a cubic would read them. Since the chance of any ending bends at the edge
    /// of a stop, those are the free nodes and the edges.
    pub fn start(&mut self, x: f64, line: usize, chance: f64, stops: &[Stop], ended: &mut [f64]) {
        let (Field { mesh, values, .. }, own) =
            (&mut self.0, || stops.iter().filter(|stop| stop.line == line));
        if let Some(stop) = own().find(|stop| (stop.edges[0]..=stop.edges[1]).contains(&x)) {
            return ended[stop.label] += chance;
        }
        let below = own().rfind(|stop| stop.edges[1] < x).map(|stop| (stop.edges[1], Err(stop.label)));
        let above = own().find(|stop| x < stop.edges[0]).map(|stop| (stop.edges[0], Err(stop.label)));
        // A node may be too near an edge to divide by.
        let margin = 0.25 * (mesh.x[mesh.cell(x, 0) + 1] - mesh.x[mesh.cell(x, 0)]);
        let is_free = |node: f64| {
            below.is_none_or(|edge| edge.0 + margin < node) && above.is_none_or(|edge| node + margin < edge.0)
        };
        let nodes =
            mesh.x.iter().enumerate().map(|(row, &node)| (node, Ok(row))).filter(|node| is_free(node.0));
        let (points, places): (Vec<f64>, Vec<_>) = below.into_iter().chain(nodes).chain(above).unzip();
        for (point, weight) in Blend::cubic(&points, x).parts() {
            match places[point] {
                Ok(row) => values[mesh.index(row, line)] += chance * weight,
                Err(label) => ended[label] += chance * weight,
            }
        }
    }

    /// Empties the nodes within some `stops` into `ended`.
    pub fn clear(&mut self, stops: &[Stop], ended: &mut [f64]) {
        let Field { mesh, values, .. } = &mut self.0;
        for stop in stops {
            let nodes = values[mesh.index(stop.rows.start, stop.line)..].iter_mut().step_by(mesh.stride);
            ended[stop.label] += nodes.take(stop.rows.len()).map(std::mem::take).sum::<f64>();
        }
    }

    /// Ends what lies within some `stops` at one instant. A node beside an edge loses a share, so that the error does
    /// not depend on where in its cell that edge falls.
    pub fn absorb(&mut self, stops: &[Stop], ended: &mut [f64]) {
        let Field { mesh, values, .. } = &self.0;
        // What each such node loses, beyond all or nothing.
        let mut shares = Vec::new();
        for stop in stops {
            let sides = [(stop.rows.start, stop.edges[0], 1.0), (stop.rows.end, stop.edges[1], -1.0)];
            for (above, edge, sign) in
                sides.into_iter().filter(|side| side.0 >= 3 && side.0 + 2 < mesh.rows())
            {
                for (row, weight) in (above - 2..).zip(step_weights(&mesh.x[above - 3..above + 3], edge)) {
                    let at = mesh.index(row, stop.line);
                    shares.push((at, stop.label, sign * (weight - f64::from(row >= above)) * values[at]));
                }
            }
        }
        self.clear(stops, ended);
        for (at, label, share) in shares {
            self.0.values[at] -= share;
            ended[label] += share;
        }
    }

    /// Adds `weight` times some `chances`, one for each of the `lines`, at the x of a `probe`.
    pub fn add(&mut self, probe: &Probe, lines: Range<usize>, weight: f64, chances: &[f64]) {
        let Field { mesh, values, .. } = &mut self.0;
        for (row, share) in (probe.first..).zip(probe.weights).filter(|part| part.1 != 0.0) {
            let nodes = &mut values[mesh.index(row, lines.start)..][..lines.len()];
            nodes.iter_mut().zip(chances).for_each(|(node, chance)| *node += weight * share * chance);
        }
    }

    /// Adds some `shares` of the rows of an `other` density on this mesh, each at the x that it moves `to`.
    pub fn receive(
        &mut self,
        Self(other): &Self,
        to: impl Fn(f64) -> f64,
        shares: impl Iterator<Item = f64>,
    ) {
        let mesh = &*other.mesh;
        for ((row, &x), share) in mesh.x.iter().enumerate().zip(shares) {
            self.add(&mesh.probe(to(x), row), 0..mesh.stride, share, &other.values[mesh.index(row, 0)..]);
        }
    }

    /// The sum over the lines, at each row.
    pub fn by_row(&self) -> Vec<f64> {
        let Field { mesh, values, .. } = &self.0;
        values[mesh.index(0, 0)..].chunks(mesh.stride).take(mesh.rows()).map(|row| row.iter().sum()).collect()
    }

    /// The mean of some `values` on the same mesh, with nothing for what has ended.
    pub fn mean(&self, values: &[f64]) -> f64 {
        self.0.values.iter().zip(values).map(|(chance, value)| chance * value).sum()
    }
}
