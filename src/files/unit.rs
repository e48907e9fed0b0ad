//! Weighs the unit of a key against the sign that a file gives its value.

use super::sign::Sign;

/// What a key's numbers count. A field says so by the name of the newtype that reads it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    /// A bond's price, in percent of face.
    Points,
    /// What a bond's shares are worth, in percent of face.
    Parity,
    /// A rate, a volatility or a fraction.
    Decimal,
    /// A decimal a year, which is seldom as much as 1.
    Yearly,
    Money,
    /// A count or a ratio.
    Count,
    /// A number of a type that is not ours.
    Unknown,
}

/// How a number with a sign becomes a number in its key's unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Conversion {
    /// Its value, with any `%` or `bp` applied, times this power of ten.
    Shift(i32),
    /// From money for one bond.
    OverFace,
    /// From the price of one share.
    OverConversionPrice,
    /// Its value, though the sign is out of place.
    Doubtful,
}

impl Unit {
    pub fn named(newtype: &str) -> Option<Self> {
        Some(match newtype {
            "Points" => Self::Points,
            "Parity" => Self::Parity,
            "Decimal" => Self::Decimal,
            "Yearly" => Self::Yearly,
            "Money" => Self::Money,
            "Count" => Self::Count,
            _ => return None,
        })
    }

    /// Whether it is percent of face, and so never in the thousands.
    pub fn is_percent_of_face(self) -> bool {
        matches!(self, Self::Points | Self::Parity)
    }

    /// What `sign` means on a number in this unit. An error is worded to follow "must be".
    pub fn weigh(self, sign: Option<Sign>) -> Result<Conversion, &'static str> {
        match (self, sign) {
            (_, None) | (Self::Unknown, _) | (Self::Money, Some(Sign::Money)) => Ok(Conversion::Shift(0)),
            (Self::Points, Some(Sign::Money)) => Ok(Conversion::OverFace),
            (Self::Parity, Some(Sign::Money)) => Ok(Conversion::OverConversionPrice),
            (Self::Count, Some(Sign::Money)) => Ok(Conversion::Doubtful),
            (Self::Decimal | Self::Yearly, Some(Sign::Money)) => Err("a decimal or a percentage, not money"),
            (Self::Points | Self::Parity, _) => Ok(Conversion::Shift(2)),
            (Self::Decimal | Self::Yearly, _) => Ok(Conversion::Shift(0)),
            (Self::Money | Self::Count, _) => Err("an amount, not a percentage"),
        }
    }
}
