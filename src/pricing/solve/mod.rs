//! From a model to today's figures: read a solve, refine its grid, calibrate, and choose the call policy.

mod accuracy;
mod attempts;
mod balance;
mod boundary;
mod bracket;
mod calibration;
mod choice;
mod correction;
mod detail;
mod estimate;
mod family;
mod front;
mod held_rate;
mod ladder;
mod other_firm;
mod policy;
mod priced;
mod reading;
mod settings;
mod shares;
mod trials;

pub(super) use family::price_family;
pub(super) use held_rate::{all_lines, doubled};
pub(super) use priced::{Priced, Route, rough_price};
pub(super) use reading::{Reading, read};
pub use settings::Settings;
pub(super) use trials::affordable;
