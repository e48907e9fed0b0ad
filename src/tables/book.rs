//! A priced book, in few enough digits to read.

use super::valuation::figure_to;
use super::{Table, worded};
use crate::book::Cell;

/// The `lines` of a report under its `headings`, less the columns that have nothing in them. Words, which may run long,
/// follow the figures; the first column stays.
pub fn lines(headings: &[String], lines: &[Vec<Cell>]) -> Table {
    let has = |column: usize, test: fn(&Cell) -> bool| lines.iter().any(|line| test(&line[column]));
    let is_text = |column| has(column, |cell| matches!(cell, Cell::Text(_)));
    let mut shown =
        Vec::from_iter((0..headings.len()).filter(|&column| has(column, |cell| !text(cell).is_empty())));
    shown.sort_by_key(|&column| column > 0 && is_text(column));
    let sides = String::from_iter(shown.iter().map(|&column| if is_text(column) { '<' } else { '>' }));
    let mut table = Table::new(sides).headings(shown.iter().map(|&column| worded(&headings[column])));
    lines.iter().for_each(|line| table.row(shown.iter().map(|&column| text(&line[column]))));
    table
}

fn text(cell: &Cell) -> String {
    match *cell {
        Cell::Empty => String::new(),
        Cell::Number(number) if number.abs() >= 1e4 => format!("{number:.0}"),
        Cell::Number(number) if number.abs() >= 1e-3 || number == 0.0 => format!("{number:.4}"),
        Cell::Number(number) => figure_to(number, 2),
        Cell::Text(ref words) => words.clone(),
        Cell::Bool(flag) => flag.to_string(),
        Cell::Date(date) => date.to_string(),
    }
}
