//! Where a book's deals lie, and under which columns.

use std::collections::HashSet;

use super::columns::{Column, Columns};
use super::heading::{BONDS, Heading, SHARES};
use super::json_lines::flatten;
use super::record::{Content, Record, Records, cell_text, is_empty, place};
use super::row::{Row, Shared};
use super::shifts;
use crate::error::{Error, Result};
use crate::files::tree::Node;

/// A record's cells, each with its column.
type Cells<'a> = Vec<(&'a Column, Node)>;

/// All that is needed to read one row, shared between threads.
#[derive(Default)]
pub(super) struct Layout {
    /// One for each distinct header. JSON rows share one.
    pub tables: Vec<Columns>,
    /// The line of each header after the first, rising, and its table.
    pub later_headers: Vec<(u64, usize)>,
    /// Lines that have cells in our columns but are no deals: headers, units, titles and totals.
    pub skipped: HashSet<u64>,
    /// That of a CSV book. Only there can a stray separator shift cells.
    pub separator: Option<char>,
    /// Whether each deal is a column of the file.
    pub sideways: bool,
    pub shared: Shared,
}

impl Layout {
    /// The index of the table that a line lies in.
    pub fn table_at(&self, line: u64) -> usize {
        let later = self.later_headers.partition_point(|header| header.0 <= line);
        later.checked_sub(1).map_or(0, |last| self.later_headers[last].1)
    }

    pub fn columns(&self) -> impl Iterator<Item = &Column> {
        self.tables.iter().flat_map(|table| &table.list)
    }

    /// Whether it has a column of bonds or shares that are held.
    pub fn has_positions(&self) -> bool {
        self.columns().any(|column| matches!(column.heading, Heading::Position(BONDS | SHARES)))
    }

    /// What a message calls a row's line.
    pub fn place(&self, line: u64) -> String {
        place(line, self.sideways)
    }

    /// Whether a record has nothing in our columns, as an empty row or a note beside the table has not.
    pub fn is_outside(&self, record: &Record) -> bool {
        let table = &self.tables[self.table_at(record.line)];
        matches!(&record.content, Content::Cells(cells) if table.ours(cells).all(|(_, cell)| is_empty(cell)))
    }

    /// The next record that is a deal.
    pub fn next_record(&self, records: &mut dyn Records) -> Result<Option<Record>> {
        loop {
            match records.read()? {
                Some(record) if self.skipped.contains(&record.line) || self.is_outside(&record) => {}
                record => return Ok(record),
            }
        }
    }

    pub fn row(&self, record: Record) -> Row {
        let (line, (id, cells), mut warnings) = (record.line, self.cells(record), Vec::new());
        let (deal, quote, position) =
            match cells.and_then(|cells| self.shared.read(cells, self.has_positions(), &mut warnings)) {
                Ok((deal, quote, position)) => (Ok(deal), quote, position),
                Err(error) => (Err(error), None, None),
            };
        Row { id: id.unwrap_or_else(|| line.to_string()), line, deal, quote, position, warnings }
    }

    /// A record's id if a column gives one, and its cells with their columns.
    pub fn cells(&self, Record { line, content }: Record) -> (Option<String>, Result<Cells<'_>>) {
        let (table, mut shape) = (&self.tables[self.table_at(line)], Ok(()));
        let cells: Result<Cells<'_>> = match content {
            Content::Cells(cells) => {
                shape = self.separator.map_or(Ok(()), |separator| shifts::check(table, &cells, separator));
                Ok(table.list.iter().zip(cells).collect())
            }
            Content::Json(object) => flatten(&object).map(|values| {
                values.into_iter().filter_map(|(name, value)| Some((table.named(&name)?, value))).collect()
            }),
            Content::Broken(problem) => Err(Error::unreadable("", problem)),
        };
        let cell = |wanted| cells.iter().flatten().find(|(column, _)| column.heading == wanted);
        let id = cell(Heading::Id).or_else(|| cell(Heading::Name));
        (id.map(|(_, cell)| cell_text(cell)), shape.and(cells))
    }
}
