//! A checked capital structure, and the formulas for its claims.

use serde::Serialize;

use super::Issuer;
use crate::closed_form::checks::{not_negative, positive, proper_fraction, unit_interval};
use crate::closed_form::perpetual::{Exponents, all_finite};
use crate::error::{Error, Result};
use crate::roots::root;

/// The value of each claim on the firm at one level of its assets (Proposition 1), in money.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CocoClaims {
    /// Equity and both bonds together, G.
    pub firm_value: f64,
    /// The present shareholders' equity, W.
    pub equity: f64,
    /// The straight bond, U^B.
    pub straight_debt: f64,
    /// The contingent convertible, U^C.
    pub coco: f64,
    /// The tax that both coupons save, TB.
    pub tax_benefits: f64,
    /// The assets lost at default, BC.
    pub bankruptcy_costs: f64,
    /// What a public guarantee of the straight bond would cost, S of (17).
    pub guarantee_subsidy: f64,
}

/// An issuer whose inputs are in range, with a CoCo whose coupon may be zero.
#[derive(Clone, Copy, Debug)]
pub(super) struct Structure {
    pub issuer: Issuer,
    /// The exponent γ of (2).
    pub gamma: f64,
    pub coco_coupon: f64,
    pub trigger: f64,
    pub multiple: f64,
}

impl Structure {
    pub fn new(issuer: Issuer, coco_coupon: f64, trigger: f64, multiple: f64) -> Result<Self> {
        let Issuer { assets, tax_rate: tax, bankruptcy_cost: loss, straight_coupon, .. } = issuer;
        positive("assets", assets)?;
        let gamma = -Exponents::new(issuer.rate, issuer.drift, issuer.volatility)?.falling;
        proper_fraction("tax_rate", tax)?;
        unit_interval("bankruptcy_cost", loss)?;
        not_negative("straight_coupon", straight_coupon)?;
        not_negative("coco_coupon", coco_coupon)?;
        positive("trigger", trigger)?;
        not_negative("conversion_multiple", multiple)?;
        Ok(Self { issuer, gamma, coco_coupon, trigger, multiple })
    }

    pub fn with_coupons(&self, straight_coupon: f64, coco_coupon: f64) -> Self {
        Self { issuer: self.issuer.straight_coupon(straight_coupon), coco_coupon, ..*self }
    }

    /// The same firm once the CoCo is gone.
    pub fn converted(&self) -> Self {
        Self { coco_coupon: 0.0, ..*self }
    }

    /// The value at `assets` of one unit paid when they first fall to `level` (2).
    pub fn discount(&self, assets: f64, level: f64) -> f64 {
        if assets <= level { 1.0 } else { (level / assets).powf(self.gamma) }
    }

    /// The value of paying `coupon` for ever, after tax.
    fn burden(&self, coupon: f64) -> f64 {
        (1.0 - self.issuer.tax_rate) * coupon / self.issuer.rate
    }

    /// A_B of (3).
    pub fn default_threshold(&self) -> f64 {
        self.gamma / (1.0 + self.gamma) * self.burden(self.issuer.straight_coupon)
    }

    /// The straight coupon that maximises the firm's value (9).
    pub fn optimal_straight_coupon(&self) -> f64 {
        let Issuer { assets, tax_rate: tax, bankruptcy_cost: loss, .. } = self.issuer;
        if tax == 0.0 {
            return 0.0;
        }
        let per_coupon = self.with_coupons(1.0, 0.0).default_threshold();
        assets / per_coupon
            * (1.0 + self.gamma + self.gamma * loss * (1.0 - tax) / tax).powf(-1.0 / self.gamma)
    }

    /// The value of the shares that the CoCo's holders receive.
    pub fn conversion_value(&self) -> f64 {
        self.multiple * self.coco_coupon / self.issuer.rate
    }

    /// Today's value of a CoCo that pays one unit a year.
    pub fn coco_per_coupon(&self) -> f64 {
        (1.0 - (1.0 - self.multiple) * self.discount(self.issuer.assets, self.trigger)) / self.issuer.rate
    }

    /// Proposition 1. It takes Condition 1 for granted, so the equity may be negative.
    pub fn claims(&self, assets: f64) -> CocoClaims {
        let Issuer { rate, tax_rate, bankruptcy_cost, straight_coupon, .. } = self.issuer;
        let at_default = self.default_threshold().min(assets);
        let (default, conversion) = (self.discount(assets, at_default), self.discount(assets, self.trigger));
        let straight_coupons = straight_coupon / rate * (1.0 - default);
        let coco_coupons = self.coco_coupon / rate * (1.0 - conversion);
        let coco = coco_coupons + conversion * self.conversion_value();
        let tax_benefits = tax_rate * (straight_coupons + coco_coupons);
        let bankruptcy_costs = bankruptcy_cost * at_default * default;
        CocoClaims {
            firm_value: assets + tax_benefits - bankruptcy_costs,
            equity: assets - at_default * default + tax_benefits - straight_coupons - coco,
            straight_debt: straight_coupons + at_default * default - bankruptcy_costs,
            coco,
            tax_benefits,
            bankruptcy_costs,
            guarantee_subsidy: (straight_coupon / rate - at_default) * default,
        }
    }

    /// The values at `assets` of the shareholders' gains from default and from conversion.
    fn reliefs(&self, assets: f64) -> (f64, f64) {
        let threshold = self.default_threshold();
        (
            (self.burden(self.issuer.straight_coupon) - threshold) * self.discount(assets, threshold),
            (self.burden(self.coco_coupon) - self.conversion_value()) * self.discount(assets, self.trigger),
        )
    }

    /// ∂W/∂A, at or above the trigger and the default threshold.
    pub fn equity_slope(&self, assets: f64) -> f64 {
        let (default, conversion) = self.reliefs(assets);
        1.0 - self.gamma * (default + conversion) / assets
    }

    /// ∂W/∂σ today. The default threshold is optimal, so its own move adds nothing.
    pub fn equity_vega(&self) -> f64 {
        let Issuer { assets, drift, volatility, .. } = self.issuer;
        let gamma = self.gamma;
        let gamma_slope = -volatility * gamma * (gamma + 1.0) / (volatility.powi(2) * (gamma + 0.5) - drift);
        let term = |relief: f64, level: f64| if relief == 0.0 { 0.0 } else { relief * (level / assets).ln() };
        let (default, conversion) = self.reliefs(assets);
        gamma_slope * (term(default, self.default_threshold()) + term(conversion, self.trigger))
    }

    /// The least equity at any level of assets from the trigger up.
    fn least_equity(&self) -> f64 {
        // Equity is linear plus a multiple of A^−γ, so it turns at most once.
        let slope = self.equity_slope(self.trigger);
        let turn = if slope < 0.0 { (1.0 - slope).powf(1.0 / (1.0 + self.gamma)) } else { 1.0 };
        self.claims(self.trigger * turn).equity
    }

    /// The lowest trigger that meets Condition 1 (8).
    pub fn lowest_trigger(&self) -> Result<f64> {
        // Equity is at least the assets less everything that the shareholders could ever owe.
        let safe =
            2.0 * (self.burden(self.issuer.straight_coupon + self.coco_coupon) + self.conversion_value());
        all_finite([safe])?;
        let low = self.default_threshold().max(safe * f64::EPSILON);
        let least_equity = |trigger| Self { trigger, ..*self }.least_equity();
        if self.coco_coupon == 0.0 || least_equity(low) >= 0.0 {
            return Ok(low);
        }
        root(least_equity, low, safe)
            .ok_or_else(|| Error::no_solution("lowest trigger", "equity is negative at every trigger"))
    }

    /// Why today's claims are not those of Proposition 1, if they are not.
    pub fn flaw(&self) -> Result<Option<String>> {
        let (assets, trigger, threshold) = (self.issuer.assets, self.trigger, self.default_threshold());
        let lowest = self.lowest_trigger()?;
        Ok(if assets < threshold {
            Some(format!("the firm is in default: assets of {assets} are below the threshold {threshold:.6}"))
        } else if self.coco_coupon == 0.0 {
            None
        } else if trigger < lowest {
            Some(format!(
                "shareholders default before conversion (Condition 1): the trigger {trigger} is below {lowest:.6}"
            ))
        } else if assets < trigger {
            Some(format!("the bond has converted: assets of {assets} are below the trigger {trigger}"))
        } else {
            None
        })
    }
}
