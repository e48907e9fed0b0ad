//! A deal priced to its tolerance, under the issuer's better call policy.

use std::sync::Arc;

use super::Settings;
use super::accuracy::{Refined, refine};
use super::policy::{Policy, Solved};
use super::reading::{Reading, read, within_bounds};
use crate::deal::resolved::Resolved;
use crate::error::{Error, Result};
use crate::pricing::claims::Method;
use crate::pricing::grid::{Discretisation, Grid, Layout};
use crate::pricing::terms::Model;

/// How far a price on the coarsest grid may be out, in points.
const GLANCE_ERROR: f64 = 1.0;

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
        let Some(mut other) = other else { return Self::under(likely, settings, f64::INFINITY) };
        let glances = [likely.glance()?, other.glance()?];
        if glances[1] < glances[0] {
            std::mem::swap(&mut likely, &mut other);
        }
        let best = Candidate::new(likely, settings, f64::INFINITY)?;
        // Refine the other policy only as far as it takes to see that it loses.
        let (mut lead, mut doubt) = (glances[0].max(glances[1]) - best.price, GLANCE_ERROR);
        let bar = best.price - settings.tolerance;
        while lead < doubt && doubt > settings.tolerance && !best.is_on_floor() {
            let tolerance = if settings.grid.is_some() { 0.0 } else { (0.5 * lead).min(0.3 * doubt) };
            let tolerance = tolerance.max(settings.tolerance);
            let rival = Candidate::new(other.clone(), &settings.clone().tolerance(tolerance), bar)?;
            (lead, doubt) = (rival.price - best.price, tolerance);
            if tolerance == settings.tolerance || rival.priced.is_err() || rival.error > tolerance {
                return best.or_cheaper(rival, settings.tolerance).finish(settings.tolerance);
            }
        }
        best.finish(settings.tolerance)
    }

    /// Refinement ends early if the price is seen to lie above the `bar`.
    fn under(mut policy: Policy<'a>, settings: &Settings, bar: f64) -> Result<Self> {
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

/// A policy's best price, whether or not that met its tolerance.
struct Candidate<'a> {
    price: f64,
    error: f64,
    /// Or else the advice with which refinement gave up.
    priced: std::result::Result<Priced<'a>, &'static str>,
}

impl<'a> Candidate<'a> {
    fn new(policy: Policy<'a>, settings: &Settings, bar: f64) -> Result<Self> {
        match Priced::under(policy, settings, bar) {
            Ok(priced) => {
                let error = if let Route::Refined(refined) = &priced.route { refined.error } else { 0.0 };
                Ok(Self { price: priced.price(), error, priced: Ok(priced) })
            }
            Err(Error::ToleranceNotReached { dirty_price, error_estimate, advice, .. }) => {
                Ok(Self { price: dirty_price, error: error_estimate, priced: Err(advice) })
            }
            Err(other) => Err(other),
        }
    }

    /// No policy takes a bond below that.
    fn is_on_floor(&self) -> bool {
        self.priced.as_ref().is_ok_and(|priced| {
            self.price
                <= within_bounds(&priced.model, &Reading { bond: Default::default(), ..priced.reading })
        })
    }

    /// The cheaper of two. The other's error counts only as far as it reaches below that one's price.
    fn or_cheaper(self, other: Self, tolerance: f64) -> Self {
        let (best, rival) = if other.price < self.price { (other, self) } else { (self, other) };
        let reach = rival.error - (rival.price - best.price);
        let priced = match rival.priced {
            Err(advice) if reach > tolerance => Err(advice),
            _ => best.priced,
        };
        Self { price: best.price, error: best.error.max(reach), priced }
    }

    fn finish(self, tolerance: f64) -> Result<Priced<'a>> {
        let Self { price: dirty_price, error: error_estimate, priced } = self;
        let mut priced = priced.map_err(|advice| Error::ToleranceNotReached {
            tolerance,
            dirty_price,
            error_estimate,
            advice,
        })?;
        if let Route::Refined(refined) = &mut priced.route {
            refined.error = error_estimate;
        }
        Ok(priced)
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
