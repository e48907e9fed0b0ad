//! `convertible model`: runs a closed-form model.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use super::flags::{Changes, Global};
use super::output::{self, Table};
use super::{Outcome, SUCCESS};
use crate::closed_form::catalog;
use crate::files::Document;

#[derive(Args)]
#[command(after_help = "Try: convertible model european --set volatility=0.5")]
pub struct Arguments {
    /// The model; leave it out to list them
    name: Option<String>,
    /// Its input in TOML or JSON, or - for standard input [default: the built-in example]
    file: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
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
    let problem = model.read(arguments.changes.apply(document)?.deserializer())?;
    let results = problem.solve()?;
    if global.json {
        output::print_json(&results)?;
    } else {
        output::print(table(&results))?;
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

/// One row a result, under its dotted key in the JSON. Sentences would stretch it, so they follow it.
fn table(results: &Value) -> String {
    let mut rows = Vec::new();
    flatten(results, String::new(), &mut rows);
    let (mut table, mut sentences) = (Table::new("<>"), String::new());
    for (key, value) in rows {
        match value {
            Value::String(text) if text.contains(' ') => sentences += &format!("{key}: {text}\n"),
            Value::String(word) => table.row([&key, word]),
            Value::Number(number) => table.row([key, digits(number)]),
            Value::Bool(true) => table.row([&key, "yes"]),
            Value::Bool(false) => table.row([&key, "no"]),
            _ => table.row([&key, "none"]),
        }
    }
    let gap = if sentences.is_empty() { "" } else { "\n" };
    format!("{table}{gap}{sentences}")
}

fn flatten<'a>(value: &'a Value, key: String, rows: &mut Vec<(String, &'a Value)>) {
    match value {
        Value::Object(fields) => {
            let dot = if key.is_empty() { "" } else { "." };
            fields.iter().for_each(|(name, field)| flatten(field, format!("{key}{dot}{name}"), rows));
        }
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(index, item)| flatten(item, format!("{key}[{index}]"), rows));
        }
        _ => rows.push((key, value)),
    }
}

/// Six decimals, with an exponent where those would hide the number or run long.
fn digits(number: &serde_json::Number) -> String {
    match number.as_f64().filter(|_| number.is_f64()) {
        Some(value) if value == 0.0 || (1e-3..1e13).contains(&value.abs()) => format!("{value:.6}"),
        Some(value) => format!("{value:.4e}"),
        None => number.to_string(),
    }
}
