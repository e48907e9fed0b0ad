//! Deals as JSON, and comparisons that allow the engine its own error estimate and no more.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use convertible::{Deal, Grid, Settings, Valuation};
use serde_json::{Value, json};

/// Differences below this, in points, are rounding.
pub const ROUNDING: f64 = 1e-9;

/// A five-year discount bond at a parity of 90, in the share model with no default.
pub fn share_deal() -> Value {
    json!({
        "bond": { "face": 100, "maturity": 5, "conversion_ratio": 1 },
        "share": { "price": 90, "volatility": 0.3 },
        "rates": { "model": "flat", "rate": 0.04 },
    })
}

/// The same bond in the firm model. The face is 100, so money is in points; the dilution is 0.25.
pub fn firm_deal() -> Value {
    json!({
        "bond": { "face": 100, "count": 1, "maturity": 5, "conversion_ratio": 1 },
        "firm": { "value": 360, "volatility": 0.3, "shares": 3 },
        "rates": { "model": "flat", "rate": 0.04 },
    })
}

/// `base` with `changes` merged in, table by table. A null removes its key.
pub fn with(base: &Value, changes: Value) -> Value {
    let (Some(table), Value::Object(changes)) = (base.as_object(), &changes) else { return changes };
    let mut table = table.clone();
    for (key, change) in changes {
        let old = table.remove(key).unwrap_or_default();
        if !change.is_null() {
            table.insert(key.clone(), with(&old, change.clone()));
        }
    }
    table.into()
}

/// The deal that a JSON value states. Its numbers are taken as they are, however unusual.
#[track_caller]
pub fn deal(stated: &Value) -> Deal {
    serde_json::from_value(stated.clone()).unwrap_or_else(|error| panic!("{error}\n{stated}"))
}

/// A deal's valuation under the given settings.
#[track_caller]
pub fn price_with(stated: &Value, settings: &Settings) -> Valuation {
    deal(stated).price_with(settings).unwrap_or_else(|error| panic!("{error}\n{stated}"))
}

/// A deal's valuation to the default tolerance.
#[track_caller]
pub fn price(stated: &Value) -> Valuation {
    price_with(stated, &Settings::new())
}

/// The dirty price on a fixed grid.
pub fn dirty_on(stated: &Value, nodes: usize, lines: usize, steps: usize) -> f64 {
    price_with(stated, &Settings::new().grid(Grid::new(nodes, lines, steps))).dirty_price
}

/// The valuation, and the value nodes of each solve that it took.
pub fn solves(stated: &Value) -> (Valuation, Vec<usize>) {
    let nodes = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&nodes);
    let settings = Settings::new().progress(move |progress| {
        seen.lock().unwrap().extend((progress.done == 0.0).then_some(progress.grid.value_nodes));
        ControlFlow::Continue(())
    });
    (price_with(stated, &settings), nodes.lock().unwrap().clone())
}

/// The error that a valuation admits to.
pub fn error(valuation: &Valuation) -> f64 {
    valuation.error_estimate.expect("a price to a tolerance has an estimate") + ROUNDING
}

/// Gathers a test's failed comparisons, and reports them all when it goes out of scope.
#[derive(Default)]
pub struct Checks(Vec<String>);

impl Checks {
    /// Records `message` unless the claim holds.
    pub fn that(&mut self, holds: bool, message: impl FnOnce() -> String) {
        if !holds {
            self.0.push(message());
        }
    }

    /// `got` is within `allowed` of `expected`.
    pub fn near(&mut self, got: f64, expected: f64, allowed: f64, case: impl std::fmt::Display) {
        self.that((got - expected).abs() <= allowed, || {
            format!("expected {expected:.7} ± {allowed:.1e}, got {got:.7}: {case}")
        });
    }

    /// The dirty price is within its estimate of `expected`, which is itself good to `slack`.
    pub fn worth(&mut self, stated: &Value, expected: f64, slack: f64) {
        match deal(stated).price() {
            Ok(got) => self.near(got.dirty_price, expected, error(&got) + slack, stated),
            Err(failure) => self.0.push(format!("expected {expected:.7}, got \"{failure}\": {stated}")),
        }
    }

    /// Two deals have the same dirty price, within their estimates.
    pub fn same(&mut self, stated: &Value, reference: &Value) {
        let expected = price(reference);
        self.worth(stated, expected.dirty_price, error(&expected));
    }

    /// The first deal is worth no more than the second, within their estimates.
    pub fn at_most(&mut self, lesser: &Value, greater: &Value) {
        let (low, high) = (price(lesser), price(greater));
        self.that(low.dirty_price <= high.dirty_price + error(&low) + error(&high), || {
            format!("{} for {lesser} exceeds {} for {greater}", low.dirty_price, high.dirty_price)
        });
    }
}

impl Drop for Checks {
    fn drop(&mut self) {
        if !self.0.is_empty() && !std::thread::panicking() {
            panic!("{} comparisons failed:\n{}", self.0.len(), self.0.join("\n"));
        }
    }
}
