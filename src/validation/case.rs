//! The cases, as the files in `validation/` state them.

use serde::Deserialize;
use serde_json::{Map, Value};

use crate::error::{Error, Result};

macro_rules! files {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../validation/", $name)))),*] };
}

const FILES: [(&str, &str); 7] = files![
    "nyborg.toml",
    "lewis.toml",
    "albul.toml",
    "lyandres.toml",
    "chemmanur.toml",
    "auxiliary.toml",
    "published.toml"
];

/// The tolerance, in points, to which the deals of `deals.json` are priced.
const DEAL_ACCURACY: f64 = 0.001;

/// One input, the ways to solve it, and the figures that each way must give.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Case {
    pub name: String,
    /// Where the references come from.
    pub source: String,
    /// The model that `input` is for; empty for a deal.
    #[serde(default)]
    pub model: String,
    /// An entry of the file's `inputs`, which supplies the keys that `input` leaves out.
    base: Option<String>,
    #[serde(default)]
    pub input: Numbers,
    /// A built-in deal, in place of `input`.
    pub example: Option<String>,
    /// Changes to the deal, as `--set` takes them.
    #[serde(default)]
    pub set: Vec<String>,
    pub methods: Vec<Method>,
    pub figures: Vec<Figure>,
}

/// A way to solve a case. Each size is the coarsest of three grids.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Method {
    /// The closed form itself.
    Formula,
    /// The deal, to this tolerance in points.
    Price(f64),
    /// The model's equation, on these cells and steps.
    OneFactor([usize; 2]),
    /// The same with the right to convert at any time.
    EarlyConversion([usize; 2]),
    /// The model's equation, on these cells, cells of the rate, and steps.
    TwoFactor([usize; 3]),
    /// The model's perpetual equation, on these cells.
    SteadyState(usize),
    /// The model stated as a deal, on these cells, nodes of the rate, and steps.
    Deal([usize; 3]),
}

impl Method {
    /// Its part of a check's name, if it solves on three grids and so has an order.
    pub fn ladder_name(self) -> Option<&'static str> {
        match self {
            Self::Formula | Self::Price(_) => None,
            Self::OneFactor(_) => Some("one-factor"),
            Self::EarlyConversion(_) => Some("early-conversion"),
            Self::TwoFactor(_) => Some("two-factor"),
            Self::SteadyState(_) => Some("steady-state"),
            Self::Deal(_) => Some("deal"),
        }
    }
}

/// One number to check.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Figure {
    /// Its dotted key in the results.
    pub key: String,
    /// What it should be; left out, the closed form's result.
    pub reference: Option<f64>,
    /// The tolerance is this, plus `relative` times the reference.
    #[serde(default)]
    pub absolute: f64,
    #[serde(default)]
    pub relative: f64,
    /// Leaves out the check of its order. The case says why it has none.
    #[serde(default)]
    pub no_order: bool,
    /// What the source prints in place of the reference.
    pub printed: Option<f64>,
    /// Why the source is not followed.
    pub known_difference: Option<String>,
}

/// An input or a result, read by dotted keys.
#[derive(Clone, Debug, Default, Deserialize)]
pub(super) struct Numbers(pub Value);

impl Numbers {
    pub fn find(&self, key: &str) -> Option<f64> {
        self.0.pointer(&format!("/{}", key.replace('.', "/")))?.as_f64()
    }

    /// Zero where a key is left out, which is the models' default for every amount.
    pub fn get<const N: usize>(&self, keys: [&str; N]) -> [f64; N] {
        keys.map(|key| self.find(key).unwrap_or(0.0))
    }

    /// The time and the fraction of each of Nyborg's dividends. His (18) holds on any dates.
    pub fn dividends(&self) -> impl Iterator<Item = (f64, f64)> {
        let [count, fraction, maturity] = self.get(["dividends.count", "dividends.fraction", "maturity"]);
        (1..=count as u32).map(move |index| (maturity * f64::from(index) / (count + 1.0), fraction))
    }

    /// The input as a closed form's own type.
    pub fn read<'a, T: Deserialize<'a>>(&'a self) -> Result<T> {
        T::deserialize(&self.0).map_err(|error| Error::unreadable("input", error))
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default)]
    inputs: Map<String, Value>,
    case: Vec<Case>,
}

/// An entry of `deals.json`.
#[derive(Deserialize)]
struct PricedDeal {
    name: String,
    deal: Value,
    dirty_price: f64,
    uncertainty: f64,
}

impl From<PricedDeal> for Case {
    fn from(PricedDeal { name, deal, dirty_price, uncertainty }: PricedDeal) -> Self {
        let price = Figure {
            key: "dirty_price".into(),
            reference: Some(dirty_price),
            absolute: DEAL_ACCURACY + uncertainty,
            ..Figure::default()
        };
        Self {
            name: format!("deals/{}/{name}", if deal.get("firm").is_some() { "firm" } else { "share" }),
            source: "An independent solver".into(),
            input: Numbers(deal),
            methods: vec![Method::Price(DEAL_ACCURACY)],
            figures: vec![price],
            ..Self::default()
        }
    }
}

pub(super) fn built_in() -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for (name, text) in FILES {
        let file: File = toml::from_str(text).map_err(|error| Error::unreadable(name, error))?;
        for mut case in file.case {
            if let Some(base) = &case.base {
                let keys = file.inputs.get(base).and_then(Value::as_object);
                let mut keys =
                    keys.ok_or_else(|| Error::unreadable(name, format!("no inputs.{base}")))?.clone();
                keys.extend(case.input.0.as_object().cloned().unwrap_or_default());
                case.input = Numbers(keys.into());
            }
            cases.push(case);
        }
    }
    let deals: Vec<PricedDeal> = serde_json::from_str(include_str!("../../validation/deals.json"))
        .map_err(|error| Error::unreadable("deals.json", error))?;
    cases.extend(deals.into_iter().map(Case::from));
    Ok(cases)
}
