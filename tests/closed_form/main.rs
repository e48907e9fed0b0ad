//! The closed-form models, against reference values and against other methods.

mod auxiliary;
mod catalog;
mod chemmanur;
mod lewis;
mod numerics;
mod nyborg;
