//! Lists in one line of text, such as `3..5 @ 104 trigger=130; 5..7 @ 102` or `41.2 41.9 42.5`.

use super::number::Numeral;
use super::text::{tidy, trim};
use super::{date, limits};

/// How to write a schedule, worded to follow "must be".
pub(crate) const FORM: &str = "a list, or a schedule such as \"3..5 @ 104; 6 @ 102\"";

/// What stands for the key of the value after `@`, until the entry's type says which key that is.
pub(crate) const VALUE: &str = "@";

/// The keys that the value after `@` may fill: it goes to the first that the entry has.
pub(crate) const VALUE_KEYS: [&str; 7] =
    ["price", "rate", "amount", "volatility", "hazard", "spread", "shares"];

const SEPARATORS: [char; 4] = [';', '；', '|', '\n'];

/// The entries of a list, each still as text.
pub(crate) fn entries(text: &str) -> Box<dyn Iterator<Item = &str> + '_> {
    match plain_values(text) {
        Some(values) => Box::new(values),
        None => Box::new(text.split(SEPARATORS).map(trim).filter(|entry| !entry.is_empty())),
    }
}

/// Numbers or dates with only spaces or commas between them.
fn plain_values(text: &str) -> Option<impl Iterator<Item = &str>> {
    let is_date = |text: &str| date::parse(text, None).is_some();
    let is_number = |text: &str| Numeral::parse(text).is_some_and(|number| number.small().is_some());
    if !text.contains([' ', ',']) || text.contains(SEPARATORS) || text.contains(['@', '=']) || is_date(text) {
        return None;
    }
    [' ', ','].into_iter().find_map(|separator| {
        let values = text
            .split(separator)
            .map(|value| trim(value).trim_end_matches(','))
            .filter(|value| !value.is_empty());
        // `1 234,5` and `41,2` are each one number.
        let fewest = if is_number(text) { 3 } else { 2 };
        (values.clone().nth(fewest - 1).is_some()
            && values.clone().take(limits::LIST_ENTRIES).all(|value| is_number(value) || is_date(value)))
        .then_some(values)
    })
}

/// Visits each time and number in a schedule, or the whole text if it is not one.
pub(crate) fn for_each_value(text: &str, visit: &mut impl FnMut(&str)) {
    let is_list = text.contains(['@', '=', ' ']) || text.contains(SEPARATORS) || text.contains("..");
    if !is_list || Numeral::parse(text).is_some_and(|number| number.evidence().is_some()) {
        return visit(text);
    }
    for entry in entries(text).take(limits::LIST_ENTRIES) {
        match terms(&tidy(entry)) {
            Some(terms) => terms.into_iter().flat_map(|(_, value)| entries(value)).for_each(&mut *visit),
            None => visit(entry),
        }
    }
}

/// Splits `WHEN @ VALUE key=value ...` into keys and their values; `None` if it is malformed. WHEN is
/// a time, `FROM..TO` or `FROM to TO`.
pub(crate) fn terms(text: &str) -> Option<Vec<(&str, &str)>> {
    let mut terms = Vec::new();
    let mut head = text;
    while let Some((before, value)) = head.rsplit_once('=') {
        let before = before.trim_end();
        let (rest, key) = before.rsplit_once(' ').unwrap_or(("", before));
        terms.push((key, value.trim()));
        head = rest.trim_end().trim_end_matches(',');
    }
    let (when, value) = head.split_once('@').map_or((head, None), |(when, value)| (when, Some(value.trim())));
    terms.extend(value.map(|value| (VALUE, value)));
    let window = ["..", " to ", " To ", " TO ", " - ", "~"].iter().find_map(|word| when.split_once(word));
    match window.or_else(|| Some((when.trim_end().strip_suffix('-')?, ""))) {
        // `3...5` could end at 5 or at .5.
        Some((_, to)) if to.starts_with('.') => return None,
        Some((from, to)) => terms.extend([("to", to.trim()), ("from", from.trim())]),
        None if when.trim().is_empty() => {}
        None => terms.push(("at", when.trim())),
    }
    terms.reverse();
    Some(terms)
}

/// Whether an entry is written as `-3 @ 100` is: a window that ends at 3, or a date three years ago.
pub(crate) fn starts_with_a_dash(text: &str) -> bool {
    let text = tidy(text);
    text.starts_with('-')
        && terms(&text).is_some_and(|terms| terms.first().is_some_and(|term| term.0 == "at"))
}

/// The one of an entry's `fields` that the value after `@` fills.
pub(crate) fn value_key(fields: &[&str], is_percentage: bool) -> Option<&'static str> {
    let fraction = is_percentage.then_some("fraction");
    fraction.into_iter().chain(VALUE_KEYS).find(|key| fields.contains(key))
}
