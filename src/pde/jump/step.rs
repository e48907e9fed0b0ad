//! A step between two nodes, as the nodes should see it.

/// A unit step at `edge`, in the middle cell of six nodes, as the four inner nodes should see it: averaged under
/// each one's hat, and sharpened so that a smooth function would be left as it is.
pub(crate) fn step_weights(x: &[f64], edge: f64) -> [f64; 4] {
    let cell = x[3] - x[2];
    let share = (edge - x[2]) / cell;
    let hats = [
        0.0,
        0.0,
        (1.0 - share).powi(2) * cell / (x[3] - x[1]),
        1.0 - share * share * cell / (x[4] - x[2]),
        1.0,
        1.0,
    ];
    let flux = |node: usize| (hats[node + 1] - hats[node]) * (x[node + 1] - x[node]);
    [1, 2, 3, 4].map(|node| hats[node] - (flux(node) - flux(node - 1)) / (6.0 * (x[node + 1] - x[node - 1])))
}

#[cfg(test)]
mod tests {
    use super::step_weights;

    /// The trapezoid rule with these weights integrates a straight line from the edge up, wherever that lies.
    #[test]
    fn a_step_is_integrated_exactly_wherever_it_falls_in_its_cell() {
        let x = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0];
        for edge in [2.0, 2.2, 2.5, 2.9, 3.0] {
            let moment = |power: i32| {
                (1..5)
                    .zip(step_weights(&x, edge))
                    .map(|(node, weight)| weight * x[node].powi(power))
                    .sum::<f64>()
            };
            assert!((moment(0) - (4.5 - edge)).abs() < 1e-12);
            // By Euler–Maclaurin, the nodes from 5 up give the integral from 4.5, and a 24th of the slope there.
            let line = (4.5_f64.powi(2) - edge * edge) / 2.0 - 1.0 / 24.0;
            assert!((moment(1) - line).abs() < 1e-12, "{edge}: {} for {line}", moment(1));
        }
    }
}
