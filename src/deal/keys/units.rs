//! The units of figures, and the values that are usual in each.
//!
//! Each is a newtype whose name reaches `deserialize_newtype_struct`, which tells a lenient file reader
//! what a percent or currency sign means there, and which numbers need one. A field names its unit by the
//! function that reads it, and then holds plain numbers.

use serde::{Deserialize, Deserializer};

use super::scalar;

/// What a key's numbers count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    /// A bond's price, in percent of face.
    Points,
    /// What a bond's shares are worth, in percent of face.
    Parity,
    /// A rate, a volatility or a fraction.
    Decimal,
    Money,
    /// A count or a ratio.
    Count,
    /// A number of a type that is not ours.
    Unknown,
}

impl Kind {
    /// Its name in the manual and the schema.
    pub fn name(self) -> &'static str {
        match self {
            Self::Points => "points",
            Self::Parity => "parity",
            Self::Decimal => "decimal",
            Self::Money => "money",
            Self::Count | Self::Unknown => "number",
        }
    }
}

/// A key's unit. Each range holds the least and the most size of a number, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    pub kind: Kind,
    /// What the market shows as a rule.
    pub usual: [f64; 2],
    /// What any file may write without saying its unit.
    pub bare: [f64; 2],
}

const ANY: [f64; 2] = [0.0, f64::INFINITY];

impl Unit {
    /// A unit in which any number is usual.
    pub const fn of(kind: Kind) -> Self {
        Self { kind, usual: ANY, bare: ANY }
    }

    /// Whether it is percent of face, and so never in the thousands.
    pub fn is_percent_of_face(self) -> bool {
        matches!(self.kind, Kind::Points | Kind::Parity)
    }

    /// Reads text such as `25%`, which is how a saved deal states a figure that may not be bare.
    fn percentage(self, text: &str) -> Option<f64> {
        let number = text.strip_suffix('%').filter(|_| self.bare != ANY)?;
        format!("{number}e{}", if self.is_percent_of_face() { 0 } else { -2 }).parse().ok()
    }
}

/// What a key can hold: a number, perhaps a number, or a list of them.
pub(crate) trait Figures: Sized {
    /// Reads each number as the newtype `U`.
    fn read<'de, U: Deserialize<'de> + Into<f64>, D: Deserializer<'de>>(input: D) -> Result<Self, D::Error>;
}

impl Figures for f64 {
    fn read<'de, U: Deserialize<'de> + Into<f64>, D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        U::deserialize(input).map(Into::into)
    }
}

impl Figures for Option<f64> {
    fn read<'de, U: Deserialize<'de> + Into<f64>, D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Ok(Option::<U>::deserialize(input)?.map(Into::into))
    }
}

impl Figures for Vec<f64> {
    fn read<'de, U: Deserialize<'de> + Into<f64>, D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Ok(Vec::<U>::deserialize(input)?.into_iter().map(Into::into).collect())
    }
}

macro_rules! units {
    ($($(#[$about:meta])* $unit:ident, $read:ident: $kind:ident, $usual:expr, $bare:expr;)*) => {
        $(
            $(#[$about])*
            pub(crate) struct $unit(f64);

            impl $unit {
                pub const UNIT: Unit = Unit { kind: Kind::$kind, usual: $usual, bare: $bare };
            }

            impl From<$unit> for f64 {
                fn from(figure: $unit) -> Self {
                    figure.0
                }
            }

            impl<'de> Deserialize<'de> for $unit {
                fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                    let text = |text: &str| Self::UNIT.percentage(text);
                    scalar::read_named(input, stringify!($read), "a number", Some, text).map(Self)
                }
            }

            /// Reads a field in this unit, for `#[serde(deserialize_with)]`.
            pub(crate) fn $read<'de, D: Deserializer<'de>, T: Figures>(input: D) -> Result<T, D::Error> {
                T::read::<$unit, D>(input)
            }
        )*

        impl Unit {
            /// The unit with this name.
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $(stringify!($read) => Some($unit::UNIT),)*
                    _ => None,
                }
            }
        }
    };
}

// Each line gives a kind, the usual range, and the range of a bare number.
units! {
    /// A price that the terms fix: `"104%"` is 104. A zero-coupon bond's may be far below par.
    Points, points: Points, [15.0, 200.0], [60.0, 200.0];
    /// A trigger.
    Parity, parity: Parity, [50.0, 200.0], [50.0, 250.0];
    /// A coupon's rate: `"4%"` is 0.04. Coupons of 0.25% are common, and those of 25% are not.
    CouponRate, coupon_rate: Decimal, [0.001, 0.2], [0.0, 0.2_f64.next_down()];
    /// An interest rate, a yield or a fee, a year.
    Rate, rate: Decimal, [0.001, 0.2], [0.0, 1.0_f64.next_down()];
    /// A credit spread, or the chance of an event in a year.
    Spread, spread: Decimal, [0.002, 0.2], [0.00005, f64::INFINITY];
    /// The volatility of a price.
    Volatility, volatility: Decimal, [0.03, 3.0], [0.01, 5.0_f64.next_down()];
    /// A sizeable part of a whole, such as a recovery.
    Fraction, fraction: Decimal, [0.02, 1.0], ANY;
    /// Any other decimal.
    Decimal, decimal: Decimal, ANY, ANY;
    /// An amount of money.
    Money, money: Money, ANY, ANY;
    /// A number of shares or years.
    Count, count: Count, ANY, ANY;
    /// A parameter of a model, which may be written as a percentage.
    Parameter, parameter: Unknown, ANY, ANY;
}

/// A bond's price in the market, which follows its shares far above par.
pub(crate) const QUOTE: Unit = Unit { kind: Kind::Points, usual: [30.0, 300.0], bare: ANY };
