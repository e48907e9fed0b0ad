//! What a key is. One [`table!`] line defines it: its type, unit, range, default and description.

pub(crate) mod limits;
pub(crate) mod scalar;
pub(crate) mod stated;
pub(crate) mod table;
pub(crate) mod units;
pub(crate) mod usual;
