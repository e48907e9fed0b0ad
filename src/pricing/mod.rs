//! Prices a [`Deal`](crate::Deal): its valuation, greeks, surface and exercise boundaries.
//!
//! The entry points are methods of the deal, such as [`Deal::price`](crate::Deal::price). This module
//! holds what they take and give.

mod claims;
mod firm;
mod fit;
mod grid;
mod market;
mod read;
mod results;
mod solve;
mod terms;

pub use crate::deal::NumberKey;
pub use claims::Progress;
pub use grid::Grid;
pub use results::{
    Action, Boundaries, Bucket, Buckets, Chances, Convergence, Greek, Greeks, Implied, ImpliedInput, Level,
    Outcomes, Quote, Region, Surface, Valuation, View, Year,
};
pub(crate) use results::{Measure, price_together};
pub use solve::Settings;
