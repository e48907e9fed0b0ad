//! What the bond pays a year, beside what its shares would.

use crate::pricing::terms::Model;

/// A year of the coupon that is accruing at settlement, or else of the first, in points.
pub(super) fn coupon_a_year(model: &Model<'_>) -> f64 {
    let (contract, rates) = (&model.deal.contract, &model.market.rates);
    let (fixed, floating) = match contract.coupons.periods.first() {
        None => (contract.coupons.fixed, contract.coupons.floating),
        Some(first) if first.start > model.deal.calendar.settlement => (first.fixed, first.floating),
        Some(_) => (contract.quoted_accrual.fixed, contract.quoted_accrual.floating),
    };
    100.0 * (fixed + floating * (rates.start() + rates.path(0.0)))
}

/// The dividends of the next year on the shares that one bond converts into, at today's price, in points.
pub(super) fn dividends_a_year(model: &Model<'_>) -> f64 {
    let (market, contract) = (&model.market, &model.deal.contract);
    let due = market.dividends.iter().filter(|dividend| dividend.at <= 1.0);
    let dated: f64 =
        due.map(|dividend| dividend.fraction * market.spot * market.unit + dividend.amount).sum();
    let (flow, shares) =
        market.firm.map_or((0.0, 1.0), |firm| (firm.stated.dividend_flow, firm.stated.shares));
    let money = market.dividend_yield * market.spot * market.unit + flow + dated;
    100.0 * contract.ratio * money / shares / contract.face
}
