//! Slopes, from solving a deal again on the same grid with one input moved.

use rayon::prelude::*;

use crate::deal::Deal;
use crate::deal::input::Input;
use crate::error::Result;

/// A deal with an input moved by small amounts, each with its weight in the slope.
pub(super) struct Bump(Vec<(Deal, f64)>);

impl Bump {
    /// Central differences; or at the input's limit, one-sided ones of the same order.
    pub fn new(deal: &Deal, input: Input) -> Result<Self> {
        let reading = input.read(deal)?;
        let value = reading.value.unwrap_or(0.0);
        let room = [value - reading.range.start(), reading.range.end() - value];
        let step = step(input, value).min(0.4 * room[0].max(room[1]));
        let one_sided = |step: f64| vec![(0.0, -1.5 / step), (step, 2.0 / step), (2.0 * step, -0.5 / step)];
        let moves = match room.map(|room| room > step) {
            [true, true] => vec![(-step, -0.5 / step), (step, 0.5 / step)],
            [false, _] => one_sided(step),
            [_, false] => one_sided(-step),
        };
        let moved = moves.into_iter().map(|(by, weight)| Ok((input.shift(deal, by)?, weight)));
        moved.collect::<Result<_>>().map(Self)
    }

    /// The slopes of the figures that `solve` gives, per unit of the input.
    pub fn slopes<const N: usize>(
        &self,
        solve: impl Fn(&Deal) -> Result<[f64; N]> + Sync,
    ) -> Result<[f64; N]> {
        let terms = self.0.par_iter().map(|(deal, weight)| Ok(solve(deal)?.map(|each| weight * each)));
        let terms: Vec<[f64; N]> = terms.collect::<Result<_>>()?;
        Ok(std::array::from_fn(|index| terms.iter().map(|term| term[index]).sum()))
    }
}

/// A long step evens out the jolts of a kink changing cells, and a short one follows a price that bends
/// sharply, as it does in rates and credit when a put is nearly worth using.
fn step(input: Input, value: f64) -> f64 {
    match input {
        Input::Volatility => 0.015 * value,
        Input::RateVolatility => (0.04 * value).max(1e-4),
        Input::Correlation => 0.04,
        _ => 2e-4,
    }
}
