//! How accurately to price, and what to compute beside the price.

use std::ops::ControlFlow;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::error::{Result, require};
use crate::pde::Scheme;
use crate::pricing::claims::{Progress, Watcher};
use crate::pricing::grid::Grid;

/// Choices for one valuation. The default is the price alone, to within 0.01 points.
///
/// It serializes under the names of its methods, each of which may be left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub(crate) tolerance: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) grid: Option<Grid>,
    pub(crate) scheme: Scheme,
    pub(crate) greeks: bool,
    pub(crate) equity: bool,
    pub(crate) outcomes: bool,
    pub(crate) buckets: bool,
    #[serde(skip)]
    pub(crate) watcher: Option<Watcher>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: 0.01,
            grid: None,
            scheme: Scheme::Adi,
            greeks: false,
            equity: false,
            outcomes: false,
            buckets: false,
            watcher: None,
        }
    }
}

impl Settings {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Refines the grid until the error estimate is at most `points` of price, from 1e-6 to 10.
    #[must_use]
    pub fn tolerance(self, points: f64) -> Self {
        Self { tolerance: points, ..self }
    }

    /// Solves once on a fixed grid, with no error estimate, whatever the tolerance.
    #[must_use]
    pub fn grid(self, grid: Grid) -> Self {
        Self { grid: Some(grid), ..self }
    }

    /// Chooses how each time step is solved.
    #[must_use]
    pub fn scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// Adds the sensitivities and the bond floor.
    #[must_use]
    pub fn greeks(self, wanted: bool) -> Self {
        Self { greeks: wanted, ..self }
    }

    /// Adds the share price and share volatility of a firm with senior debt, which cost one more
    /// equation. Other deals always have them, as do valuations with greeks.
    #[must_use]
    pub fn equity(self, wanted: bool) -> Self {
        Self { equity: wanted, ..self }
    }

    /// Adds how the bond ends: the chance of each ending, by year, and its expected life.
    ///
    /// ```
    /// use convertible::{Deal, Settings};
    ///
    /// let valuation = Deal::example("soft-call")?.price_with(&Settings::new().outcomes(true))?;
    /// let outcomes = valuation.outcomes.expect("they were asked for");
    /// println!("{:.0}% called, {:.1} years", 100.0 * outcomes.chances.called, outcomes.expected_life);
    /// # Ok::<(), convertible::Error>(())
    /// ```
    #[must_use]
    pub fn outcomes(self, wanted: bool) -> Self {
        Self { outcomes: wanted, ..self }
    }

    /// Adds the risk to each point of the rates, the credit and the volatility that the deal quotes.
    #[must_use]
    pub fn buckets(self, wanted: bool) -> Self {
        Self { buckets: wanted, ..self }
    }

    /// Leaves out the greeks, the outcomes and the buckets.
    #[must_use]
    pub fn price_alone(self) -> Self {
        self.greeks(false).outcomes(false).buckets(false)
    }

    /// Calls `watch` as each solve starts, and every few milliseconds while it runs, from any thread. If
    /// that breaks, the work ends with [`Error::Cancelled`](crate::Error::Cancelled).
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use convertible::{Deal, Error, Settings};
    ///
    /// let impatient = Settings::new().progress(|_| ControlFlow::Break(()));
    /// assert!(matches!(Deal::example("flagship")?.price_with(&impatient), Err(Error::Cancelled)));
    /// # Ok::<(), convertible::Error>(())
    /// ```
    #[must_use]
    pub fn progress(
        self,
        watch: impl Fn(&Progress) -> ControlFlow<()> + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self { watcher: Some(Watcher(Arc::new(watch))), ..self }
    }

    /// Checks the tolerance and the grid's size, as pricing does, so that a batch can fail early.
    pub fn check(&self) -> Result<()> {
        require("tolerance", self.tolerance, (1e-6..=10.0).contains(&self.tolerance), "from 1e-6 to 10")?;
        Ok(self.grid.as_ref().map_or(Ok(()), Grid::check)?)
    }
}
