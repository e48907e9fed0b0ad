//! Reads one value as a whole number, a time, a date or a yes-or-no.

use std::ops::RangeInclusive;

use jiff::civil::Date;

use super::date::{self, DateOrder, Reading};
use super::number::Numeral;
use super::text::{same_name, tidy};
use super::tree::Node;
use super::value::Value;
use crate::deal::Time;
use crate::deal::keys::units::{Kind, Unit};
use crate::error::Result;

const DATE_FORMS: &str = "a real date, such as 2031-04-01 or 1 Apr 2031";

/// Numbers that are likelier to be a year than a spreadsheet's count of days.
pub(crate) const YEARS: RangeInclusive<i64> = 1950..=2200;

/// The number as an integer, if it is exactly one.
pub(crate) fn as_whole(number: f64) -> Option<i64> {
    (number.fract() == 0.0 && number.abs() < 9e15).then_some(number as i64)
}

impl Value<'_> {
    pub fn whole(&self) -> Result<i64> {
        as_whole(self.number(Unit::of(Kind::Count))?).ok_or_else(|| self.refuse("a whole number"))
    }

    pub fn flag(&self) -> Result<bool> {
        let is_among = |words: [&str; 4], given: &str| words.iter().any(|word| same_name(word, given));
        match self.node {
            Node::Bool(value) => Ok(*value),
            Node::Text(words, _) if is_among(["true", "yes", "y", "t"], words) => Ok(true),
            Node::Text(words, _) if is_among(["false", "no", "n", "f"], words) => Ok(false),
            _ => match self.whole() {
                Ok(digit @ (0 | 1)) => Ok(digit == 1),
                _ => Err(self.refuse("true or false")),
            },
        }
    }

    pub fn time(&self) -> Result<Time> {
        if let Some(date) = self.date_if_any()? {
            return Ok(date.into());
        }
        let years = match self.node {
            Node::Text(words, _) if ["perpetual", "perp"].iter().any(|word| same_name(word, words)) => {
                return Ok(Time::Perpetual);
            }
            // `3-` is likelier to be a window left open than a negative time.
            Node::Text(words, _) if tidy(words).ends_with('-') => None,
            Node::Text(words, _) => date::tenor(words).or_else(|| self.small_number()),
            _ => self.small_number(),
        };
        let refuse =
            || self.refuse(format!("years, a tenor such as 6M, or {DATE_FORMS}{}", self.date_hint()));
        years.filter(|years| years.abs() < 1000.0).map(Time::Years).ok_or_else(refuse)
    }

    pub fn date(&self) -> Result<Date> {
        self.date_if_any()?.ok_or_else(|| self.refuse(format!("{DATE_FORMS}{}", self.date_hint())))
    }

    /// A number without a sign, which has no separator between thousands unless that is clear.
    pub fn small_number(&self) -> Option<f64> {
        match self.node {
            Node::Number(number) => Some(*number),
            Node::Text(words, _) => Numeral::parse(words).filter(|numeral| numeral.sign.is_none())?.small(),
            _ => None,
        }
    }

    fn date_if_any(&self) -> Result<Option<Date>> {
        let number = self.small_number();
        let date = match number.filter(|number| (1e7..1e8).contains(number)) {
            Some(packed) => Value::root(&Node::text(packed.to_string())).written_date().ok().flatten(),
            None => self.written_date()?,
        };
        date.or_else(|| date::from_timestamp(number?)).map(|date| self.real(date)).transpose()
    }

    fn written_date(&self) -> Result<Option<Date>> {
        let Node::Text(words, convention) = self.node else { return Ok(None) };
        let (reading, today) = match date::parse(words, None) {
            Some(reading) => (reading, None),
            None => {
                let today = self.in_deal(&["valuation_date"]).and_then(|today| today.date().ok());
                let Some(reading) = date::parse(words, today) else { return Ok(None) };
                (reading, today)
            }
        };
        let order = if date::is_dotted(words) { convention.dotted_order } else { convention.order };
        let date = match (reading, order) {
            (Reading::Clear(date, _), _)
            | (Reading::Ambiguous { day_first: date, .. }, Some(DateOrder::DayFirst))
            | (Reading::Ambiguous { month_first: date, .. }, Some(DateOrder::MonthFirst)) => date,
            (Reading::Ambiguous { day_first, month_first }, None) => {
                return Err(self.refuse(format!(
                    "unambiguous: write {day_first} or {month_first} \
                     (for a book, --dates day-first or --dates month-first settles it)"
                )));
            }
        };
        // No bond that has matured is priced, so a maturity has only its readings that lie ahead.
        let is_possible = |other: &Date| self.place.name() != "maturity" || Some(*other) > today;
        let year_first =
            today.and_then(|today| date::with_short_year_first(words, today)).filter(is_possible);
        match year_first.filter(|&other| other != date && !convention.order_stated) {
            Some(other) => Err(self.refuse(format!(
                "unambiguous: write {date} or {other} (for a book, --dates says that the year comes last)"
            ))),
            None => Ok(Some(date)),
        }
    }

    /// Refuses the dates that a spreadsheet makes of a zero, or of a year alone, in a cell meant for dates.
    fn real(&self, date: Date) -> Result<Date> {
        match date::serial(date) {
            0 | 1 => Err(self.refuse("a real date, and not the day 0 that a formula makes of an empty cell")),
            year if YEARS.contains(&year) => Err(self
                .refuse(format!("a whole date; this is what a spreadsheet makes of the year {year} alone"))),
            _ => Ok(date),
        }
    }

    /// What a value that is no date may have been meant as.
    fn date_hint(&self) -> String {
        let number = self.small_number();
        // A bare serial number does not say which of two epochs it counts from, so it is only pointed out.
        if let Some(date) = number.and_then(|serial| date::from_serial(serial, date::EPOCH_1900)) {
            format!("; if this is a spreadsheet's number for {date}, format the cell as a date")
        } else if number.is_some_and(|number| number >= 1e9) {
            "; a timestamp must fall at midnight, and pandas writes dates with to_json(date_format=\"iso\")"
                .into()
        } else if matches!(self.node, Node::Text(words, _) if date::has_short_year(words)) {
            "; a two-digit year needs a valuation_date at most 50 years before it or 30 after".into()
        } else {
            String::new()
        }
    }
}
