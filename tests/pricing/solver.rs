//! The public `pde` API on problems that are not bonds.

use convertible::pde::{Affine, Axis, Equation, Problem, Scheme, Side};

use crate::formulas::better_of;

fn lognormal<'a>(rate: f64, volatility: f64) -> Equation<'a> {
    Equation::new()
        .diffusion(move |x| 0.5 * (volatility * x).powi(2))
        .drift(move |x| rate * x)
        .decay(move |_| rate)
}

fn axis() -> Axis {
    Axis::clustered(0.0, 800.0, 300, 100.0, 30.0).unwrap()
}

#[test]
fn a_mixed_derivative_adds_the_covariance() {
    // For two Brownian motions, the mean of x·y gains their covariance.
    for (scheme, correlation) in [(Scheme::Adi, 0.3), (Scheme::Adi, -1.0), (Scheme::Unsplit, 0.8)] {
        let equation =
            Equation::new().diffusion(|_| 0.5).second_diffusion(|_| 0.5).mixed(move |_| correlation, |_| 1.0);
        let nodes = Axis::uniform(-7.0, 7.0, 29).unwrap();
        let problem =
            Problem::new(equation, nodes.clone()).second_axis(nodes).scheme(scheme).payoff(|x, y| x * y);
        let value = problem.solve(1.0, 10).unwrap().value(0.3, -0.2).unwrap();
        assert!((value - (correlation - 0.06)).abs() < 1e-5, "{scheme:?} gives {value}");
    }
}

#[test]
fn a_jump_pays_a_dividend_and_a_break_in_the_payoff_may_fall_anywhere() {
    for strike in [99.0, 100.0, 101.3] {
        let digital = Problem::new(lognormal(0.05, 0.3), axis())
            .payoff(|x, _| f64::from(x < strike))
            .jump(0.4, |x, _, after| after(0.9 * x));
        let expected = better_of(90.0, strike * (-0.05_f64).exp(), 0.3).cash / strike;
        let value = digital.solve(1.0, 200).unwrap().value(100.0, 0.0).unwrap();
        assert!((value - expected).abs() < 2e-5, "{value} against {expected}");
    }
}

#[test]
fn a_steady_state_finds_the_perpetual_puts_boundary() {
    let power = 2.0 * 0.05 / 0.09;
    let boundary: f64 = 100.0 * power / (1.0 + power);
    for scheme in [Scheme::Adi, Scheme::Unsplit] {
        let problem =
            Problem::new(lognormal(0.05, 0.3), Axis::geometric(10.0, 1e7, 1200).unwrap()).scheme(scheme);
        let put = problem.lower_obstacle(|x, _, _| 100.0 - x).steady_state().unwrap();
        assert!((put.free_boundaries(Side::Lower, 0).unwrap()[0] / boundary - 1.0).abs() < 1e-3);
        assert!(
            (put.value(100.0, 0.0).unwrap() - (100.0 - boundary) * (boundary / 100.0).powf(power)).abs()
                < 3e-3
        );
    }
}

#[test]
fn an_ill_posed_problem_is_refused_with_its_cause() {
    let refusal = |problem: Problem<'_>| problem.solve(1.0, 10).unwrap_err().to_string();
    let plain = || Problem::new(lognormal(0.05, 0.3), axis());
    let y = || Axis::uniform(-1.0, 1.0, 9).unwrap();
    assert!(refusal(plain().payoff(|x, _| (x - 50.0).ln())).contains("not a number"));
    assert!(refusal(plain().lower_obstacle(|_, _, _| f64::NAN)).contains("not a number"));
    assert!(refusal(plain().jump(2.0, |x, _, after| after(x))).contains("jump.time is 2"));
    assert!(
        refusal(Problem::new(Equation::new().diffusion(|_| Affine::new(0.0, 1.0)), axis()).second_axis(y()))
            .contains("diffusion is -1")
    );
    let too_close = Equation::new().diffusion(|_| 0.5).second_diffusion(|_| 0.5).mixed(|_| 2.0, |_| 1.0);
    assert!(refusal(Problem::new(too_close, axis()).second_axis(y())).contains("correlation"));
    assert!(Axis::new(vec![0.0, 1.0, 1.0, 2.0]).unwrap_err().to_string().contains("axis[2] is 1"));
    assert!(plain().solve(1.0, 10).unwrap().value(900.0, 0.0).unwrap_err().to_string().contains("x is 900"));
}
