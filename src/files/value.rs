//! One value of a document, with all that bears on how it is read.

use std::cell::RefCell;

use super::key::Place;
use super::tree::Node;
use crate::error::{Error, InputError};

/// What is learnt while one document is read.
#[derive(Default)]
pub(crate) struct Notes {
    /// The first currency met, and the value that had it: of the bond, and with `[fx]` of the share.
    pub currencies: RefCell<[Option<(&'static str, String)>; 2]>,
    /// If given, it takes the key and the percentage of each number that needs a sign, and none is refused.
    pub unsigned: Option<RefCell<Vec<(String, String)>>>,
}

/// A value and where it lies.
#[derive(Clone, Copy)]
pub(crate) struct Value<'a> {
    pub node: &'a Node,
    pub place: Place<'a>,
    /// The nearest table that holds it.
    pub table: Option<&'a Value<'a>>,
    /// The deal that it is part of, whose face and date settle some values.
    pub deal: Option<&'a Node>,
    pub notes: Option<&'a Notes>,
}

impl<'a> Value<'a> {
    /// A whole document.
    pub fn root(node: &'a Node) -> Self {
        Self { node, place: Place::Root, table: None, deal: None, notes: None }
    }

    /// Another value of the same deal, read without regard to the rest of it.
    pub fn in_deal(&self, path: &[&str]) -> Option<Self> {
        self.deal?.get(path).map(Self::root)
    }

    /// The error for this value. `allowed` is worded to follow "must be".
    pub fn refuse(&self, allowed: impl Into<String>) -> Error {
        InputError::new(self.place.to_string(), self.node, allowed).into()
    }
}
