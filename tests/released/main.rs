//! Two promises: a program that follows a release's manual still works, and that release's files still give every
//! key that they gave, with the same figures. The first release is commit f81fc30, and the second d340f4f.
//!
//! All of this folder is frozen. Change a recorded figure only to correct a wrong result, and say so in `CHANGELOG.md`.

#[cfg(feature = "plot")]
mod examples;
#[cfg(feature = "cli")]
mod files;
mod manual;
