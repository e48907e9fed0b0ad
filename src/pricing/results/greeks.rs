//! Sensitivities: read off the grid where they can be, and otherwise by bumping on fixed grids.

use rayon::prelude::*;

use super::{Greeks, Valuation};
use crate::error::Result;
use crate::pde::refine::extrapolation_weight;
use crate::pricing::grid::{Discretisation, Grid, Layout};
use crate::pricing::market::{Credit, Hazard};
use crate::pricing::solve::{Priced, Reading, Route, read, refine, resolution, within_bounds};
use crate::pricing::terms::Model;

const DAYS_A_YEAR: f64 = 365.0;

/// An input that is moved to find a slope.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Bump {
    Volatility,
    AllRates,
    RateVolatility,
    Correlation,
    Credit,
}

impl Bump {
    fn applies(self, model: &Model<'_>) -> bool {
        match self {
            Self::Volatility | Self::AllRates => true,
            Self::RateVolatility | Self::Correlation => model.market.rates.is_stochastic(),
            Self::Credit => model.market.firm.is_none(),
        }
    }

    /// Moves the input by so many `steps`, and gives the size of one. A step is large enough to drown the
    /// jolts of a kink changing cells, and so too large to ignore the price's curvature over it.
    fn apply(self, model: &mut Model<'_>, steps: f64) -> f64 {
        let law = &mut model.market.rates.law;
        let (size, input) = match (self, &mut model.market.credit) {
            (Self::Volatility, _) => (0.015 * model.market.volatility, &mut model.market.volatility),
            (Self::AllRates, _) => (5e-4, &mut model.market.rates.parallel_shift),
            (Self::RateVolatility, _) => ((0.03 * law.volatility).max(1e-4), &mut law.volatility),
            (Self::Correlation, _) => (-0.04_f64.copysign(law.correlation), &mut law.correlation),
            (
                Self::Credit,
                Credit::Hazard(Hazard { level: input, .. }) | Credit::Spread { spread: input, .. },
            ) => (5e-4, input),
            (Self::Credit, Credit::Structural) => return 0.0,
        };
        *input += steps * size;
        size
    }
}

/// The two grids that every bump is solved on, one half as fine as the other, and the weight with which
/// to extrapolate from them.
fn grids(priced: &Priced<'_>) -> Result<([Discretisation; 2], f64)> {
    let layout = &priced.layout;
    match &priced.route {
        Route::Fixed(grid) => {
            let Grid { value_nodes, rate_nodes, time_steps } = grid.size;
            let half = Grid::new((value_nodes / 2).max(10), (rate_nodes / 2).max(4), time_steps / 2);
            Ok(([grid.clone(), layout.fixed(half)?], 0.0))
        }
        Route::Refined(refined) => {
            // Slopes feel where a kink lies in its cell more than the price does. So they get half as many again
            // nodes along x, and extrapolate over a whole doubling, which magnifies that noise least.
            let [x, rate, time] = resolution(refined.unit, refined.top);
            let x = (3 * x).div_ceil(4);
            // With senior debt the forced-conversion edge moves with the rate, so that axis needs more too.
            let rate = if priced.model.market.senior().is_some() { 2 * (rate * 3).div_ceil(4) } else { rate };
            Ok((
                [layout.at([2 * x, rate, time]), layout.at([x, rate / 2, time / 2])],
                extrapolation_weight(1, 2),
            ))
        }
    }
}

/// The deal solved with one input moved, or none.
struct Repriced {
    step: f64,
    reading: Reading,
    /// On the coarse grid alone: the price one step away, and two.
    coarse: [f64; 2],
}

/// Adds the greeks and the bond floor to a valuation.
pub(super) fn add(priced: &Priced<'_>, valuation: &mut Valuation) -> Result<()> {
    let (model, ([fine, coarse], weight)) = (&priced.model, grids(priced)?);
    let all = [Bump::Volatility, Bump::AllRates, Bump::RateVolatility, Bump::Correlation, Bump::Credit];
    let bumps: Vec<Option<Bump>> =
        [None].into_iter().chain(all.into_iter().filter(|bump| bump.applies(model)).map(Some)).collect();
    let reprice = |bump: &Option<Bump>| {
        let solve = |steps: f64, grid: &Discretisation| {
            let mut model = model.clone();
            let step = bump.map_or(0.0, |bump| bump.apply(&mut model, steps));
            read(&model, grid, &priced.method.valuing_shares(bump.is_none())).map(|reading| (step, reading))
        };
        let ((step, fine), (_, near)) = (solve(1.0, &fine)?, solve(1.0, &coarse)?);
        let far = if bump.is_some() { solve(2.0, &coarse)?.1 } else { near };
        Ok(Repriced { step, reading: fine.extrapolated(weight, &near), coarse: [near.price(), far.price()] })
    };
    let (floor, bumped) =
        rayon::join(|| bond_floor(priced), || bumps.par_iter().map(reprice).collect::<Result<Vec<_>>>());
    let bumped = bumped?;
    let slope = |bump: Bump| {
        let (base, moved) = (&bumped[0], &bumped[bumps.iter().position(|&each| each == Some(bump))?]);
        let bend = moved.coarse[1] - 2.0 * moved.coarse[0] + base.coarse[0];
        Some(0.01 * (moved.reading.price() - base.reading.price() - 0.5 * bend) / moved.step)
    };

    let reading = &match &priced.route {
        // One-sided curvature is of first order, and does not extrapolate: it takes a much finer axis.
        Route::Refined(refined) if bumped[0].reading.beside_kink => {
            let [x, rate, time] = resolution(refined.unit, refined.top);
            let grid = priced.layout.at([x.max(32), rate, time.max(6)]);
            read(model, &grid, &priced.method.valuing_shares(true))?
        }
        _ => bumped[0].reading,
    };
    let (bond, parallel) = (reading.bond.along, slope(Bump::AllRates).unwrap_or(0.0));
    let (delta, gamma) = hedge(model, reading);
    valuation.bond_floor = Some(floor?);
    if !priced.method.values_shares {
        valuation.add_shares(&model.market, reading);
    }
    valuation.greeks = Some(Greeks {
        delta,
        gamma,
        vega: slope(Bump::Volatility).unwrap_or(0.0),
        rho: if model.market.rates.is_stochastic() { 0.01 * reading.bond.rate } else { parallel },
        theta: reading.theta / DAYS_A_YEAR,
        effective_duration: if valuation.dirty_price > 0.0 {
            -100.0 * parallel / valuation.dirty_price
        } else {
            0.0
        },
        firm_value: model.market.firm.map(|_| 0.01 * model.market.spot * bond.slope),
        rate_volatility: slope(Bump::RateVolatility),
        correlation: slope(Bump::Correlation),
        credit: slope(Bump::Credit),
    });
    Ok(())
}

/// Delta and gamma. In the firm model the bond and the share both move with the firm's value.
pub(super) fn hedge(model: &Model<'_>, reading: &Reading) -> (f64, f64) {
    let (bond, equity) = (reading.bond.along, reading.equity.along);
    let Some(firm) = model.market.firm else { return (bond.slope, bond.curvature / model.market.unit) };
    // Shares that do not move with the firm hedge nothing.
    if equity.slope.abs() < 1e-9 {
        return (0.0, 0.0);
    }
    let per_bond = model.face() / 100.0;
    let per_share = model.market.unit / firm.stated.shares;
    let bend = (bond.curvature * equity.slope - bond.slope * equity.curvature) / equity.slope.powi(3);
    (per_bond / per_share * bond.slope / equity.slope, per_bond / (per_share * per_share) * bend)
}

fn bond_floor(priced: &Priced<'_>) -> Result<f64> {
    let (model, method) = (priced.model.straight(), priced.method.valuing_shares(false));
    let mut measure = |grid: &Discretisation| read(&model, grid, &method);
    let layout = Layout::new(&model, priced.tolerance);
    let reading = match &priced.route {
        Route::Fixed(grid) => measure(&layout.fixed(grid.size)?)?,
        Route::Refined(_) => refine(&layout, priced.tolerance, method.scheme, &mut measure)?.reading,
    };
    Ok(within_bounds(&model, &reading))
}
