//! Reads one value as a number, a price, a time, a date or a yes-or-no.
//!
//! Each error is what is allowed, worded to follow "must be".

use jiff::civil::Date;

use super::convention::Convention;
use super::date::{self, DateOrder, Reading};
use super::number::{DecimalMark, Numeral, Unreadable};
use super::text::same_name;
use super::tree::Node;

type Read<T> = Result<T, String>;

const DATE_FORMS: &str = "a real date with a four-digit year, such as 2031-04-01 or 1 Apr 2031";

/// Keys that hold money or a count, where a percent sign can only be a mistake.
const AMOUNTS: [&str; 10] = [
    "amount",
    "conversion_price",
    "conversion_ratio",
    "count",
    "face",
    "firm_value",
    "price",
    "principal",
    "shares",
    "value",
];

/// A plain number under the key `name`: `4%` is 0.04.
pub(crate) fn number(node: &Node, name: &str) -> Read<f64> {
    read_number(node, "a finite number", |numeral, convention| {
        if numeral.has_unit() && AMOUNTS.iter().any(|amount| same_name(amount, name)) {
            return Err("an amount, not a percentage".into());
        }
        numeral.value(convention.decimal, 0).map_err(|why| explain(why, numeral))
    })
}

/// A whole number.
pub(crate) fn whole(node: &Node) -> Read<i64> {
    as_whole(number(node, "count")?).ok_or_else(|| "a whole number".into())
}

/// The number as an integer, if it is exactly one.
pub(crate) fn as_whole(number: f64) -> Option<i64> {
    (number.fract() == 0.0 && number.abs() < 9e15).then_some(number as i64)
}

/// A price in percent of face: `104%` is 104. It is never in the thousands, so `104,125` is clear.
pub(crate) fn points(node: &Node) -> Read<f64> {
    read_number(node, "a finite number, in percent of face", |numeral, _| {
        let shift = if numeral.has_unit() { 2 } else { 0 };
        numeral.value(Some(numeral.only_mark()), shift).map_err(|why| explain(why, numeral))
    })
}

/// Years from today, or a date.
pub(crate) enum Time {
    Years(f64),
    Date(Date),
}

pub(crate) fn time(node: &Node) -> Read<Time> {
    if let Some(date) = date_if_any(node)? {
        return Ok(Time::Date(date));
    }
    let allowed = format!("years from today, or {DATE_FORMS}");
    let years = read_number(node, &allowed, |numeral, _| {
        let years = numeral.value(Some(numeral.only_mark()), 0).ok();
        years.filter(|_| !numeral.has_unit()).ok_or_else(|| allowed.clone())
    })?;
    if years.abs() < 1000.0 { Ok(Time::Years(years)) } else { Err(allowed + &serial_hint(node)) }
}

pub(crate) fn date(node: &Node) -> Read<Date> {
    date_if_any(node)?.ok_or_else(|| format!("{DATE_FORMS}{}", serial_hint(node)))
}

pub(crate) fn flag(node: &Node) -> Read<bool> {
    let is_among = |words: [&str; 4], given: &str| words.iter().any(|word| same_name(word, given));
    match node {
        Node::Bool(value) => Ok(*value),
        Node::Text(words, _) if is_among(["true", "yes", "y", "t"], words) => Ok(true),
        Node::Text(words, _) if is_among(["false", "no", "n", "f"], words) => Ok(false),
        _ => match whole(node) {
            Ok(digit @ (0 | 1)) => Ok(digit == 1),
            _ => Err("true or false".into()),
        },
    }
}

fn read_number(
    node: &Node,
    allowed: &str,
    read: impl FnOnce(&Numeral, Convention) -> Read<f64>,
) -> Read<f64> {
    match node {
        Node::Number(number) if number.is_finite() => Ok(*number),
        Node::Text(words, convention) => read(&Numeral::parse(words).ok_or(allowed)?, *convention),
        _ => Err(allowed.into()),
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

fn date_if_any(node: &Node) -> Read<Option<Date>> {
    let (reading, order) = match node {
        Node::Text(words, convention) if words.len() >= 8 => (date::parse(words), convention.order),
        Node::Number(number) if (1e7..1e8).contains(number) => (date::parse(&number.to_string()), None),
        _ => (None, None),
    };
    match (reading, order) {
        (None, _) => Ok(None),
        (Some(Reading::Clear(date, _)), _)
        | (Some(Reading::Ambiguous { day_first: date, .. }), Some(DateOrder::DayFirst))
        | (Some(Reading::Ambiguous { month_first: date, .. }), Some(DateOrder::MonthFirst)) => Ok(Some(date)),
        (Some(Reading::Ambiguous { day_first, month_first }), None) => Err(format!(
            "unambiguous: write {day_first} or {month_first} \
             (for a book, --dates day-first or --dates month-first settles it)"
        )),
    }
}

/// A bare serial number does not say which of two epochs it counts from, so it is only pointed out.
fn serial_hint(node: &Node) -> String {
    let serial = number(node, "").ok().and_then(|serial| date::from_serial(serial, date::EPOCH_1900));
    serial.map_or_else(String::new, |date| {
        format!("; if this is a spreadsheet's number for {date}, format the cell as a date")
    })
}
