//! Lists the dotted keys of a type by asking its `Deserialize`, so that no second list can go stale.

use std::cell::Cell;

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Visitor};

use crate::deal::keys::units::Unit;

/// The step into a list's entries.
pub(crate) const ENTRY: &str = "[]";

/// The keys of a close that has a date. One without is a bare price.
pub(super) const CLOSE: &[&str] = &["at", "price"];

/// A key that a type accepts.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Key {
    /// Field names, and [`ENTRY`] for each list on the way.
    pub path: Vec<&'static str>,
    pub shape: Shape,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    Value,
    Number(Unit),
    /// A date, or a time that may be one.
    Time,
    List,
    Table(&'static [&'static str]),
}

/// Every key of `T`, which must not contain itself. Tables and lists are keys too.
pub(crate) fn keys<T: DeserializeOwned>() -> Vec<Key> {
    let mut keys = Vec::new();
    let mut waiting = vec![Vec::new()];
    while let Some(path) = waiting.pop() {
        let shape = Cell::new(Shape::Value);
        // The probe always fails, once it has noted the shape.
        drop(T::deserialize(Probe { path: &path, shape: &shape }));
        let children = match shape.get() {
            Shape::Value | Shape::Number(_) | Shape::Time => &[][..],
            Shape::List => &[ENTRY],
            Shape::Table(fields) => fields,
        };
        waiting.extend(children.iter().rev().map(|&child| [&path[..], &[child]].concat()));
        keys.extend((!path.is_empty()).then(|| Key { path, shape: shape.get() }));
    }
    keys
}

/// Walks down `path`, and notes what the type asks for at its end.
#[derive(Clone, Copy)]
struct Probe<'a> {
    path: &'a [&'static str],
    shape: &'a Cell<Shape>,
}

type Stop = de::value::Error;

impl Probe<'_> {
    fn stop<T>(self, shape: Shape) -> Result<T, Stop> {
        self.shape.set(shape);
        Err(de::Error::custom(""))
    }

    fn deeper(self) -> Self {
        Self { path: &self.path[1..], ..self }
    }
}

impl<'de> de::Deserializer<'de> for Probe<'_> {
    type Error = Stop;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Stop> {
        self.stop(Shape::Value)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Stop> {
        if name == "Close" {
            return self.deserialize_struct(name, CLOSE, visitor);
        }
        let other = if matches!(name, "Date" | "Time") { Shape::Time } else { Shape::Value };
        self.stop(Unit::named(name).map_or(other, Shape::Number))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        if self.path.is_empty() { self.stop(Shape::List) } else { visitor.visit_seq(self) }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Stop> {
        if self.path.is_empty() { self.stop(Shape::Table(fields)) } else { visitor.visit_map(self) }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct
        tuple tuple_struct map enum identifier ignored_any
    }
}

impl<'de> de::SeqAccess<'de> for Probe<'_> {
    type Error = Stop;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Stop> {
        seed.deserialize(self.deeper()).map(Some)
    }
}

impl<'de> de::MapAccess<'de> for Probe<'_> {
    type Error = Stop;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Stop> {
        seed.deserialize(StrDeserializer::new(self.path[0])).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Stop> {
        seed.deserialize(self.deeper())
    }
}
