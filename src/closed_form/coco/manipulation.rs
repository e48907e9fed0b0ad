//! The model `coco-manipulation`: section 6 of the paper.

use serde::Serialize;

use super::Coco;
use super::issuer::{Issuer, with_issuer};
use super::structure::Structure;
use crate::closed_form::checks::positive;
use crate::closed_form::perpetual::all_finite;
use crate::deal::keys::units::{decimal, money};
use crate::error::{Result, require};

with_issuer! {
    /// A CoCo that converts on the share price, while the assets may turn out high or low.
    pub struct CocoManipulation {
        /// The CoCo's coupon c_c, in money a year.
        #[serde(deserialize_with = "money")]
        pub coco_coupon: f64,
        /// The level of assets A_C whose share price triggers conversion.
        #[serde(deserialize_with = "money")]
        pub trigger: f64,
        /// λ: conversion gives shares worth λ times `coco_coupon / rate`.
        pub conversion_multiple: f64,
        /// The assets after good news, A_H; above the trigger.
        #[serde(deserialize_with = "money")]
        pub high_assets: f64,
        /// The assets after bad news, A_L; between the default threshold and the trigger.
        #[serde(deserialize_with = "money")]
        pub low_assets: f64,
        /// The true probability p of good news.
        #[serde(deserialize_with = "decimal")]
        pub high_probability: f64,
        /// The lower probability p′ that a manipulated market believes.
        #[serde(deserialize_with = "decimal")]
        pub manipulated_probability: f64,
    }
}

/// The share prices that can hold, and who gains by forcing conversion.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Incentives {
    /// Whether section 6's assumptions hold: equity rises with the assets, and is worth enough
    /// after bad news to pay the CoCo's holders. If not, the figures are only the formulas' values.
    pub feasible: bool,
    /// Which assumption fails.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The present shareholders' equity if the CoCo waits for the news (28), in money.
    pub equity_if_unconverted: f64,
    /// Their equity if it converts before the news (29), in money.
    pub equity_if_converted: f64,
    /// The equity W_C at or below which it converts, in money.
    pub equity_at_trigger: f64,
    /// Whether both prices confirm themselves (Theorem 2).
    pub two_equilibria: bool,
    /// λ* of (31): with a higher multiple, the CoCo's holders gain by forcing conversion.
    pub holders_manipulate_above: f64,
    /// The supremum of (33): with a lower multiple, shareholders gain at some level of assets.
    pub shareholders_manipulate_below: f64,
    /// λ** of (33): with a lower multiple, shareholders gain at today's assets.
    pub shareholders_manipulate_today_below: f64,
}

impl CocoManipulation {
    /// The assets of `coco`'s firm turn out to be `high_assets`, with probability
    /// `high_probability`, or else `low_assets`; manipulation lowers the market's belief in the
    /// first to `manipulated_probability`.
    pub fn new(
        coco: Coco,
        high_assets: f64,
        low_assets: f64,
        high_probability: f64,
        manipulated_probability: f64,
    ) -> Self {
        Self::assemble(
            coco.issuer(),
            coco.coco_coupon,
            coco.trigger,
            coco.conversion_multiple,
            high_assets,
            low_assets,
            high_probability,
            manipulated_probability,
        )
    }

    fn structure(&self) -> Result<Structure> {
        let firm = Structure::new(self.issuer(), self.coco_coupon, self.trigger, self.conversion_multiple)?;
        let Self { assets, trigger, high_assets: high, low_assets: low, .. } = *self;
        let (truth, belief) = (self.high_probability, self.manipulated_probability);
        let (lowest, threshold) = (firm.lowest_trigger()?, firm.default_threshold());
        positive("coco_coupon", self.coco_coupon)?;
        let condition = format!("at least {lowest}, or shareholders default before conversion (Condition 1)");
        require("trigger", trigger, trigger >= lowest, &condition)?;
        let above = format!("above the trigger, {trigger}");
        require("assets", assets, assets > trigger, &above)?;
        require("high_assets", high, high > trigger, &above)?;
        let between = format!("between the default threshold, {threshold}, and the trigger, {trigger}");
        require("low_assets", low, threshold < low && low < trigger, &between)?;
        require("high_probability", truth, truth > 0.0 && truth <= 1.0, "above 0 and at most 1")?;
        let lower = format!("at least 0 and below high_probability, {truth}");
        require("manipulated_probability", belief, (0.0..truth).contains(&belief), &lower)?;
        Ok(firm)
    }

    /// Finds both share prices, and the multiples at which each side starts to manipulate.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if an input is out of range or Condition 1 fails.
    pub fn solve(&self) -> Result<Incentives> {
        let firm = self.structure()?;
        let converted = firm.converted();
        let all_shares = |assets| converted.claims(assets).equity;
        let (high, low) = (all_shares(self.high_assets), all_shares(self.low_assets));
        let expected = |probability: f64| probability * high + (1.0 - probability) * low;
        let (truth, new_shares) = (self.high_probability, firm.conversion_value());

        let unconverted = truth * firm.claims(self.high_assets).equity + (1.0 - truth) * (low - new_shares);
        let equity_if_converted = expected(truth) - new_shares;
        let equity_at_trigger = firm.claims(self.trigger).equity;

        let rebound = expected(truth) / expected(self.manipulated_probability) - 1.0;
        let coupons_lost = truth * (1.0 - firm.discount(self.high_assets, self.trigger));
        let holders = coupons_lost / (rebound + coupons_lost);

        // (33) is 0/0 at the trigger, where it is greatest; this is its limit.
        let (after_tax, at_trigger) = (1.0 - self.tax_rate, all_shares(self.trigger));
        let elasticity = self.trigger * converted.equity_slope(self.trigger) / at_trigger;
        let shareholders = after_tax * firm.gamma / (firm.gamma + elasticity);
        let conversion = firm.discount(self.assets, self.trigger);
        let today = after_tax * (1.0 - conversion) / (all_shares(self.assets) / at_trigger - conversion);
        all_finite([unconverted, equity_if_converted, holders, shareholders, today])?;

        let reason = if firm.equity_slope(self.trigger) < 0.0 {
            Some(
                "equity falls as assets rise from the trigger, so no share price can stand for it".to_owned(),
            )
        } else if low < new_shares {
            Some(format!(
                "after bad news all shares are worth {low:.6}, less than the {new_shares:.6} promised"
            ))
        } else {
            None
        };
        Ok(Incentives {
            feasible: reason.is_none(),
            reason,
            equity_if_unconverted: unconverted,
            equity_if_converted,
            equity_at_trigger,
            two_equilibria: equity_if_converted <= equity_at_trigger && equity_at_trigger < unconverted,
            holders_manipulate_above: holders,
            shareholders_manipulate_below: shareholders,
            shareholders_manipulate_today_below: today,
        })
    }
}
