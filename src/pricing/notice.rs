//! What a bond is worth once it has been called, while the notice runs.
//!
//! The holder gets the coupons that fall due, and then the better of the call price and the shares.
//! Over so short a time the rate is held still and parity is taken as lognormal, with no dated dividend.

use super::model::Model;
use super::rights::{Point, accrual};
use crate::closed_form::black_scholes::normal_cdf;
use crate::pde::Affine;

#[derive(Clone, Copy, Debug)]
pub(super) struct Notice {
    /// The year fraction accrued at settlement.
    pub accrual: f64,
    /// The rate's path over the notice.
    path: f64,
    /// The coupons paid meanwhile, and the mean wait for them.
    coupons: Affine,
    wait: f64,
    sweetener: Affine,
}

impl Notice {
    /// For a call at `time`. `inside` is as for [`accrual`], and `year` is a year's coupon.
    pub fn new(model: &Model<'_>, time: f64, inside: f64, year: Affine) -> Self {
        let (coupons, length) = (&model.contract.coupons, model.contract.call_notice);
        let mut paid = if coupons.continuous { length } else { 0.0 };
        let mut wait = 0.5 * length * paid;
        let due = coupons.periods[coupons.periods.partition_point(|period| period.end <= inside)..].iter();
        for period in due.take_while(|period| period.end <= inside + length) {
            paid += period.accrual;
            wait += period.accrual * (period.end - time);
        }
        let accrual = accrual(coupons, time + length, inside + length);
        Self {
            accrual,
            path: model.rates.mean_path(time, time + length),
            coupons: year.times(paid),
            wait: if paid > 0.0 { wait / paid } else { 0.0 },
            sweetener: year.times(if model.contract.accrued_on_conversion { accrual } else { 0.0 }),
        }
    }

    /// The called bond's value and the cash part of it, for a call that pays `cash` at settlement.
    pub fn called(&self, model: &Model<'_>, point: Point, cash: f64) -> (f64, f64) {
        let (length, rate, (hazard, lift)) =
            (model.contract.call_notice, point.y + self.path, model.hazard());
        let risky = rate + hazard + model.spread().unwrap_or(0.0);
        let sweetener = self.sweetener.at(point.y);
        let strike = cash - sweetener;
        let (mut shares, mut redeemed) = (0.0, 1.0);
        if point.parity > 0.0 {
            // Senior debt gears the shares.
            let gearing = (model.dilution * point.x / point.parity).min(20.0);
            let carry = lift - gearing * model.dividend_yield;
            let deviation = gearing * model.volatility * length.sqrt();
            let d1 = ((point.parity / strike.max(1e-300)).ln() + (rate + carry) * length) / deviation
                + 0.5 * deviation;
            (shares, redeemed) = (
                point.parity * ((carry - hazard) * length).exp() * normal_cdf(d1),
                normal_cdf(deviation - d1),
            );
        }
        let cash = self.coupons.at(point.y) * (-risky * self.wait).exp()
            + (strike * redeemed + sweetener) * (-risky * length).exp();
        (cash + shares + hazard * length * (-0.5 * hazard * length).exp() * model.on_default(point.x), cash)
    }
}
