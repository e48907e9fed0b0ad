//! What a deal states, grouped as a term sheet is.

use std::collections::BTreeMap;

use serde_json::Value;

use super::{Table, worded};
use crate::deal::keys::stated::{ENTRY, Group, Key, Shape};
use crate::deal::keys::units::Kind;
use crate::deal::{Deal, DealSpec};
use crate::error::{Error, Result};

/// A table of labels and values for each group that the deal has keys in.
pub fn terms(deal: &Deal) -> Result<Vec<Table>> {
    let stated = serde_json::to_value(deal.spec()).map_err(|error| Error::unreadable("the deal", error))?;
    let mut groups = BTreeMap::new();
    add(&stated, &[], &mut groups);
    Ok(groups.into_values().collect())
}

fn key(path: &[&str]) -> Option<&'static Key> {
    DealSpec::keys().iter().find(|key| key.path == path)
}

/// Each key within a table has a row, and so does each table within a list.
fn add(value: &Value, path: &[&str], groups: &mut BTreeMap<Group, Table>) {
    if let Value::Object(entries) = value {
        return entries.iter().for_each(|(name, value)| add(value, &[path, &[name]].concat(), groups));
    }
    let Some(key) = key(path).filter(|_| !value.is_null() && path != ["version"]) else { return };
    let group = format!("{:?}", key.group);
    let own = path.iter().enumerate().filter(|&(depth, name)| {
        depth > 0 || path.len() == 1 || !(*name == "bond" || name.eq_ignore_ascii_case(&group))
    });
    let mut label = worded(&Vec::from_iter(own.map(|step| *step.1)).join(" "));
    let values = match value {
        Value::Array(entries) if entries.iter().any(Value::is_object) => {
            entries.iter().map(|entry| text(entry, &[path, &[ENTRY]].concat())).collect()
        }
        _ => vec![text(value, path)],
    };
    for value in values.into_iter().filter(|value| !value.is_empty()) {
        let table = groups.entry(key.group).or_insert_with(|| Table::new("<<").title(&group));
        table.row([std::mem::take(&mut label), value]);
    }
}

fn text(value: &Value, path: &[&str]) -> String {
    match value {
        Value::Object(entries) => {
            let stated = entries.iter().filter(|entry| !entry.1.is_null());
            let part = |(name, value): (&String, _)| {
                format!("{} {}", name.replace('_', " "), text(value, &[path, &[name]].concat()))
            };
            Vec::from_iter(stated.map(part)).join(", ")
        }
        Value::Array(entries) => {
            Vec::from_iter(entries.iter().map(|entry| text(entry, &[path, &[ENTRY]].concat()))).join(", ")
        }
        Value::Number(number) => figure(number.as_f64().unwrap_or_default(), key(path).map(|key| key.shape)),
        Value::Bool(flag) => if *flag { "yes" } else { "no" }.into(),
        Value::String(words) => words.clone(),
        Value::Null => String::new(),
    }
}

fn figure(number: f64, shape: Option<Shape>) -> String {
    match shape {
        Some(Shape::Time) => format!("{number} year{}", if number == 1.0 { "" } else { "s" }),
        Some(Shape::Number(unit)) if unit.kind == Kind::Decimal || unit.is_percent_of_face() => {
            unit.in_percent(number, false)
        }
        _ => number.to_string(),
    }
}
