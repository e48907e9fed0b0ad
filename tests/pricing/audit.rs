//! Holds a price's error estimate against a much finer solve.

use convertible::{Deal, Grid, Result, Settings, Valuation};

/// A price, and how far it is from the finer solve, in points.
pub struct Audit {
    pub valuation: Valuation,
    pub error: f64,
    /// How far its share price is from the finer solve's, as a share of that; `None` if it has none.
    pub share_error: Option<f64>,
}

impl Audit {
    /// Solves on two fixed grids, up to `fineness` times as fine on every axis as the finest that the
    /// valuation used, and extrapolates. Their axes also reach further. The factor is less, but at least two,
    /// where it would take more than `most_work` node-steps.
    pub fn new(
        deal: &Deal,
        valuation: Valuation,
        fineness: usize,
        most_work: f64,
        settings: &Settings,
    ) -> Result<Self> {
        let Grid { value_nodes, rate_nodes, time_steps, .. } = valuation.grid;
        // The valuation may have had more lines on a coarser grid.
        let rate_nodes = if rate_nodes == 1 { 1 } else { rate_nodes.max(16) };
        // The valuation may have stopped on a grid that is too coarse to check it from.
        let more = 100_usize.div_ceil(value_nodes);
        let (value_nodes, time_steps) = ((value_nodes - 1) * more + 1, time_steps * more);
        // Under a spread the error in time can be of first order.
        let has_spread =
            ["spread", "spread_curve"].iter().any(|key| !serde_json::json!(deal)["credit"][key].is_null());
        let time_steps = time_steps.max(if has_spread && rate_nodes == 1 { 2 * value_nodes } else { 0 });
        let work = (value_nodes * rate_nodes * time_steps) as f64;
        let half = (0.5 * (most_work / work).cbrt()).clamp(1.0, 0.5 * fineness as f64) as usize;
        let price = |times: usize| {
            let lines = if rate_nodes == 1 { 1 } else { rate_nodes * times };
            let grid = Grid::new((value_nodes - 1) * times + 1, lines, time_steps * times);
            deal.price_with(&settings.clone().grid(grid).equity(valuation.share_price.is_some()))
        };
        let (coarse, fine) = (price(half)?, price(2 * half)?);
        let limit = |coarse: f64, fine: f64| fine + (fine - coarse) / 3.0;
        let share_price = coarse.share_price.zip(fine.share_price).map(|(coarse, fine)| limit(coarse, fine));
        Ok(Self {
            error: valuation.dirty_price - limit(coarse.dirty_price, fine.dirty_price),
            share_error: valuation.share_price.zip(share_price).map(|(own, finer)| own / finer - 1.0),
            valuation,
        })
    }

    /// The error over its estimate; at most one where the estimate is honest.
    pub fn ratio(&self) -> f64 {
        self.error.abs() / self.valuation.error_estimate.unwrap_or(0.0)
    }
}
