//! The fast paths against the plain ones, and each repair for kinks against an exact answer.

mod corners;
mod dates;
mod instructions;
mod panels;
mod stack;
mod steps;

use std::sync::Arc;

use super::field::Field;
use super::interface::obstacles::{Obstacles, Panel};
use super::mesh::Mesh;
use super::operator::End;
use super::solver::Solver;
use super::time::Span;
use super::{Axis, Equation, Scheme};

fn nodes(low: f64, high: f64, count: usize) -> Vec<f64> {
    Axis::uniform(low, high, count).unwrap().nodes
}

/// Steps across a span, from `payoff(x, line)` as it is at the nodes.
fn march(
    mesh: Mesh,
    equation: &Equation<'_>,
    payoff: impl Fn(f64, usize) -> f64,
    span: Span,
    obstacles: Option<&dyn Obstacles>,
) -> Field {
    let mesh = Arc::new(mesh);
    let mut solver =
        Solver::new(&mesh, Scheme::Adi, equation.correlation(&mesh.x, &mesh.y).unwrap()).unwrap();
    solver.set_equation(equation, [End::Open; 2]);
    for (row, line) in (0..mesh.rows()).flat_map(|row| (0..mesh.stride).map(move |line| (row, line))) {
        solver.field.values[mesh.index(row, line)] = payoff(mesh.x[row], line);
    }
    for taken in 0..span.steps() {
        solver.step(&span.step(taken), obstacles, None).unwrap();
    }
    solver.field
}

/// A lower obstacle that is a function of x, and no upper one.
struct Floor(fn(f64) -> f64);

impl Obstacles for Floor {
    fn fill(&self, mesh: &Mesh, _: &[f64], panel: &mut Panel) {
        for (lanes, &x) in panel.lower.chunks_mut(mesh.width).zip(&mesh.x) {
            lanes.fill(self.0(x));
        }
        panel.upper.fill(f64::INFINITY);
    }
}

/// The greatest difference at any node.
fn distance(first: &Field, second: &Field) -> f64 {
    let gaps = first.values.iter().zip(second.values.iter()).map(|(a, b)| (a - b).abs());
    gaps.max_by(f64::total_cmp).unwrap()
}

#[track_caller]
fn assert_small(error: f64, allowed: f64) {
    assert!(error.abs() < allowed, "out by {error:e}");
}
