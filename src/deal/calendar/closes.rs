//! The share's closes before today, with or without their dates.

use std::fmt;

use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::deal::Date;
use crate::deal::keys::limits::{Checked, Limit, POSITIVE, check_length, refuse};
use crate::deal::keys::stated::{Key, Shape, Stated};
use crate::deal::keys::table::table;
use crate::deal::keys::units::{Money, money};

/// One share's closing prices, in money, as they were stated.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Closes {
    pub prices: Vec<f64>,
    /// One for each price. With none, the prices are those of the last trading days, oldest first.
    pub dates: Vec<Date>,
}

impl Closes {
    pub(crate) fn undated(prices: impl IntoIterator<Item = f64>) -> Self {
        Self { prices: prices.into_iter().collect(), dates: Vec::new() }
    }

    pub(crate) fn dated(closes: impl IntoIterator<Item = (Date, f64)>) -> Self {
        let (dates, prices) = closes.into_iter().unzip();
        Self { prices, dates }
    }

    /// The dated closes, oldest first. One that is repeated comes once.
    pub(crate) fn by_date(&self) -> Vec<(Date, f64)> {
        let mut closes: Vec<_> = self.dates.iter().copied().zip(self.prices.iter().copied()).collect();
        closes.sort_by_key(|close| close.0);
        closes.dedup();
        closes
    }
}

impl Stated for Closes {
    fn list(key: Key, all: &mut Vec<Key>) {
        let entry = all.len() + 1;
        Vec::<Dated>::list(key, all);
        all[entry].or = Some(Shape::Number(Money::UNIT));
    }

    fn check(&self, key: &dyn fmt::Display, _: Option<Limit>) -> Checked<()> {
        check_length(key, self.prices.len())?;
        let name = if self.dates.is_empty() { "" } else { ".price" };
        for (index, &price) in self.prices.iter().enumerate() {
            POSITIVE.check(format_args!("{key}[{index}]{name}"), price)?;
        }
        match self.by_date().windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some([(date, one), (_, other)]) => {
                Err(refuse(key, format!("both {one} and {other} on {date}"), "one price a day"))
            }
            _ => Ok(()),
        }
    }
}

table! {
    /// A close that has a date. One without is a bare price.
    pub(crate) struct Dated {
        /// The day of the close.
        at: Option<Date>, required = true;
        /// In money.
        price: Option<f64>, unit = "money", range = POSITIVE, required = true;
    }
}

impl Serialize for Closes {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        if self.dates.is_empty() {
            return self.prices.serialize(output);
        }
        output.collect_seq(
            self.dates
                .iter()
                .zip(&self.prices)
                .map(|(&at, &price)| Dated { at: Some(at), price: Some(price) }),
        )
    }
}

impl<'de> Deserialize<'de> for Closes {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let all = Vec::<Close>::deserialize(input)?;
        let closes = Self {
            prices: all.iter().map(|close| close.1).collect(),
            dates: all.iter().filter_map(|close| close.0).collect(),
        };
        if closes.dates.is_empty() || closes.dates.len() == closes.prices.len() {
            return Ok(closes);
        }
        Err(D::Error::custom("only some of the closes have dates; give each its date, or none"))
    }
}

/// A price, or a table `{ at, price }`. Its name tells a lenient file reader to expect either.
struct Close(Option<Date>, f64);

impl<'de> Deserialize<'de> for Close {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_newtype_struct("Close", EitherForm)
    }
}

struct EitherForm;

impl<'de> Visitor<'de> for EitherForm {
    type Value = Close;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a price, or a table { at, price }")
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, input: D) -> Result<Close, D::Error> {
        input.deserialize_any(self)
    }

    fn visit_f64<E>(self, price: f64) -> Result<Close, E> {
        Ok(Close(None, price))
    }

    fn visit_i64<E: Error>(self, price: i64) -> Result<Close, E> {
        self.visit_f64(price as f64)
    }

    fn visit_u64<E: Error>(self, price: u64) -> Result<Close, E> {
        self.visit_f64(price as f64)
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Close, A::Error> {
        let Dated { at, price } = Dated::deserialize(MapAccessDeserializer::new(table))?;
        Ok(Close(
            Some(at.ok_or_else(|| Error::missing_field("at"))?),
            price.ok_or_else(|| Error::missing_field("price"))?,
        ))
    }
}
