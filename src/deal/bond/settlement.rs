//! What a buyer gets and pays for: settlement, coupons that have gone ex, and payments that roll.

use super::fixing;
use super::schedule::Schedule;
use super::setting::Setting;
use crate::deal::calendar::clock::{Clock, DAYS_A_YEAR, Maturity};
use crate::deal::keys::limits::{Checked, refuse};
use crate::deal::resolved::{Contract, QuotedAccrual, Resolved, SAME_TIME, ShortRate};
use crate::deal::{Bond, Roll};

impl Bond {
    /// Rolls the coupons, and gives the time at which the redemption is paid.
    pub(crate) fn roll_payments(
        &self,
        schedule: &mut Schedule,
        maturity: Maturity,
        setting: Setting<'_>,
        clock: &mut Clock,
    ) -> Checked<f64> {
        if self.roll != Some(Roll::Following) {
            return Ok(maturity.years);
        }
        maturity.date("bond.roll")?;
        for period in &mut schedule.coupons.periods {
            period.paid = setting.trading.following(period.end, clock);
        }
        Ok(setting.trading.following(maturity.years, clock))
    }

    /// Fixes the coupons that `rates` set, and takes out those that go to the seller.
    pub(crate) fn settle(
        &self,
        contract: &mut Contract,
        settlement: f64,
        rates: &ShortRate,
        clock: &mut Clock,
    ) -> Checked<()> {
        let Some(coupon) = &self.coupon else { return Ok(()) };
        fixing::fix(coupon, &mut contract.coupons, rates, clock)?;
        let (ex_days, quoted) = (coupon.filled().ex_days(), &mut contract.quoted_accrual);
        let gone = |end: f64| end - ex_days / DAYS_A_YEAR <= settlement + SAME_TIME;
        for period in &mut contract.coupons.periods {
            if (period.start..period.end).contains(&settlement) {
                quoted.forgone = if gone(period.end) { period.accrual } else { 0.0 };
                (quoted.fixed, quoted.floating) = (period.fixed, period.floating);
            } else if period.start > settlement && gone(period.end) {
                return Err(refuse("bond.coupon.ex_days", ex_days, "fewer than the days in a coupon period"));
            }
            if gone(period.end) {
                (period.fixed, period.floating) = (0.0, 0.0);
            }
        }
        Ok(())
    }
}

impl Resolved {
    /// The accrued interest that a buyer pays at settlement, in points; negative while the bond is ex-coupon.
    pub fn accrued(&self, short_rate_today: f64) -> f64 {
        let QuotedAccrual { accrued, forgone, fixed, floating } = self.contract.quoted_accrual;
        (100.0 * fixed + 100.0 * floating * short_rate_today) * (accrued - forgone) + 0.0
    }
}
