//! Theta against the next day's price, with the file changed as a user would change it.

use convertible::{Greek, Settings};
use serde_json::{Value, json};

use crate::support::{Checks, deal, price_with, share_deal, with};

fn theta(stated: &Value) -> f64 {
    deal(stated).some_greeks([Greek::Theta], &Settings::new()).unwrap().1[&Greek::Theta]
}

fn dirty(stated: &Value) -> f64 {
    price_with(stated, &Settings::new().tolerance(0.001)).dirty_price
}

/// A bond that is valued on a day of 2026, after `changes`.
fn on(day: &str, changes: Value) -> Value {
    let base = json!({
        "valuation_date": format!("2026-{day}"), "credit": { "hazard": 0.03, "recovery": 0.4 },
        "bond": { "maturity": "2027-09-15", "coupon": { "rate": 0.06, "day_count": "30/360" } },
    });
    with(&with(&share_deal(), base), changes)
}

#[test]
fn theta_is_the_next_days_price_with_any_payment_added_back() {
    let curves = json!({
        "rates": { "rate": null, "curve": [{ "at": "2026-06-17", "rate": 0.01 }, { "at": 1, "rate": 0.06 }] },
        "share": { "volatility": null, "volatility_curve": [{ "at": 0.1, "volatility": 0.6 }, { "at": 1, "volatility": 0.3 }] },
    });
    let called = json!({ "bond": { "calls": [{ "price": 100 }] }, "share": { "price": 20 }, "credit": { "hazard": 0 } });
    let floater = json!({ "rate": null, "spread": 0.01, "fixing": "advance", "current_rate": 0.04 });
    let mut checks = Checks::default();
    for (today, tomorrow, changes, paid) in [
        ("06-15", "06-16", curves, 0.0),
        ("09-14", "09-15", json!({}), 3.0),
        ("09-14", "09-15", json!({ "bond": { "coupon": floater } }), 2.5),
        ("09-07", "09-08", json!({ "bond": { "coupon": { "ex_days": 7 } } }), 3.0),
        // A trade on Friday settles three days later than one on Thursday.
        ("06-18", "06-19", json!({ "settlement_days": 1 }), 0.0),
        // Under 30/360 nothing accrues from the 31st to the 1st.
        ("07-31", "08-01", called, 0.0),
    ] {
        let (stated, mut next) = (on(today, changes.clone()), on(tomorrow, changes));
        if let Some(fixed) = next.pointer_mut("/bond/coupon/current_rate") {
            *fixed = json!(2.0 * (0.04 * 181.0 / 365.0_f64).exp_m1());
        }
        checks.near(theta(&stated), dirty(&next) + paid - dirty(&stated), 0.002, &stated);
    }
}

#[test]
fn todays_close_is_counted_before_the_day_passes() {
    let call = json!({ "price": 100, "trigger": 130, "trigger_days": 5, "trigger_window": 8 });
    let stated = |day, closes: &[f64], price: f64| {
        on(day, json!({ "bond": { "calls": [call] }, "share": { "price": price, "closes": closes } }))
    };
    let closes = [120.0, 120.0, 120.0, 120.0, 131.0, 131.0, 131.0];
    let mut checks = Checks::default();
    for price in [129.8, 130.2] {
        let (today, next) =
            (stated("06-16", &closes, price), stated("06-17", &[&closes[..], &[price]].concat(), price));
        checks.near(theta(&today), dirty(&next) - dirty(&today), 0.004, &today);
    }
}

#[test]
fn todays_reset_has_happened_or_has_not() {
    let plain = |ratio: f64| {
        theta(&on("06-15", json!({ "bond": { "conversion_ratio": ratio }, "share": { "price": 60 } })))
    };
    let mut checks = Checks::default();
    for probability in [1.0, 0.3] {
        let reset = json!({ "at": "2026-06-15", "floor": 80, "probability": probability });
        let stated = on("06-15", json!({ "bond": { "resets": [reset] }, "share": { "price": 60 } }));
        checks.near(
            theta(&stated),
            probability * plain(1.25) + (1.0 - probability) * plain(1.0),
            3e-4,
            &stated,
        );
    }
}

#[test]
fn a_right_that_lapses_tonight_has_no_part_in_theta() {
    let plain = on("06-15", json!({ "share": { "price": 30, "closes": [30] } }));
    let once = json!({ "price": 120, "trigger": 70, "trigger_days": 2, "once": true });
    let mut checks = Checks::default();
    for put in [json!({ "at": "2026-06-15", "price": 120 }), once] {
        let stated = with(&plain, json!({ "bond": { "puts": [put] } }));
        assert!(dirty(&stated) > 120.0);
        checks.near(theta(&stated), theta(&plain), 3e-4, &stated);
    }
}

#[test]
fn on_the_last_day_theta_leads_to_what_the_bond_pays() {
    let mut checks = Checks::default();
    for (price, pays) in [(99.0, 103.0), (101.0, 104.0)] {
        let stated =
            on("06-15", json!({ "bond": { "maturity": "2026-06-16" }, "share": { "price": price } }));
        checks.near(theta(&stated), pays - dirty(&stated), 0.003, &stated);
    }
    // Tomorrow's trade could no longer settle, and is quoted for the day of maturity.
    let late = json!({ "settlement_days": 1, "bond": { "maturity": "2026-06-17", "conversion_ratio": 0 }, "credit": null });
    checks.near(theta(&on("06-15", late)), 103.0 * (1.0 - (-0.04 / 365.0_f64).exp()), 1e-5, "settlement");
}
