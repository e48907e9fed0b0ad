//! A deal, and all that is worked out from one.

use std::sync::Arc;

use convertible::pricing::{Action, Quote};
use convertible::{Error, plot};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::document::{Document, Settings};
use crate::error::{Result, exception};
use crate::sweep::{Sweep, axes};
use crate::{plain, threads};

#[pyclass(frozen, module = "convertible._native")]
pub struct Deal {
    pub deal: Arc<convertible::Deal>,
    has_one_factor: bool,
}

impl From<convertible::Deal> for Deal {
    fn from(deal: convertible::Deal) -> Self {
        Self { has_one_factor: deal.rates().get_volatility().is_none(), deal: Arc::new(deal) }
    }
}

impl Deal {
    fn solve<T: Send + 'static>(
        &self,
        py: Python<'_>,
        settings: &Settings,
        work: impl FnOnce(&convertible::Deal, &convertible::Settings) -> convertible::Result<T> + Send + 'static,
    ) -> Result<T> {
        let deal = self.deal.clone();
        threads::solve(py, &settings.settings, move |settings| work(&deal, settings))
    }

    fn value(&self, key: &str) -> Result<Option<Value>> {
        self.deal.get(key).map_err(|error| match error {
            Error::Input(_) => exception("UnknownKeyError", error, &json!({ "key": key })).into(),
            other => other.into(),
        })
    }
}

#[pymethods]
impl Deal {
    #[staticmethod]
    fn read(document: &Document) -> Result<Self> {
        Ok(convertible::Deal::from_document(&document.0)?.into())
    }

    #[staticmethod]
    fn example(name: &str) -> Result<Self> {
        Ok(convertible::Deal::example(name)?.into())
    }

    /// Exactly the deal that gave `saved`.
    #[staticmethod]
    fn load(saved: &str) -> PyResult<Self> {
        serde_json::from_str::<convertible::Deal>(saved).map(Self::from).map_err(value_error)
    }

    /// The deal in JSON.
    fn save(&self) -> PyResult<String> {
        serde_json::to_string(&*self.deal).map_err(value_error)
    }

    fn get<'py>(&self, py: Python<'py>, key: &str) -> Result<Bound<'py, PyAny>> {
        plain(py, &self.value(key)?)
    }

    fn changed(&self, changes: Vec<(String, String)>) -> Result<Self> {
        let changed = self.deal.with_all(changes.iter().map(|(key, value)| (key, value)));
        if changed.is_err() {
            changes.iter().try_for_each(|(key, _)| self.value(key).map(drop))?;
        }
        Ok(changed?.into())
    }

    fn roll(&self, py: Python<'_>, date: &str) -> Result<Self> {
        // A date is read as the deal's own would be.
        let stated: convertible::Document = json!({ "valuation_date": date }).to_string().parse()?;
        let Later { valuation_date } = stated.read()?;
        Ok(py.detach(|| self.deal.roll(valuation_date))?.into())
    }

    fn warnings<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        plain(py, &self.deal.warnings())
    }

    fn cash_flows<'py>(&self, py: Python<'py>) -> Result<Bound<'py, PyAny>> {
        plain(py, &self.deal.cash_flows())
    }

    fn price<'py>(&self, py: Python<'py>, settings: &Settings) -> Result<Bound<'py, PyAny>> {
        let valuation = if self.has_one_factor && settings.is_price_alone {
            let deal = self.deal.clone();
            threads::solve_here(py, &settings.settings, move |settings| deal.price_with(settings))?
        } else {
            self.solve(py, settings, convertible::Deal::price_with)?
        };
        plain(py, &valuation)
    }

    /// The deal at the answer, and the input's name, its key, its value and the valuation.
    fn implied<'py>(
        &self,
        py: Python<'py>,
        price: f64,
        is_dirty: bool,
        input: &str,
        between: Option<(f64, f64)>,
        settings: &Settings,
    ) -> Result<(Self, Bound<'py, PyAny>)> {
        let (input, price) =
            (input.parse()?, if is_dirty { Quote::Dirty(price) } else { Quote::Clean(price) });
        let between = between.map(|(low, high)| low..=high);
        let found =
            self.solve(py, settings, move |deal, settings| deal.implied_by(price, input, between, settings))?;
        let answer = plain(py, &(found.input, found.key, found.value, &found.valuation))?;
        Ok((found.deal.into(), answer))
    }

    fn surface<'py>(&self, py: Python<'py>, settings: &Settings) -> Result<Bound<'py, PyAny>> {
        plain(py, &self.solve(py, settings, convertible::Deal::surface)?)
    }

    /// The times, the rates, and for each action the boundary at which it starts.
    fn boundaries<'py>(&self, py: Python<'py>, settings: &Settings) -> Result<Bound<'py, PyAny>> {
        let found = self.solve(py, settings, convertible::Deal::boundaries)?;
        let actions = [
            Action::Call,
            Action::ForcedConversion,
            Action::Conversion,
            Action::Put,
            Action::Default,
            Action::Absorption,
        ];
        let starts = actions.map(|action| (action, found.boundary(action)));
        plain(py, &(&found.times, &found.on_date, &found.rates, &found.view, starts))
    }

    fn convergence<'py>(&self, py: Python<'py>, settings: &Settings) -> Result<Bound<'py, PyAny>> {
        plain(py, &self.solve(py, settings, convertible::Deal::convergence)?)
    }

    fn report(&self, py: Python<'_>, settings: &Settings) -> Result<String> {
        self.solve(py, settings, convertible::Deal::report)
    }

    fn sweep(
        &self,
        py: Python<'_>,
        texts: Vec<String>,
        points: Option<usize>,
        result: String,
        settings: &Settings,
    ) -> Result<Sweep> {
        let axes = axes(&texts, points)?;
        self.solve(py, settings, move |deal, settings| deal.sweep(&axes, &result, settings)).map(Sweep)
    }

    fn plot(&self, py: Python<'_>, kind: &str, settings: &Settings) -> Result<Figure> {
        let kind = kind.parse()?;
        self.solve(py, settings, move |deal, settings| deal.plot(kind, settings)).map(Figure)
    }
}

#[derive(serde::Deserialize)]
struct Later {
    valuation_date: convertible::Date,
}

fn value_error(error: serde_json::Error) -> PyErr {
    PyValueError::new_err(error.to_string())
}

#[pyclass(frozen, module = "convertible._native")]
pub struct Figure(pub plot::Figure);

#[pymethods]
impl Figure {
    fn svg(&self, py: Python<'_>) -> Result<String> {
        Ok(py.detach(|| self.0.to_svg())?)
    }

    fn png(&self, py: Python<'_>) -> Result<Vec<u8>> {
        Ok(py.detach(|| self.0.to_png())?)
    }
}
