//! A reset, which moves the conversion price towards the share's.

use super::{Adjusted, Adjustment, Event, Hints, Now, Revision, Term};
use crate::deal::resolved::{self, Window};

pub(super) struct Reset<'a> {
    /// Its place among the contract's resets.
    pub id: usize,
    pub terms: &'a resolved::Reset,
    /// The id of its count, if it has one.
    pub count: Option<usize>,
    /// The x at which parity is 100, which is today's conversion price in points.
    pub at_par: f64,
    /// The lowest conversion price, in points; and the highest, if it may rise.
    pub floor: f64,
    pub cap: Option<f64>,
    /// Whether it has been decided for today.
    pub is_after_close: bool,
}

impl Reset<'_> {
    /// The x that a reset raises the bond to, unless the floor stops it.
    fn target(&self) -> f64 {
        self.at_par / (1.0 + self.terms.premium)
    }
}

impl Term for Reset<'_> {
    fn life(&self) -> Window {
        self.terms.window
    }

    fn declare(&self, hints: &mut Hints) {
        if self.count.is_none() {
            hints.revision_at(self.terms.window.to);
        }
        hints.raised_to = hints.raised_to.max(self.target());
        hints.ratio.floors.push(((self.at_par / self.floor).ln(), self.terms.window.from.max(0.0)));
        hints.ratio.needs_share_price |= self.floor > 0.0 || self.cap.is_some();
        if let Some(cap) = self.cap {
            hints.ratio.caps.push(((self.at_par / cap).ln(), self.terms.window.to));
            // The holder may convert just before the ratio falls.
            if self.count.is_none() {
                hints.right_at(self.terms.window.to);
            }
        }
    }

    fn on_date<'a>(&'a self, now: &Now<'_>, event: &mut Event<'a>) {
        if self.is_after_close && now.time == 0.0 {
            return;
        }
        event.revisions.push(Revision {
            id: self.id,
            count: self.count,
            probability: self.terms.probability,
            adjustment: self,
        });
    }
}

impl Adjustment for Reset<'_> {
    fn apply(&self, x: f64, multiple: f64, _: f64) -> Adjusted {
        let (wanted, allowed) = (self.target() / x, self.at_par / multiple / self.floor);
        let least = self.cap.map_or(1.0, |cap| self.at_par / multiple / cap);
        match wanted.min(allowed) {
            factor if factor <= least => Adjusted { x: x * least, factor: least, cash: 0.0, piece: 0 },
            factor if factor == wanted => Adjusted { x: self.target(), factor, cash: 0.0, piece: 1 },
            factor => Adjusted { x: x * factor, factor, cash: 0.0, piece: 2 },
        }
    }
}
