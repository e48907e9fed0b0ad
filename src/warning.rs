//! What a result leaves out or assumes, where its price is right all the same.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Something to look at in a deal that can be priced all the same. Most deals have none.
///
/// ```
/// use convertible::{Deal, WarningKind};
///
/// let counted = "2026-01-05.. @ 100 trigger=130 trigger_days=20 trigger_window=30";
/// let deal = Deal::example("soft-call")?.with("bond.calls", counted)?;
///
/// let warning = &deal.warnings()[0];
/// assert_eq!((warning.kind, &*warning.key), (WarningKind::ClosesNotGiven, "share.closes"));
/// # Ok::<(), convertible::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// The dotted key to look at, such as `share.closes`; or for a result, such as `greeks.vega`, its own.
    pub key: String,
    /// A sentence that names the key, says what was assumed, and says how to settle it.
    pub message: String,
}

/// The kinds of [`Warning`]. Each serializes as its name in snake case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarningKind {
    /// A counted trigger looks back at closes that are not given, so the price is a mean over them.
    ClosesNotGiven,
    /// A row's quote is no price, and was passed over.
    UnusableQuote,
    /// A greek, the buckets or the outcomes did not settle on the grids that could be afforded, and are left out.
    UnsettledGreek,
}

impl Warning {
    /// A warning whose message is `key` followed by `rest`.
    pub(crate) fn new(kind: WarningKind, key: impl fmt::Display, rest: impl fmt::Display) -> Self {
        Self { kind, key: key.to_string(), message: format!("{key} {rest}") }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}
