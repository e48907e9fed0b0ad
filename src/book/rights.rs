//! Rights and payments that a row gives in numbered columns, where an export leaves half of one.

use super::columns::{Column, Columns};
use super::heading::Heading;
use super::record::{is_empty, is_figure};
use crate::deal::keys::stated::Shape;
use crate::error::InputError;
use crate::files::key::Step;
use crate::files::text;
use crate::files::tree::Node;
use crate::files::value::Value;

/// The list's entry that a column is part of, and its key there.
fn entry_of(column: &Column) -> Option<(&[Step], &str)> {
    let Heading::Term(steps, _) = &column.heading else { return None };
    let (Step::Name(key), entry @ [.., Step::Index(_)]) = steps.split_last()? else { return None };
    Some((entry, key))
}

/// Whether a cell is 0, as a number or as a spreadsheet's date.
pub(super) fn is_zero(cell: &Node) -> bool {
    Value::root(cell).any_number() == Some(0.0) || matches!(cell, Node::Text(day, _) if day == "1899-12-30")
}

/// Whether a cell says more than that there is nothing.
pub(super) fn is_given(cell: &Node) -> bool {
    !cell.is_absent() && !matches!(cell, Node::Text(words, _) if text::is_not_available(words))
}

/// Vendors write a price or a count of 0, with no date, for "no such right": this has such an entry say `none`.
/// It refuses any other price whose date is empty, which would hold at all times.
pub(super) fn settle(cells: &mut [(&Column, Node)]) -> Result<(), InputError> {
    let mut entries: Vec<&[Step]> = cells.iter().filter_map(|cell| Some(entry_of(cell.0)?.0)).collect();
    entries.dedup();
    for entry in entries {
        let under = |keys: &'static str| {
            let is_wanted = move |(own, key)| own == entry && keys.split(' ').any(|wanted| wanted == key);
            cells.iter().filter(move |cell| entry_of(cell.0).is_some_and(is_wanted))
        };
        let given = |keys| under(keys).map(|cell| &cell.1).filter(|cell| is_given(cell));
        let size = given("price amount").next().or_else(|| given("trigger_days trigger_window").next());
        if size.is_some_and(is_zero) && given("at from to").all(is_zero) {
            let own = cells.iter_mut().filter(|cell| entry_of(cell.0).is_some_and(|own| own.0 == entry));
            own.for_each(|cell| cell.1 = Node::text("none"));
        } else if let Some((date, _)) = under("at from").next()
            && given("price").count() > given("at from").count()
        {
            let allowed = "a date, since its price is given; for no such right, clear the price";
            return Err(InputError::new(date.heading.dotted().unwrap_or_default(), "missing", allowed));
        }
    }
    Ok(())
}

/// The key of a cell that has 0 for a date. The first point of a curve or a table may well be today's.
pub(super) fn zero_date(cells: &[(&Column, Node)]) -> Option<String> {
    let zeros = cells.iter().filter(|(column, cell)| column.is(Shape::Time) && is_zero(cell));
    zeros
        .filter_map(|cell| cell.0.heading.dotted())
        .find(|key| !key.starts_with("rates") && !key.contains("rows"))
}

/// Whether a row has no id and only entries of schedules, and so belongs to the deal above.
pub(super) fn runs_on(table: &Columns, cells: &[Node]) -> bool {
    let is_entry = |(column, cell)| is_empty(cell) || (entry_of(column).is_some() && is_figure(cell));
    table.list.iter().any(|column| column.heading.is_label()) && table.ours(cells).all(is_entry)
}
