//! `convertible report`: one deal as a page of HTML.

use std::path::PathBuf;

use super::flags::{Accuracy, DealFile};
use super::price::progress::watched;
use super::{Outcome, SUCCESS, output};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deal: DealFile,
    /// The page's file, ending in .html, or - for standard output
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    accuracy: Accuracy,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let out = Some(arguments.out.as_path());
    output::check_spares(out, [arguments.deal.path()].into_iter().chain(arguments.accuracy.grid_file()))?;
    let ending = arguments.out.extension().map(|ending| ending.to_ascii_lowercase());
    if ending.is_some_and(|ending| ending != "html" && ending != "htm") {
        return Err(output::refuse_out(out, "named *.html; a browser prints that to PDF"));
    }
    let (deal, settings) = (arguments.deal.read()?, arguments.accuracy.settings()?);
    output::warn(deal.warnings());
    // The file is opened first, so that a bad path costs no solve.
    output::write_to(out, |out| {
        Ok(out.write_all(watched(settings, |settings| deal.report(settings))?.as_bytes())?)
    })?;
    Ok(SUCCESS)
}
