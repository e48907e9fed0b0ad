//! A deal priced to its tolerance, under the issuer's better call policy.

use std::sync::Arc;

use super::Settings;
use super::accuracy::{Refined, refine};
use super::policy::Policy;
use super::reading::{Reading, read, within_bounds};
use crate::deal::resolved::Resolved;
use crate::error::Result;
use crate::pricing::claims::Method;
use crate::pricing::grid::{Discretisation, Grid, GridId, Layout};
use crate::pricing::terms::Model;

/// How far a price on the coarsest grid may be out, in points.
const GLANCE_ERROR: f64 = 1.0;

/// How the price was reached.
pub(crate) enum Route {
    Fixed(Discretisation),
    Refined(Refined),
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
    solved: Vec<(GridId, Reading)>,
}

impl<'a> Priced<'a> {
    pub fn new(deal: &'a Resolved, settings: &Settings) -> Result<Self> {
        Self::of(&Model::new(deal), settings)
    }

    /// Prices a model that may leave out some of its deal's terms.
    pub fn of(model: &Model<'a>, settings: &Settings) -> Result<Self> {
        settings.check()?;
        let (calling, never_calling) = model.call_policies();
        let never_calling = never_calling.map(|model| Policy::new(model, settings)).transpose()?;
        Self::choosing(Policy::new(calling, settings)?, never_calling, settings)
    }

    /// Prices under the issuer's better policy.
    pub(super) fn choosing(
        mut likely: Policy<'a>,
        other: Option<Policy<'a>>,
        settings: &Settings,
    ) -> Result<Self> {
        let Some(mut other) = other else { return Self::under(likely, settings) };
        let glances = [likely.glance()?, other.glance()?];
        if glances[1] < glances[0] {
            std::mem::swap(&mut likely, &mut other);
        }
        let mut best = Self::under(likely, settings)?;
        // Refine the other policy only as far as it takes to see that it loses.
        let (mut lead, mut doubt) = (glances[0].max(glances[1]) - best.price(), GLANCE_ERROR);
        // No policy takes a bond below its floor.
        let floor = within_bounds(&best.model, &Reading { bond: Default::default(), ..best.reading });
        while lead < doubt && doubt > settings.tolerance && best.price() > floor {
            let tolerance = if settings.grid.is_some() { 0.0 } else { (0.5 * lead).min(0.3 * doubt) };
            let tolerance = tolerance.max(settings.tolerance);
            let mut rival = Self::under(other.clone(), &settings.clone().tolerance(tolerance))?;
            (lead, doubt) = (rival.price() - best.price(), tolerance);
            if tolerance == settings.tolerance {
                if lead < 0.0 {
                    std::mem::swap(&mut best, &mut rival);
                }
                if let (Route::Refined(best), Route::Refined(rival)) = (&mut best.route, &rival.route) {
                    best.error = best.error.max(rival.error - lead.abs());
                }
            }
        }
        Ok(best)
    }

    fn under(mut policy: Policy<'a>, settings: &Settings) -> Result<Self> {
        let layout = Arc::clone(&policy.layout);
        let (reading, route) = match settings.grid {
            Some(size) => {
                let grid = layout.fixed(size)?;
                (policy.calibration.read(&grid)?, Route::Fixed(grid))
            }
            None => {
                let refined =
                    refine(&layout, settings.tolerance, settings.scheme, &mut |grid| policy.read(grid))?;
                (refined.reading, Route::Refined(refined))
            }
        };
        let (solved, model) =
            (policy.solved(), policy.calibration.model.at(reading.spot, reading.volatility));
        let (method, tolerance) = (policy.calibration.method, policy.tolerance);
        Ok(Self { model, layout, method, tolerance, route, reading, solved })
    }

    /// Today's figures on one of the layout's grids, from a solve already made if that will do.
    pub fn read(&self, grid: &Discretisation, values_shares: bool) -> Result<Reading> {
        let has_shares = self.method.values_shares || self.model.market.senior().is_none();
        match self.solved.iter().find(|known| known.0 == grid.id()).filter(|_| has_shares || !values_shares) {
            Some(known) => Ok(known.1),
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
