//! What a key is: its type, its unit and the values that it may take.

pub(crate) mod limits;
pub(crate) mod macros;
pub(crate) mod rivals;
pub(crate) mod scalar;
pub(crate) mod units;
pub(crate) mod usual;
