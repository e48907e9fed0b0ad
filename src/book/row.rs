//! Turns one row's cells into a deal.

use jiff::civil::Date;

use super::columns::Column;
use super::heading::{CLEAN_QUOTE, Heading};
use super::position::Position;
use super::record::{is_empty, is_nested};
use super::rights::{self, is_zero};
use crate::deal::keys::stated::Shape;
use crate::deal::keys::units::{Kind, QUOTE, Unit};
use crate::deal::{Deal, Time};
use crate::error::{InputError, Result};
use crate::files::convention::Convention;
use crate::files::document::{Document, Override, parse_value};
use crate::files::key::{self, Place, Step};
use crate::files::number::Numeral;
use crate::files::tree::{Gaps, Node};
use crate::files::value::{Notes, Value};
use crate::files::{date, merge, schedule, text};
use crate::pricing::Quote;
use crate::warning::{Warning, WarningKind};

/// A quote of no more points than this is a fraction of face, as with a deal's own prices.
const LOWEST_QUOTE: f64 = 3.0;

/// One row of a book.
#[derive(Debug)]
#[non_exhaustive]
pub struct Row {
    /// The `id` cell; without that column the `name`, or else the line's number.
    pub id: String,
    /// The line, or the sheet's row, that it starts on, counted from one. With one deal a column, its column.
    pub line: u64,
    /// Its deal, or what is wrong with it.
    pub deal: Result<Deal>,
    /// Its price in the market, if it gives one. Of two, the clean one.
    pub quote: Option<Quote>,
    /// What is held of it, if the book has a column for that and the row can be read.
    pub position: Option<Position>,
    /// Why a quote was passed over. Warnings about the deal itself are [its own](Deal::warnings).
    pub warnings: Vec<Warning>,
}

/// A row's cells that are not empty, by what they state.
#[derive(Default)]
pub(super) struct Sorted {
    /// Keys of the deal, and whole tables.
    pub keys: Vec<(Vec<Step>, Node)>,
    /// The tables that it says `none` of.
    pub without: Vec<(Vec<Step>, Node)>,
    /// The clean one comes first.
    quotes: Vec<(&'static str, Node)>,
    pub position: Vec<(&'static str, Node)>,
}

impl Sorted {
    pub fn new(cells: Vec<(&Column, Node)>) -> Result<Self> {
        let mut sorted = Self::default();
        for (column, cell) in cells.into_iter().filter(|(_, cell)| !is_empty(cell)) {
            match &column.heading {
                Heading::Term(steps, _) => sorted.keys.push((steps.clone(), cell)),
                Heading::Quote(key) if rights::is_given(&cell) => sorted.quotes.push((key, cell)),
                Heading::Position(key) => sorted.position.push((key, cell)),
                Heading::Name => sorted.keys.push((key::parse("name")?, cell)),
                Heading::Table(table) if matches!(&cell, Node::Table(keys) if !keys.is_empty()) => {
                    sorted.keys.push((key::parse(table)?, cell));
                }
                Heading::Table(table) if !column.reported && cell.is_absent() => {
                    sorted.without.push((key::parse(table)?, cell));
                }
                _ => {}
            }
        }
        sorted.quotes.sort_by_key(|(key, _)| *key != CLEAN_QUOTE);
        Ok(sorted)
    }

    /// The first quote that is a price of the `deal`.
    pub fn quote(&self, deal: &Node, warnings: &mut Vec<Warning>) -> Option<Quote> {
        self.quotes.iter().find_map(|(key, cell)| read_quote(key, cell, deal, warnings))
    }
}

/// What all rows are read with.
#[derive(Clone, Debug, Default)]
pub(super) struct Shared {
    pub defaults: Option<Document>,
    pub overrides: Vec<Override>,
    /// For a workbook, the day before its first.
    pub epoch: Option<Date>,
}

impl Shared {
    /// The cells, each with all that its column says about it.
    pub fn values<'a>(&self, cells: Vec<(&'a Column, Node)>) -> Result<Vec<(&'a Column, Node)>> {
        cells.into_iter().map(|(column, cell)| Ok((column, self.value(column, cell)?))).collect()
    }

    /// The deal and the quote that these cells give, and the position if the book `has_positions`.
    pub fn read(
        &self,
        cells: Vec<(&Column, Node)>,
        has_positions: bool,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Deal, Option<Quote>, Option<Position>)> {
        let mut cells = self.values(cells)?;
        rights::settle(&mut cells)?;
        let (zero_date, mut sorted) = (rights::zero_date(&cells), Sorted::new(cells)?);
        let (mut root, gaps) = (Node::Table(Vec::new()), Gaps::default());
        for (steps, cell) in sorted.keys.drain(..) {
            root.insert(&steps, cell, &Place::Root, &gaps)?;
        }
        for (steps, none) in sorted.without.drain(..) {
            if root.get(&[&key::dotted(&steps)]).is_none() {
                root.put(&steps, none)?;
            }
        }
        let document = self.complete(root)?;
        let deal = Deal::from_document(&document)?;
        // A look-up of an empty cell leaves 0, which would be read as today.
        if let (Some(key), Some(Time::Date(_))) = (zero_date, deal.bond().maturity()) {
            return Err(InputError::new(key, 0, "a date, as the maturity is; or else clear the cell").into());
        }
        let position = has_positions.then(|| Position::default().changed(&sorted.position, &document.root));
        Ok((deal, sorted.quote(&document.root, warnings), position.transpose()?))
    }

    /// A row's own keys, with the defaults and the changes.
    fn complete(&self, mut root: Node) -> Result<Document> {
        root.settle_terms(false);
        root.close_gaps();
        // An export gives a zero-coupon bond a frequency of 0, which stands for no coupon at all.
        let is_zero = |key| root.get(&["bond", "coupon", key]).map(is_zero);
        if is_zero("frequency") == Some(true) && is_zero("rate") != Some(false) && is_zero("spread").is_none()
        {
            root.put(&key::parse("bond.coupon")?, Node::text("none"))?;
        }
        let has_closes = ["share", "firm"].iter().any(|table| root.get(&[table, "closes"]).is_some());
        self.defaults.iter().for_each(|defaults| merge::fill(&mut root, &defaults.root, ""));
        let mut document = Document::new(root);
        let stated_on = self.defaults.as_ref().and_then(|defaults| defaults.closes_date.clone());
        document.closes_date = stated_on.filter(|_| !has_closes).or(document.closes_date.take());
        self.overrides.iter().try_for_each(|change| document.set(change))?;
        Ok(document)
    }

    fn value(&self, column: &Column, mut cell: Node) -> Result<Node> {
        match (&column.heading, &cell) {
            (Heading::Term(..) | Heading::Table(_), Node::Text(typed, _)) if is_nested(&cell) => {
                cell = parse_value(&column.name, typed, Convention::UNKNOWN)?;
            }
            // A date that has lost its format is still a date, since a workbook states its epoch.
            (Heading::Term(_, Shape::Time), Node::Number(serial)) => {
                let date = self.epoch.and_then(|epoch| date::from_serial(*serial, epoch));
                cell = date.map_or(cell, |date| Node::text(date.to_string()));
            }
            (heading, _) if !heading.holds_values() => return Ok(cell),
            _ => {}
        }
        let in_column = |decimal: Option<_>| Convention {
            decimal: decimal.or(column.convention.decimal),
            ..column.convention
        };
        cell.for_each_leaf(&mut |leaf| match leaf {
            _ if is_empty(leaf) => *leaf = Node::Empty,
            Node::Number(number) => {
                *leaf = Node::Text(number.to_string(), in_column(Convention::EXACT.decimal))
            }
            Node::Text(_, own) => *own = in_column(own.decimal),
            _ => {}
        });
        // A time takes only a span, and a date that is written as a number takes none.
        let is_span = |unit: &String| {
            date::tenor(&format!("1 {unit}")).is_some() && Value::root(&cell).small_number() < Some(1e5)
        };
        if let Some(unit) = column.unit.as_ref().filter(|unit| !column.is(Shape::Time) || is_span(unit)) {
            give_unit(&mut cell, unit, column.is(Shape::List));
        }
        Ok(cell)
    }
}

/// Gives a column's `unit` to a number that has none, or to the value of each entry in a list.
fn give_unit(node: &mut Node, unit: &str, is_list: bool) {
    let is_value = |key: &str| {
        key == schedule::VALUE || schedule::VALUE_KEYS.iter().any(|value| text::same_name(value, key))
    };
    let opened = match node {
        Node::List(items) => return items.iter_mut().for_each(|item| give_unit(item, unit, false)),
        Node::Table(entries) => {
            return entries
                .iter_mut()
                .filter(|entry| is_value(&entry.0))
                .for_each(|entry| give_unit(&mut entry.1, unit, false));
        }
        Node::Text(words, how) if is_list && words.contains(char::is_numeric) => {
            Some(Node::schedule(words, *how))
        }
        Node::Text(words, how) if Numeral::parse(words).is_some_and(|number| number.sign.is_none()) => {
            return (*words, how.headed) = (format!("{} {unit}", text::trim(words)), true);
        }
        Node::Text(words, how) if words.contains(['@', '=']) => Node::terms(words, *how).map(Node::Table),
        _ => None,
    };
    if let Some(opened) = opened {
        *node = opened;
        give_unit(node, unit, false);
    }
}

/// A quote that cannot be read costs the row only its comparison with the market.
fn read_quote(key: &'static str, cell: &Node, deal: &Node, warnings: &mut Vec<Warning>) -> Option<Quote> {
    let notes = Notes::default();
    let of_deal = Value { deal: Some(deal), notes: Some(&notes), ..Value::root(cell) };
    let value = |key, node| Value { node, place: Place::Name(&Place::Root, key), ..of_deal };
    // The face is read first, so that the quote is held to its currency.
    drop(value("bond.face", deal.get(&["bond", "face"])?).number(Unit::of(Kind::Money)));
    let quote = if key == CLEAN_QUOTE { Quote::Clean } else { Quote::Dirty };
    let problem = match value(key, cell).number(QUOTE) {
        Ok(price) if price > LOWEST_QUOTE => return Some(quote(price)),
        Ok(_) => value(key, cell).refuse(format!("in percent of face, above {LOWEST_QUOTE}")),
        Err(error) => error,
    };
    warnings.push(Warning::new(WarningKind::UnusableQuote, key, format_args!("was passed over: {problem}")));
    None
}
