//! The library's errors as Python exceptions.

use std::ops::RangeInclusive;

use convertible::Error;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use serde_json::{Value, json};

pub type Result<T> = std::result::Result<T, Failure>;

/// An error of either language, so that `?` takes both.
pub enum Failure {
    Library(Box<Error>),
    Python(PyErr),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Library(Box::new(error))
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Python(error) => error,
            Failure::Library(error) => translate(&error),
        }
    }
}

fn translate(error: &Error) -> PyErr {
    let ends = |range: &RangeInclusive<f64>| [*range.start(), *range.end()];
    let cause = if let Error::UnpricedTrial { source, .. } = error { source } else { error };
    let (class, fields) = match cause {
        Error::Input(input) => {
            ("InputError", json!({ "key": input.key, "value": input.value, "allowed": input.allowed }))
        }
        Error::UnknownKey { key, value, nearest, allowed, .. } => (
            "UnknownKeyError",
            json!({ "key": key, "value": value, "nearest": nearest, "allowed": allowed.join(", ") }),
        ),
        Error::Unreadable { place, .. } => ("ReadError", json!({ "place": place })),
        Error::Io { source, name, .. } => match source.raw_os_error() {
            // From the number, Python chooses a subclass such as FileNotFoundError.
            Some(number) => return PyOSError::new_err((number, source.kind().to_string(), name.clone())),
            None => return std::io::Error::new(source.kind(), error.to_string()).into(),
        },
        Error::NoSolution { .. } => ("NoSolutionError", json!({})),
        Error::PriceOutOfReach { key, searched, prices, .. } => (
            "PriceOutOfReachError",
            json!({ "key": key, "searched": ends(searched), "prices": ends(prices) }),
        ),
        Error::ManySolutions { key, values, .. } => (
            "ManySolutionsError",
            json!({ "key": key, "values": values.iter().map(ends).collect::<Vec<_>>() }),
        ),
        Error::ToleranceNotReached { dirty_price, error_estimate, .. } => {
            ("ToleranceError", json!({ "dirty_price": dirty_price, "error_estimate": error_estimate }))
        }
        _ => ("Error", json!({})),
    };
    exception(class, error, &fields)
}

/// An exception of `convertible._errors`, with `fields` as its attributes.
pub fn exception(class: &str, message: impl ToString, fields: &Value) -> PyErr {
    let made = Python::attach(|py| {
        let exception = py.import("convertible._errors")?.getattr(class)?.call1((message.to_string(),))?;
        exception.getattr("__dict__")?.call_method1("update", (pythonize::pythonize(py, fields)?,))?;
        Ok(PyErr::from_value(exception))
    });
    made.unwrap_or_else(|failure| failure)
}
