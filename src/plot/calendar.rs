//! Dates along an axis of years from today.

use jiff::Span;
use jiff::civil::{self, date};

use crate::deal::{DAYS_A_YEAR, Date};

/// The months that may lie between two ticks.
const STRIDES: [i32; 12] = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 6000];

/// The milliseconds from 1970 to a time in `years` from `today`.
pub(super) fn milliseconds(today: Date, years: f64) -> f64 {
    86_400e3 * (Date(date(1970, 1, 1)).days_until(today) + DAYS_A_YEAR * years)
}

/// The nearest day to a time in `years` from `today`, if the calendar has it.
pub(super) fn day(today: Date, years: f64) -> Option<civil::Date> {
    today.0.checked_add(Span::new().try_days((DAYS_A_YEAR * years).round() as i64).ok()?).ok()
}

/// About `count` first days of months or years at most, or single days if the range is too short for those.
pub(super) fn ticks(today: Date, (low, high): (f64, f64), count: f64) -> Vec<(f64, String)> {
    let (Some(first), Some(last)) = (day(today, low), day(today, high)) else { return Vec::new() };
    let (months, month) =
        (12.0 * (high - low), |day: civil::Date| 12 * i32::from(day.year()) + i32::from(day.month()) - 1);
    let (days, format): (Vec<civil::Date>, _) = if months < 2.5 {
        let stride = Span::new().days((DAYS_A_YEAR * (high - low) / count.max(2.0)).ceil().max(1.0) as i64);
        (first.series(stride).take_while(|&day| day <= last).collect(), "%-d %b")
    } else {
        let stride =
            STRIDES.into_iter().find(|&stride| months <= count * f64::from(stride)).unwrap_or(24_000);
        let starts = (month(first)..=month(last)).filter(|month| month % stride == 0);
        let start = |month: i32| {
            civil::Date::new(month.div_euclid(12) as i16, 1 + month.rem_euclid(12) as i8, 1).ok()
        };
        (starts.filter_map(start).collect(), if stride < 12 { "%b %Y" } else { "%Y" })
    };
    let tick =
        |day: civil::Date| (today.days_until(Date(day)) / DAYS_A_YEAR, day.strftime(format).to_string());
    days.into_iter().map(tick).filter(|tick| (low..=high).contains(&tick.0)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_fall_on_the_starts_of_years_and_months() {
        let today = Date(date(2026, 6, 15));
        let labels =
            |high| Vec::from_iter(ticks(today, (0.0, high), 6.0).into_iter().map(|tick| tick.1)).join(", ");
        assert_eq!(labels(4.7), "2027, 2028, 2029, 2030, 2031");
        assert_eq!(labels(1.0), "Jul 2026, Sep 2026, Nov 2026, Jan 2027, Mar 2027, May 2027");
        assert_eq!(labels(0.01), "15 Jun, 16 Jun, 17 Jun, 18 Jun");
        assert_eq!(labels(1e9), "");
        assert_eq!(ticks(today, (0.0, 4.7), 6.0)[0].0, 200.0 / 365.0);
        assert_eq!(milliseconds(Date(date(1970, 1, 2)), 1.0), 366.0 * 86_400e3);
    }
}
