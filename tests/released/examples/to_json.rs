//! A built-in deal's valuation as JSON: `cargo run --example to_json -- NAME TOLERANCE [TIMES]`.
//!
//! The Python package's tests hold its digits to these, and its benchmark times many prices beside its own.

use std::error::Error;
use std::hint::black_box;

use convertible::{Deal, Settings};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let deal = Deal::example(&arguments.next().unwrap_or("flagship".into()))?;
    let tolerance = arguments.next().map_or(Ok(0.01), |text| text.parse())?;
    let times: u32 = arguments.next().map_or(Ok(1), |text| text.parse())?;
    let settings = Settings::new().tolerance(tolerance).equity(true);
    for _ in 1..times {
        black_box(deal.price_with(&settings)?);
    }
    println!("{}", serde_json::to_string_pretty(&deal.price_with(&settings)?)?);
    Ok(())
}
