//! Coupons that today's curve sets: floaters that are fixed in advance, and refixed rates.

use crate::deal::calendar::clock::Clock;
use crate::deal::keys::limits::{Checked, missing, refuse, tidy};
use crate::deal::resolved::{Coupons, Period, ShortRate};
use crate::deal::{Coupon, Fixing, Time};

/// A time that misses a coupon date by less than this share of a period is taken for it. Months differ by less.
const UNEVEN: f64 = 0.15;

/// The periods whose rates are fixed ahead, in runs that share one rate.
struct Runs {
    /// The index of the first such period, and how many of its run are past.
    first: usize,
    past: usize,
    /// The periods in a run.
    length: usize,
    spread: f64,
}

impl Runs {
    fn new(coupon: &Coupon, coupons: &Coupons, clock: &mut Clock) -> Checked<Option<Self>> {
        let Some(refix) = &coupon.refix else {
            let runs = Self { first: 0, past: 0, length: 1, spread: coupons.fixed };
            return Ok((coupon.fixing == Some(Fixing::Advance)).then_some(runs));
        };
        let (given, from) = clock.required("bond.coupon.refix.from", refix.from)?;
        if coupon.rate_steps("bond.coupon", clock)?.last().is_some_and(|step| step.0 >= from) {
            return Err(refuse("bond.coupon.refix.from", given, "after every one of bond.coupon.steps"));
        }
        let (periods, frequency) = (&coupons.periods, f64::from(coupons.frequency));
        let length = refix.every.map_or(1.0, |every| every.0 * frequency);
        if (length - length.round()).abs() > 1e-3 * length {
            return Err(refuse(
                "bond.coupon.refix.every",
                tidy(length / frequency),
                "a whole number of coupon periods",
            ));
        }
        let (length, spread) = (length.round() as usize, refix.spread.unwrap_or_default());
        let year = if matches!(given, Time::Date(_)) { 365.25 / 365.0 } else { 1.0 };
        let periods_since = |period: &Period| {
            ((period.start - period.accrual_at_start - from) / year * frequency + UNEVEN).floor()
        };
        let first = periods.iter().position(|period| periods_since(period) >= 0.0);
        Ok(first.map(|first| {
            let past = if periods[first].start == 0.0 {
                periods_since(&periods[first]) as usize % length
            } else {
                0
            };
            Self { first, past, length, spread }
        }))
    }
}

/// The rate at which some `periods`, and so many `more` regular ones after them, would be worth par when they start.
fn par_rate(periods: &[Period], more: usize, frequency: f64, rates: &ShortRate) -> f64 {
    let (start, end) = (rates.integral(periods[0].start), periods[periods.len() - 1].end);
    let later = (1..=more).map(|count| (end + count as f64 / frequency, frequency.recip()));
    let (mut annuity, mut growth) = (0.0, 0.0);
    for (end, accrual) in periods.iter().map(|period| (period.end, period.accrual)).chain(later) {
        growth = rates.integral(end) - start;
        annuity += accrual * (-growth).exp();
    }
    // 30/360 counts no time from a 30th to a 31st.
    if annuity == 0.0 && growth.abs() < 1.0 { 0.0 } else { -(-growth).exp_m1() / annuity }
}

/// Gives each period that is fixed ahead its rate, on today's curve.
pub(crate) fn fix(
    coupon: &Coupon,
    coupons: &mut Coupons,
    rates: &ShortRate,
    clock: &mut Clock,
) -> Checked<()> {
    let Some(Runs { mut first, mut past, length, spread }) = Runs::new(coupon, coupons, clock)? else {
        return Ok(());
    };
    let (count, frequency) = (coupons.periods.len(), f64::from(coupons.frequency));
    while first < count {
        let run = &mut coupons.periods[first..count.min(first + length - past)];
        let start = run[0].start;
        let is_under_way = past > 0 || run[0].accrual_at_start > 0.0;
        let rate = match coupon.current_rate.filter(|_| start == 0.0) {
            Some(rate) => rate,
            None if is_under_way => {
                let allowed = "given: the rate that was fixed for the period under way, without the spread";
                return Err(missing("bond.coupon.current_rate", allowed));
            }
            None => par_rate(run, length - run.len(), frequency, rates),
        };
        if !rate.is_finite() {
            return Err(refuse("rates.curve", "given", "one whose forward rates are finite"));
        }
        for period in &mut *run {
            (period.fixed, period.floating, period.fixing) = (spread + rate, 0.0, Some((start, rate)));
        }
        (first, past) = (first + run.len(), 0);
    }
    Ok(())
}
