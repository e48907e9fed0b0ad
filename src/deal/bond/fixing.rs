//! Floating coupons that are fixed in advance.

use crate::deal::keys::limits::{Checked, missing, refuse};
use crate::deal::resolved::{Coupons, Period, ShortRate};
use crate::deal::{Coupon, Fixing};

/// Turns the periods of a floater that is fixed in advance into fixed ones, on today's curve.
pub(crate) fn fix(coupon: &Coupon, coupons: &mut Coupons, rates: &ShortRate) -> Checked<()> {
    if coupon.fixing != Some(Fixing::Advance) {
        return Ok(());
    }
    let under_way = coupons.periods.first().is_some_and(|period| period.accrual_at_start > 0.0);
    if under_way && coupon.current_rate.is_none() {
        let allowed = "given: the rate that was fixed for the period under way, without the spread";
        return Err(missing("bond.coupon.current_rate", allowed));
    }
    let forward = |period: &Period| {
        let growth = (rates.integral(period.end) - rates.integral(period.start)).exp_m1();
        // 30/360 counts no time from a 30th to a 31st.
        if period.accrual > 0.0 { growth / period.accrual } else { 0.0 }
    };
    for period in &mut coupons.periods {
        let rate = coupon.current_rate.filter(|_| period.start == 0.0).unwrap_or_else(|| forward(period));
        if !(rate * period.accrual).is_finite() {
            return Err(refuse("rates.curve", "given", "one whose forward rates are finite"));
        }
        (period.fixed, period.floating) = (period.fixed + rate, 0.0);
    }
    Ok(())
}
