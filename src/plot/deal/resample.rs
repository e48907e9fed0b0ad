//! Values between a grid's nodes.

/// A monotone cubic through the nodes (Fritsch and Butland 1984), which cannot overshoot at a kink.
/// `xs` rises and is not empty. Beyond its ends the value is that of the end.
pub(super) fn interpolate(xs: &[f64], y: impl Fn(usize) -> f64, x: f64) -> f64 {
    let (above, last) = (xs.partition_point(|&node| node <= x), xs.len() - 1);
    if above == 0 || above > last {
        return y(above.min(last));
    }
    let width = |cell: usize| xs[cell + 1] - xs[cell];
    let chord = |cell: usize| (y(cell + 1) - y(cell)) / width(cell);
    let slope = |node: usize| {
        let (left, right) = (node.saturating_sub(1), node.min(last - 1));
        let weights = (width(left) + 2.0 * width(right), 2.0 * width(left) + width(right));
        match chord(left) * chord(right) > 0.0 {
            true => (weights.0 + weights.1) / (weights.0 / chord(left) + weights.1 / chord(right)),
            false => 0.0,
        }
    };
    let cell = above - 1;
    let t = (x - xs[cell]) / width(cell);
    let bend = (1.0 - t) * (slope(cell) - chord(cell)) - t * (slope(above) - chord(cell));
    y(cell) + (x - xs[cell]) * (chord(cell) + (1.0 - t) * bend)
}

/// `count` values from `low` to `high`, evenly spaced.
pub(super) fn evenly((low, high): (f64, f64), count: usize) -> Vec<f64> {
    (0..count).map(|index| low + (high - low) * index as f64 / (count - 1) as f64).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_a_smooth_curve_and_does_not_overshoot_a_kink() {
        let xs: Vec<f64> = evenly((1.0, 2.0), 30).iter().map(|x| x * x).collect();
        for x in evenly((1.2, 3.7), 101) {
            assert!((interpolate(&xs, |node| xs[node].ln(), x) - x.ln()).abs() < 2e-5);
            assert!(interpolate(&xs, |node| xs[node].max(2.0), x) >= 2.0);
        }
    }
}
