//! What the holder gets if the hazard strikes.

use super::redemption::Redemption;
use super::{Income, Now, Term};
use crate::deal::resolved::Credit;

pub(super) struct OnDefault(pub Redemption);

impl OnDefault {
    /// The better of the fallen shares and the recovery, at `x`.
    pub fn payout(&self, credit: Credit, x: f64) -> f64 {
        let Credit::Hazard { recovery, share_drop, .. } = credit else { return 0.0 };
        self.0.in_shares(x * (1.0 - share_drop)).max(100.0 * recovery)
    }
}

impl Term for OnDefault {
    fn income(&self, now: &Now<'_>, x: f64) -> Income {
        let total = now.market.hazard().0 * self.payout(now.market.credit, x);
        Income { total: total.into(), ..Income::default() }
    }
}
