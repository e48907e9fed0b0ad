//! How a file writes numbers and dates, learnt from the values in it that can be read only one way.

use super::date::{self, DateOrder, Reading};
use super::number::{DecimalMark, Numeral};
use super::schedule;
use crate::deal::keys::usual::Shows;

/// What settles `1,234` and `03/04/2031`; `None` where nothing does.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Convention {
    pub decimal: Option<DecimalMark>,
    pub order: Option<DateOrder>,
    /// The order of `03.04.2031`, whose day comes first unless something says otherwise.
    pub dotted_order: Option<DateOrder>,
    /// Whether the user gave the order, and so said that the year comes last.
    pub order_stated: bool,
    /// In a book, what the value's column shows of its unit.
    pub column: Option<Shows>,
    /// Whether the number's sign is its column's, and not its own.
    pub headed: bool,
}

impl Convention {
    /// The convention of text that nothing else bears on.
    pub const UNKNOWN: Self = Self {
        decimal: None,
        order: None,
        dotted_order: Some(DateOrder::DayFirst),
        order_stated: false,
        column: None,
        headed: false,
    };

    /// The convention of a number which we turned into text ourselves.
    pub const EXACT: Self = Self { decimal: Some(DecimalMark::Point), ..Self::UNKNOWN };
}

const MARKS: [DecimalMark; 2] = [DecimalMark::Point, DecimalMark::Comma];
const ORDERS: [DateOrder; 2] = [DateOrder::DayFirst, DateOrder::MonthFirst];

/// How often each of two ways of writing was seen, in the order of `MARKS` or `ORDERS`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Tally([u64; 2]);

impl Tally {
    fn plus(self, other: Self) -> Self {
        Self([0, 1].map(|way| self.0[way] + other.0[way]))
    }

    /// The one of `ways` that was seen; `otherwise` if neither was.
    fn only<T: Copy>(self, ways: [T; 2], otherwise: Option<T>) -> Option<T> {
        match self.0 {
            [0, 0] => otherwise,
            [_, 0] => Some(ways[0]),
            [0, _] => Some(ways[1]),
            _ => None,
        }
    }

    /// The decimal mark seen at least twice as often as the other.
    fn usual(self) -> Option<DecimalMark> {
        (0..2).find(|&way| self.0[way] >= (2 * self.0[1 - way]).max(1)).map(|way| MARKS[way])
    }
}

/// The ways of writing seen in a file, or in one column of it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Evidence {
    decimal: Tally,
    /// Whether there is a number such as `1,234`, whose comma proves nothing.
    has_open_comma: bool,
    order: Tally,
    dotted_order: Tally,
}

impl Evidence {
    /// Learns from one value, or from each value in a schedule.
    pub fn observe(&mut self, text: &str) {
        if text.contains(['.', ',', '/', '-']) {
            schedule::for_each_value(text, &mut |value| self.observe_value(value));
        }
    }

    /// Learns from a number that the format itself writes with a point.
    pub fn observe_point(&mut self) {
        self.decimal.0[0] += 1;
    }

    fn observe_value(&mut self, text: &str) {
        let numeral = Numeral::parse(text);
        if let Some(mark) = numeral.as_ref().and_then(Numeral::evidence) {
            self.decimal.0[usize::from(mark == MARKS[1])] += 1;
        } else if let Some(numeral) = numeral.filter(Numeral::is_ambiguous) {
            self.has_open_comma |= numeral.only_mark() == DecimalMark::Comma;
        } else if text.len() >= 6
            && let Some(Reading::Clear(_, Some(order))) = date::parse_in_any_century(text)
        {
            let tally = if date::is_dotted(text) { &mut self.dotted_order } else { &mut self.order };
            tally.0[usize::from(order == ORDERS[1])] += 1;
        }
    }

    /// All that this and `other` have seen.
    pub fn plus(self, other: Self) -> Self {
        Self {
            decimal: self.decimal.plus(other.decimal),
            has_open_comma: self.has_open_comma || other.has_open_comma,
            order: self.order.plus(other.order),
            dotted_order: self.dotted_order.plus(other.dotted_order),
        }
    }

    /// The convention of a text that stands alone. With `has_points`, `1.234` has a decimal point unless the
    /// text shows otherwise.
    pub fn convention(&self, has_points: bool) -> Convention {
        Convention {
            decimal: self.decimal.only(MARKS, (has_points && !self.has_open_comma).then_some(MARKS[0])),
            order: self.order.only(ORDERS, None),
            dotted_order: self.dotted_order.only(ORDERS, Some(DateOrder::DayFirst)),
            ..Convention::UNKNOWN
        }
    }

    /// The convention of a column, in a book whose columns show `book` between them. One odd cell elsewhere does
    /// not unsettle its decimal mark, but a column at odds with the book has none.
    pub fn convention_in(&self, book: &Self, has_points: bool) -> Convention {
        let (own, all) = (self.convention(has_points), self.plus(*book));
        let decimal = match all.decimal.usual() {
            Some(mark) => self.decimal.only(MARKS, Some(mark)).filter(|&own| own == mark),
            None => own.decimal.filter(|_| all.decimal == Tally::default()),
        };
        let dotted_order = self.dotted_order.only(ORDERS, book.convention(false).dotted_order);
        Convention { decimal, dotted_order, ..own }
    }
}
