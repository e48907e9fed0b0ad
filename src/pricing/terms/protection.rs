//! Dividend protection: what a dividend pays over a threshold reaches the holder too.

use super::{Adjusted, Adjustment, Event, Hints, Income, IncomeAt, Now, Offers, Term};
use crate::deal::resolved::{self, ProtectionKind};
use crate::pricing::market::Market;

pub(super) struct Protection {
    kind: ProtectionKind,
    /// For each dated dividend, in points a share.
    threshold: f64,
    /// The dividend yield over its threshold.
    excess_yield: f64,
    parity_per_x: f64,
    /// The log of the most that dated dividends are at all likely to multiply the ratio by.
    room: f64,
}

impl Protection {
    pub fn new(terms: resolved::Protection, market: &Market<'_>, parity_per_x: f64) -> Self {
        let excess_yield = terms.excess_yield(market.dividend_yield);
        let mut own = Self {
            kind: terms.kind,
            threshold: terms.threshold / market.unit,
            excess_yield,
            parity_per_x,
            room: 0.0,
        };
        for dividend in market.dividends {
            // A ratio rises most after a fall in the share, and a price falls most after a rise.
            let rise = if own.kind == ProtectionKind::Price { 3.0 } else { -3.0 };
            let (share, multiple) =
                (market.spot * (rise * market.volatility * dividend.at.sqrt()).exp(), own.room.exp());
            let due = share * dividend.fraction + dividend.amount / market.unit;
            own.room = (own.room + own.apply(share * multiple, multiple, due).factor.ln()).min(10.0);
        }
        own
    }
}

impl Term for Protection {
    fn declare(&self, hints: &mut Hints) {
        hints.ratio.protection_room = self.room;
        hints.ratio.needs_share_price |= self.threshold > 0.0 && self.room > 0.0;
        if self.kind == ProtectionKind::Ratio {
            hints.forces.growth += self.excess_yield;
            hints.ratio.growth = self.excess_yield;
        }
    }

    fn income(&self, _: &Now<'_>, _: &Offers) -> Option<IncomeAt<'_>> {
        let per_x = (self.kind == ProtectionKind::Cash).then_some(self.excess_yield * self.parity_per_x)?;
        Some(Box::new(move |x| Income { total: (per_x * x).into(), risky: (per_x * x).into() }))
    }

    fn on_date<'a>(&'a self, _: &Now<'_>, event: &mut Event<'a>) {
        event.on_dividend = Some(self);
    }
}

impl Adjustment for Protection {
    fn apply(&self, x: f64, multiple: f64, dividend: f64) -> Adjusted {
        let share = x / multiple;
        let (excess, left) = ((dividend - self.threshold).max(0.0), (share - dividend).max(0.0));
        let (factor, cash, limited) = match self.kind {
            _ if excess == 0.0 => (1.0, 0.0, false),
            ProtectionKind::Ratio => (1.0 + excess / left.max(dividend), 0.0, left < dividend),
            ProtectionKind::Cash => {
                let passed = (dividend.min(share) - self.threshold).max(0.0);
                (1.0, passed * multiple * self.parity_per_x, passed == 0.0)
            }
            ProtectionKind::Price => {
                let kept = 1.0 - excess * multiple * self.parity_per_x / 100.0;
                (1.0 / kept.max(0.5), 0.0, kept < 0.5)
            }
        };
        let piece = u32::from(excess > 0.0) + 2 * u32::from(limited) + 4 * u32::from(left == 0.0);
        Adjusted { x: left * multiple * factor, factor, cash, piece }
    }
}
