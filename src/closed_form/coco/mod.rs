//! Contingent convertible bonds, after Albul, Jaffee and Tchistyi.
//!
//! A firm's assets follow a geometric Brownian motion. It owes a perpetual straight bond, on which
//! its shareholders default when that suits them, and a perpetual contingent convertible (CoCo),
//! which turns into shares when the assets fall to a trigger. Both coupons save tax.
//!
//! - [`Coco`] values every claim, and finds the lowest safe trigger and the best straight coupon.
//! - [`CocoSwap`] replaces straight debt by a CoCo.
//! - [`CocoManipulation`] asks who gains by pushing the share price down to the trigger.
//!
//! Values are in the money unit of the assets, and coupons in that unit a year. Numbers in brackets
//! are the paper's equations.
//!
//! ```
//! use convertible::closed_form::coco::{Coco, Issuer};
//!
//! let issuer = Issuer::new(100.0, 0.05, 0.01, 0.15).tax_rate(0.35).bankruptcy_cost(0.5).straight_coupon(5.244);
//! let valuation = Coco::new(issuer, 0.5, 75.0, 0.9).solve()?;
//! assert!(valuation.feasible);
//! assert_eq!(valuation.lowest_trigger.map(|level| format!("{level:.1}")).as_deref(), Some("66.9"));
//! # Ok::<(), convertible::Error>(())
//! ```

mod issuer;
mod manipulation;
mod structure;
mod swap;
mod valuation;

pub use issuer::Issuer;
pub use manipulation::{CocoManipulation, Incentives};
pub use structure::CocoClaims;
pub use swap::{CocoSwap, Swap, Swaps};
pub use valuation::{Coco, CocoValuation};

#[cfg(test)]
mod tests;
