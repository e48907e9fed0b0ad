//! How often `error_estimate` holds, over seeded random deals like those that trade.
//!
//! `cargo run --release --example error_audit -- --help`
//!
//! It exits with 1 if fewer than 99% of the deals are priced within their estimates.

#[path = "../pricing/audit.rs"]
mod audit;
mod audit_run;
#[path = "../pricing/draw.rs"]
mod draw;
#[path = "../pricing/traded_deals/mod.rs"]
mod traded_deals;

use std::process::ExitCode;

use audit::Audit;
use audit_run::{Kind, Sample};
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
    /// The finer solve is up to this many times as fine on every axis, and at least twice; with --clauses, in tolerance
    #[arg(long, default_value_t = 6)]
    fineness: usize,
    /// The node-steps beyond which it is made less fine
    #[arg(long, default_value_t = 4e8)]
    work: f64,
}

struct Outcome {
    seed: u64,
    /// The error over its estimate; `None` if the deal or its finer solve was refused or cut short.
    ratio: Option<f64>,
    is_cut_short: bool,
    /// The relative error in the share price, if that was solved for.
    share_error: Option<f64>,
    /// Of the processor, to price or refuse a one-factor deal.
    seconds: Option<f64>,
}

fn audit(options: &Options, seed: u64, stated: &Value) -> Outcome {
    let deal: Deal = stated.to_string().parse().expect("a valid deal");
    let clock = ThreadTime::now();
    let priced = deal.price_with(&options.sample.settings().tolerance(options.tolerance).equity(true));
    let seconds = Kind::OneFactor.includes(stated).then(|| clock.elapsed().as_secs_f64());
    let audit = priced.map(|valuation| {
        if !options.sample.clauses {
            return Audit::new(&deal, valuation, options.fineness, options.work, &options.sample.settings());
        }
        // A fixed grid has few histories and planes, and only a tolerance refines them.
        let finer = deal
            .price_with(&options.sample.settings().tolerance(options.tolerance / options.fineness as f64))?;
        Ok(Audit { error: valuation.dirty_price - finer.dirty_price, share_error: None, valuation })
    });
    match &audit {
        Ok(Ok(audit)) if audit.ratio() <= 1.0 => {}
        Ok(Ok(audit)) => println!(
            "seed {seed}: off by {:.5}, {:.2} estimates, on {}",
            audit.error,
            audit.ratio(),
            audit.valuation.grid
        ),
        Ok(Err(Error::Cancelled)) => println!("seed {seed}: the finer solve was cut short"),
        Err(Error::Cancelled) => println!("seed {seed}: cut short"),
        Ok(Err(error)) => println!("seed {seed}: the finer solve was refused: {error}"),
        Err(error) => println!("seed {seed}: refused: {error}"),
    }
    let audit = audit.flatten();
    let is_cut_short = matches!(audit, Err(Error::Cancelled));
    let (audit, finds_shares) = (audit.ok(), stated.pointer("/firm/value").is_some());
    let share_error =
        audit.as_ref().and_then(|audit| audit.share_error).filter(|_| finds_shares).map(f64::abs);
    Outcome { seed, ratio: audit.map(|audit| audit.ratio()), is_cut_short, share_error, seconds }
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
    let (ratios, times) = (ranked(&outcomes, |each| each.ratio), ranked(&outcomes, |each| each.seconds));
    let held = ratios.partition_point(|ratio| ratio.0 <= 1.0);
    let cut_short = outcomes.iter().filter(|each| each.is_cut_short).count();
    let refused = deals.len() - ratios.len() - cut_short;
    println!(
        "{} deals: {held} within their estimates, {refused} refused, {cut_short} cut short",
        deals.len()
    );
    if let Some((worst, seed)) = ratios.last() {
        println!(
            "error over estimate: median {:.2}, worst {worst:.2} (seed {seed})",
            ratios[ratios.len() / 2].0
        );
    }
    if let shares @ [.., (worst, seed)] = &ranked(&outcomes, |each| each.share_error)[..] {
        let median = shares[shares.len() / 2].0;
        println!(
            "{} firms' share prices: off by {median:.1e} of themselves, at worst {worst:.1e} (seed {seed})",
            shares.len()
        );
    }
    if let Some(&(median, _)) = times.get(times.len() / 2) {
        let slowest =
            times.iter().rev().take(5).map(|(time, seed)| format!("{:.0} (seed {seed})", time / median));
        println!(
            "{} one-factor deals: median {:.2} ms; the slowest, in medians: {}",
            times.len(),
            1e3 * median,
            slowest.collect::<Vec<_>>().join(", ")
        );
    }
    if held > 0 && 100 * held >= 99 * deals.len() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
