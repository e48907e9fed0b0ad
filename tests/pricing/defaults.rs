//! What a key that is left out means, and keys that would otherwise have no effect. `validation/defaults.json` has
//! another solver's prices for the same.

use convertible::book::Scenario;
use convertible::{Deal, Settings, WarningKind};
use serde_json::{Value, json};

use crate::support::{Checks, deal, error, price, price_with, share_deal, with};

#[track_caller]
fn refusal(stated: &Value) -> String {
    stated.to_string().parse::<Deal>().expect_err("a refusal").to_string()
}

/// A bond that is valued on a Monday, after `changes`.
fn dated(changes: Value) -> Value {
    let base = json!({
        "valuation_date": "2026-06-15", "bond": { "maturity": "2027-06-15", "coupon": { "rate": 0.08 } },
        "share": { "volatility": 0.45 },
    });
    with(&with(&share_deal(), base), changes)
}

#[test]
fn a_call_paid_in_cash_is_risky_unless_the_deal_says_otherwise() {
    let silent = with(
        &share_deal(),
        json!({
            "bond": { "coupon": { "rate": 0.1, "frequency": 2 }, "calls": [{ "at": 2, "price": 100 }] },
            "share": { "price": 20, "volatility": 0.2 }, "credit": { "spread": 0.03 },
        }),
    );
    let riskless = with(&silent, json!({ "credit": { "call_cash": "riskless" } }));
    let coupons: f64 = (1..=4).map(|half| 5.0 * (-0.035 * f64::from(half)).exp()).sum();
    let mut checks = Checks::default();
    checks.worth(&silent, coupons + 100.0 * (-0.14_f64).exp(), 1e-4);
    checks.worth(&riskless, coupons + 100.0 * (-0.08_f64).exp(), 1e-4);
}

#[test]
fn a_bond_recovers_what_its_swaps_assume() {
    for (stated, recovery) in [(Value::Null, 0.4), (json!(0.25), 0.25)] {
        let credit = json!({ "cds": [{ "at": 5, "spread": 0.05 }], "cds_recovery": stated });
        let straight = with(&share_deal(), json!({ "bond": { "conversion_ratio": 0 }, "credit": credit }));
        let hazard = 0.05 * 365.0 / 360.0 / (1.0 - recovery);
        let survives = (-5.0 * (0.04_f64 + hazard)).exp();
        let recovered = recovery * hazard / (0.04 + hazard) * (1.0 - survives);
        Checks::default().worth(&straight, 100.0 * (survives + recovered), 1e-4);
    }
}

#[test]
fn a_key_of_the_other_model_is_refused_unless_a_model_is_named() {
    let credit = |credit: Value| with(&share_deal(), json!({ "credit": credit }));
    assert!(refusal(&credit(json!({ "spread": 0.03, "recovery": 0.4 }))).starts_with("credit.recovery"));
    assert!(refusal(&credit(json!({ "hazard": 0.03, "cds_recovery": 0.4 }))).contains("credit.recovery"));
    assert!(refusal(&credit(json!({ "hazard": 0.03, "call_cash": "riskless" }))).contains("credit.spread"));
    let correlated = with(&share_deal(), json!({ "rates": { "model": null, "correlation": 0.3 } }));
    assert!(refusal(&correlated).starts_with("rates.model"));
    let named = credit(json!({ "model": "spread", "spread": 0.03, "recovery": 0.4 }));
    Checks::default().same(&named, &credit(json!({ "spread": 0.03 })));
}

#[test]
fn act_360_pays_more_without_dates_too() {
    let coupon = json!({ "rate": 0.072, "frequency": 1, "day_count": "ACT/360" });
    let straight =
        with(&share_deal(), json!({ "bond": { "maturity": 1, "conversion_ratio": 0, "coupon": coupon } }));
    Checks::default().worth(&straight, 107.3 * (-0.04_f64).exp(), 1e-4);
    let flow = with(&straight, json!({ "bond": { "coupon": { "frequency": "continuous" } } }));
    assert!(refusal(&flow).contains("365/360"));
}

#[test]
fn contingent_conversion_is_open_if_parity_is_at_its_trigger_and_a_scenario_leaves_it_so() {
    let stated = |price: f64, met: Value| {
        let conversion = json!({ "trigger": 130, "trigger_met": met });
        dated(
            json!({ "bond": { "conversion": conversion }, "share": { "price": price, "dividend_yield": 0.3 } }),
        )
    };
    let mut checks = Checks::default();
    checks.worth(&stated(250.0, Value::Null), 250.0, 0.0);
    checks.same(&stated(129.0, Value::Null), &stated(129.0, json!(false)));
    let doubled = Scenario::new("up")
        .share_price(1.0)
        .apply(&deal(&stated(125.0, Value::Null)), &Settings::new())
        .unwrap();
    let (got, expected) = (doubled.price().unwrap(), price(&stated(250.0, json!(false))));
    checks.near(got.dirty_price, expected.dirty_price, error(&got) + error(&expected), "a scenario");
    assert!(expected.dirty_price < 249.0);
}

#[test]
fn a_threshold_must_say_what_it_means_for_each_form_of_dividend() {
    let protected = |terms: Value, share: Value| {
        with(&share_deal(), json!({ "bond": { "dividend_protection": terms }, "share": share }))
    };
    let (paying, dates) =
        (json!({ "dividend_yield": 0.02 }), json!({ "dividends": [{ "at": 1, "amount": 2 }] }));
    let message = refusal(&protected(json!({ "threshold": 1.8 }), paying.clone()));
    assert!(message.starts_with("bond.dividend_protection.threshold_yield") && message.contains("0.02 for"));
    let message = refusal(&protected(json!({ "threshold_yield": 0.02 }), dates));
    assert!(message.starts_with("bond.dividend_protection.threshold is missing"), "{message}");
    // A threshold that covers the whole yield protects nothing.
    let both = protected(json!({ "threshold": 1.8, "threshold_yield": 0.02 }), paying.clone());
    Checks::default().same(&both, &with(&share_deal(), json!({ "share": paying })));
}

#[test]
fn a_right_that_needs_a_close_moves_from_a_closed_day_to_the_next() {
    let put = |when: Value| {
        let put = with(&json!({ "price": 110, "trigger": 100 }), when);
        dated(json!({ "holidays": ["2026-09-07"], "bond": { "puts": [put] }, "share": { "price": 20 } }))
    };
    // The share is too low to matter, so the bond is put on Tuesday with 83 days' interest.
    let expected = (110.0 + 8.0 * 83.0 / 360.0) * (-0.04 * 85.0 / 365.0_f64).exp();
    let mut checks = Checks::default();
    for when in [json!({ "at": "2026-09-06" }), json!({ "from": "2026-09-05", "to": "2026-09-07" })] {
        checks.worth(&put(when), expected, 1e-4);
    }
    assert!(refusal(&put(json!({ "at": "2027-06-15" }))).contains("trading day before bond.maturity"));
}

/// A 5-of-8 call beside its trigger, with these closes.
fn counted(closes: &[f64]) -> Value {
    let call = json!({ "price": 100, "trigger": 130, "trigger_days": 5, "trigger_window": 8 });
    dated(json!({ "bond": { "calls": [call] }, "share": { "price": 131, "closes": closes } }))
}

#[test]
fn closes_that_are_not_given_are_a_mean_over_the_pasts() {
    // The calendar days between the seven closes before a Monday, going back from it.
    const GAPS: [f64; 7] = [3.0, 1.0, 1.0, 1.0, 1.0, 3.0, 1.0];
    const PATHS: usize = 40_000;
    let (mut random, settings) = (fastrand::Rng::with_seed(7), Settings::new().tolerance(0.02));
    for known in [&[][..], &[128.0, 132.0]] {
        // Only the side of the trigger matters, so each pattern of sides is priced once.
        let mut patterns = std::collections::BTreeMap::<Vec<bool>, usize>::new();
        for _ in 0..PATHS {
            let mut share = known.first().copied().unwrap_or(131.0);
            let hits = GAPS[known.len()..].iter().map(|days| {
                let normal = (0..12).map(|_| random.f64()).sum::<f64>() - 6.0;
                share *= (0.45 * (days / 365.0).sqrt() * normal).exp();
                share >= 130.0
            });
            *patterns.entry(hits.collect()).or_default() += 1;
        }
        let worth = |(hits, count): (&Vec<bool>, &usize)| {
            let older = hits.iter().rev().map(|&hit| if hit { 131.0 } else { 129.0 });
            let closes: Vec<f64> = older.chain(known.iter().copied()).collect();
            price_with(&counted(&closes), &settings).dirty_price * *count as f64 / PATHS as f64
        };
        let (expected, got) = (patterns.iter().map(worth).sum::<f64>(), price(&counted(known)));
        assert!((got.dirty_price - expected).abs() < 0.1, "{} against {expected}", got.dirty_price);
        assert_eq!(
            got.warnings.iter().map(|each| each.kind).collect::<Vec<_>>(),
            [WarningKind::ClosesNotGiven]
        );
        assert_eq!(got, price(&counted(known)));
        let misses = [&[100.0; 7][known.len()..], known].concat();
        assert!(price(&counted(&misses)).dirty_price > expected + 0.3);
    }
}

#[test]
fn a_firms_unknown_closes_are_walked_back_from_its_shares() {
    // So small an issue of so safe a firm is a bond on a share.
    let firm = json!({ "value": 131e6 + 50e6, "volatility": 0.45 * 131.0 / 181.0, "shares": 1e6,
        "senior": { "principal": 50e6 * (0.04_f64).exp(), "maturity": "2027-06-15" } });
    let geared = with(&counted(&[]), json!({ "bond": { "count": 1 }, "share": null, "firm": firm }));
    let (got, expected) = (price(&geared).dirty_price, price(&counted(&[])).dirty_price);
    assert!((got - expected).abs() < 0.1, "{got} against {expected}");
}
