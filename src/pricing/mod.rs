//! Prices a deal.

mod settings;
mod valuation;

pub use settings::{Grid, Settings};
pub use valuation::{Greeks, Valuation};
