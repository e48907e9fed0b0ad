//! `convertible validate`: holds the solver against closed forms and published figures.

use std::path::{Path, PathBuf};

use clap::Args;

use super::flags::Global;
use super::output;
use super::{FAILURE, Outcome, SUCCESS};
use crate::validation;

#[derive(Args)]
#[command(after_help = "Try: convertible validate nyborg --report nyborg.md")]
pub struct Arguments {
    /// Run only the checks whose names contain this, such as lewis or /deal/
    filter: Option<String>,
    /// Also write a Markdown report to this file; - prints it instead of the table
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

pub fn run(arguments: &Arguments, global: &Global) -> Outcome {
    let path = arguments.report.as_deref();
    let prints_markdown = path == Some(Path::new("-"));
    if prints_markdown && global.json {
        return Err("--json and --report - would both fill standard output; give --report a file".into());
    }
    let report = validation::run(arguments.filter.as_deref().unwrap_or_default())?;
    let printed = match (global.json, prints_markdown) {
        (true, _) => output::print_json(&report),
        (_, true) => output::print(report.markdown()),
        _ => output::print(&report),
    };
    if path.is_some() && !prints_markdown {
        output::write_to(path, |out| Ok(out.write_all(report.markdown().as_bytes())?))?;
    }
    // A reader that leaves early, as `head` does, must not turn a failure into a success.
    if !report.passed() {
        output::note("error", "some checks failed");
        return Ok(FAILURE);
    }
    printed?;
    Ok(SUCCESS)
}
