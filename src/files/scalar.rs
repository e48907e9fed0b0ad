//! Reads one value as a number in some unit, a time, a date or a yes-or-no.

use std::ops::RangeInclusive;

use jiff::civil::Date;

use super::date::{self, DateOrder, Reading};
use super::number::{DecimalMark, Numeral, Unreadable};
use super::sign::Sign;
use super::text::{same_name, tidy};
use super::tree::Node;
use super::unit::{Conversion, Unit};
use super::value::Value;
use crate::error::Result;
use crate::warning::WarningKind;

const DATE_FORMS: &str = "a real date, such as 2031-04-01 or 1 Apr 2031";

/// Numbers that are likelier to be a year than a spreadsheet's count of days.
pub(crate) const YEARS: RangeInclusive<i64> = 1950..=2200;

/// Exports put a currency on prices in points, too. That shows where only the bare number is in this range.
const LIKELY_POINTS: RangeInclusive<f64> = 20.0..=300.0;

/// Years from today, or a date.
pub(crate) enum Time {
    Years(f64),
    Date(Date),
}

/// The number as an integer, if it is exactly one.
pub(crate) fn as_whole(number: f64) -> Option<i64> {
    (number.fract() == 0.0 && number.abs() < 9e15).then_some(number as i64)
}

impl Value<'_> {
    /// The number in `unit`: `4%` is 0.04 as a decimal, and 4 as points.
    pub fn number(&self, unit: Unit) -> Result<f64> {
        let refuse = || {
            self.refuse(if unit.is_percent_of_face() {
                "a finite number, in percent of face"
            } else {
                "a finite number"
            })
        };
        let (numeral, convention) = match self.node {
            Node::Number(number) if number.is_finite() => return Ok(*number),
            Node::Text(words, convention) => (Numeral::parse(words).ok_or_else(refuse)?, convention),
            _ => return Err(refuse()),
        };
        let conversion = unit.weigh(numeral.sign).map_err(|allowed| self.refuse(allowed))?;
        let small = unit.is_percent_of_face() && numeral.sign != Some(Sign::Money);
        let mark = if small { Some(numeral.only_mark()) } else { convention.decimal };
        let shift = if let Conversion::Shift(shift) = conversion { shift } else { 0 };
        let number = numeral.value(mark, shift).map_err(|why| self.refuse(explain(why, &numeral)))?;
        if convention.contested && !small && numeral.is_ambiguous() {
            let doubt =
                format!("read as {number} in a book that has both decimal marks; --decimal settles it");
            self.warn(WarningKind::AmbiguousValue, doubt);
        }
        let par = match conversion {
            Conversion::Shift(_) => return Ok(number),
            Conversion::Doubtful => {
                self.warn(
                    WarningKind::DoubtfulUnit,
                    "but holds a count or a ratio, so its currency was passed over",
                );
                return Ok(number);
            }
            Conversion::OverFace => self.term(&["bond", "face"], Unit::Money),
            Conversion::OverConversionPrice => self.conversion_price(),
        };
        // Without those terms this is part of a deal, or a deal that will be refused for lack of them.
        let points = par.map_or(number, |par| 100.0 * number / par);
        if points < *LIKELY_POINTS.start() && LIKELY_POINTS.contains(&number) {
            let doubt = format!(
                "which as money is only {points:.2}% of face, so it was read as {number}%; write the one meant"
            );
            self.warn(WarningKind::DoubtfulUnit, doubt);
            return Ok(number);
        }
        Ok(points)
    }

    /// A positive figure from elsewhere in the deal.
    fn term(&self, path: &[&str], unit: Unit) -> Option<f64> {
        self.in_deal(path)?.number(unit).ok().filter(|&figure| figure > 0.0)
    }

    /// The share price, in the share's own money, at which parity is 100.
    fn conversion_price(&self) -> Option<f64> {
        self.term(&["bond", "conversion_price"], Unit::Money).or_else(|| {
            let ratio = self.term(&["bond", "conversion_ratio"], Unit::Count)?;
            let exchange_rate = self.term(&["fx", "rate"], Unit::Unknown).unwrap_or(1.0);
            Some(self.term(&["bond", "face"], Unit::Money)? / ratio / exchange_rate)
        })
    }

    pub fn whole(&self) -> Result<i64> {
        as_whole(self.number(Unit::Count)?).ok_or_else(|| self.refuse("a whole number"))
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
            return Ok(Time::Date(date));
        }
        // `3-` is likelier to be a window left open than a negative time.
        let is_open = matches!(self.node, Node::Text(words, _) if tidy(words).ends_with('-'));
        let years = self.small_number().filter(|years| years.abs() < 1000.0 && !is_open);
        if years.is_some_and(|years| years < 0.0)
            && self.place.name() == "at"
            && matches!(self.node, Node::Text(..))
        {
            self.warn(
                WarningKind::AmbiguousValue,
                "which is in the past; a window that ends at 3 is written ..3",
            );
        }
        years
            .map(Time::Years)
            .ok_or_else(|| self.refuse(format!("years from today, or {DATE_FORMS}{}", self.date_hint())))
    }

    pub fn date(&self) -> Result<Date> {
        self.date_if_any()?.ok_or_else(|| self.refuse(format!("{DATE_FORMS}{}", self.date_hint())))
    }

    /// A number that is no percentage, and has no separator between thousands unless that is clear.
    fn small_number(&self) -> Option<f64> {
        match self.node {
            Node::Number(number) => Some(*number),
            Node::Text(words, _) => {
                let numeral = Numeral::parse(words).filter(|numeral| !numeral.is_fraction())?;
                numeral.value(Some(numeral.only_mark()), 0).ok()
            }
            _ => None,
        }
    }

    fn date_if_any(&self) -> Result<Option<Date>> {
        let date = match self.node {
            Node::Text(words, _) if words.len() < 6 => return Ok(None),
            Node::Text(..) => self.written_date()?,
            Node::Number(number) if (1e7..1e8).contains(number) => {
                Value::root(&Node::text(number.to_string())).written_date().ok().flatten()
            }
            _ => None,
        };
        date.or_else(|| date::from_timestamp(self.small_number()?)).map(|date| self.real(date)).transpose()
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
        if let Some(today) = today.filter(|_| !convention.order_stated)
            && let Some(other) =
                date::with_short_year_first(words, today).filter(|&other| other != date && other > today)
        {
            let doubt =
                format!("read as {date}, not {other}; four digits for the year settle it, as does --dates");
            self.warn(WarningKind::AmbiguousValue, doubt);
        }
        Ok(Some(date))
    }

    /// Refuses the dates that a spreadsheet makes of a zero, or of a year alone, in a cell meant for dates.
    fn real(&self, date: Date) -> Result<Date> {
        match date::serial(date) {
            // A window that opens on day 0 is open now, as it is with no start at all.
            0..=2 if self.place.name() != "from" => Err(self.refuse(
                "a real date; this is a spreadsheet's day 0, which a formula gives for an empty cell",
            )),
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

fn explain(why: Unreadable, numeral: &Numeral) -> String {
    let readings = [DecimalMark::Point, DecimalMark::Comma].map(|mark| numeral.value(Some(mark), 0));
    match (why, readings) {
        (Unreadable::Ambiguous, [Ok(one), Ok(other)]) => format!(
            "unambiguous: write {} or {:.4} (for a book, --decimal point or --decimal comma settles it)",
            one.max(other),
            one.min(other)
        ),
        _ => "a finite number".into(),
    }
}
