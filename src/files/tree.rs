//! The one tree that every format is parsed to.

use std::cell::Cell;
use std::fmt;

use super::convention::{Convention, Evidence};
use super::key::{self, Place, Step};
use super::{limits, schedule, text};
use crate::error::{Error, InputError, Result};

/// A value whose meaning is not yet known: that depends on the type that it is read into.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Node {
    #[default]
    Empty,
    Bool(bool),
    Number(f64),
    Text(String, Convention),
    List(Vec<Node>),
    /// Keys are as given, and no two are the [same name](text::same_name).
    Table(Vec<(String, Node)>),
}

/// The list entries that the numbered keys of one document have skipped, each of which takes memory.
#[derive(Default)]
pub(crate) struct Gaps(Cell<usize>);

impl Gaps {
    fn add(&self, skipped: usize, place: &Place) -> Result<(), InputError> {
        self.0.set(self.0.get() + skipped);
        if self.0.get() <= limits::SKIPPED_ENTRIES {
            return Ok(());
        }
        let allowed =
            format!("numbered so as to skip at most {} list entries in all", limits::SKIPPED_ENTRIES);
        Err(InputError::new(place.to_string(), "too sparse", allowed))
    }
}

impl Node {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into(), Convention::UNKNOWN)
    }

    /// A table from parsed entries, with dotted keys opened out and repeated keys refused.
    pub fn table(entries: Vec<(String, Node)>, place: &Place, gaps: &Gaps) -> Result<Self> {
        let mut table = Self::Table(Vec::new());
        for (name, value) in entries {
            // A name that is no dotted key is kept whole, to be reported as unknown.
            let steps = key::parse(&name).unwrap_or_else(|_| vec![Step::Name(name)]);
            table.insert(&steps, value, place, gaps)?;
        }
        Ok(table)
    }

    /// A number as text, with the `unit` that it is shown with.
    pub fn signed(number: f64, unit: &str) -> Self {
        Self::Text(format!("{number} {unit}"), Convention::EXACT)
    }

    /// The value at `path`, if one is given.
    pub fn get(&self, path: &[&str]) -> Option<&Self> {
        let Some((name, rest)) = path.split_first() else {
            return Some(self).filter(|node| !node.is_absent());
        };
        let Self::Table(entries) = self else { return None };
        entries.iter().find(|entry| text::same_name(&entry.0, name))?.1.get(rest)
    }

    /// [Joins](Self::join) `value` to what is at `steps`.
    pub fn insert(&mut self, steps: &[Step], value: Self, place: &Place, gaps: &Gaps) -> Result<()> {
        let mut here = Some(&*self);
        for step in steps {
            here = match (step, here) {
                (Step::Name(name), Some(Self::Table(entries))) if steps.iter().any(Step::is_index) => {
                    entries.iter().find(|entry| text::same_name(&entry.0, name)).map(|entry| &entry.1)
                }
                (&Step::Index(index), list) => {
                    let items = if let Some(Self::List(items)) = list { &items[..] } else { &[] };
                    gaps.add(index.saturating_sub(items.len()), place)?;
                    items.get(index)
                }
                _ => None,
            };
        }
        self.reach(steps, place, |slot, place| slot.join(value, place))
    }

    /// Whether nothing is given here, so that a default applies.
    pub fn is_blank(&self) -> bool {
        match self {
            Self::Empty => true,
            Self::Text(words, _) => text::is_blank(words),
            _ => false,
        }
    }

    /// Whether this reads as a key left out: a blank, `none`, or a table of only those.
    pub fn is_absent(&self) -> bool {
        match self {
            Self::Text(words, _) if text::is_none(words) => true,
            Self::Table(entries) => !entries.is_empty() && entries.iter().all(|entry| entry.1.is_absent()),
            _ => self.is_blank(),
        }
    }

    /// Calls `change` on the value at `steps`, which is made, empty, if it is not there.
    pub fn reach(
        &mut self,
        steps: &[Step],
        place: &Place,
        change: impl FnOnce(&mut Self, &Place) -> Result<()>,
    ) -> Result<()> {
        place.check()?;
        let Some((step, rest)) = steps.split_first() else { return change(self, place) };
        self.open_for(Some(step));
        match (self, step) {
            (Self::Table(entries), Step::Name(name)) => {
                let found = entries.iter().position(|entry| text::same_name(&entry.0, name));
                let index = found.unwrap_or(entries.len());
                if index == limits::KEYS {
                    let allowed = format!("at most {} keys", limits::KEYS);
                    return Err(InputError::new(place.to_string(), "too large", allowed).into());
                }
                if found.is_none() {
                    entries.push((name.clone(), Self::Empty));
                }
                entries[index].1.reach(rest, &Place::Name(place, name), change)
            }
            (Self::List(items), &Step::Index(index)) => {
                items.resize(items.len().max(index + 1), Self::Empty);
                items[index].reach(rest, &Place::Index(place, index), change)
            }
            (node, Step::Name(name)) => {
                let allowed = format!("a table, to have the key {}", text::quoted(name));
                Err(InputError::new(place.to_string(), node, allowed).into())
            }
            (node, Step::Index(index)) => {
                Err(InputError::new(place.to_string(), node, format!("a list, to have an entry [{index}]"))
                    .into())
            }
        }
    }

    /// Replaces the value at `steps` below the root.
    pub fn put(&mut self, steps: &[Step], value: Self) -> Result<()> {
        self.reach(steps, &Place::Root, |slot, _| {
            *slot = value;
            Ok(())
        })
    }

    /// Turns a blank, or a schedule in short form, into the table or list that `step` needs.
    pub fn open_for(&mut self, step: Option<&Step>) {
        let opened = match (&*self, step) {
            (Self::Table(_) | Self::List(_), _) => None,
            (node, Some(Step::Name(_))) if node.is_absent() => Some(Self::Table(Vec::new())),
            (node, Some(Step::Index(_))) if node.is_absent() => Some(Self::List(Vec::new())),
            (Self::Text(words, how), Some(Step::Name(_))) => Self::terms(words, *how).map(Self::Table),
            (Self::Text(words, how), Some(Step::Index(_))) => Some(Self::schedule(words, *how)),
            _ => None,
        };
        if let Some(opened) = opened {
            *self = opened;
        }
    }

    /// A schedule in short form, as a list of its entries' text.
    pub fn schedule(words: &str, convention: Convention) -> Self {
        // One entry past the limit is enough to have the list refused.
        let entries = schedule::entries(words).take(limits::LIST_ENTRIES + 1);
        Self::List(entries.map(|entry| Self::Text(entry.into(), convention)).collect())
    }

    /// The keys and values of one entry of a schedule; `None` if it is malformed.
    pub fn terms(words: &str, convention: Convention) -> Option<Vec<(String, Self)>> {
        let words = text::tidy(words);
        let terms = schedule::terms(&words)?.into_iter();
        Some(terms.map(|(key, value)| (key.into(), Self::Text(value.into(), convention))).collect())
    }

    /// Has `N.A.` mean `none` in the terms of a bond. A rate or a redemption is no right, so there it fails.
    pub fn settle_terms(&mut self, is_term: bool) {
        match self {
            Self::Text(words, _) if is_term && text::is_not_available(words) => *words = "none".into(),
            Self::List(items) => items.iter_mut().for_each(|item| item.settle_terms(is_term)),
            Self::Table(entries) => entries.iter_mut().for_each(|(name, value)| {
                let is = |key| text::same_name(name, key);
                value.settle_terms(
                    (is_term || is("bond") || is("takeover")) && !is("rate") && !is("redemption"),
                );
            }),
            _ => {}
        }
    }

    /// Adds `other` to what is here. Tables unite; any other value may be given only once.
    pub fn join(&mut self, other: Self, place: &Place) -> Result<()> {
        match (self, other) {
            (slot @ Self::Empty, other) => *slot = other,
            (table @ Self::Table(_), Self::Table(entries)) => {
                for (name, value) in entries {
                    table.reach(&[Step::Name(name)], place, |slot, place| slot.join(value, place))?;
                }
            }
            (first, second) => {
                let value = format!("both {first} and {second}");
                return Err(Error::from(InputError::new(place.to_string(), value, "given only once")));
            }
        }
        Ok(())
    }

    /// Drops the empty entries of each list below here, which numbered keys leave where they skip one.
    pub fn close_gaps(&mut self) {
        match self {
            Self::List(items) => items.retain(|item| !item.is_absent()),
            // A close without a date has only its place in the list to say which day it is.
            Self::Table(entries) => entries
                .iter_mut()
                .filter(|entry| !text::same_name(&entry.0, "closes"))
                .for_each(|entry| entry.1.close_gaps()),
            _ => {}
        }
    }

    /// Calls `visit` on each value that is not a table or a list.
    pub fn for_each_leaf(&mut self, visit: &mut impl FnMut(&mut Self)) {
        match self {
            Self::List(items) => items.iter_mut().for_each(|item| item.for_each_leaf(visit)),
            Self::Table(entries) => entries.iter_mut().for_each(|entry| entry.1.for_each_leaf(visit)),
            leaf => visit(leaf),
        }
    }

    /// Has all the text below here read by `convention`.
    pub fn adopt(&mut self, convention: Convention) {
        self.for_each_leaf(&mut |leaf| {
            if let Self::Text(_, own) = leaf {
                *own = convention;
            }
        });
    }

    /// Has the text of a TOML or JSON document read as the rest of that document is written.
    pub fn adopt_own_convention(&mut self) {
        let mut evidence = Evidence::default();
        self.for_each_leaf(&mut |leaf| match leaf {
            Self::Text(words, _) => evidence.observe(words),
            Self::Number(number) if number.fract() != 0.0 => evidence.observe_point(),
            _ => {}
        });
        self.adopt(evidence.convention(false));
    }
}

/// The value as a message shows it.
impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("empty"),
            Self::Bool(value) => write!(f, "{value}"),
            Self::Number(value) if *value == 0.0 || (1e-9..1e15).contains(&value.abs()) => {
                write!(f, "{value}")
            }
            Self::Number(value) => write!(f, "{value:e}"),
            Self::Text(words, _) => f.write_str(&text::quoted(words)),
            Self::List(_) => f.write_str("a list"),
            Self::Table(_) => f.write_str("a table"),
        }
    }
}
