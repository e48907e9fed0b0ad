//! The issuer in the firm-value model.

use crate::deal::resolved::{Firm, Quote};
use crate::pde::Affine;

/// A firm's debts and barriers, in points.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BalanceSheet<'a> {
    /// In money.
    pub stated: &'a Firm,
    /// The senior principal, P; zero without senior debt.
    pub principal: f64,
    /// What a year of the senior coupon pays, as a function of the short rate.
    pub senior_coupon: Affine,
    /// Where the firm fails while the convertible is outstanding.
    pub barrier: f64,
    /// What the convertible gets there.
    pub recovery: f64,
    /// Where the firm fails once the convertible is gone, hP.
    pub senior_barrier: f64,
    dividend_flow: f64,
}

impl<'a> BalanceSheet<'a> {
    /// `unit` is the money in one point.
    pub(super) fn new(stated: &'a Firm, unit: f64) -> Self {
        let senior = stated.senior.as_ref();
        let principal = senior.map_or(0.0, |senior| senior.principal / unit);
        let senior_barrier = senior.map_or(0.0, |senior| senior.recovery * principal);
        let recovery = 100.0 * stated.recovery.unwrap_or(0.0);
        let rates = senior
            .map_or(Affine::default(), |senior| Affine::new(senior.coupons.fixed, senior.coupons.floating));
        Self {
            stated,
            principal,
            senior_coupon: rates.times(principal),
            barrier: if stated.recovery.is_some() { principal + recovery } else { senior_barrier },
            recovery,
            senior_barrier,
            dividend_flow: stated.dividend_flow / unit,
        }
    }

    /// The firm's value and volatility; or where its shares are quoted instead, a guess at them.
    pub(super) fn first_guess(&self, unit: f64, ratio: f64) -> (f64, f64) {
        let (spot, equity) = match self.stated.value {
            Quote::Firm(value) => {
                (value / unit, (value / unit - self.principal - 100.0).max(0.2 * value / unit))
            }
            Quote::Share(price) => {
                let (equity, parity) =
                    (price * self.stated.shares / unit, price * ratio * self.stated.count / unit);
                (equity + self.principal + parity.max(100.0), equity)
            }
        };
        match self.stated.volatility {
            Quote::Firm(volatility) => (spot, volatility),
            Quote::Share(volatility) => (spot, volatility * (equity / spot / 0.9).clamp(0.05, 1.0)),
        }
    }

    /// The senior coupon a year, if it is continuous.
    pub fn senior_flow(&self) -> Affine {
        let continuous = self.stated.senior.as_ref().is_some_and(|senior| senior.coupons.continuous);
        if continuous { self.senior_coupon } else { Affine::default() }
    }

    /// What flows out each year to the senior bond and the shares, apart from the dividend yield.
    pub(super) fn outflow(&self) -> Affine {
        self.senior_flow().plus(1.0, self.dividend_flow.into())
    }
}
