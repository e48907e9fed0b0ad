//! What the terms offer at one moment, as plain data. Amounts are in points, and linear in y.

use super::notice::Notice;
use super::redemption::Redemption;
use super::rule::ROUNDING;
use crate::deal::resolved::Right;
use crate::pde::Affine;
use crate::pricing::market::Market;

/// What the bond pays a year.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Income {
    pub total: Affine,
    /// The part of it that bears a credit spread.
    pub risky: Affine,
}

impl Income {
    pub(super) fn plus(self, other: Self) -> Self {
        Self { total: self.total.plus(1.0, other.total), risky: self.risky.plus(1.0, other.risky) }
    }
}

/// What the bond pays on a date.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Event {
    pub coupon: Affine,
    /// Set at maturity.
    pub redemption: Option<Redemption>,
}

/// The cheapest call from a level of parity up.
#[derive(Clone, Copy, Debug)]
pub(super) struct CallLevel {
    /// −∞ for a hard call.
    pub trigger: f64,
    /// With accrued interest.
    pub cash: Affine,
}

/// A point at which a bound on the price bends, or starts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bend {
    pub parity: f64,
    /// Whether a called holder converts from here up.
    pub forces: bool,
    /// Different for each of a line's bends, and the same from step to step. It is never zero.
    pub id: usize,
}

/// The choices that are open. The layout is flat, so that the loop over nodes makes no dynamic call.
#[derive(Clone, Debug)]
pub(crate) struct Offers {
    pub parity_per_x: f64,
    /// The issuer can pay no more cash than x less this.
    pub prior_claims: f64,
    /// Today's y, at which amounts are compared.
    y: f64,
    /// What a year of the current coupon pays, and the part of a year that has accrued.
    pub(super) coupon: Affine,
    pub(super) accrual: f64,
    pub convertible: bool,
    /// The interest that a holder who converts is paid.
    pub(super) accrued_on_conversion: Affine,
    pub put: Option<Affine>,
    /// By rising trigger and falling cash.
    pub(super) calls: Vec<CallLevel>,
    pub(super) notice: Option<Notice>,
    /// Whether any of these starts or lapses at this moment.
    pub changes: bool,
}

impl Offers {
    pub fn new(parity_per_x: f64, market: &Market<'_>) -> Self {
        Self {
            parity_per_x,
            prior_claims: market.prior_claims(),
            y: market.rates.start(),
            coupon: Affine::default(),
            accrual: 0.0,
            convertible: false,
            accrued_on_conversion: Affine::default(),
            put: None,
            calls: Vec::with_capacity(4),
            notice: None,
            changes: false,
        }
    }

    pub(super) fn clear(&mut self) {
        (self.convertible, self.put, self.notice, self.changes) = (false, None, None, false);
        self.calls.clear();
    }

    /// Whether any right is open.
    pub fn any(&self) -> bool {
        self.convertible || self.any_for_cash()
    }

    /// Whether a call or a put is open.
    pub fn any_for_cash(&self) -> bool {
        self.put.is_some() || !self.calls.is_empty()
    }

    /// A call's or a put's clean price at `time`.
    pub(super) fn clean_price(right: &Right, time: f64) -> Affine {
        let growth =
            if right.accretion == 0.0 { 1.0 } else { (right.accretion * (time - right.window.from)).exp() };
        Affine::from(right.price * growth)
    }

    /// The same with accrued interest, which on a single date follows the day count.
    pub(super) fn dirty_price(&self, right: &Right, time: f64) -> Affine {
        let accrual = if right.window.from == right.window.to { right.accrual } else { self.accrual };
        Self::clean_price(right, time).plus(accrual, self.coupon)
    }

    /// Lets the holder sell the bond back for `cash`. The dearest put applies.
    pub(super) fn holder_may_put(&mut self, cash: Affine) {
        self.put = self.put.filter(|best| best.at(self.y) > cash.at(self.y)).or(Some(cash));
    }

    /// Lets the issuer call for `cash` where parity is at least `trigger`.
    pub(super) fn issuer_may_call(&mut self, cash: Affine, trigger: f64) {
        let trigger = if trigger > 0.0 { trigger - ROUNDING } else { f64::NEG_INFINITY };
        self.calls.push(CallLevel { trigger, cash });
    }

    pub(super) fn keep_cheapest_calls(&mut self) {
        let y = self.y;
        self.calls.sort_unstable_by(|a, b| {
            a.trigger.total_cmp(&b.trigger).then(a.cash.at(y).total_cmp(&b.cash.at(y)))
        });
        self.calls.dedup_by(|later, kept| later.cash.at(y) >= kept.cash.at(y));
    }

    /// The cap's bends on the line `y`, in rising order: where a trigger is met, and where a call forces
    /// conversion.
    pub fn bends(&self, y: f64, mut found: impl FnMut(Bend)) {
        for (index, level) in self.calls.iter().enumerate() {
            let strike = level.cash.at(y) - self.accrued_on_conversion.at(y);
            let forces =
                self.notice.is_none() && self.calls.get(index + 1).is_none_or(|next| strike < next.trigger);
            if level.trigger.is_finite() && (level.trigger < strike || !forces) {
                found(Bend { parity: level.trigger, forces: false, id: 2 + index });
            }
            if forces {
                return found(Bend { parity: strike.max(level.trigger), forces, id: 1 });
            }
        }
    }

    /// Whether a called bond lives on through a notice.
    pub fn has_notice(&self) -> bool {
        self.notice.is_some()
    }
}
