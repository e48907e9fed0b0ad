//! The units of the models' inputs, named as a [deal's](crate::deal::units) are, and the doubts that follow.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};

pub(super) use crate::deal::units::{decimal, money};
use crate::files::schema::{self, Shape};
use crate::files::unit::Unit;
use crate::warning::{Warning, WarningKind};

/// Reads a rate or a volatility, as a decimal a year or a period.
pub(super) fn yearly<'de, D: Deserializer<'de>>(input: D) -> Result<f64, D::Error> {
    #[derive(Deserialize)]
    struct Yearly(f64);

    Yearly::deserialize(input).map(|figure| figure.0)
}

/// Reads a number of shares or years.
pub(super) fn count<'de, D: Deserializer<'de>>(input: D) -> Result<f64, D::Error> {
    #[derive(Deserialize)]
    struct Count(f64);

    Count::deserialize(input).map(|figure| figure.0)
}

/// Warns of each rate or volatility of 100% or more, which the formulas allow but is seldom meant.
pub(super) fn doubts<Input: Serialize + DeserializeOwned>(input: &Input) -> Vec<Warning> {
    let figures = serde_json::to_value(input).unwrap_or_default();
    let keys = schema::keys::<Input>().into_iter().filter(|key| key.shape == Shape::Number(Unit::Yearly));
    let doubt = |path: Vec<&str>| {
        let figure = figures.pointer(&format!("/{}", path.join("/")))?.as_f64()?;
        let rest =
            format_args!("is {figure}, which is {:.0}%; for {figure}% write \"{figure}%\"", 100.0 * figure);
        (figure.abs() >= 1.0).then(|| Warning::new(WarningKind::DoubtfulUnit, path.join("."), rest))
    };
    keys.filter_map(|key| doubt(key.path)).collect()
}
