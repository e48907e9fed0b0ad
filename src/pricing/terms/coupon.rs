//! The coupon, and the interest that accrues towards it.

use super::hints::Change;
use super::{Event, Hints, Income, IncomeAt, Now, Offers, Term};
use crate::deal::resolved::{Contract, Coupons, Period};
use crate::pde::Affine;

pub(super) struct Coupon<'a>(pub &'a Contract);

/// What a year of a period pays, in points, as a function of the short rate.
pub(super) fn yearly(period: &Period) -> Affine {
    Affine::new(100.0 * period.fixed, 100.0 * period.floating)
}

/// What a year pays, and the year fraction accrued at `time`, in the coupon period that holds `inside`.
fn accrual(coupons: &Coupons, time: f64, inside: f64) -> (Affine, f64) {
    match coupons.periods.get(coupons.periods.partition_point(|period| period.end <= inside)) {
        Some(period) if period.start <= inside => {
            let share = (time - period.start) / (period.end - period.start);
            (yearly(period), period.accrual_at_start + share * (period.accrual - period.accrual_at_start))
        }
        _ => Default::default(),
    }
}

impl Coupon<'_> {
    fn flow(&self) -> Affine {
        let Coupons { fixed, floating, continuous, .. } = self.0.coupons;
        if continuous { Affine::new(100.0 * fixed, 100.0 * floating) } else { Affine::default() }
    }
}

impl Term for Coupon<'_> {
    fn declare(&self, hints: &mut Hints) {
        let coupons = &self.0.coupons;
        for period in &coupons.periods {
            hints.dates.extend([(period.start, Change::Smooth), (period.end, Change::Coupon)]);
            hints.dated_coupons = hints.dated_coupons.plus(period.accrual, yearly(period));
        }
        hints.forces.coupon = self.flow();
        hints.coupon_may_be_negative = coupons.floating != 0.0
            || coupons.fixed < 0.0
            || coupons.periods.iter().any(|period| period.fixed < 0.0);
    }

    fn offer(&self, now: &Now<'_>, offers: &mut Offers) {
        let (year, accrual) = accrual(&self.0.coupons, now.time, now.inside());
        (offers.coupon, offers.accrual) = (now.market.rates.in_y(year, now.time), accrual);
        offers.accrued_on_conversion =
            offers.coupon.times(if self.0.accrued_on_conversion { offers.accrual } else { 0.0 });
    }

    fn income(&self, _: &Now<'_>, _: &Offers) -> Option<IncomeAt<'_>> {
        let flow = self.0.coupons.continuous.then(|| self.flow())?;
        Some(Box::new(move |_| Income { total: flow, risky: flow }))
    }

    fn on_date(&self, now: &Now<'_>, event: &mut Event<'_>) {
        let periods = &self.0.coupons.periods;
        let due = periods[periods.partition_point(|period| period.end < now.time)..].iter();
        for period in due.take_while(|period| period.end == now.time) {
            let (rates, amount) = (&now.market.rates, yearly(period).times(period.accrual));
            event.coupon =
                event.coupon.plus(rates.delayed(period.end, period.paid), rates.in_y(amount, now.time));
        }
    }
}
