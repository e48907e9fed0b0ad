//! A perpetual bond is priced as one that is redeemed at a horizon, so far off that nothing beyond it matters.
//!
//! At the horizon the two differ by no more than an amount of cash, and for some terms a number of shares. Each has a
//! worth today that falls with the horizon, and their sum bounds the error.

use jiff::Span;

use super::calendar::clock::{Clock, FARTHEST_YEARS};
use super::keys::limits::{Checked, MOST_ENTRIES, missing, refuse};
use super::market::curve;
use super::resolved::{Coupons, Credit, Dynamics, Perpetual, ProtectionKind, Resolved, Underlying};
use super::{Bond, Date, DealSpec, Time};

/// The error that the horizon is chosen for, in points; and the most that is accepted of the farthest one.
const AIM: f64 = 1e-5;
const WORST: f64 = 2e-3;

/// The nearest horizon, and the step between two, in years. Both are whole numbers of leap years' cycles.
const NEAREST: u32 = 100;
const STEP: u32 = 20;

/// A deal that has been changed keeps its horizon while the one it needs is within this factor. A greek then compares
/// two deals with the same dates.
const KEPT: f64 = 1.15;

impl DealSpec {
    /// The deal, whose `bond` is perpetual.
    pub(super) fn resolve_perpetual(&self, bond: &Bond) -> Checked<Resolved> {
        let start = self.start(bond)?;
        let age =
            start.zip(self.valuation_date).map_or(0.0, |(start, today)| start.days_until(today) / 365.0);
        let rounded = |years: f64| ((years + age) / f64::from(STEP)).ceil().max(1.0) as u32 * STEP;
        let resolve = |years: u32| {
            let later = |start: Date| start.0.checked_add(Span::new().try_years(years).ok()?).ok();
            let too_late = || refuse("bond.maturity", Time::Perpetual, "a date, so late in the calendar");
            let time = start.map_or(Some(f64::from(years).into()), |start| later(start).map(Time::from));
            self.resolve_to(Some(time.ok_or_else(too_late)?))
        };
        let stated = self.horizon.filter(|&years| f64::from(years) > age + 0.5 * f64::from(NEAREST));
        let mut horizon = stated.unwrap_or(rounded(NEAREST.into()));
        let mut deal = resolve(horizon)?;

        let payments =
            deal.contract.coupons.frequency.max(senior_coupons(&deal).map_or(0, |senior| senior.1.frequency));
        let farthest =
            FARTHEST_YEARS.min(MOST_ENTRIES as f64 / f64::from(payments.max(1))) - 2.0 * f64::from(STEP);
        let mut candidates = (NEAREST..farthest as u32).step_by(5).map(f64::from);
        let needed = candidates.find(|&years| beyond(&deal, years) <= AIM).unwrap_or(farthest);
        if beyond(&deal, needed) > WORST {
            let allowed = "a time within 100 years: the rates, with any hazard that does not fade as the share rises, \
                           are too low for longer maturities to approach a limit";
            return Err(refuse("bond.maturity", Time::Perpetual, allowed));
        }
        let is_near = (needed / KEPT..=needed * KEPT + f64::from(STEP)).contains(&deal.contract.maturity);
        if !(is_near && stated.is_some()) && horizon != rounded(needed) {
            horizon = rounded(needed);
            deal = resolve(horizon)?;
        }
        let maturity = deal.contract.maturity;
        let life = maturity / -discount(&deal, maturity).max(f64::MIN_POSITIVE).ln();
        deal.contract.perpetual = Some(Perpetual { horizon, error: beyond(&deal, maturity), life });
        Ok(deal)
    }

    /// The date from which whole years lead to the horizon, so that it is a coupon date; `None` if the deal has no dates.
    fn start(&self, bond: &Bond) -> Checked<Option<Date>> {
        let start = bond.coupon.as_ref().and_then(|coupon| coupon.first_date).or(bond.issue_date);
        if let Some(date) = start {
            Clock::new(self.valuation_date).today("the start of a perpetual bond's coupons", date)?;
        } else if self.valuation_date.is_some() && bond.has_dated_coupon() {
            let allowed =
                "given, or bond.coupon.first_date: a perpetual bond's coupon dates run on from one of them";
            return Err(missing("bond.issue_date", allowed));
        }
        Ok(start.or(self.valuation_date))
    }
}

/// The senior principal in points, and its coupons.
fn senior_coupons(deal: &Resolved) -> Option<(f64, &Coupons)> {
    let Underlying::Firm(firm) = &deal.underlying else { return None };
    let points = 100.0 / (deal.contract.face * firm.count);
    firm.senior.as_ref().map(|senior| (points * senior.principal, &senior.coupons))
}

/// The least that the hazard adds up to over so many `years`, wherever the share goes; and the share's fall on default.
fn least_hazard(deal: &Resolved, years: f64) -> (f64, f64) {
    let Underlying::Share(share) = &deal.underlying else { return (0.0, 0.0) };
    let Credit::Hazard { hazard, share_drop, .. } = share.credit else { return (0.0, 0.0) };
    let most = if share.hazard_power > 0.0 { share.hazard_floor } else { f64::INFINITY };
    (years * curve::mean_or(&share.hazard_steps, hazard, years, |level| level.min(most)), share_drop)
}

/// A bound on today's worth of a point that is due in so many `years`, if the bond has lasted.
fn discount(deal: &Resolved, years: f64) -> f64 {
    let Resolved { contract, rates, .. } = deal;
    // These two are discounted along their mean paths, which overstates the yield of a long bond.
    let is_rough = rates.dynamics == Dynamics::BrennanSchwartz
        || rates.dynamics == Dynamics::Cir && rates.risk_price != 0.0;
    let mut exponent = rates.integral(years) * if is_rough { 0.5 } else { 1.0 };
    exponent += least_hazard(deal, years).0 + years * contract.takeover.map_or(0.0, |takeover| takeover.rate);
    // Shares bear no spread.
    let pays_shares =
        contract.ratio > 0.0 || contract.loss_absorption.is_some_and(|terms| terms.shares > 0.0);
    if let Underlying::Share(share) = &deal.underlying
        && let (Credit::Spread(spread), false) = (share.credit, pays_shares)
    {
        exponent += years * curve::mean_or(&share.spread_steps, spread, years, |level| level);
    }
    (-exponent).exp()
}

/// A bound, in points, on the error of a horizon that is so many `years` off. It is infinite if there is none.
fn beyond(deal: &Resolved, years: f64) -> f64 {
    let (contract, discount) = (&deal.contract, discount(deal, years));
    let decay = (discount / self::discount(deal, years + 1.0)).ln();
    if discount == 0.0 || decay == f64::INFINITY {
        return in_shares(deal, years);
    } else if decay.is_nan() || decay <= 0.0 {
        return f64::INFINITY;
    }
    // A floating rate, and a recovery, are each worth no more than the principal.
    let debt = |(principal, coupons): (f64, &Coupons)| {
        let rates = coupons.periods.iter().map(|period| period.fixed).chain([coupons.fixed]);
        principal * (2.0 + rates.map(f64::abs).fold(0.0, f64::max) / decay)
    };
    let puts = contract.puts.iter().map(|put| put.price.max(put.price_at(put.window.to)));
    let put = puts.chain(contract.takeover.map(|takeover| takeover.put_price)).fold(0.0, f64::max);
    let cash = debt((100.0, &contract.coupons)) + senior_coupons(deal).map_or(0.0, debt) + put;
    cash * discount + in_shares(deal, years)
}

/// Today's worth of the shares that may reach the holder after so many `years`, and that conversion then does not match.
fn in_shares(deal: &Resolved, years: f64) -> f64 {
    let (contract, Underlying::Share(share)) = (&deal.contract, &deal.underlying) else { return 0.0 };
    let (hazard, share_drop) = least_hazard(deal, years);
    let survives_default =
        share_drop < 1.0 && matches!(share.credit, Credit::Hazard { hazard, .. } if hazard > 0.0);
    let absorbed = contract.loss_absorption.filter(|_| survives_default).map_or(0.0, |terms| terms.shares);
    let is_paid_anyway = contract.takeover.is_some()
        || contract.protection.is_some_and(|terms| terms.kind == ProtectionKind::Cash);
    let has_lapsed = contract.conversion.iter().all(|window| window.to < contract.maturity);
    let ratio = contract.ratio_steps.last().map_or(contract.ratio, |step| step.1);
    let shares = absorbed + if is_paid_anyway && has_lapsed { ratio } else { 0.0 };
    let in_ratio = contract.protection.filter(|terms| terms.kind == ProtectionKind::Ratio);
    let carry = share.dividend_yield + share.borrow
        - in_ratio.map_or(0.0, |terms| terms.excess_yield(share.dividend_yield));
    let taken = contract.takeover.map_or(0.0, |takeover| takeover.rate * (1.0 + takeover.premium));
    100.0 * shares * share.price / contract.face
        * (-(carry + taken) * years - (1.0 - share_drop) * hazard).exp()
}
