//! Prices convertible bonds.

pub mod book;

pub mod closed_form;

mod deal;
pub use deal::{
    Bond, BondBuilder, Call, Coupon, Credit, Date, DayCount, Deal, DealExample, Dividend, Firm, FirmBuilder,
    Frequency, Mandatory, Put, Rates, Senior, Share, Time, Underlying,
};

mod error;
pub use error::{Error, InputError, Result};

pub mod files;

pub mod pde;

#[cfg(feature = "plot")]
pub mod plot;

pub mod pricing;
pub use pricing::{Greeks, Grid, Settings, Valuation};

mod roots;

pub mod validation;
