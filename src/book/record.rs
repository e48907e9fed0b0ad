//! Rows as a file gives them, before their cells have a meaning.

use super::heading::Heading;
use crate::error::Result;
use crate::files::tree::Node;

/// Rows searched for the header.
pub(super) const HEADER_ROWS: usize = 100;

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

/// A book's rows, which are read twice: to learn how the file is written, and then to price it.
pub(super) trait Records: Send {
    fn read(&mut self) -> Result<Option<Record>>;

    /// Goes back to the first row after the header.
    fn restart(&mut self) -> Result<()>;
}

/// The row that names the columns.
#[derive(Debug)]
pub(super) struct Header {
    pub line: u64,
    pub names: Vec<String>,
    /// How many of the names are ours.
    pub known: usize,
    /// Rows above it that name a key, as `Valuation date, 2031-04-01` does.
    pub passed_over: Vec<u64>,
}

impl Header {
    /// The first of the rows that names the most of our columns.
    pub fn find(rows: impl Iterator<Item = Record>) -> Option<Self> {
        let mut best: Option<Self> = None;
        for Record { line, content } in rows.take(HEADER_ROWS) {
            let Content::Cells(cells) = content else { continue };
            let names: Vec<String> = cells.iter().map(cell_text).collect();
            let known = names.iter().filter_map(|name| Heading::exact(name)).count();
            if known > best.as_ref().map_or(0, |best| best.known) {
                let passed_over =
                    best.map(|old| [old.passed_over, vec![old.line]].concat()).unwrap_or_default();
                best = Some(Self { line, names, known, passed_over });
            }
        }
        best
    }
}

/// A cell as a name or an id.
pub(super) fn cell_text(cell: &Node) -> String {
    match cell {
        Node::Empty => String::new(),
        Node::Text(text, _) => crate::files::text::trim(text).into(),
        Node::Number(number) => number.to_string(),
        other => other.to_string(),
    }
}
