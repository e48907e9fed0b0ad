//! `convertible surface`: the solution on the whole grid.

use std::path::PathBuf;

use super::flags::{Accuracy, DealFile, Global};
use super::{Outcome, SUCCESS, output};
use crate::book::Format;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deal: DealFile,
    /// Write to this .csv or .json file instead of standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    accuracy: Accuracy,
}

pub fn run(arguments: &Arguments, global: &Global) -> Outcome {
    let out = arguments.out.as_deref();
    output::check_spares(out, [arguments.deal.path()].into_iter().chain(arguments.accuracy.grid_file()))?;
    let json = match output::format_named(out, global.json)? {
        None => global.json,
        Some(Format::Csv) => false,
        Some(Format::Json) => true,
        Some(_) => return Err(output::refuse_out(out, "a .csv or .json file")),
    };
    let (deal, settings) = (arguments.deal.read()?, arguments.accuracy.settings()?);
    output::warn(deal.warnings());
    // The file is opened first, so that a bad path costs no solve.
    output::write_to(out, |out| {
        let surface = deal.surface(&settings)?;
        if let Some(error) = surface.error_estimate.filter(|&error| error > settings.tolerance) {
            output::note(
                "warning",
                format!("away from today's state, the prices are good only to {error:.1e} points"),
            );
        }
        if json { surface.write_json(out) } else { surface.write_csv(out) }
    })?;
    Ok(SUCCESS)
}
