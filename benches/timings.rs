//! Single timings on one thread, which criterion compares from run to run. The other benchmarks give ratios within a run.

#[path = "support/deals.rs"]
mod deals;

use std::hint::black_box;

use convertible::closed_form::catalog;
use convertible::closed_form::investment_timing::{Coupon, InvestmentTiming};
use convertible::{Grid, Settings};
use criterion::{Criterion, Throughput};

fn prices(criterion: &mut Criterion) {
    let (flagship, share) = (deals::flagship(), deals::share_no_default());
    for (name, deal, tolerance) in
        [("flagship", &flagship, 0.01), ("flagship", &flagship, 0.001), ("share-no-default", &share, 0.01)]
    {
        let settings = Settings::new().tolerance(tolerance);
        criterion.bench_function(&format!("price/{name} to {tolerance}"), |timer| {
            timer.iter(|| deal.price_with(&settings).expect("a price"));
        });
    }
}

/// Criterion gives this one as node-steps a second too.
fn node_steps(criterion: &mut Criterion) {
    let (deal, settings) =
        (deals::flagship_without_senior_debt(), Settings::new().grid(Grid::new(200, 100, 200)));
    let price = || deal.price_with(&settings).expect("a price");
    let (grid, mut group) = (price().grid, criterion.benchmark_group("solve"));
    group.throughput(Throughput::Elements((grid.value_nodes * grid.rate_nodes * grid.time_steps) as u64));
    group.bench_function("200x100x200 without senior debt", |timer| timer.iter(price));
}

fn closed_forms(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("closed form");
    for model in catalog::models() {
        let input: toml::Value = toml::from_str(model.example()).expect("the example is TOML");
        let problem = model.read(input).expect("the example has the model's keys");
        group.bench_function(model.name(), |timer| {
            timer.iter(|| black_box(&problem).solve().expect("the example has a solution"));
        });
    }
    // The slowest request: a search for the call price inside one for the coupon.
    let firm = InvestmentTiming::new(0.3, 0.05, 0.01, 0.2).convertible(0.2, 2.5).growth(2.0, 5.0);
    let firm = firm.call_markup(1.1).first_best(Coupon::Convertible);
    group.bench_function("investment-timing, first best and callable", |timer| {
        timer.iter(|| black_box(&firm).solve().expect("one coupon is first best"));
    });
}

fn main() {
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .use_current_thread()
        .build_global()
        .expect("a thread pool");
    let mut criterion = Criterion::default().configure_from_args();
    for timings in [prices, node_steps, closed_forms] {
        timings(&mut criterion);
    }
    criterion.final_summary();
}
