//! Refuses a right whose date cannot be meant, and says what a price assumes of closes that are not given.

use super::Bond;
use super::bond::rights::When;
use super::calendar::clock::Clock;
use super::keys::limits::{Checked, refuse};
use super::resolved::Calendar;
use crate::warning::{Warning, WarningKind};

/// Without an issue date, a right that ended more years ago than this is likelier to have a wrong year.
pub(super) const LONG_PAST: f64 = 5.0;

/// Refuses a right that ended before the bond was issued. To drop it would hide a slip in its date.
pub(super) fn check_past_rights(bond: &Bond, clock: &mut Clock) -> Checked<()> {
    let earliest = match bond.issue_date {
        Some(issue) => clock.years("bond.issue_date", issue.into())?.min(0.0),
        None => -LONG_PAST,
    };
    let mut check = |key: std::fmt::Arguments<'_>, window: When| -> Checked<()> {
        let Some(end) = window.at.or(window.to) else { return Ok(()) };
        if clock.years(key, end)? >= earliest {
            return Ok(());
        }
        let allowed = match bond.issue_date {
            Some(issue) => {
                format!("no earlier than bond.issue_date ({issue}); mend it, or remove that right")
            }
            None => {
                format!("at most {LONG_PAST} years ago; mend it, remove that right, or give bond.issue_date")
            }
        };
        Err(refuse(format_args!("{key}.{}", if window.at.is_some() { "at" } else { "to" }), end, allowed))
    };
    for (index, window) in bond.conversion.iter().enumerate() {
        check(format_args!("{}", bond.conversion.key(index)), window.when())?;
    }
    let calls = bond.calls.iter().map(|call| ("calls", call.when())).enumerate();
    let puts = bond.puts.iter().map(|put| ("puts", put.when())).enumerate();
    let resets = bond.resets.iter().map(|reset| ("resets", reset.when())).enumerate();
    calls
        .chain(puts)
        .chain(resets)
        .try_for_each(|(index, (list, window))| check(format_args!("bond.{list}[{index}]"), window))
}

/// The warning for the closes at `key`, if a count looks at any that are not there.
pub(super) fn closes_not_given(key: &str, calendar: &Calendar) -> Option<Warning> {
    let rest = format_args!(
        "lacks {} of the closes before today that a trigger looks at, so the price is the mean over the paths that \
         the share may have taken, good to about 0.1; give them for the price on the true path",
        calendar.unknown.len()
    );
    (!calendar.unknown.is_empty()).then(|| Warning::new(WarningKind::ClosesNotGiven, key, rest))
}
