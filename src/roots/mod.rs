//! Root finding: within a bracket, and for [every zero](inversion) of a costly function.

pub(crate) mod inversion;

/// Finds a root of `f` between two points `(x, f(x))` of opposite sign, by Chandrupatla's method.
///
/// Stops once the bracket is narrower than `width`, or `|f|` is at most `residual`. Gives `None` if
/// the ends have the same sign or `f` gives NaN. An error from `f` ends the search.
pub(crate) fn try_root<E>(
    mut f: impl FnMut(f64) -> Result<f64, E>,
    mut a: (f64, f64),
    mut b: (f64, f64),
    width: f64,
    residual: f64,
) -> Result<Option<f64>, E> {
    if let Some(end) = [a, b].iter().find(|end| end.1.abs() <= residual) {
        return Ok(Some(end.0));
    }
    if a.1.is_nan() || b.1.is_nan() || (a.1 < 0.0) == (b.1 < 0.0) {
        return Ok(None);
    }
    let secant = a.1 / (a.1 - b.1);
    let mut share = if secant.is_finite() { secant.clamp(0.02, 0.98) } else { 0.5 };
    for _ in 0..200 {
        let x = a.0 + share * (b.0 - a.0);
        let next = (x, f(x)?);
        if next.1.is_nan() {
            return Ok(None);
        }
        let c = if (next.1 < 0.0) == (a.1 < 0.0) { a } else { std::mem::replace(&mut b, a) };
        a = next;
        let best = if a.1.abs() < b.1.abs() { a } else { b };
        let least = (2.0 * f64::EPSILON * best.0.abs() + 0.5 * width) / (b.0 - a.0).abs();
        if least > 0.5 || least.is_nan() || best.1.abs() <= residual {
            return Ok(Some(best.0));
        }
        // Inverse quadratic interpolation, where the three points make it monotone.
        let (xi, phi) = ((a.0 - b.0) / (c.0 - b.0), (a.1 - b.1) / (c.1 - b.1));
        share = if phi * phi < xi && (1.0 - phi).powi(2) < 1.0 - xi {
            a.1 / (b.1 - a.1) * c.1 / (b.1 - c.1)
                + (c.0 - a.0) / (b.0 - a.0) * a.1 / (c.1 - a.1) * b.1 / (c.1 - b.1)
        } else {
            0.5
        }
        .clamp(least, 1.0 - least);
    }
    Ok(Some(a.0))
}

/// Finds a root of `f` between `low` and `high` to rounding; `None` if they do not bracket one.
pub(crate) fn root(mut f: impl FnMut(f64) -> f64, low: f64, high: f64) -> Option<f64> {
    let ends = ((low, f(low)), (high, f(high)));
    let Ok(found) = try_root::<std::convert::Infallible>(|x| Ok(f(x)), ends.0, ends.1, 0.0, 0.0);
    found
}

#[cfg(test)]
mod tests {
    use super::root;

    #[test]
    fn finds_a_root_in_few_calls_and_refuses_a_false_bracket() {
        let mut calls = 0;
        let cube = |x: f64| {
            calls += 1;
            x * x * x - 2.0
        };
        assert!((root(cube, 0.0, 4.0).unwrap() - 2f64.cbrt()).abs() < 1e-14);
        assert!(calls < 16, "{calls} calls");
        assert_eq!(root(|x| x * x + 1.0, -1.0, 1.0), None);
    }
}
