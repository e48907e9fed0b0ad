//! The papers' models, each with a form and a figure.

use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::closed_form::catalog;
use crate::plot::Figure;
use crate::plot::papers::{albul, chemmanur, lewis, lyandres, nyborg};
use crate::report::view::Panel;
use crate::{Document, Error, Result, tables};

type Draw = fn(&Document) -> Result<Figure>;

/// Each model's name in the catalog, its paper's authors, and its figure.
const MODELS: [(&str, &str, Draw); 6] = [
    ("european", "Nyborg", |input| nyborg::payoff(&input.read()?)),
    ("multi-class", "Lewis", |input| lewis::classes(&input.read()?)),
    ("coco", "Albul et al.", |input| albul::equity_near_trigger(&input.read()?)),
    ("investment-timing", "Lyandres and Zhdanov", |input| lyandres::timing(&input.read()?)),
    ("mandatory", "Chemmanur et al.: payoff", |input| chemmanur::mandatory(&input.read()?)),
    ("signalling", "Chemmanur et al.: signalling", |input| chemmanur::regimes(&input.read()?)),
];

/// Each model with its built-in input, and a schema of that for the form.
pub fn list() -> Result<Vec<Value>> {
    let entry = |&(name, title, _): &(_, &str, _)| {
        let model = catalog::find(name)?;
        let input: Value = toml::from_str(model.example()).map_err(|error| Error::unreadable(name, error))?;
        let schema = schema(&input, "", model.example());
        Ok(
            json!({ "name": name, "title": title, "summary": model.summary(), "schema": schema, "input": input }),
        )
    };
    MODELS.iter().map(entry).collect()
}

/// Describes the `value` of the key `name` as [`Deal::schema`](crate::Deal::schema) would. Its help is the comment on its
/// line of the `example`.
fn schema(value: &Value, name: &str, example: &str) -> Value {
    let line =
        example.lines().find(|line| line.trim_start_matches('[').split([' ', ']']).next() == Some(name));
    let comment = line.and_then(|line| line.split_once("# ")).map_or("", |parts| parts.1);
    let mut own = match value {
        Value::Object(entries) => {
            // A table under a heading has keys of its own, which may repeat earlier names.
            let text = example.split_once(&format!("[{name}]")).map_or(example, |parts| parts.1);
            let within = entries.iter().map(|(name, value)| (name.clone(), schema(value, name, text)));
            json!({ "x-kind": "table", "properties": Map::from_iter(within), "required": Vec::from_iter(entries.keys()) })
        }
        Value::Array(entries) => {
            json!({ "x-kind": "list", "items": entries.first().map(|entry| schema(entry, "[]", "")) })
        }
        Value::Number(_) => json!({ "x-kind": "number" }),
        _ => json!({ "x-kind": "text" }),
    };
    own["description"] = comment.into();
    own
}

#[derive(Deserialize)]
pub struct Request {
    name: String,
    input: Value,
}

/// Inputs outside a model's assumptions still have results, and may have no figure.
pub fn solve(Request { name, input }: &Request) -> Result<Panel> {
    let input: Document = input.to_string().parse()?;
    let results = catalog::find(name)?.read(input.deserializer())?.solve()?;
    let (table, mut notes) = tables::model::results(&results);
    let drawn = MODELS.iter().find(|model| model.0 == name).map(|model| model.2(&input)).transpose();
    let figure = drawn.unwrap_or_else(|error| {
        notes.push(format!("There is no figure: {error}"));
        None
    });
    Ok(Panel { figure, table: Some(table.title("Results")), notes })
}
