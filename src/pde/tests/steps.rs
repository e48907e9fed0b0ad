//! Steps that are long beside the mesh, where Crank–Nicolson rings.

use std::f64::consts::PI;

use super::{Floor, assert_small, distance, march, nodes};
use crate::pde::Equation;
use crate::pde::mesh::Mesh;
use crate::pde::time::{Pace, Span};

/// What ten steps leave of the mesh's shortest wave, which diffusion would kill at once.
fn ringing(pace: Pace) -> f64 {
    let (mesh, heat) = (Mesh::new(nodes(-6.0, 6.0, 1201), vec![0.0]), Equation::new().diffusion(|_| 0.5));
    let span = Span { start: 0.0, end: 1.0, count: 10, pace, lands: false };
    march(mesh, &heat, |x, _| (100.0 * PI * x).cos(), span, None).node(600, 0)
}

#[test]
fn a_is_implicit_start_kills_the_shortest_waves() {
    assert!(ringing(Pace::Even).abs() > 0.9, "the steps must be long for the test to cover it");
    assert_small(ringing(Pace::AfterKink), 0.02);
    assert_small(ringing(Pace::AfterJump), 1e-5);
}

#[test]
fn an_obstacle_that_only_the_explicit_swing_would_reach_changes_nothing() {
    let mesh = Mesh::new(nodes(0.0, 1.0, 9), nodes(0.0, 1.0, 33));
    let equation = Equation::new().diffusion(|_| 0.01).second_diffusion(|_| 1.0);
    let span = Span { start: 0.0, end: 1.0, count: 10, pace: Pace::Even, lands: false };
    let ripple = |_, line: usize| 1.0 + 0.05 * (8.0 * PI * mesh.y[line]).sin();
    let free = march(mesh.clone(), &equation, ripple, span, None);
    let floored = march(mesh.clone(), &equation, ripple, span, Some(&Floor(|_| 0.5)));
    assert_small(distance(&free, &floored), 1e-10);
}
