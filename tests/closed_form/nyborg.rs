//! `european` and `binomial`.

use convertible::closed_form::binomial::Binomial;
use convertible::closed_form::european::{European, Rank};

use crate::numerics::{assert_near, present_value};

const MARKET: [f64; 3] = [0.04, 0.35, 4.0];

fn firm(value: f64) -> European {
    European::new(value, 100.0, 0.3, MARKET[0], MARKET[1], MARKET[2])
}

fn indebted(model: European, rank: Rank) -> European {
    model.coupons_pv(18.0).other_debt(80.0, 12.0, rank).dividends(0.01, 8).dividend_yield(0.02)
}

#[test]
fn values_are_the_mean_of_the_payoffs_under_either_rank() {
    let retained = 0.99f64.powi(8) * (-0.08f64).exp();
    for (rank, prior) in [(Rank::Senior, 80.0), (Rank::Junior, 0.0)] {
        let receives = |v: f64| (v - prior).clamp(0.0, 100.0).max(0.3 * (v - 80.0));
        let other = |v: f64| (v - receives(v)).min(80.0);
        let model = indebted(firm(300.0), rank);
        let value = model.solve().unwrap();
        assert_near(value.convertible, 18.0 + present_value(270.0 * retained, MARKET, receives), 1e-5);
        assert_near(value.other_debt, 12.0 + present_value(270.0 * retained, MARKET, other), 1e-5);
        assert_near(value.convertible + value.other_debt + value.equity, 300.0, 1e-10);
        for v in [0.0, 50.0, 80.0, 130.0, 300.0, 900.0] {
            let payoff = model.payoff(v).unwrap();
            assert_near(payoff.convertible, receives(v), 1e-12);
            assert_near(payoff.equity, v - receives(v) - other(v), 1e-12);
        }
    }
}

#[test]
fn the_hedge_ratio_is_a_slope_and_the_equity_gives_back_the_firm() {
    for rank in [Rank::Senior, Rank::Junior] {
        for v in [31.0, 120.0, 300.0, 5000.0] {
            let [low, value, high] =
                [-1e-3, 0.0, 1e-3].map(|bump| indebted(firm(v + bump), rank).solve().unwrap());
            let slope = (high.convertible - low.convertible) / (high.equity - low.equity);
            assert_near(value.hedge_ratio.unwrap(), slope, 1e-6);
            let implied = European::from_equity(value.equity, 100.0, 0.3, MARKET[0], MARKET[1], MARKET[2]);
            assert_near(indebted(implied, rank).solve().unwrap().firm_value, v, 1e-9);
        }
    }
}

#[test]
fn a_principal_set_aside_rejoins_the_firm_at_maturity() {
    let value = firm(300.0).other_debt(80.0, 0.0, Rank::Junior).solve().unwrap();
    let warrant = |set_aside: f64| {
        let risky = 300.0 - set_aside * (-0.16f64).exp();
        present_value(risky, MARKET, |v| (0.3 * (v + set_aside - 80.0) - 100.0).max(0.0))
    };
    assert_near(value.warrant_if_principal_riskless.unwrap(), warrant(100.0), 1e-5);
    assert_near(value.warrant_if_other_debt_riskless.unwrap(), warrant(80.0), 1e-5);
    assert_eq!(firm(50.0).solve().unwrap().warrant_if_principal_riskless, None);
}

#[test]
fn a_fine_tree_tends_to_black_scholes() {
    let step = MARKET[2] / 20_000.0;
    let up = (MARKET[1] * step.sqrt()).exp();
    let tree = Binomial::new(300.0, 100.0, 0.3, up, 1.0 / up, (MARKET[0] * step).exp_m1(), 20_000);
    assert_near(tree.solve().unwrap().convertible, firm(300.0).solve().unwrap().convertible, 2e-3);
}

#[test]
fn both_trees_agree_as_the_coupon_vanishes() {
    let tree = Binomial::new(150.0, 100.0, 0.4, 1.3, 0.75, 0.05, 12);
    let (plain, branching) = (tree.solve().unwrap(), tree.coupon(1e-12).solve().unwrap());
    assert_near(branching.bond, plain.bond, 1e-9);
    assert_near(branching.warrant, plain.warrant, 1e-9);
}

#[test]
fn a_firm_that_misses_a_coupon_hands_over_what_it_has() {
    // Up with chance 1/3: 40 pays 15, then 50 pays 15 + 20, or 12.5 is handed over. Down: 10 is.
    let value = Binomial::new(20.0, 20.0, 0.1, 2.0, 0.5, 0.0, 2).coupon(15.0).solve().unwrap();
    assert_near(value.bond, (15.0 + 35.0 / 3.0 + 12.5 * 2.0 / 3.0) / 3.0 + 10.0 * 2.0 / 3.0, 1e-12);
}

#[test]
fn the_printed_trees_reproduce() {
    let tree = Binomial::new(240.0, 100.0, 0.455, 1.25, 0.8, 0.15, 2).coupon(10.0);
    let (risky, escrowed) = (tree.solve().unwrap(), tree.coupons_escrowed(true).solve().unwrap());
    assert_near(escrowed.risky_assets, 223.743, 5e-4);
    assert_near(escrowed.bond, 91.871, 5e-4);
    assert_near(escrowed.warrant, 27.490, 5e-4);
    assert_near(risky.warrant, 27.754, 5e-4);
}
