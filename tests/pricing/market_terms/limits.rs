//! Each term in a limit where it vanishes, or becomes a simpler one.

use serde_json::{Value, json};

use super::{Model, TODAY, bond, level_table};
use crate::support::{Checks, error, price, with};

/// Triggers that every close passes: for a call, and for a put or a reset. Swapped, none does.
const LOW: f64 = 5.0;
const HIGH: f64 = 1000.0;

/// In each model, and beside what is `common`, the two of each pair of changes give the same price.
fn alike<const N: usize>(models: &[Model], common: Value, pairs: [(Value, Value); N]) {
    let mut checks = Checks::default();
    for model in models {
        let common = model.deal(&common);
        for (term, simpler) in pairs.clone() {
            let [term, simpler] = [term, simpler].map(|mut changes| {
                let share = changes.as_object_mut().unwrap().remove("share").unwrap_or(json!({}));
                changes[if *model == Model::Firm { "firm" } else { "share" }] = share;
                with(&common, changes)
            });
            checks.same(&term, &simpler);
        }
    }
}

fn calls(calls: Value) -> Value {
    bond(json!({ "calls": calls }))
}

fn puts(puts: Value) -> Value {
    bond(json!({ "puts": puts }))
}

fn none() -> Value {
    json!({})
}

#[test]
fn a_counted_call_becomes_dated_calls() {
    let soft = |at: &str| json!({ "at": at, "price": 100, "trigger": 110 });
    let window =
        json!({ "from": "2026-07-01", "to": "2026-07-06", "price": 100, "trigger": 110, "trigger_days": 1 });
    let sure =
        json!({ "to": "2026-07-08", "price": 100, "trigger": LOW, "trigger_days": 3, "trigger_window": 4 });
    let pairs = [
        // Neither the holiday nor the weekend has a close.
        (calls(json!([window])), calls(json!(["2026-07-01", "2026-07-02", "2026-07-06"].map(soft)))),
        (
            calls(json!([with(&sure, json!({ "trigger_from": "2026-07-06" }))])),
            calls(json!([{ "at": "2026-07-08", "price": 100 }])),
        ),
        (calls(json!([with(&sure, json!({ "trigger_from": "2026-07-07" }))])), none()),
        (calls(json!([with(&sure, json!({ "trigger": HIGH }))])), none()),
    ];
    alike(Model::ALL, json!({ "holidays": ["2026-07-03"] }), pairs);
}

#[test]
fn known_closes_bring_a_call_forward() {
    let call = calls(json!([{ "to": "2026-06-16", "price": 100, "trigger": LOW, "trigger_days": 4 }]));
    let after = |closes: Value| with(&call, json!({ "share": { "closes": closes } }));
    let pairs = [
        (after(json!([1, 100, 100])), calls(json!([{ "at": "2026-06-16", "price": 100 }]))),
        (after(json!([100, 1, 100])), none()),
    ];
    alike(Model::ALL, none(), pairs);
}

#[test]
fn a_counted_put_becomes_a_dated_one() {
    let put =
        json!({ "from": "2026-07-06", "to": "2026-07-24", "price": 112, "trigger": HIGH, "trigger_days": 3 });
    let dated = || puts(json!([{ "at": "2026-07-08", "price": 112 }]));
    let pairs = [
        (puts(json!([with(&put, json!({ "to": "2026-07-08" }))])), dated()),
        (puts(json!([with(&put, json!({ "once": true }))])), dated()),
        (puts(json!([with(&put, json!({ "trigger": LOW }))])), none()),
    ];
    alike(Model::ALL, none(), pairs);
}

#[test]
fn a_bond_called_today_is_one_that_matures_at_settlement() {
    let dividend = json!({ "dividends": [{ "at": "2026-07-01", "fraction": 0.05 }] });
    for share in [json!({ "dividend_yield": 0.15 }), dividend] {
        // A called holder may convert, whatever the window says.
        let called = json!({
            "calls": [{ "at": TODAY, "price": 90 }], "call_notice_days": 45, "conversion": { "from": "2026-06-25" },
        });
        let matures = json!({ "maturity": "2026-07-30", "redemption": 90 });
        let common = json!({ "bond": { "coupon": null }, "share": share });
        alike(Model::ALL, common, [(bond(called), bond(matures))]);
    }
}

#[test]
fn a_level_make_whole_table_is_a_higher_ratio() {
    let call = json!({ "at": TODAY, "price": 80 });
    let called = |table: Value| bond(json!({ "calls": [call], "call_notice_days": 30, "make_whole": table }));
    let matures =
        |ratio: f64| bond(json!({ "maturity": "2026-07-15", "redemption": 80, "conversion_ratio": ratio }));
    let pairs = [
        (called(level_table(0.04)), matures(1.04)),
        (called(with(&level_table(0.04), json!({ "max_ratio": 1.02 }))), matures(1.02)),
        (
            with(&called(level_table(0.04)), calls(json!([with(&call, json!({ "make_whole": false }))]))),
            matures(1.0),
        ),
    ];
    alike(Model::SHARE, bond(json!({ "coupon": null })), pairs);
}

#[test]
fn a_coupon_make_whole_is_a_higher_call_price_or_nothing() {
    // Far out of the money. The last coupon is of 184 days, of which 122 have accrued by the call.
    let (coupon, accrued) = (6.0 * 184.0 / 365.0, 6.0 * 122.0 / 365.0);
    let call = |price: f64| calls(json!([{ "at": "2026-07-15", "price": price }]));
    let whole = |terms: Value| with(&call(90.0), bond(json!({ "coupon_make_whole": terms })));
    let pairs = [
        (whole(json!({ "discount": 0.2 })), call(90.0 + coupon * (-0.2 * 62.0 / 365.0_f64).exp() - accrued)),
        (whole(json!({ "to": "2026-09-01" })), call(90.0)),
    ];
    alike(Model::SHARE, json!({ "share": { "price": 40 } }), pairs);
}

#[test]
fn a_takeover_that_pays_what_default_does_is_more_hazard() {
    let common = json!({ "bond": { "coupon": null }, "credit": { "recovery": 0.9, "share_drop": 0.1 } });
    let takeover = json!({ "takeover": { "rate": 0.4, "premium": -0.1, "put_price": 90 } });
    alike(Model::HAZARD, common, [(takeover, json!({ "credit": { "hazard": 0.45 } }))]);
    alike(Model::SHARE, none(), [(json!({ "takeover": { "rate": 1e-7, "premium": 0.3 } }), none())]);
}

#[test]
fn full_protection_undoes_a_dividend_and_a_high_threshold_undoes_the_protection() {
    let dated = json!({ "share": { "dividends": [{ "at": "2026-07-15", "fraction": 0.05 }] } });
    let flowing = json!({ "share": { "dividend_yield": 0.1 } });
    let cash = json!({ "share": { "dividends": [{ "at": "2026-07-15", "amount": 5 }] } });
    let protected = |paid: &Value, terms: Value| with(paid, bond(json!({ "dividend_protection": terms })));
    let pairs = [
        (protected(&dated, none()), none()),
        (protected(&flowing, none()), none()),
        (
            protected(&flowing, json!({ "threshold_yield": 0.06 })),
            json!({ "share": { "dividend_yield": 0.06 } }),
        ),
        (protected(&flowing, json!({ "kind": "cash", "threshold_yield": 0.1 })), flowing.clone()),
        (protected(&cash, json!({ "kind": "cash", "threshold": 5 })), cash.clone()),
        // A dividend in money lowers the conversion price by a known amount.
        (
            protected(&cash, json!({ "kind": "price", "threshold": 1 })),
            with(
                &cash,
                bond(json!({ "conversion_ratio": 100.0 / 96.0, "conversion": { "from": "2026-07-16" } })),
            ),
        ),
    ];
    let [early @ .., known] = pairs;
    alike(Model::SHARE, none(), early);
    alike(Model::SHARE, bond(json!({ "conversion": { "from": "2026-07-16" } })), [known]);
}

#[test]
fn a_dividend_passed_through_is_a_sum_of_cash() {
    let mut checks = Checks::default();
    for &model in Model::SHARE {
        let plain = model.deal(&json!({
            "bond": { "conversion": { "from": "2026-07-16" } },
            "share": { "dividends": [{ "at": "2026-07-15", "amount": 5 }] },
        }));
        let risky: f64 = if model == Model::Spread { 0.08 } else { 0.09 };
        let (unprotected, cash) = (price(&plain), 4.0 * (-risky * 30.0 / 365.0).exp());
        let protected =
            with(&plain, bond(json!({ "dividend_protection": { "kind": "cash", "threshold": 1 } })));
        checks.worth(&protected, unprotected.dirty_price + cash, error(&unprotected));
    }
}

#[test]
fn a_reset_that_must_reach_its_floor_is_a_lower_conversion_price() {
    let reset =
        |terms: Value| bond(json!({ "resets": [with(&json!({ "floor": 90, "premium": -0.9 }), terms)] }));
    let lowered = || bond(json!({ "conversion_ratio": 100.0 / 90.0 }));
    let counted = json!({ "from": "2026-07-06", "to": "2026-07-08", "trigger": HIGH, "trigger_days": 3 });
    let pairs = [
        (reset(json!({ "at": "2026-07-08" })), lowered()),
        (reset(counted.clone()), lowered()),
        (reset(with(&counted, json!({ "trigger_days": 4 }))), none()),
        (reset(json!({ "at": "2026-07-08", "floor": 100 })), none()),
        (reset(json!({ "at": "2026-07-08", "probability": 1e-7 })), none()),
    ];
    alike(Model::SHARE, bond(json!({ "conversion": { "from": "2026-07-09" } })), pairs);
}

#[test]
fn contingent_conversion_becomes_a_window() {
    let conversion = |terms: Value| bond(json!({ "conversion": terms }));
    let pairs = [
        (conversion(json!({ "trigger": LOW })), none()),
        (
            conversion(json!({ "trigger": LOW, "trigger_met": false })),
            conversion(json!({ "from": "2026-06-30" })),
        ),
        (
            conversion(json!({ "trigger": HIGH, "trigger_to": "2026-08-17" })),
            conversion(json!({ "from": "2026-08-17" })),
        ),
    ];
    alike(Model::SHARE, json!({ "share": { "price": 135, "dividend_yield": 0.3 } }), pairs);
}

#[test]
fn coupon_terms_become_a_plain_coupon() {
    let coupon = |terms: Value| bond(json!({ "coupon": terms }));
    let pairs = [
        (coupon(json!({ "steps": [{ "from": "2026-03-15", "rate": 0.1 }] })), coupon(json!({ "rate": 0.1 }))),
        (coupon(json!({ "steps": [{ "from": "2026-03-16", "rate": 0.1 }] })), none()),
        (coupon(json!({ "last_date": "2026-03-15" })), none()),
        (bond(json!({ "roll": "following" })), none()),
    ];
    alike(Model::ALL, none(), pairs);
    let pairs =
        [(coupon(json!({ "ex_days": 6 })), none()), (coupon(json!({ "ex_days": 7 })), coupon(Value::Null))];
    alike(Model::ALL, json!({ "valuation_date": "2026-09-08" }), pairs);
    let floater = json!({ "rate": null, "spread": 0.01, "fixing": "advance", "current_rate": 0.05 });
    alike(Model::FLAT, none(), [(coupon(floater), none())]);
}

#[test]
fn settlement_and_a_roll_are_riskless_discounting() {
    let mut checks = Checks::default();
    let growth = |days: f64| (0.04 * days / 365.0).exp();
    for model in Model::ALL {
        let plain = price(&model.deal(&none()));
        let late = model.deal(&json!({ "settlement_days": 5 }));
        checks.worth(&late, plain.dirty_price * growth(7.0), error(&plain));
    }
    let closed = json!({ "holidays": ["2026-09-15", "2026-09-16", "2026-09-17", "2026-09-18"] });
    let shrunk = json!({ "redemption": 100.0 / growth(6.0), "coupon": { "rate": 0.06 / growth(6.0) } });
    alike(Model::ALL, closed, [(bond(json!({ "roll": "following" })), bond(shrunk))]);
}

#[test]
fn the_shares_inputs_become_a_yield_and_a_volatility() {
    let share = |keys: Value| json!({ "share": keys });
    let curve = |early: f64| {
        let points = json!([{ "at": 0.1, "volatility": early }, { "at": "2026-09-15", "volatility": 0.4 }]);
        share(json!({ "volatility": null, "volatility_curve": points }))
    };
    let composite = json!({
        "fx": { "rate": 2, "volatility": 0.2, "correlation": -0.5 }, "share": { "price": 50 },
    });
    let pairs = [
        (share(json!({ "borrow": 0.1 })), share(json!({ "dividend_yield": 0.1 }))),
        (curve(0.4), share(json!({ "volatility": 0.4 }))),
        (composite, share(json!({ "volatility": 0.19_f64.sqrt() }))),
    ];
    alike(Model::SHARE, none(), pairs);
    // With one date to convert on, only the variance up to it matters.
    let european = bond(json!({ "conversion": { "at": "2026-09-15" } }));
    alike(&[Model::Hazard, Model::Spread], european, [(curve(0.55), share(json!({ "volatility": 0.4 })))]);
}

#[test]
fn the_credits_inputs_become_a_hazard() {
    let credit = |keys: Value| json!({ "credit": keys });
    let level = || credit(json!({ "hazard": 0.2 }));
    let quotes = [0.1, 1.0].map(|at| json!({ "at": at, "spread": 0.2 * 0.75 * 360.0 / 365.0 }));
    let curve =
        json!([{ "at": 0.1, "hazard": 0.2 }, { "at": 0.3, "hazard": 0.2 }, { "at": 1, "hazard": 0.9 }]);
    let exchangeable = |kind: &str| bond(json!({ "exchangeable": kind }));
    let pairs = [
        (credit(json!({ "hazard": null, "hazard_curve": curve })), level()),
        (credit(json!({ "hazard": null, "cds": quotes, "cds_recovery": 0.25 })), level()),
        (credit(json!({ "hazard": 0.2, "hazard_power": 1e-6 })), level()),
        (
            with(&exchangeable("pledged"), credit(json!({ "recovery": 0 }))),
            credit(json!({ "recovery": 0, "share_drop": 0 })),
        ),
        // A share that ignores default lacks the drift that makes up for it.
        (exchangeable("unsecured"), json!({ "share": { "dividend_yield": 0.05 } })),
    ];
    alike(Model::HAZARD, none(), pairs);
}
