//! Contingent conversion: the holder may convert only after a quarter that closed high enough.

use super::{Event, Hints, Now, Offers, Term};
use crate::deal::resolved;

pub(super) struct Contingent<'a> {
    pub terms: resolved::Contingent,
    pub maturity: f64,
    pub quarter_ends: &'a [f64],
}

impl Term for Contingent<'_> {
    fn declare(&self, hints: &mut Hints) {
        hints.right_at(self.terms.until);
        self.quarter_ends
            .iter()
            .take_while(|&&time| time < self.terms.until)
            .for_each(|&time| hints.close(time));
        hints.switch_today = Some(self.terms.met);
        hints.triggers.push(self.terms.trigger);
    }

    /// It follows the conversion right, and takes that away while the switch is off.
    fn offer(&self, now: &Now<'_>, offers: &mut Offers) {
        // The last moment before the end counts, for a holder who must give up the last coupon to convert.
        offers.convertible &= now.switched_on
            || now.time >= self.terms.until && (now.inside() > self.terms.until || now.time == self.maturity);
        offers.changes |= now.time == self.terms.until;
    }

    fn on_date<'a>(&'a self, now: &Now<'_>, event: &mut Event<'a>) {
        let tested = now.time < self.terms.until
            && self.quarter_ends.binary_search_by(|end| end.total_cmp(&now.time)).is_ok();
        event.switches_at = tested.then_some(self.terms.trigger);
    }
}
