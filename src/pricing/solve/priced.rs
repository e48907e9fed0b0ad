//! A deal priced to its tolerance, under the issuer's better call policy.

use std::sync::Arc;

use foldhash::HashMap;

use super::Settings;
use super::policy::{Policy, Solved};
use crate::deal::resolved::Resolved;
use crate::error::{Error, Result};
use crate::pricing::claims::Method;
use crate::pricing::firm::refuse_two_firms;
use crate::pricing::grid::{
    Discretisation, Grid, HISTORIES, Layout, PLANES, RATE, Refinable, Resolution, STRIDES,
};
use crate::pricing::read::{Quantities, read, within_bounds};
use crate::pricing::terms::{Detail, MISTILTED, Model};
use crate::refine::{Outcome, Sample, Shortfall, Target, distance, refine};

/// The finest resolution along x, and the most nodes along it times steps, at which the price is
/// [sampled far from the spot](Sample::further).
const FURTHER_UP_TO: [usize; 2] = [16, 400_000];

/// How the price was reached.
pub(crate) enum Route {
    Fixed(Discretisation),
    Refined(Outcome<Resolution>),
}

/// A priced deal, with all that is needed to solve it again.
pub(crate) struct Priced<'a> {
    /// With the firm's value and volatility as calibrated.
    pub model: Model<'a>,
    pub layout: Arc<Layout>,
    pub method: Method,
    pub tolerance: f64,
    pub route: Route,
    pub quantities: Quantities,
    /// The largest grid that the price is drawn from.
    pub grid: Grid,
    /// The solves that were made of that very model.
    solved: Vec<Solved<Quantities>>,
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

    /// Refuses a deal whose quotes a second firm fits.
    pub(super) fn of_one_firm(self) -> Result<Self> {
        refuse_two_firms(&self.model, &self.method, &self.quantities).map(|()| self)
    }

    /// Refinement ends early if the price is seen to lie above the `bar`, by twice its estimate.
    pub(super) fn under(mut policy: Policy<'a>, settings: &Settings, bar: f64) -> Result<Self> {
        let (layout, method) = (Arc::clone(&policy.layout), policy.calibration.method.clone());
        let (quantities, grid, route) = match settings.grid {
            Some(size) => {
                let grid = layout.fixed(size)?;
                (policy.calibration.read(&grid)?, grid.size, Route::Fixed(grid))
            }
            None => {
                let gain = policy.settled_gain()?;
                // Delta and gamma need the shares on every grid.
                policy.calibration.method.values_shares &= gain.is_none() || settings.greeks;
                let allowed = |price: f64| settings.tolerance.max(0.5 * (price - bar));
                let (quantities, grid, outcome) = policy.refined(&allowed)?;
                if let Some(shortfall) = outcome.shortfall {
                    return Err(Error::ToleranceNotReached {
                        tolerance: settings.tolerance,
                        dirty_price: outcome.value,
                        error_estimate: outcome.error,
                        advice: advice(shortfall, outcome.error, &policy.calibration.model),
                    });
                }
                (
                    gain.map_or(quantities, |gain| quantities.with_senior_gain(gain)),
                    grid,
                    Route::Refined(outcome),
                )
            }
        };
        let (solved, model) =
            (policy.solved(), policy.calibration.model.at(quantities.spot, quantities.volatility));
        Ok(Self { model, layout, method, tolerance: policy.tolerance, route, quantities, grid, solved })
    }

    /// The grids that error control may choose from.
    pub fn refinable(&self) -> Refinable<'_> {
        Refinable::new(&self.layout, self.method.scheme)
    }

    /// The node-steps of the dearest solve that the price is drawn from.
    pub fn work(&self) -> f64 {
        let Route::Refined(outcome) = &self.route else { return 0.0 };
        let works = outcome.parts().filter_map(|(resolution, _)| self.layout.work(resolution));
        works.map(|(nodes, steps)| nodes * steps).fold(0.0, f64::max)
    }

    /// Today's figures on one of the layout's grids, from a solve already made if that will do.
    pub fn read(&self, grid: &Discretisation, values_shares: bool) -> Result<Quantities> {
        match Solved::find(&self.solved, grid, values_shares) {
            Some(known) => Ok(*known),
            None => read(&self.model, grid, &self.method.valuing_shares(values_shares)),
        }
    }

    /// The dirty price, in points.
    pub fn price(&self) -> f64 {
        within_bounds(&self.model, &self.quantities)
    }

    /// A bound on the price's error, in points; `None` on a fixed grid.
    pub fn error(&self) -> Option<f64> {
        if let Route::Refined(outcome) = &self.route { Some(outcome.error) } else { None }
    }
}

impl Policy<'_> {
    /// How far wrong tilts of the histories move the `sample` of a grid that has the poorest.
    fn mistilting(&mut self, resolution: Resolution, sample: &Sample) -> Result<f64> {
        let moved = self
            .read(
                &self.layout.at(Resolution {
                    detail: Detail { level: MISTILTED, ..resolution.detail },
                    ..resolution
                }),
            )?
            .sample();
        Ok(distance(&sample.values, &moved.values))
    }

    /// Today's figures once the price's error is as small as is `allowed` at that price, and the largest grid among them.
    fn refined(&mut self, allowed: &dyn Fn(f64) -> f64) -> Result<(Quantities, Grid, Outcome<Resolution>)> {
        let (layout, mut solves) = (Arc::clone(&self.layout), HashMap::default());
        let (family, truncation) = (
            Refinable::new(&layout, self.calibration.method.scheme).bounding(&[HISTORIES]),
            layout.truncation,
        );
        let mut tilted = None;
        let outcome = refine(&family, Target { allowed, truncation: &|_| truncation }, &mut |resolution| {
            let grid = layout.at(resolution);
            let quantities = self.read(&grid)?;
            solves.insert(resolution, (quantities, grid.size));
            let mut sample = quantities.sample();
            if layout.misfit(resolution.detail.level) > 0.0 {
                let tilted = match tilted {
                    Some(known) => known,
                    None => *tilted.insert(self.mistilting(resolution, &sample)?),
                };
                sample.hidden[HISTORIES] = layout.misfit(resolution.detail.level) * tilted;
            }
            let size = grid.size.value_nodes * grid.size.time_steps;
            sample.further.retain(|_| resolution.x <= FURTHER_UP_TO[0] && size <= FURTHER_UP_TO[1]);
            Ok(sample)
        })?;
        let quantities =
            Quantities::combined(outcome.parts().map(|(resolution, weight)| (solves[&resolution].0, weight)));
        // A random rate cannot be solved for again on a single line.
        let grids = outcome.parts().map(|(resolution, _)| solves[&resolution].1);
        let largest = grids
            .max_by_key(|grid| (grid.rate_nodes > 1, grid.value_nodes * grid.rate_nodes * grid.time_steps));
        Ok((quantities, largest.unwrap_or(Grid::new(0, 0, 0)), outcome))
    }
}

/// What to tell a user whose price has missed its tolerance.
fn advice(shortfall: Shortfall, error: f64, model: &Model<'_>) -> &'static str {
    match shortfall {
        _ if error.is_infinite() && !model.deal.calendar.unknown.is_empty() => {
            "without the share's closes the counted triggers need too many states, at any tolerance; give those closes"
        }
        _ if error.is_infinite() => "the grids that would bound it are too large, at any tolerance",
        Shortfall::Noise if model.market.has_cash_part() => {
            "under this credit.spread the price settles slowly, or not at all; use credit.hazard in its place, \
             or ask for a larger tolerance"
        }
        Shortfall::Noise => "finer grids have stopped lessening the error; ask for a larger tolerance",
        Shortfall::OutOfLevels(RATE) => "the rate would need too many nodes; ask for a larger tolerance",
        Shortfall::OutOfLevels(HISTORIES | STRIDES) => {
            "the counted triggers would need too many states; ask for a larger tolerance"
        }
        Shortfall::OutOfLevels(PLANES) => {
            "the changes in the conversion ratio would need too many states; ask for a larger tolerance"
        }
        Shortfall::OutOfLevels(_) => {
            "it would take too many value nodes and time steps; ask for a larger tolerance, or give a fixed grid"
        }
    }
}

/// The clean price on a rough grid.
pub(crate) fn rough_price(deal: &Resolved, settings: &Settings) -> Result<f64> {
    let (calling, never_calling) = Model::new(deal).call_policies();
    let (settings, accrued) =
        (Settings { watcher: settings.watcher.clone(), ..Settings::new() }, calling.accrued());
    let glance = |model| Policy::new(model, &settings)?.glance();
    Ok(glance(calling)?.min(never_calling.map_or(Ok(f64::INFINITY), glance)?) - accrued)
}
