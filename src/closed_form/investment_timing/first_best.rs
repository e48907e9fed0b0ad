//! The coupon at which a levered firm invests as one without debt would: section 3.

use super::band::{Market, geometric, root_between};
use super::equilibrium::Equilibrium;
use super::{Coupon, InvestmentTiming, Order};
use crate::error::{Error, InputError, Result};

/// Gives `firm` with `coupon` set to the level at which early investment turns into late.
pub(super) fn firm(market: Market, firm: &InvestmentTiming, coupon: Coupon) -> Result<InvestmentTiming> {
    let growth = firm.growth.ok_or_else(|| InputError::new("growth", "missing", "given with first_best"))?;
    if firm.order == Some(Order::RetireFirst) {
        return Err(
            InputError::new("order", "retire-first", "invest-first or left out, with first_best").into()
        );
    }
    let firm = firm.order(Order::InvestFirst);
    let with = |amount| match coupon {
        Coupon::Convertible => InvestmentTiming { convertible_coupon: amount, ..firm },
        Coupon::Straight => firm.straight_coupon(amount),
    };
    if coupon == Coupon::Straight && firm.convertible_coupon == 0.0 {
        return Ok(with(0.0));
    }
    let target = market.first_best(growth);
    let delay = |amount| {
        let found = Equilibrium::in_order(market, &with(amount), Order::InvestFirst).ok()?;
        Some(found.band().equity.high / target - 1.0)
    };
    // No convertible at all is trivially first best, so only the straight coupon starts from zero.
    let zero = (coupon == Coupon::Straight).then_some(0.0);
    let amounts = zero.into_iter().chain(geometric(1e-3 * target, 0.03 * target, 3));
    let mut points: Vec<(f64, f64)> = Vec::new();
    for amount in amounts.chain(geometric(0.05 * target, 10.0 * growth.multiple * target, 24)) {
        let Some(point) = delay(amount).map(|delay| (amount, delay)) else { continue };
        let early = match points[..] {
            _ if point.1 < 0.0 => None,
            [.., last] if last.1 < 0.0 => Some(last),
            [.., before, last] if last.1 < before.1.min(point.1) => dip(delay, before.0, amount),
            _ => None,
        };
        let found = early.and_then(|early| root_between(delay, early, point, 1e-10 * amount));
        // The threshold can jump across the target, and a jump is no root.
        if let Some(amount) = found.filter(|&amount| delay(amount).is_some_and(|delay| delay.abs() < 1e-7)) {
            return Ok(with(amount));
        }
        points.push(point);
    }
    Err(Error::no_solution(
        "first-best coupon",
        format!("at no level of it does the firm invest at {target:.6}"),
    ))
}

/// A point where `delay` is negative, near its one minimum between `low` and `high`.
///
/// Beside the most straight debt that a convertible can offset, only a narrow range of coupons will do.
fn dip(delay: impl Fn(f64) -> Option<f64>, mut low: f64, mut high: f64) -> Option<(f64, f64)> {
    for _ in 0..12 {
        let at =
            |share: f64| Some(low + share * (high - low)).and_then(|amount| Some((amount, delay(amount)?)));
        let (left, right) = (at(0.45)?, at(0.55)?);
        if let Some(early) = [left, right].into_iter().find(|point| point.1 < 0.0) {
            return Some(early);
        }
        if left.1 < right.1 { high = right.0 } else { low = left.0 }
    }
    None
}
