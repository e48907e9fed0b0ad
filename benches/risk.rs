//! What outcomes and buckets add to a price, in prices, on one thread.
//!
//! It takes the built-in traded bonds with thirty points, under a hazard and under a spread; or else the deal files that
//! are named, as they are.

#[expect(dead_code, reason = "other benchmarks time the rest")]
#[path = "support/deals.rs"]
mod deals;
#[path = "support/timing.rs"]
mod timing;

use convertible::{Deal, Settings};
use serde_json::{Value, json};
use timing::{medians, pool, seconds};

const TENORS: [f64; 10] = [0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0, 10.0];

/// A gently rising curve of ten points.
fn curve(key: &str, level: f64) -> Value {
    TENORS.iter().map(|&at| json!({ "at": at, key: level * (0.9 + 0.02 * at) })).collect()
}

fn with_thirty_points(name: &str, credit: Value) -> Deal {
    deals::edited(name, |deal| {
        (deal["rates"], deal["credit"]) = (json!({ "curve": curve("rate", 0.035) }), credit);
        deal["share"]["volatility"] = Value::Null;
        deal["share"]["volatility_curve"] = curve("volatility", 0.35);
    })
}

/// The milliseconds of a price, and how many more prices the outcomes and the buckets take.
fn costs(deal: &Deal) -> [f64; 3] {
    let time = |settings: Settings| seconds(|| deal.price_with(&settings).expect("a price"));
    let rounds = (0.05 / time(Settings::new())).clamp(1.0, 25.0) as usize;
    let [price, outcomes, buckets] = medians(
        rounds,
        [&mut || time(Settings::new()), &mut || time(Settings::new().outcomes(true)), &mut || {
            time(Settings::new().buckets(true))
        }],
    );
    [1e3 * price, outcomes / price - 1.0, buckets / price - 1.0]
}

fn main() {
    let files = std::env::args().skip(1).filter(|word| !word.starts_with('-'));
    let mut deals: Vec<_> = files.map(|file| (Deal::from_file(&file).expect("a deal"), file)).collect();
    if deals.is_empty() {
        let hazard = json!({ "cds": curve("spread", 0.02), "recovery": 0.4 });
        for (model, credit) in [("hazard", hazard), ("spread", json!({ "spread": 0.02 }))] {
            let names = ["us-note", "european-bond", "soft-call", "mandatory"];
            deals.extend(
                names.map(|name| (with_thirty_points(name, credit.clone()), format!("{name}, {model}"))),
            );
        }
    }
    println!("{:<32}{:>10}{:>10}{:>10}", "deal", "price, ms", "outcomes", "buckets");
    let show = |label: &str, [price, outcomes, buckets]: [f64; 3]| {
        println!("{label:<32}{price:>10.2}{outcomes:>10.1}{buckets:>10.1}");
    };
    let mut all = Vec::new();
    for (deal, label) in &deals {
        all.push(pool(1).install(|| costs(deal)));
        show(label, all[all.len() - 1]);
    }
    let median = |column: usize| {
        let mut figures: Vec<f64> = all.iter().map(|row| row[column]).collect();
        figures.sort_by(f64::total_cmp);
        figures[figures.len() / 2]
    };
    show("median", [0, 1, 2].map(median));
}
