//! Inputs that are valid but probably not what was meant, and results that are in doubt.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Something to look at in a deal that can be priced all the same. Most deals have none.
///
/// ```
/// use convertible::{Bond, Deal, Put, Rates, Share, WarningKind};
///
/// let bond = Bond::builder().face(1000.0).maturity(5.0).conversion_ratio(10.0).put(Put::at(3.0, 1020.0));
/// let deal = Deal::new(bond.build()?, Share::new(80.0, 0.3), Rates::flat(0.04))?;
///
/// let warning = &deal.warnings()[0];
/// assert_eq!((warning.kind, &*warning.key), (WarningKind::PriceLooksLikeMoney, "bond.puts[0].price"));
/// # Ok::<(), convertible::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// What is doubtful.
    pub kind: WarningKind,
    /// The dotted key to look at, such as `bond.puts[0].price`; or for a result, such as `greeks.vega`, its own.
    pub key: String,
    /// A sentence that names the key, says what was assumed, and says how to settle it.
    pub message: String,
}

/// The kinds of [`Warning`]. Each serializes as its name in snake case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarningKind {
    /// A price in percent of face is likelier to be money for one bond.
    PriceLooksLikeMoney,
    /// A right was dropped, since it ended before the bond was issued or many years ago.
    RightLongPast,
    /// A coupon has a frequency or a day count but no rate, and is taken to be zero.
    CouponWithoutRate,
    /// A counted trigger looks back at closes that are not given, so the price is a mean over them.
    ClosesNotGiven,
    /// A number or a date could be read in another way, as `1,234` or `28/05/30` can.
    AmbiguousValue,
    /// A currency or percent sign gives an unlikely value, or means nothing for its key.
    DoubtfulUnit,
    /// A book's cell says `#N/A`, and was read as empty.
    FailedLookup,
    /// Two cells of a CSV row may be one number, split at its comma.
    ShiftedCells,
    /// A row's quote is no price, and was passed over.
    UnusableQuote,
    /// A greek still moved by several percent between the two finest grids that could be afforded.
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
