//! Dates written as text.

use jiff::civil::{Date, Time};

use super::text::tidy;

/// Which comes first in a date such as `03/04/2031`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// 3 April.
    DayFirst,
    /// 4 March.
    MonthFirst,
}

/// What the text of a date can mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reading {
    /// One date, with the order of day and month if the text proves one.
    Clear(Date, Option<DateOrder>),
    Ambiguous {
        day_first: Date,
        month_first: Date,
    },
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// Reads a date with a four-digit year. A time of day after it is dropped.
pub(crate) fn parse(text: &str) -> Option<Reading> {
    let text = tidy(text);
    let text = without_time(&text)?;
    if text.len() == 8 && text.bytes().all(|b| b.is_ascii_digit()) {
        return Some(Reading::Clear(date(&text[..4], digits(&text[4..6])?, &text[6..])?, None));
    }
    let clear = |date| Some(Reading::Clear(date, None));
    match *fields(text).as_slice() {
        [year, month, day] if year.len() == 4 && year.parse::<u16>().is_ok() => {
            clear(date(year, month_named(month).or_else(|| digits(month))?, day)?)
        }
        [first, second, year] => match (month_named(first), month_named(second)) {
            (Some(month), _) => clear(date(year, month, second)?),
            (_, Some(month)) => clear(date(year, month, first)?),
            _ => match (date(year, digits(second)?, first), date(year, digits(first)?, second)) {
                // Wherever dates are written with dots, the day comes first.
                (day_first, _) if text.contains('.') => clear(day_first?),
                (Some(one), Some(other)) if one == other => clear(one),
                (Some(day_first), Some(month_first)) => Some(Reading::Ambiguous { day_first, month_first }),
                (Some(date), None) => Some(Reading::Clear(date, Some(DateOrder::DayFirst))),
                (None, date) => Some(Reading::Clear(date?, Some(DateOrder::MonthFirst))),
            },
        },
        _ => None,
    }
}

/// The day that most spreadsheets number zero.
pub(crate) const EPOCH_1900: Date = jiff::civil::date(1899, 12, 30);
/// The day that old Mac workbooks number zero.
pub(crate) const EPOCH_1904: Date = jiff::civil::date(1904, 1, 1);

/// The day that a spreadsheet's serial number stands for, if it is one from about 1955 to 2170.
pub(crate) fn from_serial(number: f64, epoch: Date) -> Option<Date> {
    let days = (20_000.0..100_000.0).contains(&number).then_some(number as i64)?;
    epoch.checked_add(jiff::Span::new().days(days)).ok()
}

fn without_time(text: &str) -> Option<&str> {
    let Some(colon) = text.find(':') else { return Some(text) };
    let before = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let minutes = text.get(colon + 1..colon + 3)?;
    Time::new(digits(&text[before.len()..colon])?, digits(minutes)?, 0, 0).ok()?;
    before.strip_suffix([' ', 'T', 't'])
}

/// Runs of digits and runs of letters, less the `st` of `1st`. Empty if anything else is in the text.
fn fields(text: &str) -> Vec<&str> {
    let mut fields = Vec::new();
    for mut word in text.split([' ', '-', '/', '.', ',']) {
        while let Some(first) = word.chars().next() {
            if !first.is_ascii_alphanumeric() {
                return Vec::new();
            }
            let alike = |c: char| c.is_ascii_alphanumeric() && c.is_ascii_digit() == first.is_ascii_digit();
            let (run, rest) = word.split_at(word.find(|c| !alike(c)).unwrap_or(word.len()));
            if !["st", "nd", "rd", "th"].iter().any(|ending| run.eq_ignore_ascii_case(ending)) {
                fields.push(run);
            }
            word = rest;
        }
    }
    fields
}

fn month_named(word: &str) -> Option<i8> {
    let starts = |month: &&str| month.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    MONTHS.iter().position(starts).filter(|_| word.len() >= 3).map(|index| index as i8 + 1)
}

fn digits(text: &str) -> Option<i8> {
    text.parse().ok().filter(|_| text.len() <= 2)
}

fn date(year: &str, month: i8, day: &str) -> Option<Date> {
    Date::new(year.parse().ok().filter(|year| (1000..=9999).contains(year))?, month, digits(day)?).ok()
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    #[test]
    fn every_clear_form_is_the_first_of_april() {
        for text in [
            "2031-04-01",
            "2031/4/1",
            "20310401",
            "1 Apr 2031",
            "01-APR-2031",
            "01Apr2031",
            "1st April 2031",
            "April 1, 2031",
            "01.04.2031",
            "2031-04-01 00:00:00",
            "2031-04-01T00:00:00Z",
        ] {
            assert_eq!(parse(text), Some(Reading::Clear(date(2031, 4, 1), None)), "{text}");
        }
    }

    #[test]
    fn slashes_prove_an_order_only_past_the_twelfth() {
        assert_eq!(parse("13/04/2031"), Some(Reading::Clear(date(2031, 4, 13), Some(DateOrder::DayFirst))));
        assert_eq!(parse("4/13/2031"), Some(Reading::Clear(date(2031, 4, 13), Some(DateOrder::MonthFirst))));
        assert_eq!(parse("04/04/2031"), Some(Reading::Clear(date(2031, 4, 4), None)));
        let both = Reading::Ambiguous { day_first: date(2031, 4, 3), month_first: date(2031, 3, 4) };
        assert_eq!(parse("03/04/2031"), Some(both));
    }

    #[test]
    fn impossible_days_and_short_years_are_no_dates() {
        for text in ["2031-02-30", "1-Apr-31", "03/04/31", "13/13/2031", "Apr 2031", "7", "1.5", "20311301"] {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
