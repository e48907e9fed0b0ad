//! What the holder gets if the hazard strikes.

use super::redemption::Redemption;
use super::{Hints, Income, IncomeAt, Now, Offers, Term};
use crate::deal::resolved::{Contract, Exchangeable};

pub(super) struct OnDefault {
    redemption: Redemption,
    exchangeable: Option<Exchangeable>,
    /// What a recovery is a part of, in points. A mandatory has no principal.
    principal: f64,
    /// When the right to take shares lapses.
    shares_until: f64,
}

impl OnDefault {
    /// For a holder who may convert until `converts_until`. A mandatory settles in shares whatever that is. `None` for a
    /// bond that absorbs losses, which has its own rule.
    pub fn new(contract: &Contract, redemption: Redemption, converts_until: f64) -> Option<Self> {
        let (principal, shares_until) =
            if contract.mandatory_ratio.is_some() { (0.0, f64::INFINITY) } else { (100.0, converts_until) };
        let terms = Self { redemption, exchangeable: contract.exchangeable, principal, shares_until };
        contract.loss_absorption.is_none().then_some(terms)
    }
}

impl Term for OnDefault {
    fn declare(&self, hints: &mut Hints) {
        hints.new_equation_at(self.shares_until);
    }

    fn income<'a>(&'a self, now: &'a Now<'_>, offers: &Offers) -> Option<IncomeAt<'a>> {
        let (hazard, lapsed) = (now.market.hazard()?, now.inside() > self.shares_until);
        let redemption = self.redemption.at(offers.parity_per_x);
        let intensity = hazard.at(now.when());
        Some(Box::new(move |x| {
            let shares = if lapsed { 0.0 } else { redemption.in_shares(x * (1.0 - hazard.share_drop)) };
            let payout = match self.exchangeable {
                None => shares.max(self.principal * hazard.recovery),
                Some(Exchangeable::Unsecured) => self.principal * hazard.recovery,
                Some(Exchangeable::Pledged) => shares + hazard.recovery * (self.principal - shares).max(0.0),
            };
            Income { total: (intensity(x / now.multiple) * payout).into(), ..Income::default() }
        }))
    }
}
