//! How the price converges as the grid is refined.

use serde::{Deserialize, Serialize};

use crate::deal::Deal;
use crate::error::{Error, Result};
use crate::pricing::claims::Method;
use crate::pricing::grid::{Grid, Refinable, Resolution};
use crate::pricing::read::read;
use crate::pricing::solve::{Priced, Settings};
use crate::refine::{extrapolation_weight, fineness};

/// The levels of a study: the last is sixteen times as fine as the first.
const LEVELS: std::ops::RangeInclusive<usize> = 1..=9;

/// The node-steps beyond which a study ends, once it has the five levels that its order needs.
const MOST_WORK: f64 = 2e8;

/// Prices on ever finer grids, without extrapolation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Convergence {
    /// From the coarsest to the finest.
    pub levels: Vec<Level>,
    /// The dirty price extrapolated from the finest level and the one half as fine, in points.
    pub limit: f64,
    /// The observed order, from three levels that each halve every spacing; `None` if they all agree.
    pub order: Option<f64>,
}

/// One grid of a [`Convergence`] study.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Level {
    /// Its size.
    pub grid: Grid,
    /// Its spacing on every axis, relative to the coarsest level's.
    pub spacing: f64,
    /// The dirty price on it, in points.
    pub dirty_price: f64,
}

impl Deal {
    /// Prices on ever finer grids, with the scheme in `settings`, for about a second's work.
    pub fn convergence(&self, settings: &Settings) -> Result<Convergence> {
        let priced = Priced::new(
            self.resolved(),
            &Settings { watcher: settings.watcher.clone(), ..Settings::new().tolerance(1.0) },
        )?;
        let (layout, method) =
            (&priced.layout, Method { scheme: settings.scheme, ..priced.method.valuing_shares(false) });
        let mut levels = Vec::new();
        let affordable = Refinable::new(layout, method.scheme).within(MOST_WORK);
        for fine in LEVELS.map(fineness) {
            let resolution = Resolution::even(fine, fine);
            if levels.len() >= 5 && affordable.cost(resolution).is_none() {
                break;
            }
            let grid = layout.at(resolution);
            let dirty_price = read(&priced.model, &grid, &method)?.price();
            levels.push(Level {
                grid: grid.size,
                spacing: fineness(*LEVELS.start()) as f64 / fine as f64,
                dirty_price,
            });
        }
        let [.., coarse, _, middle, _, fine] = levels[..] else {
            return Err(Error::no_solution("convergence study", "it needs five grids"));
        };
        let changes = (middle.dirty_price - coarse.dirty_price, fine.dirty_price - middle.dirty_price);
        let order = Some((changes.0 / changes.1).abs().log2())
            .filter(|order| order.is_finite() && changes.0.abs() > 1e-10);
        Ok(Convergence { levels, limit: fine.dirty_price + extrapolation_weight(1, 2) * changes.1, order })
    }
}
