//! Sensitivities, each refined until two grids agree on it.

mod bumps;
mod on_grid;
mod quoted;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use on_grid::{Figure, Sensitivities};
pub(super) use on_grid::{hedge, share_price};

use crate::deal::Deal;
use crate::error::Result;
use crate::pricing::grid::Resolution;
use crate::pricing::solve::{Priced, Route, affordable};

/// The aim is each greek to within this share of itself, or else to within its slack.
const AIM: f64 = 0.01;
/// Two grids must agree to within half of that; or at a tolerance above this one, less closely in proportion.
const TOLERANCE: f64 = 0.01;

/// The most times that the grid is doubled, and the node-steps beyond which it is doubled only once.
const MOST_DOUBLINGS: usize = 5;
const MOST_WORK: f64 = 1e7;

/// Sensitivities of the dirty price. In the firm model each holds the firm's value and volatility
/// fixed, unless it is the one that moves. Those named `quoted` hold the deal's own figures fixed instead.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Greeks {
    /// Shares that hedge one bond.
    pub delta: f64,
    /// The change in delta per unit of share price.
    pub gamma: f64,
    /// Points per 0.01 of volatility: the firm's in the firm model, otherwise the share's.
    pub vega: f64,
    /// Points per 0.01 of today's short rate. A `flat` rate or curve moves at all maturities.
    pub rho: f64,
    /// Points per calendar day. It is of the dirty price, so it includes the day's interest.
    pub theta: f64,
    /// The relative fall in price per unit of parallel rise in all zero rates, in years.
    pub effective_duration: f64,
    /// Points per 0.01 of all zero rates at once, in any rate model. Only a valuation that was saved
    /// without it has `None`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parallel_rho: Option<f64>,
    /// Points per 1% of the firm's value. Firm model only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub firm_value: Option<f64>,
    /// Points per 0.01 of `rates.volatility`. Stochastic rates only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_volatility: Option<f64>,
    /// Points per 0.01 of `rates.correlation`. Stochastic rates only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub correlation: Option<f64>,
    /// Points per 0.01 of `credit.hazard` or `credit.spread`. Share model only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub credit: Option<f64>,
    /// Points per 0.01 of the volatility that the deal gives, at the share price or firm value that it
    /// gives. Only for a firm with `share_price` or `share_volatility`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quoted_vega: Option<f64>,
    /// For such a firm, `rho` with both of those figures held still.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quoted_rho: Option<f64>,
    /// For such a firm, `parallel_rho` with both held still.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quoted_parallel_rho: Option<f64>,
    /// For such a firm, `theta` with both held still.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quoted_theta: Option<f64>,
}

/// Declares [`Greek`] from the fields of [`Greeks`]: first those that every deal has, then the rest.
macro_rules! greeks {
    ($($always:ident $field:ident),*; $($sometimes:ident $optional:ident),*) => {
        /// One of the [`Greeks`], for [`Deal::some_greeks`](crate::Deal::some_greeks). It serializes as the
        /// name of its field there.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case")]
        #[non_exhaustive]
        pub enum Greek {
            $(#[doc = concat!("See [`Greeks::", stringify!($field), "`].")] $always,)*
            $(#[doc = concat!("See [`Greeks::", stringify!($optional), "`].")] $sometimes,)*
        }

        impl Priced<'_> {
            pub(super) fn greeks(&self, deal: &Deal) -> Result<Greeks> {
                let found = self.some_greeks(deal, vec![$(Greek::$always,)* $(Greek::$sometimes,)*])?;
                Ok(Greeks {
                    $($field: found[&Greek::$always],)*
                    $($optional: found.get(&Greek::$sometimes).copied(),)*
                })
            }
        }
    };
}

greeks! {
    Delta delta, Gamma gamma, Vega vega, Rho rho, Theta theta, EffectiveDuration effective_duration;
    ParallelRho parallel_rho, FirmValue firm_value, RateVolatility rate_volatility, Correlation correlation,
    Credit credit, QuotedVega quoted_vega, QuotedRho quoted_rho, QuotedParallelRho quoted_parallel_rho,
    QuotedTheta quoted_theta
}

impl Priced<'_> {
    /// Those of the `wanted` greeks that the deal has.
    pub(super) fn some_greeks(&self, deal: &Deal, mut wanted: Vec<Greek>) -> Result<BTreeMap<Greek, f64>> {
        let sensitivities = Sensitivities::new(self, deal, &mut wanted)?;
        let refined = match &self.route {
            Route::Fixed(grid) => {
                let figures = sensitivities.on(grid, &wanted)?;
                return Ok(figures.into_iter().map(|(greek, figure)| (greek, figure.value)).collect());
            }
            Route::Refined(refined) => refined,
        };
        let (mut found, share) = (BTreeMap::new(), 0.5 * (self.tolerance / TOLERANCE).max(1.0));
        // Each grid's resolution along x, and its figures.
        let mut tried: Vec<(f64, BTreeMap<Greek, Figure>)> = Vec::new();
        for at in self.greek_resolutions(refined.lowest) {
            let fine = sensitivities.on(&self.layout.at(at), &wanted)?;
            tried.push((at[0] as f64, fine));
            wanted.retain(|&greek| {
                let figures: Vec<_> =
                    tried.iter().map(|(fineness, figures)| (*fineness, figures[&greek])).collect();
                let (value, settled) = conclude(&figures, share, sensitivities.needs_bumps(greek));
                found.insert(greek, value);
                !settled
            });
            if wanted.is_empty() {
                break;
            }
        }
        let all: Vec<Greek> = found.keys().copied().collect();
        for [less, more] in self.layout.further_detail().filter(|_| !all.is_empty()) {
            let (less, more) = (sensitivities.on(&less, &all)?, sensitivities.on(&more, &all)?);
            found.iter_mut().for_each(|(greek, value)| *value += more[greek].value - less[greek].value);
        }
        Ok(found)
    }

    /// The price's own rungs, since they have been solved, and then doublings. Slopes feel where a kink lies in its
    /// cell more than the price does, and extrapolating over a whole doubling magnifies that noise least.
    fn greek_resolutions(&self, [lowest, next]: [Resolution; 2]) -> impl Iterator<Item = Resolution> {
        let doubled = lowest.map(|fineness| 2 * fineness);
        // Across rates the price is smooth, and lines are dear.
        let finer = |&[x, rate, time]: &Resolution| {
            let at = [2 * x, rate + rate / 2, 2 * time];
            let (nodes, steps) = self.layout.work(at);
            (nodes * steps <= MOST_WORK && affordable(&self.layout, at, self.method.scheme)).then_some(at)
        };
        let own = [lowest, next].into_iter().filter(move |at| at[0] < doubled[0]);
        own.chain(std::iter::successors(Some(doubled), finer).take(MOST_DOUBLINGS))
    }
}

/// A greek's best value from its `figures` on ever finer grids, and whether those agree to a `share` of the aim.
/// Close grids can agree by chance. So they must agree more closely, and a third must bear them out unless that is `dear`.
fn conclude(figures: &[(f64, Figure)], share: f64, dear: bool) -> (f64, bool) {
    let &[ref earlier @ .., (fineness, Figure { value, slack })] = figures else { return (0.0, false) };
    let room = (share * (AIM * value.abs()).max(slack)).max(f64::MIN_POSITIVE);
    let beside = |&(coarse, figure): &(f64, Figure)| {
        let change = value - figure.value;
        (value + change / ((fineness / coarse).powi(2) - 1.0), change.abs() / room)
    };
    let half = earlier.iter().rfind(|each| 2.0 * each.0 <= fineness).map(beside);
    let close = earlier.last().filter(|each| 2.0 * each.0 > fineness).map(beside);
    match (half, close) {
        (Some((_, gap)), Some((best, near))) if gap > 1.0 && gap <= 3.0 && near <= 0.5 => (best, true),
        (Some((best, gap)), _) => (best, gap <= 1.0),
        (None, Some((best, near))) => (best, dear && near <= 0.5),
        (None, None) => (value, false),
    }
}
