//! Prices convertible bonds.

pub mod closed_form;

pub mod deal;

mod error;
pub use error::{Error, InputError, Result};

pub mod files;

pub mod pde;

pub mod pricing;

mod roots;
