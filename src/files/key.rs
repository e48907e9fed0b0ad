//! Dotted keys, such as `bond.calls[0].price`.

use std::fmt;

use super::limits;
use super::text::{excerpt, quoted, trim};
use crate::error::InputError;

/// One step into a table or a list.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Step {
    Name(String),
    Index(usize),
}

impl Step {
    pub fn is_index(&self) -> bool {
        matches!(self, Self::Index(_))
    }
}

/// Splits a dotted key. `calls.0.price` is the same as `calls[0].price`.
pub(crate) fn parse(key: &str) -> Result<Vec<Step>, InputError> {
    let refuse = |allowed: String| InputError::new("a key", quoted(key), allowed);
    let mut steps = Vec::new();
    for part in key.split(['.', '[']).map(trim) {
        if steps.len() == limits::NESTING {
            return Err(refuse(format!("at most {} levels deep", limits::NESTING)));
        }
        steps.push(match part.strip_suffix(']').unwrap_or(part).trim().parse() {
            Ok(index) if !steps.is_empty() && index < limits::LIST_ENTRIES => Step::Index(index),
            Err(_) if !part.is_empty() && !part.contains(']') => Step::Name(part.to_owned()),
            _ => return Err(refuse("dotted names, such as rates.rate or bond.calls[0].price".into())),
        });
    }
    Ok(steps)
}

/// The steps as a dotted key.
pub(crate) fn dotted(steps: &[Step]) -> String {
    let step = |step: &Step| match step {
        Step::Name(name) => format!(".{name}"),
        Step::Index(index) => format!("[{index}]"),
    };
    steps.iter().map(step).collect::<String>().trim_start_matches('.').into()
}

/// Where a value lies in a document. It lives on the stack, and is spelt out only for a message.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Place<'a> {
    Root,
    Name(&'a Place<'a>, &'a str),
    Index(&'a Place<'a>, usize),
}

impl Place<'_> {
    /// The last name on the way here.
    pub fn name(&self) -> &str {
        match self {
            Self::Root => "",
            Self::Name(_, name) => name,
            Self::Index(list, _) => list.name(),
        }
    }

    /// Refuses a place that is nested too deeply or too far down a list.
    pub fn check(&self) -> Result<(), InputError> {
        match *self {
            Self::Index(list, index) if index >= limits::LIST_ENTRIES => {
                let allowed = format!("at most {} entries", limits::LIST_ENTRIES);
                Err(InputError::new(list.to_string(), "too long", allowed))
            }
            _ if self.depth() > limits::NESTING => {
                let allowed = format!("at most {} levels deep", limits::NESTING);
                Err(InputError::new(self.to_string(), "nested too deeply", allowed))
            }
            _ => Ok(()),
        }
    }

    fn depth(&self) -> usize {
        match self {
            Self::Root => 0,
            Self::Name(parent, _) | Self::Index(parent, _) => parent.depth() + 1,
        }
    }
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Root => f.write_str("the input"),
            Self::Name(Self::Root, name) => f.write_str(&excerpt(name)),
            Self::Name(parent, name) => write!(f, "{parent}.{}", excerpt(name)),
            Self::Index(parent, index) => write!(f, "{parent}[{index}]"),
        }
    }
}
