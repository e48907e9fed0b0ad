//! From a model to a price within its tolerance, under the issuer's better call policy.

mod choice;
mod policy;
mod priced;
mod scenarios;
mod settings;
mod shares;

pub(super) use priced::{Priced, Route, rough_price};
pub(super) use scenarios::price_family;
pub use settings::Settings;
