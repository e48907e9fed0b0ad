//! The model's inputs and their checks.

use serde::{Deserialize, Serialize};

use super::band::Market;
use super::equilibrium::Equilibrium;
use super::{Timing, first_best};
use crate::closed_form::checks::{not_negative, positive, unit_interval};
use crate::closed_form::perpetual::Exponents;
use crate::deal::keys::units::{decimal, money, rate, volatility};
use crate::error::{Result, require};

/// A firm with any of straight debt, a convertible, a call on it, and an option to grow.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct InvestmentTiming {
    /// Today's EBIT x₀, in money a year.
    #[serde(deserialize_with = "money")]
    pub ebit: f64,
    /// The riskless rate r, a year, continuously compounded.
    #[serde(deserialize_with = "rate")]
    pub rate: f64,
    /// The EBIT's risk-neutral growth μ, a year; below `rate`.
    #[serde(deserialize_with = "rate")]
    pub drift: f64,
    /// The EBIT's volatility σ, a year.
    #[serde(deserialize_with = "volatility")]
    pub volatility: f64,
    /// The share θ of the unlevered firm that is lost at default. The default is 0.
    #[serde(default, deserialize_with = "decimal")]
    pub bankruptcy_cost: f64,
    /// The straight bond's coupon s_s, in money a year. The default is 0.
    #[serde(default, deserialize_with = "money")]
    pub straight_coupon: f64,
    /// The convertible's coupon s_c, in money a year. The default is 0.
    #[serde(default, deserialize_with = "money")]
    pub convertible_coupon: f64,
    /// α: the convertible becomes α·s_c new shares for each share there is today.
    #[serde(default)]
    pub conversion_per_coupon: f64,
    /// γ, above 1: the convertible is callable at γ times its value at today's `ebit`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub call_markup: Option<f64>,
    /// The option to invest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub growth: Option<Growth>,
    /// Forces an order of events. Without it, the equilibrium's is found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub order: Option<Order>,
    /// How the shares that pay for the investment dilute the convertible.
    #[serde(default)]
    pub dilution: Dilution,
    /// Replaces this coupon by the one at which the firm invests as it would without debt.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_best: Option<Coupon>,
}

/// The option to multiply the EBIT once, at a cost that new shares pay.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Growth {
    /// The factor a, above 1.
    pub multiple: f64,
    /// The cost I, in money.
    #[serde(deserialize_with = "money")]
    pub cost: f64,
}

/// Which comes first as the EBIT rises.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Order {
    /// The firm invests while the convertible is outstanding (sections 2.3.2 and 2.4).
    InvestFirst,
    /// The convertible is converted or called before the firm invests (A.2 and A.3.2).
    RetireFirst,
}

/// The convertible's shares per other share after investment, η_i, from that before, η.
///
/// E is the old shares' value, net of the cost I, when the firm invests.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Dilution {
    /// η / (1 + I / (I + E)), as (29) prints it. This gives the paper's figures.
    #[default]
    Paper,
    /// η / (1 + I / E), which counts the shares sold at their fair price.
    ShareCount,
}

/// One of the firm's two coupons.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum Coupon {
    /// The convertible's, with `conversion_per_coupon` held fixed.
    #[serde(rename = "convertible_coupon")]
    Convertible,
    /// The straight bond's.
    #[serde(rename = "straight_coupon")]
    Straight,
}

impl InvestmentTiming {
    /// A firm with no debt and no option to grow. `ebit` is in money a year; the riskless `rate`,
    /// and the EBIT's risk-neutral `drift` and `volatility`, are decimals a year.
    pub fn new(ebit: f64, rate: f64, drift: f64, volatility: f64) -> Self {
        Self {
            ebit,
            rate,
            drift,
            volatility,
            bankruptcy_cost: 0.0,
            straight_coupon: 0.0,
            convertible_coupon: 0.0,
            conversion_per_coupon: 0.0,
            call_markup: None,
            growth: None,
            order: None,
            dilution: Dilution::Paper,
            first_best: None,
        }
    }

    /// Sets the share of the unlevered firm that is lost at default.
    #[must_use]
    pub fn bankruptcy_cost(self, bankruptcy_cost: f64) -> Self {
        Self { bankruptcy_cost, ..self }
    }

    /// Sets the straight bond's coupon, in money a year.
    #[must_use]
    pub fn straight_coupon(self, straight_coupon: f64) -> Self {
        Self { straight_coupon, ..self }
    }

    /// Adds a convertible that pays `coupon` a year, and becomes `conversion_per_coupon · coupon`
    /// new shares for each share there is today.
    #[must_use]
    pub fn convertible(self, coupon: f64, conversion_per_coupon: f64) -> Self {
        Self { convertible_coupon: coupon, conversion_per_coupon, ..self }
    }

    /// Makes the convertible callable at `markup` times its value today.
    #[must_use]
    pub fn call_markup(self, markup: f64) -> Self {
        Self { call_markup: Some(markup), ..self }
    }

    /// Adds the option to multiply the EBIT by `multiple` for `cost`.
    #[must_use]
    pub fn growth(self, multiple: f64, cost: f64) -> Self {
        Self { growth: Some(Growth { multiple, cost }), ..self }
    }

    /// Forces an order of events.
    #[must_use]
    pub fn order(self, order: Order) -> Self {
        Self { order: Some(order), ..self }
    }

    /// Chooses how new shares dilute the convertible.
    #[must_use]
    pub fn dilution(self, dilution: Dilution) -> Self {
        Self { dilution, ..self }
    }

    /// Replaces `coupon` by the one at which the firm invests as it would without debt.
    ///
    /// If two convertible coupons do, it is the larger.
    #[must_use]
    pub fn first_best(self, coupon: Coupon) -> Self {
        Self { first_best: Some(coupon), ..self }
    }

    /// Finds every threshold, and today's value of each claim.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if an input is out of range.
    /// [`Error::NoSolution`](crate::Error::NoSolution) if the paper's equations have no solution,
    /// if `order` is not given and neither order is an equilibrium, or if no coupon is first best.
    pub fn solve(&self) -> Result<Timing> {
        let market = self.market()?;
        let firm = match self.first_best {
            Some(coupon) => first_best::firm(market, self, coupon)?,
            None => *self,
        };
        Timing::new(Equilibrium::find(market, &firm)?)
    }

    fn market(&self) -> Result<Market> {
        let Self { ebit, bankruptcy_cost: loss, conversion_per_coupon: ratio, .. } = *self;
        positive("ebit", ebit)?;
        let exponents = Exponents::new(self.rate, self.drift, self.volatility)?;
        unit_interval("bankruptcy_cost", loss)?;
        not_negative("straight_coupon", self.straight_coupon)?;
        not_negative("convertible_coupon", self.convertible_coupon)?;
        let convertible = self.convertible_coupon > 0.0 || self.first_best == Some(Coupon::Convertible);
        let converts = ratio > 0.0 || (ratio == 0.0 && !convertible);
        require("conversion_per_coupon", ratio, converts, "above 0 when there is a convertible")?;
        if let Some(markup) = self.call_markup {
            require("call_markup", markup, markup > 1.0, "above 1")?;
        }
        if let Some(Growth { multiple, cost }) = self.growth {
            require("growth.multiple", multiple, multiple > 1.0, "above 1")?;
            positive("growth.cost", cost)?;
        }
        Ok(Market { rate: self.rate, payout: self.rate - self.drift, exponents, recovery: 1.0 - loss })
    }
}
