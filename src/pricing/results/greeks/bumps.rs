//! Slopes, from solving a deal again on the same grid with one input moved.

use rayon::prelude::*;

use crate::deal::Deal;
use crate::deal::input::Input;
use crate::error::Result;
use crate::pricing::terms::Model;

/// A step this small a share of the usual one gives the solve's own tangent.
const TANGENT: f64 = 0.05;

/// How the figures on one grid follow an input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::pricing::results) enum Response {
    Smooth,
    /// With slight jolts, where a boundary changes cells.
    Jolted,
    /// With larger ones, as under a credit spread or with a notice.
    Uneven,
}

impl Response {
    pub fn of(model: &Model<'_>) -> Self {
        if model.market.has_cash_part() || model.terms.hints.notice > 0.0 {
            return Self::Uneven;
        }
        // A senior bond that sets a quote jumps wherever a right is used.
        if model.market.is_quoted() { Self::Jolted } else { Self::Smooth }
    }

    /// A long step evens out the jolts of a kink changing cells, and a short one follows a price that bends
    /// sharply, as it does in rates and credit when a put is nearly worth using.
    pub fn step(self, input: Input, value: f64) -> f64 {
        match input {
            Input::Volatility => 0.015 * value,
            Input::RateVolatility => (0.04 * value).max(1e-4),
            Input::Correlation => 0.04,
            Input::Dividends => 0.04,
            Input::FxRate => 0.002 * value,
            _ if self == Self::Jolted => 2e-4,
            _ => 1e-3,
        }
    }
}

/// What a solve gives.
pub(in crate::pricing::results) struct Figures<const N: usize> {
    pub values: [f64; N],
    /// Whether a right is used today. The figures bend, or even jump, where that changes.
    pub is_exercised: bool,
}

/// A deal with an input moved by small amounts, each with its weight in the slope.
type Stencil = Vec<(Deal, f64)>;

pub(in crate::pricing::results) struct Bump {
    /// The best first.
    stencils: Vec<Stencil>,
}

impl Bump {
    /// The moves of an `input`.
    pub fn new(deal: &Deal, input: Input, response: Response) -> Result<Self> {
        let quantities = input.read(deal)?;
        let value = quantities.value.unwrap_or(0.0);
        let room = [value - quantities.range.start(), quantities.range.end() - value];
        Self::along(response.step(input, value), room, response, |by| input.shift(deal, by))
    }

    /// The deals that a `shift` by a `step` or so gives. It takes one tiny step if the `response` is smooth. Otherwise it
    /// takes central differences, or one-sided ones of the same order, as far as the `room` below and above allows.
    pub fn along(
        step: f64,
        room: [f64; 2],
        response: Response,
        shift: impl Fn(f64) -> Result<Deal>,
    ) -> Result<Self> {
        let step = step.min(0.4 * room[0].max(room[1]));
        let inwards = if room[1] > room[0] { step } else { -step };
        let one_sided = |step: f64| vec![(step, 2.0 / step), (2.0 * step, -0.5 / step)];
        let (tiny, least) = (TANGENT * inwards, room[0].min(room[1]));
        let (stencils, wanted) = if response == Response::Smooth {
            ([Some(vec![(tiny, 1.0 / tiny)]), Some(vec![(-tiny, -1.0 / tiny)]), None], 1)
        } else {
            let central = (least > step).then(|| vec![(-step, -0.5 / step), (step, 0.5 / step)]);
            let outwards = (least > 2.0 * step).then(|| one_sided(-inwards));
            ([central, Some(one_sided(inwards)), outwards], 3)
        };
        // Other keys may rule out a move that the room allows, as the rest of a curve does.
        let mut failure = None;
        let moved = |moves: Vec<(f64, f64)>| {
            let stencil =
                moves.into_iter().map(|(by, weight)| Ok((shift(by)?, weight))).collect::<Result<Stencil>>();
            stencil.map_err(|error| failure = Some(error)).ok()
        };
        let stencils: Vec<_> = stencils.into_iter().flatten().filter_map(moved).take(wanted).collect();
        failure.filter(|_| stencils.is_empty()).map_or(Ok(Self { stencils }), Err)
    }

    /// The slopes of the figures that `solve` gives, per unit of the input. Unmoved, they are `base`. They are from the
    /// best stencil that keeps to its side of today's boundaries, or else from the best.
    pub fn slopes<const N: usize>(
        &self,
        base: &Figures<N>,
        solve: impl Fn(&Deal) -> Result<Figures<N>> + Sync,
    ) -> Result<[f64; N]> {
        let mut best = None;
        for stencil in &self.stencils {
            let terms = stencil.par_iter().map(|(deal, weight)| Ok((solve(deal)?, weight)));
            let terms: Vec<_> = terms.collect::<Result<_>>()?;
            let slopes = std::array::from_fn(|k| {
                terms.iter().map(|(figures, weight)| *weight * (figures.values[k] - base.values[k])).sum()
            });
            if terms.iter().all(|(figures, _)| figures.is_exercised == base.is_exercised) {
                return Ok(slopes);
            }
            best.get_or_insert(slopes);
        }
        Ok(best.expect("there is always a stencil"))
    }
}
