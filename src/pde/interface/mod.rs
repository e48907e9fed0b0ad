//! Kinks and free boundaries that lie between two nodes. Treating them where they are, and not at the nearest node,
//! keeps the scheme of second order.

pub(crate) mod corner;
pub(crate) mod moving;
