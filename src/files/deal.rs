//! Deals from files.

use std::path::Path;
use std::str::FromStr;

use super::document::Document;
use crate::deal::{Deal, DealSpec};
use crate::error::{Error, InputError, Result};
use crate::warning::Warning;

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
        document.read::<DealSpec>()?.try_into()
    }

    /// As [`from_document`](Self::from_document), with any doubts about how its values were written.
    /// Doubts about the deal itself are its own [warnings](Self::warnings).
    ///
    /// # Errors
    /// If a key is unknown, missing or out of range.
    pub fn from_document_with_warnings(document: &Document) -> Result<(Self, Vec<Warning>)> {
        let (spec, warnings) = document.read_with_warnings::<DealSpec>()?;
        Ok((spec.try_into()?, warnings))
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
