//! `convertible price`: one deal.

pub mod progress;

use super::flags::{Accuracy, DealFile, Global};
use super::{Outcome, SUCCESS, output};
use crate::tables::{self, risks};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deal: DealFile,
    /// Add the bond floor and the sensitivities
    #[arg(long)]
    greeks: bool,
    /// Add the chance of each ending, by year, and the expected life
    #[arg(long)]
    outcomes: bool,
    /// Add the risk to each point of the rates, the credit and the volatility
    #[arg(long)]
    buckets: bool,
    #[command(flatten)]
    accuracy: Accuracy,
}

pub fn run(arguments: &Arguments, global: &Global) -> Outcome {
    let settings = arguments.accuracy.settings()?.greeks(arguments.greeks).equity(true);
    let settings = settings.outcomes(arguments.outcomes).buckets(arguments.buckets);
    let deal = arguments.deal.read()?;
    let valuation = progress::watched(settings, |settings| deal.price_with(settings))?;
    if global.json {
        output::print_json(&valuation)?;
    } else {
        output::warn(&valuation.warnings);
        let outcomes = valuation.outcomes.iter().map(risks::outcomes);
        let tables = [tables::valuation::whole(&deal, &valuation)]
            .into_iter()
            .chain(outcomes)
            .chain(valuation.buckets.iter().map(risks::buckets));
        output::print(tables.map(|table| table.to_string()).collect::<Vec<_>>().join("\n"))?;
    }
    Ok(SUCCESS)
}
