//! The closed-form models, against reference values and against other methods.

mod auxiliary;
mod catalog;
mod chemmanur;
#[cfg(feature = "cli")]
mod command;
mod lewis;
mod numerics;
mod nyborg;
