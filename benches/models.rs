//! The time that each closed-form model takes on its built-in example.

#[path = "support/timing.rs"]
mod timing;

use std::hint::black_box;

use convertible::closed_form::catalog;
use convertible::closed_form::investment_timing::{Coupon, InvestmentTiming};
use timing::{medians, pool, seconds};

/// Some take less time than it does to read the clock, so they are timed in batches of about a millisecond.
fn report<T>(name: &str, solve: impl Fn() -> T) {
    let count = (1e-3 / seconds(&solve)).clamp(1.0, 1e4) as u32;
    let [batch] = medians(51, [&mut || seconds(|| (0..count).for_each(|_| drop(black_box(solve()))))]);
    println!("{name}: {:.2} µs", 1e6 * batch / f64::from(count));
}

fn models() {
    for model in catalog::models() {
        let input: toml::Value = toml::from_str(model.example()).expect("the example is TOML");
        let problem = model.read(input).expect("the example has the model's keys");
        report(model.name(), || black_box(&problem).solve().expect("the example has a solution"));
    }
    // The slowest request: a search for the call price inside one for the coupon.
    let firm = InvestmentTiming::new(0.3, 0.05, 0.01, 0.2).convertible(0.2, 2.5).growth(2.0, 5.0);
    let firm = firm.call_markup(1.1).first_best(Coupon::Convertible);
    report("investment-timing, first best and callable", || {
        black_box(&firm).solve().expect("one coupon is first best")
    });
}

fn main() {
    pool(1).install(models);
}
