//! The controller on made-up errors. The true value is always zero.

use super::{Axis, Family, Levels, Outcome, Sample, Shortfall, Target, fineness, refine};

/// A leading axis of 20 levels, and `others` of second order that have 6. Each level of those doubles the cost.
struct MadeUp {
    others: usize,
}

impl Family for MadeUp {
    type Grid = Levels;

    fn leading(&self) -> [usize; 2] {
        [0, 1]
    }

    fn axis(&self, axis: usize) -> Option<Axis> {
        (axis <= self.others).then_some(Axis {
            ratio: 0.25,
            slowest: 0.5,
            is_smooth: true,
            regular_from: 0,
            least: 1,
            coupling: 1.0,
        })
    }

    fn is_exact(&self, _: usize, _: usize) -> bool {
        false
    }

    fn grid(&self, levels: Levels, _: Levels) -> Option<(Levels, f64)> {
        let cost = fineness(levels[0]).pow(2) << levels[1..].iter().sum::<usize>();
        (levels[0] < 20 && levels[1..].iter().all(|&level| level < 6)).then_some((levels, cost as f64))
    }
}

/// `error` takes the spacing on each axis, and the index of a point.
fn run(others: usize, tolerance: f64, mut error: impl FnMut([f64; 3], usize) -> f64) -> Outcome<Levels> {
    let mut solved = Vec::new();
    let target = Target { allowed: &|_| tolerance, truncation: &|_| 1e-12 };
    let outcome = refine(&MadeUp { others }, target, &mut |levels| {
        assert!(!solved.contains(&levels), "{levels:?} twice");
        solved.push(levels);
        let spacings =
            [1.0 / fineness(levels[0]) as f64, 0.5f64.powi(levels[1] as i32), 0.5f64.powi(levels[2] as i32)];
        Ok(Sample { values: (0..3).map(|point| error(spacings, point)).collect(), ..Sample::default() })
    });
    let outcome = outcome.unwrap();
    assert!((outcome.parts().map(|part| part.1).sum::<f64>() - 1.0).abs() < 1e-12);
    outcome
}

#[track_caller]
fn assert_true(outcome: &Outcome<Levels>, tolerance: f64) {
    assert!(outcome.shortfall.is_none() && outcome.value.abs() <= outcome.error, "{outcome:?}");
    assert!(outcome.error <= tolerance, "{outcome:?}");
}

#[test]
fn an_error_of_second_order_is_extrapolated_away_on_three_levels() {
    let outcome = run(0, 0.01, |[h, ..], _| 0.3 * h * h);
    assert_true(&outcome, 0.01);
    assert!(outcome.value.abs() < 1e-12 && outcome.reached[0] == 2, "{outcome:?}");
}

#[test]
fn errors_of_lower_order_are_bounded() {
    for (order, tolerance) in [(1.0, 0.01), (1.0, 0.001), (1.5, 0.001)] {
        let outcome = run(0, tolerance, |[h, ..], _| 0.1 * h.powf(order));
        assert!(outcome.shortfall.is_none() && outcome.value.abs() <= outcome.error, "{order}: {outcome:?}");
        assert_true(&run(1, tolerance, |[_, k, _], _| 0.01 * k.powf(order)), tolerance);
    }
}

#[test]
fn noise_that_falls_is_bounded_and_noise_that_stays_is_reported() {
    let (mut random, mut within) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..200 {
        let outcome = run(0, 0.01, |[h, ..], _| h * h * (0.2 + 0.1 * random.f64()));
        within += usize::from(outcome.shortfall.is_none() && outcome.value.abs() <= outcome.error);
    }
    assert!(within >= 196, "{within}");
    let outcome = run(0, 0.001, |_, _| random.f64() - 0.5);
    assert!(
        outcome.shortfall == Some(Shortfall::Noise) && outcome.error > outcome.value.abs(),
        "{outcome:?}"
    );
}

#[test]
fn levels_that_agree_by_chance_at_one_point_do_not_stop_it() {
    // At the first point the two lowest levels are both 0.1 out.
    let outcome = run(0, 0.01, |[h, ..], point| h * h * (0.5 - 0.4 * h * h + 0.1 * point as f64));
    assert_true(&outcome, 0.01);
}

#[test]
fn the_axis_that_holds_the_error_is_raised_furthest() {
    let outcome = run(2, 0.001, |[h, k, l], _| 1e-4 * (h * h + l * l) + 0.1 * k * k);
    assert_true(&outcome, 0.001);
    assert!(outcome.reached[1] >= 4 && outcome.reached[2] <= 2, "{outcome:?}");
}

#[test]
fn what_two_axes_add_together_is_solved_for() {
    let outcome = run(2, 0.001, |[h, k, l], _| 0.1 * (k * k * (1.0 + h * h) + l * l + 0.1 * (k * l).powi(2)));
    assert_true(&outcome, 0.001);
    assert!(outcome.parts().any(|(levels, _)| levels[1] > 0 && levels[2] > 0));
}

#[test]
fn noise_that_only_the_lowest_level_of_an_axis_has_is_left_behind() {
    let mut random = fastrand::Rng::with_seed(2);
    let outcome =
        run(1, 0.001, |[h, k, _], _| 0.1 * h * h + if k == 1.0 { 0.01 * random.f64() } else { 0.0 });
    assert_true(&outcome, 0.001);
    assert!(outcome.parts().all(|(levels, _)| levels[1] > 0), "{outcome:?}");
}

#[test]
fn a_shortfall_names_its_axis_and_still_bounds_the_error() {
    let outcome = run(2, 0.001, |[h, _, l], _| 0.3 * h * h + l);
    assert_eq!(outcome.shortfall, Some(Shortfall::OutOfLevels(2)));
    assert!(outcome.value.abs() <= outcome.error && outcome.error < 0.2, "{outcome:?}");
}

#[test]
fn a_large_correction_of_second_order_is_extrapolated() {
    let outcome = run(1, 0.001, |[h, k, _], _| k.powi(8) * (1.0 + 0.5 * h * h));
    assert_true(&outcome, 0.001);
    assert!(outcome.parts().all(|(levels, _)| levels[0] <= 4), "{outcome:?}");
}
