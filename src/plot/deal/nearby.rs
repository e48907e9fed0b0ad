//! A deal's surface, and those of deals that differ from it in one input.

use ndarray::Array2;

use super::resample::interpolate;
use crate::deal::Deal;
use crate::deal::input::Input;
use crate::error::Result;
use crate::pricing::{Settings, Surface, Valuation};

/// Reads one of a surface's arrays at any `state`, on the rate with index `line`.
pub(super) fn read(surface: &Surface, values: &Array2<f64>, state: f64, line: usize) -> f64 {
    let states = surface.states.as_slice().unwrap_or(&[0.0]);
    interpolate(states, |row| values[[row, line]], state)
}

/// The dirty price at any `state`, at today's rate. It is read as a premium, so that a converted bond
/// is worth just its parity, however near the boundary.
pub(super) fn price(surface: &Surface, state: f64) -> f64 {
    let (states, line) = (surface.states.as_slice().unwrap_or(&[0.0]), surface.view.rate_index);
    let premium = |row| surface.dirty_price[[row, line]] - surface.parity[[row, line]];
    read(surface, &surface.parity, state, line) + interpolate(states, premium, state)
}

/// The likely states, short of those at which parity dwarfs today's price: there the bond is just shares.
pub(super) fn span(surface: &Surface) -> (f64, f64) {
    let (view, limit) = (&surface.view, 1.65 * surface.valuation.dirty_price);
    let nodes = surface.states.iter().zip(surface.parity.column(view.rate_index));
    let beyond = nodes.filter(|&(&state, &parity)| state > view.state && parity > limit);
    (*view.states.start(), beyond.fold(*view.states.end(), |end, node| end.min(*node.0)))
}

/// The part of a range of states that a surface's grid covers. A moved deal has a grid of its own.
pub(super) fn covered((low, high): (f64, f64), surface: &Surface) -> (f64, f64) {
    (low.max(surface.states[0]), high.min(surface.states[surface.states.len() - 1]))
}

/// The surface with an input moved, or `None` if that takes it out of its range. A firm keeps the value
/// and volatility that it has `today`, even if they were implied from its shares.
pub(super) fn moved(
    deal: &Deal,
    today: &Valuation,
    (input, by): (Input, f64),
    settings: &Settings,
) -> Result<Option<Surface>> {
    let mut deal = deal.clone();
    for (own, value) in [(Input::FirmValue, today.firm_value), (Input::FirmVolatility, today.firm_volatility)]
    {
        if let Some(value) = value {
            deal = own.set(&deal, value)?;
        }
    }
    input.shift(&deal, by).ok().map(|deal| deal.surface(settings)).transpose()
}
