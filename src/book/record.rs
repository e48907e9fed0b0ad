//! Rows as a file gives them, before their cells have a meaning.

use crate::error::{Error, Result};
use crate::files::number::Numeral;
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
    /// Its cells; none unless it is a row of a table.
    pub fn cells(&self) -> &[Node] {
        if let Content::Cells(cells) = &self.content { cells } else { &[] }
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

/// A cell's number under each decimal mark, since the book's own is not known yet; 0 if it has none.
pub(super) fn readings(cell: &Node) -> [f64; 2] {
    Numeral::parse(&cell_text(cell)).map_or([0.0; 2], |numeral| numeral.readings())
}

/// Whether a cell holds a list or a table, in TOML or JSON. A name such as `[A] Corp` does not.
pub(super) fn is_nested(cell: &Node) -> bool {
    matches!(cell, Node::Text(typed, _) if typed.trim().starts_with(['[', '{']) && typed.trim().ends_with([']', '}']))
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

/// What a message calls a row's line: `line 3`, or `column C` where each deal is a column.
pub(super) fn place(line: u64, sideways: bool) -> String {
    if !sideways {
        return format!("line {line}");
    }
    let numbers =
        std::iter::successors(Some(line), |number| Some((number - 1) / 26).filter(|&rest| rest > 0));
    let letters: Vec<char> = numbers.map(|number| char::from(b'A' + ((number - 1) % 26) as u8)).collect();
    format!("column {}", letters.iter().rev().collect::<String>())
}

/// The error for a deal that takes several rows, of which `place` is the second.
pub(super) fn runs_on(place: &str) -> Error {
    let advice =
        "give each deal one row, with a schedule in one cell (2 @ 100; 4 @ 102) or in numbered columns";
    Error::unreadable("", format!("a deal runs on to {place}; {advice}"))
}
