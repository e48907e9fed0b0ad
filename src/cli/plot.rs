//! `convertible plot`: a picture of a deal.

use std::path::PathBuf;

use super::flags::{Accuracy, DealFile};
use super::{Outcome, SUCCESS, output};
use crate::Settings;
use crate::files::write_atomically;
use crate::plot::{Format, Kind};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deal: DealFile,
    /// The picture's file, ending in .png or .svg
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// What to draw: surface, boundaries, profile, greeks, outcomes or convergence
    #[arg(long, default_value_t)]
    kind: Kind,
    #[command(flatten)]
    accuracy: Accuracy,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let format = Format::from_path(&arguments.out)?;
    let (deal, settings) = (arguments.deal.read()?, arguments.accuracy.settings()?);
    if arguments.kind == Kind::Convergence && settings.clone().scheme(Default::default()) != Settings::new() {
        output::note(
            "warning",
            "--kind convergence chooses its own grids, whatever --grid or --tolerance says",
        );
    }
    output::warn(deal.warnings());
    // The file is opened first, so that a bad path costs no solve.
    write_atomically(&arguments.out, |out| deal.plot(arguments.kind, &settings)?.write(format, out))?;
    Ok(SUCCESS)
}
