use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::error::{Error, Result};

const OPTIMAL_COUPON: f64 = 5.244005980771869;

fn paper(straight_coupon: f64) -> Issuer {
    Issuer::new(100.0, 0.05, 0.01, 0.15).tax_rate(0.35).bankruptcy_cost(0.5).straight_coupon(straight_coupon)
}

fn refused_key<T: std::fmt::Debug>(result: Result<T>) -> String {
    match result {
        Err(Error::Input(error)) => error.key,
        other => panic!("expected an input error, got {other:?}"),
    }
}

#[test]
fn the_printed_numbers_reproduce() {
    let found = Coco::new(paper(OPTIMAL_COUPON), 0.5, 75.0, 0.9).solve().unwrap();
    let (debt, lowest) = (found.claims.unwrap().straight_debt, found.lowest_trigger.unwrap());
    let (coupon, threshold) = (found.optimal_straight_coupon, found.default_threshold);
    assert_eq!(format!("{coupon:.2} {threshold:.2} {debt:.2} {lowest:.1}"), "5.24 45.85 88.36 66.9");
}

#[test]
fn condition_one_looks_above_the_trigger() {
    // Figure 1(d): equity is positive at the trigger, and negative further up.
    let coco = Coco::new(paper(3.0), 3.0, 37.0, 0.0);
    assert!(coco.committed_equity_at(37.0).unwrap() > 0.0 && coco.committed_equity_at(48.0).unwrap() < 0.0);
    let found = coco.solve().unwrap();
    assert!(!found.feasible && found.claims.is_none() && found.equity_vega.is_none());
    assert!(matches!(coco.claims_at(100.0), Err(Error::NoSolution { .. })));
}

#[test]
fn a_firm_past_its_trigger_or_in_default_is_not_valued() {
    assert!(Coco::new(paper(3.0), 0.5, 110.0, 1.0).solve().unwrap().reason.unwrap().contains("converted"));
    assert!(Coco::new(paper(12.0), 0.0, 70.0, 1.0).solve().unwrap().reason.unwrap().contains("in default"));
}

#[test]
fn bad_inputs_are_named() {
    let coco = Coco::new(paper(OPTIMAL_COUPON), 0.5, 80.0, 1.0);
    assert_eq!(refused_key(Coco { drift: 0.05, ..coco }.solve()), "drift");
    assert_eq!(refused_key(Coco { volatility: f64::NAN, ..coco }.solve()), "volatility");
    assert_eq!(refused_key(Coco { tax_rate: 1.0, ..coco }.solve()), "tax_rate");
    assert_eq!(refused_key(coco.claims_at(79.0)), "assets");
    assert!(Coco { straight_coupon: 1e308, ..coco }.solve().is_err());

    let swap = CocoSwap::new(paper(OPTIMAL_COUPON), 80.0, 1.0);
    assert_eq!(refused_key(swap.solve()), "new_issue");
    assert_eq!(refused_key(swap.new_issue(90.0).solve()), "new_issue.coco_value");
    assert_eq!(refused_key(swap.exchange(6.0).solve()), "exchange.straight_coupon");
    assert_eq!(refused_key(swap.guaranteed(6.0).solve()), "guaranteed.coco_coupon");

    let news = |coco, low, belief| CocoManipulation::new(coco, 120.0, low, 0.6, belief).solve();
    assert_eq!(refused_key(news(coco, 85.0, 0.3)), "low_assets");
    assert_eq!(refused_key(news(coco, 76.0, 0.7)), "manipulated_probability");
    assert_eq!(refused_key(news(Coco { trigger: 60.0, ..coco }, 55.0, 0.3)), "trigger");
    assert!(!news(coco, 50.0, 0.3).unwrap().feasible);
}

#[test]
fn a_swap_that_breaks_condition_one_has_no_values() {
    let found = CocoSwap::new(paper(OPTIMAL_COUPON), 50.0, 1.0).exchange(4.0).solve().unwrap();
    let swap = found.exchange.unwrap();
    assert!(!found.feasible && swap.lowest_trigger > 50.0 && swap.equity_change.is_none());
}

#[test]
fn swaps_agree_with_the_papers_own_differences() {
    let (rate, tax, loss, multiple) = (0.05, 0.35, 0.5, 0.8);
    let swaps =
        CocoSwap::new(paper(OPTIMAL_COUPON), 80.0, multiple).new_issue(10.0).exchange(4.2).guaranteed(0.5);
    let swaps = swaps.solve().unwrap();
    let m = 0.01 - 0.15f64.powi(2) / 2.0;
    let gamma = (m + (m * m + 2.0 * rate * 0.15f64.powi(2)).sqrt()) / 0.15f64.powi(2);
    let discount = |level: f64| (100.0 / level).powf(-gamma);
    let old = gamma / (rate * (1.0 + gamma)) * (1.0 - tax) * OPTIMAL_COUPON;
    let parts = |swap: &Swap| {
        let lost_assets = old * discount(old) - swap.default_threshold * discount(swap.default_threshold);
        (lost_assets, tax * discount(80.0) * multiple * swap.coco_coupon / rate)
    };

    let issue = swaps.new_issue.unwrap();
    let (lost_assets, lost_tax) = parts(&issue);
    let equation_13 = (tax + loss - tax * loss) * lost_assets - lost_tax;
    assert!((issue.firm_value_change.unwrap() - equation_13).abs() < 1e-10);
    assert!((issue.equity_change.unwrap() - equation_13).abs() < 1e-10);

    let exchange = swaps.exchange.unwrap();
    let (lost_assets, lost_tax) = parts(&exchange);
    let saved_tax = OPTIMAL_COUPON * tax / rate * (discount(old) - discount(exchange.default_threshold));
    assert!(
        (exchange.firm_value_change.unwrap() - (saved_tax + loss * lost_assets - lost_tax)).abs() < 1e-10
    );

    let guaranteed = swaps.guaranteed.unwrap();
    let taxes = |straight, coco| {
        Coco::new(paper(straight), coco, 80.0, multiple).claims_at(100.0).unwrap().tax_benefits
    };
    let equation_27 = taxes(guaranteed.straight_coupon, 0.5) - taxes(OPTIMAL_COUPON, 0.0)
        + guaranteed.subsidy_change.unwrap();
    assert!((guaranteed.equity_change.unwrap() - equation_27).abs() < 1e-10);
}

#[test]
fn the_curves_of_figure_two_cross_zero() {
    for (trigger, crossing) in [(80.0, 16.34), (85.0, 11.16), (90.0, 6.78), (95.0, 3.09)] {
        let gain = |value| {
            let swaps = CocoSwap::new(paper(OPTIMAL_COUPON), trigger, 1.0).new_issue(value).solve().unwrap();
            swaps.new_issue.unwrap().firm_value_change.unwrap()
        };
        assert!(gain(crossing - 0.005) > 0.0 && gain(crossing + 0.005) < 0.0, "{trigger}");
    }
}

#[test]
fn each_side_is_indifferent_at_its_critical_multiple() {
    let coco = Coco::new(paper(OPTIMAL_COUPON), 0.5, 80.0, 1.0);
    let solve =
        |assets| CocoManipulation::new(Coco { assets, ..coco }, 120.0, 76.0, 0.6, 0.3).solve().unwrap();
    let found = solve(100.0);
    let shares = |assets| Coco { coco_coupon: 0.0, ..coco }.claims_at(assets).unwrap().equity;
    let with = |conversion_multiple, assets| Coco { conversion_multiple, ..coco }.claims_at(assets).unwrap();

    let multiple = found.holders_manipulate_above;
    let rebound = (0.6 * shares(120.0) + 0.4 * shares(76.0)) / (0.3 * shares(120.0) + 0.7 * shares(76.0));
    let honest = 0.6 * with(multiple, 120.0).coco + 0.4 * multiple * 10.0;
    assert!((multiple * 10.0 * rebound - honest).abs() < 1e-10);

    let multiple = found.shareholders_manipulate_today_below;
    let forced = shares(100.0) * (1.0 - multiple * 10.0 / shares(80.0));
    assert!((with(multiple, 100.0).equity - forced).abs() < 1e-10);
    let near_trigger = solve(80.0001).shareholders_manipulate_today_below;
    assert!(multiple < near_trigger && (near_trigger - found.shareholders_manipulate_below).abs() < 1e-6);
}

fn firms() -> impl Strategy<Value = Coco> {
    let market = (0.01..0.12, 0.005..0.1, 0.05..0.6);
    let debt = (0.01..0.6, 0.0..1.0, prop_oneof![1 => Just(0.0), 9 => 0.0..1.0], 0.001..1.0);
    (market, debt, prop_oneof![Just(0.0), 0.0..0.2, 0.0..1.5]).prop_map(
        |((rate, payout, volatility), (tax, loss, straight, coco), multiple): (
            (f64, f64, _),
            (_, _, f64, f64),
            _,
        )| {
            let issuer =
                Issuer::new(400.0, rate, rate - payout, volatility).tax_rate(tax).bankruptcy_cost(loss);
            Coco::new(issuer.straight_coupon(100.0 * rate * straight), 100.0 * rate * coco, 300.0, multiple)
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn equity_just_touches_zero_at_the_lowest_trigger(coco in firms()) {
        let lowest = coco.solve().unwrap().lowest_trigger.unwrap();
        let least = |trigger: f64| {
            let levels = (0..=1000).map(|step| trigger * (400.0 / trigger).powf(f64::from(step) / 1000.0));
            levels.map(|assets| Coco { trigger, ..coco }.committed_equity_at(assets).unwrap()).fold(f64::MAX, f64::min)
        };
        assert!(Coco { trigger: lowest, ..coco }.solve().unwrap().feasible);
        assert!(least(lowest) > -1e-9 && least(0.99 * lowest) < 0.0);
    }

    #[test]
    fn claims_add_up_and_the_vega_and_optimal_coupon_match_bumps(coco in firms()) {
        let found = coco.solve().unwrap();
        let claims = found.claims.unwrap();
        assert!((claims.equity + claims.straight_debt + claims.coco - claims.firm_value).abs() < 1e-10);

        let equity = |volatility| Coco { volatility, ..coco }.claims_at(400.0).unwrap().equity;
        let bumped = (equity(coco.volatility + 1e-6) - equity(coco.volatility - 1e-6)) / 2e-6;
        assert!((bumped - found.equity_vega.unwrap()).abs() < 1e-5);

        let value = |factor: f64| {
            let straight_coupon = factor * found.optimal_straight_coupon;
            Coco { straight_coupon, coco_coupon: 0.0, ..coco }.claims_at(400.0).unwrap().firm_value
        };
        assert!(value(1.0) + 1e-12 >= value(0.999).max(value(1.001)));
    }
}
