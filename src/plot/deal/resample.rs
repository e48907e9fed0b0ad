//! Values between a grid's nodes.

/// A monotone cubic through the nodes (Fritsch and Butland 1984), which cannot overshoot at a kink.
/// `xs` rises and is not empty. Beyond its ends the value is that of the end.
pub(in crate::plot) fn interpolate(xs: &[f64], y: impl Fn(usize) -> f64, x: f64) -> f64 {
    let (above, last) = (xs.partition_point(|&node| node <= x), xs.len() - 1);
    if above == 0 || above > last {
        return y(above.min(last));
    }
    let width = |cell: usize| xs[cell + 1] - xs[cell];
    let chord = |cell: usize| (y(cell + 1) - y(cell)) / width(cell);
    let slope = |node: usize| {
        if node == 0 || node == last {
            // The slope of the parabola through the last three nodes, as far as it keeps the cell monotone.
            let (own, next) =
                if node == 0 { (0, 1.min(last - 1)) } else { (last - 1, last.saturating_sub(2)) };
            let slope = chord(own) + (chord(own) - chord(next)) * width(own) / (width(own) + width(next));
            let most = 3.0 * chord(own);
            return slope.max(most.min(0.0)).min(most.max(0.0));
        }
        let (left, right) = (node - 1, node);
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
pub(in crate::plot) fn evenly((low, high): (f64, f64), count: usize) -> Vec<f64> {
    (0..count).map(|index| low + (high - low) * index as f64 / (count - 1) as f64).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn five_rates_give_a_ten_year_bond_to_a_twentieth_of_a_point() {
        let (rates, bond) = (evenly((0.0, 0.08), 5), |rate: f64| 100.0 * (-10.0 * rate).exp());
        for rate in evenly((0.0, 0.08), 81) {
            let miss = interpolate(&rates, |node| bond(rates[node]), rate) - bond(rate);
            assert!(miss.abs() < 0.05, "{miss} at {rate}");
        }
    }

    #[test]
    fn follows_a_smooth_curve_and_does_not_overshoot_a_kink() {
        let xs: Vec<f64> = evenly((1.0, 2.0), 30).iter().map(|x| x * x).collect();
        for x in evenly((1.2, 3.7), 101) {
            assert!((interpolate(&xs, |node| xs[node].ln(), x) - x.ln()).abs() < 2e-5);
            assert!(interpolate(&xs, |node| xs[node].max(2.0), x) >= 2.0);
        }
    }
}
