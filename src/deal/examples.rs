//! The built-in deals.

use super::limits::refuse;
use super::{Deal, DealSpec};
use crate::Result;

/// A built-in deal file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DealExample {
    /// The name that [`Deal::example`] takes.
    pub name: &'static str,
    /// What it shows, in one line.
    pub summary: &'static str,
    /// The whole file, in TOML.
    pub text: &'static str,
}

macro_rules! files {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../examples/deals/", $name, ".toml")))),*] };
}

const FILES: [(&str, &str); 9] = files![
    "flagship",
    "brennan-schwartz-1980",
    "ayache-forsyth-vetzal",
    "soft-call",
    "lyon",
    "mandatory",
    "us-note",
    "european-bond",
    "chinese-bond"
];

impl Deal {
    /// The built-in deal files.
    pub fn examples() -> impl Iterator<Item = DealExample> {
        FILES.into_iter().map(|(name, text)| {
            let summary = text.lines().next().unwrap_or_default().trim_start_matches("# ");
            DealExample { name, summary, text }
        })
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
            let names = FILES.map(|file| file.0).join(", ");
            return Err(refuse("example", format_args!("{name:?}"), format!("one of {names}")).into());
        };
        toml::from_str::<DealSpec>(example.text).expect("the tests read every built-in deal").try_into()
    }
}
