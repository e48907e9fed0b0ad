//! Plain numerical methods that share nothing with the formulas.

use proptest::test_runner::{Config, RngSeed};

pub fn seeded() -> Config {
    Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}

/// The midpoint rule.
pub fn integrate(low: f64, high: f64, cells: u32, f: impl Fn(f64) -> f64) -> f64 {
    let width = (high - low) / f64::from(cells);
    (0..cells).map(|cell| f(low + (f64::from(cell) + 0.5) * width)).sum::<f64>() * width
}

pub fn density(z: f64) -> f64 {
    (-0.5 * z * z).exp() / std::f64::consts::TAU.sqrt()
}

/// The discounted risk-neutral mean of a payoff on a lognormal asset.
pub fn present_value(asset: f64, [rate, volatility, maturity]: [f64; 3], payoff: impl Fn(f64) -> f64) -> f64 {
    let (drift, deviation) =
        ((rate - 0.5 * volatility * volatility) * maturity, volatility * maturity.sqrt());
    let mean = integrate(-9.0, 9.0, 20_000, |z| density(z) * payoff(asset * (drift + deviation * z).exp()));
    (-rate * maturity).exp() * mean
}

/// A Brownian motion with drift that starts at 0 and stops at `level`.
pub struct Stopped {
    pub drift: f64,
    pub volatility: f64,
    pub level: f64,
}

impl Stopped {
    /// The density of the stopping time.
    pub fn hits_at(&self, time: f64) -> f64 {
        let deviation = self.volatility * time.sqrt();
        self.level.abs() / (time * deviation) * density((self.level - self.drift * time) / deviation)
    }

    /// The density of being at `place` without having stopped, from the Brownian bridge.
    pub fn survives_to(&self, place: f64, time: f64) -> f64 {
        let deviation = self.volatility * time.sqrt();
        let crossed = (-2.0 * self.level * (self.level - place) / (deviation * deviation)).exp();
        density((place - self.drift * time) / deviation) / deviation * (1.0 - crossed)
    }
}

/// The state after `duration`, by the classical Runge–Kutta method.
pub fn evolve<const N: usize>(
    mut state: [f64; N],
    duration: f64,
    slope: impl Fn([f64; N]) -> [f64; N],
) -> [f64; N] {
    let step = duration / 2000.0;
    let moved =
        |from: [f64; N], by: [f64; N], share: f64| std::array::from_fn(|i| from[i] + share * step * by[i]);
    for _ in 0..2000 {
        let a = slope(state);
        let b = slope(moved(state, a, 0.5));
        let c = slope(moved(state, b, 0.5));
        let d = slope(moved(state, c, 1.0));
        state = moved(state, std::array::from_fn(|i| a[i] + 2.0 * (b[i] + c[i]) + d[i]), 1.0 / 6.0);
    }
    state
}
