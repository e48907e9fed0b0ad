//! The methods of a deal that price it, and the types that they give.

mod boundaries;
mod buckets;
mod convergence;
mod greeks;
mod implied;
mod income;
mod measure;
mod outcomes;
mod price;
mod roll;
mod surface;
mod valuation;

pub use boundaries::{Action, Boundaries, Region};
pub use buckets::{Bucket, Buckets};
pub use convergence::{Convergence, Level};
pub use greeks::{Greek, Greeks};
pub use implied::{Implied, ImpliedInput, Quote};
pub(crate) use measure::Measure;
pub use outcomes::{Chances, Outcomes, Year};
pub(crate) use price::price_together;
pub use surface::{Surface, View};
pub use valuation::Valuation;
