//! Rows as a file gives them, before their cells have a meaning.

use crate::error::Result;
use crate::files::text;
use crate::files::tree::Node;

/// One row, and the line that it starts on.
#[derive(Clone, Debug)]
pub(super) struct Record {
    pub line: u64,
    pub content: Content,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    Cells(Vec<Node>),
    /// Left as text, so that it is parsed in parallel.
    Json(String),
    /// Why the row cannot be split into cells.
    Broken(String),
}

impl Record {
    /// Its cells, if it is a row of a table.
    pub fn cells(&self) -> Option<&[Node]> {
        if let Content::Cells(cells) = &self.content { Some(cells) } else { None }
    }
}

/// A book's rows, which are read twice: to learn how the file is written, and then to price it.
pub(super) trait Records: Send {
    fn read(&mut self) -> Result<Option<Record>>;

    /// Goes back to the first row after the header.
    fn restart(&mut self) -> Result<()>;
}

/// A cell as a name or an id.
pub(super) fn cell_text(cell: &Node) -> String {
    match cell {
        Node::Empty => String::new(),
        Node::Text(words, _) => text::trim(words).into(),
        Node::Number(number) => number.to_string(),
        other => other.to_string(),
    }
}

/// Whether a cell gives nothing. In a table, unlike a deal file, NaN is a way to say so.
pub(super) fn is_empty(cell: &Node) -> bool {
    match cell {
        Node::Text(words, _) => text::is_blank(words) || text::is_missing_value(words),
        Node::Number(number) => number.is_nan(),
        other => other.is_blank(),
    }
}

/// Whether a cell is a number or a date, to judge by its start.
pub(super) fn is_figure(cell: &Node) -> bool {
    match cell {
        Node::Text(words, _) => {
            text::trim(words).trim_start_matches(['-', '$', '.']).starts_with(|c: char| c.is_ascii_digit())
        }
        other => matches!(other, Node::Number(_)),
    }
}
