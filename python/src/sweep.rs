//! Results over a range of one input, or of two.

use convertible::closed_form::catalog;
use convertible::sweep::{self, Axis};
use pyo3::prelude::*;

use crate::deal::Figure;
use crate::document::Document;
use crate::error::Result;
use crate::plain;
use crate::threads::{self, Stop};

#[pyclass(frozen, module = "convertible._native")]
pub struct Sweep(pub sweep::Sweep);

#[pymethods]
impl Sweep {
    /// Each input's key and values.
    fn inputs(&self) -> Vec<(String, Vec<f64>)> {
        self.0.inputs().iter().map(|input| (input.key.clone(), input.values.clone())).collect()
    }

    fn columns<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        plain(py, &self.0.columns())
    }

    fn numbers(&self, result: &str) -> Result<Vec<Option<f64>>> {
        Ok(self.0.numbers(result)?)
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    fn plot(&self, result: Option<&str>) -> Result<Figure> {
        Ok(Figure(result.map_or_else(|| self.0.plot(), |result| self.0.only(result)?.plot())?))
    }
}

/// Reads `KEY` or `KEY=LOW..HIGH`.
pub fn axes(texts: &[String], points: Option<usize>) -> convertible::Result<Vec<Axis>> {
    texts.iter().map(|text| Ok(points.into_iter().fold(text.parse()?, Axis::points))).collect()
}

#[pyfunction]
pub fn sweep_model(
    py: Python<'_>,
    name: &str,
    input: &Document,
    texts: Vec<String>,
    points: Option<usize>,
) -> Result<Sweep> {
    let (model, input, axes) = (catalog::find(name)?, input.0.clone(), axes(&texts, points)?);
    threads::on_pool(py, &*threads::shared()?, Stop::new(), || Ok(()), move || model.sweep(&input, &axes))
        .map(Sweep)
}
