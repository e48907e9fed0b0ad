//! Reads deals, model inputs and grids as people save them, and writes files safely.
//!
//! A [`Document`] is a TOML or JSON file, decoded and parsed. It reads into any type that serde can
//! build, and the type decides how text is understood: `"4%"` where a number goes, `"1 Apr 2031"`
//! where a date goes. What could mean two things is refused, with the way to settle it.

mod convention;
mod date;
mod deserializer;
mod document;
mod encoding;
mod json;
mod key;
pub mod limits;
mod number;
mod output;
mod scalar;
mod schedule;
mod source;
mod text;
mod toml;
mod tree;

pub use document::{Document, Override};
pub use output::write_atomically;
