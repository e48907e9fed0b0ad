//! The holder's put.

use super::{Hints, Now, Offers, Term};
use crate::deal::resolved::{Right, Window};
use crate::pde::Affine;

pub(super) struct Put<'a>(pub &'a Right);

impl Term for Put<'_> {
    fn life(&self) -> Window {
        self.0.window
    }

    fn declare(&self, hints: &mut Hints) {
        hints.window(self.0.window);
        hints.holder_windows.push(self.0.window);
    }

    fn offer(&self, now: &Now<'_>, offers: &mut Offers) {
        if now.within(self.0.window) {
            offers.holder_may_put(
                Affine::from(self.0.price_at(now.time)).plus(offers.accrual_on(self.0), offers.coupon),
            );
            offers.changes |= now.is_an_end_of(self.0.window);
        }
    }
}
