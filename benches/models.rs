//! The time that each closed-form model takes on its built-in example.

use std::hint::black_box;

use convertible::closed_form::catalog;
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
    criterion.final_summary();
}
