//! Prices convertible bonds with a two-factor Crank–Nicolson solver, to a stated tolerance.
//!
//! A [`Deal`] is a [`Bond`], what it converts into (a [`Firm`] or a [`Share`]), and [`Rates`]:
//!
//! ```
//! use convertible::{Bond, Call, Coupon, Deal, Firm, Frequency, Put, Rates, Settings};
//!
//! let bond = Bond::builder()
//!     .face(1000.0)
//!     .count(100_000)
//!     .maturity(7.0)
//!     .conversion_ratio(20.0)
//!     .coupon(Coupon::fixed(0.04, Frequency::SemiAnnual))
//!     .call(Call::between(3.0, 7.0, 104.0))
//!     .put(Put::at(4.0, 100.0))
//!     .build()?;
//! let firm = Firm::builder().value(500e6).volatility(0.25).shares(10e6).build()?;
//! let deal = Deal::new(bond, firm, Rates::flat(0.045))?;
//!
//! let valuation = deal.price_with(&Settings::new().tolerance(0.001).greeks(true))?;
//! assert!(valuation.clean_price > valuation.parity);
//! assert!(valuation.error_estimate <= Some(0.001));
//! # Ok::<(), convertible::Error>(())
//! ```
//!
//! Prices are *points*: percent of face. Rates and volatilities are decimals a year, and times are years
//! from today, or dates.
//!
//! | To | Use |
//! |---|---|
//! | Read a deal, or take a built-in one | [`Deal::from_file`], [`Deal::example`] |
//! | Price it, with or without greeks | [`Deal::price`], [`Deal::price_with`] |
//! | Get only some greeks, or the bond floor | [`Deal::some_greeks`], [`Deal::bond_floor`] |
//! | See the whole solution | [`Deal::surface`], [`Deal::boundaries`], and the `plot` module |
//! | Solve for an input | [`Deal::implied`] |
//! | Write it up as a page of HTML | `Deal::report` |
//! | Price many deals | the `book` module |
//! | Use a paper's formulas | [`closed_form`] |
//! | Solve another equation | [`pde`] |
//! | Check the solver | [`validation`] |
//!
//! The features `books`, `cli`, `plot`, `report` and `serve` are on by default. Without them the library needs no workbook
//! reader, clap, plotters or HTTP server.

// Only books use some of the readers' rules, and the solves that scenarios share.
#![cfg_attr(not(feature = "books"), allow(dead_code, unused_imports))]

#[cfg(feature = "books")]
pub mod book;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod closed_form;
mod deal;
mod error;
pub mod files;
pub mod pde;
#[cfg(feature = "plot")]
pub mod plot;
pub mod pricing;
mod refine;
#[cfg(feature = "report")]
mod report;
mod roots;
#[cfg(feature = "serve")]
mod serve;
pub mod sweep;
#[cfg(any(feature = "cli", feature = "report"))]
#[cfg_attr(not(feature = "serve"), allow(dead_code, unused_imports))]
mod tables;
pub mod validation;
mod warning;

pub use deal::{
    Bond, BondBuilder, Call, CallCash, CashFlow, Coupon, CouponMakeWhole, Credit, Date, DayCount, Deal,
    DealExample, Dividend, DividendProtection, Exchangeable, Firm, FirmBuilder, Fixing, Frequency, Fx,
    LossAbsorption, MakeWhole, Mandatory, OptionQuote, Put, Rates, Refix, Reset, Roll, Senior, Share,
    Takeover, Time, Underlying,
};
pub use error::{Error, InputError, Result};
pub use files::Document;
pub use ndarray;
pub use pde::Scheme;
pub use pricing::{Greek, Greeks, Grid, ImpliedInput, Progress, Settings, Valuation};
pub use warning::{Warning, WarningKind};
