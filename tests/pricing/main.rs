//! The engine, through the public API: against formulas, other methods, and what must always hold.

mod properties;
mod random_deals;
mod support;
