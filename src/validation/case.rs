//! A case, as the files in `validation/` state it.

use serde::Deserialize;
use serde_json::Value;

use crate::deal::Deal;
use crate::error::Result;
use crate::files::Document;

/// One input, the ways to solve it, and the figures that each way must give.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Case {
    pub name: String,
    /// Where the references come from.
    pub source: String,
    /// Its file's kind of check.
    #[serde(skip)]
    pub kind: Option<String>,
    /// The model that `input` is for; empty for a deal.
    #[serde(default)]
    pub model: String,
    /// An entry of the file's `inputs`, which supplies the keys that `input` leaves out.
    pub base: Option<String>,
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

impl Case {
    /// Its deal after these changes.
    pub fn deal(&self, changes: &[String]) -> Result<Deal> {
        let example = Deal::examples().find(|example| Some(example.name) == self.example.as_deref());
        let mut document: Document =
            example.map_or(self.input.0.to_string(), |example| example.text.into()).parse()?;
        for change in changes {
            document.set(&change.parse()?)?;
        }
        Deal::from_document(&document)
    }

    /// Whether its short rate has a volatility.
    pub fn has_random_rate(&self) -> bool {
        let stated = || serde_json::to_value(self.deal(&self.set).ok()?).ok().map(Numbers);
        let volatility = match self.model.as_str() {
            "" => stated().and_then(|deal| deal.find("rates.volatility")),
            "vasicek-bond" | "cir-bond" => self.input.find("volatility"),
            _ => self.input.find("rates.volatility"),
        };
        volatility.is_some_and(|volatility| volatility > 0.0)
    }

    /// The kind of the checks that `method` gives.
    pub fn kind(&self, method: Method) -> &str {
        match method {
            Method::Formula => "closed-form",
            Method::Price(_) | Method::Deal => self.kind.as_deref().unwrap_or("deal"),
            _ => "equation",
        }
    }
}

/// A way to solve a case.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Method {
    /// The closed form itself.
    Formula,
    /// The deal, to this tolerance in points.
    Price(f64),
    /// The model's equation.
    OneFactor,
    /// The same with the right to convert at any time.
    EarlyConversion,
    /// The model's equation with an axis for the rate, which need not be random.
    TwoFactor,
    /// The model's perpetual equation.
    SteadyState,
    /// The deal, or the model stated as one, on fixed grids.
    Deal,
}

impl Method {
    /// Its part of a check's name, if it solves on doubled grids and so has an order.
    pub fn ladder_name(self) -> Option<&'static str> {
        match self {
            Self::Formula | Self::Price(_) => None,
            Self::OneFactor => Some("one-factor"),
            Self::EarlyConversion => Some("early-conversion"),
            Self::TwoFactor => Some("two-factor"),
            Self::SteadyState => Some("steady-state"),
            Self::Deal => Some("deal"),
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
    /// The axes along which it has no steady order. The case says why. With both `value` and `time`,
    /// its order is not checked.
    #[serde(default)]
    pub no_order: Vec<String>,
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

    /// The input as the program would read it from a file.
    pub fn document(&self) -> Result<Document> {
        self.0.to_string().parse()
    }
}
