//! The units of a deal's figures.
//!
//! Each is a newtype whose name reaches `deserialize_newtype_struct`, which tells a lenient file reader
//! what a percent or currency sign means there. A field names its unit by the function that reads it,
//! and then holds plain numbers. Counts and ratios have no unit.

use serde::{Deserialize, Deserializer};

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
    ($($(#[$about:meta])* $unit:ident, $read:ident;)*) => {$(
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
        pub(crate) struct $unit(pub f64);

        impl From<$unit> for f64 {
            fn from(figure: $unit) -> Self {
                figure.0
            }
        }

        /// Reads a field in this unit, for `#[serde(deserialize_with)]`.
        pub(crate) fn $read<'de, D: Deserializer<'de>, T: Figures>(input: D) -> Result<T, D::Error> {
            T::read::<$unit, D>(input)
        }
    )*};
}

units! {
    /// A bond's price, in percent of face: `"104%"` is 104.
    Points, points;
    /// A trigger: what the bond's shares are worth, in percent of face.
    Parity, parity;
    /// A rate, a volatility or a fraction: `"4%"` is 0.04.
    Decimal, decimal;
    /// An amount of money.
    Money, money;
}
