//! Deals whose error lies in their planes or their path states.
//!
//! The figures are from an explicit scheme in log parity, with 32 steps a day, on 25 to 61 even planes of which one is on
//! each floor. They are good to 0.0002.

use convertible::{Grid, Settings};
use serde_json::{Value, json};

use super::{Model, bond};
use crate::support::{Checks, dirty_on, error, price_with, with};

const SLACK: f64 = 2e-4;

fn for_a_year(model: Model, changes: Value) -> Value {
    with(&model.deal(&bond(json!({ "maturity": "2027-06-15" }))), changes)
}

fn revision(floor: f64, probability: f64) -> Value {
    json!({ "trigger": 85, "trigger_days": 3, "probability": probability, "floor": floor })
}

#[test]
fn protection_takes_the_ratio_past_a_floor() {
    let mut checks = Checks::default();
    for (kind, expected) in [("ratio", 117.7557), ("price", 118.2618)] {
        let dividends = ["2026-09-15", "2027-03-15"].map(|at| json!({ "at": at, "amount": 3 }));
        let changes = json!({
            "bond": { "resets": [revision(85.0, 0.1)], "dividend_protection": { "kind": kind } },
            "share": { "price": 85, "dividends": dividends },
        });
        checks.worth(&for_a_year(Model::Hazard, changes), expected, SLACK);
    }
}

#[test]
fn one_reset_takes_the_ratio_past_the_floor_of_another() {
    let resets = [revision(90.0, 0.5), json!({ "at": "2026-08-14", "floor": 72.9, "probability": 0.5 })];
    let stated = for_a_year(Model::Hazard, json!({ "bond": { "resets": resets }, "share": { "price": 85 } }));
    let got = price_with(&stated, &Settings::new().tolerance(0.002));
    Checks::default().near(got.dirty_price, 119.5016, error(&got) + SLACK, stated);
}

/// Dividends that are a fraction of the share take the ratio exactly to the last plane.
#[test]
fn the_last_plane_leaves_no_corner() {
    let dates = (2027..2031).flat_map(|year| [1, 4, 7, 10].map(|month| format!("{year}-{month:02}-15")));
    let dividends: Vec<_> = dates.map(|at| json!({ "at": at, "fraction": 0.02 })).collect();
    let stated = Model::Hazard.deal(&json!({
        "bond": { "maturity": "2031-06-15", "dividend_protection": {} },
        "share": { "price": 70, "dividends": dividends },
        "credit": { "hazard_power": 2 },
    }));
    let got = price_with(&stated, &Settings::new().tolerance(0.001));
    Checks::default().near(got.dirty_price, 115.8847, error(&got) + SLACK, stated);
}

/// A fixed grid solves every sheet on every line, and trades nothing for a solve with the rate held still.
#[test]
fn a_counted_call_under_random_rates_agrees_with_one_fine_grid() {
    let call = json!({ "price": 100, "trigger": 130, "trigger_days": 3 });
    let stated = for_a_year(Model::RandomRates, bond(json!({ "calls": [call] })));
    let got = price_with(&stated, &Settings::new().tolerance(0.003));
    let fine = price_with(&stated, &Settings::new().grid(Grid::new(400, 16, 2500)));
    Checks::default().near(got.dirty_price, fine.dirty_price, error(&got), stated);
}

/// The default tolerance keeps few histories, and a fine one keeps nearly all.
#[test]
fn poor_histories_are_judged_rightly_where_a_right_is_met_and_not_used() {
    let rows = [("2027-05-31", [0.14, 0.09, 0.05, 0.02]), ("2029-01-02", [0.0; 4])];
    let stated = json!({
        "valuation_date": "2027-05-31",
        "bond": {
            "face": 100, "maturity": "2029-01-02", "conversion_price": 100, "coupon": { "rate": 0.015 },
            "calls": [{ "from": "2027-10-04", "price": 100, "trigger": 130, "trigger_days": 10, "trigger_window": 15 }],
            "make_whole": { "prices": [100, 130, 200, 500], "rows": rows.map(|(at, shares)| json!({ "at": at, "shares": shares })) },
        },
        "share": { "price": 90, "volatility": 0.48 },
        "credit": { "hazard": 0.08, "recovery": 0.25, "share_drop": 0 },
        "rates": { "rate": 0.04 },
    });
    let fine = price_with(&stated, &Settings::new().tolerance(0.001));
    Checks::default().worth(&stated, fine.dirty_price, error(&fine));
}

/// A weak issuer's put is worth points, so its count must in the end go close by close. A fixed grid always does.
#[test]
fn a_put_that_goes_in_strides_beside_a_reset_is_corrected() {
    let stated = json!({
        "valuation_date": "2027-05-31",
        "bond": {
            "face": 100, "maturity": "2028-03-01", "conversion_price": 100,
            "puts": [{ "price": 100, "trigger": 70, "trigger_days": 30, "once": true }],
            "resets": [{ "trigger": 85, "trigger_days": 3, "trigger_window": 3, "probability": 0.01 }],
        },
        "share": { "price": 75, "volatility": 0.4, "closes": vec![90; 29] },
        "credit": { "hazard": 0.3, "recovery": 0.2, "share_drop": 0 },
        "rates": { "rate": 0.02 },
    });
    Checks::default().worth(&stated, dirty_on(&stated, 400, 1, 2400), 0.002);
}
