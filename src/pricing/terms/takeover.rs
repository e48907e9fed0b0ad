//! A takeover: the share jumps, and the bond ends at once.

use super::coupon::yearly;
use super::redemption::Redemption;
use super::{Hints, Income, IncomeAt, Now, Offers, Term};
use crate::deal::resolved::{self, Contract, Period};
use crate::pde::Affine;

pub(super) struct Takeover<'a> {
    pub terms: resolved::Takeover,
    pub contract: &'a Contract,
    pub redemption: Redemption,
}

impl Takeover<'_> {
    /// A mandatory settles as it would at maturity, and pays the coupons that are left. The rate is not random.
    fn settling(&self, now: &Now<'_>) -> IncomeAt<'_> {
        let (rates, periods) = (&now.market.rates, &self.contract.coupons.periods);
        let worth = |period: &Period| {
            yearly(period).at(rates.path(period.end)) * period.accrual * rates.delayed(now.time, period.paid)
        };
        let coupons: f64 =
            periods[periods.partition_point(|period| period.end <= now.inside())..].iter().map(worth).sum();
        let (rate, risky) = (self.terms.rate, if now.market.has_risky_call_cash() { coupons } else { 0.0 });
        Box::new(move |x| {
            let shares = self.redemption.in_shares(x * (1.0 + self.terms.premium));
            Income { total: (rate * (shares + coupons)).into(), risky: (rate * risky).into() }
        })
    }
}

impl Term for Takeover<'_> {
    fn declare(&self, hints: &mut Hints) {
        hints.forces.ending += self.terms.rate;
        hints.forces.growth -= self.terms.rate * self.terms.premium;
        // What it pays moves with accrued interest, and through the make-whole table.
        hints.equation_varies = true;
        hints.pays_on_the_curve |= self.contract.mandatory_ratio.is_some();
    }

    /// It pays as a call would at the bid, but for the coupons that a call makes whole.
    fn income<'a>(&'a self, now: &Now<'_>, offers: &'a Offers) -> Option<IncomeAt<'a>> {
        const STEP: f64 = 0.01;
        if self.contract.mandatory_ratio.is_some() {
            return Some(self.settling(now));
        }
        let (risky, y) = (now.market.has_risky_call_cash(), now.market.rates.start());
        let payout = offers.payout(self.terms.put_price, offers.accrual, risky).with_extra_shares(offers);
        // Only a floater's accrued interest depends on the rate.
        let (here, there) = (
            offers.better_of(payout, y),
            (offers.coupon.slope != 0.0).then(|| offers.better_of(payout, y + STEP)),
        );
        let yearly = move |here: f64, there: f64| {
            let slope = (there - here) * STEP.recip();
            Affine::new(here - slope * y, slope).times(self.terms.rate)
        };
        let rise =
            (1.0 + self.terms.premium) * (1.0 + self.terms.ratchet * (self.contract.maturity - now.time));
        Some(Box::new(move |x| {
            let bid = x * rise;
            let here = here(bid);
            let there = there.as_ref().map_or(here, |there| there(bid));
            Income { total: yearly(here.value, there.value), risky: yearly(here.risky, there.risky) }
        }))
    }
}
