//! `convertible._native`: the library, as the Python package calls it.
//!
//! Input arrives as documents and results leave through serde, so no key of a deal is named here. What
//! users see is in `python/convertible`, and `_native.pyi` there gives the types of all this.

mod book;
mod deal;
mod document;
mod error;
mod sweep;
mod threads;

use std::ffi::OsString;
use std::path::PathBuf;

use convertible::closed_form::catalog;
use convertible::{cli, files, plot, validation};
use pyo3::prelude::*;
use pythonize::pythonize;
use serde::Serialize;

use crate::document::Document;
use crate::error::Result;
use crate::threads::Stop;

/// A result as dicts, lists and numbers.
fn plain<'py>(py: Python<'py>, value: &impl Serialize) -> Result<Bound<'py, PyAny>> {
    Ok(pythonize(py, value).map_err(PyErr::from)?)
}

/// Runs the program, and gives its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| cli::main(arguments))
}

/// The name, command, summary and text of each built-in file.
#[pyfunction]
fn examples() -> Vec<(String, &'static str, &'static str, &'static str)> {
    cli::examples().into_iter().map(|file| (file.name, file.command, file.summary, file.text)).collect()
}

/// The name and summary of each closed-form model.
#[pyfunction]
fn models() -> Vec<(&'static str, &'static str)> {
    catalog::models().iter().map(|model| (model.name(), model.summary())).collect()
}

/// A model's built-in input.
#[pyfunction]
fn model_input(name: &str) -> Result<Document> {
    Ok(Document(catalog::find(name)?.example().parse()?))
}

/// A model's results.
#[pyfunction]
fn model<'py>(py: Python<'py>, name: &str, input: &Document) -> Result<Bound<'py, PyAny>> {
    let problem = catalog::find(name)?.read(input.0.deserializer())?;
    let results =
        threads::on_pool(py, &*threads::shared()?, Stop::new(), || Ok(()), move || problem.solve())?;
    plain(py, &results)
}

/// The report of the checks whose names contain `filter`, whether all passed, and its table and Markdown.
#[pyfunction]
fn validate(py: Python<'_>, filter: String) -> Result<Bound<'_, PyAny>> {
    // The checks cannot be cancelled. On threads of their own, abandoned ones hold up no later call.
    let pool = threads::pool(None)?;
    let report = threads::on_pool(py, &pool, Stop::new(), || Ok(()), move || validation::run(&filter))?;
    plain(py, &(&report, report.passed(), report.to_string(), report.markdown()))
}

/// Whether a picture's path asks for PNG, and not SVG.
#[pyfunction]
fn is_png(path: PathBuf) -> Result<bool> {
    Ok(plot::Format::from_path(path)? == plot::Format::Png)
}

/// Replaces a file, only once the new one is complete.
#[pyfunction]
fn write(py: Python<'_>, path: PathBuf, content: &[u8]) -> Result<()> {
    Ok(py.detach(|| files::write_atomically(path, |out| Ok(out.write_all(content)?)))?)
}

#[pymodule(gil_used = true)]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::book::{Book, Reader, plot_history, totals};
    #[pymodule_export]
    use crate::deal::{Deal, Figure};
    #[pymodule_export]
    use crate::document::{Document, Settings, grid};
    #[pymodule_export]
    use crate::sweep::{Sweep, sweep_model};
    #[pymodule_export]
    use crate::threads::set_threads;
    #[pymodule_export]
    use crate::{examples, is_png, main, model, model_input, models, validate, write};

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
