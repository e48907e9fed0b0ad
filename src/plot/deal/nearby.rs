//! A deal's surface, and those of deals that differ from it in one input.

use ndarray::Array2;

use super::resample::interpolate;
use crate::deal::{Deal, DealSpec};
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

/// One input, moved.
#[derive(Clone, Copy)]
pub(super) enum Move {
    /// The firm's volatility, or the share's, by this much.
    Volatility(f64),
    /// A flat rate, or a whole curve, by this much.
    Rates(f64),
}

/// The surface after a move, or `None` if that takes the input out of its range. A firm keeps the value
/// and volatility that it has `today`, even if they were implied from its shares.
pub(super) fn moved(
    deal: &Deal,
    today: &Valuation,
    by: Move,
    settings: &Settings,
) -> Result<Option<Surface>> {
    let mut spec: DealSpec = deal.spec().clone();
    if let Some(firm) = &mut spec.firm {
        (firm.value, firm.volatility) = (today.firm_value, today.firm_volatility);
        (firm.share_price, firm.share_volatility) = (None, None);
    }
    let (size, inputs): (f64, Vec<&mut Option<f64>>) = match by {
        Move::Volatility(size) => {
            let firm = spec.firm.iter_mut().map(|firm| &mut firm.volatility);
            (size, firm.chain(spec.share.iter_mut().map(|share| &mut share.volatility)).collect())
        }
        Move::Rates(size) => {
            let all = spec.rates.iter_mut().flat_map(|rates| {
                rates.curve.iter_mut().map(|point| &mut point.rate).chain([&mut rates.rate])
            });
            (size, all.collect())
        }
    };
    inputs.into_iter().flatten().for_each(|input| *input += size);
    Deal::try_from(spec).ok().map(|deal| deal.surface(settings)).transpose()
}
