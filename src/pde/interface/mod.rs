//! Obstacles, and their kinks and free boundaries that lie between two nodes. Treating those where they are, and not at
//! the nearest node, keeps the scheme of second order.

pub(crate) mod corner;
pub(crate) mod moving;
pub(crate) mod obstacles;
