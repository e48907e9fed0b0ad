//! Lays out the coupons that are still to be paid.

use crate::deal::calendar::clock::{Clock, DAYS_A_YEAR, Maturity};
use crate::deal::calendar::day_count::Cycle;
use crate::deal::keys::limits::{Checked, check_length, missing, refuse};
use crate::deal::resolved::{Coupons, Period, SAME_TIME};
use crate::deal::{Coupon, Date, DayCount, Time};

/// A bond's remaining coupons, and the interest accrued at any time.
#[derive(Default)]
pub(crate) struct Schedule {
    pub coupons: Coupons,
    /// `(time, rate)`, in order.
    steps: Vec<(f64, f64)>,
    calendar: Option<Calendar>,
}

/// The dates behind a dated bond's periods.
struct Calendar {
    day_count: DayCount,
    cycle: Cycle,
    /// The date from which each period accrues.
    starts: Vec<Date>,
}

impl Schedule {
    /// The schedule of the coupon at `key`. `issue` comes before the maturity, which is then a date.
    pub(crate) fn new(
        key: &str,
        coupon: Option<&Coupon>,
        maturity: Maturity,
        issue: Option<Date>,
        clock: &mut Clock,
    ) -> Checked<Self> {
        let Some(coupon) = coupon else { return Ok(Self::default()) };
        let mut schedule =
            Self { coupons: coupon.stream(key)?, steps: coupon.rate_steps(key, clock)?, calendar: None };
        if let (Some(first), None, false) = (coupon.first_date, issue, maturity.is_perpetual) {
            return Err(missing("bond.issue_date", format!("given, since {key}.first_date is ({first})")));
        }
        if schedule.coupons.continuous {
            if let Some(name) = coupon.irregular().next() {
                return Err(refuse(format_args!("{key}.{name}"), "given", "left out of a continuous coupon"));
            }
            if coupon.day_count == Some(DayCount::Actual360) {
                let allowed = "left out of a continuous coupon: multiply its rate by 365/360 instead";
                return Err(refuse(format_args!("{key}.day_count"), "\"ACT/360\"", allowed));
            }
            if let Some(issue) = issue
                && issue > clock.today("bond.issue_date", issue)?
            {
                return Err(refuse(
                    "bond.issue_date",
                    issue,
                    "no later than valuation_date for a continuous coupon",
                ));
            }
        } else if let Time::Date(end) = maturity.given {
            let last = last_regular(key, coupon, issue, end)?;
            let cycle = cycle(key, schedule.coupons.frequency, last, coupon)?;
            // A perpetual bond's first period is regular, unless its issue date says otherwise.
            let issue = issue.or_else(|| Some(cycle.date(cycle.periods_from(coupon.first_date?) + 1)));
            schedule.lay_out_dates(key, coupon, cycle, (issue, end), clock)?;
        } else {
            if let Some(name) = coupon.irregular().find(|name| ["last_date", "ex_days"].contains(name)) {
                maturity.date(format_args!("{key}.{name}"))?;
            }
            let year = if coupon.day_count == Some(DayCount::Actual360) { DAYS_A_YEAR / 360.0 } else { 1.0 };
            schedule.lay_out_years(key, maturity.years, year, clock)?;
        }
        Ok(schedule)
    }

    /// Adds the period that began at `began`, which may be in the past.
    fn push(&mut self, began: f64, end: f64, accrual_at_start: f64, accrual: f64) {
        let steps = &self.steps[..self.steps.partition_point(|step| step.0 <= began)];
        let (fixed, floating) =
            (steps.last().map_or(self.coupons.fixed, |step| step.1), self.coupons.floating);
        let period = Period {
            start: began.max(0.0),
            end,
            paid: end,
            fixed,
            floating,
            accrual_at_start,
            accrual,
            fixing: None,
        };
        self.coupons.periods.push(period);
    }

    /// A year of model time accrues the fraction `year`.
    fn lay_out_years(&mut self, key: &str, maturity: f64, year: f64, clock: &mut Clock) -> Checked<()> {
        let frequency = f64::from(self.coupons.frequency);
        let count = ((maturity - SAME_TIME) * frequency).ceil().max(1.0) as usize;
        check_length(key, count)?;
        let mut time = |periods: usize| clock.snap(maturity - periods as f64 / frequency);
        let mut start = time(count);
        for periods in (0..count).rev() {
            let end = time(periods);
            if end > 0.0 {
                self.push(start, end, year * start.min(0.0).abs(), year / frequency);
            }
            start = end;
        }
        Ok(())
    }

    fn lay_out_dates(
        &mut self,
        key: &str,
        coupon: &Coupon,
        cycle: Cycle,
        (issue, maturity): (Option<Date>, Date),
        clock: &mut Clock,
    ) -> Checked<()> {
        let today = clock.today(key, maturity)?;
        let day_count = coupon.filled().day_count();
        let mut count = cycle.periods_from(today).max(0);
        let mut start = cycle.date(count);
        if let Some(issue) = issue {
            let in_all = match coupon.first_date {
                Some(first) if first <= issue => {
                    let allowed = format!("after bond.issue_date ({issue})");
                    return Err(refuse(format_args!("{key}.first_date"), first, allowed));
                }
                Some(first) => cycle.periods_from(first) + 1,
                None => cycle.periods_from(issue),
            };
            if in_all <= count {
                (count, start) = (in_all, issue);
            }
        }
        let mut starts = Vec::new();
        let mut regular = start == cycle.date(count);
        let odd = (cycle.last < maturity).then_some(maturity);
        for end in (0..count).rev().map(|periods| cycle.date(periods)).chain(odd) {
            let level = regular && end <= cycle.last && day_count.pays_level_coupons();
            let accrual = if level { cycle.length() } else { day_count.fraction(start, end, cycle) };
            let accrued = day_count.fraction(start, start.max(today), cycle).min(accrual);
            self.push(clock.years(key, start.into())?, clock.years(key, end.into())?, accrued, accrual);
            starts.push(start);
            (start, regular) = (end, true);
        }
        self.calendar = Some(Calendar { day_count, cycle, starts });
        Ok(())
    }

    /// The year fraction accrued at `time`: zero on a coupon date, and by the day count on any other date.
    pub(crate) fn accrual(&self, time: f64, clock: &Clock) -> f64 {
        let periods = &self.coupons.periods;
        let index = periods.partition_point(|period| period.end <= time);
        let Some(period) = periods.get(index).filter(|period| period.start <= time) else { return 0.0 };
        match (&self.calendar, clock.date(time)) {
            (Some(Calendar { day_count, cycle, starts }), Some(date)) => {
                day_count.fraction(starts[index], date, *cycle).min(period.accrual)
            }
            _ => linear_accrual(period, time),
        }
    }
}

/// The year fraction accrued at a time within `period`, if it accrues evenly.
fn linear_accrual(period: &Period, time: f64) -> f64 {
    let passed = (time - period.start) / (period.end - period.start);
    period.accrual_at_start + passed * (period.accrual - period.accrual_at_start)
}

/// The last regular coupon date.
fn last_regular(key: &str, coupon: &Coupon, issue: Option<Date>, maturity: Date) -> Checked<Date> {
    let Some(last) = coupon.last_date else { return Ok(maturity) };
    let allowed = match issue {
        _ if last > maturity => format!("no later than bond.maturity ({maturity})"),
        _ if last.days_until(maturity) > 731.0 => format!("within two years of bond.maturity ({maturity})"),
        Some(issue) if last <= issue => format!("after bond.issue_date ({issue})"),
        _ => return Ok(last),
    };
    Err(refuse(format_args!("{key}.last_date"), last, allowed))
}

/// The regular dates up to `last`. One at a month's end puts them all there, unless the
/// first coupon date shows that they keep its day of the month instead.
fn cycle(key: &str, frequency: u32, last: Date, coupon: &Coupon) -> Checked<Cycle> {
    if 12 % frequency != 0 {
        let allowed = "1, 2, 3, 4, 6, 12 or \"continuous\" when the maturity is a date";
        return Err(refuse(format_args!("{key}.frequency"), frequency, allowed));
    }
    let usual = Cycle { last, months: 12 / frequency, month_ends: last.0 == last.0.last_of_month() };
    let Some(first) = coupon.first_date else { return Ok(usual) };
    let regular_date = |cycle: &Cycle| cycle.date(cycle.periods_from(first.min(last)));
    let cycles = [usual, Cycle { month_ends: false, ..usual }];
    cycles.into_iter().find(|cycle| regular_date(cycle) == first).ok_or_else(|| {
        let near = regular_date(&usual);
        let end = coupon.last_date.map_or("bond.maturity".into(), |_| format!("{key}.last_date"));
        let allowed = format!("a whole number of coupon periods before {end} ({last}), such as {near}");
        refuse(format_args!("{key}.first_date"), first, allowed)
    })
}
