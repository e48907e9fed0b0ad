//! `convertible surface`: the solution on the whole grid.

use std::path::PathBuf;
use std::process::ExitCode;

use crate::flags::{Accuracy, DealFile, Global};
use crate::{Outcome, output};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deal: DealFile,
    /// Write to this file instead of standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    accuracy: Accuracy,
}

pub fn run(arguments: &Arguments, global: &Global) -> Outcome {
    let (deal, settings) = (arguments.deal.read()?, arguments.accuracy.settings()?);
    output::warn(deal.warnings());
    // The file is opened first, so that a bad path costs no solve.
    output::write_to(arguments.out.as_deref(), |out| {
        let surface = deal.surface(&settings)?;
        if global.json { surface.write_json(out) } else { surface.write_csv(out) }
    })?;
    Ok(ExitCode::SUCCESS)
}
