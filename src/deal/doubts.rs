//! Finds what is valid in a deal, but probably not meant.

use super::clock::Clock;
use super::limits::{Checked, tidy};
use super::resolved::{Calendar, Resolved};
use super::rights::When;
use super::{Bond, Coupon, DealSpec};
use crate::warning::{Warning, WarningKind};

/// Without an issue date, a right that ended more years ago than this has a doubtful date.
const LONG_PAST: f64 = 5.0;

/// The warnings of a deal that has passed its checks.
pub(super) fn gather(
    spec: &DealSpec,
    bond: &Bond,
    deal: &Resolved,
    clock: &mut Clock,
) -> Checked<Vec<Warning>> {
    let senior = spec.firm.as_ref().and_then(|firm| firm.senior.as_ref());
    let coupons = [
        ("bond.coupon", bond.coupon.as_ref()),
        ("firm.senior.coupon", senior.and_then(|senior| senior.coupon.as_ref())),
    ];
    let mut warnings = prices_like_money(spec, bond, deal.contract.face);
    warnings.extend(rights_long_past(bond, clock)?);
    warnings.extend(coupons.into_iter().filter_map(|(key, coupon)| coupon_without_rate(key, coupon?)));
    warnings.extend(closes_not_given(spec.closes().0, &deal.calendar));
    Ok(warnings)
}

fn prices_like_money(spec: &DealSpec, bond: &Bond, face: f64) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let mut weigh = |key: std::fmt::Arguments<'_>, price: Option<f64>| {
        let Some(price) = price else { return };
        let points = 100.0 * price / face;
        // The second case is a small face, such as a preferred share's 25 or 50.
        if (price > 200.0 && (20.0..=200.0).contains(&points))
            || (price < 60.0 && (95.0..=120.0).contains(&points))
        {
            let rest = format_args!(
                "is {price}, and is read as percent of face; if it is money for one bond, write {}",
                tidy(points)
            );
            warnings.push(Warning::new(WarningKind::PriceLooksLikeMoney, key, rest));
        }
    };
    weigh(format_args!("bond.redemption"), bond.redemption);
    weigh(format_args!("takeover.put_price"), spec.takeover.as_ref().and_then(|takeover| takeover.put_price));
    let calls = bond.calls.iter().map(|call| ("calls", call.price, call.end_price)).enumerate();
    let puts = bond.puts.iter().map(|put| ("puts", put.price, put.end_price)).enumerate();
    for (index, (list, price, end_price)) in calls.chain(puts) {
        weigh(format_args!("bond.{list}[{index}].price"), price);
        weigh(format_args!("bond.{list}[{index}].end_price"), end_price);
    }
    warnings
}

fn rights_long_past(bond: &Bond, clock: &mut Clock) -> Checked<Vec<Warning>> {
    let (earliest, when) = match bond.issue_date {
        Some(issue) => {
            (clock.years("bond.issue_date", issue.into())?.min(0.0), "before bond.issue_date".into())
        }
        None => (-LONG_PAST, format!("over {LONG_PAST} years ago")),
    };
    let mut warnings = Vec::new();
    let mut weigh = |key: std::fmt::Arguments<'_>, window: When| -> Checked<()> {
        let Some(end) = window.at.or(window.to) else { return Ok(()) };
        if clock.years(key, end)? < earliest {
            let name = if window.at.is_some() { "at" } else { "to" };
            let rest = format_args!("is {end}, {when}, so that right is dropped; check the time");
            warnings.push(Warning::new(WarningKind::RightLongPast, format_args!("{key}.{name}"), rest));
        }
        Ok(())
    };
    if let Some(conversion) = &bond.conversion {
        weigh(format_args!("bond.conversion"), conversion.when())?;
    }
    let calls = bond.calls.iter().map(|call| ("calls", call.when())).enumerate();
    let puts = bond.puts.iter().map(|put| ("puts", put.when())).enumerate();
    let resets = bond.resets.iter().map(|reset| ("resets", reset.when())).enumerate();
    for (index, (list, window)) in calls.chain(puts).chain(resets) {
        weigh(format_args!("bond.{list}[{index}]"), window)?;
    }
    Ok(warnings)
}

fn coupon_without_rate(key: &str, coupon: &Coupon) -> Option<Warning> {
    let rest = "is missing, so the coupon is taken to be zero; write 0 if it is";
    coupon
        .lacks_rate()
        .then(|| Warning::new(WarningKind::CouponWithoutRate, format_args!("{key}.rate"), rest))
}

fn closes_not_given(key: &str, calendar: &Calendar) -> Option<Warning> {
    let rest = format_args!(
        "lacks {} of the closes before today that a trigger looks at, so the price is the mean over the paths that \
         the share may have taken, good to about 0.1; give them for the price on the true path",
        calendar.unknown.len()
    );
    (!calendar.unknown.is_empty()).then(|| Warning::new(WarningKind::ClosesNotGiven, key, rest))
}
