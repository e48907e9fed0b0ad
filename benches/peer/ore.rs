//! Beside ORE: a counted trigger and a reset. Then whole deals, which have terms that ORE lacks.

use convertible::plot::{Chart, Figure};
use convertible::{Deal, Settings};
use serde_json::{Value, json};

use crate::memory::peak_memory;
use crate::timing::{medians, seconds};
use crate::{Peer, ours};

const ROUNDS: usize = 5;

/// ORE always pays accrued interest on conversion. The references have no hits among the past closes.
fn stated(share_price: f64, clause: &str, terms: Value) -> Value {
    json!({
        "valuation_date": "2026-06-15",
        "bond": {
            "face": 1000, "maturity": "2029-06-15", "conversion_price": 80, "accrued_on_conversion": true,
            "coupon": { "rate": 0.02, "day_count": "ACT/365F" }, clause: [terms],
        },
        "share": { "price": share_price, "volatility": 0.4, "closes": vec![share_price; 29] },
        "credit": { "hazard": 0.03, "recovery": 0.4 },
        "rates": { "rate": 0.04 },
    })
}

pub fn compare(ore: &mut Peer) -> convertible::Result<()> {
    println!("ORE {} at 100 steps a year and 400 nodes, medians of {ROUNDS} interleaved rounds", ore.version);
    println!("| Deal | ORE | Its error | convertible | Its error | Ratio |");
    let call = json!({ "price": 100, "trigger": 130, "trigger_days": 20, "trigger_window": 30 });
    let counted = stated(90.0, "calls", call);
    let reset = stated(70.0, "resets", json!({ "at": "2027-06-01", "floor": 64 }));
    // The references come from the solver that priced `validation/terms.json`, and are good to 0.005.
    for (name, stated, reference, tolerance) in [
        ("20 of 30", &counted, 125.369, 0.01),
        ("20 of 30", &counted, 125.369, 0.1),
        ("One reset", &reset, 120.118, 0.01),
    ] {
        let (job, settings) = (stated.to_string(), Settings::new().tolerance(tolerance));
        let (deal, mut their_price) = (job.parse::<Deal>()?, f64::NAN);
        let mut theirs = || {
            let (price, time) = ore.run(&job);
            their_price = price;
            time
        };
        let error = deal.price_with(&settings)?.dirty_price - reference;
        let [theirs, own] = medians(ROUNDS, [&mut theirs, &mut ours(&deal, settings)]).map(|time| 1e3 * time);
        let (their_error, ratio) = (their_price - reference, theirs / own);
        println!(
            "| {name}, to {tolerance} | {theirs:.0} ms | {their_error:.3} | {own:.1} ms | {error:.3} | {ratio:.1}× |"
        );
    }
    picture(ore, &counted, 125.369)?;
    whole_deals()
}

fn picture(ore: &mut Peer, stated: &Value, reference: f64) -> convertible::Result<()> {
    let deal: Deal = stated.to_string().parse()?;
    let theirs = [(25, 100), (50, 200), (100, 400), (200, 800)].map(|(steps, nodes)| {
        let mut job = stated.clone();
        job["grid"] = json!([steps, nodes]);
        let (price, time) = ore.run(&job.to_string());
        (1e3 * time, (price - reference).abs())
    });
    let (mut errors, mut bounds) = (Vec::new(), Vec::new());
    for tolerance in [1.0, 0.3, 0.1, 0.03, 0.01] {
        let settings = Settings::new().tolerance(tolerance);
        let valuation = deal.price_with(&settings)?;
        let time = 1e3 * ours(&deal, settings)();
        errors.push((time, (valuation.dirty_price - reference).abs()));
        bounds.push((time, valuation.error_estimate.unwrap_or(tolerance)));
    }
    let chart = Chart::new("Time for one price (ms)", "Error (points)")
        .logarithmic()
        .line("ORE, from 25 to 200 steps a year", theirs)
        .line("convertible, error estimate", bounds)
        .points("convertible, gap to a reference good to 0.005", errors);
    Figure::new("Error against time")
        .subtitle("A bond with a 20-of-30-day soft call, on one thread")
        .chart(chart)
        .save("docs/images/error-against-time-ore.png")
}

fn whole_deals() -> convertible::Result<()> {
    println!("| Deal, to 0.01 | Time | Error | Peak memory so far |");
    let cases: Vec<Value> =
        serde_json::from_str(include_str!("../../validation/terms.json")).expect("a list");
    for name in ["whole-europe", "whole-us-144a", "whole-china-a-share"] {
        let case = cases.iter().find(|case| case["name"] == name).expect("a listed case");
        let (deal, mut price) = (case["deal"].to_string().parse::<Deal>()?, f64::NAN);
        let [time] = medians(3, [&mut || seconds(|| price = deal.price().expect("a price").dirty_price)]);
        let error = price - case["dirty_price"].as_f64().expect("a reference");
        let memory = peak_memory().map_or("unknown".into(), |size| format!("{size:.0} MB"));
        println!("| {name} | {time:.2} s | {error:.3} | {memory} |");
    }
    Ok(())
}
