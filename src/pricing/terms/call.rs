//! The issuer's call.

use super::{Hints, Now, Offers, Term};
use crate::deal::resolved::{Right, SAME_TIME, Window};

pub(super) struct Call<'a> {
    pub right: &'a Right,
    /// Its place among the contract's calls, if it needs a notice.
    pub with_notice: Option<usize>,
    /// The last time at which a call settles by maturity.
    pub latest: f64,
}

impl Term for Call<'_> {
    fn life(&self) -> Window {
        self.right.window
    }

    fn declare(&self, hints: &mut Hints) {
        hints.window(self.right.window);
        hints.issuer_windows.push(self.right.window);
        hints.call_trigger(self.right.window, self.right.trigger);
        hints.forces_at(self.right.price.max(self.right.trigger));
    }

    fn offer(&self, now: &Now<'_>, offers: &mut Offers) {
        let right = self.right;
        if now.within(right.window) && now.span.to <= self.latest + SAME_TIME {
            let (price, risky) = (right.price_at(now.time), now.market.has_risky_call_cash());
            let pay = if right.make_whole { Offers::made_whole } else { Offers::payout };
            let payout = pay(offers, price, offers.accrual_on(right), risky);
            offers.issuer_may_call(payout, right.trigger, self.with_notice);
            // A called bond's worth can jump at any date.
            offers.changes |= now.is_an_end_of(right.window) || self.with_notice.is_some();
        }
    }
}
