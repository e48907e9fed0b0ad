//! `multi-class`.

use convertible::closed_form::multi_class::MultiClass;
use proptest::prelude::*;

use crate::numerics::{assert_near, present_value, seeded};

fn firm(value: f64, classes: &[(f64, f64)]) -> MultiClass {
    let bare = MultiClass::new(value, 2000.0, 0.05, 0.3, 2.0);
    classes.iter().fold(bare, |firm, &(face, shares)| firm.class(face, shares))
}

/// What each class receives, found by trying every set of converters for a Nash equilibrium.
fn negotiate(value: f64, classes: &[(f64, f64)]) -> Vec<f64> {
    let all_face: f64 = classes.iter().map(|class| class.0).sum();
    let receives = |class: usize, set: usize| {
        let (mut left, mut shares) = (value, 2000.0);
        for (index, (face, new_shares)) in classes.iter().enumerate() {
            if set >> index & 1 == 1 { shares += new_shares } else { left -= face }
        }
        let (face, new_shares) = classes[class];
        if set >> class & 1 == 1 { left * new_shares / shares } else { face * (value / all_face).min(1.0) }
    };
    let is_stable = |&set: &usize| (0..classes.len()).all(|i| receives(i, set) >= receives(i, set ^ 1 << i));
    let set = if value < all_face { 0 } else { (0..1 << classes.len()).find(is_stable).unwrap() };
    (0..classes.len()).map(|class| receives(class, set)).collect()
}

#[test]
fn the_printed_exercise_prices_reproduce() {
    let model = firm(1e5, &[(50_000.0, 3000.0), (70_000.0, 1500.0)]);
    let value = model.solve().unwrap();
    for (class, alone, together) in [(0, 153_333.0, 108_333.0), (1, 213_333.0, 303_333.0)] {
        assert_near(value.exercise_prices_alone[class], alone, 0.5);
        assert_near(value.exercise_prices_together[class], together, 0.5);
        assert_near(model.effective_exercise_price(class, &[]).unwrap(), alone, 0.5);
        assert_near(model.effective_exercise_price(class, &[0, 1]).unwrap(), together, 0.5);
    }
    assert!(model.effective_exercise_price(0, &[2]).is_err());
}

#[test]
fn values_are_the_mean_of_the_negotiated_payoffs() {
    let classes = [(90e3, 1000.0), (40e3, 2000.0), (60e3, 1500.0), (20e3, 1000.0)];
    let value = firm(3e5, &classes).solve().unwrap();
    for (class, &worth) in value.values.iter().enumerate() {
        assert_near(worth, present_value(3e5, [0.05, 0.3, 2.0], |v| negotiate(v, &classes)[class]), 0.01);
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn payoffs_are_the_nash_equilibrium(
        value in 1e3..2e6,
        classes in prop::collection::vec((1e3..1e5, 100.0..5e3), 1..6),
    ) {
        let payoff = firm(value, &classes).payoff(value).unwrap();
        for (&paid, expected) in payoff.classes.iter().zip(negotiate(value, &classes)) {
            assert_near(paid, expected, 1e-7);
        }
        assert_near(payoff.classes.iter().sum::<f64>() + payoff.equity, value, 1e-7);
    }
}
