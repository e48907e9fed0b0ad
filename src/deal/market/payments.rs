//! Dated payments out of the firm or the share.

use std::fmt::Display;

use crate::deal::calendar::clock::Clock;
use crate::deal::calendar::time::Tenor;
use crate::deal::keys::limits::{
    AMOUNT, BELOW_ONE, Checked, Either, check_length, either, forbid, missing, refuse,
};
use crate::deal::keys::table::table;
use crate::deal::keys::units::{money, rate};
use crate::deal::{Time, resolved};

table! {
    /// A dividend on one date, its ex-date, or one that recurs. One that falls today has been paid.
    ///
    /// ```
    /// use convertible::{Dividend, Share};
    ///
    /// let share = Share::new(62.0, 0.3)
    ///     .dividend(Dividend::amount(0.4, 1.25))
    ///     .dividend(Dividend::fraction(1.4, 0.02))
    ///     .dividend(Dividend::amount(2.0, 0.3).every(0.25).growth(0.04));
    /// ```
    pub struct Dividend {
        /// The ex-date.
        at: Option<Time>, displaces = ["from"], get = get_at;
        /// In place of `at`, the first ex-date of a dividend that recurs. It may be in the past.
        from: Option<Time>, displaces = ["at"], get = get_from;
        /// The last time at which it may recur; by default it never stops.
        to: Option<Time>, get = get_to, set = impl Into<Time>;
        /// Makes it recur, this many years apart.
        every: Option<Tenor>, set = f64;
        /// How much a dividend that recurs grows in a year, as a decimal, compounded yearly from the first.
        growth: Option<f64>, unit = "rate", range = GROWTH, default = 0.0, get = get_growth, set = f64;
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

    /// Adds to `all` each payment of the entry at `key` that falls after today and by `horizon`.
    fn resolve(
        &self,
        key: impl Display,
        horizon: f64,
        clock: &mut Clock,
        all: &mut Vec<resolved::Dividend>,
    ) -> Checked<()> {
        let (fraction, amount) = match either(&key, ("fraction", self.fraction), ("amount", self.amount))? {
            Either::First(fraction) => (fraction, 0.0),
            Either::Second(amount) => (0.0, amount),
        };
        forbid(format_args!("{key}.from"), self.at.and(self.from), "when `at` is given")?;
        let start = format_args!("{key}.{}", if self.from.is_some() { "from" } else { "at" });
        let (first, mut at) = clock.required(start, self.at.or(self.from))?;
        let Some(every) = self.every else {
            if self.from.or(self.to).is_some() || self.growth.is_some() {
                return Err(missing(
                    format_args!("{key}.every"),
                    "given for a dividend that recurs, as a tenor such as 3M",
                ));
            }
            all.extend((0.0 < at && at <= horizon).then_some(resolved::Dividend { at, fraction, amount }));
            return Ok(());
        };
        let last = self.to.map_or(Ok(horizon), |to| clock.years(format_args!("{key}.to"), to))?;
        if let Some(to) = self.to.filter(|_| last < at) {
            return Err(refuse(format_args!("{key}.to"), to, format!("no earlier than {start} ({first})")));
        }
        // All but the last few that are past need no date.
        let skipped = (-0.99 * at / every.0 - 1.0).max(0.0) as usize;
        for count in skipped.. {
            let Some(time) = every.after(first, count) else { break };
            at = clock.years(start, time).unwrap_or(f64::INFINITY);
            if at > last.min(horizon) {
                break;
            }
            let grown = (1.0 + self.filled().growth()).powf(every.0 * count as f64);
            if !(BELOW_ONE.holds(fraction * grown) && AMOUNT.holds(amount * grown)) {
                return Err(refuse(
                    format_args!("{key}.growth"),
                    self.filled().growth(),
                    "low enough that no dividend takes the whole price",
                ));
            }
            all.extend((at > 0.0).then_some(resolved::Dividend {
                at,
                fraction: fraction * grown,
                amount: amount * grown,
            }));
            check_length(&key, all.len())?;
        }
        Ok(())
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
    let mut all = Vec::new();
    for (index, dividend) in dividends.iter().enumerate() {
        dividend.resolve(format_args!("{key}[{index}]"), horizon, clock, &mut all)?;
    }
    all.sort_by(|a, b| a.at.total_cmp(&b.at));
    Ok(all)
}

/// The repayments that fall after today and by `horizon`, in order, as `(time, money)`.
pub(crate) fn repayments(
    repayments: &[Repayment],
    horizon: f64,
    clock: &mut Clock,
) -> Checked<Vec<(f64, f64)>> {
    let mut all = Vec::new();
    for (index, repayment) in repayments.iter().enumerate() {
        let (_, at) = clock.required(format_args!("firm.repayments[{index}].at"), repayment.at)?;
        all.extend(repayment.amount.map(|amount| (at, amount)).filter(|_| 0.0 < at && at <= horizon));
    }
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(all)
}
