//! The issuer's call.

use super::{Hints, Now, Offers, Term, coupon};
use crate::deal::resolved::{Contract, Right, SAME_TIME, Window};

pub(super) struct Call<'a> {
    pub right: &'a Right,
    pub contract: &'a Contract,
    /// False for an issuer who never calls.
    pub used: bool,
}

impl Term for Call<'_> {
    fn life(&self) -> Window {
        self.right.window
    }

    fn declare(&self, hints: &mut Hints) {
        hints.window(self.right.window);
        hints.issuer_windows.push(self.right.window);
        hints.forces_at(self.right.price.max(self.right.trigger));
    }

    fn offer(&self, now: &Now<'_>, offers: &mut Offers) {
        let (right, notice) = (self.right, self.contract.call_notice);
        if !(self.used
            && now.within(right.window)
            && now.span.to + notice <= self.contract.maturity + SAME_TIME)
        {
            return;
        }
        let cash = if notice > 0.0 {
            let accrual = coupon::accrual(&self.contract.coupons, now.time + notice, now.inside() + notice).1;
            Offers::clean_price(right, now.time).plus(accrual, offers.coupon)
        } else {
            offers.dirty_price(right, now.time)
        };
        offers.issuer_may_call(cash, right.trigger);
        offers.changes |= now.is_an_end_of(right.window);
    }
}
