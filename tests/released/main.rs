//! Two promises: a program written for the first release (commit f81fc30) still works, and its files
//! still give every key that they gave, with the same figures.
//!
//! All of this folder is frozen. Change a recorded figure only to correct a wrong result, and say why in
//! `docs/upgrading.md`.

#[cfg(feature = "cli")]
mod files;
mod program;
mod signatures;
