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
        // The price's own rungs come first, since they have been solved.
        let [mut at, next] = refined.lowest;
        let mut coarse = sensitivities.on(&self.layout.at(at), &wanted)?;
        let (mut found, share) = (BTreeMap::new(), 0.5 * (self.tolerance / TOLERANCE).max(1.0));
        let mut compare =
            |at, ratio: f64, doubt: f64, coarse: &BTreeMap<Greek, Figure>, wanted: &mut Vec<Greek>| {
                let fine = sensitivities.on(&self.layout.at(at), wanted)?;
                wanted.retain(|greek| {
                    let Figure { value, slack } = fine[greek];
                    let change = value - coarse[greek].value;
                    found.insert(*greek, value + change / (ratio * ratio - 1.0));
                    doubt * change.abs() > share * (AIM * value.abs()).max(slack)
                });
                Result::<_>::Ok(fine)
            };
        // Two rungs so close can agree by chance, so they must agree more closely.
        if next[0] < 2 * at[0] {
            compare(next, next[0] as f64 / at[0] as f64, 2.0, &coarse, &mut wanted)?;
        }
        // Slopes feel where a kink lies in its cell more than the price does. Extrapolating over a whole
        // doubling magnifies that noise least.
        for doubling in 1..=MOST_DOUBLINGS {
            // Across rates the price is smooth, and lines are dear.
            at = [2 * at[0], if doubling == 1 { 2 * at[1] } else { at[1] + at[1] / 2 }, 2 * at[2]];
            let (nodes, steps) = self.layout.work(at);
            let too_dear = nodes * steps > MOST_WORK || !affordable(&self.layout, at, self.method.scheme);
            if wanted.is_empty() || doubling > 1 && too_dear {
                break;
            }
            coarse = compare(at, 2.0, 1.0, &coarse, &mut wanted)?;
        }
        let all: Vec<Greek> = found.keys().copied().collect();
        for [less, more] in self.layout.further_detail().filter(|_| !all.is_empty()) {
            let (less, more) = (sensitivities.on(&less, &all)?, sensitivities.on(&more, &all)?);
            found.iter_mut().for_each(|(greek, value)| *value += more[greek].value - less[greek].value);
        }
        Ok(found)
    }
}
