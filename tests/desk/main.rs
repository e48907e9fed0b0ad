//! What a desk asks of a price: its greeks, positions, implied inputs, later days and a history.

mod greeks;
mod support;
