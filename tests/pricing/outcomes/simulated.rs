//! The built-in US note and Chinese bond, against daily paths that keep every close and follow the solver's boundaries.
//!
//! Those are at today's ratio and for today's contingent conversion, so neither bond may depend on another.

use std::f64::consts::TAU;

use convertible::pricing::{Action, Region};
use convertible::{Deal, Settings};
use jiff::ToSpan;
use jiff::civil::Date;
use serde_json::{Value, json};

use super::outcomes;
use crate::draw::Draw;
use crate::formulas::field;
use crate::support::{Checks, deal, with};

const PATHS: u32 = 12_000;
const ENDINGS: [&str; 5] = ["called", "converted", "redeemed", "defaulted", "taken_over"];

fn example(name: &str, changes: Value) -> Value {
    with(&serde_json::to_value(Deal::example(name).unwrap()).unwrap(), changes)
}

fn date(stated: &Value) -> Date {
    stated.as_str().unwrap().parse().unwrap()
}

/// The last 30 closes as bits, once one more has been counted.
fn counted(hits: u32, is_hit: bool) -> u32 {
    (hits << 1 | u32::from(is_hit)) % (1 << 30)
}

/// The years to each close before maturity, and the regions there.
fn closes(stated: &Value) -> Vec<(f64, Vec<Region>)> {
    let (today, boundaries) =
        (date(&stated["valuation_date"]), deal(stated).boundaries(&Settings::new()).unwrap());
    let holidays: Vec<Date> = stated["holidays"].as_array().into_iter().flatten().map(date).collect();
    let days = (1..).map(|days: i32| (f64::from(days) / 365.0, today + days.days()));
    let days = days.take_while(|day| day.1 < date(&stated["bond"]["maturity"]));
    let trading =
        days.filter(|day| day.1.weekday().to_monday_zero_offset() < 5 && !holidays.contains(&day.1));
    let regions = |time: f64| {
        let at = (0..boundaries.times.len()).rfind(|&at| (boundaries.times[at] - time).abs() < 1e-9);
        at.map_or(Vec::new(), |at| boundaries.regions[[at, 0]].clone())
    };
    trading.map(|day| (day.0, regions(day.0))).collect()
}

/// The chance of each of the [`ENDINGS`], and then the expected life.
fn simulate(stated: &Value, seed: u64) -> [f64; 6] {
    let (bond, share, closes) = (&stated["bond"], &stated["share"], closes(stated));
    let maturity = f64::from((date(&bond["maturity"]) - date(&stated["valuation_date"])).get_days()) / 365.0;
    let par = bond["conversion_price"]
        .as_f64()
        .unwrap_or_else(|| field(bond, "face") / field(bond, "conversion_ratio"));
    let (hazard, takeover) = (field(&stated["credit"], "hazard"), field(&stated["takeover"], "rate"));
    let volatility = field(share, "volatility");
    let drift = field(&stated["rates"], "rate") + hazard
        - takeover * field(&stated["takeover"], "premium")
        - 0.5 * volatility * volatility;
    let (call, reset) = (&bond["calls"][0], &bond["resets"][0]);
    let [trigger, low] = [call, reset].map(|right| field(right, "trigger") / 100.0 * par);
    let [needed, revises] = [call, reset].map(|right| field(right, "trigger_days") as u32);
    let (notice, chance) = (field(bond, "call_notice_days") / 365.0, field(reset, "probability"));
    let revised = par / (1.0 + field(reset, "premium"));
    let last_coupon = if bond["final_coupon_on_conversion"] == false { 2.5 } else { 0.0 };
    let converts = (bond["redemption"].as_f64().unwrap_or(100.0) + last_coupon) / 100.0 * par;
    let earlier = share["closes"].as_array().into_iter().flatten().chain([&share["price"]]);
    let earlier = earlier.fold(0, |hits, close| counted(hits, close.as_f64().unwrap() < low));

    let (mut draw, mut sums) = (Draw::new(seed), [0.0; 6]);
    let mut path = || {
        let event = -(1.0 - draw.0.f64()).ln() / (hazard + takeover);
        let struck = (if draw.chance(hazard / (hazard + takeover)) { 3 } else { 4 }, event);
        let (mut price, mut last, mut hits, mut lows) = (field(share, "price"), 0.0, 0, earlier);
        for (time, regions) in closes.iter().chain([&(maturity, Vec::new())]) {
            if event < *time {
                return struck;
            }
            let step = time - std::mem::replace(&mut last, *time);
            let shock = (-2.0 * step * (1.0 - draw.0.f64()).ln()).sqrt() * draw.between(0.0, TAU).cos();
            price *= (drift * step + volatility * shock).exp();
            if *time == maturity {
                break;
            }
            (hits, lows) = (counted(hits, price >= trigger), counted(lows, price < low));
            if revises > 0 && lows.count_ones() >= revises {
                (price, lows) = (if draw.chance(chance) { price.max(revised) } else { price }, 0);
            }
            // Below the trigger the boundaries are those of a count that is not met.
            let here = price.max(1.001 * trigger);
            let acts =
                |region: &Region| region.action != Action::Put && (region.from..=region.to).contains(&here);
            if hits.count_ones() >= needed && regions.iter().any(acts) {
                return (0, time + notice);
            }
        }
        (if price > converts { 1 } else { 2 }, maturity)
    };
    for (ending, life) in (0..PATHS).map(|_| path()) {
        sums[ending] += 1.0;
        sums[5] += life;
    }
    sums.map(|sum| sum / f64::from(PATHS))
}

fn agrees_with_a_simulation(stated: &Value, seed: u64) {
    let (got, expected) = (serde_json::to_value(outcomes(stated)).unwrap(), simulate(stated, seed));
    let (noise, mut checks) = (3.0 / f64::from(PATHS).sqrt(), Checks::default());
    for (ending, chance) in ENDINGS.into_iter().zip(expected) {
        checks.near(field(&got, ending), chance, 0.002 + noise * (chance * (1.0 - chance)).sqrt(), ending);
    }
    // No life's deviation is over a third of these bonds' five years.
    checks.near(field(&got, "expected_life"), expected[5], 0.01 + 1.7 * noise, "life");
}

#[test]
fn the_us_note() {
    let share = json!({ "borrow": null, "volatility_curve": null, "volatility": 0.4 });
    agrees_with_a_simulation(
        &example("us-note", json!({ "share": share, "credit": { "cds": null, "hazard": 0.04 } })),
        1,
    );
}

#[test]
fn the_chinese_bond() {
    let mut stated = example("chinese-bond", json!({ "share": { "dividends": null } }));
    stated["bond"]["resets"][0]["floor"] = Value::Null;
    agrees_with_a_simulation(&stated, 2);
}
