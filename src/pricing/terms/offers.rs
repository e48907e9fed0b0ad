//! What the terms offer at one moment, as plain data. Amounts are in points, and linear in y.

use std::sync::Arc;

use super::called::Called;
use super::make_whole::ExtraShares;
use crate::deal::resolved::Right;
use crate::pde::Affine;
use crate::pricing::market::Market;

/// Differences in value below this, in points, are rounding.
pub(crate) const ROUNDING: f64 = 1e-9;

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

/// Cash, or at the holder's choice the shares. Each pair is for those two, in that order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Payout {
    /// The cash paid: in the first case with accrued interest, in the second on top of the shares.
    pub cash: [Affine; 2],
    /// How much of that bears the credit spread.
    pub risky: [Affine; 2],
    /// Whether the shares include the extra ones on offer.
    pub extra_shares: bool,
}

impl Payout {
    pub fn with_extra_shares(self, offers: &Offers) -> Self {
        Self { extra_shares: !offers.extra_shares.is_empty(), ..self }
    }

    /// All that sets its worth to a holder who takes the shares.
    fn shares(&self) -> (Affine, bool) {
        (self.cash[1], self.extra_shares)
    }
}

/// A call, from a level of parity up.
#[derive(Clone, Debug)]
pub(super) struct CallLevel {
    /// −∞ for a hard call.
    pub trigger: f64,
    pub payout: Payout,
    /// For a call with notice: its place among the contract's calls, and the bond that takes the payout's
    /// place. Until a march has supplied that bond, the call is not weighed.
    pub notice: Option<(usize, Option<Arc<Called>>)>,
}

/// A point at which a bound on the price bends, or starts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bend {
    pub parity: f64,
    /// Different for each of a line's bends, and the same from step to step. It is never zero.
    pub id: usize,
}

/// The choices that are open. The layout is flat, so that the loop over nodes makes no dynamic call.
#[derive(Clone, Debug)]
pub(crate) struct Offers {
    pub parity_per_x: f64,
    /// The issuer can pay no more cash than x less this.
    pub prior_claims: f64,
    /// The credit spread that the cash part bears at this moment.
    pub spread: f64,
    /// The log of the conversion ratio over today's.
    pub(super) plane: f64,
    /// Today's y, at which amounts are compared.
    y: f64,
    /// What a year of the current coupon pays, and the part of a year that has accrued.
    pub(super) coupon: Affine,
    pub(super) accrual: f64,
    pub convertible: bool,
    /// The interest that a holder who converts is paid.
    pub(super) accrued_on_conversion: Affine,
    /// What a make-whole adds to the shares, and pays in place of accrued interest.
    pub(super) extra_shares: ExtraShares,
    pub(super) coupons_owed: f64,
    pub put: Option<Affine>,
    /// By rising trigger.
    pub(super) calls: Vec<CallLevel>,
    /// Whether any of these starts or lapses at this moment.
    pub changes: bool,
    /// The place, among a called bond's claims, of the one that reads these offers. The convertible's is zero.
    pub reader: usize,
}

impl Offers {
    pub fn new(parity_per_x: f64, market: &Market<'_>) -> Self {
        Self {
            parity_per_x,
            prior_claims: market.prior_claims(),
            spread: 0.0,
            plane: 0.0,
            y: market.rates.start(),
            coupon: Affine::default(),
            accrual: 0.0,
            convertible: false,
            accrued_on_conversion: Affine::default(),
            extra_shares: ExtraShares::default(),
            coupons_owed: 0.0,
            put: None,
            calls: Vec::with_capacity(4),
            changes: false,
            reader: 0,
        }
    }

    pub(super) fn clear(&mut self) {
        (self.convertible, self.put, self.changes) = (false, None, false);
        self.calls.clear();
        self.extra_shares.clear();
    }

    /// Whether any right is open.
    pub fn any(&self) -> bool {
        self.convertible || self.any_for_cash()
    }

    /// Whether a call or a put is open.
    pub fn any_for_cash(&self) -> bool {
        self.put.is_some() || !self.calls.is_empty()
    }

    /// The part of a year that a call or a put pays interest for. On a single date it follows the day count.
    pub(super) fn accrual_on(&self, right: &Right) -> f64 {
        match right.pays_accrued {
            false => 0.0,
            true if right.window.from == right.window.to => right.accrual,
            true => self.accrual,
        }
    }

    /// A clean `price` with so much `accrual`, or the shares. Unless its cash is `risky`, the payer is taken
    /// to have the money, as Tsiveriotis and Fernandes take an issuer who calls.
    pub(super) fn payout(&self, price: f64, accrual: f64, risky: bool) -> Payout {
        let cash = [Affine::from(price).plus(accrual, self.coupon), self.accrued_on_conversion];
        Payout {
            cash,
            risky: if risky { cash } else { [self.accrued_on_conversion; 2] },
            extra_shares: false,
        }
    }

    /// A call's payout with both kinds of make-whole.
    pub(super) fn made_whole(&self, price: f64, accrual: f64, risky: bool) -> Payout {
        let mut payout = self.payout(price, accrual, risky).with_extra_shares(self);
        if self.coupons_owed > 0.0 {
            payout.cash = [price + self.coupons_owed, self.coupons_owed].map(Affine::from);
            payout.risky = if risky { payout.cash } else { Default::default() };
        }
        payout
    }

    /// Lets the holder sell the bond back for `cash`. The dearest put applies.
    pub(super) fn holder_may_put(&mut self, cash: Affine) {
        self.put = self.put.filter(|best| best.at(self.y) > cash.at(self.y)).or(Some(cash));
    }

    /// Lets the issuer call where parity is at least `trigger`. With a notice, give the call's index.
    pub(super) fn issuer_may_call(&mut self, payout: Payout, trigger: f64, notice: Option<usize>) {
        let trigger = if trigger > 0.0 { trigger - ROUNDING } else { f64::NEG_INFINITY };
        self.calls.push(CallLevel { trigger, payout, notice: notice.map(|call| (call, None)) });
    }

    /// Sorts the calls, and drops each that another makes needless.
    pub(super) fn keep_cheapest_calls(&mut self) {
        let cash = |level: &CallLevel| level.payout.cash[0].at(self.y);
        self.calls.sort_unstable_by(|a, b| a.trigger.total_cmp(&b.trigger).then(cash(a).total_cmp(&cash(b))));
        self.calls.dedup_by(|later, kept| {
            cash(later) >= cash(kept) && later.payout.shares() == kept.payout.shares()
        });
    }

    /// Each call with notice, and the place for its called bond.
    pub fn calls_with_notice(&mut self) -> impl Iterator<Item = (usize, &mut Option<Arc<Called>>)> {
        self.calls.iter_mut().filter_map(|level| level.notice.as_mut()).map(|(call, called)| (*call, called))
    }

    /// The cap's bends on the line `y`, in rising order: where a trigger is met, and where a called holder
    /// starts to convert. Also where extra shares stop, since an issuer calls just outside them.
    pub fn bends(&self, y: f64, mut found: impl FnMut(Bend)) {
        let lowest = self
            .calls
            .iter()
            .find(|level| level.payout.extra_shares)
            .map_or(f64::INFINITY, |level| level.trigger);
        let [below, above] = self.extra_shares.edges().map(|edge| edge.filter(|&edge| edge > lowest));
        below.into_iter().for_each(|parity| found(Bend { parity, id: 1 }));
        self.call_bends(y, &mut found);
        above.into_iter().for_each(|parity| found(Bend { parity, id: 2 }));
    }

    /// The x just beyond each edge of the make-whole table, where the cap leaps.
    pub fn leaps(&self) -> [Option<f64>; 2] {
        self.extra_shares.edges().map(|edge| Some(edge? / self.parity_per_x))
    }

    fn call_bends(&self, y: f64, found: &mut impl FnMut(Bend)) {
        for (index, level) in self.calls.iter().enumerate() {
            // The floor wins a clash, so a dearer put takes the place of the call's cash.
            let [cash, on_conversion] = level.payout.cash.map(|cash| cash.at(y));
            let strike = cash.max(self.put.map_or(cash, |put| put.at(y))) - on_conversion;
            let strike =
                if level.payout.extra_shares { self.extra_shares.parity_for(strike) } else { strike };
            let bends =
                level.notice.is_none() && self.calls.get(index + 1).is_none_or(|next| strike < next.trigger);
            if level.trigger.is_finite() && (level.trigger < strike || !bends) {
                found(Bend { parity: level.trigger, id: 4 + 2 * index });
            }
            if bends {
                found(Bend { parity: strike.max(level.trigger), id: 3 + 2 * index });
                if level.payout.shares() == (self.accrued_on_conversion, false) {
                    return;
                }
            }
        }
    }

    /// Whether a called holder who converts gets just the usual shares. No payout is then looked up between the
    /// nodes, so neighbouring rows can be weighed in one vector.
    pub fn converts_plainly(&self) -> bool {
        self.extra_shares.is_empty()
    }

    /// Whether they are the same at every y.
    pub fn are_level(&self) -> bool {
        let calls = self.calls.iter().flat_map(|level| level.payout.cash);
        let mut amounts = calls.chain(self.put).chain([self.accrued_on_conversion]);
        self.calls.iter().all(|level| level.notice.is_none()) && amounts.all(|amount| amount.slope == 0.0)
    }

    /// Whether a called bond lives on through a notice.
    #[inline(always)]
    pub fn has_notice(&self) -> bool {
        self.calls.first().is_some_and(|level| level.notice.is_some())
    }
}
