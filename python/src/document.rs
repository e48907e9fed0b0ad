//! Input in TOML or JSON, and the settings that are read from it.

use convertible::{Error, Grid};
use pyo3::prelude::*;

use crate::error::Result;
use crate::plain;

#[pyclass(frozen, module = "convertible._native")]
pub struct Document(pub convertible::Document);

#[pymethods]
impl Document {
    /// Parses `content`. A fault in its syntax is said to lie in `name`.
    #[new]
    fn new(content: &[u8], name: &str) -> Result<Self> {
        let document = convertible::Document::from_reader(content).map_err(|mut error| {
            if let Error::Unreadable { place, .. } = &mut error {
                *place = place.replacen("the input", name, 1);
            }
            error
        });
        Ok(Self(document?))
    }

    /// A copy with each `KEY=VALUE` applied in turn.
    fn changed(&self, changes: Vec<String>) -> Result<Self> {
        let mut document = self.0.clone();
        changes.iter().try_for_each(|change| document.set(&change.parse()?))?;
        Ok(Self(document))
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    /// The grid that it states.
    fn grid<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        plain(py, &self.0.read::<Grid>()?)
    }
}

/// The grid of a preset's name, or of `VALUExRATExSTEPS`.
#[pyfunction]
pub fn grid<'py>(py: Python<'py>, name: &str) -> Result<Bound<'py, PyAny>> {
    plain(py, &name.parse::<Grid>()?)
}

#[pyclass(frozen, module = "convertible._native")]
pub struct Settings {
    pub settings: convertible::Settings,
    /// Whether they ask for no more than a price.
    pub is_price_alone: bool,
}

#[pymethods]
impl Settings {
    #[new]
    fn new(document: &Document) -> Result<Self> {
        let settings: convertible::Settings = document.0.read()?;
        settings.check()?;
        Ok(Self { is_price_alone: settings == settings.clone().price_alone(), settings })
    }
}
