//! The model `coco-swap`: sections 4 and 5 of the paper.

use serde::{Deserialize, Serialize};

use super::issuer::{Issuer, with_issuer};
use super::structure::Structure;
use crate::closed_form::perpetual::all_finite;
use crate::deal::keys::units::money;
use crate::error::{Error, InputError, Result, require};
use crate::roots::root;

with_issuer! {
    /// Three ways to replace part of a straight bond by a contingent convertible.
    ///
    /// Each is compared with the firm that has only the straight bond. Give at least one.
    pub struct CocoSwap {
        /// The level of assets A_C at which the CoCo converts.
        #[serde(deserialize_with = "money")]
        pub trigger: f64,
        /// λ: conversion gives shares worth λ times the CoCo's coupon over `rate`.
        pub conversion_multiple: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        new_issue: Option<NewIssue>,
        #[serde(skip_serializing_if = "Option::is_none")]
        exchange: Option<Exchange>,
        #[serde(skip_serializing_if = "Option::is_none")]
        guaranteed: Option<Guaranteed>,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct NewIssue {
    #[serde(deserialize_with = "money")]
    coco_value: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Exchange {
    #[serde(deserialize_with = "money")]
    straight_coupon: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Guaranteed {
    #[serde(deserialize_with = "money")]
    coco_coupon: f64,
}

/// The outcome of each swap that a [`CocoSwap`] asks for.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Swaps {
    /// Whether every swap is feasible.
    pub feasible: bool,
    /// See [`CocoSwap::new_issue`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub new_issue: Option<Swap>,
    /// See [`CocoSwap::exchange`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exchange: Option<Swap>,
    /// See [`CocoSwap::guaranteed`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guaranteed: Option<Swap>,
}

/// The terms of one swap and, if they meet Condition 1, its effects, in money.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Swap {
    /// Whether Condition 1 holds after the swap.
    pub feasible: bool,
    /// Why it is not feasible.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The straight coupon that remains, in money a year.
    pub straight_coupon: f64,
    /// The CoCo's coupon, in money a year.
    pub coco_coupon: f64,
    /// The level of assets at which shareholders default after the swap.
    pub default_threshold: f64,
    /// The lowest trigger that meets Condition 1 with these coupons.
    pub lowest_trigger: f64,
    /// The CoCo's value today.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coco_value: Option<f64>,
    /// The gain in the value of equity and both bonds together: (13), (16) or (23).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub firm_value_change: Option<f64>,
    /// The shareholders' gain.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub equity_change: Option<f64>,
    /// What the guarantee costs after the swap (17); only for guaranteed debt.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subsidy: Option<f64>,
    /// The rise in that cost, which is never positive (22); only for guaranteed debt.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subsidy_change: Option<f64>,
}

impl CocoSwap {
    /// Starts from `issuer`, with the trigger (in assets) and the multiple λ of the CoCo on offer.
    pub fn new(issuer: Issuer, trigger: f64, conversion_multiple: f64) -> Self {
        Self::assemble(issuer, trigger, conversion_multiple, None, None, None)
    }

    /// Section 4.1: an unlevered firm raises as much as the straight bond would, `coco_value` of it
    /// by a CoCo (11).
    #[must_use]
    pub fn new_issue(self, coco_value: f64) -> Self {
        Self { new_issue: Some(NewIssue { coco_value }), ..self }
    }

    /// Section 4.2: holders of the straight bond take a CoCo at a fair price (14), and
    /// `straight_coupon` a year remains.
    #[must_use]
    pub fn exchange(self, straight_coupon: f64) -> Self {
        Self { exchange: Some(Exchange { straight_coupon }), ..self }
    }

    /// Section 5: a CoCo paying `coco_coupon` a year replaces an equal value of a straight bond
    /// that the state guarantees (20).
    #[must_use]
    pub fn guaranteed(self, coco_coupon: f64) -> Self {
        Self { guaranteed: Some(Guaranteed { coco_coupon }), ..self }
    }

    /// Finds each swap's coupons, tests Condition 1, and values the change if it holds.
    ///
    /// # Errors
    /// [`Error::Input`] if no swap is given, an input is out of range, the firm is already in
    /// default or at its trigger, or a swap is larger than the straight bond.
    pub fn solve(&self) -> Result<Swaps> {
        let before = Structure::new(self.issuer(), 0.0, self.trigger, self.conversion_multiple)?;
        let (assets, threshold) = (self.assets, before.default_threshold());
        require("assets", assets, assets > threshold, &format!("above the default threshold, {threshold}"))?;
        require("trigger", self.trigger, self.trigger < assets, &format!("below assets, {assets}"))?;
        if self.new_issue.is_none() && self.exchange.is_none() && self.guaranteed.is_none() {
            let allowed = "given, unless exchange or guaranteed is";
            return Err(InputError::new("new_issue", "missing", allowed).into());
        }
        let new_issue = self.new_issue.map(|terms| terms.swap(&before)).transpose()?;
        let exchange = self.exchange.map(|terms| terms.swap(&before)).transpose()?;
        let guaranteed = self.guaranteed.map(|terms| terms.swap(&before)).transpose()?;
        let feasible = [&new_issue, &exchange, &guaranteed].into_iter().flatten().all(|swap| swap.feasible);
        Ok(Swaps { feasible, new_issue, exchange, guaranteed })
    }
}

/// Passes an amount from 0 to `most`, which is `what`.
fn require_up_to(key: &str, value: f64, most: f64, what: &str) -> Result<(), InputError> {
    require(key, value, (0.0..=most).contains(&value), &format!("from 0 to {most}, {what}"))
}

impl NewIssue {
    fn swap(self, before: &Structure) -> Result<Swap> {
        let Issuer { assets, straight_coupon, .. } = before.issuer;
        let debt = |coupon| before.with_coupons(coupon, 0.0).claims(assets).straight_debt;
        let raised = debt(straight_coupon);
        require_up_to("new_issue.coco_value", self.coco_value, raised, "the straight bond's value")?;
        // The bond's value is concave in its coupon, so only one lower coupon raises the rest.
        let coupon = root(|coupon| raised - self.coco_value - debt(coupon), straight_coupon, 0.0)
            .ok_or_else(|| Error::no_solution("straight coupon", "none raises the rest of the debt"))?;
        Swap::between(before, &before.with_coupons(coupon, self.coco_value / before.coco_per_coupon()))
    }
}

impl Exchange {
    fn swap(self, before: &Structure) -> Result<Swap> {
        let Issuer { assets, rate, straight_coupon, .. } = before.issuer;
        let kept = self.straight_coupon;
        require_up_to("exchange.straight_coupon", kept, straight_coupon, "the coupon before the exchange")?;
        let default = before.discount(assets, before.with_coupons(kept, 0.0).default_threshold());
        let given_up = (straight_coupon - kept) / rate * (1.0 - default);
        Swap::between(before, &before.with_coupons(kept, given_up / before.coco_per_coupon()))
    }
}

impl Guaranteed {
    fn swap(self, before: &Structure) -> Result<Swap> {
        let Issuer { assets, rate, straight_coupon, .. } = before.issuer;
        let replaced = rate * before.coco_per_coupon();
        let whole = "which replaces the whole straight bond";
        require_up_to("guaranteed.coco_coupon", self.coco_coupon, straight_coupon / replaced, whole)?;
        let kept = (straight_coupon - replaced * self.coco_coupon).max(0.0);
        let after = before.with_coupons(kept, self.coco_coupon);
        let swap = Swap::between(before, &after)?;
        let subsidy = swap.feasible.then(|| after.claims(assets).guarantee_subsidy);
        Ok(Swap {
            // Guaranteed debt is riskless, so the bonds' total is unchanged and shareholders bear all (27).
            firm_value_change: swap.equity_change,
            subsidy,
            subsidy_change: subsidy.map(|subsidy| subsidy - before.claims(assets).guarantee_subsidy),
            ..swap
        })
    }
}

impl Swap {
    fn between(before: &Structure, after: &Structure) -> Result<Self> {
        let (old, new) = (before.claims(before.issuer.assets), after.claims(after.issuer.assets));
        all_finite([old.equity, new.equity])?;
        let reason = after.flaw()?;
        let feasible = reason.is_none();
        Ok(Self {
            feasible,
            reason,
            straight_coupon: after.issuer.straight_coupon,
            coco_coupon: after.coco_coupon,
            default_threshold: after.default_threshold(),
            lowest_trigger: after.lowest_trigger()?,
            coco_value: feasible.then_some(new.coco),
            firm_value_change: feasible.then_some(new.firm_value - old.firm_value),
            equity_change: feasible.then_some(new.equity - old.equity),
            subsidy: None,
            subsidy_change: None,
        })
    }
}
