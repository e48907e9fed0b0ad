//! Prices a [`Deal`](crate::Deal): its valuation, greeks, surface and exercise boundaries.
//!
//! The entry points are methods of the deal, such as [`Deal::price`](crate::Deal::price). This module
//! holds what they take and give.

mod accuracy;
mod boundaries;
mod bounds;
mod calibration;
mod companion;
mod convergence;
mod engine;
mod events;
mod greeks;
mod implied;
mod inversion;
mod lane_rights;
mod layout;
mod model;
mod notice;
mod price;
mod rate_axis;
mod reading;
mod rights;
mod settings;
mod short_rate;
mod state_axis;
mod surface;
mod timeline;
mod valuation;

pub use boundaries::{Action, Boundaries, Region};
pub use convergence::{Convergence, Level};
pub use implied::{Implied, ImpliedInput};
pub use settings::{Grid, Settings};
pub use surface::{Surface, View};
pub use valuation::{Greeks, Valuation};
