//! Trading days: weekdays that are not holidays.

use std::fmt::Display;

use super::clock::{Clock, DAYS_A_YEAR, Maturity};
use super::closes::Closes;
use crate::deal::Date;
use crate::deal::keys::limits::{Checked, missing, refuse};
use crate::deal::resolved::{Calendar, Contract, Count, SAME_TIME, Window};

/// Tells which days trade. A day is a count of calendar days from today.
pub(crate) struct TradingDays {
    /// Today's, with Monday as zero; `None` without a valuation date.
    weekday: Option<i32>,
    /// Rising.
    holidays: Vec<i32>,
}

impl TradingDays {
    pub(crate) fn new(today: Option<Date>, holidays: &[Date]) -> Checked<Self> {
        let weekday = today.map(|today| today.0.weekday().to_monday_zero_offset().into());
        let mut days = Self { weekday, holidays: Vec::new() };
        if !holidays.is_empty() {
            days.needed_by("holidays")?;
        }
        days.holidays.extend(holidays.iter().filter_map(|&holiday| Some(today?.days_until(holiday) as i32)));
        days.holidays.sort_unstable();
        Ok(days)
    }

    /// Refuses `key` unless there is a date to count from.
    pub(crate) fn needed_by(&self, key: impl Display) -> Checked<()> {
        let allowed = || format!("given, since {key} needs to know which days trade");
        self.weekday.map(drop).ok_or_else(|| missing("valuation_date", allowed()))
    }

    /// Without a valuation date, every day does.
    fn trades(&self, day: i32) -> bool {
        self.weekday.is_none_or(|today| (today + day).rem_euclid(7) < 5)
            && self.holidays.binary_search(&day).is_err()
    }

    /// The trading days from `first` on.
    fn starting(&self, first: i32) -> impl Iterator<Item = i32> {
        (first..).filter(|&day| self.trades(day))
    }

    /// The times of the trading days before today, latest first.
    fn earlier(&self) -> impl Iterator<Item = f64> {
        (i32::MIN..0).rev().filter(|&day| self.trades(day)).map(years)
    }

    /// The time of the first trading day on or after the date at `time`.
    pub(crate) fn following(&self, time: f64, clock: &mut Clock) -> f64 {
        self.starting(day(time)).next().map_or(time, |day| clock.snap(years(day)))
    }

    /// The `stated` window of the right at `key`, which holds only at closes. One that has no close moves to the next.
    pub(crate) fn with_a_close(
        &self,
        key: impl Display,
        stated: Window,
        maturity: Maturity,
        clock: &mut Clock,
    ) -> Checked<Window> {
        let first = ((stated.from - SAME_TIME) * DAYS_A_YEAR).ceil();
        let close = self.following(first / DAYS_A_YEAR, clock);
        if stated.from > 0.0 && close >= maturity.years {
            let allowed = format!(
                "open on a trading day before bond.maturity ({}), since its trigger is tested at closes",
                maturity.given
            );
            return Err(refuse(key, "open too late", allowed));
        }
        Ok(if close > stated.to { Window { from: close, to: close } } else { stated })
    }

    /// The time at which a trade settles, `lag` trading days from today.
    pub(crate) fn settlement(&self, lag: usize, clock: &mut Clock) -> Checked<f64> {
        if lag > 0 {
            self.needed_by("settlement_days")?;
        }
        Ok(clock.snap(self.starting(1).take(lag).last().map_or(0.0, years)))
    }

    /// The closes at `key`, oldest first, as `(time, price)` in the bond's money. Of dated ones, only those of
    /// trading days before today count.
    pub(crate) fn past(
        &self,
        key: &str,
        closes: &Closes,
        fx_rate: f64,
        clock: &mut Clock,
    ) -> Checked<Vec<(f64, f64)>> {
        if !closes.prices.is_empty() {
            self.needed_by(key)?;
        }
        let mut past = Vec::with_capacity(closes.prices.len());
        if closes.dates.is_empty() {
            past.extend(self.earlier().zip(closes.prices.iter().rev().copied()));
            past.reverse();
        }
        for (date, price) in closes.by_date() {
            let day = clock.today(key, date)?.days_until(date) as i32;
            past.extend((day < 0 && self.trades(day)).then(|| (years(day), price)));
        }
        Ok(past.into_iter().map(|(time, price)| (clock.snap(time), fx_rate * price)).collect())
    }

    /// The days that bear on `contract`.
    pub(crate) fn calendar(
        &self,
        contract: &Contract,
        past: Vec<(f64, f64)>,
        (settlement, share_price): (f64, Option<f64>),
        clock: &mut Clock,
    ) -> Calendar {
        let (mut closes, mut quarter_ends) = (Vec::new(), Vec::new());
        if contract.contingent.is_some() || contract.counts().next().is_some() {
            for (day, next) in self.starting(1).zip(self.starting(1).skip(1)) {
                let close = clock.snap(years(day));
                if close >= contract.maturity {
                    break;
                }
                closes.push(close);
                let quarter =
                    |day| clock.date(years(day)).map(|date| (date.0.year(), (date.0.month() - 1) / 3));
                if quarter(day) != quarter(next) {
                    quarter_ends.push(close);
                }
            }
        }
        let (trades_today, is_after_close) = (self.trades(0), false);
        let looked_at = contract.counts().map(|count| self.looks_back(count, &closes)).max().unwrap_or(0);
        let mut unknown: Vec<f64> = self.earlier().take(looked_at).map(|time| clock.snap(time)).collect();
        unknown.retain(|time| past.binary_search_by(|known| known.0.total_cmp(time)).is_err());
        unknown.reverse();
        Calendar {
            closes,
            quarter_ends,
            trades_today,
            past,
            unknown,
            share_price,
            is_after_close,
            settlement,
        }
    }

    /// How many closes before today the first test of a count looks at. The `closes` are those after today.
    fn looks_back(&self, (window, count): (Window, Count), closes: &[f64]) -> usize {
        let before_window =
            usize::from(self.trades(0)) + closes.partition_point(|&close| close < window.from);
        let ahead = if window.from > 0.0 { before_window } else { 0 };
        let earlier = self.earlier().take((count.window - 1).saturating_sub(ahead));
        earlier.take_while(|&close| close >= count.from - SAME_TIME).count()
    }
}

fn years(day: i32) -> f64 {
    f64::from(day) / DAYS_A_YEAR
}

fn day(years: f64) -> i32 {
    (years * DAYS_A_YEAR).round() as i32
}
