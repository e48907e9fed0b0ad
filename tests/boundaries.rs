//! What the picture of the boundaries draws, read from its data.

use convertible::plot::Kind;
use convertible::{Deal, Grid, Settings};
use serde_json::Value;

/// The example's terms, with a short life and short counts to keep the solve quick.
const CHINESE: &str = "
    valuation_date = 2026-06-15
    share = { price = 17.1, volatility = 0.35, dividends = [{ at = 2026-11-16, fraction = 0.01 }] }
    rates = { rate = 0.016 }
    [bond]
    face = 100
    maturity = 2027-08-12
    conversion_price = 18.6
    calls = [{ price = 100, trigger = 130, trigger_days = 2, trigger_window = 3 }]
    puts = [{ from = 2027-02-12, price = 100, trigger = 70, trigger_days = 3, once = true }]
    resets = [{ trigger = 85, trigger_days = 2, trigger_window = 3, probability = 0.08, floor = 9.4 }]";

/// The chart over time.
fn chart(deal: &Deal) -> Value {
    let figure = deal.plot(Kind::Boundaries, &Settings::new().grid(Grid::new(100, 1, 100))).unwrap();
    serde_json::to_value(figure).unwrap()["charts"][0].take()
}

/// The least and the most along an `axis`, of each series with this `label`.
fn extents(chart: &Value, label: &str, axis: &str) -> Vec<[f64; 2]> {
    let own = chart["series"].as_array().unwrap().iter().filter(|series| series["label"] == label);
    let extent = |series: &Value| {
        let values = series[axis].as_array().unwrap().iter().map(|value| value.as_f64().unwrap());
        [values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max)]
    };
    own.map(extent).collect()
}

#[track_caller]
fn assert_spans(chart: &Value, label: &str, axis: &str, wanted: &[[f64; 2]]) {
    let found = extents(chart, label, axis);
    let is_near =
        found.as_flattened().iter().zip(wanted.as_flattened()).all(|(a, b)| (a - b).abs() <= 1e-6 * b);
    assert!(found.len() == wanted.len() && is_near, "{label}: {found:?} against {wanted:?}");
}

/// Milliseconds from 1970.
fn stamp(date: &str) -> f64 {
    format!("{date}T00:00Z").parse::<jiff::Timestamp>().unwrap().as_millisecond() as f64
}

#[test]
fn a_chinese_bond_shows_its_triggers_and_its_reset_zone() {
    let chart = chart(&CHINESE.parse().unwrap());
    assert_spans(&chart, "Conversion price: 18.6", "y", &[[18.6; 2]]);
    assert_spans(&chart, "Call trigger: 130% on 2 of 3 closes", "y", &[[24.18; 2]]);
    assert_spans(&chart, "Put trigger: 70% on 3 of 3 closes", "y", &[[13.02; 2]]);
    assert_spans(&chart, "Reset zone: under 85% on 2 of 3 closes", "y", &[[0.0, 15.81]]);
    assert_spans(&chart, "Reset floor: 9.4", "y", &[[9.4; 2]]);
    // The instant before each dividend is no close, but that does not cut the call's region.
    assert_eq!(extents(&chart, "Call forces conversion", "x").len(), 1);
}

#[test]
fn a_note_shows_each_trigger_over_its_dates_and_stays_near_the_spot() {
    let chart = chart(&Deal::example("us-note").unwrap());
    let (call, gate) = ("Call trigger: 130% on 20 of 30 closes", "Conversion trigger: 130%");
    assert_spans(&chart, call, "x", &[[stamp("2029-03-06"), stamp("2030-12-31")]]);
    assert_spans(&chart, gate, "x", &[[stamp("2026-06-15"), stamp("2030-12-01")]]);
    assert_spans(&chart, gate, "y", &[[65.0; 2]]);
    assert!(extents(&chart, "Issuer calls", "y").iter().all(|band| band[0] > 64.999));
    assert!((65.0..3.0 * 43.0).contains(&chart["y"]["range"][1].as_f64().unwrap()));
}

#[test]
fn the_conversion_price_and_the_trigger_step_together() {
    let stepped = Deal::example("soft-call")
        .unwrap()
        .with("bond.conversion_steps", "[{ from = 2030-01-01, price = 90 }]");
    let chart = chart(&stepped.unwrap());
    assert_spans(&chart, "Conversion price", "y", &[[80.0, 90.0]]);
    assert_spans(&chart, "Call trigger: 130%", "y", &[[104.0, 117.0]]);
}

#[test]
fn a_bond_in_its_last_days_is_drawn_only_where_it_was_solved() {
    let deal = "
        bond = { face = 100, maturity = 0.01, conversion_price = 50 }
        share = { price = 100, volatility = 0.2, dividend_yield = 0.05 }
        rates = { rate = 0.02 }";
    let chart = chart(&deal.parse().unwrap());
    // Below the conversion price nobody converts, and above the spot everybody does.
    let [bottom, top] = [0, 1].map(|end| chart["y"]["range"][end].as_f64().unwrap());
    let region = extents(&chart, "Holder converts", "y")[0];
    assert!(
        bottom.max(region[0]) >= 50.0 && region[1] >= top && top > 100.0,
        "{region:?} in {bottom} to {top}"
    );
}

#[test]
fn a_contingent_bond_under_its_trigger_says_that_it_has_ended() {
    let chart = chart(&Deal::example("bank-coco").unwrap().with("share.price", 3).unwrap());
    assert!(chart["note"].as_str().unwrap().contains("the loss is absorbed"));
}
