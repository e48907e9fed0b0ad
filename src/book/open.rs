//! A book that has been opened.

use std::fmt;

use super::heading::Heading;
use super::layout::Layout;
use super::record::Records;
use super::row::Row;
use crate::error::Result;

/// An open book. [Price](Self::price) it, write a [`Report`](super::Report), or iterate over its deals.
pub struct Book {
    pub(super) records: Box<dyn Records>,
    pub(super) layout: Layout,
    pub(super) rows: u64,
    pub(super) warnings: Vec<String>,
}

impl Book {
    /// How many rows the book has, good and bad.
    pub fn row_count(&self) -> u64 {
        self.rows
    }

    /// What was passed over in reading it, such as columns that are not ours, and any code page that was detected.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The column, from zero, that gives the rows of its first table their [ids](Row::id), if one does.
    pub fn id_column(&self) -> Option<usize> {
        let columns = &self.layout.tables.first()?.list;
        let find = |wanted| columns.iter().position(|column| column.heading == wanted);
        find(Heading::Id).or_else(|| find(Heading::Name))
    }

    /// Whether its keys run down a column, with one deal in each column to their right.
    pub fn is_sideways(&self) -> bool {
        self.layout.sideways
    }

    /// Whether it has a column of prices in the market.
    pub(super) fn has_quotes(&self) -> bool {
        self.layout.columns().any(|column| matches!(column.heading, Heading::Quote(_)))
    }
}

/// The rows in order. An item is an error only if the rest of the book cannot be read.
impl Iterator for Book {
    type Item = Result<Row>;

    fn next(&mut self) -> Option<Result<Row>> {
        let record = self.layout.next_record(self.records.as_mut()).transpose()?;
        Some(record.map(|record| self.layout.row(record)))
    }
}

impl fmt::Debug for Book {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Book")
            .field("rows", &self.rows)
            .field("warnings", &self.warnings)
            .finish_non_exhaustive()
    }
}
