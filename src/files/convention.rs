//! How a file writes numbers and dates, learnt from the values in it that can be read only one way.

use super::date::{self, DateOrder, Reading};
use super::number::{DecimalMark, Numeral};
use super::schedule;

/// What settles `1,234` and `03/04/2031`; `None` where nothing does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Convention {
    pub decimal: Option<DecimalMark>,
    /// Whether some numbers nearby have the other decimal mark.
    pub contested: bool,
    pub order: Option<DateOrder>,
    /// The order of `03.04.2031`, whose day comes first unless something says otherwise.
    pub dotted_order: Option<DateOrder>,
    /// Whether the user gave the order, and so said that the year comes last.
    pub order_stated: bool,
}

impl Convention {
    pub const UNKNOWN: Self = Self {
        decimal: None,
        contested: false,
        order: None,
        dotted_order: Some(DateOrder::DayFirst),
        order_stated: false,
    };

    /// That of a number which we turned into text ourselves.
    pub const EXACT: Self = Self { decimal: Some(DecimalMark::Point), ..Self::UNKNOWN };
}

/// What the user says about a book, which overrules what it shows.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stated {
    pub decimal: Option<DecimalMark>,
    pub order: Option<DateOrder>,
}

/// A choice between two ways of writing.
trait Way: Copy + PartialEq {
    const BOTH: [Self; 2];
}

impl Way for DecimalMark {
    const BOTH: [Self; 2] = [Self::Point, Self::Comma];
}

impl Way for DateOrder {
    const BOTH: [Self; 2] = [Self::DayFirst, Self::MonthFirst];
}

/// How often each of two ways was seen.
#[derive(Clone, Copy, Debug, Default)]
struct Tally([u64; 2]);

impl Tally {
    fn count<T: Way>(&mut self, way: T) {
        self.0[usize::from(way != T::BOTH[0])] += 1;
    }

    fn plus(self, other: Self) -> Self {
        Self([0, 1].map(|way| self.0[way] + other.0[way]))
    }

    fn is_split(self) -> bool {
        !self.0.contains(&0)
    }

    /// The one way seen; `otherwise` if neither was.
    fn only<T: Way>(self, otherwise: Option<T>) -> Option<T> {
        match self.0 {
            [0, 0] => otherwise,
            [_, 0] => Some(T::BOTH[0]),
            [0, _] => Some(T::BOTH[1]),
            _ => None,
        }
    }

    /// The way seen at least twice as often as the other.
    fn usual<T: Way>(self) -> Option<T> {
        (0..2).find(|&way| self.0[way] >= (2 * self.0[1 - way]).max(1)).map(|way| T::BOTH[way])
    }
}

/// The ways of writing seen in a file, or in one column of it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Evidence {
    decimal: Tally,
    /// The separators of numbers such as `1,234`, which prove nothing.
    undecided: Tally,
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
        self.decimal.count(DecimalMark::Point);
    }

    fn observe_value(&mut self, text: &str) {
        let numeral = Numeral::parse(text);
        if let Some(mark) = numeral.as_ref().and_then(Numeral::evidence) {
            self.decimal.count(mark);
        } else if let Some(numeral) = numeral.filter(Numeral::is_ambiguous) {
            self.undecided.count(numeral.only_mark());
        } else if text.len() >= 6
            && let Some(Reading::Clear(_, Some(order))) = date::parse_in_any_century(text)
        {
            if date::is_dotted(text) { &mut self.dotted_order } else { &mut self.order }.count(order);
        }
    }

    /// All that this and `other` have seen.
    pub fn plus(self, other: Self) -> Self {
        Self {
            decimal: self.decimal.plus(other.decimal),
            undecided: self.undecided.plus(other.undecided),
            order: self.order.plus(other.order),
            dotted_order: self.dotted_order.plus(other.dotted_order),
        }
    }

    /// The convention of a text that stands alone. Its decimal mark is `usual` if it shows none.
    pub fn convention(&self, usual: Option<DecimalMark>) -> Convention {
        Convention {
            decimal: self.decimal.only(usual),
            order: self.order.only(None),
            dotted_order: self.dotted_order.only(Some(DateOrder::DayFirst)),
            ..Convention::UNKNOWN
        }
    }

    /// The convention of a column, in a book whose columns show `book` between them.
    pub fn convention_in(&self, book: &Self, stated: Stated, usual: Option<DecimalMark>) -> Convention {
        let (decimal, contested) =
            stated.decimal.map_or_else(|| self.decimal_in(book, usual), |mark| (Some(mark), false));
        let dotted_order = self.dotted_order.only(book.dotted_order.only(Some(DateOrder::DayFirst)));
        Convention {
            decimal,
            contested,
            order: stated.order.or(self.order.only(None)),
            dotted_order: stated.order.or(dotted_order),
            order_stated: stated.order.is_some(),
        }
    }

    /// The column's decimal mark, and whether that is in doubt. One odd cell does not decide it.
    fn decimal_in(&self, book: &Self, usual: Option<DecimalMark>) -> (Option<DecimalMark>, bool) {
        let Some(own) = self.decimal.only::<DecimalMark>(None) else {
            let split = self.decimal.is_split();
            return (book.decimal.usual().or(book.decimal.only(usual).filter(|_| !split)), split);
        };
        let side = usize::from(own == DecimalMark::Comma);
        let (proofs, against) = (self.decimal.0[side], book.decimal.0[1 - side]);
        if against == 0 || book.decimal.usual() == Some(own) {
            (Some(own), false)
        } else if proofs > self.undecided.0[1 - side] {
            (Some(own), true)
        } else {
            (Some(DecimalMark::BOTH[1 - side]), true)
        }
    }
}
