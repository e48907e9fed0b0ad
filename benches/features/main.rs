//! One feature through the library, for `run.py`: `features FEATURE INPUT` prints the seconds that it takes on one thread.
//! With no arguments it times a price of each built-in deal.

#[path = "../support/timing.rs"]
#[allow(dead_code, reason = "the script takes the turns")]
mod timing;

use std::io;

use convertible::book::{Book, Report, Scenario};
use convertible::closed_form::catalog;
use convertible::plot::Kind;
use convertible::pricing::ImpliedInput;
use convertible::{Deal, Result, Settings};
use timing::{pool, seconds};

/// As the program has them.
fn settings() -> Settings {
    Settings::new().equity(true)
}

fn book(path: &str, scenarios: &[Scenario]) -> Result<()> {
    let report = Report::new(Settings::new()).scenarios(scenarios.to_vec());
    report.write(Book::open(path)?, io::sink()).map(drop)
}

fn model(name: &str) -> Result<()> {
    let model = catalog::models().iter().find(|model| model.name() == name).expect("a built-in model");
    let input: toml::Value = toml::from_str(model.example()).expect("the example is TOML");
    model.read(input).expect("the example has the model's keys").solve().map(drop)
}

fn run(feature: &str, input: &str, more: &str) -> Result<()> {
    match feature {
        "price" => Deal::example(input)?.price_with(&settings()).map(drop),
        "greeks" => Deal::example(input)?.price_with(&settings().greeks(true)).map(drop),
        "implied" => {
            let quote = more.parse().expect("a clean price");
            Deal::example(input)?.implied(quote, ImpliedInput::Volatility, &settings()).map(drop)
        }
        "surface" => Deal::example(input)?.surface(&settings()).map(drop),
        "plot" => Deal::example(input)?.plot(Kind::Boundaries, &settings())?.save(more),
        "scenarios" => book(input, &Scenario::list_from_file(more)?),
        "book" => book(input, &[]),
        _ => model(input),
    }
}

fn main() {
    let given: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    let time = |feature: &str, input: &str, more: &str| {
        pool(1).install(|| seconds(|| run(feature, input, more).expect("a result")))
    };
    match &given[..] {
        [feature, input, more @ ..] => {
            println!("{}", time(feature, input, more.first().map_or("", String::as_str)))
        }
        _ => Deal::examples()
            .for_each(|deal| println!("{}: {:.2} ms", deal.name, 1e3 * time("price", deal.name, ""))),
    }
}
