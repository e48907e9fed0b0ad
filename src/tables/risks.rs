//! The tables of a valuation's outcomes and buckets.

use super::Table;
use crate::pricing::{Buckets, Chances, Outcomes};

/// A column for each ending that has any chance, and a row for each year.
pub fn outcomes(outcomes: &Outcomes) -> Table {
    let whole = outcomes.chances.named();
    let shown = || (0..whole.len()).filter(|&ending| whole[ending].1.is_some_and(|chance| chance > 0.0));
    let mut table = Table::new("<>>>>>>>").title("How the bond ends").headings(
        ["Ends in, % chance".into()].into_iter().chain(shown().map(|ending| Chances::label(whole[ending].0))),
    );
    let years = outcomes.by_year.iter().map(|year| (format!("Year {}", year.year), year.chances.named()));
    for (label, chances) in years.chain([("Any year".into(), whole)]) {
        let percent = |ending: usize| format!("{:.1}", 100.0 * chances[ending].1.unwrap_or(0.0));
        table.row([label].into_iter().chain(shown().map(percent)));
    }
    table
}

/// Each list in turn, with its sum.
pub fn buckets(buckets: &Buckets) -> Table {
    let mut table = Table::new("<>>").title("Risk by bucket").headings(["Bucket", "At", "Points per 0.01"]);
    for (name, list) in buckets.named().into_iter().filter(|list| !list.1.is_empty()) {
        for bucket in list {
            table.row([name.into(), bucket.label(), points(bucket.value)]);
        }
        table.row([name.into(), "all".into(), points(list.iter().map(|bucket| bucket.value).sum())]);
    }
    table
}

/// Four decimals, with no sign on what rounds to nothing.
pub(super) fn points(value: f64) -> String {
    format!("{:.4}", (1e4 * value).round() / 1e4 + 0.0)
}
