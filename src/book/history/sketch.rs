//! Prices to a loose tolerance. Their errors change little from one day to the next, so their differences are good.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::deal::Deal;
use crate::error::Result;
use crate::pricing::Settings;

/// The multiples of the tolerance at which sketches are made, roughest first. The first is as a rule met by the two
/// coarsest grids, at a sixth of a price's cost.
pub(super) const LOOSENESS: [f64; 3] = [30.0, 6.0, 2.0];

/// Makes each sketch once.
pub(super) struct Sketches {
    settings: Settings,
    /// Each deal with its looseness and its dirty price.
    known: Mutex<Vec<(Deal, f64, f64)>>,
}

impl Sketches {
    pub fn new(settings: &Settings) -> Self {
        Self { settings: settings.clone().price_alone().equity(false), known: Mutex::default() }
    }

    /// That of the prices themselves, in points.
    pub fn tolerance(&self) -> f64 {
        self.settings.tolerance
    }

    fn known(&self) -> MutexGuard<'_, Vec<(Deal, f64, f64)>> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The dirty price, to `looseness` times the tolerance.
    pub fn price(&self, deal: &Deal, looseness: f64) -> Result<f64> {
        if let Some(known) =
            self.known().iter().find(|known| known.1 == looseness && known.0.resolved() == deal.resolved())
        {
            return Ok(known.2);
        }
        let loose = self.settings.clone().tolerance((looseness * self.tolerance()).min(10.0));
        let price = deal.price_with(&loose)?.dirty_price;
        self.known().push((deal.clone(), looseness, price));
        Ok(price)
    }

    /// Forgets all but those of one `deal`.
    pub fn keep_only(&self, deal: &Deal) {
        self.known().retain(|known| known.0.resolved() == deal.resolved());
    }
}
