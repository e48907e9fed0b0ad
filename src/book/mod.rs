//! Reads and prices books: CSV, xlsx or JSON Lines, with one deal a row.
//!
//! A fault in one row is that row's result, and the others are still priced. A fault that bears on
//! every row, such as a misspelt column, is found when the book is opened.
//!
//! ```
//! use convertible::book::Book;
//! use convertible::pricing::Settings;
//!
//! let csv = "\
//! id,bond.maturity,bond.calls,share.price,share.volatility
//! good,5,2..5 @ 110,100,20%
//! bad,5,,100,20
//! ";
//! let defaults = "bond = { face = 100, conversion_ratio = 1 }\nrates.rate = 0.05".parse()?;
//! let book = Book::reader().defaults(defaults).read(csv.as_bytes())?;
//!
//! let summary = book.price(&Settings::new(), &[], |row| {
//!     match row.valuation {
//!         Ok(valuation) => println!("{}: {:.2}", row.id, valuation.clean_price),
//!         Err(error) => println!("{}, line {}: {error}", row.id, row.line),
//!     }
//!     Ok(())
//! })?;
//! assert_eq!((summary.rows, summary.failed), (2, 1));
//! # Ok::<(), convertible::Error>(())
//! ```

mod columns;
mod defaults;
mod delimited;
mod heading;
mod json_lines;
mod layout;
mod pricing;
mod reader;
mod record;
mod report;
mod scenario;
mod spool;
mod workbook;

use std::fmt;
use std::path::Path;

use layout::Layout;
pub use pricing::{PricedRow, Summary};
pub use reader::BookReader;
use record::Records;
pub use report::Report;
pub use scenario::Scenario;

use crate::deal::Deal;
use crate::error::Result;

/// A small book in CSV, with rows for both models.
pub const EXAMPLE: &str = include_str!("../../examples/books/book.csv");

/// A scenarios file, in TOML.
pub const EXAMPLE_SCENARIOS: &str = include_str!("../../examples/books/scenarios.toml");

/// An open book. [Price](Self::price) it, write a [`Report`], or iterate over its deals.
pub struct Book {
    records: Box<dyn Records>,
    layout: Layout,
    rows: u64,
    warnings: Vec<String>,
}

/// One row of a book.
#[derive(Debug)]
#[non_exhaustive]
pub struct Row {
    /// The `id` cell; without that column the `name`, or else the line's number.
    pub id: String,
    /// The line, or the sheet's row, that it starts on, counted from one.
    pub line: u64,
    /// Its deal, or what is wrong with it.
    pub deal: Result<Deal>,
}

impl Book {
    /// Opens a book with no defaults. See [`BookReader::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::reader().open(path)
    }

    /// Starts choosing how a book is read.
    pub fn reader() -> BookReader {
        BookReader::default()
    }

    /// How many rows the book has, good and bad.
    pub fn row_count(&self) -> u64 {
        self.rows
    }

    /// What was passed over or assumed in reading it, such as columns that are not ours.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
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
