//! How often `error_estimate` holds, over seeded random deals like those that trade.
//!
//! `cargo run --release --example error_audit -- --help`
//!
//! It exits with 1 if fewer than 99% of the deals that are judged lie within their estimates.

#[path = "../pricing/audit.rs"]
mod audit;
mod audit_run;
#[path = "../pricing/draw.rs"]
mod draw;
#[path = "../pricing/traded_deals/mod.rs"]
mod traded_deals;
#[path = "../pricing/wider_deals.rs"]
mod wider_deals;

use std::process::ExitCode;

use audit::Audit;
use audit_run::Sample;
use clap::Parser;
use convertible::{Deal, Error};
use cpu_time::ThreadTime;
use serde_json::Value;

/// Holds each deal's price and error estimate against a much finer solve.
#[derive(Parser)]
struct Options {
    #[command(flatten)]
    sample: Sample,
    /// In points
    #[arg(long, default_value_t = 0.01)]
    tolerance: f64,
    /// The finer solve is up to this many times as fine on every axis, and at least twice; with --clauses or --file, in tolerance
    #[arg(long, default_value_t = 6)]
    fineness: usize,
    /// The node-steps beyond which it is made less fine
    #[arg(long, default_value_t = 4e8)]
    work: f64,
}

/// What became of a deal.
#[derive(Clone, Copy, PartialEq)]
enum Fate {
    /// Its error and its estimate, in points.
    Judged(f64, f64),
    /// Two firms fit its quotes, so it has no one price.
    Ambiguous,
    Refused,
    /// It or its finer solve was cut short, or the finer solve was refused.
    NotJudged,
}

struct Outcome {
    seed: u64,
    fate: Fate,
    /// The relative error in the share price, if that was solved for.
    share_error: Option<f64>,
    /// Of the processor, to price or refuse it.
    seconds: f64,
}

impl Outcome {
    fn judged(&self) -> Option<(f64, f64)> {
        if let Fate::Judged(error, estimate) = self.fate { Some((error, estimate)) } else { None }
    }
}

fn audit(options: &Options, seed: u64, stated: &Value) -> Outcome {
    let deal: Deal = serde_json::from_value(stated.clone()).expect("a valid deal");
    let clock = ThreadTime::now();
    let priced = deal.price_with(&options.sample.settings().tolerance(options.tolerance).equity(true));
    let seconds = clock.elapsed().as_secs_f64();
    let audit = priced.map(|valuation| {
        if !options.sample.has_path_states(stated) {
            return Audit::new(&deal, valuation, options.fineness, options.work, &options.sample.settings());
        }
        // A fixed grid has few histories and planes, and only a tolerance refines them.
        let finer = options.sample.settings().tolerance(options.tolerance / options.fineness as f64);
        let error = valuation.dirty_price - deal.price_with(&finer)?.dirty_price;
        Ok(Audit { error, share_error: None, valuation })
    });
    let fate = match &audit {
        Ok(Ok(audit)) => Fate::Judged(audit.error.abs(), audit.valuation.error_estimate.unwrap_or(0.0)),
        Err(Error::Input(_)) => Fate::Ambiguous,
        Ok(Err(_)) | Err(Error::Cancelled) => Fate::NotJudged,
        Err(_) => Fate::Refused,
    };
    match &audit {
        Ok(Ok(audit)) if audit.ratio() <= 1.0 => {}
        Ok(Ok(audit)) => {
            let (error, ratio, grid) = (audit.error, audit.ratio(), audit.valuation.grid);
            println!("seed {seed}: off by {error:.5}, {ratio:.2} estimates, on {grid}");
        }
        Ok(Err(error)) => println!("seed {seed}: the finer solve: {error}"),
        Err(error) => println!("seed {seed}: {error}"),
    }
    let finds_shares = stated.pointer("/firm/value").is_some();
    let share_error = audit.flatten().ok().and_then(|audit| audit.share_error).filter(|_| finds_shares);
    Outcome { seed, fate, share_error: share_error.map(f64::abs), seconds }
}

/// The figures that there are, in rising order, each with its seed.
fn ranked(outcomes: &[Outcome], figure: fn(&Outcome) -> Option<f64>) -> Vec<(f64, u64)> {
    let mut ranked: Vec<_> = outcomes.iter().filter_map(|each| Some((figure(each)?, each.seed))).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked
}

fn main() -> ExitCode {
    let options = Options::parse();
    let Some(deals) = options.sample.to_audit() else { return ExitCode::SUCCESS };
    let outcomes = audit_run::each(&deals, |seed, deal| audit(&options, seed, deal));
    let ratios = ranked(&outcomes, |each| each.judged().map(|(error, estimate)| error / estimate));
    let within = ratios.partition_point(|ratio| ratio.0 <= 1.0);
    let count = |fate| outcomes.iter().filter(|each| each.fate == fate).count();
    println!(
        "{} deals: {within} within their estimates, {} outside, {} refused, {} not judged, {} that two firms fit",
        deals.len(),
        ratios.len() - within,
        count(Fate::Refused),
        count(Fate::NotJudged),
        count(Fate::Ambiguous)
    );
    let errors = ranked(&outcomes, |each| Some(each.judged()?.0));
    if let Some(((worst, seed), (largest, _))) = ratios.last().zip(errors.last()) {
        let (median, tolerances) = (1.0 / ratios[ratios.len() / 2].0, largest / options.tolerance);
        println!(
            "the estimate is a median of {median:.1} errors; the worst error is {worst:.2} estimates (seed {seed})"
        );
        println!("the largest error is {tolerances:.2} tolerances");
    }
    if let shares @ [.., (worst, seed)] = &ranked(&outcomes, |each| each.share_error)[..] {
        let median = shares[shares.len() / 2].0;
        println!(
            "{} firms' share prices: off by {median:.1e} of themselves, at worst {worst:.1e} (seed {seed})",
            shares.len()
        );
    }
    if let times @ [.., (most, seed)] = &ranked(&outcomes, |each| Some(each.seconds))[..] {
        let [median, high] = [50, 95].map(|percent| 1e3 * times[times.len() * percent / 100].0);
        println!("time: median {median:.2} ms, 95th percentile {high:.0} ms, most {most:.1} s (seed {seed})");
    }
    if within > 0 && 100 * within >= 99 * ratios.len() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
