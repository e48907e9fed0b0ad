//! Sensitivities of a firm that is quoted by its shares, with the quotes fixed.
//!
//! When an input moves, the firm's value and volatility move with it so as to keep both quotes. How far
//! follows from the quotes' own slopes, so nothing is calibrated again.

use crate::error::Result;
use crate::pde::field::Jet;
use crate::pricing::claims::{Method, solve};
use crate::pricing::grid::Discretisation;
use crate::pricing::market::Market;
use crate::pricing::read::Quantities;
use crate::pricing::terms::Model;

/// Whether the level, and the volatility, that a deal gives are those of the shares.
#[derive(Clone, Copy)]
pub(in crate::pricing::results) struct Quotes {
    level: bool,
    volatility: bool,
}

/// The slopes of the quoted level and volatility that one solve shows.
#[derive(Clone, Copy, Default)]
pub(in crate::pricing::results) struct Drifts {
    pub value: [f64; 2],
    pub rate: [f64; 2],
}

/// The slopes in one input, at a fixed firm, of the price at the spot and beside it, and of the quoted level and volatility.
#[derive(Clone, Copy, Default)]
pub(in crate::pricing::results) struct Slopes {
    pub prices: [f64; 3],
    pub quotes: [f64; 2],
}

impl From<[f64; 5]> for Slopes {
    fn from([price, below, above, level, volatility]: [f64; 5]) -> Self {
        Self { prices: [price, below, above], quotes: [level, volatility] }
    }
}

impl Slopes {
    /// The prices' slopes once the firm's value and volatility have moved to restore the quotes. They are zero
    /// where those cannot.
    pub fn at_fixed_quotes(self, value: Self, volatility: Self) -> [f64; 3] {
        std::array::from_fn(|point| {
            let moves =
                value.prices[point] * cross(self, volatility) + volatility.prices[point] * cross(value, self);
            Some(self.prices[point] - moves / cross(value, volatility))
                .filter(|slope| slope.is_finite())
                .unwrap_or(0.0)
        })
    }

    /// For a move in part of the firm's volatility: its part of the price's slope in the quoted one. The firm's value
    /// restores the quoted level, and the move is as large as a whole one that raises the quoted volatility by one.
    pub fn as_part_of_quoted_vega(self, value: Self, volatility: Self) -> f64 {
        let at_level = self.prices[0] * value.quotes[0] - self.quotes[0] * value.prices[0];
        Some(at_level / cross(value, volatility)).filter(|slope| slope.is_finite()).unwrap_or(0.0)
    }
}

/// The determinant of two inputs' slopes in the two quotes.
fn cross(a: Slopes, b: Slopes) -> f64 {
    a.quotes[0] * b.quotes[1] - a.quotes[1] * b.quotes[0]
}

impl Quotes {
    /// `None` unless the deal is a firm with at least one figure quoted by its shares.
    pub fn of(market: &Market<'_>) -> Option<Self> {
        let [level, volatility] = market.quoted();
        (level || volatility).then_some(Self { level, volatility })
    }

    /// The level, in points, and the volatility that a solve gives.
    pub fn at(self, quantities: &Quantities, market: &Market<'_>) -> [f64; 2] {
        [
            if self.level { quantities.equity.along.value } else { quantities.spot },
            if self.volatility { quantities.share_volatility(market) } else { quantities.volatility },
        ]
    }

    pub fn drifts(self, model: &Model<'_>, grid: &Discretisation, method: &Method) -> Result<Drifts> {
        let (market, mesh, line) = (&model.market, &grid.mesh, grid.today);
        let first = line.saturating_sub(1).min(mesh.lines.saturating_sub(3));
        let lines = first..mesh.lines.min(first + 3);
        solve(model, grid, method, |march| {
            let state = march.finish()?.states()?.at(market.spot, line);
            let shares: Vec<_> =
                lines.map(|line| (mesh.y[line], state.read(market.spot, line).equity.along)).collect();
            let across = |figure: fn(&Jet) -> f64| {
                Jet::through(shares.iter().map(|(y, jet)| (*y, figure(jet))), mesh.y[line])
            };
            let bends = (across(|jet| jet.slope).slope, across(|jet| jet.value).curvature);
            let today = state.read(market.spot, line);
            let (value, rate) = (
                self.along(&today, market, bends, (1.0, 0.0)),
                self.along(&today, market, bends, (0.0, 1.0)),
            );
            Ok(Drifts { value, rate })
        })
    }

    /// The quotes' slopes in a direction of x and the rate. `mixed` and `bend` are the shares' second
    /// derivatives in x and the rate, and in the rate alone.
    fn along(
        self,
        today: &Quantities,
        market: &Market<'_>,
        (mixed, bend): (f64, f64),
        direction: (f64, f64),
    ) -> [f64; 2] {
        const STEP: f64 = 1e-6;
        let (dx, dy, shares) = (STEP * direction.0, STEP * direction.1, today.equity);
        let (mut moved, mut there) = (*today, market.clone());
        moved.spot += dx;
        moved.equity.along.value += dx * shares.along.slope + dy * shares.rate;
        moved.equity.along.slope += dx * shares.along.curvature + dy * mixed;
        moved.equity.rate += dx * mixed + dy * bend;
        there.rates.law.rate += dy;
        let (from, to) = (self.at(today, market), self.at(&moved, &there));
        [0, 1].map(|k| (to[k] - from[k]) / STEP)
    }
}
