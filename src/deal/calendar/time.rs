//! Dates, and times given as a date or in years.

use std::fmt;
use std::str::FromStr;

use jiff::{Span, civil};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::deal::keys::limits::{Checked, Figure, Limit, TENOR};
use crate::deal::keys::scalar;
use crate::deal::keys::stated::{Key, Shape, Stated, shapes};
use crate::{Error, InputError, Result};

/// How a file writes [`Time::Perpetual`].
const PERPETUAL: &str = "perpetual";

const DATE: &str = "a calendar date written as YYYY-MM-DD";

/// A calendar day. It converts to and from [`jiff::civil::Date`].
///
/// ```
/// use convertible::Date;
///
/// assert_eq!(Date::new(2031, 4, 1)?, "2031-04-01".parse()?);
/// assert!(Date::new(2031, 2, 29).is_err());
/// # Ok::<(), convertible::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(pub(crate) civil::Date);

impl Date {
    /// The given day, with January as month 1.
    ///
    /// # Errors
    /// If the calendar has no such day.
    pub fn new(year: i16, month: i8, day: i8) -> Result<Self> {
        civil::Date::new(year, month, day).map(Self).map_err(|_| {
            InputError::new("date", format_args!("{year:04}-{month:02}-{day:02}"), "a day of the calendar")
                .into()
        })
    }

    /// Actual days from this date to `later`.
    pub(crate) fn days_until(self, later: Self) -> f64 {
        (self.0.duration_until(later.0).as_hours() / 24) as f64
    }

    fn read(text: &str) -> Option<Self> {
        text.parse().ok().map(Self)
    }
}

impl FromStr for Date {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::read(text.trim()).ok_or_else(|| InputError::new("date", format_args!("{text:?}"), DATE).into())
    }
}

impl From<civil::Date> for Date {
    fn from(date: civil::Date) -> Self {
        Self(date)
    }
}

impl From<Date> for civil::Date {
    fn from(date: Date) -> Self {
        date.0
    }
}

impl fmt::Display for Date {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl Serialize for Date {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Date {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        scalar::read_named(input, "Date", DATE, |_| None, Self::read)
    }
}

/// When something happens. Methods that take a time also take a bare `f64` or [`Date`].
///
/// ```
/// use convertible::{Date, Put, Time};
///
/// assert_eq!(Put::at(4.0, 100.0), Put::at(Time::Years(4.0), 100.0));
/// let dated = Put::at(Date::new(2029, 4, 1)?, 100.0);
/// # Ok::<(), convertible::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Time {
    /// Years from today; negative in the past.
    Years(f64),
    /// A date, which needs a valuation date. It lies actual days over 365 years from today.
    Date(Date),
    /// Never. Only a maturity may be this.
    Perpetual,
}

impl From<f64> for Time {
    fn from(years: f64) -> Self {
        Self::Years(years)
    }
}

impl From<Date> for Time {
    fn from(date: Date) -> Self {
        Self::Date(date)
    }
}

impl From<civil::Date> for Time {
    fn from(date: civil::Date) -> Self {
        Self::Date(Date(date))
    }
}

impl fmt::Display for Time {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Years(years) => Figure(*years).fmt(out),
            Self::Date(date) => date.fmt(out),
            Self::Perpetual => out.write_str(PERPETUAL),
        }
    }
}

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Years(years) => years.serialize(output),
            Self::Date(date) => date.serialize(output),
            Self::Perpetual => output.serialize_str(PERPETUAL),
        }
    }
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let expected = "years from today, or a calendar date written as YYYY-MM-DD";
        scalar::read_named(
            input,
            "Time",
            expected,
            |x| Some(x.into()),
            |text| Date::read(text).map(Self::Date).or((text == PERPETUAL).then_some(Self::Perpetual)),
        )
    }
}

/// A length of time, in years. A file may write it as a tenor, such as `3M`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(transparent)]
pub(crate) struct Tenor(pub f64);

impl Tenor {
    /// The time that lies so many of these after `start`. From a date it goes by calendar months if it is a whole number of
    /// them, and otherwise by the nearest whole number of days. `None` beyond the calendar's end.
    pub(crate) fn after(self, start: Time, count: usize) -> Option<Time> {
        let years = self.0 * count as f64;
        let (date, months) = match start {
            Time::Years(start) => return Some((start + years).into()),
            Time::Perpetual => return None,
            Time::Date(date) => (date, 12.0 * self.0),
        };
        let span = match (months - months.round()).abs() < 1e-3 {
            true => Span::new().try_months(months.round() as i64 * count as i64),
            false => Span::new().try_days((years * 365.0).round() as i64),
        };
        Some(date.0.checked_add(span.ok()?).ok()?.into())
    }
}

impl From<f64> for Tenor {
    fn from(years: f64) -> Self {
        Self(years)
    }
}

impl<'de> Deserialize<'de> for Tenor {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        scalar::read_named(input, "Time", "years, or a tenor such as 3M", |years| Some(Self(years)), |_| None)
    }
}

impl Stated for Tenor {
    fn list(key: Key, all: &mut Vec<Key>) {
        all.push(Key { shape: Shape::Tenor, ..key });
    }

    fn check(&self, key: &dyn fmt::Display, _: Option<Limit>) -> Checked<()> {
        TENOR.check(key, self.0).map(drop)
    }
}

shapes! {
    Date => Shape::Date;
}

impl Stated for Time {
    const WANTED: &str = "given, in years from today or as a date";

    fn list(key: Key, all: &mut Vec<Key>) {
        all.push(Key { shape: Shape::Time, ..key });
    }
}
