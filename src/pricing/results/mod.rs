//! The methods of a deal that price it, and the types that they give.

mod boundaries;
mod convergence;
mod greeks;
mod implied;
mod income;
mod price;
mod surface;
mod valuation;

pub use boundaries::{Action, Boundaries, Region};
pub use convergence::{Convergence, Level};
pub use greeks::{Greek, Greeks};
pub use implied::{Implied, ImpliedInput};
pub(crate) use price::price_together;
pub use surface::{Surface, View};
pub use valuation::Valuation;
