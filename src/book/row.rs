//! Turns one row's cells into a deal.

use std::cell::RefCell;

use jiff::civil::Date;

use super::columns::Column;
use super::defaults;
use super::heading::{CLEAN_QUOTE, Heading};
use super::quote::Quote;
use super::record::is_empty;
use crate::deal::Deal;
use crate::error::Result;
use crate::files::document::{Document, Override, parse_value};
use crate::files::key::{self, Place, Step};
use crate::files::schema::Shape;
use crate::files::sign::Sign;
use crate::files::tree::{Gaps, Node};
use crate::files::unit::Unit;
use crate::files::value::Value;
use crate::files::{date, text};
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
    /// Doubts about how its cells were read. Those about the deal itself are [its own](Deal::warnings).
    pub warnings: Vec<Warning>,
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
    /// The deal and the quote that these cells give.
    pub fn read(
        &self,
        cells: Vec<(&Column, Node)>,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Deal, Option<Quote>)> {
        let (mut root, gaps) = (Node::Table(Vec::new()), Gaps::default());
        let (mut quotes, mut without) = (Vec::new(), Vec::new());
        for (column, cell) in cells {
            match &column.heading {
                Heading::Term(steps, _) => {
                    if let Some(value) = self.value(column, cell, warnings)? {
                        root.insert(steps, value, &Place::Root, &gaps)?;
                    }
                }
                Heading::Quote(key) => {
                    let value = self.value(column, cell.clone(), warnings).unwrap_or(Some(cell));
                    quotes.extend(value.filter(|value| !value.is_absent()).map(|value| (*key, value)));
                }
                Heading::Name if !is_empty(&cell) => root.put(&[Step::Name("name".into())], cell)?,
                Heading::Table(table) if !column.reported && !is_empty(&cell) => without.push((*table, cell)),
                _ => {}
            }
        }
        for (table, none) in without {
            if root.get(&[table]).is_none() {
                root.put(&[Step::Name(table.into())], none)?;
            }
        }
        root.close_gaps();
        drop_zero_frequency(&mut root)?;
        if let Some(defaults) = &self.defaults {
            defaults::fill(&mut root, &defaults.root);
        }
        let mut document = Document::new(root);
        self.overrides.iter().try_for_each(|change| document.set(change))?;
        let (deal, doubts) = Deal::from_document_with_warnings(&document)?;
        warnings.extend(doubts);
        quotes.sort_by_key(|(key, _)| *key != CLEAN_QUOTE);
        Ok((deal, quotes.iter().find_map(|(key, cell)| read_quote(key, cell, &document.root, warnings))))
    }

    /// A cell with all that its column says about it; `None` if it is empty.
    fn value(&self, column: &Column, mut cell: Node, warnings: &mut Vec<Warning>) -> Result<Option<Node>> {
        let is_time = matches!(column.heading, Heading::Term(_, Shape::Time));
        match &cell {
            Node::Text(typed, _) if typed.trim_start().starts_with(['[', '{']) => {
                cell = parse_value(&column.name, typed, column.convention)?;
            }
            Node::Text(_, convention) if convention.decimal.is_some() => {}
            // A date that has lost its format is still a date, since a workbook states its epoch.
            Node::Number(serial) if is_time => {
                let date = self.epoch.and_then(|epoch| date::from_serial(*serial, epoch));
                cell = date.map_or(cell, |date| Node::text(date.to_string()));
            }
            _ => cell.adopt(column.convention),
        }
        cell.for_each_leaf(&mut |leaf| {
            if matches!(leaf, Node::Text(words, _) if text::is_failed_lookup(words)) {
                let doubt =
                    format_args!("is {leaf}, and was read as empty; mend the lookup, or clear the cell");
                warnings.push(Warning::new(WarningKind::FailedLookup, column.key(), doubt));
            }
            if is_empty(leaf) {
                *leaf = Node::Empty;
            }
        });
        if is_time {
            warnings.extend(doubt_zero(column, &cell));
        }
        if let Some(sign) = column.sign.filter(|_| !is_time) {
            warnings.extend(doubt_percent(column, &cell));
            cell.give_sign(sign, column.is_list());
        }
        Ok(Some(cell).filter(|cell| *cell != Node::Empty))
    }
}

/// An export gives a zero-coupon bond a frequency of 0, which stands for no coupon at all.
fn drop_zero_frequency(deal: &mut Node) -> Result<()> {
    let is_zero = |key| {
        deal.get(&["bond", "coupon", key])
            .map(|node| Value::root(node).number(Unit::Decimal).is_ok_and(|number| number == 0.0))
    };
    if is_zero("frequency") == Some(true) && is_zero("rate") != Some(false) && is_zero("spread").is_none() {
        deal.put(&key::parse("bond.coupon")?, Node::text("none"))?;
    }
    Ok(())
}

/// Warns of a right that ends at time 0, which a lookup of an empty date leaves in a cell without a format.
fn doubt_zero(column: &Column, cell: &Node) -> Option<Warning> {
    let is_zero = matches!(cell, Node::Number(0.0))
        || matches!(cell, Node::Text(words, _) if matches!(text::trim(words), "0" | "0.0"));
    let key = is_zero.then(|| column.key())?;
    let is_right = ["bond.conversion", "bond.calls", "bond.puts", "bond.resets"]
        .iter()
        .any(|right| key.starts_with(right));
    let doubt = "is 0, so that right ends today; if there is no date, clear the cell";
    (is_right && !key.ends_with("from")).then(|| Warning::new(WarningKind::AmbiguousValue, key, doubt))
}

/// Warns of `0.3` under the heading `share.volatility (%)`, and of the like for other keys that are never so small.
fn doubt_percent(column: &Column, cell: &Node) -> Option<Warning> {
    const NEVER_BELOW_ONE_PERCENT: [&str; 5] = [
        "share.volatility",
        "firm.volatility",
        "firm.share_volatility",
        "credit.recovery",
        "credit.share_drop",
    ];
    let is_bare = !matches!(cell, Node::Text(words, _) if words.contains('%'));
    let number = Value::root(cell)
        .number(Unit::Count)
        .ok()
        .filter(|number| is_bare && 0.0 < *number && *number <= 1.0)?;
    let key = column.key();
    (column.sign == Some(Sign::Percent) && NEVER_BELOW_ONE_PERCENT.contains(&key.as_str())).then(|| {
        let doubt = format_args!("is {number} in a column of percentages, and was read as {number}%");
        Warning::new(WarningKind::DoubtfulUnit, key, doubt)
    })
}

/// A quote that cannot be read costs the row only its comparison with the market.
fn read_quote(key: &'static str, cell: &Node, deal: &Node, warnings: &mut Vec<Warning>) -> Option<Quote> {
    let doubts = RefCell::default();
    let value = Value {
        node: cell,
        place: Place::Name(&Place::Root, key),
        deal: Some(deal),
        warnings: Some(&doubts),
    };
    let price = value.number(Unit::Points).ok().filter(|&price| price > LOWEST_QUOTE);
    if price.is_none() {
        let doubt =
            format_args!("which is no price in percent of face above {LOWEST_QUOTE}, and was passed over");
        value.warn(WarningKind::UnusableQuote, doubt);
    }
    warnings.extend(doubts.into_inner());
    price.map(if key == CLEAN_QUOTE { Quote::Clean } else { Quote::Dirty })
}
