//! Convertible debt and the timing of investment, after Lyandres and Zhdanov.
//!
//! A firm's earnings (EBIT) follow a geometric Brownian motion. Its shareholders choose when to
//! default, when to pay for growth with new shares, and when to call; the holders of its perpetual
//! convertible choose when to convert. Debt delays investment, while the chance to dilute the
//! convertible hastens it, so some coupon restores the timing of a firm without debt.
//!
//! Thresholds and coupons are in money a year. A threshold is always a level of the EBIT *before*
//! growth multiplies it. Numbers in brackets are the paper's equations.
//!
//! ```
//! use convertible::closed_form::investment_timing::{Coupon, InvestmentTiming};
//!
//! let firm = InvestmentTiming::new(0.3, 0.05, 0.01, 0.2).growth(2.0, 5.0).convertible(0.1, 2.5);
//! let timing = firm.solve()?;
//! assert!(timing.investment_threshold < timing.first_best_threshold);
//!
//! let neutral = firm.first_best(Coupon::Convertible).solve()?;
//! assert_eq!(format!("{:.2}", neutral.convertible_coupon), "0.34");
//! # Ok::<(), convertible::Error>(())
//! ```

// Each stage of the firm's life is a band of EBIT with default below and one event above. The
// coefficients are eliminated, which leaves nested roots in one unknown, each of them bracketed.
mod band;
mod equilibrium;
mod first_best;
mod input;
mod invest_first;
mod retirement;
mod straight;
mod timing;

pub use input::{Coupon, Dilution, Growth, InvestmentTiming, Order};
pub use timing::{Claims, Timing};

#[cfg(test)]
mod tests;
