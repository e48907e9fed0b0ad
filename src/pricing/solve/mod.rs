//! From a model to today's figures: read a solve, refine its grid, calibrate, and choose the call policy.

mod accuracy;
mod calibration;
mod priced;
mod reading;
mod settings;

pub(super) use accuracy::{affordable, refine, resolution};
pub(super) use priced::{Priced, Route, rough_price, within_bounds};
pub(super) use reading::{Reading, read};
pub use settings::Settings;
