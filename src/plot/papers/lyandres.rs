//! Lyandres and Zhdanov, "Convertible debt and investment timing".

use super::{Points, curve, level};
use crate::closed_form::investment_timing::{InvestmentTiming, Timing};
use crate::error::{Error, Result};
use crate::plot::{Chart, Figure};

/// One result against a coupon, with a gap where it does not exist.
pub fn sweep(
    coupons: (f64, f64),
    firm: impl Fn(f64) -> InvestmentTiming,
    result: impl Fn(Timing) -> Option<f64>,
) -> Result<Points> {
    curve(coupons, 100, |coupon| match firm(coupon).solve() {
        Err(Error::NoSolution { .. }) => Ok(f64::NAN),
        solved => Ok(result(solved?).unwrap_or(f64::NAN)),
    })
}

/// The investment threshold against a coupon.
pub fn investment(coupons: (f64, f64), firm: impl Fn(f64) -> InvestmentTiming) -> Result<Points> {
    sweep(coupons, firm, |timing| timing.investment_threshold)
}

/// A chart of investment thresholds against `coupons`, with the one at which `firm` would invest if it had no debt.
pub fn thresholds(firm: &InvestmentTiming, label: &str, coupons: (f64, f64)) -> Result<Chart> {
    let first_best = firm.solve()?.first_best_threshold.unwrap_or(f64::NAN);
    let chart = Chart::new(label, "Investment threshold (EBIT a year)");
    Ok(chart.guide("No debt: the first best", level((0.0, coupons.1), first_best)))
}

/// The chart of Figure 1: when `firm` invests, if its convertible had each of the `coupons` or were straight debt.
pub fn by_coupon(firm: &InvestmentTiming, coupons: (f64, f64)) -> Result<Chart> {
    let convertible = |coupon| InvestmentTiming { convertible_coupon: coupon, ..*firm };
    let straight = |coupon| InvestmentTiming {
        straight_coupon: firm.straight_coupon + coupon,
        call_markup: None,
        order: None,
        ..convertible(0.0)
    };
    Ok(thresholds(firm, "Coupon (money a year)", coupons)?
        .line("Convertible debt", investment(coupons, convertible)?)
        .line("Straight debt", investment(coupons, straight)?))
}

/// Figure 1, with the firm's own coupon marked.
pub fn timing(firm: &InvestmentTiming) -> Result<Figure> {
    let most = (5.0 / 3.0 * firm.ebit).max(1.2 * firm.convertible_coupon);
    let own = firm.solve()?.investment_threshold.map(|threshold| (firm.convertible_coupon, threshold));
    Ok(Figure::new("How debt moves the time to invest")
        .subtitle("After Lyandres and Zhdanov, Figure 1")
        .chart(by_coupon(firm, (0.001 * most, most))?.points("This firm", own)))
}
