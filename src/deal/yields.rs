//! The yields that a price implies if the bond is never converted.

use super::resolved::{Coupons, Resolved, Right};

/// Decimals a year, compounded as often as the coupon is paid, or annually without one; simple interest
/// to a date within the coupon period under way. Each is `None` if there is no such date, no yield gives
/// the price, or the bond settles in shares.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Yields {
    pub to_maturity: Option<f64>,
    /// To the first date after settlement on which a put opens, whatever its trigger.
    pub to_put: Option<f64>,
    /// To the first date after settlement on which a call opens, whatever its trigger.
    pub to_call: Option<f64>,
}

/// The yields at `dirty_price`, in points at settlement. A floater in arrears is projected at today's short rate.
pub(crate) fn yields(deal: &Resolved, dirty_price: f64) -> Yields {
    let contract = &deal.contract;
    if contract.mandatory_ratio.is_some() || !(dirty_price > 0.0 && dirty_price.is_finite()) {
        return Yields::default();
    }
    let coupons = &contract.coupons;
    let to = |exit: Exit| {
        let flows = Flows::new(deal, exit);
        let settlement = deal.calendar.settlement;
        let under_way = coupons.periods.iter().find(|period| period.end > settlement);
        let quoted = if under_way.is_some_and(|period| exit.time <= period.end) {
            flows.simple(dirty_price)
        } else {
            compounded(flows.force(dirty_price)?, coupons)
        };
        quoted.is_finite().then_some(quoted)
    };
    Yields {
        to_maturity: to(Exit {
            time: contract.maturity,
            price: contract.redemption,
            accrual: 0.0,
            pays_accrued: true,
        })
        .filter(|_| contract.perpetual.is_none()),
        to_put: next(&contract.puts, deal.calendar.settlement, f64::max).and_then(to),
        to_call: next(&contract.calls, deal.calendar.settlement, f64::min).and_then(to),
    }
}

/// When the bond is given up, its clean price in points, and the year fraction accrued by then.
#[derive(Clone, Copy)]
struct Exit {
    time: f64,
    price: f64,
    accrual: f64,
    pays_accrued: bool,
}

/// The next right to open after `settlement`, at the `best` price of those open on that date.
fn next(rights: &[Right], settlement: f64, best: fn(f64, f64) -> f64) -> Option<Exit> {
    let ahead = rights.iter().filter(|right| right.window.from > settlement);
    let first = ahead.min_by(|a, b| a.window.from.total_cmp(&b.window.from))?;
    let time = first.window.from;
    // A window that closes on that date is the one being replaced.
    let open = rights
        .iter()
        .filter(|right| right.window.from == time || (right.window.from < time && time < right.window.to));
    let price = open.map(|right| right.price_at(time)).reduce(best)?;
    Some(Exit { time, price, accrual: first.accrual, pays_accrued: first.pays_accrued })
}

/// Restates a continuously compounded yield at the coupon's frequency.
fn compounded(force: f64, coupons: &Coupons) -> f64 {
    let frequency = f64::from(coupons.frequency.max(1));
    if coupons.continuous { force } else { frequency * (force / frequency).exp_m1() }
}

/// What the holder receives, in points, timed from settlement in years of the bond's own day count.
struct Flows {
    /// `(years, points)`.
    dated: Vec<(f64, f64)>,
    /// Points a year until `life`.
    steady: f64,
    life: f64,
}

impl Flows {
    fn new(deal: &Resolved, exit: Exit) -> Self {
        let (coupons, settlement) = (&deal.contract.coupons, deal.calendar.settlement);
        let yearly = |fixed: f64, floating: f64| 100.0 * (fixed + floating * deal.rates.rate);
        let periods = &coupons.periods[coupons.periods.partition_point(|period| period.end <= settlement)..];
        let (mut dated, mut last) = (Vec::with_capacity(periods.len() + 1), exit.price);
        // Model time runs until interest starts to accrue, which without periods is never.
        let mut life =
            (periods.first().map_or(exit.time, |first| first.start.min(exit.time)) - settlement).max(0.0);
        for period in periods.iter().take_while(|period| period.start < exit.time) {
            let coupon = yearly(period.fixed, period.floating);
            let accrued = if period.start < settlement {
                deal.contract.quoted_accrual.accrued
            } else {
                period.accrual_at_start
            };
            if period.end <= exit.time {
                life += period.accrual - accrued;
                dated.push((life, coupon * period.accrual));
            } else {
                life += exit.accrual - accrued;
                last += if exit.pays_accrued { coupon * exit.accrual } else { 0.0 };
            }
        }
        dated.push((life, last));
        let steady = if coupons.continuous { yearly(coupons.fixed, coupons.floating) } else { 0.0 };
        Self { dated, steady, life }
    }

    /// The simple yield at `price`, when everything is paid at the end. NaN if nothing is.
    fn simple(&self, price: f64) -> f64 {
        let (paid, _) = self.value(0.0);
        if paid > 0.0 { (paid / price - 1.0) / self.life } else { f64::NAN }
    }

    /// The present value at a continuously compounded yield, and how fast it falls as that rises.
    fn value(&self, force: f64) -> (f64, f64) {
        let (mut value, mut fall) = (0.0, 0.0);
        if self.steady != 0.0 {
            let x = force * self.life;
            let mean = if x == 0.0 { 1.0 } else { -(-x).exp_m1() / x };
            let moment = if x.abs() < 1e-4 { 0.5 - x / 3.0 } else { (mean - (-x).exp()) / x };
            (value, fall) = (self.steady * self.life * mean, self.steady * self.life * self.life * moment);
        }
        for &(years, points) in &self.dated {
            let present = points * (-force * years).exp();
            value += present;
            fall += present * years;
        }
        (value, fall)
    }

    /// The continuously compounded yield at `price`. The logarithm of the value is convex and nearly
    /// straight in it, so Newton's method needs no bracket and about four steps.
    fn force(&self, price: f64) -> Option<f64> {
        let mut force = 0.0;
        for _ in 0..60 {
            let (value, fall) = self.value(force);
            let step = (value / price).ln() * value / fall;
            if !(fall > 0.0 && step.is_finite()) {
                return None;
            }
            force += step;
            if step.abs() <= 1e-8 * force.abs().max(1.0) {
                return Some(force);
            }
        }
        None
    }
}
