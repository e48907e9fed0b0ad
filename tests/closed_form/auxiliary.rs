//! The formulas that check the solver's call, barrier and rate terms.

use convertible::closed_form::callable::Callable;
use convertible::closed_form::default_barrier::DefaultBarrier;
use convertible::closed_form::discount_bond::{CirBond, VasicekBond};
use convertible::closed_form::european_vasicek::{EuropeanVasicek, VasicekRates};

use crate::numerics::{Stopped, assert_near, density, evolve, integrate};

#[test]
fn the_callable_is_the_mean_over_called_and_surviving_paths() {
    for (v, rate, accretion, volatility) in [
        (300.0, 0.07, 0.02, 0.25),
        (90.0, 0.03, 0.03, 0.5),
        (440.0, 0.02, -0.01, 0.1),
        (352.0, 0.07, 0.0, 0.005),
    ] {
        // The barrier is level for the firm's value grown at the call price's rate.
        let start = v * f64::exp(accretion * 5.0);
        let drift = rate - accretion - 0.5 * volatility * volatility;
        let path = Stopped { drift, volatility, level: (500.0 / start).ln() };
        let called = integrate(0.0, 5.0, 200_000, |t| {
            path.hits_at(t) * 100.0 * (-accretion * (5.0 - t) - rate * t).exp()
        });
        let redeemed = integrate(path.level - 25.0 * volatility, path.level, 200_000, |x| {
            path.survives_to(x, 5.0) * (start * x.exp()).min(100.0)
        });
        let value =
            Callable::new(v, 100.0, 0.2, rate, volatility, 5.0).call_accretion(accretion).solve().unwrap();
        assert_near(value.convertible, called + redeemed * (-rate * 5.0).exp(), 1e-5);
    }
}

#[test]
fn the_callable_matches_its_reference_and_meets_the_call_price() {
    let solve = |v| Callable::new(v, 100.0, 0.2, 0.07, 0.25, 5.0).call_accretion(0.02).solve().unwrap();
    let value = solve(300.0);
    assert_near(value.convertible, 76.075_230_514_7, 1e-9);
    assert_near(solve(value.call_threshold - 1e-7).convertible, value.call_price, 1e-7);
    assert_near(solve(600.0).convertible, 120.0, 1e-12);
}

#[test]
fn the_barrier_bond_is_the_mean_over_defaulted_and_surviving_paths() {
    for (recovery, senior, rate, payout, volatility) in [
        (0.6, 0.0, 0.05, 0.02, 0.3),
        (0.0, 70.0, 0.0, 0.0, 0.4),
        (1.0, 20.0, -0.02, 0.0, 0.2),
        (0.9, 0.0, 0.0, 0.1, 0.01),
    ] {
        let drift = rate - payout - 0.5 * volatility * volatility;
        let path = Stopped { drift, volatility, level: f64::ln((senior + 100.0 * recovery) / 150.0) };
        let at_barrier = |rate: f64| integrate(0.0, 5.0, 200_000, |t| path.hits_at(t) * (-rate * t).exp());
        let repaid = integrate(path.level, path.level + 25.0 * volatility, 200_000, |x| {
            path.survives_to(x, 5.0) * (150.0 * x.exp() - senior).min(100.0)
        });
        let model = DefaultBarrier::new(150.0, 100.0, recovery, rate, volatility, 5.0);
        let value = model.dividend_yield(payout).senior_principal(senior).solve().unwrap();
        assert_near(value.bond, 100.0 * recovery * at_barrier(rate) + repaid * (-rate * 5.0).exp(), 1e-5);
        assert_near(value.barrier_probability, at_barrier(0.0), 1e-7);
    }
}

#[test]
fn discount_bonds_solve_their_riccati_equations() {
    for reversion in [0.0, 1e-9, 0.07, 0.072, 0.3, 3.0] {
        for volatility in [0.0, 1e-9, 0.02, 0.3] {
            let variance = volatility * volatility;
            let [log_level, duration] = evolve([0.0; 2], 7.0, |[_, b]| {
                [0.5 * variance * b * b - (reversion * 0.05 - 0.2 * volatility) * b, 1.0 - reversion * b]
            });
            let vasicek =
                VasicekBond::new(0.04, 0.05, reversion, volatility, 7.0).risk_price(0.2).solve().unwrap();
            assert_near(vasicek.discount_factor.ln(), log_level - 0.04 * duration, 1e-10);

            let [log_level, duration] = evolve([0.0; 2], 7.0, |[_, b]| {
                [-reversion * 0.05 * b, 1.0 - reversion * b - 0.5 * variance * b * b]
            });
            let cir = CirBond::new(0.04, 0.05, reversion, volatility, 7.0).solve().unwrap();
            assert_near(cir.discount_factor.ln(), log_level - 0.04 * duration, 1e-10);
            assert_near(cir.duration, duration, 1e-10);
        }
    }
}

#[test]
fn the_vasicek_convertible_is_a_mean_over_the_rate_and_the_firm() {
    let (reversion, rate_volatility, volatility, maturity) = (0.3, 0.04, 0.25, 5.0f64);
    for correlation in [-0.7, 0.0, 0.7] {
        // Moments of the rate r, its integral R and the firm's Brownian motion W, with no change of numeraire.
        let [_, mean, _, _, variance, _, covariance] =
            evolve([0.04, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0], maturity, |moments| {
                let [r, _, r_r, r_sum, _, r_w, _] = moments;
                [
                    reversion * (0.05 - r) - 0.1 * rate_volatility,
                    r,
                    rate_volatility * rate_volatility - 2.0 * reversion * r_r,
                    r_r - reversion * r_sum,
                    2.0 * r_sum,
                    correlation * rate_volatility - reversion * r_w,
                    r_w,
                ]
            });
        let along = covariance / variance.sqrt();
        let across = (maturity - along * along).sqrt();
        let expected = integrate(-8.0, 8.0, 101, |y| {
            let sum = mean + variance.sqrt() * y;
            let payoff = integrate(-8.0, 8.0, 4000, |z| {
                let shock = volatility * (along * y + across * z);
                let left =
                    300.0 * (sum - (0.01 + 0.5 * volatility * volatility) * maturity + shock).exp() - 50.0;
                density(z) * left.clamp(0.0, 100.0).max(0.3 * left)
            });
            density(y) * (-sum).exp() * payoff
        });
        let rates = VasicekRates::new(0.04, 0.05, reversion, rate_volatility)
            .risk_price(0.1)
            .correlation(correlation);
        let model = EuropeanVasicek::new(300.0, 100.0, 0.3, volatility, maturity, rates);
        let value = model.dividend_yield(0.01).senior_principal(50.0).solve().unwrap();
        assert_near(value.convertible, expected, 1e-4);
        assert_near(value.convertible + value.senior_debt + value.equity, 300.0, 1e-10);
    }
}
