//! Fills what a row leaves out.

use crate::files::text::same_name;
use crate::files::tree::Node;

/// `(table, key, rivals)`: a row that gives the key takes none of its rivals from the defaults.
const RIVALS: [(&str, &str, &[&str]); 18] = [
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
    ("credit", "hazard", &["model", "spread"]),
    ("credit", "spread", &["model", "hazard"]),
    ("firm", "value", &["share_price"]),
    ("firm", "share_price", &["value"]),
    ("firm", "volatility", &["share_volatility"]),
    ("firm", "share_volatility", &["volatility"]),
    ("rates", "rate", &["curve"]),
    ("rates", "curve", &["rate"]),
];

/// Adds to the table `row`, whose key is `table`, each key of `defaults` that it lacks. A schedule
/// is one value: a row's own replaces the default one whole.
pub(super) fn fill(row: &mut Node, defaults: &Node, table: &str) {
    let (Node::Table(own), Node::Table(defaults)) = (row, defaults) else { return };
    let gives = |key: &str| own.iter().any(|(name, value)| same_name(name, key) && !value.is_absent());
    let rules = RIVALS.iter().filter(|(owner, key, _)| same_name(owner, table) && gives(key));
    let displaced: Vec<&str> = rules.flat_map(|rule| rule.2).copied().collect();
    for (key, default) in defaults {
        match own.iter_mut().find(|(name, _)| same_name(name, key)) {
            Some((_, value)) => fill(value, default, key),
            None if displaced.iter().any(|rival| same_name(rival, key)) => {}
            None => own.push((key.clone(), default.clone())),
        }
    }
}
