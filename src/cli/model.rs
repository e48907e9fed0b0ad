//! `convertible model`: runs a closed-form model.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use super::flags::{Changes, Global};
use super::{Outcome, SUCCESS, output, sweep};
use crate::closed_form::catalog;
use crate::files::Document;
use crate::sweep::Axis;
use crate::tables::{self, Table};

#[derive(Args)]
#[command(after_help = "Try: convertible model european --set volatility=0.5")]
pub struct Arguments {
    /// The model; leave it out to list them
    name: Option<String>,
    /// Its input in TOML or JSON, or - for standard input [default: the built-in example]
    file: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
    /// Run it over a range of one key, or given twice, of two
    #[arg(long, value_name = "KEY=LOW..HIGH", requires = "name")]
    sweep: Vec<Axis>,
    /// Write the sweep to this .csv, .json, .png or .svg file instead of standard output
    #[arg(long, value_name = "FILE", requires = "sweep")]
    out: Option<PathBuf>,
    /// The one result to write [default: all in a table, and in a picture convertible or the first that varies]
    #[arg(long, value_name = "NAME", requires = "sweep")]
    result: Option<String>,
    /// Values of each key [default: 101 for one, 21 for two]
    #[arg(long, value_name = "N", requires = "sweep")]
    points: Option<usize>,
}

pub fn run(arguments: &Arguments, global: &Global) -> Outcome {
    let Some(name) = &arguments.name else {
        if !arguments.changes.overrides.is_empty() {
            return Err("--set needs a model's name; `convertible model` lists them".into());
        }
        list(global)?;
        return Ok(SUCCESS);
    };
    let model = catalog::find(&name.to_lowercase().replace('_', "-"))?;
    let document = match &arguments.file {
        Some(path) => Document::from_file(path)?,
        None => {
            output::note(
                "note",
                "no file given, so this is the built-in input; `convertible example` lists them",
            );
            model.example().parse()?
        }
    };
    let document = arguments.changes.apply(document)?;
    if !arguments.sweep.is_empty() {
        output::check_spares(arguments.out.as_deref(), arguments.file.as_deref())?;
        return sweep::write(arguments.out.as_deref(), global, || {
            let all =
                sweep::reported(model.sweep(&document, &sweep::sized(&arguments.sweep, arguments.points))?);
            match &arguments.result {
                Some(result) => all.only(result),
                None => Ok(all),
            }
        });
    }
    let results = model.read(document.deserializer())?.solve()?;
    if global.json {
        output::print_json(&results)?;
    } else {
        let (table, sentences) = tables::model::results(&results);
        let gap = if sentences.is_empty() { "" } else { "\n" };
        output::print(format_args!("{table}{gap}{}{gap}", sentences.join("\n")))?;
    }
    if results["feasible"] == false {
        output::note("warning", "these inputs are outside the model's assumptions");
    }
    Ok(SUCCESS)
}

fn list(global: &Global) -> crate::Result<()> {
    let models = catalog::models().iter();
    if global.json {
        let entries = models.map(|model| json!({ "name": model.name(), "summary": model.summary() }));
        return output::print_json(&entries.collect::<Value>());
    }
    let mut table = Table::new("<<");
    models.for_each(|model| table.row([model.name(), model.summary()]));
    output::print(table)
}
