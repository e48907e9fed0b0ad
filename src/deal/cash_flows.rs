//! What a bond still promises to pay.

use serde::{Deserialize, Serialize};

use super::calendar::clock::Clock;
use super::{Date, Deal, Time};

/// What one bond pays on one day, if it is neither converted, called nor put, and does not default.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CashFlow {
    /// Years from today to the payment, after any roll.
    pub years: f64,
    /// The day of payment, if the bond's maturity is a date or it is perpetual and dated.
    pub date: Option<Date>,
    /// The coupon, in percent of face.
    pub coupon: f64,
    /// The redemption, in percent of face.
    pub redemption: f64,
}

impl Deal {
    /// The payments that a buyer is promised, in order. A floater in arrears is projected at today's short
    /// rate. A continuous coupon is not listed, nor a mandatory's shares. A perpetual bond's list stops after 100 years.
    ///
    /// ```
    /// let flows = convertible::Deal::example("soft-call")?.cash_flows();
    /// let last = flows[flows.len() - 1];
    /// assert_eq!((last.date, last.coupon, last.redemption), (Some("2031-04-01".parse()?), 0.625, 100.0));
    /// # Ok::<(), convertible::Error>(())
    /// ```
    pub fn cash_flows(&self) -> Vec<CashFlow> {
        let (contract, rate) = (&self.resolved.contract, self.resolved.rates.rate);
        let dated = matches!(
            self.spec.bond.as_ref().and_then(|bond| bond.maturity),
            Some(Time::Date(_) | Time::Perpetual)
        );
        let clock = Clock::new(self.valuation_date().filter(|_| dated));
        let flow = |years, coupon| CashFlow { years, date: clock.date(years), coupon, redemption: 0.0 };
        let coupons = contract.coupons.periods.iter();
        let mut flows: Vec<_> = coupons
            .map(|period| flow(period.paid, 100.0 * (period.fixed + period.floating * rate) * period.accrual))
            .collect();
        if contract.perpetual.is_some() {
            flows.retain(|flow| flow.years <= 100.0);
        } else if contract.mandatory_ratio.is_none() {
            let last = flows.pop().unwrap_or_else(|| flow(contract.redemption_paid, 0.0));
            flows.push(CashFlow { redemption: contract.redemption, ..last });
        }
        flows.retain(|flow| flow.coupon != 0.0 || flow.redemption != 0.0);
        flows
    }
}
