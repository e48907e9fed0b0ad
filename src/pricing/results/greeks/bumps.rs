//! Slopes, from solving a deal again on the same grid with one input moved.

use rayon::prelude::*;

use crate::deal::Deal;
use crate::deal::input::Input;
use crate::error::Result;

/// A step this small a share of the usual one gives the solve's own tangent.
const TANGENT: f64 = 0.05;

/// How the figures on one grid follow an input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Response {
    Smooth,
    /// With slight jolts, where a boundary changes cells.
    Jolted,
    /// With larger ones, as under a credit spread or with a notice.
    Uneven,
}

/// A deal with an input moved by small amounts, each with its weight in the slope.
pub(super) struct Bump {
    moved: Vec<(Deal, f64)>,
}

impl Bump {
    /// One tiny step if the `response` is smooth. Otherwise central differences; or at the
    /// input's limit, one-sided ones of the same order.
    pub fn new(deal: &Deal, input: Input, response: Response) -> Result<Self> {
        let reading = input.read(deal)?;
        let value = reading.value.unwrap_or(0.0);
        let room = [value - reading.range.start(), reading.range.end() - value];
        let step = step(input, value, response).min(0.4 * room[0].max(room[1]));
        let inwards = if room[1] > room[0] { step } else { -step };
        let moves = if response == Response::Smooth {
            let tiny = TANGENT * inwards;
            vec![(tiny, 1.0 / tiny)]
        } else if room[0].min(room[1]) > step {
            vec![(-step, -0.5 / step), (step, 0.5 / step)]
        } else {
            vec![(inwards, 2.0 / inwards), (2.0 * inwards, -0.5 / inwards)]
        };
        let moved = moves.into_iter().map(|(by, weight)| Ok((input.shift(deal, by)?, weight)));
        Ok(Self { moved: moved.collect::<Result<_>>()? })
    }

    /// The slopes of the figures that `solve` gives, per unit of the input. Unmoved, they are `base`.
    pub fn slopes<const N: usize>(
        &self,
        base: [f64; N],
        solve: impl Fn(&Deal) -> Result<[f64; N]> + Sync,
    ) -> Result<[f64; N]> {
        let terms = self.moved.par_iter().map(|(deal, weight)| Ok((solve(deal)?, weight)));
        let terms: Vec<_> = terms.collect::<Result<_>>()?;
        Ok(std::array::from_fn(|k| {
            terms.iter().map(|(figures, weight)| *weight * (figures[k] - base[k])).sum()
        }))
    }
}

/// A long step evens out the jolts of a kink changing cells, and a short one follows a price that bends
/// sharply, as it does in rates and credit when a put is nearly worth using.
fn step(input: Input, value: f64, response: Response) -> f64 {
    match input {
        Input::Volatility => 0.015 * value,
        Input::RateVolatility => (0.04 * value).max(1e-4),
        Input::Correlation => 0.04,
        _ if response == Response::Jolted => 2e-4,
        _ => 1e-3,
    }
}
