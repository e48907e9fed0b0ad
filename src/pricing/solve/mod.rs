//! From a model to today's figures: read a solve, refine its grid, calibrate, and choose the call policy.

mod accuracy;
mod balance;
mod calibration;
mod detail;
mod family;
mod other_firm;
mod policy;
mod priced;
mod reading;
mod settings;
mod trials;

pub(super) use accuracy::resolution;
pub(super) use calibration::is_quoted;
pub(super) use family::price_family;
pub(super) use priced::{Priced, Route, rough_price};
pub(super) use reading::{Reading, read};
pub use settings::Settings;
pub(super) use trials::affordable;
