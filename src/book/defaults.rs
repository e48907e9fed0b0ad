//! Fills what a row leaves out.

use crate::files::text::same_name;
use crate::files::tree::Node;

/// `(table, key, rivals)`: a row that gives the key takes none of its rivals from the defaults.
const RIVALS: &[(&str, &str, &[&str])] = &[
    ("", "firm", &["share", "credit"]),
    ("", "share", &["firm"]),
    ("bond", "conversion_ratio", &["conversion_price"]),
    ("bond", "conversion_price", &["conversion_ratio"]),
    ("bond", "mandatory", &["conversion_ratio", "conversion_price"]),
    ("conversion", "at", &["from", "to"]),
    ("conversion", "from", &["at"]),
    ("conversion", "to", &["at"]),
    ("coupon", "rate", &["spread"]),
    ("coupon", "spread", &["rate"]),
    ("credit", "cds", &["model", "spread", "hazard", "hazard_curve"]),
    ("credit", "hazard", &["model", "spread", "hazard_curve", "cds"]),
    ("credit", "hazard_curve", &["model", "spread", "hazard", "cds"]),
    ("credit", "spread", &["model", "hazard", "hazard_curve", "cds"]),
    ("firm", "value", &["share_price"]),
    ("firm", "share_price", &["value"]),
    ("firm", "volatility", &["share_volatility"]),
    ("firm", "share_volatility", &["volatility"]),
    ("rates", "rate", &["curve"]),
    ("rates", "curve", &["rate"]),
    ("share", "volatility", &["volatility_curve"]),
    ("share", "volatility_curve", &["volatility"]),
];

/// Adds to `row` each key of `defaults` that it lacks. A schedule
/// is one value: a row's own replaces the default one whole.
pub(super) fn fill(row: &mut Node, defaults: &Node) {
    fill_table(row, defaults, "");
}

fn fill_table(row: &mut Node, defaults: &Node, table: &str) {
    let (Node::Table(own), Node::Table(defaults)) = (row, defaults) else { return };
    let gives = |key: &str| own.iter().any(|(name, value)| same_name(name, key) && !value.is_absent());
    let rules = RIVALS.iter().filter(|(owner, key, _)| same_name(owner, table) && gives(key));
    let displaced: Vec<&str> = rules.flat_map(|rule| rule.2).copied().collect();
    for (key, default) in defaults {
        match own.iter_mut().find(|(name, _)| same_name(name, key)) {
            Some((_, value)) => fill_table(value, default, key),
            None if displaced.iter().any(|rival| same_name(rival, key)) => {}
            None => own.push((key.clone(), default.clone())),
        }
    }
}
