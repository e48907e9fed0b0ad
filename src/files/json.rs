//! Parses JSON to the tree, allowing what editors and scripts add: comments, last commas, `NaN`.

use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::key::Place;
use super::text::excerpt;
use super::tree::{Gaps, Node};
use crate::error::{Error, Result};

/// Parses one JSON value, which messages will say lies at `place`.
pub(crate) fn parse(text: &str, place: Place) -> Result<Node> {
    parse_strict(text, place).or_else(|_| parse_strict(&to_strict(text), place))
}

/// Parses an object of text values, whose keys are any text: a dot in one opens no table.
pub(crate) fn parse_pairs(text: &str) -> Result<Vec<(String, String)>> {
    struct Pairs;

    impl<'de> Visitor<'de> for Pairs {
        type Value = Vec<(String, String)>;

        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("an object whose values are text")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
            let entries = std::iter::from_fn(|| map.next_entry::<String, Option<String>>().transpose());
            entries.map(|entry| entry.map(|(key, value)| (key, value.unwrap_or_default()))).collect()
        }
    }

    let text = to_strict(text);
    let mut parser = serde_json::Deserializer::from_str(&text);
    let pairs =
        de::Deserializer::deserialize_map(&mut parser, Pairs).and_then(|pairs| parser.end().map(|()| pairs));
    pairs.map_err(|error| Error::unreadable("", format!("not valid JSON: {error}")))
}

fn parse_strict(text: &str, place: Place) -> Result<Node> {
    let mut refusal = None;
    let mut parser = serde_json::Deserializer::from_str(text);
    let node = Builder { place, gaps: &Gaps::default(), refusal: &mut refusal }.deserialize(&mut parser);
    node.and_then(|node| parser.end().map(|()| node)).map_err(|error| {
        refusal.unwrap_or_else(|| {
            let message = error.to_string();
            let problem = message.rsplit_once(" at line ").map_or(message.as_str(), |split| split.0);
            let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
            let start = (0..=error.column().saturating_sub(40)).rfind(|&at| line.is_char_boundary(at));
            let near = excerpt(line[start.unwrap_or(0)..].trim());
            let line = if text.trim_end().contains('\n') {
                format!(" on line {}", error.line())
            } else {
                String::new()
            };
            Error::unreadable("", format!("not valid JSON{line}: {problem}, near `{near}`"))
        })
    })
}

/// Blanks comments and last commas, and quotes `NaN` and `Infinity` so that their key can be named.
pub(crate) fn to_strict(text: &str) -> String {
    let mut strict = String::with_capacity(text.len());
    let mut open_comma = None;
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let word = ["NaN", "Infinity", "-Infinity"].into_iter().find(|word| rest.starts_with(word));
        let comment = comment_length(rest);
        let length = if first == '"' { string_length(rest) } else { word.map_or(first.len_utf8(), str::len) };
        let (token, after) = rest.split_at(comment.unwrap_or(length));
        rest = after;
        if comment.is_some() || first.is_whitespace() {
            strict.extend(token.chars().map(|c| if c == '\n' { c } else { ' ' }));
            continue;
        }
        if let (Some(comma), '}' | ']') = (open_comma, first) {
            strict.replace_range(comma..=comma, " ");
        }
        open_comma = (first == ',').then_some(strict.len());
        let quote = if word.is_some() { "\"" } else { "" };
        strict.extend([quote, token, quote]);
    }
    strict
}

fn comment_length(text: &str) -> Option<usize> {
    match text.get(..2)? {
        "//" => Some(text.find('\n').unwrap_or(text.len())),
        "/*" => Some(text[2..].find("*/").map_or(text.len(), |end| end + 4)),
        _ => None,
    }
}

/// The bytes in the string that `text` starts with, quotes included.
fn string_length(text: &str) -> usize {
    let mut escaped = false;
    let closes = |byte: u8| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    };
    text.bytes().skip(1).position(closes).map_or(text.len(), |end| end + 2)
}

/// Builds the tree directly, since serde_json's own would keep the last of two equal keys.
struct Builder<'a> {
    place: Place<'a>,
    gaps: &'a Gaps,
    /// Carries our typed error past serde_json, whose errors hold only text.
    refusal: &'a mut Option<Error>,
}

impl Builder<'_> {
    fn pass<T, E: de::Error>(&mut self, result: Result<T>) -> Result<T, E> {
        result.map_err(|error| E::custom(self.refusal.insert(error)))
    }
}

impl<'de> DeserializeSeed<'de> for Builder<'_> {
    type Value = Node;

    fn deserialize<D: de::Deserializer<'de>>(mut self, parser: D) -> Result<Node, D::Error> {
        self.pass(self.place.check().map_err(Error::from))?;
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Builder<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Node, E> {
        Ok(Node::Empty)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Node, E> {
        Ok(Node::Bool(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Node, E> {
        Ok(Node::Number(value as f64))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Node, E> {
        // A long id keeps its digits.
        Ok(if value < 1 << 53 { Node::Number(value as f64) } else { Node::text(value.to_string()) })
    }

    fn visit_f64<E>(self, value: f64) -> Result<Node, E> {
        Ok(Node::Number(value))
    }

    fn visit_str<E>(self, value: &str) -> Result<Node, E> {
        Ok(Node::text(value))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Node, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = list.next_element_seed(Builder {
            place: Place::Index(&self.place, items.len()),
            gaps: self.gaps,
            refusal: self.refusal,
        })? {
            items.push(item);
        }
        Ok(Node::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Node, A::Error> {
        let mut entries = Vec::new();
        while let Some(key) = map.next_key::<String>()? {
            let place = Place::Name(&self.place, &key);
            let value = map.next_value_seed(Builder { place, gaps: self.gaps, refusal: self.refusal })?;
            entries.push((key, value));
        }
        self.pass(Node::table(entries, &self.place, self.gaps))
    }
}
