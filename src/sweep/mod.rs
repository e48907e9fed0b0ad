//! A deal's or a model's results over a range of one input, or of two.
//!
//! ```
//! use convertible::sweep::Axis;
//! use convertible::{Deal, Settings};
//!
//! let axes = [Axis::new("share.volatility").range(0.2..=0.4).points(5)];
//! let sweep = Deal::example("soft-call")?.sweep(&axes, "clean_price", &Settings::new())?;
//! assert_eq!(sweep.inputs()[0].values, [0.2, 0.25, 0.3, 0.35, 0.4]);
//! let prices = sweep.numbers("clean_price")?;
//! assert!(prices[0] < prices[4]);
//! # Ok::<(), convertible::Error>(())
//! ```

mod axis;
mod deal;
mod model;
mod write;

pub use axis::{Axis, Swept};
use serde_json::Value;

use crate::error::{Error, InputError, Result};
use crate::files::text::{nearest, quoted, same_name};

/// A name, and a cell for each point.
pub type Column = (String, Vec<Value>);

/// One point's results under their names, or why it has none.
type Point = Result<Vec<(String, Value)>>;

/// Results at every combination of some inputs' values, of which the last changes fastest.
///
/// [`Deal::sweep`](crate::Deal::sweep) and [`Model::sweep`](crate::closed_form::catalog::Model::sweep) make one.
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    inputs: Vec<Swept>,
    pub(crate) results: Vec<Column>,
    errors: Vec<Option<String>>,
    /// The deal's or the model's name, and the unit of the results. Either may be empty.
    pub(crate) subject: String,
    pub(crate) unit: &'static str,
    /// A deal's own inputs and its result there, if they lie within the ranges.
    pub(crate) today: Option<(Vec<f64>, f64)>,
}

impl Sweep {
    /// It fails, as its first point did, only if all did.
    fn new(inputs: Vec<Swept>, mut points: Vec<Point>) -> Result<Self> {
        if points.iter().any(|point| matches!(point, Err(Error::Cancelled))) {
            return Err(Error::Cancelled);
        }
        if points.iter().all(Result::is_err) {
            points.swap_remove(0)?;
        }
        let errors = Vec::from_iter(points.iter().map(|point| point.as_ref().err().map(Error::to_string)));
        let mut results: Vec<Column> = Vec::new();
        for (row, point) in points.into_iter().enumerate() {
            for (name, value) in point.unwrap_or_default().into_iter().filter(|cell| !cell.1.is_null()) {
                let is_taken = inputs.iter().any(|input| input.key == name);
                let name = if is_taken { format!("result.{name}") } else { name };
                let place = results.iter().position(|column| column.0 == name).unwrap_or_else(|| {
                    results.push((name, vec![Value::Null; errors.len()]));
                    results.len() - 1
                });
                results[place].1[row] = value;
            }
        }
        Ok(Self { inputs, results, errors, subject: String::new(), unit: "", today: None })
    }

    /// The one or two inputs.
    pub fn inputs(&self) -> &[Swept] {
        &self.inputs
    }

    /// For each point, why it has no results, if it has none.
    pub fn errors(&self) -> &[Option<String>] {
        &self.errors
    }

    /// One result at each point, with `None` where it is missing or is no number. The last part of a dotted name will do.
    ///
    /// # Errors
    /// If there is no such result.
    pub fn numbers(&self, result: &str) -> Result<Vec<Option<f64>>> {
        Ok(self.column(result)?.1.iter().map(Value::as_f64).collect())
    }

    /// This sweep with one of its results alone.
    ///
    /// # Errors
    /// If there is no such result.
    pub fn only(&self, result: &str) -> Result<Self> {
        Ok(Self { results: vec![self.column(result)?.clone()], ..self.clone() })
    }

    /// The whole table: the inputs, the results and `error`. A missing cell is null.
    pub fn columns(&self) -> Vec<Column> {
        let points = axis::combinations(&self.inputs);
        let input = |(place, input): (usize, &Swept)| {
            (input.key.clone(), points.iter().map(|point| point[place].into()).collect())
        };
        let errors = ("error".into(), self.errors.iter().cloned().map(Value::from).collect());
        self.inputs
            .iter()
            .enumerate()
            .map(input)
            .chain(self.results.iter().cloned())
            .chain([errors])
            .collect()
    }

    /// A sentence on the points that have no results, and one on those outside a model's assumptions, if there are any.
    pub fn warnings(&self) -> Vec<String> {
        let (total, mut warnings) = (self.errors.len(), Vec::new());
        let failed = axis::combinations(&self.inputs).into_iter().zip(&self.errors);
        let failed = Vec::from_iter(failed.filter_map(|(point, error)| Some((point, error.as_ref()?))));
        if let Some((point, error)) = failed.first() {
            let place =
                self.inputs.iter().zip(point).map(|(input, value)| format!("{} = {value}", input.key));
            let (count, place) = (failed.len(), Vec::from_iter(place).join(" and "));
            warnings.push(format!("no result at {count} of {total} points, first at {place}: {error}"));
        }
        let feasible =
            self.results.iter().filter(|column| column.0 == "feasible").flat_map(|column| &column.1);
        let outside = feasible.filter(|&cell| cell == false).count();
        if outside > 0 {
            warnings.push(format!(
                "the inputs are outside the model's assumptions at {outside} of {total} points"
            ));
        }
        warnings
    }

    fn column(&self, result: &str) -> Result<&Column> {
        Ok(&self.results[choose(result, self.results.iter().map(|column| &*column.0).collect())?])
    }
}

/// The place among `names` of the result that is `wanted`: by its whole name, or else the first with that last part.
fn choose(wanted: &str, names: Vec<&str>) -> Result<usize> {
    let short = Vec::from_iter(names.iter().map(|name| name.rsplit('.').next().unwrap_or(name)));
    let find = |names: &[&str]| names.iter().position(|name| same_name(name, wanted));
    find(&names).or_else(|| find(&short)).ok_or_else(|| {
        let near = nearest(wanted, short.iter().chain(&names).copied());
        let hint = near.map_or_else(String::new, |near| format!("; did you mean {near}?"));
        InputError::new("the result", quoted(wanted), format!("one of {}{hint}", names.join(", "))).into()
    })
}
