//! The time that an implied volatility takes, beside that of one price of the same deal.

use std::hint::black_box;

use convertible::pricing::ImpliedInput;
use convertible::{Deal, Error, Settings};
use criterion::Criterion;

fn main() {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    let settings = Settings::new();
    for name in ["soft-call", "ayache-forsyth-vetzal", "lyon", "flagship"] {
        let deal = Deal::example(name).expect("the example is built in");
        let price = || black_box(&deal).price().expect("the example has a price").clean_price;
        let quote = price();
        let mut group = criterion.benchmark_group(format!("implied/{name}"));
        group.bench_function("price", |bencher| bencher.iter(price));
        group.bench_function("volatility", |bencher| {
            bencher.iter(|| {
                // In the firm model two volatilities may give the price, and finding both is the work.
                let found = black_box(&deal).implied(quote, ImpliedInput::Volatility, &settings);
                assert!(matches!(found, Ok(_) | Err(Error::ManySolutions { .. })), "{found:?}");
            });
        });
        group.finish();
    }
    criterion.final_summary();
}
