//! The issuer's call.

use super::{Hints, Now, Offers, Term};
use crate::deal::resolved::{Right, SAME_TIME, Window};

pub(super) struct Call<'a> {
    pub right: &'a Right,
    /// The id of its count, if it has one.
    pub count: Option<usize>,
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
        let Right { window, price, trigger, .. } = *self.right;
        hints.issuer_windows.push(window);
        hints.forces_at(price.max(trigger));
        if self.count.is_none() {
            hints.uncounted_window(window);
            hints.call_trigger(window, trigger);
        }
    }

    fn offer(&self, now: &Now<'_>, offers: &mut Offers) {
        let right = self.right;
        if now.within(right.window) && now.meets(self.count) && now.span.to <= self.latest + SAME_TIME {
            let (price, risky) = (right.price_at(now.time), now.market.has_risky_call_cash());
            let pay = if right.make_whole { Offers::made_whole } else { Offers::payout };
            let payout = pay(offers, price, offers.accrual_on(right), risky);
            offers.issuer_may_call(
                payout,
                if self.count.is_some() { 0.0 } else { right.trigger },
                self.with_notice,
            );
            // A called bond's worth can jump at any date.
            offers.changes |= now.is_an_end_of(right.window) || self.with_notice.is_some();
        }
    }
}
