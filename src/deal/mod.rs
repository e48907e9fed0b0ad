//! Deals as users state them, checked once and resolved to times and amounts.

pub(crate) mod resolved;
