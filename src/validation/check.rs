//! One comparison: what is wanted before a solve, and the verdict after it.

use serde::Serialize;

use super::case::{Case, Figure, Method, Numbers};
use super::formulas;
use super::measure::Measured;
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
    /// A name that ends in `/order` holds that result's observed order, capped at 2, to 2 ± 0.2.
    pub name: String,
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
    /// The observed order of convergence, if the value comes from three doubled grids.
    pub order: Option<f64>,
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
    key: &'a str,
    of_order: bool,
}

/// The checks that solving `case` by `method` gives.
pub(super) fn targets(case: &Case, method: Method) -> Result<Vec<Target<'_>>> {
    let stated = case.figures.iter().all(|figure| figure.reference.is_some());
    let formula = if stated { Numbers::default() } else { formulas::solve(&case.model, &case.input)? };
    let ladder = method.ladder_name();
    let mut targets = Vec::new();
    for Figure { key, reference, absolute, relative, no_order, printed, known_difference } in &case.figures {
        let reference = reference
            .or(formula.find(key))
            .ok_or_else(|| Error::unreadable(&case.name, format!("{key} has no reference")))?;
        let name = [Some(&*case.name), ladder, Some(key)].into_iter().flatten().collect::<Vec<_>>().join("/");
        let check = Check {
            name,
            reference,
            value: None,
            error: None,
            tolerance: absolute + relative * reference.abs(),
            passed: false,
            order: None,
            source: case.source.clone(),
            printed: *printed,
            known_difference: known_difference.clone(),
            failure: None,
        };
        let order = (ladder.is_some() && !no_order).then(|| Check {
            name: format!("{}/order", check.name),
            reference: ORDER,
            tolerance: ORDER_TOLERANCE,
            source: "Crank–Nicolson is second order".into(),
            printed: None,
            known_difference: None,
            ..check.clone()
        });
        targets.push(Target { check, key, of_order: false });
        targets.extend(order.map(|check| Target { check, key, of_order: true }));
    }
    Ok(targets)
}

impl Target<'_> {
    pub fn name(&self) -> &str {
        &self.check.name
    }

    pub fn judge(self, measured: &Result<Measured>) -> Check {
        let Self { check, key, of_order } = self;
        let measured = match measured {
            Ok(measured) => measured,
            Err(error) => return Check { failure: Some(error.to_string()), ..check },
        };
        let order = measured.order(key);
        // Faster convergence is no fault, and the cap lets one rule decide every check.
        let value = if of_order { order.map(|order| order.min(ORDER)) } else { measured.value(key) };
        let error = value.map(|value| value - check.reference);
        let missing =
            if of_order { "the three grids show no order" } else { "the solve gave no such result" };
        Check {
            value,
            error,
            passed: error.is_some_and(|error| error.abs() <= check.tolerance),
            order,
            failure: value.is_none().then(|| missing.into()),
            ..check
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    /// The checks of a value and of its order, for a result that should be 1.
    fn judged(measured: &Result<Measured>) -> Vec<Check> {
        let case: Case = toml::from_str(
            r#"name = "unit"
            source = "none"
            methods = [{ steady-state = 8 }]
            figures = [{ key = "x", reference = 1, relative = 1e-5 }]"#,
        )
        .unwrap();
        targets(&case, case.methods[0]).unwrap().into_iter().map(|target| target.judge(measured)).collect()
    }

    fn verdicts(values: [f64; 3]) -> Vec<bool> {
        let measured = Measured::Ladder(values.map(|x| Numbers(json!({ "x": x }))));
        judged(&Ok(measured)).iter().map(|check| check.passed).collect()
    }

    #[test]
    fn a_wrong_limit_and_a_low_order_each_fail_their_own_check() {
        assert_eq!(verdicts([1.16, 1.04, 1.01]), [true, true]);
        assert_eq!(verdicts([1.16002, 1.04002, 1.01002]), [false, true]);
        assert_eq!(verdicts([1.0 + 11.56e-6, 1.0 + 3.4e-6, 1.0 + 1e-6]), [true, false]);
        assert_eq!(verdicts([1.0 + 64e-6, 1.0 + 8e-6, 1.0 + 1e-6]), [true, true]);
        assert_eq!(verdicts([1.0, 1.0, 1.0]), [true, false]);
        assert_eq!(verdicts([1.0, 1.0, f64::NAN]), [false, false]);
    }

    #[test]
    fn a_solve_that_fails_is_a_failed_check_with_the_reason() {
        for check in judged(&Err(Error::no_solution("steady state", "it wanders"))) {
            assert!(!check.passed && check.value.is_none() && check.failure.unwrap().contains("it wanders"));
        }
    }
}
