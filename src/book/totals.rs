//! Tells a row of totals from a deal whose issuer is called Total.

use super::columns::Columns;
use super::record::{cell_text, is_empty, readings};
use crate::files::text;
use crate::files::tree::Node;

const LABELS: [&str; 8] = ["total", "totals", "grand total", "subtotal", "sum", "合计", "总计", "合計"];

/// How far a total may be from its column's sum, as a share of that, since both are shown rounded.
const ROUNDING: f64 = 1e-3;

/// Whether a row is labelled as a total, and either mostly holds sums or leaves out half of what the row above gives.
pub(super) fn is_total(table: &Columns, cells: &[Node]) -> bool {
    let label = cells.iter().find(|cell| !is_empty(cell)).map(cell_text).unwrap_or_default();
    let values = || table.values(cells).filter(|(_, cell)| !is_empty(cell));
    let sums = values().filter(|(column, cell)| {
        let is_sum = |(&sum, own): (&f64, f64)| own != 0.0 && (own - sum).abs() <= ROUNDING * sum.abs();
        column.sums.iter().zip(readings(cell)).any(is_sum) || cell_text(cell).starts_with('=')
    });
    LABELS.iter().any(|word| text::same_name(word, &label))
        && 2 * values().count() <= table.last_filled.max(4 * sums.count())
}
