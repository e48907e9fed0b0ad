//! How a file writes numbers and dates, learnt from the values in it that can be read only one way.

use super::date::{self, DateOrder, Reading};
use super::number::{DecimalMark, Numeral};
use super::schedule;

/// What settles `1,234` and `03/04/2031`; `None` where nothing does.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Convention {
    pub decimal: Option<DecimalMark>,
    pub order: Option<DateOrder>,
}

/// What has been seen of a choice between two ways of writing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Seen<T> {
    #[default]
    Neither,
    Only(T),
    Both,
}

impl<T: Copy + PartialEq> Seen<T> {
    pub fn add(&mut self, other: Self) {
        *self = match (*self, other) {
            (seen, Self::Neither) | (Self::Neither, seen) => seen,
            (one, other) if one == other => one,
            _ => Self::Both,
        };
    }

    /// The one way seen; `otherwise` if neither was.
    pub fn or(self, otherwise: Option<T>) -> Option<T> {
        match self {
            Self::Neither => otherwise,
            Self::Only(way) => Some(way),
            Self::Both => None,
        }
    }
}

/// The ways of writing seen in a file, or in one column of it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Evidence {
    pub decimal: Seen<DecimalMark>,
    pub order: Seen<DateOrder>,
}

impl Evidence {
    /// Learns from one value, or from each value in a schedule.
    pub fn observe(&mut self, text: &str) {
        if text.contains(['.', ',', '/', '-']) {
            schedule::for_each_value(text, |value| self.observe_value(value));
        }
    }

    fn observe_value(&mut self, text: &str) {
        if let Some(mark) = Numeral::parse(text).and_then(|numeral| numeral.evidence()) {
            self.decimal.add(Seen::Only(mark));
        } else if text.len() >= 8
            && let Some(Reading::Clear(_, Some(order))) = date::parse(text)
        {
            self.order.add(Seen::Only(order));
        }
    }
}
