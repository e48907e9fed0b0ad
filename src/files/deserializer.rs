//! A serde deserializer over the tree, in which the type asked for decides how a value is read.

use std::fmt::Display;

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeSeed, Expected, IntoDeserializer, Unexpected, Visitor};

use super::key::Place;
use super::scalar::{self, Time};
use super::tree::Node;
use super::{schedule, text};
use crate::error::{Error, InputError, Result};

/// Serde raises errors without knowing where; `Reader::locate` fills in what is left empty here.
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

/// A value and where it lies.
#[derive(Clone, Copy)]
pub(crate) struct Reader<'a> {
    pub node: &'a Node,
    pub place: Place<'a>,
}

impl Reader<'_> {
    fn refuse(&self, allowed: impl Into<String>) -> Error {
        InputError::new(self.place.to_string(), self.node, allowed).into()
    }

    fn read<T>(&self, read: impl FnOnce(&Node) -> Result<T, String>) -> Result<T> {
        read(self.node).map_err(|allowed| self.refuse(allowed))
    }

    /// Gives this place to an error that has none yet.
    fn locate<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| match error {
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
        })
    }

    fn seed<'de, S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.place.check()?;
        self.locate(seed.deserialize(self))
    }

    fn visit_table<'de, V: Visitor<'de>>(self, fields: Option<&[&str]>, visitor: V) -> Result<V::Value> {
        match self.node {
            Node::Table(entries) => {
                let entries = Entries { place: &self.place, rest: entries.iter(), fields, pending: None };
                self.locate(visitor.visit_map(entries))
            }
            Node::Text(words, convention) if fields.is_some_and(|fields| fields.contains(&"at")) => {
                let entry = schedule::entry(self.place.name(), words, *convention);
                let entry = entry
                    .ok_or_else(|| self.refuse("a table, or text such as \"3..5 @ 104\" or \"4 @ 100\""))?;
                Reader { node: &entry, place: self.place }.visit_table(fields, visitor)
            }
            _ => Err(self.refuse(match fields {
                Some(fields) => format!("a table with keys among {}", fields.join(", ")),
                None => "a table".into(),
            })),
        }
    }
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
            let result: Result<_> = visitor.visit_i64(self.read(scalar::whole)?);
            result.map_err(|_| self.refuse("a whole number that is neither negative nor huge"))
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Reader<'_> {
    type Error = Error;

    /// Text is a number if it looks like one, and otherwise a choice, given in lower case.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.locate(match (self.node, scalar::number(self.node, self.place.name())) {
            (_, Ok(number)) => visit_number(number, visitor),
            (Node::Number(_), Err(allowed)) => Err(self.refuse(allowed)),
            (Node::Empty, _) => visitor.visit_unit(),
            (Node::Bool(value), _) => visitor.visit_bool(*value),
            (Node::Text(words, _), _) => visitor.visit_str(&text::tidy(words).to_lowercase()),
            (Node::List(_), _) => self.deserialize_seq(visitor),
            (Node::Table(_), _) => self.visit_table(None, visitor),
        })
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_bool(self.read(scalar::flag)?)
    }

    whole_numbers!(deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64);
    whole_numbers!(deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64);

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_f64(visitor)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_f64(self.read(|node| scalar::number(node, self.place.name()))?)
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
        let value = match name {
            "Date" => Time::Date(self.read(scalar::date)?),
            "Time" => self.read(scalar::time)?,
            "Points" | "Parity" => {
                return visitor.visit_newtype_struct(self.read(scalar::points)?.into_deserializer());
            }
            _ => return visitor.visit_newtype_struct(self),
        };
        match value {
            Time::Years(years) => visitor.visit_newtype_struct(years.into_deserializer()),
            Time::Date(date) => visitor.visit_newtype_struct(date.to_string().into_deserializer()),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.node {
            Node::List(items) => {
                visitor.visit_seq(Items { place: &self.place, rest: items.iter().enumerate() })
            }
            Node::Text(words, convention) => {
                Reader { node: &Node::schedule(words, *convention), place: self.place }
                    .deserialize_seq(visitor)
            }
            Node::Table(_) => Err(self.refuse("a list, in square brackets")),
            _ => Err(self.refuse(schedule::FORM)),
        }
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
        _name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.visit_table(Some(fields), visitor)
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
    place: &'a Place<'a>,
    rest: std::iter::Enumerate<std::slice::Iter<'a, Node>>,
}

impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let item = self.rest.next();
        item.map(|(index, node)| Reader { node, place: Place::Index(self.place, index) }.seed(seed))
            .transpose()
    }
}

struct Entries<'a> {
    place: &'a Place<'a>,
    rest: std::slice::Iter<'a, (String, Node)>,
    /// The keys allowed, or `None` for any.
    fields: Option<&'a [&'a str]>,
    pending: Option<Reader<'a>>,
}

impl<'a> Entries<'a> {
    /// The key as the type spells it.
    fn spelling(&self, given: &'a str, node: &Node) -> Result<&'a str> {
        let Some(fields) = self.fields else { return Ok(given) };
        fields.iter().copied().find(|field| text::same_name(field, given)).ok_or_else(|| Error::UnknownKey {
            key: Place::Name(self.place, given).to_string(),
            value: node.to_string(),
            nearest: text::nearest(given, fields.iter().copied())
                .map(|near| Place::Name(self.place, near).to_string()),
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
                self.pending = Some(Reader { node, place: Place::Name(self.place, name) });
                return seed.deserialize(StrDeserializer::new(name)).map(Some);
            }
        }
        Ok(None)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        self.pending.take().ok_or_else(|| Error::unreadable(self.place, "a value has no key"))?.seed(seed)
    }
}
