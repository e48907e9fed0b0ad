//! Dates, day counts and trading days, and the closes on them.

pub(crate) mod clock;
pub(crate) mod closes;
pub(crate) mod day_count;
pub(crate) mod time;
pub(crate) mod trading;
