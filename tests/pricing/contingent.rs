//! Loss absorption and perpetual bonds, against first-passage formulas and in the limits in which they vanish.

use convertible::pricing::Action;
use convertible::{Deal, Greek, Settings};
use serde_json::{Value, json};

use crate::audit::Audit;
use crate::clauses::{assert_refused, models};
use crate::draw::Draw;
use crate::formulas::{better_of, normal_cdf};
use crate::random_deals::random_deal;
use crate::support::{Checks, deal, error, firm_deal, price, price_with, share_deal, with};
use crate::traded_deals::traded_deal;
use crate::wider_deals::widened;

/// A five-year bond with a 7% coupon and no right to convert, on a share at 90. At 40 it becomes one share.
fn coco() -> Value {
    let terms = json!({
        "conversion_ratio": null, "coupon": { "rate": 0.07, "frequency": 1 },
        "loss_absorption": { "trigger": 40, "conversion_price": 100 },
    });
    with(&share_deal(), json!({ "bond": terms }))
}

/// The powers of x that solve the equation without time, for a `growth` and a `decay`: the falling one, and the rising.
fn powers(growth: f64, decay: f64) -> [f64; 2] {
    let drift = growth / 0.09 - 0.5;
    [-1.0, 1.0].map(|side| -drift + side * (drift * drift + 2.0 * decay / 0.09).sqrt())
}

/// The worth of one that is paid if x falls to so much of itself within `time`, at a volatility of 30%.
fn on_touch(fall: f64, growth: f64, decay: f64, time: f64) -> f64 {
    let [low, high] = powers(growth, decay);
    let (depth, spread) = (fall.ln() / (0.3 * time.sqrt()), 0.15 * (high - low) * time.sqrt());
    fall.powf(-low) * normal_cdf(depth + spread) + fall.powf(-high) * normal_cdf(depth - spread)
}

/// [`coco`] at a `spot`, with its cash discounted at `cash` and its shares at `shares`.
fn coco_worth(spot: f64, growth: f64, cash: f64, shares: f64) -> f64 {
    let paid = |year: f64| (1.0 - on_touch(40.0 / spot, growth, 0.0, year)) * (-cash * year).exp();
    (1..=5).map(|year| 7.0 * paid(year.into())).sum::<f64>()
        + 100.0 * paid(5.0)
        + 40.0 * on_touch(40.0 / spot, growth, shares, 5.0)
}

#[test]
fn a_contingent_bond_meets_the_formulas_of_first_passage() {
    let mut checks = Checks::default();
    for spot in [40.5, 55.0, 90.0] {
        let at = |credit: Value| with(&coco(), json!({ "share": { "price": spot }, "credit": credit }));
        checks.worth(
            &at(json!({ "hazard": 0.03, "recovery": 0.4 })),
            coco_worth(spot, 0.07, 0.07, 0.07),
            0.0,
        );
        checks.worth(&at(json!({ "spread": 0.03 })), coco_worth(spot, 0.04, 0.07, 0.04), 0.0);
    }
}

#[test]
fn its_delta_and_its_chance_of_being_absorbed_do_too() {
    let (mut checks, settings) = (Checks::default(), Settings::new().greeks(true).outcomes(true));
    let valuation = price_with(&coco(), &settings);
    let delta = (coco_worth(90.01, 0.04, 0.04, 0.04) - coco_worth(89.99, 0.04, 0.04, 0.04)) / 0.02;
    checks.near(valuation.greeks.unwrap().delta, delta, valuation.greek_errors[&Greek::Delta], "delta");
    let outcomes = valuation.outcomes.unwrap();
    let (touched, allowed) = (on_touch(40.0 / 90.0, 0.04, 0.0, 5.0), outcomes.error_estimate.unwrap());
    checks.near(outcomes.chances.absorbed, touched, allowed, "absorbed");
    checks.near(outcomes.chances.redeemed, 1.0 - touched, allowed, "redeemed");
    let found = deal(&coco()).boundaries(&Settings::new()).unwrap();
    assert!(found.boundary(Action::Absorption).iter().all(|&level| level == Some(40.0)));
}

#[test]
fn a_bond_that_is_always_one_share_is_worth_one_whatever_touches_its_trigger() {
    // With no cash to pay, it gets a share at the trigger, on default, or a day after a dividend that it has missed.
    let (mut checks, terms) = (
        Checks::default(),
        json!({ "coupon": null, "redemption": 0, "conversion_ratio": 1, "conversion": { "at": 5 } }),
    );
    let bare = with(&coco(), json!({ "bond": terms, "credit": { "hazard": 0.1, "share_drop": 0.4 } }));
    checks.worth(&bare, 90.0, 0.0);
    let random = json!({ "model": "vasicek", "mean": 0.04, "reversion": 0.1, "volatility": 0.015, "correlation": 0.5 });
    checks.worth(&with(&bare, json!({ "rates": random })), 90.0, 0.0);
    let gapped = json!({ "credit": null, "share": { "dividends": [{ "at": 0.003, "fraction": 0.7 }] } });
    checks.worth(&with(&bare, gapped), 27.0, 0.0);
}

#[test]
fn a_firm_s_new_shares_are_their_part_of_what_the_senior_bond_leaves() {
    // The bond gets a quarter of the shares, at the trigger or at maturity, and the firm pays nothing out until then.
    let terms = json!({
        "redemption": 0, "conversion": { "at": 5 }, "loss_absorption": { "trigger": 280, "conversion_price": 100 },
    });
    let firm = with(
        &firm_deal(),
        json!({ "bond": terms, "firm": { "senior": { "principal": 250, "maturity": 5 } } }),
    );
    let principal = 250.0 * (-0.2_f64).exp();
    let equity = better_of(360.0, principal, 0.3 * 5_f64.sqrt()).total() - principal;
    let mut checks = Checks::default();
    checks.worth(&firm, 0.25 * equity, 0.0);
    let shares = price_with(&firm, &Settings::new().equity(true)).share_price.unwrap();
    checks.near(shares, 0.25 * equity, 0.01, "one share");
    let random = json!({ "rates": { "model": "hull-white", "reversion": 0.1, "volatility": 0.02, "correlation": 0.4 } });
    let random = with(&firm, random);
    checks.same(&random, &with(&random, json!({ "bond": { "loss_absorption": null } })));
    let covenant = with(&firm, json!({ "firm": { "recovery": 0.4 } }));
    assert_refused(&covenant, "bond.loss_absorption.trigger", "above the default barrier of 290");
}

#[test]
fn a_trigger_that_is_out_of_reach_changes_nothing() {
    let mut checks = Checks::default();
    for base in models() {
        let base = if base["credit"]["hazard"].is_null() {
            base
        } else {
            with(&base, json!({ "credit": { "recovery": 0, "share_drop": 1 } }))
        };
        checks.same(&with(&base, json!({ "bond": { "loss_absorption": { "trigger": 1e-3 } } })), &base);
    }
}

#[test]
fn a_holder_who_may_put_does_so_before_the_trigger() {
    // The put then pays 80 at the trigger, as two shares would.
    let stated = |terms: Value| {
        with(&coco(), json!({ "bond": with(&json!({ "coupon": { "frequency": "continuous" } }), terms) }))
    };
    let put = stated(json!({ "puts": [{ "price": 80 }] }));
    Checks::default().same(&put, &stated(json!({ "loss_absorption": { "conversion_price": 50 } })));
}

#[test]
fn below_its_trigger_the_bond_is_its_shares() {
    let settings = Settings::new().greeks(true).outcomes(true);
    let fallen = price_with(
        &with(&coco(), json!({ "share": { "price": 30 }, "bond": { "maturity": 4.5 } })),
        &settings,
    );
    assert!(
        (fallen.clean_price - 30.0).abs() < 1e-6
            && (fallen.greeks.as_ref().unwrap().delta - 1.0).abs() < 1e-6,
        "{fallen:?}"
    );
    assert_eq!((fallen.greeks.unwrap().theta, fallen.outcomes.unwrap().chances.absorbed), (0.0, 1.0));
    let written_off =
        json!({ "share": { "price": 40 }, "bond": { "loss_absorption": { "conversion_price": null } } });
    assert_eq!(price_with(&with(&coco(), written_off), &settings).dirty_price, 0.0);
}

fn perpetual(changes: Value) -> Value {
    let terms = json!({ "maturity": "perpetual", "coupon": { "rate": 0.05, "frequency": "continuous" } });
    with(&with(&share_deal(), json!({ "bond": terms })), changes)
}

/// With a yield on the share, the holder converts at the level that makes the bond's slope one.
fn perpetual_worth(spot: f64, rate: f64, dividend_yield: f64) -> f64 {
    let (annuity, power) = (5.0 / rate, powers(rate - dividend_yield, rate)[1]);
    let level = annuity * power / (power - 1.0);
    annuity + (level - annuity) * (spot / level).powf(power)
}

#[test]
fn a_perpetual_bond_meets_the_steady_state_to_any_usual_tolerance() {
    let mut checks = Checks::default();
    let mut draw = Draw::new(7);
    for _ in 0..20 {
        let (rate, dividend_yield) = (draw.scaled(0.02, 0.15), draw.scaled(0.01, 0.08));
        let spot = draw.between(0.2, 1.0) * 5.0 / rate;
        let share = json!({ "price": spot, "dividend_yield": dividend_yield });
        let stated = perpetual(json!({ "share": share, "rates": { "rate": rate } }));
        let expected = perpetual_worth(spot, rate, dividend_yield);
        for tolerance in [0.01, 0.0005] {
            let got = price_with(&stated, &Settings::new().tolerance(tolerance));
            checks.near(got.dirty_price, expected, error(&got), &stated);
        }
    }
    // Without a yield nobody converts, and in the limit the holder has both the coupons and the share.
    checks.worth(&perpetual(json!({})), 125.0 + 90.0, 0.0);
}

#[test]
fn its_rho_meets_the_steady_state_and_a_day_brings_its_coupon() {
    let valuation =
        price_with(&perpetual(json!({ "share": { "dividend_yield": 0.04 } })), &Settings::new().greeks(true));
    let (mut checks, greeks) = (Checks::default(), valuation.greeks.unwrap());
    let rho = 0.01 * (perpetual_worth(90.0, 0.040_001, 0.04) - perpetual_worth(90.0, 0.039_999, 0.04)) / 2e-6;
    checks.near(greeks.rho, rho, valuation.greek_errors[&Greek::Rho], "rho");
    checks.near(greeks.theta, 5.0 / 365.0, 1e-5, "theta");
    assert_eq!(valuation.yield_to_maturity, None);
}

#[test]
fn its_outcomes_cover_thirty_years_and_say_what_is_left() {
    let absorbing = json!({ "conversion_ratio": null, "loss_absorption": { "trigger": 40 } });
    let stated = perpetual(json!({ "bond": absorbing, "credit": { "hazard": 0.02 } }));
    let outcomes = price_with(&stated, &Settings::new().outcomes(true)).outcomes.unwrap();
    let (mut checks, allowed) = (Checks::default(), outcomes.error_estimate.unwrap());
    checks.near(outcomes.chances.absorbed, on_touch(40.0 / 90.0, 0.06, 0.02, 30.0), allowed, "absorbed");
    let untouched = 1.0 - on_touch(40.0 / 90.0, 0.06, 0.0, 30.0);
    checks.near(outcomes.outstanding, untouched * (-0.6_f64).exp(), allowed, "outstanding");
    assert_eq!((outcomes.by_year.len(), outcomes.chances.redeemed), (30, 0.0));
}

#[test]
fn a_perpetual_bond_that_is_sure_to_be_called_is_one_that_matures_then() {
    let mut checks = Checks::default();
    for base in models() {
        let terms = json!({ "coupon": { "rate": 0.04, "frequency": 1 }, "calls": null });
        let dated = with(&base, json!({ "bond": terms }));
        let both = json!([{ "at": 5, "price": 100 }]);
        checks.same(
            &with(&dated, json!({ "bond": { "maturity": "perpetual", "calls": both, "puts": both } })),
            &dated,
        );
    }
}

#[test]
fn dated_coupons_run_on_from_the_first_or_from_the_issue() {
    let terms = json!({ "conversion_ratio": 0, "coupon": { "frequency": 4 } });
    let dated = perpetual(json!({ "valuation_date": "2026-06-15", "bond": terms }));
    assert_refused(&dated, "bond.issue_date", "run on from");
    for start in [json!({ "issue_date": "2019-11-05" }), json!({ "coupon": { "first_date": "2026-08-05" } })]
    {
        let stated = with(&dated, json!({ "bond": start }));
        let flows = deal(&stated).cash_flows();
        assert_eq!((flows[0].date, flows[0].coupon, flows.len()), ("2026-08-05".parse().ok(), 1.25, 400));
        let valuation = price(&stated);
        assert!(
            (valuation.accrued - 5.0 * 40.0 / 360.0).abs() < 1e-12
                && flows.iter().all(|flow| flow.redemption == 0.0)
        );
        // Each hundred years repeat the first, to within a day.
        let century: f64 = flows.iter().map(|flow| flow.coupon * (-0.04 * flow.years).exp()).sum();
        let expected = century / -(-0.04 * 36_524.0 / 365.0_f64).exp_m1();
        Checks::default().near(valuation.dirty_price, expected, error(&valuation) + 3e-4, &stated);
    }
}

#[test]
fn what_has_no_limit_or_leans_on_a_maturity_is_refused() {
    let drifting = json!({ "model": "vasicek", "mean": 0.04, "reversion": 0.02, "volatility": 0.01 });
    for rates in [json!({ "rate": 0 }), json!({ "rate": -0.01 }), drifting] {
        assert_refused(&perpetual(json!({ "rates": rates })), "bond.maturity", "limit");
    }
    let refused =
        |terms: Value, key: &str| assert_refused(&perpetual(json!({ "bond": terms })), key, "perpetual");
    refused(json!({ "redemption": 110 }), "bond.redemption");
    refused(json!({ "calls": [{ "from": 2, "price": 80, "end_price": 100 }] }), "bond.calls[0].to");
    refused(json!({ "puts": [{ "at": "perpetual", "price": 100 }] }), "bond.puts[0].at");
    let slow = deal(&perpetual(json!({ "rates": { "rate": 0.014 } })));
    assert!(slow.price_with(&Settings::new().tolerance(1e-4)).unwrap_err().to_string().contains("horizon"));
}

#[test]
fn a_perpetual_bond_is_read_in_any_case_and_survives_saving() {
    let preferred = Deal::example("perpetual-preferred").unwrap();
    assert_eq!(preferred.with("bond.maturity", "PERP").unwrap(), preferred);
    assert_eq!(deal(&json!(preferred)), preferred);
}

#[test]
fn the_estimate_holds_on_a_sample_of_deals_with_the_rarer_terms() {
    let mut checks = Checks::default();
    for seed in 0..24 {
        let stated = widened(random_deal(seed, seed % 3 == 0), seed);
        // A fixed grid has few planes of the ratio, and a perpetual bond's finer solve would take too long.
        if stated["bond"].get("resets").is_none() && stated["bond"]["maturity"] != "perpetual" {
            let audit = Audit::new(&deal(&stated), price(&stated), 4, 4e6, &Settings::new()).unwrap();
            checks.that(audit.ratio() <= 1.0, || {
                format!("off by {} for {:?}: {stated}", audit.error, audit.valuation)
            });
        }
    }
}

#[test]
fn every_rarer_term_is_drawn() {
    let drawn: Vec<String> =
        (0..150).map(|seed| widened(traded_deal(seed, false), seed).to_string()).collect();
    let terms = "loss_absorption perpetual refix conversion_steps \"conversion\":[ \"accrued\" hazard_floor spread_curve \
                 ratchet dividend_protection \"cap\" growth";
    for term in terms.split(' ') {
        assert!(drawn.iter().filter(|deal| deal.contains(term)).count() >= 3, "{term}");
    }
}
