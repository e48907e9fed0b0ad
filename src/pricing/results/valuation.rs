//! What pricing gives back.

use std::collections::BTreeMap;
use std::fmt::Display;

use serde::{Deserialize, Serialize};

use super::greeks::Found;
use super::{Buckets, Greek, Greeks, Outcomes};
use crate::pricing::grid::Grid;
use crate::pricing::market::Market;
use crate::pricing::read::Quantities;
use crate::warning::{Warning, WarningKind};

/// What to do about a slope that did not settle.
pub(super) const REPRICE: &str = "Reprice with a larger move of the input instead";

/// A deal's price, and the figures that go with it. Points are percent of face.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Valuation {
    /// The price with accrued interest, in points.
    pub dirty_price: f64,
    /// The price without accrued interest, in points.
    pub clean_price: f64,
    /// Interest accrued today, in points.
    pub accrued: f64,
    /// What converting today gives, in points.
    pub parity: f64,
    /// A bound on the price's numerical error, in points; `None` on a fixed grid.
    pub error_estimate: Option<f64>,
    /// The largest grid that the price is drawn from.
    pub grid: Grid,
    /// The clean price over parity, less one, as a decimal; `None` where parity is zero.
    pub conversion_premium: Option<f64>,
    /// The clean price less parity, in points; `None` where parity is zero.
    pub premium_points: Option<f64>,
    /// A year of today's coupon over the clean price, as a decimal.
    pub current_yield: Option<f64>,
    /// The years in which the coupon, less the next year's dividends on the bond's shares, repays the premium; `None`
    /// if it never does.
    pub breakeven_years: Option<f64>,
    /// The yield if held to maturity and redeemed, as a decimal a year; `None` for a mandatory.
    pub yield_to_maturity: Option<f64>,
    /// The yield to the next put after today, as a decimal a year.
    pub yield_to_put: Option<f64>,
    /// The yield to the next call after today, as a decimal a year.
    pub yield_to_call: Option<f64>,
    /// One share's price, given or implied, in money. See [`Settings::equity`](crate::Settings::equity).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub share_price: Option<f64>,
    /// The share's volatility, given or implied, as a decimal a year.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub share_volatility: Option<f64>,
    /// With `share.options`: the most by which the fitted model misses one's volatility, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fit_miss: Option<f64>,
    /// The whole firm's value, given or implied, in money. Firm model only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub firm_value: Option<f64>,
    /// The firm's volatility, given or implied, as a decimal a year. Firm model only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub firm_volatility: Option<f64>,
    /// The senior bond's value while the convertible is outstanding, in money, with the share price.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub senior_debt: Option<f64>,
    /// With greeks: the dirty price of the same bond without conversion, in points.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bond_floor: Option<f64>,
    /// The sensitivities, if asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub greeks: Option<Greeks>,
    /// A bound on the numerical error of each greek that was asked for, in its own unit. A fixed grid has none.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub greek_errors: BTreeMap<Greek, f64>,
    /// How the bond ends, if asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outcomes: Option<Outcomes>,
    /// The risk to each point of the rates, the credit and the volatility, if asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub buckets: Option<Buckets>,
    /// What is valid in the deal, but probably not meant, and any greek that did not settle. As a rule it is empty.
    #[serde(default)]
    pub warnings: Vec<Warning>,
}

impl Valuation {
    /// Adds the estimates of some greeks, and a warning for each that did not settle.
    pub(super) fn add_greek_errors(&mut self, found: &BTreeMap<Greek, Found>) {
        for (&greek, found) in found {
            self.greek_errors.extend(found.error.map(|error| (greek, error.min(f64::MAX))));
            if !found.is_settled {
                self.warn_unsettled(format_args!("greeks.{}", greek.key()), REPRICE);
            }
        }
    }

    /// Notes that the result at a `key` is left out, and gives some `advice`.
    pub(super) fn warn_unsettled(&mut self, key: impl Display, advice: &str) {
        let rest =
            format_args!("did not settle on the grids that can be afforded, and is left out. {advice}");
        self.warnings.push(Warning::new(WarningKind::UnsettledGreek, key, rest));
    }

    /// Adds a firm's shares and senior bond, from a solve that valued them. With the convertible they
    /// add up to the firm.
    pub(super) fn add_shares(&mut self, market: &Market<'_>, quantities: &Quantities) {
        let Some(firm) = market.firm else { return };
        let bond = self.dirty_price / (1.0 + quantities.to_settlement);
        let equity = quantities.equity.along.value + quantities.bond.along.value - bond;
        self.share_price = Some(equity.max(0.0) * market.unit / firm.stated.shares);
        self.share_volatility = (equity > 1e-6).then(|| quantities.share_volatility(market));
        self.senior_debt = market.senior().map(|_| (market.spot - bond - equity) * market.unit);
    }
}
