//! `mandatory` and `signalling`.

use convertible::closed_form::mandatory::{Mandatory, securities};
use convertible::closed_form::signalling::FirmType::{Bad, Good, Medium};
use convertible::closed_form::signalling::{Security, Signalling};
use proptest::prelude::*;

use crate::numerics::{assert_near, present_value, seeded};

#[test]
fn table_1s_printed_ratios_reproduce() {
    // MARCS's printed 1.111 is taken as 1, which its other terms require.
    let most = [1.0, 2.3223, 2.8935, 0.2692, 1.0, 0.7776, 0.85837, 1.0, 1.0, 1.0, 1.0, 1.0];
    let least = [0.8197, 1.7593, 2.3719, 0.2243, 0.826, 0.648, 0.71531, 0.0, 0.8455, 0.833, 0.8197, 0.8475];
    assert_eq!(securities().len(), 12);
    for (index, security) in securities().iter().enumerate() {
        let value = security.in_market(0.05, 0.3, 3.0).solve().unwrap();
        assert_near(value.maximum_ratio, most[index], 5e-5);
        assert_near(value.minimum_ratio, least[index], 5e-4);
    }
}

#[test]
fn a_unit_is_worth_the_mean_of_its_payoff() {
    for security in securities() {
        let unit = security.in_market(0.05, 0.3, 3.0).dividend_yield(0.02);
        let mean = present_value(security.share_price * (-0.06f64).exp(), [0.05, 0.3, 3.0], |s| {
            unit.payoff(s).unwrap()
        });
        let value = unit.solve().unwrap();
        assert_near(value.value, mean, 1e-5);
        assert_near(value.shares - value.short_calls + value.long_calls, mean, 1e-5);
    }
}

#[test]
fn delta_is_a_slope_and_dividends_are_a_sum() {
    let unit =
        |price| Mandatory::new(25.0, 29.0, price, 0.05, 0.3, 1.1).upper_price(35.0).dividend_yield(0.02);
    let [low, high] = [29.999, 30.001].map(|price| unit(price).solve().unwrap().value);
    let value = unit(30.0).unit_dividend(2.0, 2).solve().unwrap();
    assert_near(value.delta, (high - low) / 0.002, 1e-8);
    let dividends: f64 = [0.1f64, 0.6, 1.1].iter().map(|time| (-0.05 * time).exp()).sum();
    assert_near(value.value_with_dividends.unwrap(), value.value + dividends, 1e-12);
}

fn figure_4(high_cash_flow: f64) -> Signalling {
    Signalling::new([10.0, high_cash_flow], 20.0, 30.0, [0.1, 0.8], 0.7, [0.2, 0.3, 0.5]).marketing_cost(0.1)
}

#[test]
fn figure_4s_regimes_reproduce_though_its_bad_firm_is_not_viable() {
    let outcome = figure_4(80.0).solve().unwrap();
    for (bound, printed) in outcome.regime_bounds.into_iter().zip([0.09, 0.21, 0.47, 0.61, 0.68]) {
        assert_near(bound, printed, 0.005);
    }
    assert!(!outcome.feasible && outcome.violations[0].contains("the bad firm is worth"));
    for (proposition, ends) in (1..).zip(outcome.regime_bounds.windows(2)) {
        for deterioration in [ends[0] + 1e-6, ends[1] - 1e-6] {
            let found = figure_4(80.0).deterioration(deterioration).solve().unwrap().equilibrium;
            assert_eq!(found.map(|equilibrium| equilibrium.proposition), Some(proposition));
        }
    }
}

#[test]
fn the_separating_terms_are_proposition_1s() {
    let outcome = figure_4(200.0).deterioration(0.15).solve().unwrap();
    let issues = outcome.equilibrium.unwrap().issues;
    assert!(outcome.feasible);
    assert_near(issues.good.face.unwrap(), 10.0 / (0.85 * 0.9) + 10.0, 1e-12);
    assert_near(issues.medium.share_fraction.unwrap(), 18.5 / (0.85 * 48.0), 1e-12);
    assert_near(issues.bad.share_fraction.unwrap(), 20.0 / 21.4, 1e-12);
    assert_near(issues.medium.payoff.unwrap(), 42.3 - 20.0 - 0.15 * 30.0, 1e-12);
}

#[test]
fn between_regimes_that_are_out_of_order_there_is_no_equilibrium() {
    // Here the good firm would rather pool than issue debt, but rather separate than pool.
    let model = Signalling::new([30.0, 300.0], 60.0, 80.0, [0.2, 0.7], 0.5, [0.5, 0.25, 0.25]);
    let outcome = model.deterioration(0.19).solve().unwrap();
    let thresholds = outcome.distress_cost_thresholds.unwrap();
    assert!(thresholds[7] < 80.0 && 80.0 < thresholds[10].min(thresholds[12]));
    assert!(outcome.equilibrium.is_none() && !outcome.feasible);
}

#[test]
fn pooling_fails_where_shares_at_the_worst_price_cost_less() {
    // The good firm is worth 113.5, the bad 109, and the pool 110.575. Shares cost the good firm
    // 108 (113.5/109 - 1) = 4.46, and the mandatory 8 (13.5/10.575 - 1) + 3 = 5.21.
    let model = |marketing_cost| {
        let model = Signalling::new([100.0, 130.0], 108.0, 50.0, [0.1, 0.25], 0.6, [0.2, 0.3, 0.5]);
        model.deterioration(0.5).marketing_cost(marketing_cost).solve().unwrap().equilibrium
    };
    assert_eq!(model(0.01).map(|equilibrium| equilibrium.proposition), Some(4));
    assert_eq!(model(3.0), None);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn investors_break_even_so_the_types_share_the_surplus(
        deterioration in 0.01..0.69, exchange_ratio in 0.8..1.0, payout in 0.0..1.0,
    ) {
        let model = figure_4(400.0).deterioration(deterioration).max_exchange_ratio(exchange_ratio).max_payout(payout);
        let types = [(Good, 0.2, deterioration, 0.1), (Medium, 0.3, deterioration, 0.8), (Bad, 0.5, 0.7, 0.8)];
        for security in [Security::Debt, Security::Equity, Security::Convertible, Security::Mandatory] {
            let lost = types.map(|(firm, prior, fails, unlucky)| {
                let low = fails + (1.0 - fails) * unlucky;
                let cost = match security {
                    Security::Debt => 30.0 * low,
                    Security::Convertible => 30.0 * fails,
                    Security::Mandatory => 0.1,
                    _ => 0.0,
                };
                let payoff = model.issue(firm, security, &[Good, Medium, Bad]).unwrap().payoff.unwrap();
                prior * (10.0 * low + 400.0 * (1.0 - low) - cost - payoff)
            });
            assert_near(lost.iter().sum(), 20.0, 1e-10);
        }
    }

    #[test]
    fn looser_limits_lower_the_cap_and_help_the_good_firm(ratio in 0.5..0.9, payout in 0.0..0.9) {
        let design = |ratio, payout| {
            let model = figure_4(300.0).deterioration(0.65).max_exchange_ratio(ratio).max_payout(payout);
            let design = model.solve().unwrap().pooled_design.unwrap();
            (design.cap.unwrap(), design.payoff_good.unwrap())
        };
        let tight = design(ratio, payout);
        for loose in [design(ratio + 0.1, payout), design(ratio, payout + 0.1)] {
            prop_assert!(loose.0 < tight.0 && loose.1 > tight.1);
        }
    }
}
