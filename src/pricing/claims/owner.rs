//! What a dependent claim is paid, on a date and when the convertible ends.

use crate::pde::lanes::{Mask, Simd, Vector};
use crate::pricing::terms::{Offers, Outcome};

/// Who has a dependent claim, which says what it is paid. The kernels take this as data, and so are compiled only once.
#[derive(Clone, Copy)]
pub(super) enum Owner {
    /// It gets the convertible's coupons, and on an exit the cash that is risky.
    Holder,
    /// It gets the senior coupons, and on an exit B* of what is left of the firm.
    SeniorLender,
}

impl Owner {
    /// What it gets of a date's senior coupon and convertible's coupon.
    #[inline(always)]
    pub fn coupon(self, [senior, own]: [f64; 2]) -> f64 {
        match self {
            Self::Holder => own,
            Self::SeniorLender => senior,
        }
    }

    /// Its value in the lanes where the convertible ends under the `offers`. `senior` gives B* once so much cash has
    /// left the firm.
    #[inline(always)]
    pub fn exit<S: Simd>(
        self,
        simd: S,
        offers: Option<&Offers>,
        outcome: &Outcome<S::Vector>,
        mut senior: impl FnMut(f64) -> S::Vector,
    ) -> S::Vector {
        let (mut value, mut waiting) = (outcome.risky, outcome.ended(simd).bits());
        if let Self::Holder = self {
            return value;
        }
        // A called bond that lives on through a notice has a dependent claim of its own.
        if offers.is_some_and(Offers::has_notice) {
            waiting &= !outcome.called(simd).bits();
        }
        while waiting != 0 {
            let lane = waiting.trailing_zeros();
            let cash = outcome.cash.lanes()[lane as usize];
            let alike = (!outcome.cash.differs(simd.splat(cash))).bits() & waiting | 1 << lane;
            (value, waiting) = (value.replace(simd.mask(alike), senior(cash)), waiting & !alike);
        }
        value
    }
}
