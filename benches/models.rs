//! The time that each closed-form model takes on its built-in example.

use std::hint::black_box;

use convertible::closed_form::catalog;
use convertible::closed_form::investment_timing::{Coupon, InvestmentTiming};
use criterion::Criterion;

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for model in catalog::models() {
        let input: toml::Value = toml::from_str(model.example()).expect("the example is TOML");
        let problem = model.read(input).expect("the example has the model's keys");
        criterion.bench_function(&format!("model/{}", model.name()), |bencher| {
            bencher.iter(|| black_box(&problem).solve().expect("the example has a solution"));
        });
    }
    // The slowest request: a search for the call price inside one for the coupon.
    let firm = InvestmentTiming::new(0.3, 0.05, 0.01, 0.2).convertible(0.2, 2.5).growth(2.0, 5.0);
    let firm = firm.call_markup(1.1).first_best(Coupon::Convertible);
    criterion.bench_function("model/investment-timing/first-best-callable", |bencher| {
        bencher.iter(|| black_box(&firm).solve().expect("one coupon is first best"));
    });
    criterion.final_summary();
}
