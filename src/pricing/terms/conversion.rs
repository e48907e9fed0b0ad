//! The holder's right to convert.

use super::{Hints, Now, Offers, Term};
use crate::deal::resolved::{Contract, Window};

pub(super) struct Conversion {
    window: Window,
    /// The maturity, if a holder who converts then gives up the last coupon.
    before_coupon_at: Option<f64>,
}

impl Conversion {
    /// Open throughout a window, whatever the contract says.
    pub fn throughout(window: Window) -> Self {
        Self { window, before_coupon_at: None }
    }

    /// One for each of the contract's windows.
    pub fn all(contract: &Contract) -> impl Iterator<Item = Self> {
        let before_coupon_at = (!contract.final_coupon_on_conversion).then_some(contract.maturity);
        contract.conversion.iter().map(move |&window| Self { window, before_coupon_at })
    }
}

impl Term for Conversion {
    fn life(&self) -> Window {
        self.window
    }

    fn declare(&self, hints: &mut Hints) {
        hints.window(self.window);
    }

    fn offer(&self, now: &Now<'_>, offers: &mut Offers) {
        // Giving up the last coupon is converting just before it.
        let open =
            if self.before_coupon_at == Some(now.time) { !now.is_on_date() } else { now.within(self.window) };
        offers.convertible |= open && offers.parity_per_x > 0.0;
        offers.changes |= now.is_an_end_of(self.window);
    }
}
