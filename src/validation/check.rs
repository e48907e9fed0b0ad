//! One comparison: what is wanted before a solve, and the verdict after it.

use std::collections::BTreeMap;

use serde::Serialize;

use super::case::{Case, Figure, Method, Numbers};
use super::formulas;
use super::measure::{Measured, plan};
use crate::error::{Error, Result};

/// The scheme's order, and how far below it an observed one may fall.
const ORDER: f64 = 2.0;
const ORDER_TOLERANCE: f64 = 0.2;

/// A computed number beside its reference, both in the units of the result that the name ends with.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// The group, case, method and result, such as `nyborg/senior/deal/hedge_ratio`.
    ///
    /// A name that ends in `/order` holds that result's lowest observed order, capped at 2, to 2 ± 0.2.
    pub name: String,
    /// What is held against what: `closed-form`, `equation`, `deal`, `published` or `independent`; or,
    /// for the order of such a value, `equation-order` or `deal-order`. More may be added.
    pub kind: String,
    /// Whether the short rate is random. In a `two-factor` check it may have an axis and yet stay still.
    pub random_rate: bool,
    /// What the value should be.
    pub reference: f64,
    /// What was computed; `None` if the solve failed.
    pub value: Option<f64>,
    /// The value less the reference.
    pub error: Option<f64>,
    /// The largest absolute error that passes.
    pub tolerance: f64,
    /// Whether there is a value, and it is within the tolerance of the reference.
    pub passed: bool,
    /// The lowest of the `orders`.
    pub order: Option<f64>,
    /// The observed order of convergence along each of the axes `value`, `rate` and `time`, refined
    /// alone. An axis that does not move the result, or is known to have no steady order, is left out.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub orders: BTreeMap<String, f64>,
    /// Where the reference comes from.
    pub source: String,
    /// What the source prints, where that is wrong and the reference is recomputed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub printed: Option<f64>,
    /// Why the source's number or claim does not reproduce.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub known_difference: Option<String>,
    /// Why there is no value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
}

/// A check that has yet to be run.
pub(super) struct Target<'a> {
    check: Check,
    figure: &'a Figure,
    of_order: bool,
}

/// The checks that solving `case` by `method` gives.
pub(super) fn targets(case: &Case, method: Method) -> Result<Vec<Target<'_>>> {
    let stated = case.figures.iter().all(|figure| figure.reference.is_some());
    let formula = if stated { Numbers::default() } else { formulas::solve(&case.model, &case.input)? };
    let (ladder, random_rate) = (method.ladder_name(), case.has_random_rate());
    let has_order = plan(case, method).is_some_and(|plan| plan.doublings > 0);
    let mut targets = Vec::new();
    for figure in &case.figures {
        let Figure { key, reference, absolute, relative, no_order, printed, known_difference } = figure;
        let reference = reference
            .or(formula.find(key))
            .ok_or_else(|| Error::unreadable(&case.name, format!("{key} has no reference")))?;
        let name = [Some(&*case.name), ladder, Some(key)].into_iter().flatten().collect::<Vec<_>>().join("/");
        let check = Check {
            name,
            kind: case.kind(method).into(),
            random_rate,
            reference,
            value: None,
            error: None,
            tolerance: absolute + relative * reference.abs(),
            passed: false,
            order: None,
            orders: BTreeMap::new(),
            source: case.source.clone(),
            printed: *printed,
            known_difference: known_difference.clone(),
            failure: None,
        };
        let order = (has_order && *no_order != ["value", "time"]).then(|| Check {
            kind: if matches!(method, Method::Deal) { "deal-order" } else { "equation-order" }.into(),
            name: format!("{}/order", check.name),
            reference: ORDER,
            tolerance: ORDER_TOLERANCE,
            source: "Crank–Nicolson is second order".into(),
            printed: None,
            known_difference: None,
            ..check.clone()
        });
        targets.push(Target { check, figure, of_order: false });
        targets.extend(order.map(|check| Target { check, figure, of_order: true }));
    }
    Ok(targets)
}

impl Target<'_> {
    pub fn name(&self) -> &str {
        &self.check.name
    }

    pub fn judge(self, measured: &Result<Measured>) -> Check {
        let Self { check, figure, of_order } = self;
        let measured = match measured {
            Ok(measured) => measured,
            Err(error) => return Check { failure: Some(error.to_string()), ..check },
        };
        let mut orders = measured.orders(&figure.key).unwrap_or_default();
        orders.retain(|axis, _| !figure.no_order.contains(axis));
        let order = orders.values().copied().reduce(f64::min);
        // Faster convergence is no fault, and the cap lets one rule decide every check.
        let value = if of_order { order.map(|order| order.min(ORDER)) } else { measured.value(&figure.key) };
        let error = value.map(|value| value - check.reference);
        let missing = if of_order { "the grids show no order" } else { "the solve gave no such result" };
        Check {
            value,
            error,
            passed: error.is_some_and(|error| error.abs() <= check.tolerance),
            order,
            orders,
            failure: value.is_none().then(|| missing.into()),
            ..check
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::validation::measure::{Plan, Size, ladders};

    /// The checks of a value and of its order, for a result that should be 1.
    fn judged(measured: &Result<Measured>) -> Vec<Check> {
        let figure = Figure { key: "x".into(), reference: Some(1.0), relative: 1e-5, ..Figure::default() };
        let case = Case { model: "unit".into(), figures: vec![figure], ..Case::default() };
        targets(&case, Method::OneFactor).unwrap().into_iter().map(|target| target.judge(measured)).collect()
    }

    /// The verdicts on a result whose error is this function of the two spacings, which start at 1.
    fn verdicts(error: impl Fn(f64, f64) -> f64) -> Vec<bool> {
        let solve = |[cells, _, steps]: Size| {
            Ok(Numbers(json!({ "x": 1.0 + error(1.0 / cells as f64, 1.0 / steps as f64) })))
        };
        judged(&ladders(Plan { coarsest: [1, 0, 1], doublings: 3 }, solve))
            .iter()
            .map(|check| check.passed)
            .collect()
    }

    #[test]
    fn a_wrong_limit_and_a_low_order_each_fail_their_own_check() {
        assert_eq!(verdicts(|h, k| 0.16 * h * h + 0.1 * k * k), [true, true]);
        assert_eq!(verdicts(|h, _| 0.16 * h * h + 2e-5), [false, true]);
        assert_eq!(verdicts(|h, _| 1e-5 * h.powf(1.76)), [true, false]);
        assert_eq!(verdicts(|h, _| 64e-6 * h.powi(3)), [true, true]);
        assert_eq!(verdicts(|_, _| 0.0), [true, false]);
        assert_eq!(verdicts(|h, _| if h < 0.3 { f64::NAN } else { 0.0 }), [false, false]);
    }

    #[test]
    fn one_axis_neither_hides_nor_cancels_the_error_of_another() {
        assert_eq!(verdicts(|h, k| 0.1 * h * h + 1e-6 * k), [true, false]);
        assert_eq!(verdicts(|h, k| 0.1 * h * h - 0.1 * k * k), [true, true]);
    }

    #[test]
    fn a_solve_that_fails_is_a_failed_check_with_the_reason() {
        for check in judged(&Err(Error::no_solution("steady state", "it wanders"))) {
            assert!(!check.passed && check.value.is_none() && check.failure.unwrap().contains("it wanders"));
        }
    }
}
