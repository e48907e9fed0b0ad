//! How often `error_estimate` holds, over seeded random deals.
//!
//! `cargo run --release --example error_audit -- [firm|share] [DEALS] [TOLERANCE] [FIRST_SEED]`
//!
//! It exits with 1 if fewer than 99% of the prices are within their estimates.

#[path = "../tests/pricing/audit.rs"]
mod audit;
#[path = "../tests/pricing/random_deals.rs"]
mod random_deals;

use std::error::Error;
use std::process::ExitCode;

use rayon::prelude::*;

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let argument = |index: usize, default: &str| std::env::args().nth(index).unwrap_or(default.into());
    let firm = match argument(1, "firm").as_str() {
        "firm" => true,
        "share" => false,
        other => return Err(format!("the model is {other}, but must be firm or share").into()),
    };
    let (count, tolerance, first): (u64, f64, u64) =
        (argument(2, "200").parse()?, argument(3, "0.01").parse()?, argument(4, "10000").parse()?);
    let ratio = |seed: u64| {
        let stated = random_deals::random_deal(seed, firm).to_string();
        let audit = stated.parse().and_then(|deal| audit::Audit::new(&deal, tolerance, 6, 4e8));
        match &audit {
            Ok(audit) if audit.ratio() <= 1.0 => {}
            Ok(audit) => println!("seed {seed}: off by {:.5}, {:.2} estimates", audit.error, audit.ratio()),
            Err(error) => println!("seed {seed}: {error}"),
        }
        audit.map_or(f64::INFINITY, |audit| audit.ratio())
    };
    let mut ratios: Vec<f64> = (first..first + count.max(1)).into_par_iter().map(ratio).collect();
    ratios.sort_by(f64::total_cmp);
    let held = ratios.partition_point(|&ratio| ratio <= 1.0);
    println!(
        "{held} of {} prices are within their estimates; the median error is {:.2} of its estimate, and the largest {:.2}",
        ratios.len(),
        ratios[ratios.len() / 2],
        ratios[ratios.len() - 1]
    );
    Ok(if 100 * held >= 99 * ratios.len() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
