//! What each type of value tells of the key that holds it, and how it is checked.

use std::fmt::Display;

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned};

use super::limits::{Checked, Limit, check_length};
use super::units::Unit;

/// The step into a list's entries.
pub(crate) const ENTRY: &str = "[]";

/// The parts of a term sheet, in its order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Group {
    #[default]
    Issue,
    Interest,
    Conversion,
    Redemption,
    Protection,
    Underlying,
    Credit,
    Rates,
    Valuation,
}

/// What a key holds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Shape {
    #[default]
    Text,
    Flag,
    /// One of these words.
    Choice(&'static [&'static str]),
    Number(Unit),
    Date,
    /// A date, or years from today.
    Time,
    /// A length of time, in years.
    Tenor,
    /// Its entries are a key of their own, whose path ends in [`ENTRY`].
    List,
    Table,
}

/// One key of a deal file. Tables, lists and their entries are keys too.
#[derive(Clone, Default)]
pub(crate) struct Key {
    /// Names, and [`ENTRY`] for each list on the way.
    pub path: Vec<&'static str>,
    pub shape: Shape,
    /// Another shape that it may have, as the conversion window may be a list of them.
    pub or: Option<Shape>,
    pub help: &'static str,
    pub group: Group,
    /// The widest range of its numbers. Other keys may narrow it.
    pub limit: Option<Limit>,
    pub is_required: bool,
    pub default: Option<serde_json::Value>,
    /// The keys of its table that say the same in another way, so that a newer value of this one removes them. One
    /// written `key=value` does so only while it has that value.
    pub displaces: &'static [&'static str],
}

impl Key {
    /// The key `name` within this one, in the same group.
    pub fn child(&self, name: &'static str) -> Self {
        Self { path: [&self.path[..], &[name]].concat(), group: self.group, ..Self::default() }
    }

    /// Whether it stands for the entries of a list.
    pub fn is_entry(&self) -> bool {
        self.path.last() == Some(&ENTRY)
    }

    /// The path as a user writes it, through each list's first entry.
    pub fn dotted(&self) -> String {
        self.path.join(".").replace(".[]", "[0]")
    }
}

/// A type that a key may hold.
pub(crate) trait Stated {
    /// What a required key of this type must be, if it is absent and has no range to tell.
    const WANTED: &str = "given";

    /// Adds `key`, given this type's shape, and then all the keys within it. A number's unit is its shape already.
    fn list(key: Key, all: &mut Vec<Key>);

    /// Checks the value at `key`, and all that lies within it, against no other key.
    fn check(&self, _key: &dyn Display, _limit: Option<Limit>) -> Checked<()> {
        Ok(())
    }
}

/// Implements [`Stated`] for types that hold nothing to check: `Type => shape;`.
macro_rules! shapes {
    ($($kind:ty => $shape:expr;)*) => {$(
        impl $crate::deal::keys::stated::Stated for $kind {
            fn list(key: $crate::deal::keys::stated::Key, all: &mut Vec<$crate::deal::keys::stated::Key>) {
                all.push($crate::deal::keys::stated::Key { shape: $shape, ..key });
            }
        }
    )*};
}

pub(crate) use shapes;

shapes! {
    bool => Shape::Flag;
    String => Shape::Text;
}

impl Stated for f64 {
    fn list(key: Key, all: &mut Vec<Key>) {
        all.push(key);
    }

    fn check(&self, key: &dyn Display, limit: Option<Limit>) -> Checked<()> {
        limit.map_or(Ok(()), |limit| limit.check(key, *self).map(drop))
    }
}

impl<T: Stated> Stated for Option<T> {
    const WANTED: &str = T::WANTED;

    fn list(key: Key, all: &mut Vec<Key>) {
        T::list(key, all);
    }

    fn check(&self, key: &dyn Display, limit: Option<Limit>) -> Checked<()> {
        self.as_ref().map_or(Ok(()), |value| value.check(key, limit))
    }
}

impl<T: Stated> Stated for Vec<T> {
    fn list(key: Key, all: &mut Vec<Key>) {
        let entry = Key { shape: key.shape, limit: key.limit, ..key.child(ENTRY) };
        all.push(Key { shape: Shape::List, limit: None, ..key });
        T::list(entry, all);
    }

    fn check(&self, key: &dyn Display, limit: Option<Limit>) -> Checked<()> {
        check_length(key, self.len())?;
        self.iter()
            .enumerate()
            .try_for_each(|(index, entry)| entry.check(&format_args!("{key}[{index}]"), limit))
    }
}

/// The shape of an enum. Its words are those that serde lists when it is given another.
pub(crate) fn choice<T: DeserializeOwned>() -> Shape {
    Shape::Choice(T::deserialize(StrDeserializer::<Words>::new("")).err().map_or(&[], |words| words.0))
}

#[derive(Debug, thiserror::Error)]
#[error("none of {0:?}")]
struct Words(&'static [&'static str]);

impl de::Error for Words {
    fn custom<T: Display>(_: T) -> Self {
        Self(&[])
    }

    fn unknown_variant(_: &str, words: &'static [&'static str]) -> Self {
        Self(words)
    }
}
