//! What a fit to option quotes costs: alone, beside a price, and in a book whose bonds share it.

#[expect(dead_code, reason = "other benchmarks time the rest")]
#[path = "support/deals.rs"]
mod deals;
#[path = "support/timing.rs"]
mod timing;

use std::cell::Cell;

use convertible::Deal;
use serde_json::{Value, json};
use timing::{medians, pool, seconds};

/// A skew that flattens with time, at five dates by so many `strikes`.
fn options(spot: f64, strikes: u8) -> Value {
    let quote = |at: f64, place: u8| {
        let deviations = 3.0 * (f64::from(place) + 0.5) / f64::from(strikes) - 1.5;
        let strike = spot * (0.03 * at + 0.35 * at.sqrt() * deviations).exp();
        json!({ "at": at, "strike": strike, "volatility": 0.38 - 0.04 * deviations + 0.012 * deviations * deviations })
    };
    [0.25, 0.5, 1.0, 2.0, 4.0]
        .into_iter()
        .flat_map(|at| (0..strikes).map(move |place| quote(at, place)))
        .collect()
}

fn main() {
    // A price that no fit has been made at.
    let made = Cell::new(0.0);
    let fresh = || 43.0 + 1e-6 * made.replace(made.get() + 1.0);
    let deal = |price: f64, strikes: u8, credit: &Value, face: f64| -> Deal {
        deals::edited("soft-call", |deal| {
            deal["share"] = json!({ "price": price, "options": options(43.0, strikes) });
            (deal["credit"], deal["bond"]["face"]) = (credit.clone(), face.into());
        })
    };
    let hazard = json!({ "hazard": 0.01 });
    let swaps = json!({ "cds": [{ "at": 5, "spread": 0.006 }], "hazard_power": 1 });
    println!("{:<44}{:>8}{:>12}{:>22}", "", "fit, ms", "in prices", "20 bonds, in fits");
    for (label, strikes, credit) in [
        ("5 dates", 1, &hazard),
        ("5 dates by 8 strikes", 8, &hazard),
        ("5 by 8, and swaps under a hazard power", 8, &swaps),
    ] {
        let priced = deal(fresh(), strikes, credit, 1000.0);
        let book = |price: f64| {
            Vec::from_iter((1..=20).map(|bond| deal(price, strikes, credit, 100.0 * f64::from(bond))))
        };
        let [fit, price, book] = medians(
            15,
            [
                &mut || seconds(|| deal(fresh(), strikes, credit, 1000.0)),
                &mut || pool(1).install(|| seconds(|| priced.price().expect("a price"))),
                &mut || seconds(|| book(fresh())),
            ],
        );
        println!("{label:<44}{:>8.2}{:>12.1}{:>22.1}", 1e3 * fit, fit / price, book / fit);
    }
}
