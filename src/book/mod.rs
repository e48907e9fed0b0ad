//! Reads and prices books: CSV, JSON Lines, a workbook or rows in memory, with one deal a row.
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

mod cell;
mod columns;
mod day;
mod delimited;
mod grid;
mod header;
mod heading;
mod history;
mod json_lines;
mod layout;
mod map;
mod mention;
mod open;
mod position;
mod pricing;
mod queue;
mod reader;
mod record;
mod report;
mod request;
mod rights;
mod row;
mod scenario;
mod shifts;
mod spool;
mod survey;
mod totals;
mod workbook;

pub use crate::pricing::Quote;
pub use cell::Cell;
pub use day::{Change, Day};
pub use map::ColumnMap;
pub use open::Book;
pub use position::Position;
pub use pricing::Summary;
pub use reader::BookReader;
#[cfg(feature = "plot")]
pub use report::plot_history;
pub use report::{Format, Report, Totals};
pub use request::PricedRow;
pub use row::Row;
pub use scenario::Scenario;
#[cfg(feature = "report")]
pub(crate) use scenario::price_all as price_scenarios;

/// A small book in CSV, with rows for both models.
pub const EXAMPLE: &str = include_str!("../../examples/books/book.csv");

/// A scenarios file, in TOML.
pub const EXAMPLE_SCENARIOS: &str = include_str!("../../examples/books/scenarios.toml");
