use std::sync::Arc;

use super::*;

fn normal(x: f64) -> f64 {
    0.5 * libm::erfc(-x / std::f64::consts::SQRT_2)
}

fn even(low: f64, high: f64, cells: usize) -> Vec<f64> {
    (0..=cells).map(|node| low + (high - low) * node as f64 / cells as f64).collect()
}

/// By reflection, a Brownian motion with a drift has reached a level with a known chance.
#[test]
fn a_level_between_two_nodes_is_reached_with_the_right_chance() {
    let drift = 0.3;
    for level in [0.81, 0.83, 0.85] {
        let mesh = Arc::new(Mesh::new(even(-6.0, 2.0, 160), vec![0.0]));
        let equation = Equation::new().diffusion(|_| 0.5).drift(|_| drift);
        let generator = Generator::new(&mesh, &equation, End::Open, false);
        let stops = [Stop::new(&mesh, 0, 0, [level, f64::INFINITY], 0..0)];
        let (mut density, mut stepper, mut ended) = (Density::new(&mesh), Stepper::default(), [0.0]);
        density.start(0.012, 0, 1.0, &stops, &mut ended);
        (0..40).for_each(|_| stepper.step(&mut density, &generator, [0.025, 0.0], &stops, &mut ended));
        let gap: f64 = level - 0.012;
        let reached = normal(drift - gap) + (2.0 * drift * gap).exp() * normal(-drift - gap);
        assert!((ended[0] - reached).abs() < 2e-4, "{ended:?} for {reached}");
        assert!((ended[0] + density.0.values.iter().sum::<f64>() - 1.0).abs() < 1e-12);
    }
}

/// With dx = y dt + dW and dy = σ dZ, x is normal at time one, with the variance 1 + ρσ + σ²/3.
#[test]
fn a_correlated_second_factor_widens_the_first() {
    let (noise, correlation) = (0.6, 0.5);
    let mesh = Arc::new(Mesh::new(even(-7.0, 7.0, 140), even(-3.0, 3.0, 30)));
    let equation = Equation::new()
        .diffusion(|_| 0.5)
        .drift(|_| Affine::new(0.0, 1.0))
        .second_diffusion(|_| 0.5 * noise * noise)
        .mixed(|_| correlation, |_| noise);
    let generator = Generator::new(&mesh, &equation, End::Open, false);
    let (mut density, mut stepper, mut ended) = (Density::new(&mesh), Stepper::default(), [0.0]);
    density.start(0.0, 15, 1.0, &[], &mut ended);
    (0..40).for_each(|_| stepper.step(&mut density, &generator, [0.025, 0.0], &[], &mut ended));
    let stops: Vec<_> =
        (0..mesh.lines).map(|line| Stop::new(&mesh, line, 0, [1.03, f64::INFINITY], 0..0)).collect();
    density.absorb(&stops, &mut ended);
    let expected = normal(-1.03 / (1.0 + correlation * noise + noise * noise / 3.0_f64).sqrt());
    assert!((ended[0] - expected).abs() < 5e-4, "{ended:?} for {expected}");
}
