//! The engine, through the public API: against formulas, other methods, and what must always hold.

mod formulas;
mod implied;
mod lattice;
mod properties;
mod random_deals;
mod rates;
mod regions;
mod reported;
mod support;
mod terms;
