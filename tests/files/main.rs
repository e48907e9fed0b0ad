//! Deals and books in the forms that people save, and the program that reads them.

mod books;
mod cells;
mod changes;
mod damage;
mod documents;
mod exports;
#[cfg(all(feature = "cli", unix))]
mod output;
mod passed_over;
mod pricing;
#[cfg(feature = "cli")]
mod program;
mod reports;
mod samples;
mod schema;
mod tables;
mod units;
mod workbooks;
