//! Reads deals, model inputs and grids as people save them, and writes files safely.
//!
//! A [`Document`] is a TOML or JSON file, decoded and parsed. It reads into any type that serde can
//! build, and the type decides how text is understood: `"4%"` where a number goes, `"1 Apr 2031"`
//! where a date goes. What could mean two things is refused, with the way to settle it.

pub(crate) mod convention;
pub(crate) mod date;
mod deal;
pub(crate) mod deal_keys;
mod deserializer;
pub(crate) mod document;
pub(crate) mod encoding;
mod implied;
pub(crate) mod json;
pub(crate) mod key;
pub mod limits;
pub(crate) mod merge;
pub(crate) mod number;
mod output;
pub(crate) mod scalar;
pub(crate) mod schedule;
mod schema;
pub(crate) mod sign;
pub(crate) mod source;
mod surface;
pub(crate) mod text;
pub(crate) mod toml;
pub(crate) mod tree;
mod unit;
pub(crate) mod value;

pub use date::DateOrder;
pub use document::{Document, Override};
pub use number::DecimalMark;
pub use output::write_atomically;
