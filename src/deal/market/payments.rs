//! Dated payments out of the firm or the share.

use std::fmt::Display;

use crate::deal::calendar::clock::Clock;
use crate::deal::keys::limits::{Checked, Either, either};
use crate::deal::keys::table::table;
use crate::deal::keys::units::{money, rate};
use crate::deal::{Time, resolved};

table! {
    /// A dividend on one date, its ex-date. One that falls today has been paid.
    ///
    /// ```
    /// use convertible::{Dividend, Share};
    ///
    /// let share = Share::new(62.0, 0.3)
    ///     .dividend(Dividend::amount(0.4, 1.25))
    ///     .dividend(Dividend::fraction(1.4, 0.02));
    /// ```
    pub struct Dividend {
        /// The ex-date.
        at: Option<Time>, get = get_at;
        /// The part of the share's price or the firm's value that it pays, as a decimal.
        fraction: Option<f64>, unit = "rate", range = BELOW_ONE, get = get_fraction;
        /// In place of a fraction, what it pays in money.
        amount: Option<f64>, unit = "money", range = AMOUNT, get = get_amount;
    }
}

impl Dividend {
    /// Pays `fraction`, a decimal, of the firm's value or the share's price on that date.
    pub fn fraction(at: impl Into<Time>, fraction: f64) -> Self {
        Self { at: Some(at.into()), fraction: Some(fraction), ..Self::empty() }
    }

    /// Pays `amount` in money: in all for a [`Firm`](crate::deal::Firm), and on each [`Share`](crate::deal::Share).
    pub fn amount(at: impl Into<Time>, amount: f64) -> Self {
        Self { at: Some(at.into()), amount: Some(amount), ..Self::empty() }
    }
}

table! {
    /// Short-term debt that is repaid and not rolled over.
    pub(crate) struct Repayment {
        /// When it is repaid.
        at: Option<Time>, required = true;
        /// In money.
        amount: Option<f64>, unit = "money", range = AMOUNT, required = true;
    }
}

/// The dividends at `key` that fall after today and by `horizon`, in order.
pub(crate) fn dividends(
    key: &str,
    dividends: &[Dividend],
    horizon: f64,
    clock: &mut Clock,
) -> Checked<Vec<resolved::Dividend>> {
    let sizes = ahead(key, dividends, horizon, clock, |key, dividend| {
        let fraction = ("fraction", dividend.fraction);
        Ok((dividend.at, either(key, fraction, ("amount", dividend.amount))?))
    })?;
    let dividend = |(at, size)| match size {
        Either::First(fraction) => resolved::Dividend { at, fraction, amount: 0.0 },
        Either::Second(amount) => resolved::Dividend { at, fraction: 0.0, amount },
    };
    Ok(sizes.into_iter().map(dividend).collect())
}

/// The repayments that fall after today and by `horizon`, in order, as `(time, money)`.
pub(crate) fn repayments(
    repayments: &[Repayment],
    horizon: f64,
    clock: &mut Clock,
) -> Checked<Vec<(f64, f64)>> {
    ahead("firm.repayments", repayments, horizon, clock, |_, repayment| {
        Ok((repayment.at, repayment.amount.unwrap_or_default()))
    })
}

/// Checks every entry, with `read` giving its time and size, and keeps those in `(0, horizon]`.
fn ahead<Entry, Size>(
    key: &str,
    entries: &[Entry],
    horizon: f64,
    clock: &mut Clock,
    read: impl Fn(&dyn Display, &Entry) -> Checked<(Option<Time>, Size)>,
) -> Checked<Vec<(f64, Size)>> {
    let mut kept = Vec::new();
    for (index, entry) in entries.iter().enumerate() {
        let (time, size) = read(&format_args!("{key}[{index}]"), entry)?;
        let (_, at) = clock.required(format_args!("{key}[{index}].at"), time)?;
        if at > 0.0 && at <= horizon {
            kept.push((at, size));
        }
    }
    kept.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(kept)
}
