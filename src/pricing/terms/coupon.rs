//! The coupon, and the interest that accrues towards it.

use super::hints::Change;
use super::{Event, Hints, Income, Now, Offers, Term};
use crate::deal::resolved::{Contract, Coupons};
use crate::pde::Affine;

pub(super) struct Coupon<'a>(pub &'a Contract);

/// What a year pays, in points, as a function of the short rate.
pub(super) fn yearly(coupons: &Coupons) -> Affine {
    Affine::new(100.0 * coupons.fixed, 100.0 * coupons.floating)
}

/// The year fraction accrued at `time`, in the coupon period that holds `inside`.
pub(super) fn accrual(coupons: &Coupons, time: f64, inside: f64) -> f64 {
    match coupons.periods.get(coupons.periods.partition_point(|period| period.end <= inside)) {
        Some(period) if period.start <= inside => {
            let share = (time - period.start) / (period.end - period.start);
            period.accrual_at_start + share * (period.accrual - period.accrual_at_start)
        }
        _ => 0.0,
    }
}

impl Coupon<'_> {
    fn flow(&self) -> Affine {
        if self.0.coupons.continuous { yearly(&self.0.coupons) } else { Affine::default() }
    }
}

impl Term for Coupon<'_> {
    fn declare(&self, hints: &mut Hints) {
        let coupons = &self.0.coupons;
        for period in &coupons.periods {
            hints.dates.extend([(period.start, Change::Smooth), (period.end, Change::Coupon)]);
            hints.dated_coupons = hints.dated_coupons.plus(period.accrual, yearly(coupons));
        }
        hints.coupon_flow = self.flow();
        hints.coupon_may_be_negative = coupons.floating != 0.0 || coupons.fixed < 0.0;
    }

    fn offer(&self, now: &Now<'_>, offers: &mut Offers) {
        offers.coupon = now.market.rates.in_y(yearly(&self.0.coupons), now.time);
        offers.accrual = accrual(&self.0.coupons, now.time, now.inside());
        offers.accrued_on_conversion =
            offers.coupon.times(if self.0.accrued_on_conversion { offers.accrual } else { 0.0 });
    }

    fn income(&self, _: &Now<'_>, _: f64) -> Income {
        Income { total: self.flow(), risky: self.flow() }
    }

    fn on_date(&self, now: &Now<'_>, event: &mut Event) {
        let periods = &self.0.coupons.periods;
        let due = periods[periods.partition_point(|period| period.end < now.time)..].iter();
        let accrual = due.take_while(|period| period.end == now.time).map(|period| period.accrual).sum();
        event.coupon = now.market.rates.in_y(yearly(&self.0.coupons), now.time).times(accrual);
    }
}
