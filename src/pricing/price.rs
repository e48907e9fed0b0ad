//! From a deal to its valuation.

use super::accuracy::{Refined, refine};
use super::calibration::Calibration;
use super::engine::Method;
use super::layout::{Discretisation, Layout};
use super::model::{Model, yearly};
use super::reading::{Reading, read};
use super::rights::{Point, Rights, accrual};
use super::timeline::Timeline;
use super::{Grid, Settings, Valuation};
use crate::deal::Deal;
use crate::deal::resolved::{Resolved, Window};
use crate::deal::yields::yields;
use crate::error::Result;

/// A fixed grid has no tolerance; its axes reach as far as this one would need.
const FIXED_GRID_TOLERANCE: f64 = 1e-3;

impl Deal {
    /// Prices the deal to within 0.01 points.
    pub fn price(&self) -> Result<Valuation> {
        self.price_with(&Settings::new())
    }

    /// Prices the deal with the given tolerance or grid, and with greeks if they are asked for.
    ///
    /// ```
    /// use convertible::{Deal, Settings};
    ///
    /// let valuation = Deal::example("flagship")?.price_with(&Settings::new().tolerance(0.001))?;
    /// assert!((valuation.dirty_price - 109.4845).abs() < 0.001);
    /// # Ok::<(), convertible::Error>(())
    /// ```
    pub fn price_with(&self, settings: &Settings) -> Result<Valuation> {
        Priced::new(self.resolved(), settings)?.valuation_with(settings)
    }
}

/// How the price was reached.
pub(super) enum Route {
    Fixed(Discretisation),
    Refined(Refined),
}

/// A priced deal, with all that is needed to solve it again.
pub(super) struct Priced<'a> {
    /// With the firm's value and volatility as calibrated.
    pub model: Model<'a>,
    pub timeline: Timeline,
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
        Self::cheapest(Model::new(deal), settings)
    }

    /// Prices under the issuer's better call policy.
    pub fn cheapest(model: Model<'a>, settings: &Settings) -> Result<Self> {
        let Some(never_calling) = model.never_calling() else { return Self::of(model, settings) };
        let calling = Self::of(model, settings)?;
        // Most often a glance shows that never calling is far dearer.
        let glance = calling.layout.at([2; 3]);
        if read(&never_calling, &calling.timeline, &glance, calling.method)?.price() > calling.price() + 1.0 {
            return Ok(calling);
        }
        let waiting = Self::of(never_calling, settings)?;
        let (mut best, other) =
            if waiting.price() < calling.price() { (waiting, calling) } else { (calling, waiting) };
        let lead = other.price() - best.price();
        if let (Route::Refined(best), Route::Refined(other)) = (&mut best.route, &other.route) {
            best.error = best.error.max(other.error - lead);
        }
        Ok(best)
    }

    fn of(mut model: Model<'a>, settings: &Settings) -> Result<Self> {
        let timeline = Timeline::new(&model);
        let mut calibration = Calibration::new(&model);
        let equity = settings.equity || calibration.is_needed();
        let method = Method { scheme: settings.scheme, equity, correlation: model.rates.law.correlation };
        let tolerance = if settings.grid.is_some() { FIXED_GRID_TOLERANCE } else { settings.tolerance };
        calibration.approach(&mut model, &timeline, method)?;
        let layout = Layout::new(&model, &timeline, tolerance);
        let mut measure = |grid: &Discretisation| calibration.read(&mut model, &timeline, grid, method);
        let (reading, route) = match settings.grid {
            Some(size) => {
                let grid = layout.fixed(size)?;
                (measure(&grid)?, Route::Fixed(grid))
            }
            None => {
                let refined = refine(&layout, tolerance, settings.scheme, &mut measure)?;
                (refined.reading, Route::Refined(refined))
            }
        };
        (model.spot, model.volatility) = (reading.spot, reading.volatility);
        Ok(Self { model, timeline, layout, method, tolerance, route, reading })
    }

    pub fn price(&self) -> f64 {
        within_bounds(&self.model, &self.reading)
    }

    fn grid(&self) -> Grid {
        match &self.route {
            Route::Fixed(grid) => grid.size,
            Route::Refined(refined) => refined.grid,
        }
    }

    pub fn valuation_with(&self, settings: &Settings) -> Result<Valuation> {
        let mut valuation = self.valuation();
        if settings.greeks {
            super::greeks::add(self, &mut valuation)?;
        }
        Ok(valuation)
    }

    fn valuation(&self) -> Valuation {
        let (model, reading) = (&self.model, &self.reading);
        let dirty_price = self.price();
        let accrued = accrued(model);
        let (clean_price, parity) = (dirty_price - accrued, reading.parity);
        let yields = yields(model.deal, dirty_price);
        let mut valuation = Valuation {
            dirty_price,
            clean_price,
            accrued,
            parity,
            error_estimate: if let Route::Refined(refined) = &self.route {
                Some(refined.error)
            } else {
                None
            },
            grid: self.grid(),
            conversion_premium: Some(clean_price / parity - 1.0)
                .filter(|premium| parity > 0.0 && premium.is_finite()),
            yield_to_maturity: yields.to_maturity,
            yield_to_put: yields.to_put,
            yield_to_call: yields.to_call,
            share_price: Some(model.spot * model.unit),
            share_volatility: Some(model.volatility),
            firm_value: None,
            firm_volatility: None,
            senior_debt: None,
            bond_floor: None,
            greeks: None,
            warnings: model.deal.warnings.clone(),
        };
        if let Some(firm) = model.firm {
            (valuation.firm_value, valuation.firm_volatility) =
                (valuation.share_price.take(), valuation.share_volatility.take());
            if self.method.equity || firm.senior.is_none() {
                add_shares(model, reading, &mut valuation);
            }
        }
        valuation
    }
}

/// Adds a firm's shares and senior bond, from a reading that valued them. With the convertible they
/// add up to the firm.
pub(super) fn add_shares(model: &Model<'_>, reading: &Reading, valuation: &mut Valuation) {
    let Some(firm) = model.firm else { return };
    let equity = reading.equity.along.value + reading.price() - valuation.dirty_price;
    valuation.share_price = Some(equity.max(0.0) * model.unit / firm.shares);
    valuation.share_volatility = (equity > 1e-6).then(|| reading.share_volatility(model));
    valuation.senior_debt = firm.senior.map(|_| (model.spot - valuation.dirty_price - equity) * model.unit);
}

/// Interest accrued today, in points.
pub(super) fn accrued(model: &Model<'_>) -> f64 {
    let coupons = &model.contract.coupons;
    yearly(coupons, 100.0).at(model.rates.start() + model.rates.path(0.0)) * accrual(coupons, 0.0, 0.0)
}

/// Extrapolation can carry a price a hair past today's floor or cap.
pub(super) fn within_bounds(model: &Model<'_>, reading: &Reading) -> f64 {
    let mut rights = Rights::new(model);
    rights.open(Window { from: 0.0, to: 0.0 });
    rights
        .settle(
            Point { x: reading.spot, y: model.rates.start(), parity: reading.parity },
            reading.price(),
            0.0,
        )
        .value
}
