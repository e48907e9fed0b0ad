//! What the bond pays as time passes, and what its shares would.

use crate::deal::resolved::{ProtectionKind, SAME_TIME};
use crate::pricing::terms::Model;

/// The rate at which a floater in arrears is projected.
pub(super) fn short_rate(model: &Model<'_>) -> f64 {
    model.market.rates.start() + model.market.rates.path(0.0)
}

/// A year of the coupon that is accruing at settlement, or else of the first, in points.
pub(super) fn coupon_a_year(model: &Model<'_>) -> f64 {
    let contract = &model.deal.contract;
    let (fixed, floating) = match contract.coupons.periods.first() {
        None => (contract.coupons.fixed, contract.coupons.floating),
        Some(first) if first.start > model.deal.calendar.settlement => (first.fixed, first.floating),
        Some(_) => (contract.quoted_accrual.fixed, contract.quoted_accrual.floating),
    };
    100.0 * (fixed + floating * short_rate(model))
}

/// The dividends of the next year on the shares that one bond converts into, at today's price, in points.
pub(super) fn dividends_a_year(model: &Model<'_>) -> f64 {
    let (market, contract) = (&model.market, &model.deal.contract);
    let dated: f64 = dividends_within(model, 1.0).map(|dividend| dividend.1).sum();
    let (flow, shares) =
        market.firm.map_or((0.0, 1.0), |firm| (firm.stated.dividend_flow, firm.stated.shares));
    let money = (market.dividend_yield * market.spot + dated) * market.unit + flow;
    100.0 * contract.ratio * money / shares / contract.face
}

/// The time of each dividend of the next so many `years`, and its amount at today's price, in points.
pub(super) fn dividends_within<'a>(
    model: &'a Model<'_>,
    years: f64,
) -> impl Iterator<Item = (f64, f64)> + 'a {
    let market = &model.market;
    let due = market.dividends.iter().filter(move |dividend| dividend.at <= years + SAME_TIME);
    due.map(|dividend| (dividend.at, market.spot * dividend.fraction + dividend.amount / market.unit))
}

/// What dividend protection pays in cash in so many `years`, in points.
pub(super) fn dividends_passed_through(model: &Model<'_>, years: f64) -> f64 {
    let (market, event) = (&model.market, model.event_today());
    let cash = |(_, amount)| Some(event.on_dividend?.apply(market.spot, 1.0, amount).cash);
    let dated: f64 = dividends_within(model, years).filter_map(cash).sum();
    let in_cash = model.deal.contract.protection.filter(|terms| terms.kind == ProtectionKind::Cash);
    let parity = model.terms.parity_per_x * market.spot;
    dated + in_cash.map_or(0.0, |terms| terms.excess_yield(market.dividend_yield) * parity * years)
}
