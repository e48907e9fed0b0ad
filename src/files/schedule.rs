//! Schedules in one line of text, such as `3..5 @ 104 trigger=130; 5..7 @ 102`.

use super::convention::Convention;
use super::text::{same_name, tidy, trim};
use super::tree::Node;

/// How to write a schedule, worded to follow "must be".
pub(crate) const FORM: &str = "a list, or a schedule such as \"3..5 @ 104; 6 @ 102\"";

/// The entries of a schedule, each still as text.
pub(crate) fn entries(text: &str) -> impl Iterator<Item = &str> {
    text.split([';', '|', '\n']).map(trim).filter(|entry| !entry.is_empty())
}

/// One entry as a table; `None` if it is malformed. `list` is the key of the schedule.
pub(crate) fn entry(list: &str, text: &str, convention: Convention) -> Option<Node> {
    let text = tidy(text);
    let terms = terms(list, &text)?.into_iter();
    Some(Node::Table(terms.map(|(key, value)| (key.into(), Node::Text(value.into(), convention))).collect()))
}

/// Visits each time and number in a schedule, or the whole text if it is not one.
pub(crate) fn for_each_value(text: &str, mut visit: impl FnMut(&str)) {
    if !text.contains(['@', '=', ' ']) && !text.contains("..") {
        return visit(text);
    }
    for entry in entries(text) {
        match terms("", entry) {
            Some(terms) => terms.into_iter().for_each(|(_, value)| visit(value)),
            None => visit(entry),
        }
    }
}

/// Splits `WHEN @ VALUE key=value ...`, where WHEN is a time, `FROM..TO` or `FROM to TO`.
fn terms<'a>(list: &str, text: &'a str) -> Option<Vec<(&'a str, &'a str)>> {
    let mut terms = Vec::new();
    let mut head = text;
    while let Some((before, value)) = head.rsplit_once('=') {
        let before = before.trim_end();
        let (rest, key) = before.rsplit_once(' ').unwrap_or(("", before));
        terms.push((key, value.trim()));
        head = rest.trim_end().trim_end_matches(',');
    }
    let (when, value) = head.split_once('@').map_or((head, None), |(when, value)| (when, Some(value.trim())));
    if let Some(value) = value {
        terms.push((value_key(list, value), value));
    }
    match ["..", " to ", " To ", " TO "].iter().find_map(|word| when.split_once(word)) {
        // `3...5` could end at 5 or at .5.
        Some((_, to)) if to.starts_with('.') => return None,
        Some((from, to)) => terms.extend([("to", to.trim()), ("from", from.trim())]),
        None if when.trim().is_empty() => {}
        None if value.is_some() || same_name(list, "conversion") => terms.push(("at", when.trim())),
        None => return None,
    }
    terms.reverse();
    Some(terms)
}

/// The key that the value after `@` fills.
fn value_key(list: &str, value: &str) -> &'static str {
    match list {
        _ if same_name(list, "curve") => "rate",
        _ if same_name(list, "dividends") && value.ends_with('%') => "fraction",
        _ if same_name(list, "dividends") || same_name(list, "repayments") => "amount",
        _ => "price",
    }
}
