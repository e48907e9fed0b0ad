//! The model `coco`: sections 2, 3 and 7 of the paper, and the guarantee of section 5.

use serde::Serialize;

use super::issuer::{Issuer, with_issuer};
use super::structure::{CocoClaims, Structure};
use crate::closed_form::perpetual::all_finite;
use crate::deal::keys::units::money;
use crate::error::{Error, Result, require};

with_issuer! {
    /// A firm financed by equity, a straight bond and a contingent convertible.
    pub struct Coco {
        /// The CoCo's coupon c_c, in money a year; 0 for a firm without one.
        #[serde(deserialize_with = "money")]
        pub coco_coupon: f64,
        /// The level of assets A_C at which the CoCo converts.
        #[serde(deserialize_with = "money")]
        pub trigger: f64,
        /// λ: conversion gives shares worth λ times `coco_coupon / rate`.
        pub conversion_multiple: f64,
    }
}

/// The thresholds of a [`Coco`] and, if it is feasible, today's value of each claim, in money.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CocoValuation {
    /// Whether Condition 1 holds and the firm has neither converted nor defaulted yet.
    pub feasible: bool,
    /// Why it is not feasible.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The level of assets at which shareholders default after conversion, A_B of (3).
    pub default_threshold: f64,
    /// The straight coupon that maximises the firm's value (9), in money a year.
    pub optimal_straight_coupon: f64,
    /// The lowest trigger that keeps equity from being negative before conversion (8).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lowest_trigger: Option<f64>,
    /// The claims at today's assets. They are written beside the other keys.
    #[serde(flatten)]
    pub claims: Option<CocoClaims>,
    /// ∂W/∂σ, per unit of volatility: the shareholders' gain from riskier assets (section 7).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub equity_vega: Option<f64>,
}

impl Coco {
    /// Adds to `issuer` a CoCo with a coupon in money a year, a trigger in assets, and a multiple λ.
    pub fn new(issuer: Issuer, coco_coupon: f64, trigger: f64, conversion_multiple: f64) -> Self {
        Self::assemble(issuer, coco_coupon, trigger, conversion_multiple)
    }

    fn structure(&self) -> Result<Structure> {
        Structure::new(self.issuer(), self.coco_coupon, self.trigger, self.conversion_multiple)
    }

    /// Finds the thresholds, tests Condition 1, and values the claims if it holds.
    ///
    /// # Errors
    /// [`Error::Input`] if an input is out of range, such as a drift that is not below the rate.
    pub fn solve(&self) -> Result<CocoValuation> {
        let firm = self.structure()?;
        let reason = firm.flaw()?;
        let feasible = reason.is_none();
        let (claims, vega) = (firm.claims(self.assets), firm.equity_vega());
        let optimal_straight_coupon = firm.optimal_straight_coupon();
        all_finite([claims.equity, claims.guarantee_subsidy, vega, optimal_straight_coupon])?;
        Ok(CocoValuation {
            feasible,
            reason,
            default_threshold: firm.default_threshold(),
            optimal_straight_coupon,
            lowest_trigger: if self.coco_coupon > 0.0 { Some(firm.lowest_trigger()?) } else { None },
            claims: feasible.then_some(claims),
            equity_vega: feasible.then_some(vega),
        })
    }

    /// The claims at another level of `assets`, at or above the trigger if there is a CoCo.
    ///
    /// Set `coco_coupon` to 0 for the firm after conversion, at any level.
    ///
    /// # Errors
    /// [`Error::Input`] if an input is out of range; [`Error::NoSolution`] if Condition 1 fails.
    pub fn claims_at(&self, assets: f64) -> Result<CocoClaims> {
        let (firm, claims) = self.committed_claims(assets)?;
        match firm.flaw()? {
            Some(reason) if self.coco_coupon > 0.0 => Err(Error::no_solution("valuation", reason)),
            _ => Ok(claims),
        }
    }

    /// Equity at `assets` if shareholders could not default before conversion (Figures 1 and 5).
    ///
    /// Where Condition 1 holds this is the equity. Where it fails, this is negative somewhere.
    ///
    /// # Errors
    /// [`Error::Input`] if an input is out of range, or `assets` is below the trigger.
    pub fn committed_equity_at(&self, assets: f64) -> Result<f64> {
        Ok(self.committed_claims(assets)?.1.equity)
    }

    fn committed_claims(&self, assets: f64) -> Result<(Structure, CocoClaims)> {
        let firm = Self { assets, ..*self }.structure()?;
        let outstanding = self.coco_coupon == 0.0 || assets >= self.trigger;
        require("assets", assets, outstanding, &format!("at least the trigger, {}", self.trigger))?;
        let claims = firm.claims(assets);
        all_finite([claims.equity, claims.guarantee_subsidy])?;
        Ok((firm, claims))
    }
}
