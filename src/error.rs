//! The library's errors.

use std::fmt::Display;

/// A result whose error is the library's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a request has no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value is missing or outside what is allowed.
    #[error(transparent)]
    Input(#[from] InputError),

    /// The inputs are each valid, but nothing solves the problem that they state.
    #[error("no {sought} exists: {reason}")]
    #[non_exhaustive]
    NoSolution {
        /// What was sought, such as `equilibrium`.
        sought: String,
        /// Why there is none.
        reason: String,
    },

    /// The largest grid allowed still misses the tolerance.
    #[error(
        "cannot reach the tolerance {tolerance}: the best price is {dirty_price:.6} ± {error_estimate:.2e}; \
         ask for a larger tolerance, or give a fixed grid"
    )]
    #[non_exhaustive]
    ToleranceNotReached {
        /// The tolerance asked for, in points.
        tolerance: f64,
        /// The best dirty price found, in percent of face.
        dirty_price: f64,
        /// Its error estimate, in points.
        error_estimate: f64,
    },
}

impl Error {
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
