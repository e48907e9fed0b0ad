//! The coupon make-whole: a call pays for the coupons that it cuts off.

use super::{Now, Offers, Term};
use crate::deal::resolved::{Contract, CouponMakeWhole, Coupons};

pub(super) struct CouponsMadeWhole<'a> {
    terms: CouponMakeWhole,
    coupons: &'a Coupons,
}

impl<'a> CouponsMadeWhole<'a> {
    pub fn new(contract: &'a Contract) -> Option<Self> {
        contract.coupon_make_whole.map(|terms| Self { terms, coupons: &contract.coupons })
    }
}

impl Term for CouponsMadeWhole<'_> {
    fn offer(&self, now: &Now<'_>, offers: &mut Offers) {
        let periods = &self.coupons.periods;
        let ahead = periods[periods.partition_point(|period| period.end <= now.inside())..].iter();
        offers.coupons_owed = (ahead.take_while(|period| period.end <= self.terms.to))
            .map(|period| {
                100.0 * period.fixed * period.accrual * (-self.terms.discount * (period.end - now.time)).exp()
            })
            .sum();
    }
}
