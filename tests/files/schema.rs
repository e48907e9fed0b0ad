//! The JSON Schema of a deal file, held against an independent validator and against the reader.

use convertible::Deal;
use serde_json::{Value, json};

fn validator() -> impl Fn(&Value) -> Result<(), String> {
    let (mut schemas, mut compiler) = (boon::Schemas::new(), boon::Compiler::new());
    compiler.add_resource("urn:deal", Deal::schema()).unwrap();
    let index = compiler.compile("urn:deal", &mut schemas).unwrap();
    move |deal| schemas.validate(deal, index).map_err(|error| format!("{error:#}"))
}

/// A file as an editor sees it, with dates as text.
fn as_json(value: toml::Value) -> Value {
    match value {
        toml::Value::Table(table) => table.into_iter().map(|(key, value)| (key, as_json(value))).collect(),
        toml::Value::Array(items) => items.into_iter().map(as_json).collect(),
        toml::Value::Datetime(date) => date.to_string().into(),
        plain => json!(plain),
    }
}

/// Each key's dotted name and schema, through the first entry of each list.
fn keys(prefix: &str, schema: &Value, all: &mut Vec<(String, Value)>) {
    schema["anyOf"].as_array().into_iter().flatten().for_each(|form| keys(prefix, form, all));
    if let Some(items) = schema.get("items") {
        keys(&format!("{prefix}[0]"), items, all);
    }
    for (name, inner) in schema["properties"].as_object().into_iter().flatten() {
        let dotted = format!("{prefix}.{name}").trim_start_matches('.').to_owned();
        all.push((dotted.clone(), inner.clone()));
        keys(&dotted, inner, all);
    }
}

#[test]
fn every_built_in_deal_fits_as_written_and_as_saved() {
    let fits = validator();
    for example in Deal::examples() {
        assert_eq!(
            fits(&as_json(example.text.parse::<toml::Table>().unwrap().into())),
            Ok(()),
            "{}",
            example.name
        );
        assert_eq!(fits(&json!(Deal::example(example.name).unwrap())), Ok(()), "{}", example.name);
    }
}

#[test]
fn a_misspelt_missing_or_wild_key_does_not_fit() {
    let (fits, good) = (validator(), json!(Deal::example("soft-call").unwrap()));
    let wrong = [
        ("/bond", json!({ "maturity": 5 })),
        ("/bond/face", json!(-1)),
        ("/share", json!({ "price": 62, "volatilty": 0.4 })),
        ("/share/volatility", json!(45)),
        ("/bond/calls/0/price", json!(1.04)),
        ("/credit/model", json!("hazzard")),
    ];
    for (pointer, value) in wrong {
        let mut deal = good.clone();
        *deal.pointer_mut(pointer).unwrap() = value;
        assert!(fits(&deal).is_err() && deal.to_string().parse::<Deal>().is_err(), "{pointer}");
    }
}

#[test]
fn every_key_has_help_a_group_and_a_kind_and_the_reader_knows_it() {
    let (schema, mut all, deal) = (Deal::schema(), Vec::new(), Deal::example("soft-call").unwrap());
    keys("", &schema, &mut all);
    assert!(all.len() > 150);
    for (name, key) in all {
        assert!(key["description"].as_str().is_some_and(|help| help.ends_with('.')), "{name}");
        assert!(schema["x-groups"].as_array().unwrap().contains(&key["x-group"]), "{name}");
        // A number whose unit was left out would pass for text.
        assert_eq!(key["x-kind"] == "text", name == "name", "{name}");
        assert!(key["enum"].as_array().is_none_or(|words| words.len() > 1), "{name}");
        deal.get::<Value>(&name).unwrap();
    }
}
