//! The deal file's keys, as JSON Schema.

use serde_json::{Map, Value, json};

use crate::deal::keys::limits::MOST_ENTRIES;
use crate::deal::keys::stated::{Group, Key, Shape};
use crate::deal::{Deal, DealSpec};

impl Deal {
    /// The JSON Schema (draft 2020-12) of a deal file, for editors and forms.
    ///
    /// Each key has a `description`, and where they apply a range and a `default`. `x-kind` says what it holds, `x-unit`
    /// what its number counts, `x-displaces` which keys beside it say the same in another way, and `x-group` in which part
    /// of a term sheet it stands. The root's `x-groups` puts those parts in order. A deal that fits may still be refused,
    /// since the schema weighs no key against another.
    ///
    /// ```
    /// let schema = convertible::Deal::schema();
    /// let redemption = &schema["properties"]["bond"]["properties"]["redemption"];
    /// assert_eq!((&redemption["x-unit"], &redemption["default"]), (&"points".into(), &100.0.into()));
    /// ```
    pub fn schema() -> Value {
        let keys = DealSpec::keys();
        let groups = std::collections::BTreeSet::from_iter(keys.iter().map(|key| key.group));
        let mut schema = object(json!({
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "title": "A convertible bond and its market",
            "x-groups": groups.into_iter().map(name_of).collect::<Vec<_>>(),
        }));
        schema.extend(holding(&keys[0], Shape::Table));
        schema.insert("type".into(), "object".into());
        schema.into()
    }
}

fn object(value: Value) -> Map<String, Value> {
    if let Value::Object(entries) = value { entries } else { Map::new() }
}

fn name_of(group: Group) -> String {
    format!("{group:?}")
}

fn described(key: &Key) -> Value {
    let displaces: Vec<_> = key.displaces.iter().filter(|&other| Some(other) != key.path.last()).collect();
    let mut schema = object(json!({
        "description": Some(key.help).filter(|help| !help.is_empty()),
        "default": key.default,
        "x-group": name_of(key.group),
        "x-displaces": Some(displaces).filter(|others| !others.is_empty()),
    }));
    schema.retain(|_, value| !value.is_null());
    match key.or {
        Some(other) => {
            schema.extend([("anyOf".into(), json!([holding(key, key.shape), holding(key, other)]))])
        }
        None => schema.extend(holding(key, key.shape)),
    }
    schema.into()
}

/// What `key` takes in one of its shapes. A number, a list or a table may be text too, such as `"4%"` or `"3..5 @ 104"`.
fn holding(key: &Key, shape: Shape) -> Map<String, Value> {
    let within = DealSpec::keys_in(&key.path);
    let name = |inner: &Key| inner.path[key.path.len()].to_owned();
    let (entries, named): (Vec<_>, Vec<_>) = within.partition(|inner| inner.is_entry());
    object(match shape {
        Shape::Text => json!({ "x-kind": "text", "type": "string" }),
        Shape::Flag => json!({ "x-kind": "flag", "type": "boolean" }),
        Shape::Choice(words) => json!({ "x-kind": "choice", "enum": words }),
        Shape::Date => json!({ "x-kind": "date", "type": "string" }),
        Shape::Time => json!({ "x-kind": "time", "type": ["number", "string"] }),
        Shape::Tenor => json!({ "x-kind": "tenor", "type": ["number", "string"] }),
        Shape::Number(unit) => {
            let mut number =
                json!({ "x-kind": "number", "x-unit": unit.kind.name(), "type": ["number", "string"] });
            if let Some(limit) = key.limit {
                number["type"][0] = if limit.is_whole() { "integer" } else { "number" }.into();
                number["minimum"] = if limit.or_zero { 0.0 } else { limit.least }.into();
                (number["maximum"], number["x-range"]) = (limit.most.into(), limit.allowed.into());
            }
            number
        }
        Shape::List => json!({
            "x-kind": "list",
            "type": ["array", "string"],
            "maxItems": MOST_ENTRIES,
            "items": entries.first().map(|entry| described(entry)),
        }),
        Shape::Table => json!({
            "x-kind": "table",
            "type": ["object", "string"],
            "properties": Map::from_iter(named.iter().map(|inner| (name(inner), described(inner)))),
            "required": Vec::from_iter(named.iter().filter(|inner| inner.is_required).map(|inner| name(inner))),
            "additionalProperties": false,
        }),
    })
}
