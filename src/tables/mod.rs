//! Results in words and digits. The terminal, the calculator and the report all show these tables.

#[cfg(feature = "serve")]
pub mod book;
pub mod implied;
pub mod model;
pub mod risks;
#[cfg(feature = "report")]
pub mod scenarios;
mod table;
#[cfg(feature = "report")]
pub mod terms;
pub mod valuation;

pub use table::{Table, printable, worded};
