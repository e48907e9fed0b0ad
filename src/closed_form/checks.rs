//! Checks that the models share: ranges of inputs, and results that are all numbers.

use std::io;

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

use crate::error::{Error, InputError, Result, require};

pub(crate) fn number(key: &str, value: f64) -> Result<(), InputError> {
    require(key, value, true, "a finite number")
}

pub(crate) fn positive(key: &str, value: f64) -> Result<(), InputError> {
    require(key, value, value > 0.0, "above 0")
}

pub(crate) fn not_negative(key: &str, value: f64) -> Result<(), InputError> {
    require(key, value, value >= 0.0, "0 or more")
}

/// A part of a whole that may be nothing, but not all of it.
pub(crate) fn proper_fraction(key: &str, value: f64) -> Result<(), InputError> {
    require(key, value, (0.0..1.0).contains(&value), "0 or more, and below 1")
}

pub(crate) fn unit_interval(key: &str, value: f64) -> Result<(), InputError> {
    require(key, value, (0.0..=1.0).contains(&value), "from 0 to 1")
}

/// The keys `rate`, `volatility` and `maturity`.
pub(crate) fn market(rate: f64, volatility: f64, maturity: f64) -> Result<(), InputError> {
    number("rate", rate)?;
    not_negative("volatility", volatility)?;
    not_negative("maturity", maturity)
}

/// Passes `output` if every number in it is finite. A field may be `None`; an item of a list may not.
pub(crate) fn finite<T: Serialize>(output: T) -> Result<T> {
    if output.serialize(&mut Serializer::with_formatter(io::sink(), NoNull)).is_ok() {
        return Ok(output);
    }
    // TOML keeps NaN and infinity, which JSON would turn into null.
    let reason = match toml::Value::try_from(&output).map(|tree| first_overflow(&tree)) {
        Ok(None) => return Ok(output),
        Ok(Some(key)) => format!("{} overflows with these inputs", key.trim_start_matches('.')),
        Err(error) => error.to_string(),
    };
    Err(Error::no_solution("finite result", reason))
}

/// Refuses a null, and skips the numbers. Building a tree would take far longer than most formulas do.
struct NoNull;

impl Formatter for NoNull {
    fn write_null<W: ?Sized + io::Write>(&mut self, _: &mut W) -> io::Result<()> {
        Err(io::ErrorKind::InvalidData.into())
    }

    fn write_f64<W: ?Sized + io::Write>(&mut self, _: &mut W, _: f64) -> io::Result<()> {
        Ok(())
    }
}

/// The dotted key of the first number that is not finite.
fn first_overflow(tree: &toml::Value) -> Option<String> {
    match tree {
        toml::Value::Float(value) if !value.is_finite() => Some(String::new()),
        toml::Value::Array(items) => items
            .iter()
            .enumerate()
            .find_map(|(index, item)| Some(format!("[{index}]{}", first_overflow(item)?))),
        toml::Value::Table(table) => {
            table.iter().find_map(|(key, item)| Some(format!(".{key}{}", first_overflow(item)?)))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    #[test]
    fn a_number_that_is_not_finite_is_named() {
        let output = |value| BTreeMap::from([("absent", None), ("values", Some([1.0, value]))]);
        assert!(super::finite(output(2.0)).is_ok());
        for value in [f64::NAN, f64::INFINITY] {
            assert!(super::finite(output(value)).unwrap_err().to_string().contains(": values[1] overflows"));
        }
    }
}
