//! Deals and books in the forms that people save, and the program that reads them.

mod books;
mod cells;
mod damage;
mod documents;
mod exports;
#[cfg(all(feature = "cli", unix))]
mod output;
mod pricing;
#[cfg(feature = "cli")]
mod program;
mod reports;
mod samples;
mod tables;
mod workbooks;
