//! Every closed-form model by name, for callers that learn the name at run time.
//!
//! ```
//! use convertible::closed_form::catalog;
//!
//! let model = catalog::find("european")?;
//! let input = serde_json::json!({
//!     "firm_value": 240, "face": 100, "dilution": 0.455, "coupons_pv": 16,
//!     "rate": 0.05, "volatility": 0.25, "maturity": 2,
//! });
//! let output = model.read(&input)?.solve()?;
//! assert!((output["convertible"].as_f64().unwrap() - 126.3678).abs() < 1e-4);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::fmt;

use serde::de::{Deserialize, DeserializeSeed, Deserializer};
use serde_json::Value;

use super::checks::finite;
use crate::error::{Error, InputError, Result};

/// Takes lines of `"name" => module::Input: "summary",`. The input has serde, has
/// `solve(&self) -> Result<impl Serialize>`, and has an example in `examples/models/name.toml`.
macro_rules! catalog {
    ($($name:literal => $module:ident::$input:ident: $summary:literal,)*) => {
        const MODELS: &[Model] = &[$(Model {
            name: $name,
            summary: $summary,
            example: include_str!(concat!("../../examples/models/", $name, ".toml")),
        }),*];

        fn read<'de, D: Deserializer<'de>>(name: &str, source: D) -> Result<Problem, D::Error> {
            match name {
                $($name => {
                    let input = super::$module::$input::deserialize(source)?;
                    Ok(Problem { name: $name, solve: Box::new(move || to_json(input.solve()?)) })
                })*
                _ => Err(serde::de::Error::unknown_variant(name, &[$($name),*])),
            }
        }
    };
}

catalog! {
    "european" => european::European: "A convertible that converts only at maturity, with other debt and dividends (Nyborg)",
    "binomial" => binomial::Binomial: "A convertible on a tree, its coupons paid from escrow or from risky assets (Nyborg)",
    "multi-class" => multi_class::MultiClass: "Several classes of convertible debt in one firm (Lewis)",
    "coco" => coco::Coco: "A contingent convertible beside straight debt and equity (Albul, Jaffee and Tchistyi)",
    "coco-swap" => coco::CocoSwap: "Replacing straight debt by a contingent convertible (Albul, Jaffee and Tchistyi)",
    "coco-manipulation" => coco::CocoManipulation: "Who gains by forcing a contingent convertible to convert (Albul, Jaffee and Tchistyi)",
    "investment-timing" => investment_timing::InvestmentTiming: "When a firm with convertible debt invests, defaults and calls (Lyandres and Zhdanov)",
    "mandatory" => mandatory::Mandatory: "PERCS, PEPS and other mandatory convertibles (Chemmanur, Nandy and Yan)",
    "signalling" => signalling::Signalling: "Which security each type of firm issues (Chemmanur, Nandy and Yan)",
    "callable" => callable::Callable: "A callable convertible discount bond (Ingersoll)",
    "european-vasicek" => european_vasicek::EuropeanVasicek: "A European convertible under correlated Vasicek rates",
    "default-barrier" => default_barrier::DefaultBarrier: "A discount bond that defaults when the firm falls to a barrier",
    "vasicek-bond" => discount_bond::VasicekBond: "A default-free discount bond under Vasicek rates",
    "cir-bond" => discount_bond::CirBond: "A default-free discount bond under Cox–Ingersoll–Ross rates",
}

/// All the models.
pub fn models() -> &'static [Model] {
    MODELS
}

/// The model of this name.
///
/// # Errors
/// If there is none; the error lists the names.
pub fn find(name: &str) -> Result<Model> {
    MODELS.iter().find(|model| model.name == name).copied().ok_or_else(|| {
        let names: Vec<_> = MODELS.iter().map(Model::name).collect();
        InputError::new("model", format!("{name:?}"), format!("one of {}", names.join(", "))).into()
    })
}

/// One entry of the catalog. As a [`DeserializeSeed`] it does what [`Model::read`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Model {
    name: &'static str,
    summary: &'static str,
    example: &'static str,
}

impl Model {
    /// The name that `convertible model` takes.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it values, in one line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// An input file with comments, in TOML.
    pub fn example(&self) -> &'static str {
        self.example
    }

    /// Reads this model's input from any format.
    ///
    /// # Errors
    /// The format's own, for a key that is missing, unknown or of the wrong type.
    pub fn read<'de, D: Deserializer<'de>>(&self, source: D) -> Result<Problem, D::Error> {
        read(self.name, source)
    }
}

impl<'de> DeserializeSeed<'de> for Model {
    type Value = Problem;

    fn deserialize<D: Deserializer<'de>>(self, source: D) -> Result<Problem, D::Error> {
        self.read(source)
    }
}

/// A model with its input.
pub struct Problem {
    name: &'static str,
    solve: Box<dyn Fn() -> Result<Value> + Send + Sync>,
}

impl Problem {
    /// The model's results, under the names of its output's fields. Every number is finite.
    ///
    /// # Errors
    /// If an input is outside the model's assumptions, or there is no solution.
    pub fn solve(&self) -> Result<Value> {
        (self.solve)()
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Problem").field("model", &self.name).finish_non_exhaustive()
    }
}

/// Each of a model's `results` under its dotted key.
pub(crate) fn leaves(results: &Value) -> Vec<(String, &Value)> {
    let mut rows = Vec::new();
    flatten(results, String::new(), &mut rows);
    rows
}

fn flatten<'a>(value: &'a Value, key: String, rows: &mut Vec<(String, &'a Value)>) {
    match value {
        Value::Object(fields) => {
            let dot = if key.is_empty() { "" } else { "." };
            fields.iter().for_each(|(name, field)| flatten(field, format!("{key}{dot}{name}"), rows));
        }
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(index, item)| flatten(item, format!("{key}[{index}]"), rows));
        }
        _ => rows.push((key, value)),
    }
}

fn to_json(output: impl serde::Serialize) -> Result<Value> {
    serde_json::to_value(finite(output)?)
        .map_err(|error| Error::no_solution("result in JSON", error.to_string()))
}
