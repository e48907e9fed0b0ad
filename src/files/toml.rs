//! Parses TOML to the tree.

use toml::Value;

use super::key::Place;
use super::limits;
use super::text::{excerpt, quoted};
use super::tree::{Gaps, Node};
use crate::error::{Error, InputError, Result};

/// Parses a whole TOML file.
pub(crate) fn parse(text: &str) -> Result<Node> {
    let table = text.parse().map_err(|error| explain(text, &error))?;
    convert(Value::Table(table), &Place::Root, &Gaps::default())
}

/// Parses a file of text values, whose keys are any text: a dot in one opens no table.
pub(crate) fn parse_pairs(text: &str) -> Result<Vec<(String, String)>> {
    let table: toml::Table = text.parse().map_err(|error| explain(text, &error))?;
    let (mut pairs, mut waiting) = (Vec::new(), table.into_iter().rev().collect::<Vec<_>>());
    while let Some((key, value)) = waiting.pop() {
        match value {
            Value::String(value) => pairs.push((key, value)),
            Value::Table(table) => {
                waiting.extend(table.into_iter().rev().map(|(name, value)| (format!("{key}.{name}"), value)))
            }
            other => {
                return Err(InputError::new(
                    quoted(&key),
                    excerpt(&other.to_string()),
                    "text, in double quotes",
                )
                .into());
            }
        }
    }
    Ok(pairs)
}

/// Parses a value as it would stand after `key =`; `None` if it is not one.
pub(crate) fn parse_value(text: &str, place: &Place) -> Option<Result<Node>> {
    text.parse().ok().map(|value| convert(value, place, &Gaps::default()))
}

fn explain(text: &str, error: &toml::de::Error) -> Error {
    let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
    let index = before.matches('\n').count();
    let line = text.lines().nth(index).unwrap_or_default();
    let problem = error.message().trim();
    if problem.contains("recurs") {
        let limit = limits::NESTING;
        return Error::unreadable(
            "",
            format!("line {} is nested too deeply, but must be at most {limit} levels deep", index + 1),
        );
    }
    let bare_text = line.contains('=') && !line.contains('"') && !problem.contains("duplicate");
    let hint = if bare_text { "; a value such as 4% or 1 Apr 2031 goes in double quotes" } else { "" };
    let near = excerpt(line.trim());
    Error::unreadable("", format!("not valid TOML on line {}, `{near}`: {problem}{hint}", index + 1))
}

fn convert(value: Value, place: &Place, gaps: &Gaps) -> Result<Node> {
    place.check()?;
    Ok(match value {
        Value::String(text) => Node::text(text),
        Value::Integer(number) => Node::Number(number as f64),
        Value::Float(number) => Node::Number(number),
        Value::Boolean(value) => Node::Bool(value),
        Value::Datetime(date) => Node::text(date.to_string()),
        Value::Array(items) => {
            let items = items.into_iter().enumerate();
            Node::List(
                items
                    .map(|(at, item)| convert(item, &Place::Index(place, at), gaps))
                    .collect::<Result<_>>()?,
            )
        }
        Value::Table(table) => {
            let entry = |(key, value): (String, _)| {
                convert(value, &Place::Name(place, &key), gaps).map(|node| (key, node))
            };
            Node::table(table.into_iter().map(entry).collect::<Result<_>>()?, place, gaps)?
        }
    })
}
