//! A deal priced to its tolerance, under the issuer's better call policy.

use std::sync::Arc;

use super::Settings;
use super::accuracy::{Refined, refine};
use super::policy::{Policy, Solved};
use super::reading::{Reading, read, within_bounds};
use crate::deal::resolved::Resolved;
use crate::error::Result;
use crate::pricing::claims::Method;
use crate::pricing::grid::{Discretisation, Grid, Layout};
use crate::pricing::terms::Model;

/// How the price was reached.
pub(crate) enum Route {
    Fixed(Discretisation),
    Refined(Box<Refined>),
}

/// A priced deal, with all that is needed to solve it again.
pub(crate) struct Priced<'a> {
    /// With the firm's value and volatility as calibrated.
    pub model: Model<'a>,
    pub layout: Arc<Layout>,
    pub method: Method,
    pub tolerance: f64,
    pub route: Route,
    pub reading: Reading,
    /// The solves that were made of that very model.
    solved: Vec<Solved<Reading>>,
}

impl<'a> Priced<'a> {
    pub fn new(deal: &'a Resolved, settings: &Settings) -> Result<Self> {
        Self::of(&Model::new(deal), settings)?.of_one_firm()
    }

    /// Prices a model that may leave out some of its deal's terms. It does not look for a second firm.
    pub fn of(model: &Model<'a>, settings: &Settings) -> Result<Self> {
        settings.check()?;
        let (calling, never_calling) = model.call_policies();
        let never_calling = never_calling.map(|model| Policy::new(model, settings)).transpose()?;
        Self::choosing(Policy::new(calling, settings)?, never_calling, settings)
    }

    /// Refinement ends early if the price is seen to lie above the `bar`.
    pub(super) fn under(mut policy: Policy<'a>, settings: &Settings, bar: f64) -> Result<Self> {
        let (layout, method) = (Arc::clone(&policy.layout), policy.calibration.method.clone());
        let (reading, route) = match settings.grid {
            Some(size) => {
                let grid = layout.fixed(size)?;
                (policy.calibration.read(&grid)?, Route::Fixed(grid))
            }
            None => {
                let gain = policy.settled_gain()?;
                // Delta and gamma need the shares on every grid.
                policy.calibration.method.values_shares &= gain.is_none() || settings.greeks;
                let refined =
                    refine(&layout, settings.tolerance, bar, settings.scheme, &mut |grid| policy.read(grid))?;
                (
                    gain.map_or(refined.reading, |gain| refined.reading.with_senior_gain(gain)),
                    Route::Refined(Box::new(refined)),
                )
            }
        };
        let (solved, model) =
            (policy.solved(), policy.calibration.model.at(reading.spot, reading.volatility));
        Ok(Self { model, layout, method, tolerance: policy.tolerance, route, reading, solved })
    }

    /// Today's figures on one of the layout's grids, from a solve already made if that will do.
    pub fn read(&self, grid: &Discretisation, values_shares: bool) -> Result<Reading> {
        match Solved::find(&self.solved, grid, values_shares) {
            Some(known) => Ok(*known),
            None => read(&self.model, grid, &self.method.valuing_shares(values_shares)),
        }
    }

    /// The dirty price, in points.
    pub fn price(&self) -> f64 {
        within_bounds(&self.model, &self.reading)
    }

    /// The finest grid solved.
    pub fn grid(&self) -> Grid {
        match &self.route {
            Route::Fixed(grid) => grid.size,
            Route::Refined(refined) => refined.grid,
        }
    }
}

/// The clean price on the coarsest grid.
pub(crate) fn rough_price(deal: &Resolved, settings: &Settings) -> Result<f64> {
    let (calling, never_calling) = Model::new(deal).call_policies();
    let (settings, accrued) =
        (Settings { watcher: settings.watcher.clone(), ..Settings::new() }, calling.accrued());
    let glance = |model| Policy::new(model, &settings)?.glance();
    Ok(glance(calling)?.min(never_calling.map_or(Ok(f64::INFINITY), glance)?) - accrued)
}
