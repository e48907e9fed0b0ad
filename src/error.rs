//! The library's errors.

use std::fmt::Display;
use std::ops::RangeInclusive;

/// A result whose error is the library's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a request has no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value is missing or outside what is allowed.
    #[error(transparent)]
    Input(#[from] InputError),

    /// A file has a key that means nothing where it stands.
    #[error(
        "unknown key {key}, set to {value}{} The keys allowed there are {}",
        nearest.as_ref().map_or(".".to_owned(), |near| format!("; did you mean {near}?")),
        allowed.join(", ")
    )]
    #[non_exhaustive]
    UnknownKey {
        /// The dotted key as given.
        key: String,
        /// Its value.
        value: String,
        /// The dotted key that it may be a misspelling of.
        nearest: Option<String>,
        /// The keys of the table that holds it.
        allowed: Vec<String>,
    },

    /// A file's content cannot be understood.
    #[error("{place}{}{problem}", if place.is_empty() { "" } else { ": " })]
    #[non_exhaustive]
    Unreadable {
        /// The file, line or key; empty if the problem says it all.
        place: String,
        /// What is wrong there.
        problem: String,
    },

    /// A file or stream cannot be read or written.
    #[error("cannot {action} {name}: {source}")]
    #[non_exhaustive]
    Io {
        /// `read` or `write`.
        action: &'static str,
        /// The file or stream.
        name: String,
        /// What the system reported.
        source: std::io::Error,
    },

    /// The inputs are each valid, but nothing solves the problem that they state.
    #[error("no {sought} exists: {reason}")]
    #[non_exhaustive]
    NoSolution {
        /// What was sought, such as `equilibrium`.
        sought: String,
        /// Why there is none.
        reason: String,
    },

    /// No value of an input gives the price that it was to be implied from.
    #[error(
        "no {key} {} gives a clean price of {clean_price}: the prices there run {}",
        from_to(searched),
        from_to(prices)
    )]
    #[non_exhaustive]
    PriceOutOfReach {
        /// The input's dotted key.
        key: &'static str,
        /// The price asked for, in percent of face.
        clean_price: f64,
        /// The values that were searched.
        searched: RangeInclusive<f64>,
        /// The clean prices that they give, in percent of face. The end further from the price asked for is rough.
        prices: RangeInclusive<f64>,
    },

    /// More than one value of an input gives the price that it was to be implied from.
    #[error("more than one {key} gives a clean price of {clean_price}: {}", listed(values))]
    #[non_exhaustive]
    ManySolutions {
        /// The input's dotted key.
        key: &'static str,
        /// The price asked for, in percent of face.
        clean_price: f64,
        /// The values, rising. Each is one point, or a range that holds the whole of a stretch over
        /// which the price is flat, and may reach a little beyond it.
        values: Vec<RangeInclusive<f64>>,
    },

    /// Refinement has stopped helping, or has reached the largest grid allowed, and still misses the tolerance.
    #[error(
        "cannot reach the tolerance {tolerance}: the best price is {dirty_price:.6}{}; {advice}",
        give_or_take(*error_estimate)
    )]
    #[non_exhaustive]
    ToleranceNotReached {
        /// The tolerance asked for, in points.
        tolerance: f64,
        /// The best dirty price found, in percent of face.
        dirty_price: f64,
        /// Its error estimate, in points; infinite if the grids that can be afforded give none.
        error_estimate: f64,
        /// The cause, where it is known, and what to try.
        advice: &'static str,
    },

    /// The search for an implied input has come to a value at which the deal cannot be priced to the tolerance.
    #[error("this price needs {key} near {}, where pricing {source}", brief(*value))]
    #[non_exhaustive]
    UnpricedTrial {
        /// The input's dotted key.
        key: &'static str,
        /// The value that was tried.
        value: f64,
        /// The [`ToleranceNotReached`](Self::ToleranceNotReached) there.
        source: Box<Error>,
    },

    /// The caller's [progress function](crate::Settings::progress) stopped the work.
    #[error("the valuation was cancelled")]
    Cancelled,
}

/// Four decimals, or three significant digits if that is more, without trailing zeros.
fn brief(number: f64) -> f64 {
    let scale = 10f64.powf((2.0 - number.abs().log10().floor()).clamp(4.0, 12.0));
    (number * scale).round() / scale + 0.0
}

fn give_or_take(error: f64) -> String {
    if error.is_finite() { format!(" ± {error:.2e}") } else { ", with no bound on its error".into() }
}

fn from_to(range: &RangeInclusive<f64>) -> String {
    format!("from {} to {}", brief(*range.start()), brief(*range.end()))
}

fn listed(values: &[RangeInclusive<f64>]) -> String {
    let one = |range: &RangeInclusive<f64>| {
        if range.start() < range.end() {
            format!("any {}", from_to(range))
        } else {
            brief(*range.start()).to_string()
        }
    };
    values.iter().map(one).collect::<Vec<_>>().join(" and ")
}

/// A failure to write output, such as inside [`write_atomically`](crate::files::write_atomically).
impl From<std::io::Error> for Error {
    fn from(source: std::io::Error) -> Self {
        Self::io("write", "the output", source)
    }
}

impl Error {
    pub(crate) fn unreadable(place: impl Display, problem: impl Display) -> Self {
        Self::Unreadable { place: place.to_string(), problem: problem.to_string() }
    }

    pub(crate) fn io(action: &'static str, name: impl Display, source: std::io::Error) -> Self {
        Self::Io { action, name: name.to_string(), source }
    }

    /// Says where unreadable content lies, if the error does not yet.
    pub(crate) fn within(self, outer: impl Display) -> Self {
        match self {
            Self::Unreadable { place, problem } if place.is_empty() => Self::unreadable(outer, problem),
            located => located,
        }
    }

    /// Says at which `value` of a search's `key` the tolerance was missed.
    pub(crate) fn at_trial(self, key: &'static str, value: f64) -> Self {
        match self {
            Self::ToleranceNotReached { .. } => Self::UnpricedTrial { key, value, source: self.into() },
            other => other,
        }
    }

    pub(crate) fn no_solution(sought: impl Into<String>, reason: impl Into<String>) -> Self {
        Self::NoSolution { sought: sought.into(), reason: reason.into() }
    }
}

/// A key, its value, and what is allowed there.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{key} is {value}, but must be {allowed}")]
#[non_exhaustive]
pub struct InputError {
    /// The dotted key, such as `bond.calls[1].to`.
    pub key: String,
    /// The value as given, or `missing`.
    pub value: String,
    /// What is allowed, worded to follow "must be".
    pub allowed: String,
}

impl InputError {
    pub(crate) fn new(key: impl Into<String>, value: impl Display, allowed: impl Into<String>) -> Self {
        Self { key: key.into(), value: value.to_string(), allowed: allowed.into() }
    }
}

/// Passes a finite `value` for which `holds` is true, and otherwise names it and what is `allowed`.
pub(crate) fn require(key: &str, value: f64, holds: bool, allowed: &str) -> Result<(), InputError> {
    if value.is_finite() && holds { Ok(()) } else { Err(InputError::new(key, value, allowed)) }
}
