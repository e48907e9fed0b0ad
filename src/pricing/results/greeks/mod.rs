//! The sensitivities of a price.

mod bumps;
mod on_grid;
mod quoted;
mod settle;
mod theta;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize, Serializer};

pub(super) use bumps::{Bump, Response};
pub(super) use on_grid::{figures, hedge, share_price};
pub(super) use quoted::{Quotes, Slopes};
pub(super) use settle::{FOLLOWING, Found, MOST_WORK, TRUNCATION, UNSETTLED, aim};

/// Sensitivities of the dirty price. In the firm model each holds the firm's value and volatility
/// fixed, unless it is the one that moves. Those named `quoted` hold the deal's own figures fixed instead.
///
/// A greek that did not settle serializes as null, and [`Greeks::get`] leaves it out. Its field is `None`; or if it
/// cannot be, the best value, which is good only to its [error estimate](crate::Valuation::greek_errors).
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(from = "Saved")]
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
    pub parallel_rho: Option<f64>,
    /// Points per 1% of the firm's value. Firm model only.
    pub firm_value: Option<f64>,
    /// Points per 0.01 of `rates.volatility`. Stochastic rates only.
    pub rate_volatility: Option<f64>,
    /// Points per 0.01 of `rates.correlation`. Stochastic rates only.
    pub correlation: Option<f64>,
    /// Points per 0.01 of `credit.hazard` or `credit.spread`. Share model only.
    pub credit: Option<f64>,
    /// Points per 0.01 of the volatility that the deal gives, at the share price or firm value that it
    /// gives. Only for a firm with `share_price` or `share_volatility`.
    pub quoted_vega: Option<f64>,
    /// For such a firm, `rho` with both of those figures fixed.
    pub quoted_rho: Option<f64>,
    /// For such a firm, `parallel_rho` with both fixed.
    pub quoted_parallel_rho: Option<f64>,
    /// For such a firm, `theta` with both fixed.
    pub quoted_theta: Option<f64>,
    /// Delta in percent of the shares that the bond converts into. A straight bond has none.
    pub delta_percent: Option<f64>,
    /// The change in `delta_percent` for 1% on the share's price.
    pub gamma_percent: Option<f64>,
    /// Points per 0.01 of whatever the deal quotes: all its swaps, a spread or a hazard. Share model only.
    pub credit_quote: Option<f64>,
    /// Points per 0.01 of `share.borrow`. Share model only.
    pub borrow: Option<f64>,
    /// Points for 1% more on all dividends. For a firm it holds the deal's own two figures fixed.
    pub dividends: Option<f64>,
    /// Points per 1% of `fx.rate`, at the share's own price. Only with an exchange rate.
    pub fx: Option<f64>,
    unsettled: BTreeSet<Greek>,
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
            pub(crate) const ALL: &[Self] = &[$(Self::$always,)* $(Self::$sometimes,)*];

            /// The name of its field.
            pub(crate) fn key(self) -> &'static str {
                match self {
                    $(Self::$always => stringify!($field),)*
                    $(Self::$sometimes => stringify!($optional),)*
                }
            }
        }

        impl Greeks {
            /// From all that a deal has.
            pub(super) fn new(found: &BTreeMap<Greek, Found>) -> Self {
                let settled = |greek| found.get(&greek).filter(|found| found.is_settled).map(|found| found.value);
                Self {
                    $($field: found[&Greek::$always].value,)*
                    $($optional: settled(Greek::$sometimes),)*
                    unsettled: found.keys().copied().filter(|&greek| settled(greek).is_none()).collect(),
                }
            }

            /// One greek; `None` if the deal does not have it, or it did not settle.
            pub fn get(&self, greek: Greek) -> Option<f64> {
                let value = match greek {
                    $(Greek::$always => Some(self.$field),)*
                    $(Greek::$sometimes => self.$optional,)*
                };
                value.filter(|_| !self.unsettled.contains(&greek))
            }
        }

        /// [`Greeks`] as they are read back.
        #[derive(Deserialize)]
        struct Saved {
            $($field: Option<f64>,)*
            $($optional: Option<f64>,)*
        }

        impl From<Saved> for Greeks {
            fn from(saved: Saved) -> Self {
                let missing = [$(saved.$field.is_none().then_some(Greek::$always),)*];
                Self {
                    $($field: saved.$field.unwrap_or(0.0),)*
                    $($optional: saved.$optional,)*
                    unsettled: missing.into_iter().flatten().collect(),
                }
            }
        }
    };
}

greeks! {
    Delta delta, Gamma gamma, Vega vega, Rho rho, Theta theta, EffectiveDuration effective_duration;
    ParallelRho parallel_rho, FirmValue firm_value, RateVolatility rate_volatility, Correlation correlation,
    Credit credit, QuotedVega quoted_vega, QuotedRho quoted_rho, QuotedParallelRho quoted_parallel_rho,
    QuotedTheta quoted_theta, DeltaPercent delta_percent, GammaPercent gamma_percent, CreditQuote credit_quote,
    Borrow borrow, Dividends dividends, Fx fx
}

impl Greeks {
    /// Whether the deal has a greek, even if that did not settle.
    pub fn has(&self, greek: Greek) -> bool {
        self.get(greek).is_some() || self.unsettled.contains(&greek)
    }

    /// The twin of a greek that holds the deal's own figures fixed, if the deal has one; and otherwise that greek.
    pub(crate) fn at_quotes(&self, greek: Greek) -> Greek {
        let quoted = match greek {
            Greek::Vega => Greek::QuotedVega,
            Greek::Rho => Greek::QuotedRho,
            Greek::ParallelRho => Greek::QuotedParallelRho,
            Greek::Theta => Greek::QuotedTheta,
            other => other,
        };
        if self.has(quoted) { quoted } else { greek }
    }
}

impl Serialize for Greeks {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let own: Vec<_> = Greek::ALL.iter().filter(|&&greek| self.has(greek)).collect();
        output.collect_map(own.into_iter().map(|&greek| (greek.key(), self.get(greek))))
    }
}
