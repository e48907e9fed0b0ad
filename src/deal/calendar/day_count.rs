//! Day counts, and the calendar of regular coupon dates that they count within.

use jiff::{Span, civil};
use serde::{Deserialize, Deserializer, Serialize};

use crate::deal::Date;
use crate::deal::keys::scalar;
use crate::deal::keys::stated::{Shape, shapes};

/// How interest accrues between dates. It applies only to a bond whose maturity is a date.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub enum DayCount {
    /// `30/360`, the US bond basis. February's last day counts as the 30th if coupons fall on month ends.
    #[default]
    #[serde(rename = "30/360")]
    Thirty360,
    /// `30E/360`, the Eurobond basis: every 31st counts as the 30th.
    #[serde(rename = "30E/360")]
    ThirtyE360,
    /// `ACT/360`: actual days over 360.
    #[serde(rename = "ACT/360")]
    Actual360,
    /// `ACT/365F`: actual days over 365.
    #[serde(rename = "ACT/365F")]
    Actual365Fixed,
    /// `ACT/ACT ICMA`: actual days over those of the regular coupon period (ICMA Rule 251).
    #[serde(rename = "ACT/ACT ICMA")]
    ActualActualIcma,
}

impl DayCount {
    /// The day count that term sheets and vendors call `name`, in any letter case and with any punctuation.
    fn named(name: &str) -> Option<Self> {
        let name: String = name.to_lowercase().chars().filter(char::is_ascii_alphanumeric).collect();
        let name = name.replace("actual", "act").replace("isma", "icma");
        Some(match name.as_str() {
            "30360" | "30u360" | "30360us" | "us30360" | "30360bondbasis" | "bondbasis" | "30360isda"
            | "isda30360" | "30360sia" | "30360nasd" => Self::Thirty360,
            "30e360"
            | "icma30360"
            | "30360icma"
            | "30e360icma"
            | "30360european"
            | "eurobondbasis"
            | "30e360eurobondbasis" => Self::ThirtyE360,
            "act360" | "a360" => Self::Actual360,
            "act365" | "act365f" | "act365fixed" | "a365" | "a365f" | "a365fixed" => Self::Actual365Fixed,
            "actact" | "actacticma" | "icmaactact" | "actactbond" => Self::ActualActualIcma,
            _ => return None,
        })
    }
}

impl<'de> Deserialize<'de> for DayCount {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let expected = "one of 30/360, 30E/360, ACT/360, ACT/365F and ACT/ACT ICMA";
        scalar::read(input, expected, |_| None, Self::named)
    }
}

shapes! {
    DayCount => Shape::Choice(&["30/360", "30E/360", "ACT/360", "ACT/365F", "ACT/365", "ACT/ACT ICMA", "ACT/ACT"]);
}

/// Regular coupon dates, counted back from the last of them, or on from it for an odd last period.
#[derive(Clone, Copy)]
pub(crate) struct Cycle {
    pub last: Date,
    /// Months in a period.
    pub months: u32,
    /// Whether every date is the last of its month.
    pub month_ends: bool,
}

impl Cycle {
    /// The date `periods` before the last, or the calendar's end if that comes first.
    pub(crate) fn date(self, periods: i32) -> Date {
        let back = Span::new().try_months(i64::from(periods) * i64::from(self.months));
        match back.and_then(|back| self.last.0.checked_sub(back)) {
            Ok(date) => Date(if self.month_ends { date.last_of_month() } else { date }),
            Err(_) => Date(if periods < 0 { civil::Date::MAX } else { civil::Date::MIN }),
        }
    }

    /// Periods from the last regular date on or before `date` to the last; negative if that is earlier.
    pub(crate) fn periods_from(self, date: Date) -> i32 {
        let month = |date: Date| 12 * i32::from(date.0.year()) + i32::from(date.0.month());
        let periods = (month(self.last) - month(date)).div_euclid(self.months as i32);
        periods + i32::from(self.date(periods) > date)
    }

    /// As [`Self::periods_from`], less the part of its period that has passed by `date`.
    fn periods_left(self, date: Date) -> f64 {
        let periods = self.periods_from(date);
        let start = self.date(periods);
        if start == date {
            return periods.into();
        }
        f64::from(periods) - start.days_until(date) / start.days_until(self.date(periods - 1))
    }

    /// A regular period, in years.
    pub(crate) fn length(self) -> f64 {
        f64::from(self.months) / 12.0
    }
}

impl DayCount {
    /// The year fraction from `start` to `end`.
    pub(crate) fn fraction(self, start: Date, end: Date, cycle: Cycle) -> f64 {
        let thirty = |first: i8, last: i8| {
            let years = f64::from(end.0.year() - start.0.year());
            years + (30.0 * f64::from(end.0.month() - start.0.month()) + f64::from(last - first)) / 360.0
        };
        match self {
            Self::Thirty360 => {
                let ends_february =
                    |date: Date| cycle.month_ends && date.0.month() == 2 && date.0 == date.0.last_of_month();
                let first = if ends_february(start) { 30 } else { start.0.day().min(30) };
                let full = (first == 30 && end.0.day() == 31) || (ends_february(start) && ends_february(end));
                thirty(first, if full { 30 } else { end.0.day() })
            }
            Self::ThirtyE360 => thirty(start.0.day().min(30), end.0.day().min(30)),
            Self::Actual360 => start.days_until(end) / 360.0,
            Self::Actual365Fixed => start.days_until(end) / 365.0,
            Self::ActualActualIcma => (cycle.periods_left(start) - cycle.periods_left(end)) * cycle.length(),
        }
    }

    /// Whether every regular period pays the same, however many days it has.
    pub(crate) fn pays_level_coupons(self) -> bool {
        !matches!(self, Self::Actual360 | Self::Actual365Fixed)
    }
}
