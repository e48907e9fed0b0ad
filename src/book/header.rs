//! Finds the row, or the column, that names a book's keys.

use super::map::{self, Glossary};
use super::record::{Record, cell_text, is_empty, is_figure};
use crate::error::Error;
use crate::files::tree::Node;

/// Rows searched for the header.
pub(super) const HEADER_ROWS: usize = 100;

/// A row that names columns.
#[derive(Debug)]
pub(super) struct Header {
    pub line: u64,
    pub names: Vec<String>,
    /// The positions of the names that are ours.
    known: Vec<usize>,
    has_label: bool,
    has_figures: bool,
}

impl Header {
    /// The row as a header, if it names any column of ours.
    pub fn of(record: &Record, glossary: &Glossary) -> Option<Self> {
        let cells = record.cells()?;
        let ours = |(at, cell): (usize, &Node)| match cell {
            Node::Text(name, _) => Some((at, glossary.ours(name)?)),
            _ => None,
        };
        let (known, headings): (Vec<_>, Vec<_>) = cells.iter().enumerate().filter_map(ours).unzip();
        (!known.is_empty()).then(|| Self {
            line: record.line,
            names: cells.iter().map(cell_text).collect(),
            known,
            has_label: headings.iter().any(|heading| heading.is_label()),
            has_figures: cells.iter().any(is_figure),
        })
    }

    /// How many of its names are ours.
    pub fn known(&self) -> usize {
        self.known.len()
    }

    /// Whether this, lying above the row that names the most columns, heads a table of its own rather
    /// than being a note such as `Valuation date, 2031-04-01`.
    fn heads_table_above(&self, best: &Self) -> bool {
        let alike = !self.has_figures && self.has_label == best.has_label;
        self.known() >= 2
            && (alike || (2 * self.known() > best.known() && self.has_figures == best.has_figures))
    }
}

/// What the first rows of a sheet or a text show.
#[derive(Debug, Default)]
pub(super) struct Search {
    /// That of the first table.
    pub header: Option<Header>,
    /// Rows above it that name a key, or have enough figures to be a deal.
    pub passed_over: Vec<u64>,
    /// The most keys in any one column.
    keys_in_column: usize,
    /// The words of the row that looks most like a header, ours or not.
    likely_names: Vec<String>,
}

impl Search {
    pub fn new(rows: impl Iterator<Item = Record>, glossary: &Glossary) -> Self {
        let (mut headers, mut likely_names, mut keys_in_column) = (Vec::new(), Vec::new(), Vec::new());
        let mut of_note = Vec::new();
        for record in rows.take(HEADER_ROWS) {
            let cells = record.cells().unwrap_or_default();
            let words = cells.iter().filter(|cell| !is_empty(cell) && !is_figure(cell));
            if words.clone().count() > likely_names.len() {
                likely_names = words.map(cell_text).collect();
            }
            let header = Header::of(&record, glossary);
            if header.is_some() || cells.iter().filter(|cell| is_figure(cell)).count() >= 4 {
                of_note.push(record.line);
            }
            if let Some(header) = header {
                keys_in_column.resize(keys_in_column.len().max(cells.len()), 0);
                header.known.iter().for_each(|&at| keys_in_column[at] += 1);
                headers.push(header);
            }
        }
        let best = headers.iter().rev().max_by_key(|header| header.known());
        let first = best.and_then(|best| {
            headers.iter().position(|header| header.line == best.line || header.heads_table_above(best))
        });
        let header = first.map(|first| headers.swap_remove(first));
        of_note.retain(|&line| header.as_ref().is_some_and(|header| line < header.line));
        Self {
            header,
            passed_over: of_note,
            keys_in_column: keys_in_column.into_iter().max().unwrap_or(0),
            likely_names,
        }
    }

    /// Whether the keys run down a column, so that each further column is a deal.
    pub fn is_sideways(&self) -> bool {
        self.keys_in_row() == 1 && self.keys_in_column >= 3
    }

    pub fn keys_in_row(&self) -> usize {
        self.header.as_ref().map_or(0, Header::known)
    }

    /// Of two ways to split a text into cells, the one with the greater score is right.
    pub fn score(&self) -> (usize, usize) {
        (if self.is_sideways() { self.keys_in_column } else { self.keys_in_row() }, self.likely_names.len())
    }

    /// The error for a book in which no header was found.
    pub fn failure(&self) -> Error {
        unrecognised(&self.likely_names)
    }
}

/// The error for a book whose headings, `names`, give no term of a deal.
pub(super) fn unrecognised(names: &[String]) -> Error {
    let problem = format!(
        "none of its first {HEADER_ROWS} rows is a header that we know. A book's columns are id and a deal's \
         dotted keys, such as bond.maturity and share.price"
    );
    let is_heading = |name: &&String| !name.is_empty() && name.len() <= 200 && !name.contains('\0');
    let mut seen = std::collections::HashSet::new();
    let names: Vec<String> =
        names.iter().filter(is_heading).filter(|&name| seen.insert(name)).cloned().collect();
    if names.is_empty() {
        return Error::unreadable("", problem);
    }
    let advice = "Its own headings are below. Save them to a file, check or fill in each key, add a unit such as \
                  (%) where one is needed, and pass the file to --map";
    Error::unreadable("", format!("{problem}. {advice}:\n\n{}", map::to_start_from(&names)))
}
