//! Takes each greek through error control, as a quantity with an aim of its own.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::Greek;
use super::on_grid::{OnGrids, Sensitivities, is_theta};
use crate::deal::Deal;
use crate::error::Result;
use crate::pricing::grid::{HISTORIES, PLANES, STRIDES};
use crate::pricing::solve::{Priced, Route};
use crate::refine::{Target, refine};

/// At this tolerance of the price, a greek's estimate may be this share of it, or else its
/// [small amount](Sensitivities::small_amount).
const AIM: (f64, f64) = (0.01, 0.01);

/// The share of its aim that is added to each estimate, for the size of a bump and the ends of the axes.
pub(in crate::pricing::results) const TRUNCATION: f64 = 0.1;

/// A greek is unsettled if its estimate ends above so many times its aim.
pub(in crate::pricing::results) const UNSETTLED: f64 = 10.0;

/// A greek's solves may take so many node-steps, or else so many times those of the price's dearest.
pub(in crate::pricing::results) const MOST_WORK: (f64, f64) = (1e7, 8.0);

/// The finest resolution along x at which a greek is sampled beside the spot too. It jumps at a free boundary, and one
/// that lies there would pass for noise.
const FURTHER_UP_TO: usize = 6;

/// What path states add to a greek is at most so many of its small amounts, for each point that they add to the price.
/// For vega that is a fifth of it.
pub(in crate::pricing::results) const FOLLOWING: f64 = 100.0;

/// The estimate that a slope of some `value` aims for, at a `tolerance` of the price. A finer tolerance tightens it only
/// as its root, since a slope converges more slowly than the price.
pub(in crate::pricing::results) fn aim(tolerance: f64, value: f64, small: f64) -> f64 {
    let ratio = tolerance / AIM.0;
    ratio.max(ratio.sqrt()) * (AIM.1 * value.abs()).max(small)
}

/// One greek.
#[derive(Clone, Copy)]
pub(in crate::pricing::results) struct Found {
    pub value: f64,
    /// `None` on a fixed grid.
    pub error: Option<f64>,
    pub is_settled: bool,
}

impl Priced<'_> {
    /// Each `wanted` greek that the deal has.
    pub(in crate::pricing::results) fn greeks(
        &self,
        deal: &Deal,
        mut wanted: Vec<Greek>,
    ) -> Result<BTreeMap<Greek, Found>> {
        let sensitivities = Sensitivities::new(self, deal, &mut wanted)?;
        // Greeks that need the same solves share them, and the groups share the threads.
        wanted.sort_by_key(|&greek| sensitivities.group(greek));
        let groups: Vec<&[Greek]> =
            wanted.chunk_by(|&a, &b| sensitivities.group(a) == sensitivities.group(b)).collect();
        let settle = |group: &[Greek]| {
            let mut grids = OnGrids::new(&sensitivities);
            group.iter().map(|&greek| Ok((greek, self.settle(greek, &sensitivities, &mut grids)?))).collect()
        };
        let found: Vec<Vec<_>> = groups.into_par_iter().map(settle).collect::<Result<_>>()?;
        Ok(found.into_iter().flatten().collect())
    }

    fn settle(
        &self,
        greek: Greek,
        sensitivities: &Sensitivities<'_>,
        grids: &mut OnGrids<'_>,
    ) -> Result<Found> {
        let added = match &self.route {
            Route::Refined(price) => price.added,
            Route::Fixed(grid) => {
                return Ok(Found {
                    value: grids.sample(greek, grid)?.0.values[0],
                    error: None,
                    is_settled: true,
                });
            }
        };
        let small = sensitivities.small_amount(greek);
        let aim = |value: f64| aim(self.tolerance, value, small);
        let target = Target { allowed: &aim, truncation: &|value| TRUNCATION * aim(value) };
        let family = self.refinable().within(MOST_WORK.0.max(MOST_WORK.1 * self.work()));
        // A greek that is read off the grid shares the price's solves, and bends with the path states far more.
        let bounded: &[usize] =
            if sensitivities.is_read(greek) { &[] } else { &[HISTORIES, PLANES, STRIDES] };
        let family = family.bounding(bounded);
        // One more close can change all that the path states add.
        let following = if is_theta(greek) { 2.0 } else { FOLLOWING * small };
        let outcome = refine(&family, target, &mut |resolution| {
            let (mut sample, is_beside_boundary) = grids.sample(greek, &self.layout.at(resolution))?;
            // Such a grid may have the spot on the wrong side of the boundary, so it never meets the aim.
            sample.hidden[0] = if is_beside_boundary { aim(sample.values[0]) } else { 0.0 };
            for &axis in bounded.iter().filter(|&&axis| resolution.is_lowest(axis)) {
                sample.hidden[axis] = following * added[axis];
            }
            sample.further.retain(|_| resolution.x <= FURTHER_UP_TO);
            Ok(sample)
        })?;
        let is_settled = outcome.error <= UNSETTLED * aim(outcome.value);
        Ok(Found { value: outcome.value, error: Some(outcome.error), is_settled })
    }
}
