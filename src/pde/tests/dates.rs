//! Putting a kinked function on the mesh.

use std::sync::Arc;

use super::{assert_small, nodes};
use crate::pde::field::Field;
use crate::pde::jump::{Jump, Sample, Sampler};
use crate::pde::mesh::Mesh;
use crate::pde::{Axis, Equation, Problem};

/// Places across a cell of width 0.1.
const KINKS: [f64; 4] = [0.505, 0.53, 0.55, 0.59];

/// The positive part of x − `kink`, or of y − `kink` if there are several lines.
struct Ramp<'a> {
    mesh: &'a Mesh,
    kink: f64,
    /// Whether its rising side is a floor in the steps to come.
    floored: bool,
}

impl Ramp<'_> {
    fn rise(&self, x: f64, line: usize) -> f64 {
        (if self.mesh.lines > 1 { self.mesh.y[line] } else { x }) - self.kink
    }
}

impl Jump for Ramp<'_> {
    type Place = f64;

    fn place(&self, x: f64, _: usize, _: usize) -> f64 {
        x
    }

    fn shares_places(&self) -> bool {
        true
    }

    fn sample(&self, &x: &f64, line: usize) -> Sample {
        (self.rise(x, line).max(0.0), f64::from(self.rise(x, line) > 0.0))
    }

    fn minds_clipping(&self) -> bool {
        self.floored
    }

    fn obstacles(&self, &x: &f64, line: usize) -> [f64; 2] {
        [if self.floored { self.rise(x, line) } else { f64::NEG_INFINITY }, f64::INFINITY]
    }

    fn bends_across(&self) -> bool {
        true
    }

    fn overshoots(&self, &x: &f64, line: usize) -> [f64; 2] {
        [-self.rise(x, line), f64::NEG_INFINITY]
    }
}

/// The ramp at eleven nodes from 0 to 1, along x or across the lines.
fn sampled(kink: f64, across: bool, floored: bool) -> [f64; 11] {
    let unit = nodes(0.0, 1.0, 11);
    let mesh = Arc::new(Mesh::new(unit.clone(), if across { unit } else { vec![0.0] }));
    let mut field = Field::new(&mesh);
    Sampler::new(&mesh).sample(&Ramp { mesh: &mesh, kink, floored }, &mut field);
    std::array::from_fn(|at| if across { field.node(5, at) } else { field.node(at, 0) })
}

/// By the trapezoid rule.
fn area(values: [f64; 11]) -> f64 {
    0.1 * (values.iter().sum::<f64>() - 0.5 * (values[0] + values[10]))
}

#[test]
fn a_kink_on_a_date_costs_the_same_wherever_it_falls_in_its_cell() {
    let errors = KINKS.map(|kink| {
        let problem =
            Problem::new(Equation::new().diffusion(|_| 0.5), Axis::uniform(-6.0, 7.0, 131).unwrap())
                .payoff(move |x, _| x - kink)
                .jump(1.0, |x, _, after| after(x).max(0.0));
        // Bachelier's formula at the money.
        problem.solve(2.0, 200).unwrap().value(kink, 0.0).unwrap() - std::f64::consts::TAU.sqrt().recip()
    });
    for error in errors {
        assert_small(error - errors[0], 2e-5);
    }
}

#[test]
fn averaging_keeps_within_an_obstacle_and_loses_nothing() {
    let kink = 0.505;
    let (free, kept) = (sampled(kink, false, false), sampled(kink, false, true));
    assert!(free[6] < 0.6 - kink - 1e-4, "the floor must bind for the test to cover it: {free:?}");
    assert_small(kept[6] - (0.6 - kink), 1e-12);
    assert_small(area(kept) - area(free), 1e-12);
}

#[test]
fn a_kink_between_two_lines_costs_the_same_wherever_it_falls() {
    for kink in KINKS {
        // What is left is the rule's error on any smooth function whose slope rises by one.
        let smooth = 0.1 * 0.1 / 12.0;
        assert_small(area(sampled(kink, true, false)) - 0.5 * (1.0 - kink).powi(2) - smooth, 1e-12);
    }
}
