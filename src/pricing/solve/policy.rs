//! A deal under one call policy, and the solves that have been made of it.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use super::Settings;
use crate::error::{InputError, Result};
use crate::pricing::claims::Method;
use crate::pricing::firm::{Calibration, Level};
use crate::pricing::grid::{Discretisation, GridId, Layout};
use crate::pricing::read::{Quantities, within_bounds};
use crate::pricing::terms::Model;

/// A fixed grid has no tolerance; its axes reach as far as this one would need.
const FIXED_GRID_TOLERANCE: f64 = 1e-3;

/// What was read off one grid.
#[derive(Clone)]
pub(super) struct Solved<T> {
    grid: GridId,
    has_shares: bool,
    read: T,
}

impl<T> Solved<T> {
    /// What one of the `known` solves has read off a grid, with the shares if those are wanted.
    pub fn find<'a>(known: &'a [Self], grid: &Discretisation, values_shares: bool) -> Option<&'a T> {
        let will_do = |known: &&Self| known.grid == grid.id() && (known.has_shares || !values_shares);
        known.iter().find(will_do).map(|known| &known.read)
    }
}

/// The solves that some deals share. They differ only in their levels, so one solve can be read for each.
struct Solves {
    levels: Vec<Level>,
    known: RefCell<Vec<Solved<Vec<Quantities>>>>,
}

#[derive(Clone)]
pub(super) struct Policy<'a> {
    pub calibration: Calibration<'a>,
    pub layout: Arc<Layout>,
    /// The one that the layout is good for.
    pub tolerance: f64,
    solves: Rc<Solves>,
    /// Its place among the deals that share those.
    member: usize,
}

impl<'a> Policy<'a> {
    pub fn new(model: Model<'a>, settings: &Settings) -> Result<Self> {
        Ok(Self::sharing(&[model], settings)?.swap_remove(0))
    }

    /// One for each of some `models` that differ only in their levels, which rise.
    pub fn sharing(models: &[Model<'a>], settings: &Settings) -> Result<Vec<Self>> {
        let tolerance = if settings.grid.is_some() { FIXED_GRID_TOLERANCE } else { settings.tolerance };
        let model = models[models.len() / 2].clone();
        if let Some(perpetual) =
            model.deal.contract.perpetual.filter(|own| 2.0 * own.error > tolerance && settings.grid.is_none())
        {
            let allowed = format!(
                "at least {:.1e} for this perpetual bond, whose horizon costs half of that",
                2.1 * perpetual.error
            );
            return Err(InputError::new("tolerance", tolerance, allowed).into());
        }
        let method = Method {
            scheme: settings.scheme,
            values_shares: settings.equity || settings.greeks || model.market.is_quoted(),
            correlation: model.market.rates.law.correlation,
            watcher: settings.watcher.clone(),
        };
        let middle = Calibration::new(model, method, settings.tolerance)?;
        let members: Vec<_> = models.iter().map(|model| middle.beside(model)).collect();
        let levels: Vec<_> = members.iter().map(Calibration::level).collect();
        let width = levels.iter().map(|level| (level.log() - middle.level().log()).abs()).fold(0.0, f64::max);
        let layout = Arc::new(Layout::around(&middle.model, tolerance, width));
        let solves = Rc::new(Solves { levels, known: RefCell::default() });
        let policy = |(member, calibration)| Self {
            calibration,
            layout: Arc::clone(&layout),
            tolerance,
            solves: Rc::clone(&solves),
            member,
        };
        Ok(members.into_iter().enumerate().map(policy).collect())
    }

    /// Today's figures on one of the layout's grids, which is solved only once.
    pub fn read(&mut self, grid: &Discretisation) -> Result<Quantities> {
        let mut known = self.solves.known.borrow_mut();
        let (values_shares, market) = (self.calibration.method.values_shares, &self.calibration.model.market);
        let has_shares = values_shares || market.senior().is_none();
        if let Some(all_quantities) = Solved::find(&known, grid, values_shares) {
            return Ok(all_quantities[self.member]);
        }
        let all_quantities = match &self.solves.levels[..] {
            [_] => vec![self.calibration.read(grid)?],
            levels => self.calibration.read_each(levels, grid)?,
        };
        let own = all_quantities[self.member];
        known.push(Solved { grid: grid.id(), has_shares, read: all_quantities });
        Ok(own)
    }

    /// The dirty price on a [rough](Layout::rough) grid.
    pub fn glance(&mut self) -> Result<f64> {
        let quantities = self.read(&self.layout.rough())?;
        Ok(within_bounds(&self.calibration.model, &quantities))
    }

    /// What has been read of this very model. There is nothing for a quoted firm, which differs from grid to grid.
    pub fn solved(&self) -> Vec<Solved<Quantities>> {
        let known = self.solves.known.borrow();
        let own = known.iter().map(|Solved { grid, has_shares, read }| Solved {
            grid: *grid,
            has_shares: *has_shares,
            read: read[self.member],
        });
        own.filter(|_| !self.calibration.model.market.is_quoted()).collect()
    }
}
