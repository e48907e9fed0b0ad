//! What a desk asks of a price: its greeks, positions, implied inputs, later days and a history.

mod greeks;
mod history;
mod implied;
mod positions;
#[cfg(feature = "cli")]
mod program;
mod roll;
mod support;
