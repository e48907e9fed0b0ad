//! Finds a row of text whose cells a stray separator has shifted, or that was cut short.

use super::columns::Columns;
use super::heading::Heading;
use crate::error::{Error, Result};
use crate::files::text::excerpt;
use crate::files::tree::Node;
use crate::files::value::Value;

pub(super) fn check(table: &Columns, cells: &[Node], separator: char) -> Result<()> {
    // Some programs end every row, but not the header, with a separator.
    let (headings, narrowest) = (table.list.len(), table.narrowest.unwrap_or(0));
    let counts =
        |advice| format!("the header has {headings} cells, but this row has {}; {advice}", cells.len());
    let problem = if cells.len() > headings.max(narrowest)
        || cells.iter().skip(headings).any(|cell| !cell.is_blank())
    {
        Some(counts("put a cell that holds the separator in double quotes"))
    } else if table
        .list
        .iter()
        .skip(cells.len())
        .any(|column| matches!(column.heading, Heading::Term(..) | Heading::Position(_)))
    {
        Some(counts("if it was not cut short, add separators for its empty cells"))
    } else {
        (separator == ',').then(|| split_number(table, cells)).flatten()
    };
    problem.map_or(Ok(()), |problem| Err(Error::unreadable("", problem)))
}

/// A row of the right width may still have one number in two cells, as an unquoted `1,042.5` is, if it leaves
/// out a last cell such as its notes. The last of our cells has then spilt into a column that holds few numbers.
fn split_number(table: &Columns, cells: &[Node]) -> Option<String> {
    let is_stray = |at: usize| {
        table.list.get(at).is_some_and(|column| table.rows == 1 || 2 * column.figures <= table.rows)
    };
    let past_ours = table.list.iter().rposition(|column| column.heading.is_ours())? + 1;
    if past_ours == table.list.len() && table.narrowest.is_none_or(|narrowest| narrowest <= past_ours) {
        return None;
    }
    let spills = is_stray(past_ours)
        && cells.get(past_ours).is_some_and(|cell| Value::root(cell).small_number().is_some());
    let (is_ragged, has_words) = (
        table.narrowest < Some(cells.len()),
        table.list.get(past_ours).is_some_and(|column| column.has_words),
    );
    let digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    table.list.iter().zip(cells.windows(2)).enumerate().rev().find_map(|(at, (column, pair))| {
        let [Node::Text(left, _), Node::Text(right, _)] = pair else { return None };
        let (head, (whole, fraction)) = (left.trim_start_matches(['-', '$']), right.split_once('.').unwrap_or((right, "0")));
        let joins = column.heading.holds_values() && digits(head) && digits(whole) && digits(fraction);
        let (is_group, has_point) = (head.len() <= 3 && whole.len() == 3, right.contains('.'));
        let is_split = (is_group && whole.starts_with('0') && (has_point || is_stray(at + 1)))
            || (spills && (is_ragged || (is_group && (has_words || (has_point && at + 1 == past_ours)))));
        let (key, left, right) = (column.heading.dotted().filter(|_| joins && is_split)?, excerpt(left), excerpt(right));
        Some(format!("{key} is {left}, and the next cell {right}; write \"{left},{right}\" in double quotes if that is one number, or else {left}.0"))
    })
}
