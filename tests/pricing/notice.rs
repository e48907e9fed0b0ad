//! Soft calls with notice, on a share just below the trigger. The figures are those of a solver that takes BDF2 steps on
//! a logarithmic grid, and solves the called bond for each day.

use convertible::Settings;
use serde_json::json;

use crate::support::{Checks, error, price, price_with};

#[test]
fn a_called_holder_who_only_just_waits_to_convert_gains_by_it() {
    let stated = json!({
        "valuation_date": "2027-10-16",
        "bond": {
            "face": 1000, "maturity": "2030-01-10", "conversion_ratio": 10, "call_notice_days": 30,
            "coupon": { "rate": 0.01, "frequency": 2, "day_count": "30/360" }, "calls": [{ "price": 100, "trigger": 125 }],
        },
        "share": { "price": 124, "volatility": 0.418, "dividend_yield": 0.05 }, "rates": { "rate": 0.008 },
        "credit": { "hazard": 0.017, "recovery": 0.4, "share_drop": 0.3 },
    });
    let got = price(&stated);
    // It gives 124.5545, 124.5549 and 124.5551 as its grid is doubled.
    Checks::default().near(got.dirty_price, 124.5552, 2e-4 + error(&got), &stated);
}

#[test]
fn gamma_follows_a_dividend_that_nears_within_the_notice() {
    let stated = json!({
        "valuation_date": "2026-11-19",
        "bond": {
            "face": 1000, "maturity": "2028-11-11", "conversion_ratio": 10, "call_notice_days": 30,
            "coupon": { "rate": 0.014, "frequency": 2, "day_count": "30/360" }, "calls": [{ "price": 100, "trigger": 130 }],
        },
        "share": { "price": 127, "volatility": 0.667, "dividends": [{ "at": "2026-12-16", "amount": 1.7 }] },
        "rates": { "rate": 0.015 },
    });
    let gamma = json!(price_with(&stated, &Settings::new().greeks(true)).greeks)["gamma"].as_f64().unwrap();
    // It gives 0.02586, 0.02638 and 0.02653.
    Checks::default().near(gamma, 0.02657, 2.5e-4, &stated);
}
