//! The time that an implied volatility takes, beside that of one price of the same deal.

#[path = "support/timing.rs"]
mod timing;

use convertible::pricing::ImpliedInput;
use convertible::{Deal, Error, Settings};
use timing::{medians, pool, seconds};

fn compare(name: &str) {
    let deal = Deal::example(name).expect("the example is built in");
    let price = || deal.price().expect("the example has a price").clean_price;
    let quote = price();
    let implied = || {
        // In the firm model two volatilities may give the price, and finding both is the work.
        let found = deal.implied(quote, ImpliedInput::Volatility, &Settings::new());
        assert!(matches!(found, Ok(_) | Err(Error::ManySolutions { .. })), "{found:?}");
    };
    let [one, search] = medians(21, [&mut || seconds(price), &mut || seconds(implied)]);
    println!("{name}: {:.2} ms, {:.1} prices", 1e3 * search, search / one);
}

fn main() {
    pool(1).install(|| ["soft-call", "ayache-forsyth-vetzal", "lyon", "flagship"].map(compare));
}
