//! One cell of a book or of its results, held in memory.

use crate::deal::Date;
use crate::files::tree::Node;

/// One cell of a book that is [given in memory](super::BookReader::rows), or of its
/// [results](super::Report::lines).
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// Nothing.
    #[default]
    Empty,
    /// A number. In a book, NaN is an empty cell.
    Number(f64),
    /// Text. In a book it is read as a file's would be: `"4%"`, `"2..5 @ 104"`.
    Text(String),
    /// Yes or no.
    Bool(bool),
    /// A day.
    Date(Date),
}

impl Cell {
    /// Its number, if it has one. In a table, NaN is an empty cell.
    pub(super) fn number(&self) -> Option<f64> {
        if let Self::Number(number) = *self { Some(number).filter(|number| !number.is_nan()) } else { None }
    }

    pub(super) fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub(super) fn into_node(self) -> Node {
        match self {
            Self::Number(number) if !number.is_nan() => Node::Number(number),
            Self::Empty | Self::Number(_) => Node::Empty,
            Self::Text(text) => Node::text(text),
            Self::Bool(value) => Node::Bool(value),
            Self::Date(date) => Node::text(date.to_string()),
        }
    }
}

macro_rules! cell_from {
    ($($kind:ty => $variant:ident,)*) => {$(
        impl From<$kind> for Cell {
            fn from(value: $kind) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

cell_from! {
    f64 => Number,
    &str => Text,
    String => Text,
    bool => Bool,
    Date => Date,
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}
