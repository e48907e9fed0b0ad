//! A report's lines as CSV or JSON.

use serde_json::{Map, Value, json};

use super::columns::{Column, Line};
use crate::book::cell::Cell;
use crate::files::text::escape_json;

/// One line of CSV, with its end. A spreadsheet that opens it runs no formula, whichever separator it expects.
pub(super) fn delimited(cells: impl Iterator<Item = Cell>, separator: &str) -> String {
    let field = |cell| match cell {
        Cell::Empty => String::new(),
        // `{:?}` gives the shortest digits that read back exactly, with an exponent when tiny.
        Cell::Number(number) => format!("{number:?}"),
        Cell::Bool(value) => value.to_string(),
        Cell::Date(date) => date.to_string(),
        Cell::Text(text) => {
            let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
            let text = format!("{}{}", if is_formula { "'" } else { "" }, printable(&text));
            if text.contains([',', ';', '\t', '\n', '"']) {
                format!("\"{}\"", text.replace('"', "\"\""))
            } else {
                text
            }
        }
    };
    cells.map(field).collect::<Vec<_>>().join(separator) + "\n"
}

/// The text with each character that a terminal would obey spelt out, as `\u{1b}`.
fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() && c != '\n' && c != '\t' {
            shown.extend(c.escape_default())
        } else {
            shown.push(c)
        }
    }
    shown
}

/// One line as a JSON object: all of its valuation, and the `further` columns.
pub(super) fn object(line: &Line, further: &[Column]) -> serde_json::Result<String> {
    let mut object = Map::from_iter([("id".into(), json!(line.id))]);
    object.extend(line.scenario.map(|name| ("scenario".into(), json!(name))));
    object.extend(line.change().map(|change| ("change".into(), json!(change))));
    if let Value::Object(valuation) = serde_json::to_value(line.valuation)? {
        object.extend(valuation.into_iter().filter(|(key, _)| key != "warnings"));
    }
    object.insert("error".into(), json!(line.error));
    object.insert("warnings".into(), serde_json::to_value(&line.warnings)?);
    object.extend(further.iter().map(|column| (column.name.clone(), value((column.cell)(line)))));
    serde_json::to_string(&object).map(escape_json)
}

/// Cells as a JSON object, each under its heading.
pub(super) fn plain_object(headings: &[String], cells: Vec<Cell>) -> String {
    escape_json(Value::from_iter(headings.iter().zip(cells.into_iter().map(value))).to_string())
}

fn value(cell: Cell) -> Value {
    match cell {
        Cell::Number(number) => json!(number),
        Cell::Text(text) => json!(text),
        _ => Value::Null,
    }
}
