//! Dates written as text.

use std::ops::RangeInclusive;

use jiff::civil::{Date, Time};

use super::number::Numeral;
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

/// How many years before and after today a two-digit year may lie. Any other could be in either century.
const SHORT_YEARS: RangeInclusive<i16> = -30..=50;

/// What follows the year in Chinese, Japanese and Korean, where it always comes first.
const YEAR_SIGNS: [char; 2] = ['年', '년'];

const MONTHS: &str = "january february march april may june july august september october november december";

/// The words for a span of time, and how many of it make a year. `3年6月` could be a month of the calendar.
const SPANS: [(&str, f64); 4] = [
    ("y yr yrs year years 年 년", 1.0),
    ("m mo month months 个月 ヶ月 か月 개월", 12.0),
    ("w wk week weeks 周 週", 365.0 / 7.0),
    ("d day days 天 日 일", 365.0),
];

/// The years in a tenor such as `6M`, `4.25 years` or `3年73天`, whose spans go from long to short.
pub(crate) fn tenor(text: &str) -> Option<f64> {
    let (text, mut years, mut spans) = (tidy(text), None, SPANS.iter());
    let mut rest = &*text;
    while !rest.is_empty() {
        let (number, after) = rest.split_at(rest.find(char::is_alphabetic)?);
        let (word, after) = after.split_at(after.find(|c: char| !c.is_alphabetic()).unwrap_or(after.len()));
        let span = spans.find(|span| span.0.split(' ').any(|known| known.eq_ignore_ascii_case(word)))?;
        // Only days run to thousands, and then the comma in `1,825` is no decimal mark.
        let number = Numeral::parse(number)
            .filter(|number| number.sign.is_none() && (span.1 < 365.0 || !number.is_ambiguous()))?;
        (years, rest) = (Some(years.unwrap_or(0.0) + number.small()? / span.1), after);
    }
    years
}

/// Reads a date, whose year may have two digits if `today` is known. A time of day after it is dropped.
pub(crate) fn parse(text: &str, today: Option<Date>) -> Option<Reading> {
    let text = tidy(text);
    let text = without_time(&text)?;
    let date =
        |year: &str, month: i8, day: &str| Date::new(full_year(year, today)?, month, digits(day)?).ok();
    let clear = |date| Some(Reading::Clear(date, None));
    // A table with gaps in it keeps 20310401 as a float.
    let packed = text.split_once(['.', ',']).filter(|split| split.1.bytes().all(|b| b == b'0'));
    let packed = packed.map_or(text, |split| split.0);
    if packed.len() == 8 && packed.bytes().all(|b| b.is_ascii_digit()) {
        return clear(date(&packed[..4], digits(&packed[4..6])?, &packed[6..])?);
    }
    match *fields(text).as_slice() {
        [year, month, day] if is_long_year(year) || text.contains(YEAR_SIGNS) => {
            clear(date(year, month_named(month).or_else(|| digits(month))?, day)?)
        }
        [first, second, year] => match (month_named(first), month_named(second)) {
            (Some(month), _) => clear(date(year, month, second)?),
            (_, Some(month)) => clear(date(year, month, first)?),
            _ => match (date(year, digits(second)?, first), date(year, digits(first)?, second)) {
                (Some(one), Some(other)) if one == other => clear(one),
                (Some(day_first), Some(month_first)) => Some(Reading::Ambiguous { day_first, month_first }),
                (Some(date), None) => Some(Reading::Clear(date, Some(DateOrder::DayFirst))),
                (None, date) => Some(Reading::Clear(date?, Some(DateOrder::MonthFirst))),
            },
        },
        _ => None,
    }
}

/// What a date such as `28/05/18` is if its year comes first.
pub(crate) fn with_short_year_first(text: &str, today: Date) -> Option<Date> {
    let text = tidy(text);
    match *fields(without_time(&text)?).as_slice() {
        [year, month, day] if year.len() == 2 && !text.contains(YEAR_SIGNS) => {
            Date::new(full_year(year, Some(today))?, digits(month)?, digits(day)?).ok()
        }
        _ => None,
    }
}

/// Reads a date in any century, to learn how it is written.
pub(crate) fn parse_in_any_century(text: &str) -> Option<Reading> {
    [2030, 2080].into_iter().find_map(|year| parse(text, Some(jiff::civil::date(year, 1, 1))))
}

/// Whether the text is a date but for its century.
pub(crate) fn has_short_year(text: &str) -> bool {
    parse(text, None).is_none() && parse_in_any_century(text).is_some()
}

/// Whether the date is written as `01.04.2031` is.
pub(crate) fn is_dotted(text: &str) -> bool {
    without_time(&tidy(text)).is_some_and(|date| date.contains('.'))
}

/// The day that a count of seconds since 1970 begins, or of their thousandths, millionths or billionths.
pub(crate) fn from_timestamp(count: f64) -> Option<Date> {
    let mut in_days = [1.0, 1e3, 1e6, 1e9].into_iter().map(|unit| count / unit / 86_400.0);
    let days = in_days.find(|days| (3_650.0..73_000.0).contains(days) && days.fract() == 0.0)?;
    jiff::civil::date(1970, 1, 1).checked_add(jiff::Span::new().days(days as i64)).ok()
}

/// The day that most spreadsheets number zero.
pub(crate) const EPOCH_1900: Date = jiff::civil::date(1899, 12, 30);
/// The day that old Mac workbooks number zero.
pub(crate) const EPOCH_1904: Date = jiff::civil::date(1904, 1, 1);

/// The day that a spreadsheet's serial number stands for, if it is one from about 1955 to 2170.
pub(crate) fn from_serial(number: f64, epoch: Date) -> Option<Date> {
    (20_000.0..100_000.0).contains(&number).then(|| after(epoch, number))?
}

/// The day that is so many `days` after `epoch`.
pub(crate) fn after(epoch: Date, days: f64) -> Option<Date> {
    epoch.checked_add(jiff::Span::new().try_days(days as i64).ok()?).ok()
}

/// The number that most spreadsheets give to `date`.
pub(crate) fn serial(date: Date) -> i64 {
    EPOCH_1900.duration_until(date).as_hours() / 24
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
    for mut word in text.split([' ', '-', '/', '.', ',', '\'', '年', '月', '日', '년', '월', '일']) {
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
    let starts = |month: &str| month.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    MONTHS.split(' ').position(starts).filter(|_| word.len() >= 3).map(|index| index as i8 + 1)
}

fn digits(text: &str) -> Option<i8> {
    text.parse().ok().filter(|_| text.len() <= 2)
}

fn is_long_year(text: &str) -> bool {
    text.len() == 4 && text.parse::<u16>().is_ok()
}

fn full_year(text: &str, today: Option<Date>) -> Option<i16> {
    let year: i16 = text.parse().ok()?;
    if text.len() != 2 {
        return (1000..=9999).contains(&year).then_some(year);
    }
    let this_year = today?.year();
    SHORT_YEARS.map(|ahead| this_year + ahead).find(|full| full % 100 == year)
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    fn parse(text: &str) -> Option<Reading> {
        super::parse(text, None)
    }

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
            "20310401.0",
            "2031年4月1日",
            "2031년 4월 1일",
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
    fn today_settles_a_century_that_is_near() {
        let parse = |text| super::parse(text, Some(date(2026, 6, 15)));
        for (text, year) in
            [("1-Apr-31", 2031), ("1 Apr '76", 2076), ("Apr 1, 96", 1996), ("31年4月1日", 2031)]
        {
            assert_eq!(parse(text), Some(Reading::Clear(date(year, 4, 1), None)), "{text}");
        }
        assert_eq!([parse("1-Apr-77"), parse("1-Apr-95")], [None; 2]);
    }

    #[test]
    fn impossible_days_and_short_years_are_no_dates() {
        for text in ["2031-02-30", "1-Apr-31", "03/04/31", "13/13/2031", "Apr 2031", "7", "1.5", "20311301"] {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
