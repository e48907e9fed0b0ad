//! The built-in files of cases.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value};

use super::case::{Case, Figure, Method, Numbers};
use crate::error::{Error, Result};

macro_rules! built_in {
    ($name:literal) => {
        ($name, include_str!(concat!("../../validation/", $name)))
    };
}

/// A file's name and its text.
type File = (&'static str, &'static str);

const CASES: [File; 8] = [
    built_in!("nyborg.toml"),
    built_in!("lewis.toml"),
    built_in!("albul.toml"),
    built_in!("lyandres.toml"),
    built_in!("chemmanur.toml"),
    built_in!("auxiliary.toml"),
    built_in!("rights.toml"),
    built_in!("published.toml"),
];

/// Lists of deals that another solver has priced, each with the kind of its checks. The file's stem
/// is their group.
const PRICED_DEALS: &[(File, &str)] = &[
    (built_in!("deals.json"), "independent"),
    (built_in!("hard.json"), "independent"),
    (built_in!("terms.json"), "independent"),
    (built_in!("combinations.json"), "independent"),
    (built_in!("defaults.json"), "independent"),
    (built_in!("outcomes.json"), "independent"),
    (built_in!("fitted.json"), "independent"),
    (built_in!("clauses.json"), "independent"),
    (built_in!("contingent.json"), "independent"),
];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Cases {
    /// The kind of those checks that go through the pricing layer.
    kind: Option<String>,
    #[serde(default)]
    inputs: Map<String, Value>,
    case: Vec<Case>,
}

/// Its price is in points.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PricedDeal {
    name: String,
    deal: Value,
    dirty_price: Option<f64>,
    #[serde(default)]
    uncertainty: f64,
    /// Other keys of the valuation, each with its value and the room around that.
    #[serde(default)]
    figures: BTreeMap<String, [f64; 2]>,
    /// To which it is priced here; by default 0.001.
    tolerance: Option<f64>,
}

impl PricedDeal {
    fn case(self, group: &str, kind: &str) -> Case {
        let tolerance = self.tolerance.unwrap_or(0.001);
        let price =
            self.dirty_price.map(|price| ("dirty_price".into(), [price, tolerance + self.uncertainty]));
        let figure = |(key, [value, absolute]): (String, [f64; 2])| Figure {
            key,
            reference: Some(value),
            absolute,
            ..Figure::default()
        };
        let issuer = if self.deal.get("firm").is_some() { "firm" } else { "share" };
        Case {
            name: format!("{group}/{issuer}/{}", self.name),
            source: "An independent solver".into(),
            kind: Some(kind.into()),
            input: Numbers(self.deal),
            methods: vec![Method::Price(tolerance)],
            figures: price.into_iter().chain(self.figures).map(figure).collect(),
            ..Case::default()
        }
    }
}

pub(super) fn cases() -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for (name, text) in CASES {
        // By way of JSON's tree, as TOML's own reader is slow to compile for each type.
        let tree: Value = toml::from_str(text).map_err(|error| Error::unreadable(name, error))?;
        let file = Cases::deserialize(&tree).map_err(|error| Error::unreadable(name, error))?;
        for mut case in file.case {
            if let Some(base) = &case.base {
                let keys = file.inputs.get(base).and_then(Value::as_object);
                let mut keys =
                    keys.ok_or_else(|| Error::unreadable(name, format!("no inputs.{base}")))?.clone();
                keys.extend(case.input.0.as_object().cloned().unwrap_or_default());
                case.input = Numbers(keys.into());
            }
            cases.push(Case { kind: file.kind.clone(), ..case });
        }
    }
    for &((name, text), kind) in PRICED_DEALS {
        let deals = text.parse().and_then(|tree: Value| Vec::<PricedDeal>::deserialize(&tree));
        let deals = deals.map_err(|error| Error::unreadable(name, error))?;
        cases.extend(deals.into_iter().map(|deal| deal.case(name.trim_end_matches(".json"), kind)));
    }
    Ok(cases)
}
