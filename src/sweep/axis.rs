//! An input to sweep, and the values that it takes.

use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::error::{Error, InputError, Result};
use crate::files::text::{quoted, same_name, trim};

/// The most points in one sweep: 101 along each of two axes.
const MOST_POINTS: usize = 101 * 101;

/// An input to sweep. It parses from `KEY` or `KEY=LOW..HIGH`, where an end may be a percentage, as in
/// `share.volatility=20%..50%`.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Axis {
    pub(super) key: String,
    /// Each end, and whether it was written with a percent sign.
    ends: Option<[(f64, bool); 2]>,
    points: Option<usize>,
}

impl Axis {
    /// The input with this dotted key. A deal's runs over values near its own, and a model's needs a [`range`](Self::range).
    pub fn new(key: impl Into<String>) -> Self {
        Self { key: key.into(), ends: None, points: None }
    }

    /// Sets its first and last values, in the key's own unit.
    pub fn range(self, range: RangeInclusive<f64>) -> Self {
        Self { ends: Some([(*range.start(), false), (*range.end(), false)]), ..self }
    }

    /// Sets how many evenly spaced values it takes: at least two, and at most 10,201 for the whole sweep.
    pub fn points(self, points: usize) -> Self {
        Self { points: Some(points), ..self }
    }

    /// The stated range, in which a figure with a percent sign is over `hundred`.
    pub(super) fn stated(&self, hundred: f64) -> Option<[f64; 2]> {
        Some(self.ends?.map(|(end, is_percent)| if is_percent { end / hundred } else { end }))
    }

    /// The error for an axis that has no range, and no default.
    pub(super) fn needs_range(&self, because: &str) -> Error {
        let allowed = format!("given, as KEY=LOW..HIGH{because}");
        InputError::new(format!("the range of {}", quoted(&self.key)), "missing", allowed).into()
    }
}

impl FromStr for Axis {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some((key, range)) = text.split_once('=') else { return Ok(Self::new(trim(text))) };
        let end = |end: &str| {
            let figure = trim(end).strip_suffix('%');
            Some((trim(figure.unwrap_or(end)).parse().ok()?, figure.is_some()))
        };
        let ends = range.split_once("..").filter(|_| !range.contains("..."));
        let ends = ends.and_then(|(low, high)| Some([end(low)?, end(high)?]));
        // In `20..50%`, the sign may or may not be meant for both.
        match ends.filter(|[low, high]| low.1 == high.1 || low.0 == 0.0) {
            Some(ends) => Ok(Self { ends: Some(ends), ..Self::new(trim(key)) }),
            None => {
                let allowed = "LOW..HIGH, in two numbers or two percentages, such as 0.2..0.5 or 20%..50%";
                Err(InputError::new(format!("the range of {}", quoted(key)), quoted(range), allowed).into())
            }
        }
    }
}

/// The number of values along each axis. The `usual` numbers are for a sweep of one input, and of two.
pub(super) fn sizes(axes: &[Axis], usual: [usize; 2]) -> Result<Vec<usize>> {
    if !(1..=2).contains(&axes.len()) {
        return Err(InputError::new("the number of inputs to sweep", axes.len(), "1 or 2").into());
    }
    let sizes = Vec::from_iter(axes.iter().map(|axis| axis.points.unwrap_or(usual[axes.len() - 1])));
    let total = sizes.iter().fold(1, |total: usize, &size| total.saturating_mul(size));
    if total > MOST_POINTS || sizes.iter().any(|&size| size < 2) {
        let given = Vec::from_iter(sizes.iter().map(usize::to_string)).join(" by ");
        let allowed = format!("at least 2 along each input, and at most {MOST_POINTS} in all");
        return Err(InputError::new("the number of points", given, allowed).into());
    }
    Ok(sizes)
}

/// An input that has been swept.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Swept {
    /// Its dotted key.
    pub key: String,
    /// Its values, evenly spaced and rising.
    pub values: Vec<f64>,
}

impl Swept {
    pub(super) fn new(key: &str, [low, high]: [f64; 2], size: usize) -> Result<Self> {
        let largest = low.abs().max(high.abs());
        if !(largest < 1e50 && high - low > 1e-6 * largest.max(1e-20)) {
            let allowed = "from a lower number to a clearly higher one, both finite";
            let key = format!("the range of {}", quoted(key));
            return Err(InputError::new(key, format!("{low:?}..{high:?}"), allowed).into());
        }
        // Thirteen digits leave 0.3 as a user would type it, without the rounding of the sum.
        let decimals = (12.0 - largest.log10().floor()).max(0.0) as usize;
        let value = |index: usize| {
            let exact = low + (high - low) * index as f64 / (size - 1) as f64;
            format!("{exact:.decimals$}").parse().unwrap_or(exact).clamp(low, high) + 0.0
        };
        Ok(Self { key: key.into(), values: (0..size).map(value).collect() })
    }
}

/// Every combination of the inputs' values. The last input changes fastest.
pub(super) fn combinations(inputs: &[Swept]) -> Vec<Vec<f64>> {
    inputs.iter().fold(vec![Vec::new()], |heads, input| {
        heads
            .iter()
            .flat_map(|head| input.values.iter().map(move |&value| [&head[..], &[value]].concat()))
            .collect()
    })
}

/// Refuses two axes that move one input.
pub(super) fn check_distinct(inputs: &[Swept]) -> Result<()> {
    match inputs {
        [first, second] if same_name(&first.key, &second.key) => {
            Err(InputError::new("the second input to sweep", quoted(&second.key), "other than the first")
                .into())
        }
        _ => Ok(()),
    }
}
