//! The step that factors once for all path states, against the general one.

use super::{Floor, assert_small, distance, march, nodes};
use crate::pde::interface::obstacles::{FloorRow, Floored, Obstacles, Panel};
use crate::pde::mesh::Mesh;
use crate::pde::time::{Pace, Span};
use crate::pde::{Affine, Equation};

/// A floor that only the shared step can use.
struct Shared(fn(f64) -> f64);

impl Obstacles for Shared {
    fn fill(&self, _: &Mesh, _: &[f64], _: &mut Panel) {
        panic!("the general step was taken");
    }

    fn on_one_floor(&self, mesh: &Mesh, rows: &mut [FloorRow]) -> Option<Floored<'_>> {
        rows.iter_mut().zip(&mesh.x).for_each(|(row, &x)| row.floor = self.0(x));
        Some(Floored::Own)
    }
}

#[test]
fn the_shared_step_agrees_with_the_general_one() {
    let equation =
        Equation::new().diffusion(|x| 0.08 * x * x).drift(|x| -0.06 * x).decay(|_| 0.05).source(|_| 0.02);
    let span = Span { start: 0.0, end: 2.0, count: 20, pace: Pace::AfterJump, lands: true };
    // Less than a block of path states, and more.
    for path_states in [3, 43] {
        let mesh = Mesh::new(nodes(0.0, 4.0, 61), vec![0.0]).with_path_states(path_states);
        let solve = |obstacles: Option<&dyn Obstacles>| {
            march(
                mesh.clone(),
                &equation,
                |x, path_state| x.max(1.0 + 0.01 * path_state as f64),
                span,
                obstacles,
            )
        };
        let (free, floored) = (solve(None), solve(Some(&Shared(|x| x))));
        assert!(distance(&free, &floored) > 0.1, "the floor must bind for the test to cover it");
        assert_small(distance(&floored, &solve(Some(&Floor(|x| x)))), 1e-11);
        assert_small(distance(&free, &solve(Some(&Floor(|_| f64::NEG_INFINITY)))), 1e-11);
    }
}

/// The terms in y are explicit in the shared step, which is of first order. Halving the steps must halve the gap.
#[test]
fn on_several_lines_the_shared_step_tends_to_the_general_one() {
    let equation = Equation::new()
        .diffusion(|x| 0.08 * x * x)
        .drift(|x| Affine::new(-0.06 * x, x))
        .decay(|_| Affine::new(0.05, 1.0))
        .second_diffusion(|_| 2e-4)
        .second_drift(|y| -0.3 * y)
        .mixed(|x| 0.1 * x, |_| 0.02);
    // More than a panel of lines, and more than a block of path states.
    let mesh = Mesh::new(nodes(0.0, 4.0, 41), nodes(-0.1, 0.1, 11)).with_path_states(5);
    let gap = |count: usize| {
        let span = Span { start: 0.0, end: 1.0, count, pace: Pace::AfterJump, lands: false };
        let payoff = |x: f64, line: usize| x.max(1.0 + 0.1 * (line / 16) as f64);
        let solve = |obstacles: &dyn Obstacles| march(mesh.clone(), &equation, payoff, span, Some(obstacles));
        distance(&solve(&Shared(|x| x - 9.0)), &solve(&Floor(|x| x - 9.0)))
    };
    let [coarse, fine] = [100, 200].map(gap);
    assert!(coarse < 1e-3 && (0.4..0.6).contains(&(fine / coarse)), "{coarse} and {fine}");
}
