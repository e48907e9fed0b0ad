//! Calls with notice. The figures are those of a solver that takes BDF2 steps on a logarithmic grid,
//! and solves the called bond for each day.

use convertible::{Grid, Settings};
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
    for tolerance in [0.01, 0.003] {
        let got = price_with(&stated, &Settings::new().tolerance(tolerance).greeks(true));
        // Gamma's small amount is 6e-4 here.
        let error = got.greek_errors[&convertible::Greek::Gamma];
        assert!(error <= 6.2e-4, "{error}");
        Checks::default().near(got.greeks.unwrap().gamma, 0.02657, error, tolerance);
    }
}

/// The called bond's cash part falls by five points for each point of parity where this one is called.
#[test]
fn a_steep_cash_part_is_tied_to_the_call_boundary_wherever_that_lies_in_its_cell() {
    let stated = json!({
        "valuation_date": "2027-04-26",
        "bond": {
            "face": 1000, "maturity": "2035-05-08", "conversion_ratio": 10, "call_notice_days": 15,
            "coupon": { "rate": 0.03, "frequency": 2, "day_count": "30/360" }, "calls": [{ "price": 104 }],
        },
        "share": { "price": 86, "volatility": 0.41, "dividend_yield": 0.03 }, "rates": { "rate": 0.015 },
        "credit": { "spread": 0.047, "call_cash": "risky" },
    });
    let mut checks = Checks::default();
    for nodes in [100, 108, 120] {
        let got = price_with(&stated, &Settings::new().grid(Grid::new(nodes, 1, 600)));
        // It gives 100.5881, 100.5845 and 100.5826.
        checks.near(got.dirty_price, 100.581, 0.007, nodes);
    }
}
