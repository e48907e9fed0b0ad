//! Turns a deal's times into years from today.

use std::fmt::Display;

use jiff::SignedDuration;

use crate::deal::keys::limits::{Checked, missing, refuse};
use crate::deal::keys::stated::Stated;
use crate::deal::resolved::SAME_TIME;
use crate::deal::{Date, Time};

pub(crate) const DAYS_A_YEAR: f64 = 365.0;

/// One calendar day, in years.
pub(crate) const DAY: f64 = 1.0 / DAYS_A_YEAR;

/// A hundred calendar years, leap days included.
const LONGEST_LIFE: f64 = 36_525.0 / DAYS_A_YEAR;

/// Past this, a number of years is more likely a calendar year or a spreadsheet's day number.
pub(crate) const FARTHEST_YEARS: f64 = 1000.0;

/// Today's date, and every time met so far, so that times within [`SAME_TIME`] come out equal.
pub(crate) struct Clock {
    today: Option<Date>,
    /// The years from the day for which the deal was stated to today.
    elapsed: f64,
    /// What stands for a perpetual maturity, if the convertible has one.
    horizon: Option<Time>,
    /// Rising.
    known: Vec<f64>,
}

impl Clock {
    pub(crate) fn new(today: Option<Date>) -> Self {
        Self { today, elapsed: 0.0, horizon: None, known: vec![0.0] }
    }

    /// For a deal whose times in years were stated `elapsed` years before today.
    pub(crate) fn after(self, elapsed: f64) -> Self {
        Self { elapsed, ..self }
    }

    /// For a perpetual bond, which is priced as if it matured at a `horizon`.
    pub(crate) fn with_horizon(self, horizon: Option<Time>) -> Self {
        Self { horizon, ..self }
    }

    /// The time already met that `years` cannot be told from, or else `years` itself.
    pub(crate) fn snap(&mut self, years: f64) -> f64 {
        let place = self.known.partition_point(|&known| known < years - SAME_TIME);
        match self.known.get(place) {
            Some(&known) if known <= years + SAME_TIME => known,
            _ => {
                self.known.insert(place, years);
                years
            }
        }
    }

    /// The valuation date, which `date` at `key` needs.
    pub(crate) fn today(&self, key: impl Display, date: Date) -> Checked<Date> {
        self.today.ok_or_else(|| missing("valuation_date", format!("given, since {key} is a date ({date})")))
    }

    /// Years from today to `time`.
    pub(crate) fn years(&mut self, key: impl Display, time: Time) -> Checked<f64> {
        let years = match time {
            Time::Date(date) => self.today(key, date)?.days_until(date) / DAYS_A_YEAR,
            Time::Years(years) if years.abs() <= FARTHEST_YEARS => years - self.elapsed,
            Time::Perpetual => {
                return Err(refuse(
                    key,
                    time,
                    "a date, or years from today: only a maturity may be perpetual",
                ));
            }
            Time::Years(_) => {
                let allowed =
                    format!("years from today (within ±{FARTHEST_YEARS}), or a date such as 2031-04-01");
                return Err(refuse(key, time, allowed));
            }
        };
        Ok(self.snap(years))
    }

    /// A time that must be given, and the years from today to it.
    pub(crate) fn required(&mut self, key: impl Display, time: Option<Time>) -> Checked<(Time, f64)> {
        let time = time.ok_or_else(|| missing(&key, Time::WANTED))?;
        Ok((time, self.years(key, time)?))
    }

    /// The years to each entry of the list at `key`, whose times are called `name` and must rise.
    pub(crate) fn rising(
        &mut self,
        key: &str,
        name: &str,
        times: impl ExactSizeIterator<Item = Option<Time>>,
    ) -> Checked<Vec<f64>> {
        let (mut all, mut before) = (Vec::with_capacity(times.len()), None);
        for (index, time) in times.enumerate() {
            let own = format_args!("{key}[{index}].{name}");
            let (time, years) = self.required(own, time)?;
            if let Some(earlier) = before.filter(|_| all.last().is_some_and(|&last| years <= last)) {
                let allowed =
                    format!("after {key}[{}].{name} ({earlier}): the list goes in order of time", index - 1);
                return Err(refuse(own, time, allowed));
            }
            all.push(years);
            before = Some(time);
        }
        Ok(all)
    }

    /// The years to each point of the curve at `key`.
    pub(crate) fn tenors(
        &mut self,
        key: &str,
        times: impl ExactSizeIterator<Item = Option<Time>>,
    ) -> Checked<Vec<f64>> {
        let times: Vec<_> = times.map(|time| time.map(|time| self.as_quoted(time))).collect();
        self.rising(key, "at", times.into_iter())
    }

    /// The time of a quote, which must be given, and the years to it.
    pub(crate) fn tenor(&mut self, key: impl Display, time: Option<Time>) -> Checked<(Time, f64)> {
        self.required(key, time.map(|time| self.as_quoted(time)))
    }

    /// As time passes a market keeps its quotes, so a `time` in years stays a tenor. A dated point that has been reached
    /// keeps half its time, so that a curve keeps its first level.
    fn as_quoted(&self, time: Time) -> Time {
        match (time, self.today) {
            (Time::Years(years), _) => Time::Years(years + self.elapsed),
            (Time::Date(date), Some(today)) if date <= today && self.elapsed > 0.0 => {
                Time::Years(0.5 * (today.days_until(date) / DAYS_A_YEAR + self.elapsed) + self.elapsed)
            }
            _ => time,
        }
    }

    /// A bond's maturity, which lies ahead.
    pub(crate) fn maturity(&mut self, key: &str, time: Option<Time>) -> Checked<Maturity> {
        if time == Some(Time::Perpetual) {
            let given = self.horizon.ok_or_else(|| {
                refuse(key, Time::Perpetual, "a time, unless bond.maturity is perpetual too")
            })?;
            return Ok(Maturity { given, years: self.years(key, given)?, is_perpetual: true });
        }
        let (given, years) = self.required(key, time)?;
        if years <= 0.0 {
            let today = self.today.map_or("today".into(), |today| format!("valuation_date ({today})"));
            return Err(refuse(key, given, format!("after {today}: the bond has matured")));
        }
        if years > LONGEST_LIFE {
            return Err(refuse(key, given, "at most 100 years from today, or \"perpetual\""));
        }
        Ok(Maturity { given, years, is_perpetual: false })
    }

    /// The date that lies `years` from today, if that is a whole number of days.
    pub(crate) fn date(&self, years: f64) -> Option<Date> {
        let days = (years * DAYS_A_YEAR).round();
        let today = self.today.filter(|_| (days / DAYS_A_YEAR - years).abs() <= SAME_TIME)?;
        today.0.checked_add(SignedDuration::from_hours(24 * days as i64)).ok().map(Date)
    }
}

/// A checked maturity.
#[derive(Clone, Copy)]
pub(crate) struct Maturity {
    pub given: Time,
    pub years: f64,
    /// Whether those are only of the horizon.
    pub is_perpetual: bool,
}

impl Maturity {
    /// The convertible's maturity as a date, which `key` needs.
    pub(crate) fn date(self, key: impl Display) -> Checked<Date> {
        match self.given {
            Time::Date(date) => Ok(date),
            _ if self.is_perpetual => Err(missing("valuation_date", format!("given, since {key} is"))),
            other => Err(refuse("bond.maturity", other, format!("a date when {key} is given"))),
        }
    }
}
