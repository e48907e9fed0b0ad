//! Kinks that an obstacle holds between two nodes, and free boundaries.

use super::{assert_small, nodes};
use crate::pde::interface::corner::sharp_free_boundary;
use crate::pde::{Axis, Equation, Problem, Solution};

/// Midway between two nodes.
const PEAK: f64 = 0.025;

/// exp(−|x − peak|), hung from the tip of a steep obstacle. Both move at `speed`.
fn tent(speed: f64, steps: usize) -> Solution {
    let equation = Equation::new().diffusion(|_| 1.0).drift(|_| speed).decay(|_| 1.0);
    let away = |x: f64, time: f64| (x - PEAK - speed * time).abs();
    Problem::new(equation, Axis::uniform(-8.0, 10.0, 361).unwrap())
        .payoff(|x, _| (-away(x, 1.0)).exp())
        .lower_obstacle(|x, _, time| 1.0 - 5.0 * away(x, time))
        .lower_corner(|_, time| PEAK + speed * time)
        .solve(1.0, steps)
        .unwrap()
}

fn error_of(tent: &Solution, x: f64) -> f64 {
    tent.value(x, 0.0).unwrap() - (-(x - PEAK).abs()).exp()
}

#[test]
fn a_corner_holds_the_node_below_it() {
    assert_small(error_of(&tent(0.0, 100), -0.5), 3e-4);
}

#[test]
fn a_corner_holds_the_node_above_it() {
    assert_small(error_of(&tent(0.0, 100), 0.5), 3e-4);
}

#[test]
fn a_corner_that_moves_down_uncovers_its_upper_side() {
    assert_small(error_of(&tent(2.0, 40), 0.5), 5e-3);
}

#[test]
fn a_corner_that_moves_past_many_nodes_still_holds_the_side_ahead_of_it() {
    assert_small(error_of(&tent(2.0, 10), -0.5), 5e-3);
}

#[test]
fn lines_that_end_at_different_rows_do_not_see_each_others_kinks() {
    // exp(x + y − PEAK) until that is 1, and from there a steeper line on which the obstacles meet.
    let past = |x: f64, y: f64| x + y - PEAK;
    let equation = Equation::new().diffusion(|_| 0.5).second_diffusion(|_| 0.5).decay(|_| 1.0);
    let solution = Problem::new(equation, Axis::uniform(-6.0, 3.0, 181).unwrap())
        .second_axis(Axis::uniform(-2.0, 2.0, 31).unwrap())
        .payoff(|x, y| past(x, y).exp().min(1.0).max(1.0 + 3.0 * past(x, y)))
        .lower_obstacle(|x, y, _| 1.0 + 3.0 * past(x, y))
        .upper_obstacle(|x, y, _| 1.0 + 3.0 * past(x, y).max(0.0))
        .upper_corner(|y, _| PEAK - y)
        .solve(0.25, 50)
        .unwrap();
    assert_small(solution.value(-0.3, 0.0).unwrap() - past(-0.3, 0.0).exp(), 2e-3);
}

#[test]
fn a_free_boundary_is_placed_exactly_under_a_cubic_gap_and_not_at_all_without_curvature() {
    let x = nodes(0.0, 1.0, 11);
    for (boundary, free) in [(0.47, 4), (0.53, 4), (0.48, 6)] {
        // The nodes follow the smooth gap, less its value at the one that is active.
        let placed = |square: f64| {
            let side = if free < 5 { -1.0 } else { 1.0 };
            let smooth =
                |row: usize| (x[row] - boundary).powi(2) * (square + 2.0 * side * (x[row] - boundary));
            sharp_free_boundary(&x, 5, free, |row| smooth(row) - smooth(5))
        };
        assert_small(placed(1.0).unwrap() - boundary, 1e-12);
        assert_eq!(placed(0.0), None);
    }
}
