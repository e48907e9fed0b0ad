//! A takeover: the share jumps, and the bond ends at once.

use super::{Hints, Income, Now, Offers, Point, Term};
use crate::deal::resolved::Takeover;
use crate::pde::Affine;

impl Term for Takeover {
    fn declare(&self, hints: &mut Hints) {
        hints.forces.ending += self.rate;
        hints.forces.growth -= self.rate * self.premium;
        // What it pays moves with accrued interest, and through the make-whole table.
        hints.equation_varies = true;
    }

    fn has_income(&self) -> bool {
        true
    }

    /// It pays as a call would at the bid, but for the coupons that a call makes whole.
    fn income(&self, now: &Now<'_>, offers: &Offers, x: f64) -> Income {
        let risky = now.market.has_risky_call_cash();
        let payout = offers.payout(self.put_price, offers.accrual, risky).with_extra_shares(offers);
        let (x, y) = (x * (1.0 + self.premium), now.market.rates.start());
        let at = |y: f64| offers.better_of(&payout, Point { x, y, line: 0, parity: offers.parity_per_x * x });
        // Only a floater's accrued interest depends on the rate.
        const STEP: f64 = 0.01;
        let here = at(y);
        let there = if offers.coupon.slope == 0.0 { here } else { at(y + STEP) };
        let yearly = |here: f64, there: f64| {
            let slope = (there - here) / STEP;
            Affine::new(here - slope * y, slope).times(self.rate)
        };
        Income { total: yearly(here.value, there.value), risky: yearly(here.risky, there.risky) }
    }
}
