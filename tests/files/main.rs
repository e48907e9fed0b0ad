//! Deals and books in the forms that people save, and the program that reads them.

mod books;
mod damage;
mod documents;
mod pricing;
#[cfg(feature = "cli")]
mod program;
mod samples;
mod workbooks;
