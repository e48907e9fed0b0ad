//! The results of a closed-form model.

use serde_json::Value;

use super::Table;
use crate::closed_form::catalog::leaves;

/// One row a result, under its dotted key in the JSON. Sentences would stretch it, so they follow it.
pub fn results(results: &Value) -> (Table, Vec<String>) {
    let (mut table, mut sentences) = (Table::new("<>"), Vec::new());
    for (key, value) in leaves(results) {
        match value {
            Value::String(text) if text.contains(' ') => sentences.push(format!("{key}: {text}")),
            Value::String(word) => table.row([&key, word]),
            Value::Number(number) => table.row([key, digits(number)]),
            Value::Bool(true) => table.row([&key, "yes"]),
            Value::Bool(false) => table.row([&key, "no"]),
            _ => table.row([&key, "none"]),
        }
    }
    (table, sentences)
}

/// Six decimals, with an exponent where those would hide the number or run long.
fn digits(number: &serde_json::Number) -> String {
    match number.as_f64().filter(|_| number.is_f64()) {
        Some(value) if value == 0.0 || (1e-3..1e13).contains(&value.abs()) => format!("{value:.6}"),
        Some(value) => format!("{value:.4e}"),
        None => number.to_string(),
    }
}
