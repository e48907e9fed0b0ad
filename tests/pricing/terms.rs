//! Each term of the contract, against a formula, quadrature or a tree.

use convertible::closed_form::callable::Callable;
use serde_json::json;

use crate::formulas::{
    Issuer, Market, Parts, QUADRATURE, discount_convertible, gaussian_convertible, lesser_of,
};
use crate::lattice::Lattice;
use crate::support::{Checks, firm_deal, share_deal, with};

fn redeemed(parity: f64) -> Parts {
    Parts::cash(100.0).max(Parts::shares(parity))
}

#[test]
fn an_accreting_call_matches_ingersoll() {
    let mut checks = Checks::default();
    for accretion in [0.0, 0.02, 0.04_f64] {
        let ingersoll = |value: f64, dilution: f64| {
            Callable::new(value, 100.0, dilution, 0.04, 0.3, 5.0)
                .call_accretion(accretion)
                .solve()
                .unwrap()
                .convertible
        };
        // The window opened a year ago.
        let calls =
            json!([{ "from": -1, "to": 5, "price": 100.0 * (-6.0 * accretion).exp(), "end_price": 100 }]);
        let firm = with(&firm_deal(), json!({ "bond": { "calls": calls }, "firm": { "value": 240 } }));
        checks.worth(&firm, ingersoll(240.0, 0.25), 0.0);
        // A share is a firm so large that it neither fails nor is diluted.
        let share = with(&share_deal(), json!({ "bond": { "calls": calls }, "share": { "price": 60 } }));
        checks.worth(&share, ingersoll(60e4, 1e-4), 1e-6);
    }
}

#[test]
fn an_accreting_put_matches_a_tree() {
    let mut checks = Checks::default();
    for issuer in Issuer::all() {
        for (price, end_price) in [(101.0, 103.0_f64), (96.0, 110.0)] {
            let growth = (end_price / price).ln();
            let put = |time: f64| Parts::cash(price * (growth * (time - 0.5)).exp());
            let (expected, slack) = Lattice::new(issuer.market).value(redeemed, |time, _, held| {
                if (0.5..=1.5).contains(&time) { held.max(put(time)) } else { held }
            });
            let puts = json!([{ "from": 0.5, "to": 1.5, "price": price, "end_price": end_price }]);
            checks.worth(&issuer.bond(json!({ "puts": puts })), expected, slack);
        }
    }
}

#[test]
fn redemption_above_par_raises_the_strike_but_not_the_coupon() {
    let mut checks = Checks::default();
    let risky = with(&firm_deal(), json!({ "bond": { "redemption": 125 } }));
    checks.worth(&risky, gaussian_convertible(&risky), 0.0);
    for issuer in Issuer::all().into_iter().skip(1) {
        let (market, coupon) = (issuer.market, json!({ "rate": 0.05, "frequency": 1 }));
        let first = 5.0 * market.discount(1.0).cash;
        let kept = first + 5.0 * market.discount(2.0).cash + market.better_of(90.0, 125.0, 2.0).total();
        checks.worth(&issuer.bond(json!({ "redemption": 125, "coupon": coupon })), kept, 0.0);
        let terms = json!({ "redemption": 125, "coupon": coupon, "final_coupon_on_conversion": false });
        checks.worth(&issuer.bond(terms), first + market.better_of(90.0, 130.0, 2.0).total(), 0.0);
    }
}

#[test]
fn a_call_window_with_notice_matches_a_tree() {
    let mut checks = Checks::default();
    for issuer in Issuer::all() {
        let (market, notice) = (issuer.market, 0.25);
        let (expected, slack) = Lattice::new(market).value(redeemed, |time, parity, held| {
            let in_play = (0.5..=1.0).contains(&time);
            if in_play { held.min(market.better_of(parity, 104.0, notice)) } else { held }
        });
        let terms =
            json!({ "call_notice_days": 365.0 * notice, "calls": [{ "from": 0.5, "to": 1, "price": 104 }] });
        checks.worth(&issuer.bond(terms), expected, slack);
    }
}

#[test]
fn a_coupon_within_the_notice_is_paid_and_interest_accrues_to_settlement() {
    let mut checks = Checks::default();
    for issuer in Issuer::all().into_iter().skip(1) {
        let market = issuer.market;
        // Called at 0.9, the bond pays a coupon at 1 and settles at 1.1.
        let expected = market.back(90.0, 0.9, |parity| {
            let held = market.better_of(parity, 100.0, 1.1).plus_cash(6.0 * market.discount(1.1).cash);
            held.min(market.better_of(parity, 101.6, 0.2)).plus_cash(6.0 * market.discount(0.1).cash)
        });
        let terms = json!({
            "coupon": { "rate": 0.06, "frequency": 1 }, "call_notice_days": 73, "calls": [{ "at": 0.9, "price": 101 }],
        });
        checks.worth(&issuer.bond(terms), expected.total(), QUADRATURE);
    }
}

#[test]
fn accrued_interest_is_paid_on_conversion_only_if_promised() {
    let mut checks = Checks::default();
    for issuer in Issuer::all() {
        for (promised, accrued) in [(false, 0.0), (true, 6.0)] {
            let market = issuer.market;
            let held = Parts::cash(108.0 * market.discount(0.25).cash);
            let expected =
                market.back(90.0, 0.75, |parity| held.max(Parts::shares(parity).plus_cash(accrued)));
            let terms = json!({
                "maturity": 1, "coupon": { "rate": 0.08, "frequency": 1 }, "conversion": { "at": 0.75 },
                "accrued_on_conversion": promised,
            });
            checks.worth(&issuer.bond(terms), expected.total(), QUADRATURE);
        }
    }
}

#[test]
fn accrued_interest_on_conversion_at_any_time_matches_a_tree() {
    let mut checks = Checks::default();
    for issuer in Issuer::all().into_iter().skip(1).map(|issuer| issuer.yielding(0.1)) {
        let (expected, slack) = Lattice { maturity: 1.0, ..Lattice::new(issuer.market) }.value(
            |parity| redeemed(parity).plus_cash(4.0),
            |time, parity, held| held.max(Parts::shares(parity).plus_cash(4.0 * time)),
        );
        let terms = json!({ "maturity": 1, "coupon": { "rate": 0.04, "frequency": 1 }, "accrued_on_conversion": true });
        checks.worth(&issuer.bond(terms), expected, slack);
    }
}

#[test]
fn a_soft_call_applies_only_above_its_trigger() {
    let mut checks = Checks::default();
    for issuer in Issuer::all() {
        let market = issuer.market;
        let called =
            |parity: f64, held: Parts| if parity >= 130.0 { held.min(redeemed(parity)) } else { held };
        let (expected, slack) = Lattice { anchor: 130.0, ..Lattice::new(market) }
            .value(redeemed, |_, parity, held| called(parity, held));
        checks.worth(
            &issuer.bond(json!({ "calls": [{ "from": 0, "price": 100, "trigger": 130 }] })),
            expected,
            slack,
        );

        let expected = market.back(90.0, 1.0, |parity| called(parity, market.better_of(parity, 100.0, 1.0)));
        let stated = issuer.bond(json!({ "calls": [{ "at": 1, "price": 100, "trigger": 130 }] }));
        checks.worth(&stated, expected.total(), QUADRATURE);
    }
}

#[test]
fn a_peps_settles_between_two_ratios_and_early_for_the_lesser() {
    let mut checks = Checks::default();
    for issuer in Issuer::all().map(|issuer| issuer.yielding(0.06)) {
        // A firm's dilution is 1/40 for one share, and 1.25/40.25 for 1.25.
        let most = if issuer.dilution > 0.0 { 1.25 * 40.0 / 40.25 } else { 1.25 };
        let settled = |parity: f64| Parts::shares(parity.max((most * parity).min(100.0)));
        let peps = issuer.bond(
            json!({ "conversion_ratio": null, "mandatory": { "lower_price": 80, "upper_price": 100 } }),
        );
        let at_maturity = with(&peps, json!({ "bond": { "conversion": { "at": 2 } } }));
        checks.worth(&at_maturity, issuer.market.back(90.0, 2.0, settled).total(), 1e-6);
        let (expected, slack) =
            Lattice::new(issuer.market).value(settled, |_, parity, held| held.max(Parts::shares(parity)));
        checks.worth(&peps, expected, slack);
    }
}

#[test]
fn a_percs_is_capped_and_the_issuer_may_settle_it_early() {
    let mut checks = Checks::default();
    for issuer in Issuer::all().into_iter().take(2) {
        let (market, capped) = (issuer.market, |parity: f64| Parts::shares(parity.min(120.0)));
        let percs = issuer.bond(json!({ "mandatory": { "cap_price": 120 } }));
        checks.worth(&percs, lesser_of(90.0, 120.0 * market.discount(2.0).shares, 0.3 * 2f64.sqrt()), 0.0);

        let lattice = Lattice { coupon: 12.0, outflow: 12.0 * issuer.dilution, ..Lattice::new(market) };
        let (expected, slack) = lattice.value(capped, |time, _, held| {
            held.min(Parts::shares(124.0 * (120.0_f64 / 124.0).powf(0.5 * time)))
        });
        let terms = json!({
            "coupon": { "rate": 0.12, "frequency": "continuous" }, "calls": [{ "from": 0, "price": 124, "end_price": 120 }],
        });
        checks.worth(&with(&percs, json!({ "bond": terms })), expected, slack);
    }
}

#[test]
fn both_credit_models_match_a_tree_with_every_right_in_play() {
    let mut checks = Checks::default();
    for issuer in Issuer::all().map(|issuer| issuer.yielding(0.04)) {
        let lattice = Lattice {
            anchor: 115.0,
            coupon: 3.0,
            outflow: 3.0 * issuer.dilution,
            ..Lattice::new(issuer.market)
        };
        let (expected, slack) = lattice.value(redeemed, |time, parity, held| {
            let converted = Parts::shares(parity);
            let held = if time >= 0.5 { held.min(converted.max(Parts::cash(115.0 + 1e-9))) } else { held };
            let held = if time >= 0.5 && parity >= 115.0 { converted } else { held.max(converted) };
            if (1.0..=1.5).contains(&time) { held.max(Parts::cash(100.0)) } else { held }
        });
        let terms = json!({
            "coupon": { "rate": 0.03, "frequency": "continuous" },
            "calls": [{ "from": 0.5, "price": 115 }], "puts": [{ "from": 1, "to": 1.5, "price": 100 }],
        });
        checks.worth(&issuer.bond(terms), expected, slack);
    }
}

/// The bond of [`firm_deal`] at maturity.
fn firm_redeemed(value: f64) -> Parts {
    Parts::cash(value.min(100.0).max(0.25 * value))
}

#[test]
fn a_repayment_comes_out_of_the_firm() {
    let market = Market::PLAIN;
    let expected = market.back(360.0, 2.0, |value| {
        Parts::cash(
            discount_convertible(
                true,
                (value - 120.0).max(0.0),
                100.0 * market.discount(3.0).cash,
                0.3 * 3f64.sqrt(),
            )
            .max(0.25 * value),
        )
    });
    let stated = with(&firm_deal(), json!({ "firm": { "repayments": [{ "at": 2, "amount": 120 }] } }));
    Checks::default().worth(&stated, expected.total(), 1e-6);
}

#[test]
fn a_dividend_flow_of_either_sign_matches_a_tree() {
    let mut checks = Checks::default();
    for outflow in [-15.0, 15.0] {
        let lattice = Lattice { spot: 360.0, anchor: 400.0, outflow, ..Lattice::new(Market::PLAIN) };
        let (expected, slack) =
            lattice.value(firm_redeemed, |_, value, held| held.max(Parts::cash(0.25 * value)));
        let stated =
            with(&firm_deal(), json!({ "bond": { "maturity": 2 }, "firm": { "dividend_flow": outflow } }));
        checks.worth(&stated, expected, slack);
    }
}

#[test]
fn the_yield_after_conversion_bears_on_the_senior_bond() {
    let mut checks = Checks::default();
    for converted in [0.0, 0.15_f64] {
        let market = Market { dividend_yield: 0.03, ..Market::PLAIN };
        let expected = market.back(700.0, 2.0, |value| {
            let senior = lesser_of(
                value * (-6.0 * converted).exp(),
                400.0 * market.discount(6.0).cash,
                0.3 * 6f64.sqrt(),
            );
            Parts::cash((0.25 * (value - senior)).max((value - 400.0).clamp(0.0, 100.0)))
        });
        let firm = json!({
            "value": 700, "dividend_yield": 0.03, "dividend_yield_converted": converted,
            "senior": { "principal": 400, "maturity": 8 },
        });
        let stated =
            with(&firm_deal(), json!({ "bond": { "maturity": 2, "conversion": { "at": 2 } }, "firm": firm }));
        checks.worth(&stated, expected.total(), 1e-6);
    }
}
