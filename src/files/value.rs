//! One value of a document, with all that bears on how it is read.

use std::cell::RefCell;

use super::key::Place;
use super::tree::Node;
use crate::error::{Error, InputError};
use crate::warning::{Warning, WarningKind};

/// A value and where it lies.
#[derive(Clone, Copy)]
pub(crate) struct Value<'a> {
    pub node: &'a Node,
    pub place: Place<'a>,
    /// The deal that it is part of, whose face and date settle some values.
    pub deal: Option<&'a Node>,
    /// Where doubts are noted, if anyone asks for them.
    pub warnings: Option<&'a RefCell<Vec<Warning>>>,
}

impl<'a> Value<'a> {
    /// A whole document.
    pub fn root(node: &'a Node) -> Self {
        Self { node, place: Place::Root, deal: None, warnings: None }
    }

    /// Another value of the same deal, read without regard to the rest of it.
    pub fn in_deal(&self, path: &[&str]) -> Option<Self> {
        self.deal?.get(path).map(Self::root)
    }

    /// The error for this value. `allowed` is worded to follow "must be".
    pub fn refuse(&self, allowed: impl Into<String>) -> Error {
        InputError::new(self.place.to_string(), self.node, allowed).into()
    }

    /// Notes a doubt, whose words follow the key and the value.
    pub fn warn(&self, kind: WarningKind, doubt: impl std::fmt::Display) {
        if let Some(warnings) = self.warnings {
            warnings.borrow_mut().push(Warning::new(
                kind,
                self.place,
                format_args!("is {}, {doubt}", self.node),
            ));
        }
    }
}
