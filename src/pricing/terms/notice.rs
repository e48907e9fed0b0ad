//! What a bond is worth once it has been called, while the notice runs.
//!
//! The holder gets the coupons that fall due, and then the better of the call price and the shares.
//! Over so short a time the rate is held still and parity is taken as lognormal, with no dated dividend.

use super::default::OnDefault;
use super::redemption::Redemption;
use super::rule::Node;
use super::{Hints, Now, Offers, Term, coupon};
use crate::closed_form::black_scholes::normal_cdf;
use crate::deal::resolved::{Contract, Credit};
use crate::pde::Affine;
use crate::pde::lanes::{LANES, Simd, Vector};

pub(super) struct NoticePeriod<'a>(pub &'a Contract, pub Redemption);

#[derive(Clone, Copy, Debug)]
pub(super) struct Notice {
    length: f64,
    /// The rate's path over the notice.
    path: f64,
    /// The coupons paid meanwhile, and the mean wait for them.
    coupons: Affine,
    wait: f64,
    accrued_on_conversion: Affine,
    parity_per_x: f64,
    volatility: f64,
    dividend_yield: f64,
    hazard: (f64, f64),
    spread: f64,
    credit: Credit,
    redemption: Redemption,
}

impl Term for NoticePeriod<'_> {
    fn declare(&self, hints: &mut Hints) {
        // A call's worth jumps where its notice starts to take in a coupon, or maturity.
        let ends = self.0.coupons.periods.iter().map(|period| period.end).chain([self.0.maturity]);
        hints.dates_if_callable.extend(ends.map(|end| end - self.0.call_notice));
    }

    fn offer(&self, now: &Now<'_>, offers: &mut Offers) {
        if offers.calls.is_empty() {
            return;
        }
        let (coupons, length, market, inside) =
            (&self.0.coupons, self.0.call_notice, now.market, now.inside());
        let mut paid = if coupons.continuous { length } else { 0.0 };
        let mut wait = 0.5 * length * paid;
        let due = coupons.periods[coupons.periods.partition_point(|period| period.end <= inside)..].iter();
        for period in due.take_while(|period| period.end <= inside + length) {
            paid += period.accrual;
            wait += period.accrual * (period.end - now.time);
        }
        let accrual = coupon::accrual(coupons, now.time + length, inside + length).1;
        offers.changes = true;
        offers.notice = Some(Notice {
            length,
            path: market.rates.mean_path(now.time, now.time + length),
            coupons: offers.coupon.times(paid),
            wait: if paid > 0.0 { wait / paid } else { 0.0 },
            accrued_on_conversion: offers.coupon.times(if self.0.accrued_on_conversion {
                accrual
            } else {
                0.0
            }),
            parity_per_x: offers.parity_per_x,
            volatility: market.volatility,
            dividend_yield: market.dividend_yield,
            hazard: market.hazard(),
            spread: market.spread().unwrap_or(0.0),
            credit: market.credit,
            redemption: self.1,
        });
    }
}

impl Notice {
    /// The called bond's value and the cash part of it, for a call that pays `cash` at settlement.
    #[inline(always)]
    pub fn called<S: Simd>(
        &self,
        simd: S,
        node: Node<S::Vector>,
        y: S::Vector,
        cash: S::Vector,
    ) -> (S::Vector, S::Vector) {
        let (mut values, mut parts) = ([0.0; LANES], [0.0; LANES]);
        let (parity, y, cash) = (node.parity.lanes(), y.lanes(), cash.lanes());
        for lane in 0..S::WIDTH {
            (values[lane], parts[lane]) = self.at(node.x, y[lane], parity[lane], cash[lane]);
        }
        (simd.load(&values, 0), simd.load(&parts, 0))
    }

    fn at(&self, x: f64, y: f64, parity: f64, cash: f64) -> (f64, f64) {
        let (length, rate, (hazard, lift)) = (self.length, y + self.path, self.hazard);
        let risky = rate + hazard + self.spread;
        let accrued = self.accrued_on_conversion.at(y);
        let strike = cash - accrued;
        let (mut shares, mut redeemed) = (0.0, 1.0);
        if parity > 0.0 {
            // Senior debt gears the shares.
            let gearing = (self.parity_per_x * x / parity).min(20.0);
            let carry = lift - gearing * self.dividend_yield;
            let deviation = gearing * self.volatility * length.sqrt();
            let d1 =
                ((parity / strike.max(1e-300)).ln() + (rate + carry) * length) / deviation + 0.5 * deviation;
            (shares, redeemed) =
                (parity * ((carry - hazard) * length).exp() * normal_cdf(d1), normal_cdf(deviation - d1));
        }
        let cash = self.coupons.at(y) * (-risky * self.wait).exp()
            + (strike * redeemed + accrued) * (-risky * length).exp();
        let on_default = OnDefault(self.redemption).payout(self.credit, x);
        (cash + shares + hazard * length * (-0.5 * hazard * length).exp() * on_default, cash)
    }
}
