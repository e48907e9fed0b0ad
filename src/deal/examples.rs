//! The built-in deals.

use super::Deal;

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

const FILES: [(&str, &str); 12] = files![
    "flagship",
    "brennan-schwartz-1980",
    "ayache-forsyth-vetzal",
    "soft-call",
    "lyon",
    "mandatory",
    "us-note",
    "european-bond",
    "chinese-bond",
    "bank-coco",
    "perpetual-preferred",
    "mandatory-smile"
];

impl Deal {
    /// The built-in deal files.
    pub fn examples() -> impl Iterator<Item = DealExample> {
        FILES.into_iter().map(|(name, text)| {
            let summary = text.lines().next().unwrap_or_default().trim_start_matches("# ");
            DealExample { name, summary, text }
        })
    }
}
