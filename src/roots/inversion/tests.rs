//! The search, on functions whose zeros are known.

use super::{Search, Zeros};

/// The zeros of `f` from 0 to 1 with a copy that is off by about `bias`, and the exact evaluations used.
fn search(f: impl Fn(f64) -> f64, bias: f64) -> (Zeros, usize) {
    let mut count = 0;
    let rough = &mut |x: f64| Ok(f(x) + bias * (1.0 + 0.1 * (40.0 * x).sin()));
    let exact = &mut |x: f64| {
        count += 1;
        Ok(f(x))
    };
    let scan = [0.0, 0.2, 0.4, 0.6, 0.8, 1.0];
    (
        Search { rough, exact, rough_error: 0.25, tolerance: 0.001, noise: 0.001, confirms: true }
            .zeros(&scan)
            .unwrap(),
        count,
    )
}

fn assert_zeros(found: &Zeros, expected: &[f64], within: f64) {
    let Zeros::At(zeros) = found else { panic!("{found:?}") };
    assert_eq!(zeros.len(), expected.len(), "{zeros:?}");
    for (zero, expected) in zeros.iter().zip(expected) {
        assert!(zero.start() == zero.end() && (zero.start() - expected).abs() < within, "{zeros:?}");
    }
}

#[test]
fn a_crossing_takes_three_exact_evaluations_even_beside_a_scan_point() {
    for zero in [0.3, 0.399, 0.4, 0.401] {
        for bias in [-0.1, 0.1] {
            let (found, count) = search(|x| 40.0 * (x.exp() - f64::exp(zero)), bias);
            assert_zeros(&found, &[zero], 3e-5);
            assert!(count <= 3, "{count} evaluations");
        }
    }
}

#[test]
fn a_hump_between_scan_points_is_seen_though_the_rough_copy_misses_zero() {
    assert_zeros(&search(|x| 0.04 - 100.0 * (x - 0.47).powi(2), -0.1).0, &[0.45, 0.49], 3e-4);
    let (found, _) = search(|x| -0.04 - 100.0 * (x - 0.47).powi(2), 0.1);
    let Zeros::Nowhere { reach, .. } = found else { panic!("{found:?}") };
    assert!((reach.start() + 28.13).abs() < 0.25 && (reach.end() + 0.04).abs() < 0.005, "{reach:?}");
}

#[test]
fn a_flat_stretch_is_a_range_that_holds_all_of_it() {
    // It takes in several scan points, one, or none.
    for (from, to) in [(0.0, 0.65), (0.0, 0.15), (0.25, 0.7), (0.35, 0.5), (0.44, 0.56)] {
        let (found, _) = search(|x| 5.0 * (x - x.clamp(from, to)), 0.0);
        let Zeros::At(ranges) = &found else { panic!("{found:?}") };
        let [range] = &ranges[..] else { panic!("{found:?}") };
        let margins = [from - range.start(), range.end() - to];
        assert!(margins.iter().all(|margin| (0.0..0.005).contains(margin)), "{from} to {to}: {range:?}");
    }
}

#[test]
fn a_rough_copy_that_is_worse_than_stated_still_leads_to_the_zero() {
    assert_zeros(&search(|x| 10.0 * (x - 0.45), 1.0).0, &[0.45], 1e-4);
    assert_zeros(&search(|x| 10.0 * (x - 0.05), 1.0).0, &[0.05], 1e-4);
}
