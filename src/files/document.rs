//! A TOML or JSON file, ready to be changed and read into a type.

use std::io::{Cursor, Read};
use std::path::Path;
use std::str::FromStr;

use serde::Deserializer;
use serde::de::DeserializeOwned;

use super::convention::{Convention, Evidence};
use super::key::{self, Place, Step};
use super::source::Source;
use super::tree::Node;
use super::value::Value;
use super::{encoding, json, limits, merge, text, toml};
use crate::error::{Error, InputError, Result};

/// A parsed TOML or JSON file. Its content, not its name, says which it is.
///
/// ```
/// use convertible::files::Document;
/// use convertible::pricing::Grid;
///
/// let mut document: Document = r#"{ "Value Nodes": "1 600", "rate_nodes": 32 }"#.parse()?;
/// document.set(&"time_steps=400".parse()?)?;
/// assert_eq!(document.read::<Grid>()?, Grid::new(1600, 32, 400));
/// # Ok::<(), convertible::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Document {
    pub(crate) root: Node,
    /// The valuation date that its closes were stated beside, which a later change may have replaced.
    pub(crate) closes_date: Option<Node>,
    warnings: Vec<String>,
}

impl Document {
    /// Reads the file at `path`, or standard input if that is `-`.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_source(Source::open(path.as_ref(), limits::DOCUMENT_BYTES)?)
    }

    /// Reads bytes in UTF-8, UTF-16 with a byte-order mark, or a code page, which is detected.
    pub fn from_reader(input: impl Read) -> Result<Self> {
        Self::from_source(Source::new("the input", input, limits::DOCUMENT_BYTES))
    }

    fn from_source(source: Source) -> Result<Self> {
        let (root, warning) = parse_source(source, |text, is_json| {
            let mut root = if is_json { json::parse(text, Place::Root)? } else { toml::parse(text)? };
            if root == Node::Table(Vec::new()) {
                return Err(Error::unreadable("", "it is empty"));
            }
            root.adopt_own_convention();
            Ok(root)
        })?;
        Ok(Self { warnings: warning.into_iter().collect(), ..Self::new(root) })
    }

    pub(crate) fn new(mut root: Node) -> Self {
        root.settle_terms(false);
        Self { closes_date: root.get(&["valuation_date"]).cloned(), root, warnings: Vec::new() }
    }

    /// The code page that it was read in, if any. This bears only on free text, such as a name.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Replaces or adds one value, as `--set` does. It displaces any key that says the same in another way,
    /// as a volatility does a curve of them. On an error the document is as it was.
    ///
    /// # Errors
    /// If the key leads through a value that is no table, or into an entry that a list does not have.
    pub fn set(&mut self, Override { steps, value }: &Override) -> Result<()> {
        let mut root = self.root.clone();
        let entry = steps.iter().rposition(Step::is_index);
        // Otherwise a new price for a call that is not there would make one, open at all times.
        if let Some(entry) = entry.filter(|entry| entry + 1 < steps.len()) {
            root.reach(&steps[..=entry], &Place::Root, |slot, place| match slot {
                Node::Empty => {
                    let allowed = "there for one of its keys to be set; to add it, set the whole entry";
                    Err(InputError::new(place.to_string(), "missing", allowed).into())
                }
                _ => Ok(()),
            })?;
        }
        if !value.is_absent() {
            merge::make_room(&mut root, steps, "");
        }
        root.put(steps, value.clone())?;
        root.settle_terms(false);
        let (key, of_closes) = (key::dotted(steps), ["share", "share.closes", "firm", "firm.closes"]);
        self.closes_date.take_if(|_| of_closes.iter().any(|own| text::same_name(own, &key)));
        if value.is_absent() && entry.is_some() {
            root.close_gaps();
        }
        self.root = root;
        Ok(())
    }

    /// Builds a `T`. An unknown key is an error, and every error names its dotted key.
    pub fn read<T: DeserializeOwned>(&self) -> Result<T> {
        T::deserialize(self.deserializer())
    }

    /// The deserializer that [`read`](Self::read) uses, for code that picks the type at run time.
    pub fn deserializer(&self) -> impl Deserializer<'_, Error = Error> {
        Value::root(&self.root)
    }
}

impl FromStr for Document {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_reader(text.as_bytes())
    }
}

/// Decodes a file and gives `parse` its text, and whether that is JSON. Also names a detected code page.
pub(crate) fn parse_source<T>(
    mut source: Source,
    parse: impl FnOnce(&str, bool) -> Result<T>,
) -> Result<(T, Option<String>)> {
    let (mut raw, mut bytes) = (Vec::new(), Vec::new());
    let read = source.read_to_end(&mut raw);
    let decoded = read.and_then(|_| encoding::decode(Cursor::new(raw), None, &mut bytes));
    let detected = decoded.map_err(|error| Error::io("read", &source.name, error))?;
    let text = String::from_utf8_lossy(&bytes);
    if text.contains('\0') {
        return Err(Error::unreadable(&source.name, "not a text file; save it as TOML or JSON, in UTF-8"));
    }
    // Text copied from a web page brings no-break spaces and code fences. Blanks keep the line numbers.
    let lines = text.lines().map(|line| if line.starts_with("```") { "" } else { line });
    let text = lines.collect::<Vec<_>>().join("\n").replace(['\u{a0}', '\u{feff}'], " ");
    let start: String = text.chars().filter(|c| !c.is_whitespace()).take(2).collect();
    let parsed = parse(&text, start.starts_with(['{', '/']) || start == "[{");
    let warning = detected
        .map(|page| format!("read {} as {page}; if a name is garbled, save it as UTF-8", source.name));
    Ok((parsed.map_err(|error| error.within(&source.name))?, warning))
}

/// One value as typed in a cell or after `--set`: a list or table in TOML or JSON, or else text.
pub(crate) fn parse_value(key: &str, typed: &str, convention: Convention) -> Result<Node> {
    let typed = text::trim(typed);
    if !typed.starts_with(['[', '{', '"', '\'']) {
        return Ok(Node::Text(typed.into(), convention));
    }
    let place = Place::Name(&Place::Root, key);
    let node = toml::parse_value(typed, &place).unwrap_or_else(|| json::parse(typed, place));
    let mut node = node.map_err(|error| error.within(key))?;
    node.adopt(convention);
    Ok(node)
}

/// A change to one key, parsed from `key=value`.
///
/// The key is dotted, as in `rates.rate` or `bond.calls[0].price`. The value needs no quotes; it may
/// be a list or table in TOML or JSON, or a schedule in short form. `none` removes the key.
#[derive(Clone, Debug, PartialEq)]
pub struct Override {
    pub(crate) steps: Vec<Step>,
    pub(crate) value: Node,
}

impl FromStr for Override {
    type Err = Error;

    fn from_str(typed: &str) -> Result<Self> {
        let malformed =
            || InputError::new("the change", text::quoted(typed), "KEY=VALUE, such as rates.rate=0.05");
        let (key, value) =
            typed.split_once('=').filter(|split| !split.1.trim().is_empty()).ok_or_else(malformed)?;
        let mut evidence = Evidence::default();
        evidence.observe(value);
        // On a command line 1.125 has a decimal point, while 1,125 could be either.
        let convention = evidence.convention(!value.contains(','));
        Ok(Self { steps: key::parse(key)?, value: parse_value(key, value, convention)? })
    }
}
