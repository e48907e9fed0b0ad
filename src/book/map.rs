//! The user's word on what an export's headings mean.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;
use std::str::FromStr;

use super::heading::{self, Heading};
use crate::error::{Error, InputError, Result};
use crate::files::document::parse_source;
use crate::files::source::Source;
use crate::files::{json, limits, sign, text, toml};

/// A table from a file's own headings to our keys. A unit may follow a key.
///
/// ```
/// use convertible::book::{Book, ColumnMap};
///
/// let map: ColumnMap = r#"
///     ISIN = "id"
///     "Stock vol" = "share.volatility (%)"
///     Analyst = ""
/// "#.parse()?;
/// let defaults = convertible::Deal::examples().find(|deal| deal.name == "soft-call").unwrap().text.parse()?;
/// let csv = "ISIN,Stock vol,Analyst\nXS01,35,Kim\n";
/// let row = Book::reader().map(map).defaults(defaults).read(csv.as_bytes())?.next().unwrap()?;
/// assert!(row.id == "XS01" && row.deal.is_ok());
/// # Ok::<(), convertible::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ColumnMap {
    /// By the heading's [loose](loosely) form.
    entries: HashMap<String, Entry>,
}

#[derive(Clone, Debug, PartialEq)]
struct Entry {
    name: String,
    heading: Heading,
    unit: Option<String>,
}

impl ColumnMap {
    /// A map with no entries.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a TOML or JSON file whose keys are the headings.
    ///
    /// # Errors
    /// If it cannot be read, or as for [`insert`](Self::insert).
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_source(Source::open(path.as_ref(), limits::DOCUMENT_BYTES)?)
    }

    /// As [`from_file`](Self::from_file), from bytes.
    ///
    /// # Errors
    /// As for [`from_file`](Self::from_file).
    pub fn from_reader(input: impl std::io::Read) -> Result<Self> {
        Self::from_source(Source::new("the map", input, limits::DOCUMENT_BYTES))
    }

    fn from_source(source: Source) -> Result<Self> {
        let parse =
            |text: &str, is_json| if is_json { json::parse_pairs(text) } else { toml::parse_pairs(text) };
        let mut map = Self::new();
        parse_source(source, parse)?.0.iter().try_for_each(|(heading, key)| map.insert(heading, key))?;
        Ok(map)
    }

    /// Has the column `heading`, in any letter case, read as `key`. An empty key passes over the column.
    ///
    /// # Errors
    /// If the key is none of ours, or the heading is in the map already.
    pub fn insert(&mut self, heading: &str, key: &str) -> Result<()> {
        let place = format!("the map's key for {}", text::quoted(heading));
        let refuse = |allowed: String| Error::from(InputError::new(&place, text::quoted(key), allowed));
        let (meaning, unit) =
            if text::trim(key).is_empty() { (Heading::Ignored, None) } else { Heading::of(key) };
        if meaning != Heading::Ignored && !meaning.is_ours() {
            let hint =
                heading::guess_key(key).map(|near| format!("; did you mean {near}?")).unwrap_or_default();
            return Err(refuse(format!(
                "id, a dotted key with or without a unit such as (%), or empty{hint}"
            )));
        }
        let unit = unit.or_else(|| Some(sign::split_heading(heading)?.1));
        if self.entries.len() == limits::KEYS {
            return Err(refuse(format!("among the map's first {} headings", limits::KEYS)));
        }
        if self.entries.contains_key(&loosely(heading)) {
            return Err(refuse("given only once".into()));
        }
        self.entries.insert(loosely(heading), Entry { name: heading.into(), heading: meaning, unit });
        Ok(())
    }

    fn get(&self, name: &str) -> Option<(Heading, Option<String>)> {
        let entry = (!self.entries.is_empty()).then(|| self.entries.get(&loosely(name)))??;
        Some((entry.heading.clone(), entry.unit.clone()))
    }
}

/// Reads the text of a map file.
impl FromStr for ColumnMap {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_reader(text.as_bytes())
    }
}

/// A heading without its letter case, spaces and underscores. Other punctuation stays, since `Coupon %` is not `Coupon`.
fn loosely(heading: &str) -> String {
    text::tidy(heading)
        .chars()
        .filter(|&c| !c.is_whitespace() && c != '_')
        .flat_map(char::to_lowercase)
        .collect()
}

/// All that says what a book's headings mean.
#[derive(Clone, Debug, Default)]
pub(super) struct Glossary {
    pub map: ColumnMap,
    /// Columns that are the user's own, whatever they look like.
    pub ignored: Vec<String>,
}

impl Glossary {
    pub fn meaning(&self, name: &str) -> (Heading, Option<String>) {
        // The very spelling is asked for, so that one of two like-named columns can be picked out.
        if self.ignored.iter().any(|ignored| ignored.trim() == name.trim()) {
            return (Heading::Ignored, None);
        }
        // The map's id comes before an export's own, which is often a row's number.
        let is_taken =
            |own: &Heading| own.is_label() && self.map.entries.values().any(|entry| entry.heading == *own);
        self.map
            .get(name)
            .or_else(|| Some(Heading::of(name)).filter(|own| !is_taken(&own.0)))
            .unwrap_or_default()
    }

    /// What `name` heads, if that is a column of ours. It is quick, for use on every cell.
    pub fn ours(&self, name: &str) -> Option<Heading> {
        let exact = || name.contains(char::is_alphabetic).then(|| Heading::exact(name))?;
        self.map.get(name).or_else(exact).map(|meaning| meaning.0).filter(Heading::is_ours)
    }

    /// The map's headings which are not among `names`, each with its key.
    pub fn unused(&self, names: &[String]) -> BTreeMap<&str, String> {
        let used: HashSet<String> = names.iter().map(|name| loosely(name)).collect();
        let unused = self.map.entries.iter().filter(|entry| !used.contains(entry.0));
        unused.filter_map(|(_, entry)| Some((entry.name.as_str(), entry.heading.dotted()?))).collect()
    }
}

/// A map file for these headings, with a guess at the key of each that suggests one.
pub(super) fn to_start_from(names: &[String]) -> String {
    let mut taken = Vec::new();
    let line = |name: &String| {
        let exact = Heading::exact(name).and_then(|meaning| meaning.0.dotted());
        let key =
            exact.or_else(|| heading::guess_key(name).map(String::from)).filter(|key| !taken.contains(key));
        taken.extend(key.clone());
        // A JSON string is a TOML one too.
        let quoted = |text: &str| text::escape_json(serde_json::Value::from(text).to_string());
        format!("{} = {}", quoted(name), quoted(&key.unwrap_or_default()))
    };
    names.iter().map(line).collect::<Vec<_>>().join("\n")
}
