//! Tells a table's row of totals from a deal whose issuer is called Total.

use std::collections::HashSet;

use super::columns::Column;
use super::layout::Layout;
use super::record::{Record, Records, is_empty};
use crate::error::Result;
use crate::files::text;
use crate::files::tree::Node;
use crate::files::unit::Unit;
use crate::files::value::Value;

const LABELS: [&str; 8] = ["total", "totals", "grand total", "subtotal", "sum", "合计", "总计", "合計"];

/// How far a total may be from its column's sum, as a share of that, since both are shown rounded.
const ROUNDING: f64 = 1e-3;

pub(super) fn is_labelled(record: &Record) -> bool {
    let first = record.cells().and_then(|cells| cells.iter().find(|cell| !cell.is_blank()));
    matches!(first, Some(Node::Text(label, _)) if LABELS.iter().any(|word| text::same_name(word, label)))
}

/// Those of the `labelled` lines that are totals. Such a row holds only its columns' sums. Or it is no deal,
/// and either mostly holds sums or leaves out half of what the row above gives.
pub(super) fn among(labelled: &HashSet<u64>, layout: &Layout, records: &mut dyn Records) -> Result<Vec<u64>> {
    let (mut totals, mut sums, mut rows, mut filled_above) = (Vec::new(), Vec::new(), 0, 0);
    let mut section = 0;
    records.restart()?;
    while let Some(record) =
        (!labelled.is_empty()).then(|| layout.next_record(records)).transpose()?.flatten()
    {
        let Some(cells) = record.cells() else { continue };
        let table = &layout.tables[layout.table_at(record.line)];
        if std::mem::replace(&mut section, layout.table_at(record.line)) != section {
            (sums, rows) = (Vec::new(), 0);
        }
        sums.resize(table.list.len(), 0.0);
        let values = table.list.iter().zip(cells).zip(&mut sums);
        let values = values.filter(|((column, cell), _)| column.heading.holds_values() && !is_empty(cell));
        if !labelled.contains(&record.line) {
            filled_above =
                values.map(|((column, cell), sum)| *sum += number(column, cell).unwrap_or(0.0)).count();
            rows += 1;
            continue;
        }
        let is_sum = |((column, cell), sum): ((&Column, &Node), &mut f64)| match number(column, cell) {
            Some(number) => rows > 1 && number != 0.0 && (number - *sum).abs() <= ROUNDING * sum.abs(),
            None => matches!(cell, Node::Text(formula, _) if formula.starts_with('=')),
        };
        let are_sums: Vec<bool> = values.map(is_sum).collect();
        let summed = are_sums.iter().filter(|&&is_sum| is_sum).count();
        let line = record.line;
        let is_alike = 2 * are_sums.len() <= filled_above || 2 * summed >= are_sums.len();
        if summed >= are_sums.len().max(1) || (is_alike && layout.row(record).deal.is_err()) {
            totals.push(line);
        }
        (sums, rows) = (Vec::new(), 0);
    }
    Ok(totals)
}

fn number(column: &Column, cell: &Node) -> Option<f64> {
    let mut cell = cell.clone();
    if matches!(&cell, Node::Text(_, convention) if convention.decimal.is_none()) {
        cell.adopt(column.convention);
    }
    Value::root(&cell).number(Unit::Unknown).ok()
}
