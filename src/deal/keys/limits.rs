//! The values that each kind of key may take, and the words that say so.
//!
//! Upper limits on decimals sit where a figure is likelier to be a percentage without its sign.

use std::fmt::Display;

use crate::InputError;

/// The result of a check.
pub(crate) type Checked<T> = Result<T, InputError>;

/// The most entries in one schedule.
pub(crate) const MOST_ENTRIES: usize = 10_000;

/// How a figure is written, and so which slip to look for when it is out of range.
#[derive(Clone, Copy)]
enum Unit {
    Plain,
    Whole,
    Decimal,
    Points,
}

/// The values allowed for one kind of key.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub least: f64,
    pub most: f64,
    /// Whether zero is allowed too.
    pub or_zero: bool,
    /// The range in words, to follow "must be".
    pub allowed: &'static str,
    unit: Unit,
}

const fn plain(least: f64, most: f64, allowed: &'static str) -> Limit {
    Limit { least, most, or_zero: false, allowed, unit: Unit::Plain }
}

const fn whole(least: f64, most: f64, allowed: &'static str) -> Limit {
    Limit { unit: Unit::Whole, ..plain(least, most, allowed) }
}

const fn decimal(least: f64, most: f64, allowed: &'static str) -> Limit {
    Limit { unit: Unit::Decimal, ..plain(least, most, allowed) }
}

const fn above(end: f64) -> f64 {
    end.next_up()
}

const fn below(end: f64) -> f64 {
    end.next_down()
}

pub(crate) const POSITIVE: Limit = plain(1e-18, 1e18, "positive (1e-18 to 1e18)");
pub(crate) const AMOUNT: Limit = plain(0.0, 1e18, "zero or more (up to 1e18)");
pub(crate) const SIGNED_AMOUNT: Limit = plain(-1e18, 1e18, "an amount from -1e18 to 1e18");
pub(crate) const NOTICE_DAYS: Limit = plain(0.0, 365.0, "from 0 to 365 days");
pub(crate) const TENOR: Limit =
    plain(1.0 / 365.0, 100.0, "from a day to 100 years, in years or as a tenor such as 3M");
pub(crate) const REVERSION: Limit = plain(0.0, 100.0, "from 0 to 100 a year");
pub(crate) const RISK_PRICE: Limit = plain(-10.0, 10.0, "from -10 to 10");
pub(crate) const CORRELATION: Limit = plain(-1.0, 1.0, "from -1 to 1");
pub(crate) const HAZARD_POWER: Limit = plain(0.0, 10.0, "from 0 to 10");
pub(crate) const TRIGGER_DAYS: Limit = whole(1.0, 60.0, "a whole number of closes, from 1 to 60");
pub(crate) const SETTLEMENT_DAYS: Limit = whole(0.0, 30.0, "a whole number of trading days, from 0 to 30");
pub(crate) const EX_DAYS: Limit = whole(0.0, 90.0, "a whole number of calendar days, from 0 to 90");
pub(crate) const FRACTION: Limit = decimal(0.0, 1.0, "a decimal from 0 to 1");
pub(crate) const BELOW_ONE: Limit = decimal(0.0, below(1.0), "a decimal, at least 0 and below 1");
pub(crate) const RATE: Limit = decimal(above(-0.25), below(1.0), "a decimal above -0.25 and below 1");
pub(crate) const COUPON: Limit = BELOW_ONE;
pub(crate) const COUPON_SPREAD: Limit =
    decimal(above(-0.5), below(0.5), "a decimal above -0.5 and below 0.5");
pub(crate) const PREMIUM: Limit = decimal(above(-1.0), 2.0, "a decimal above -1 and at most 2");
pub(crate) const VOLATILITY: Limit = decimal(above(0.0), below(5.0), "a decimal above 0 and below 5");
pub(crate) const FX_VOLATILITY: Limit = decimal(0.0, 2.0, "a decimal from 0 to 2");
pub(crate) const RATCHET: Limit = FX_VOLATILITY;
pub(crate) const GROWTH: Limit = decimal(above(-1.0), below(1.0), "a decimal above -1 and below 1");
pub(crate) const RELATIVE_RATE_VOLATILITY: Limit = decimal(0.0, 3.0, "a decimal from 0 to 3");
pub(crate) const NORMAL_RATE_VOLATILITY: Limit =
    decimal(0.0, 0.25, "a decimal from 0 to 0.25, in units of the rate");
pub(crate) const PRICE: Limit =
    Limit { unit: Unit::Points, ..plain(above(3.0), 1e18, "in percent of face, above 3 (up to 1e18)") };
pub(crate) const PRICE_OR_ZERO: Limit =
    Limit { or_zero: true, allowed: "in percent of face, either 0 or above 3 (up to 1e18)", ..PRICE };

impl Limit {
    pub(crate) fn holds(self, value: f64) -> bool {
        let whole_enough = !self.is_whole() || value.fract() == 0.0;
        (self.or_zero && value == 0.0) || (whole_enough && (self.least..=self.most).contains(&value))
    }

    /// Passes a value within the limit.
    pub(crate) fn check(self, key: impl Display, value: f64) -> Checked<f64> {
        if self.holds(value) {
            return Ok(value);
        }
        let advice = match self.unit {
            Unit::Decimal if self.holds(value / 100.0) => {
                format!("; for {value} percent, write {} or \"{value}%\"", tidy(value / 100.0))
            }
            Unit::Points if self.holds(value * 100.0) => {
                format!("; for {value} times face, write {}", tidy(value * 100.0))
            }
            _ => String::new(),
        };
        Err(refuse(key, Figure(value), format!("{}{advice}", self.allowed)))
    }

    /// Passes a key that is given and within the limit, where only other keys make it required.
    pub(crate) fn required(self, key: impl Display, value: Option<f64>) -> Checked<f64> {
        self.check(&key, value.ok_or_else(|| self.missing(&key))?)
    }

    /// The error for a required key that is absent.
    pub(crate) fn missing(self, key: impl Display) -> InputError {
        missing(key, format!("given: {}", self.allowed))
    }

    /// Whether only whole numbers will do.
    pub(crate) fn is_whole(self) -> bool {
        matches!(self.unit, Unit::Whole)
    }
}

/// Shows a number in full, unless that would take hundreds of digits.
pub(crate) struct Figure(pub f64);

impl Display for Figure {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let ordinary = self.0 == 0.0 || (1e-9..1e18).contains(&self.0.abs());
        if ordinary { write!(out, "{}", self.0) } else { write!(out, "{:e}", self.0) }
    }
}

/// Drops the rounding noise of a computed figure, for a message.
pub(crate) fn tidy(value: f64) -> Figure {
    Figure(format!("{value:.11e}").parse().unwrap_or(value))
}

pub(crate) fn refuse(key: impl Display, value: impl Display, allowed: impl Into<String>) -> InputError {
    InputError::new(key.to_string(), value, allowed)
}

pub(crate) fn missing(key: impl Display, allowed: impl Into<String>) -> InputError {
    refuse(key, "missing", allowed)
}

/// Refuses a key that is given, although `reason` (worded to follow "left out") rules it out.
pub(crate) fn forbid(key: impl Display, value: Option<impl Display>, reason: &str) -> Checked<()> {
    value.map_or(Ok(()), |value| Err(refuse(key, value, format!("left out {reason}"))))
}

/// Which of two alternative keys was given.
pub(crate) enum Either {
    First(f64),
    Second(f64),
}

/// Takes exactly one of two keys of `table`, each as `(name, value)`.
pub(crate) fn either(
    table: impl Display,
    first: (&str, Option<f64>),
    second: (&str, Option<f64>),
) -> Checked<Either> {
    let (one, other) = (format_args!("{table}.{}", first.0), format_args!("{table}.{}", second.0));
    match (first.1, second.1) {
        (Some(value), None) => Ok(Either::First(value)),
        (None, Some(value)) => Ok(Either::Second(value)),
        (Some(_), Some(value)) => Err(refuse(other, value, format!("left out when {one} is given"))),
        (None, None) => Err(missing(one, format!("given, or {other} in its place"))),
    }
}

/// Refuses a schedule that is too long.
pub(crate) fn check_length(key: impl Display, length: usize) -> Checked<()> {
    if length <= MOST_ENTRIES {
        return Ok(());
    }
    Err(refuse(
        key,
        format_args!("a schedule of {length} entries"),
        format!("at most {MOST_ENTRIES} entries long"),
    ))
}
