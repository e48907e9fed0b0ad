//! Finds the row, or the column, that names a book's keys.

use super::heading::{guess_key, plain_key};
use super::map::{self, Glossary};
use super::record::{Record, cell_text, is_empty, is_figure, place};
use crate::error::{Error, Result};
use crate::files::tree::Node;

/// Rows searched for the header.
pub(super) const HEADER_ROWS: usize = 100;

/// The fewest figures in a deal: a face, a maturity, a ratio and a share's price.
const FIGURES_IN_A_DEAL: usize = 4;

/// A row that names columns.
#[derive(Debug)]
pub(super) struct Header {
    pub line: u64,
    pub names: Vec<String>,
    /// The positions of the names that are ours.
    known: Vec<usize>,
    has_values: bool,
    figures: usize,
}

impl Header {
    /// The row as a header, if it names any column of ours.
    pub fn of(record: &Record, glossary: &Glossary) -> Option<Self> {
        let cells = record.cells();
        let ours = |(at, cell): (usize, &Node)| match cell {
            Node::Text(name, _) => Some((at, glossary.ours(name)?)),
            _ => None,
        };
        let (known, headings): (Vec<_>, Vec<_>) = cells.iter().enumerate().filter_map(ours).unzip();
        (!known.is_empty()).then(|| Self {
            line: record.line,
            names: cells.iter().map(cell_text).collect(),
            known,
            has_values: headings.iter().any(|heading| heading.holds_values()),
            figures: cells.iter().filter(|cell| is_figure(cell)).count(),
        })
    }

    /// Whether it heads a table, rather than being a note such as `Valuation date, 2031-04-01` or a deal whose
    /// country is `ID`.
    pub fn heads_table(&self) -> bool {
        self.has_values && self.known.len() > self.figures.max(1)
    }
}

/// What the first rows of a sheet or a text show.
#[derive(Debug, Default)]
pub(super) struct Search {
    rows: Vec<Record>,
    /// The header of the first table.
    pub header: Option<Header>,
    /// The most keys in any one column.
    keys_in_column: usize,
}

impl Search {
    pub fn new(rows: impl Iterator<Item = Record>, glossary: &Glossary) -> Self {
        let rows: Vec<Record> = rows.take(HEADER_ROWS).collect();
        let mut headers: Vec<Header> = rows.iter().filter_map(|row| Header::of(row, glossary)).collect();
        let mut keys = vec![0; headers.iter().map(|header| header.names.len()).max().unwrap_or(0)];
        headers.iter().flat_map(|header| &header.known).for_each(|&at| keys[at] += 1);
        let keys_in_column = keys.into_iter().max().unwrap_or(0);
        let is_next = |upper: &Header, lower: &Header| lower.line == upper.line + 1 && lower.heads_table();
        let is_last_row =
            |own: &Header| own.heads_table() && !headers.iter().any(|lower| is_next(own, lower));
        let first = headers.iter().position(is_last_row);
        // Without a row of several keys, a book has one column, or one deal a column.
        let plain = || headers.iter().position(|header| header.has_values && header.figures == 0);
        let first = first.or_else(plain).or_else(|| headers.iter().position(|header| header.has_values));
        Self { rows, header: first.map(|first| headers.swap_remove(first)), keys_in_column }
    }

    /// Whether the keys run down a column, so that each further column is a deal.
    pub fn is_sideways(&self) -> bool {
        self.keys_in_row() == 1 && self.keys_in_column >= 3
    }

    fn keys_in_row(&self) -> usize {
        self.header.as_ref().map_or(0, |header| header.known.len())
    }

    /// How surely it holds deals: 3 under a header, 2 with one a column, 1 in a single column, and else 0.
    pub fn rank(&self) -> u8 {
        match &self.header {
            Some(header) if header.heads_table() => 3,
            _ if self.is_sideways() => 2,
            header => header.as_ref().is_some_and(|header| header.figures == 0).into(),
        }
    }

    /// Of two ways to split a text into cells, the one with the greater score is right.
    pub fn score(&self) -> (usize, usize) {
        (if self.is_sideways() { self.keys_in_column } else { self.keys_in_row() }, self.likely_names().len())
    }

    /// The words of the row that looks most like a header, ours or not.
    fn likely_names(&self) -> Vec<String> {
        let rows = self.rows.iter().rev().map(|row| words(row.cells().iter()));
        rows.max_by_key(Vec::len).unwrap_or_default()
    }

    /// The keys that its rows state, each followed by a value. `place` names a row.
    pub fn notes(&self, place: impl Fn(u64) -> String) -> Vec<Note> {
        let mut found = Vec::new();
        for row in &self.rows {
            let line = row.cells().iter().map(cell_text).collect::<Vec<_>>().join("=");
            let parts = Vec::from_iter(line.split([':', '=', '：']).filter(|part| !part.trim().is_empty()));
            let has_value = |pair: &&[&str]| pair[0].contains('.') || pair[1].contains(char::is_numeric);
            let keys = parts.windows(2).filter(has_value).filter_map(|pair| plain_key(pair[0]));
            found.extend(keys.map(|key| Note { place: place(row.line), key }));
        }
        found
    }

    /// The header, and what the rows above it say. It fails if one of those is a deal.
    pub fn finish(mut self, sideways: bool) -> Result<Top> {
        let Some(Header { line, mut names, .. }) = self.header.take() else {
            // With one deal a column, the headings are the first cell of each row.
            let column =
                words(self.rows.iter().filter_map(|row| row.cells().iter().find(|cell| !is_empty(cell))));
            let suggested = |names: &Vec<String>| names.iter().filter_map(|name| guess_key(name)).count();
            return Err(unrecognised(&std::cmp::max_by_key(column, self.likely_names(), suggested)));
        };
        self.rows.retain(|row| row.line < line);
        self.rows.iter().try_for_each(|row| check_no_deal(row.cells().iter(), place(row.line, sideways)))?;
        let above = self.rows.last().map_or(Vec::new(), |row| row.cells().to_vec());
        // A heading that is two rows tall lies in the upper one.
        let is_words =
            self.rows.last().is_some_and(|row| row.line + 1 == line) && !above.iter().any(is_figure);
        for (at, cell) in above.iter().enumerate().filter(|(_, cell)| is_words && !is_empty(cell)) {
            names.resize(names.len().max(at + 1), String::new());
            if names[at].is_empty() {
                names[at] = cell_text(cell);
            }
        }
        let notes = self.notes(|line| place(line, sideways));
        Ok(Top { line, names, above, notes, sideways, ..Top::default() })
    }
}

/// A key that is stated outside the table, and where.
pub(super) struct Note {
    pub place: String,
    pub key: &'static str,
}

/// What a book's format and its first rows say about the rest.
#[derive(Default)]
pub(super) struct Top {
    /// The first header's line and names. JSON has none: each row names its own keys.
    pub line: u64,
    pub names: Vec<String>,
    /// The row just above, which may hold units.
    pub above: Vec<Node>,
    pub notes: Vec<Note>,
    pub sideways: bool,
    pub separator: Option<char>,
    /// Whether `1.234` has a decimal point, unless the book shows otherwise.
    pub has_points: bool,
}

/// Refuses cells under no heading, at `place`, that have enough figures to be a deal.
pub(super) fn check_no_deal<'a>(cells: impl Iterator<Item = &'a Node>, place: String) -> Result<()> {
    let problem = format!("{place} holds figures, but has no header above it; give it one, or delete it");
    let is_deal = cells.filter(|cell| is_figure(cell)).count() >= FIGURES_IN_A_DEAL;
    if is_deal { Err(Error::unreadable("", problem)) } else { Ok(()) }
}

fn words<'a>(cells: impl Iterator<Item = &'a Node>) -> Vec<String> {
    cells.filter(|cell| !is_empty(cell) && !is_figure(cell)).map(cell_text).collect()
}

/// The error for a book whose headings, `names`, give no term of a deal.
pub(super) fn unrecognised(names: &[String]) -> Error {
    let problem = "it has no header of dotted keys, such as bond.maturity and share.price";
    let is_heading = |name: &&String| !name.is_empty() && name.len() <= 200 && !name.contains('\0');
    let mut seen = std::collections::HashSet::new();
    let names = Vec::from_iter(names.iter().filter(is_heading).filter(|&name| seen.insert(name)).cloned());
    if names.is_empty() {
        return Error::unreadable("", format!("{problem}; save it as xlsx, or as CSV in UTF-8"));
    }
    let advice = "pass its own headings to --map. Save those below to a file, check or fill in each key, and add a \
                  unit such as (%) where one is needed";
    Error::unreadable("", format!("{problem}; {advice}:\n\n{}", map::to_start_from(&names)))
}
