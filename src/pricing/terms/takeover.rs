//! A takeover: the share jumps, and the bond ends at once.

use super::{Hints, Income, IncomeAt, Now, Offers, Term};
use crate::deal::resolved::Takeover;
use crate::pde::Affine;

impl Term for Takeover {
    fn declare(&self, hints: &mut Hints) {
        hints.forces.ending += self.rate;
        hints.forces.growth -= self.rate * self.premium;
        // What it pays moves with accrued interest, and through the make-whole table.
        hints.equation_varies = true;
    }

    /// It pays as a call would at the bid, but for the coupons that a call makes whole.
    fn income<'a>(&'a self, now: &Now<'_>, offers: &'a Offers) -> Option<IncomeAt<'a>> {
        const STEP: f64 = 0.01;
        let (risky, y) = (now.market.has_risky_call_cash(), now.market.rates.start());
        let payout = offers.payout(self.put_price, offers.accrual, risky).with_extra_shares(offers);
        // Only a floater's accrued interest depends on the rate.
        let (here, there) = (
            offers.better_of(payout, y),
            (offers.coupon.slope != 0.0).then(|| offers.better_of(payout, y + STEP)),
        );
        let yearly = move |here: f64, there: f64| {
            let slope = (there - here) * STEP.recip();
            Affine::new(here - slope * y, slope).times(self.rate)
        };
        Some(Box::new(move |x| {
            let bid = x * (1.0 + self.premium);
            let here = here(bid);
            let there = there.as_ref().map_or(here, |there| there(bid));
            Income { total: yearly(here.value, there.value), risky: yearly(here.risky, there.risky) }
        }))
    }
}
