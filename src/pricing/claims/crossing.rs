//! What happens on a date. Each claim jumps across it, from its values just after to those just before.
//!
//! Going forward: the rights already open, the senior coupon, the convertible's coupon, dividends and
//! repayments, then the rights of the date itself.

use super::{Others, Regime};
use crate::pde::Affine;
use crate::pricing::terms::{Adjustment, Date, Ending, Event, Model, Now, Offers, Planes};

/// How much of a date to cross at once. Kinks are found best in one go, but a close comes between the two parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Whole,
    /// The rights of the date itself.
    Rights,
    /// The payments, and the rights that are open just before them.
    Payments,
}

/// What happens in a part of a date, on one regime.
pub(super) struct Crossing<'a> {
    pub now: Now<'a>,
    pub planes: &'a Planes,
    pub date: Date,
    pub on_dividend: Option<&'a dyn Adjustment>,
    pub ending: Option<Ending>,
    /// The two coupons, as functions of y.
    pub coupon: Affine,
    pub senior_coupon: Affine,
    /// Whether the senior bond matures.
    pub senior_matures: bool,
    /// The offers of the date itself, if the values after it do not reflect them all.
    pub on_date: Option<&'a Offers>,
    /// The offers that are open just before it, if any.
    pub just_before: Option<&'a Offers>,
    /// The claims just after it.
    pub claims: Others<'a>,
}

impl<'a> Crossing<'a> {
    /// For the date with the given index.
    pub fn new(
        model: &'a Model<'a>,
        index: usize,
        event: &Event<'a>,
        part: Part,
        regime: &'a Regime,
        claims: Others<'a>,
        (now, planes): (Now<'a>, &'a Planes),
    ) -> Self {
        let (market, timeline, pays) = (&model.market, &model.terms.timeline, part != Part::Rights);
        let date = if pays { timeline.dates[index] } else { timeline.dates[index].without_payments() };
        let yearly = market.firm.map(|firm| firm.senior_coupon).unwrap_or_default();
        let ending = event.ending.filter(|_| part != Part::Payments);
        Self {
            now,
            planes,
            date,
            on_dividend: event.on_dividend.filter(|_| date.pays_dividend()),
            ending,
            coupon: if pays { event.coupon } else { Affine::default() },
            senior_coupon: market.rates.in_y(yearly, date.time).times(date.senior_accrual),
            senior_matures: index + 1 == timeline.dates.len() && timeline.senior_matures,
            on_date: Some(&regime.on_date)
                .filter(|offers| ending.is_some() || offers.changes && part != Part::Payments),
            just_before: Some(&regime.in_span).filter(|offers| pays && offers.any()),
            claims,
        }
    }

    /// Whether nothing comes out of x, apart from any coupon of the convertible.
    pub fn pays_only_bond(&self) -> bool {
        !self.date.pays_dividend() && self.senior_coupon == Affine::default() && !self.senior_matures
    }

    /// Whether nothing at all does.
    pub fn keeps_x(&self) -> bool {
        self.pays_only_bond() && (!self.now.market.pays_coupons() || self.coupon == Affine::default())
    }

    /// What the firm, or a share, pays out if it is worth `worth`.
    #[inline(always)]
    pub fn dividend(&self, worth: f64) -> f64 {
        worth * (1.0 - self.date.kept) + self.date.paid
    }

    /// Makes the payments out of `x`. Gives what is left, what each of the two coupons got, and how many
    /// payments the barrier cut short.
    #[inline(always)]
    pub fn pay(&self, mut x: f64, coupons: [f64; 2], barrier: f64) -> (f64, [f64; 2], u32) {
        let mut short = 0;
        let mut pay = |x: &mut f64, due: f64| {
            let paid = due.min((*x - barrier).max(0.0));
            short += u32::from(paid < due);
            *x -= paid;
            paid
        };
        let paid = [pay(&mut x, coupons[0]), pay(&mut x, coupons[1])];
        let dividend = self.dividend(x) + (self.now.multiple - 1.0) * self.date.paid;
        pay(&mut x, dividend);
        (x, paid, short)
    }
}
