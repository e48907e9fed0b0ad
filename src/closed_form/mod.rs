//! Models with formulas of their own. They never use the solver, so they can check it.
//!
//! Each module has an input with a `solve` method, and [`catalog`] runs any of them by name.

pub mod binomial;
pub(crate) mod black_scholes;
pub mod callable;
pub mod catalog;
mod checks;
pub mod coco;
pub mod default_barrier;
pub mod discount_bond;
pub mod european;
pub mod european_vasicek;
pub mod investment_timing;
pub mod mandatory;
pub mod multi_class;
mod perpetual;
pub mod signalling;
