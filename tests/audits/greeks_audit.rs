//! How often `greek_errors` holds against fine repricing, over seeded random deals like those that trade.
//!
//! `cargo run --release --example greeks_audit -- --help`
//!
//! It exits with 1 if any greek is within its estimate in fewer than 98% of the deals that have it.

mod audit_run;
#[path = "../pricing/draw.rs"]
mod draw;
mod repricing;
#[path = "../pricing/traded_deals/mod.rs"]
mod traded_deals;
#[path = "../pricing/wider_deals.rs"]
mod wider_deals;

use std::collections::BTreeMap;
use std::process::ExitCode;

use audit_run::{Kind, Sample};
use clap::Parser;
use convertible::{Deal, Error, Greek, Grid, Result, Settings};
use cpu_time::ThreadTime;
use repricing::{Figures, Repricing};
use serde_json::Value;

/// Holds each greek and its estimate against repricing on a fine grid.
#[derive(Parser)]
struct Options {
    #[command(flatten)]
    sample: Sample,
    /// A greek that misses is repriced on grids this many times as fine again, and that result stands
    #[arg(long, default_value_t = 3)]
    recheck: usize,
}

struct Outcome {
    /// Each greek's error over its estimate.
    ratios: Figures,
    unsettled: usize,
    /// The time of the price with greeks over that of the price alone.
    cost: f64,
}

fn audit(options: &Options, seed: u64, stated: &Value) -> Result<Outcome> {
    let deal: Deal = serde_json::from_value(stated.clone()).expect("a valid deal");
    let timed = |settings: Settings| {
        let clock = ThreadTime::now();
        deal.price_with(&settings.equity(true)).map(|valuation| (valuation, clock.elapsed().as_secs_f64()))
    };
    let (_, alone) = timed(options.sample.settings())?;
    let (valuation, together) = timed(options.sample.settings().greeks(true))?;
    let errors = &valuation.greek_errors;
    let settled = errors.keys().filter_map(|&greek| Some((greek, valuation.greeks.as_ref()?.get(greek)?)));
    let own: Figures = settled.collect();
    let ratio = |greek: Greek, fine: f64| (own[&greek] - fine).abs() / errors[&greek];
    let (nodes, lines, steps) = if Kind::OneFactor.includes(stated) { (800, 1, 400) } else { (300, 16, 120) };
    let repriced = |times: usize, wanted: Vec<Greek>| {
        let steps = steps.max(2 * valuation.grid.time_steps);
        let lines = lines * times.min(2);
        let settings = options.sample.settings().grid(Grid::new(nodes * times, lines, steps * times));
        let all = Repricing::greeks(stated, &valuation, settings, &wanted)?;
        Ok::<Figures, Error>(all.into_iter().filter(|(greek, _)| own.contains_key(greek)).collect())
    };
    let mut fine = repriced(1, own.keys().copied().collect())?;
    let missed = fine.iter().filter(|(greek, fine)| ratio(**greek, **fine) > 1.0).map(|miss| *miss.0);
    match repriced(options.recheck, missed.collect()) {
        Err(Error::Cancelled) => println!("seed {seed}: the recheck was cut short, so its misses stand"),
        rechecked => fine.extend(rechecked?),
    }
    for (&greek, &fine) in fine.iter().filter(|(greek, fine)| ratio(**greek, **fine) > 1.0) {
        println!(
            "seed {seed}: {greek:?} is {:.6}, repriced {fine:.6}: {:.1} estimates",
            own[&greek],
            ratio(greek, fine)
        );
    }
    let ratios = fine.into_iter().map(|(greek, fine)| (greek, ratio(greek, fine))).collect();
    Ok(Outcome { ratios, unsettled: errors.len() - own.len(), cost: together / alone })
}

fn sorted(mut figures: Vec<f64>) -> Vec<f64> {
    figures.sort_by(f64::total_cmp);
    figures
}

fn main() -> ExitCode {
    let options = Options::parse();
    let Some(deals) = options.sample.to_audit() else { return ExitCode::SUCCESS };
    let outcomes = audit_run::each(&deals, |seed, deal| {
        audit(&options, seed, deal).inspect_err(|error| println!("seed {seed}: not judged: {error}")).ok()
    });
    let outcomes: Vec<Outcome> = outcomes.into_iter().flatten().collect();
    println!("{} deals, {} refused or cut short", deals.len(), deals.len() - outcomes.len());
    println!("{} greeks did not settle", outcomes.iter().map(|outcome| outcome.unsettled).sum::<usize>());
    let mut by_greek = BTreeMap::<Greek, Vec<f64>>::new();
    for (&greek, &ratio) in outcomes.iter().flat_map(|outcome| &outcome.ratios) {
        by_greek.entry(greek).or_default().push(ratio);
    }
    let mut passed = !outcomes.is_empty();
    for (greek, ratios) in by_greek {
        let (count, ratios) = (ratios.len(), sorted(ratios));
        let (within, median, worst) =
            (ratios.partition_point(|&ratio| ratio <= 1.0), ratios[count / 2], ratios[count - 1]);
        println!("{greek:?}: {within} of {count}; error over estimate: median {median:.2}, worst {worst:.2}");
        passed &= 100 * within >= 98 * count;
    }
    let costs = sorted(outcomes.iter().map(|outcome| outcome.cost).collect());
    if let Some(most) = costs.last() {
        let [median, high] = [50, 90].map(|percent| costs[costs.len() * percent / 100]);
        println!(
            "a price with greeks, in prices: median {median:.1}, 90th percentile {high:.1}, most {most:.0}"
        );
    }
    if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
