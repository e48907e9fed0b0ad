//! The sensitivities of a price.

mod bumps;
mod on_grid;
mod quoted;
mod refinement;
mod theta;

use serde::{Deserialize, Serialize};

pub(super) use on_grid::{hedge, share_price};

use crate::deal::Deal;
use crate::error::Result;
use crate::pricing::solve::Priced;
use crate::warning::Warning;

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
    /// What the next calendar day brings at an unchanged market, in points, with any payment added back. It is of
    /// the dirty price, so it includes the day's interest.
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

        impl Greek {
            /// The name of its field.
            fn key(self) -> &'static str {
                match self {
                    $(Self::$always => stringify!($field),)*
                    $(Self::$sometimes => stringify!($optional),)*
                }
            }
        }

        impl Priced<'_> {
            /// All that the deal has, and a warning for each that did not settle.
            pub(super) fn greeks(&self, deal: &Deal) -> Result<(Greeks, Vec<Warning>)> {
                let found = self.some_greeks(deal, vec![$(Greek::$always,)* $(Greek::$sometimes,)*])?;
                let greeks = Greeks {
                    $($field: found.values[&Greek::$always],)*
                    $($optional: found.values.get(&Greek::$sometimes).copied(),)*
                };
                Ok((greeks, found.warnings))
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
