//! A payoff that no deal file can state, on the bare solver: `cargo run --example custom_payoff`.
//!
//! The note converts into one share at any time, but conversion gives at most `CAP`. If the share ever
//! falls to `BARRIER`, the holder must take the share. The short rate follows Vasicek's model.

use convertible::pde::{Affine, Axis, Equation, Problem};

const FACE: f64 = 100.0;
const COUPON: f64 = 4.0;
const CAP: f64 = 160.0;
const BARRIER: f64 = 40.0;
const MATURITY: f64 = 5.0;

fn main() -> convertible::Result<()> {
    let (share, volatility, dividend_yield) = (90.0, 0.3, 0.02);
    let (rate, mean, reversion, rate_volatility, correlation) = (0.04, 0.05, 0.3, 0.01, -0.2);

    println!("Share nodes     Value   Delta");
    for fineness in [1, 2, 4] {
        // The drift and the discount rate are affine in the second factor, r.
        let equation = Equation::new()
            .diffusion(|s| 0.5 * (volatility * s).powi(2))
            .drift(|s| Affine::new(-dividend_yield * s, s))
            .decay(|_| Affine::new(0.0, 1.0))
            .source(|_| COUPON)
            .second_diffusion(|_| 0.5 * rate_volatility * rate_volatility)
            .second_drift(|r| reversion * (mean - r))
            .mixed(|s| correlation * volatility * s, |_| rate_volatility);
        let nodes = 60 * fineness + 1;
        let note = Problem::new(equation, Axis::clustered(BARRIER, 600.0, nodes, FACE, 50.0)?)
            .second_axis(Axis::uniform(-0.02, 0.12, 14 * fineness + 1)?)
            .payoff(|s, _| s.clamp(FACE, CAP))
            .lower_barrier(|_, _| BARRIER)
            .lower_obstacle(|s, _, _| s.min(CAP))
            .lower_corner(|_, _| CAP)
            .solve(MATURITY, 50 * fineness)?;
        println!("{nodes:11}  {:8.4}  {:.4}", note.value(share, rate)?, note.slope(share, rate)?);
    }
    Ok(())
}
