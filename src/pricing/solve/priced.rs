//! A deal priced to its tolerance, under the issuer's better call policy.

use super::Settings;
use super::accuracy::{Refined, refine};
use super::calibration::Calibration;
use super::reading::Reading;
use crate::deal::resolved::Resolved;
use crate::error::Result;
use crate::pricing::claims::Method;
use crate::pricing::grid::{Discretisation, Grid, Layout};
use crate::pricing::terms::{Model, Point};

/// A fixed grid has no tolerance; its axes reach as far as this one would need.
const FIXED_GRID_TOLERANCE: f64 = 1e-3;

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
    pub layout: Layout,
    pub method: Method,
    pub tolerance: f64,
    pub route: Route,
    pub reading: Reading,
}

impl<'a> Priced<'a> {
    pub fn new(deal: &'a Resolved, settings: &Settings) -> Result<Self> {
        Self::of(&Model::new(deal), settings)
    }

    /// Prices a model that may leave out some of its deal's terms.
    pub fn of(model: &Model<'a>, settings: &Settings) -> Result<Self> {
        settings.check()?;
        let (calling, never_calling) = model.call_policies();
        let Some(never_calling) = never_calling else { return Self::under(calling, settings) };
        let mut policies =
            [(glance(&calling, settings)?, calling), (glance(&never_calling, settings)?, never_calling)];
        policies.sort_by(|a, b| a.0.total_cmp(&b.0));
        let [(_, likely), (glanced, other)] = policies;
        let mut best = Self::under(likely, settings)?;
        // Refine the other policy only as far as it takes to see that it loses.
        let (mut lead, mut doubt) = (glanced - best.price(), GLANCE_ERROR);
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

    /// Prices under one call policy.
    fn under(model: Model<'a>, settings: &Settings) -> Result<Self> {
        let tolerance = if settings.grid.is_some() { FIXED_GRID_TOLERANCE } else { settings.tolerance };
        let mut calibration = Calibration::new(model, settings)?;
        let layout = Layout::new(&calibration.model, tolerance);
        let (reading, route) = match settings.grid {
            Some(size) => {
                let grid = layout.fixed(size)?;
                (calibration.read(&grid)?, Route::Fixed(grid))
            }
            None => {
                let refined =
                    refine(&layout, tolerance, settings.scheme, &mut |grid| calibration.read(grid))?;
                (refined.reading, Route::Refined(refined))
            }
        };
        let model = calibration.model.at(reading.spot, reading.volatility);
        Ok(Self { model, layout, method: calibration.method, tolerance, route, reading })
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

/// The dirty price on the coarsest grid.
fn glance(model: &Model<'_>, settings: &Settings) -> Result<f64> {
    let settings = Settings { watcher: settings.watcher.clone(), ..Settings::new() };
    let mut calibration = Calibration::new(model.clone(), &settings)?;
    let reading = calibration.read(&Layout::new(&calibration.model, settings.tolerance).at([2; 3]))?;
    Ok(within_bounds(&calibration.model, &reading))
}

/// The clean price on the coarsest grid.
pub(crate) fn rough_price(deal: &Resolved, settings: &Settings) -> Result<f64> {
    let (calling, never_calling) = Model::new(deal).call_policies();
    let waiting = never_calling.map_or(Ok(f64::INFINITY), |model| glance(&model, settings))?;
    Ok(glance(&calling, settings)?.min(waiting) - calling.accrued())
}

/// Extrapolation can carry a price a hair past today's floor or cap.
pub(crate) fn within_bounds(model: &Model<'_>, reading: &Reading) -> f64 {
    let point = Point { x: reading.spot, y: model.market.rates.start(), line: 0, parity: reading.parity };
    model.offers_today().settle(point, reading.bond.along.value, 0.0).value * (1.0 + reading.to_settlement)
}
