//! A serde deserializer over the tree, in which the type asked for decides how a value is read.

use std::fmt::Display;

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeSeed, Expected, IntoDeserializer, Unexpected, Visitor};

use super::key::Place;
use super::scalar;
use super::tree::Node;
use super::value::{Notes, Value};
use super::{schedule, text};
use crate::deal::keys::stated::ENTRY;
use crate::deal::keys::units::{Kind, Unit};
use crate::deal::{DealSpec, Time};
use crate::error::{Error, InputError, Result};

/// Serde raises errors without knowing where; `Value::locate` fills in what is left empty here.
impl de::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Self::unreadable("", message)
    }

    fn invalid_type(given: Unexpected, expected: &dyn Expected) -> Self {
        InputError::new("", given, expected.to_string()).into()
    }

    fn invalid_value(given: Unexpected, expected: &dyn Expected) -> Self {
        Self::invalid_type(given, expected)
    }

    fn unknown_variant(given: &str, choices: &'static [&'static str]) -> Self {
        let near = text::nearest(given, choices.iter().copied());
        let hint = near.map_or_else(String::new, |near| format!("; did you mean {near}?"));
        InputError::new("", text::quoted(given), format!("one of {}{hint}", choices.join(", "))).into()
    }

    fn missing_field(name: &'static str) -> Self {
        InputError::new(format!(".{name}"), "missing", "given").into()
    }
}

impl Value<'_> {
    fn locate<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.located(error))
    }

    /// Gives this place to an error that has none yet.
    fn located(&self, error: Error) -> Error {
        match error {
            Error::Input(error) if error.key.is_empty() => self.refuse(error.allowed),
            Error::Input(error) if error.key.starts_with('.') => {
                InputError { key: Place::Name(&self.place, &error.key[1..]).to_string(), ..error }.into()
            }
            Error::Unreadable { place, problem }
                if place.is_empty() && !matches!(self.place, Place::Root) =>
            {
                Error::unreadable(self.place, problem)
            }
            located => located,
        }
    }

    fn seed<'de, S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.place.check()?;
        let advice = "a value, since none was found; give one, or else clear it or write none";
        self.locate(seed.deserialize(self)).map_err(|error| match self.node {
            Node::Text(words, _) if text::is_not_available(words) || words.starts_with("#N/A") => {
                self.refuse(advice)
            }
            _ => error,
        })
    }

    fn visit_table<'de, V: Visitor<'de>>(self, fields: Option<&[&str]>, visitor: V) -> Result<V::Value> {
        let is_entry = fields.is_some_and(|fields| fields.contains(&"at") || fields.contains(&"from"));
        let malformed = || self.refuse("a table, or text such as \"3..5 @ 104\" or \"4 @ 100\"");
        let named = match (self.node, fields) {
            (Node::Table(entries), Some(fields))
                if entries.iter().any(|entry| entry.0 == schedule::VALUE) =>
            {
                name_terms(entries.clone(), fields, true)
            }
            (Node::Table(entries), _) => {
                return self.locate(visitor.visit_map(Entries {
                    table: &self,
                    rest: entries.iter(),
                    fields,
                    pending: None,
                }));
            }
            (Node::Text(words, _), _) if is_entry && schedule::starts_with_a_dash(words) => {
                return Err(self.refuse("unambiguous: ..3 ends in three years, and at=-3 is in the past"));
            }
            (Node::Text(words, convention), Some(fields)) if is_entry || words.contains('=') => {
                Node::terms(words, *convention).and_then(|terms| name_terms(terms, fields, false))
            }
            (_, Some(fields)) => {
                return Err(self.refuse(format!("a table with keys among {}", fields.join(", "))));
            }
            _ => return Err(self.refuse("a table")),
        };
        Value { node: &Node::Table(named.ok_or_else(malformed)?), ..self }.visit_table(fields, visitor)
    }
}

/// Gives the time and the value of a schedule's entry the keys that its type has for them. `changed`
/// says that keys were set since it was text, and so overrule the value after `@`.
fn name_terms(mut terms: Vec<(String, Node)>, fields: &[&str], changed: bool) -> Option<Vec<(String, Node)>> {
    let has = |terms: &[(String, Node)], key: &str| terms.iter().any(|term| text::same_name(&term.0, key));
    match terms.iter().position(|term| term.0 == schedule::VALUE) {
        Some(at) => {
            let is_percentage = matches!(&terms[at].1, Node::Text(value, _) if value.ends_with('%'));
            let key = schedule::value_key(fields, is_percentage)?;
            if changed && has(&terms, key) {
                terms.remove(at);
            } else {
                terms[at].0 = key.into();
            }
        }
        // Text with no form at all would otherwise pass for a time.
        None if terms.len() == 1 && has(&terms, "at") && schedule::value_key(fields, false).is_some() => {
            return None;
        }
        None => {}
    }
    if !fields.contains(&"at") {
        terms.iter_mut().filter(|term| term.0 == "at").for_each(|term| term.0 = "from".into());
    }
    terms.iter().all(|term| term.0 != schedule::VALUE).then_some(terms)
}

fn visit_number<'de, V: Visitor<'de>>(number: f64, visitor: V) -> Result<V::Value> {
    match scalar::as_whole(number) {
        Some(whole) if whole >= 0 => visitor.visit_u64(whole as u64),
        Some(whole) => visitor.visit_i64(whole),
        None => visitor.visit_f64(number),
    }
}

macro_rules! whole_numbers {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            let result: Result<_> = visitor.visit_i64(self.whole()?);
            result.map_err(|_| self.refuse("a whole number that is neither negative nor huge"))
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Value<'_> {
    type Error = Error;

    /// Text is a number if it looks like one, and otherwise a choice, given in lower case.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.locate(match (self.node, self.number(Unit::of(Kind::Unknown))) {
            (_, Ok(number)) => visit_number(number, visitor),
            (Node::Number(_), Err(error)) => Err(error),
            (Node::Empty, _) => visitor.visit_unit(),
            (Node::Bool(value), _) => visitor.visit_bool(*value),
            (Node::Text(words, _), _) => visitor.visit_str(&text::tidy(words).to_lowercase()),
            (Node::List(_), _) => self.deserialize_seq(visitor),
            (Node::Table(_), _) => self.visit_table(None, visitor),
        })
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_bool(self.flag()?)
    }

    whole_numbers!(deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64);
    whole_numbers!(deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64);

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_f64(visitor)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_f64(self.number(Unit::of(Kind::Unknown))?)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.node {
            Node::Text(words, _) => visitor.visit_str(text::trim(words)),
            Node::Number(_) | Node::Bool(_) => visitor.visit_string(self.node.to_string()),
            _ => Err(self.refuse("text")),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.node.is_absent() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    /// The deal's types name what they hold, and then take a number or an ISO date.
    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Result<V::Value> {
        let is_entry = || matches!(self.node, Node::Table(_)) || self.node.to_string().contains(['@', '=']);
        let is_list = || match self.node {
            Node::Text(words, _) => schedule::entries(words).nth(1).is_some(),
            node => matches!(node, Node::List(_)),
        };
        let time = match (name, Unit::named(name)) {
            (_, Some(unit)) => return visitor.visit_newtype_struct(self.number(unit)?.into_deserializer()),
            ("Date", _) => self.date()?.into(),
            ("Time", _) => self.time()?,
            ("Close", _) if !is_entry() => return visitor.visit_f64(self.number(Unit::of(Kind::Money))?),
            ("Close", _) => {
                return self.visit_table(Some(&DealSpec::names_in(&["share", "closes", ENTRY])), visitor);
            }
            ("Windows", _) if is_list() => return self.deserialize_seq(visitor),
            ("Windows", _) => {
                return self.visit_table(Some(&DealSpec::names_in(&["bond", "conversion"])), visitor);
            }
            _ => return visitor.visit_newtype_struct(self),
        };
        match time {
            Time::Years(years) => visitor.visit_newtype_struct(years.into_deserializer()),
            text => visitor.visit_newtype_struct(text.to_string().into_deserializer()),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let items = match self.node {
            Node::List(items) => items,
            Node::Number(_) => std::slice::from_ref(self.node),
            Node::Text(words, convention) => {
                return Value { node: &Node::schedule(words, *convention), ..self }.deserialize_seq(visitor);
            }
            Node::Table(_) => return Err(self.refuse("a list, in square brackets")),
            _ => return Err(self.refuse(schedule::FORM)),
        };
        visitor.visit_seq(Items { list: &self, rest: items.iter().enumerate() })
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value> {
        match self.node {
            Node::List(items) if items.len() == length => self.deserialize_seq(visitor),
            _ => Err(self.refuse(format!("a list of {length} values"))),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.visit_table(None, visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let deal = if name == "DealSpec" { Some(self.node) } else { self.deal };
        let notes = Notes::default();
        Value { deal, notes: self.notes.or(Some(&notes)), ..self }.visit_table(Some(fields), visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _name: &'static str,
        choices: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let given = if let Node::Text(words, _) = self.node { words } else { "" };
        self.locate(match choices.iter().find(|choice| text::same_name(choice, given)) {
            Some(choice) => visitor.visit_enum(StrDeserializer::new(choice)),
            None => Err(de::Error::unknown_variant(given, choices)),
        })
    }

    serde::forward_to_deserialize_any! {
        char bytes byte_buf unit unit_struct tuple_struct identifier ignored_any
    }
}

struct Items<'a> {
    list: &'a Value<'a>,
    rest: std::iter::Enumerate<std::slice::Iter<'a, Node>>,
}

impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let item = self.rest.next();
        item.map(|(index, node)| {
            Value { node, place: Place::Index(&self.list.place, index), ..*self.list }.seed(seed)
        })
        .transpose()
    }
}

struct Entries<'a> {
    table: &'a Value<'a>,
    rest: std::slice::Iter<'a, (String, Node)>,
    /// The keys allowed, or `None` for any.
    fields: Option<&'a [&'a str]>,
    pending: Option<Value<'a>>,
}

impl<'a> Entries<'a> {
    /// The key as the type spells it.
    fn spelling(&self, given: &'a str, node: &Node) -> Result<&'a str> {
        let Some(fields) = self.fields else { return Ok(given) };
        fields.iter().copied().find(|field| text::same_name(field, given)).ok_or_else(|| Error::UnknownKey {
            key: Place::Name(&self.table.place, given).to_string(),
            value: node.to_string(),
            nearest: text::nearest(given, fields.iter().copied())
                .map(|near| Place::Name(&self.table.place, near).to_string()),
            allowed: fields.iter().map(|&field| field.to_owned()).collect(),
        })
    }
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        while let Some((given, node)) = self.rest.next() {
            let name = self.spelling(given, node)?;
            if !node.is_absent() {
                let (place, table) = (Place::Name(&self.table.place, name), Some(self.table));
                self.pending = Some(Value { node, place, table, ..*self.table });
                return seed.deserialize(StrDeserializer::new(name)).map(Some);
            }
        }
        Ok(None)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        self.pending
            .take()
            .ok_or_else(|| Error::unreadable(self.table.place, "a value has no key"))?
            .seed(seed)
    }
}
