//! A deal priced to its tolerance, under the issuer's better call policy.

use super::Settings;
use super::accuracy::{Refined, refine};
use super::calibration::Calibration;
use super::reading::{Reading, read};
use crate::deal::resolved::Resolved;
use crate::error::Result;
use crate::pricing::claims::Method;
use crate::pricing::grid::{Discretisation, Grid, Layout};
use crate::pricing::terms::{Model, Point};

/// A fixed grid has no tolerance; its axes reach as far as this one would need.
const FIXED_GRID_TOLERANCE: f64 = 1e-3;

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
        crate::deal::unpriced::check(deal)?;
        settings.check()?;
        let (calling, never_calling) = Model::new(deal).call_policies();
        let calling = Self::under(calling, settings)?;
        let Some(never_calling) = never_calling else { return Ok(calling) };
        // Most often a glance shows that never calling is far dearer.
        if read(&never_calling, &calling.layout.at([2; 3]), &calling.method)?.price() > calling.price() + 1.0
        {
            return Ok(calling);
        }
        let waiting = Self::under(never_calling, settings)?;
        let (mut best, other) =
            if waiting.price() < calling.price() { (waiting, calling) } else { (calling, waiting) };
        let lead = other.price() - best.price();
        if let (Route::Refined(best), Route::Refined(other)) = (&mut best.route, &other.route) {
            best.error = best.error.max(other.error - lead);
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

/// The clean price on the coarsest grid.
pub(crate) fn rough_price(deal: &Resolved, settings: &Settings) -> Result<f64> {
    let settings = Settings { watcher: settings.watcher.clone(), ..Settings::new() };
    let price = |model: Model<'_>| -> Result<f64> {
        let mut calibration = Calibration::new(model, &settings)?;
        let reading = calibration.read(&Layout::new(&calibration.model, settings.tolerance).at([2; 3]))?;
        Ok(within_bounds(&calibration.model, &reading) - calibration.model.accrued())
    };
    let (calling, never_calling) = Model::new(deal).call_policies();
    Ok(price(calling)?.min(never_calling.map_or(Ok(f64::INFINITY), price)?))
}

/// Extrapolation can carry a price a hair past today's floor or cap.
pub(crate) fn within_bounds(model: &Model<'_>, reading: &Reading) -> f64 {
    let point = Point { x: reading.spot, y: model.market.rates.start(), line: 0, parity: reading.parity };
    model.offers_today().settle(point, reading.bond.along.value, 0.0).value * (1.0 + reading.to_settlement)
}
