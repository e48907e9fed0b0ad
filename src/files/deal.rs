//! Deals from files.

use std::path::Path;
use std::str::FromStr;

use serde::ser::Error as _;
use serde::{Deserialize, Serialize, Serializer};

use super::document::Document;
use super::json;
use super::key::Place;
use super::value::{Notes, Value};
use crate::deal::{Deal, DealSpec};
use crate::error::{Error, InputError, Result};

impl Document {
    /// The deal that it states, before the deal's own checks.
    pub(super) fn deal_spec(&self) -> Result<DealSpec> {
        let spec: DealSpec = self.read()?;
        let closes_date = self.closes_date.as_ref().and_then(|date| Value::root(date).date().ok());
        spec.check_closes_stated_on(closes_date.map(Into::into))?;
        Ok(spec)
    }
}

/// A figure that a file may not leave bare, such as a coupon of 25%, is saved as text with its sign.
impl Serialize for Deal {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        let mut saved = serde_json::to_value(self.spec()).map_err(S::Error::custom)?;
        let root = json::parse(&saved.to_string(), Place::Root).map_err(S::Error::custom)?;
        let notes = Notes { unsigned: Some(Default::default()), ..Notes::default() };
        // Only the notes are wanted: the deal is valid already.
        drop(DealSpec::deserialize(Value { notes: Some(&notes), ..Value::root(&root) }));
        for (key, signed) in notes.unsigned.unwrap_or_default().into_inner() {
            let pointer = format!("/{}", key.replace(['.', '['], "/").replace(']', ""));
            saved.pointer_mut(&pointer).into_iter().for_each(|figure| *figure = signed.as_str().into());
        }
        saved.serialize(output)
    }
}

impl Deal {
    /// Reads a deal file in TOML or JSON, or standard input if `path` is `-`.
    ///
    /// # Errors
    /// If the file cannot be read or parsed, or a key is unknown, missing or out of range.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_document(&Document::from_file(path)?)
    }

    /// Reads a deal from a document, which may have been [changed](Document::set) first.
    ///
    /// # Errors
    /// If a key is unknown, missing or out of range.
    pub fn from_document(document: &Document) -> Result<Self> {
        document.deal_spec()?.try_into()
    }

    /// The built-in deal of that name, in any letter case.
    ///
    /// ```
    /// use convertible::Deal;
    ///
    /// let flagship = Deal::example("flagship")?;
    /// assert!(Deal::examples().any(|example| example.name == "lyon"));
    /// # Ok::<(), convertible::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input), listing the names, if there is no such deal.
    pub fn example(name: &str) -> Result<Self> {
        let Some(example) = Self::examples().find(|example| example.name.eq_ignore_ascii_case(name.trim()))
        else {
            let names = Vec::from_iter(Self::examples().map(|example| example.name)).join(", ");
            return Err(InputError::new("example", format!("{name:?}"), format!("one of {names}")).into());
        };
        example.text.parse()
    }
}

/// Reads the text of a deal file.
///
/// ```
/// let deal: convertible::Deal = r#"
///     bond = { face = 100, maturity = 5, conversion_ratio = 1, calls = "2..5 @ 110" }
///     share = { price = 100, volatility = "20%" }
///     rates = { rate = "5%" }
/// "#.parse()?;
/// # Ok::<(), convertible::Error>(())
/// ```
impl FromStr for Deal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_document(&text.parse()?)
    }
}
