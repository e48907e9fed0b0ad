//! The holder's put.

use super::{Hints, Now, Offers, Term};
use crate::deal::resolved::{Right, Window};
use crate::pde::Affine;

pub(super) struct Put<'a> {
    pub right: &'a Right,
    /// The id of its count, if it has one.
    pub count: Option<usize>,
    /// Whether today's chance to use it has passed.
    pub has_lapsed_today: bool,
}

impl Term for Put<'_> {
    fn life(&self) -> Window {
        self.right.window
    }

    fn declare(&self, hints: &mut Hints) {
        if self.count.is_none() {
            hints.uncounted_window(self.right.window);
        }
        hints.holder_windows.push(self.right.window);
    }

    fn offer(&self, now: &Now<'_>, offers: &mut Offers) {
        if now.within(self.right.window)
            && now.meets(self.count)
            && !(self.has_lapsed_today && now.time == 0.0)
        {
            offers.holder_may_put(
                Affine::from(self.right.price_at(now.time))
                    .plus(offers.accrual_on(self.right), offers.coupon),
            );
            offers.changes |= now.is_an_end_of(self.right.window);
        }
    }
}
