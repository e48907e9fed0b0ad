//! What the bond pays at maturity, before conversion is weighed.

use super::{Counted, Ending, Event, Hints, Now, Outcome, Term};
use crate::deal::resolved::Contract;
use crate::pde::lanes::{Simd, Vector};
use crate::pricing::market::Market;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Redemption {
    maturity: f64,
    /// In cash; or for a mandatory, in shares on the flat part of its payoff.
    promised: f64,
    /// The worth of the shares that the holder may convert into, for each unit of x − B*.
    least: f64,
    /// The worth of the most shares that a mandatory gives, for each such unit.
    most: Option<f64>,
}

impl Redemption {
    pub(super) fn new(contract: &Contract, market: &Market<'_>, counted: Counted) -> Self {
        let per_x = |ratio: f64| if counted.conversion { market.parity_per_x(ratio) } else { 0.0 };
        let (least, most) = (per_x(contract.ratio), contract.mandatory_ratio.map(per_x));
        let delay = if most.is_some() {
            1.0
        } else {
            market.rates.delayed(contract.maturity, contract.redemption_paid)
        };
        Self { maturity: contract.maturity, promised: contract.redemption * delay, least, most }
    }

    pub(super) fn parity_per_x(&self) -> f64 {
        self.least
    }

    pub(super) fn has_shares(&self) -> bool {
        self.least > 0.0 || self.most.is_some_and(|most| most > 0.0)
    }

    /// With the conversion ratio of another moment.
    pub(super) fn at(self, parity_per_x: f64) -> Self {
        Self { least: parity_per_x, ..self }
    }

    /// The shares that the bond can be turned into when x − B* is `equity`.
    pub(super) fn in_shares(&self, equity: f64) -> f64 {
        (self.least * equity).max(self.most.map_or(0.0, |most| (most * equity).min(self.promised)))
    }

    /// Whether the cash is paid in full on a `piece` of what [`Self::pay`] gives; `None` if it is paid in shares.
    pub fn is_in_full(&self, piece: f64) -> Option<bool> {
        self.most.is_none().then_some(piece == 1.0)
    }

    /// Nyborg's (26), where x − B* is `equity` and the issuer has the cash `available`. In place of a move
    /// it gives a number, from one up, for each smooth piece of the payoff.
    #[inline(always)]
    pub fn pay<S: Simd>(&self, simd: S, equity: S::Vector, available: S::Vector) -> Outcome<S::Vector> {
        let (zero, promised) = (simd.splat(0.0), simd.splat(self.promised));
        let Some(most) = self.most else {
            let cash = promised.min(available.max(zero));
            let short = simd.splat(2.0).replace(zero.less(cash), simd.splat(3.0));
            let by = simd.splat(1.0).replace(cash.less(promised), short);
            return Outcome { value: cash, cash, risky: cash, by };
        };
        let (least, most) = (simd.splat(self.least) * equity, simd.splat(most) * equity.max(zero));
        let by = simd
            .splat(1.0)
            .replace(promised.less(most), simd.splat(2.0))
            .replace(promised.less(least), simd.splat(3.0));
        Outcome { value: least.max(most.min(promised)), cash: zero, risky: zero, by }
    }
}

impl Term for Redemption {
    fn declare(&self, hints: &mut Hints) {
        let worth = if self.promised > 0.0 { self.promised } else { 100.0 };
        let per_x = [Some(self.least), self.most].into_iter().flatten().find(|&per_x| per_x > 0.0);
        hints.conversion = per_x.map(|per_x| worth / per_x);
    }

    fn on_date(&self, now: &Now<'_>, event: &mut Event<'_>) {
        if now.time == self.maturity {
            event.ending = Some(Ending::Redeemed(*self));
        }
    }
}
