//! Greeks against formulas, and against bumping and repricing on a much finer grid.

use convertible::closed_form::european::European;
use convertible::{Deal, Grid, Settings};
use serde_json::{Value, json};

use crate::support::{Checks, firm_deal, price_with, with};

fn example(name: &str) -> Value {
    serde_json::to_value(Deal::example(name).unwrap()).unwrap()
}

fn with_greeks() -> Settings {
    Settings::new().greeks(true)
}

#[test]
fn delta_is_nyborgs_hedge_ratio() {
    let mut checks = Checks::default();
    for value in [120.0, 240.0, 360.0, 700.0] {
        let greeks =
            price_with(&with(&firm_deal(), json!({ "firm": { "value": value } })), &with_greeks()).greeks;
        // The formula's ratio is the share of all three shares that hedges the one bond.
        let expected =
            3.0 * European::new(value, 100.0, 0.25, 0.04, 0.3, 5.0).solve().unwrap().hedge_ratio.unwrap();
        checks.near(greeks.unwrap().delta, expected, 1e-4, value);
    }
}

/// The same deal `years` later. Its coupons run back from maturity, so they move with it.
fn aged(stated: &Value, years: f64) -> Value {
    let age = |(key, value): (&String, &Value)| match (key.as_str(), value.as_f64()) {
        ("maturity" | "from" | "to" | "at", Some(time)) => (key.clone(), json!(time - years)),
        _ => (key.clone(), aged(value, years)),
    };
    match stated {
        Value::Object(table) => Value::Object(table.iter().map(age).collect()),
        Value::Array(list) => list.iter().map(|entry| aged(entry, years)).collect(),
        other => other.clone(),
    }
}

#[test]
fn each_greek_is_within_one_percent_of_repricing_on_a_finer_grid() {
    let mut checks = Checks::default();
    let vasicek = json!({ "model": "vasicek", "mean": 0.05, "reversion": 0.15, "volatility": 0.015, "correlation": 0.3 });
    let share = with(&example("ayache-forsyth-vetzal"), json!({ "rates": vasicek }));
    for (stated, side, state) in [(example("flagship"), "firm", "value"), (share, "share", "price")] {
        let greeks = price_with(&stated, &with_greeks()).greeks.unwrap();
        let fine = Settings::new().grid(Grid::new(500, 40, 400)).equity(true);
        let base = price_with(&stated, &fine);
        let moved = |table: &str, key: &str, step: f64| {
            let value = stated[table][key].as_f64().unwrap();
            [-step, step]
                .map(|step| price_with(&with(&stated, json!({ table: { key: value + step } })), &fine))
        };
        let mut check = |name: &str, got: f64, expected: f64| {
            checks.near(got, expected, 0.01 * expected.abs(), format_args!("{side} {name}"))
        };
        let mut slopes = vec![
            (side, "volatility", 0.005, greeks.vega),
            ("rates", "rate", 0.001, greeks.rho),
            ("rates", "correlation", 0.05, greeks.correlation.unwrap()),
            (
                "rates",
                "volatility",
                0.04 * stated["rates"]["volatility"].as_f64().unwrap(),
                greeks.rate_volatility.unwrap(),
            ),
        ];
        slopes.extend(greeks.credit.map(|credit| ("credit", "hazard", 0.001, credit)));
        for (table, key, step, got) in slopes {
            let [down, up] = moved(table, key, step);
            check(&format!("{table}.{key}"), got, 0.01 * (up.dirty_price - down.dirty_price) / (2.0 * step));
        }

        let [down, up] = moved(side, state, 0.02 * stated[side][state].as_f64().unwrap());
        let money = stated["bond"]["face"].as_f64().unwrap() / 100.0;
        let [a, b, c] = [&down, &base, &up].map(|each| (each.share_price.unwrap(), money * each.dirty_price));
        check("delta", greeks.delta, (c.1 - a.1) / (c.0 - a.0));
        check(
            "gamma",
            greeks.gamma,
            2.0 * ((c.1 - b.1) / (c.0 - b.0) - (b.1 - a.1) / (b.0 - a.0)) / (c.0 - a.0),
        );
        if let Some(got) = greeks.firm_value {
            check("firm_value", got, (up.dirty_price - down.dirty_price) / 4.0);
        }
        let [day, two_days] = [1.0, 2.0]
            .map(|days| price_with(&aged(&stated, days / 365.0), &fine).dirty_price - base.dirty_price);
        check("theta", greeks.theta, 2.0 * day - 0.5 * two_days);
        if side == "share" {
            // Vasicek's rate and mean together move every zero rate alike.
            let [down, up] = [0.049, 0.051].map(|rate| {
                price_with(&with(&stated, json!({ "rates": { "rate": rate, "mean": rate } })), &fine)
            });
            check(
                "duration",
                greeks.effective_duration,
                (down.dirty_price - up.dirty_price) / 0.002 / base.dirty_price,
            );
        }
    }
}

#[test]
fn the_bond_floor_is_the_price_without_conversion() {
    let stated = example("flagship");
    let straight = price_with(
        &with(&stated, json!({ "bond": { "conversion_ratio": 0 } })),
        &Settings::new().tolerance(1e-3),
    );
    assert!((price_with(&stated, &with_greeks()).bond_floor.unwrap() - straight.dirty_price).abs() < 0.011);
}

#[test]
fn gamma_has_no_wiggles_a_week_before_a_call_a_put_or_maturity() {
    let mut checks = Checks::default();
    let flat = with(&example("flagship"), json!({ "rates": { "model": "flat" } }));
    for date in [3.0, 4.0, 7.0] {
        let stated = aged(&flat, date - 7.0 / 365.0);
        let sweep = |settings: &Settings| -> Vec<f64> {
            let gamma = |value: f64| {
                price_with(&with(&stated, json!({ "firm": { "value": value } })), settings)
                    .greeks
                    .unwrap()
                    .gamma
            };
            (0..200).map(|k| gamma(450e6 + 2.75e6 * f64::from(k))).collect()
        };
        let (own, finer) = (sweep(&with_greeks()), sweep(&with_greeks().grid(Grid::new(500, 1, 160))));
        let peak = finer.iter().fold(0.0_f64, |peak, gamma| peak.max(gamma.abs()));
        for (k, (own, finer)) in own.iter().zip(&finer).enumerate() {
            checks.near(*own, *finer, 0.01 * peak, format_args!("point {k}, a week before year {date}"));
        }
    }
}
