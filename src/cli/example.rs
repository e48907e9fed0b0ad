//! `convertible example`: the built-in files.

use serde::Serialize;

use super::flags::Global;
use super::{Outcome, SUCCESS, output};
use crate::closed_form::catalog;
use crate::tables::Table;
use crate::{Deal, book};

#[derive(clap::Args)]
pub struct Arguments {
    /// The example to print; without one, they are listed
    name: Option<String>,
}

/// A built-in file.
#[derive(Serialize)]
pub struct Example {
    /// The name that `convertible example` takes.
    pub name: String,
    /// The command that takes it.
    pub command: &'static str,
    /// What it is, in one line.
    pub summary: &'static str,
    /// The whole file.
    #[serde(skip)]
    pub text: &'static str,
}

/// The built-in files of every command.
pub fn examples() -> Vec<Example> {
    let example = |name: &str, command, summary, text| Example { name: name.into(), command, summary, text };
    let mut all: Vec<_> =
        Deal::examples().map(|deal| example(deal.name, "price", deal.summary, deal.text)).collect();
    all.push(example("book", "book", "A book in CSV, with rows for both models", book::EXAMPLE));
    all.push(example("scenarios", "book", "Shifts of the market, for --scenarios", book::EXAMPLE_SCENARIOS));
    for model in catalog::models() {
        let is_taken = all.iter().any(|other| other.name == model.name());
        let name = if is_taken { format!("{}-model", model.name()) } else { model.name().into() };
        all.push(example(&name, "model", model.summary(), model.example()));
    }
    all
}

pub fn run(arguments: &Arguments, global: &Global) -> Outcome {
    let examples = examples();
    match &arguments.name {
        Some(name) => print(find(&examples, name)?, global.json)?,
        None if global.json => output::print_json(&examples)?,
        None => {
            let mut table = Table::new("<<<").headings(["Name", "Command", "What it is"]);
            examples.iter().for_each(|example| table.row([&example.name, example.command, example.summary]));
            output::print(table)?;
        }
    }
    Ok(SUCCESS)
}

fn find<'a>(examples: &'a [Example], name: &str) -> Outcome<&'a Example> {
    examples.iter().find(|example| example.name.eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
        let names: Vec<&str> = examples.iter().map(|example| example.name.as_str()).collect();
        format!("example is {name:?}, but must be one of {}", names.join(", ")).into()
    })
}

fn print(example: &Example, json: bool) -> Outcome<()> {
    if !json {
        return Ok(output::print(example.text)?);
    }
    if example.text == book::EXAMPLE {
        return Err("the example book is CSV; leave out --json".into());
    }
    Ok(output::print_json(&to_json(example.text.parse::<toml::Table>()?.into()))?)
}

/// TOML's dates become text, where serde would make them tables.
fn to_json(value: toml::Value) -> serde_json::Value {
    match value {
        toml::Value::Table(table) => table.into_iter().map(|(key, value)| (key, to_json(value))).collect(),
        toml::Value::Array(items) => items.into_iter().map(to_json).collect(),
        toml::Value::Datetime(date) => date.to_string().into(),
        plain => serde_json::json!(plain),
    }
}
