//! Text as it is typed and pasted: stray spaces, letter case, look-alike characters, words for "empty".

use std::borrow::Cow;

/// The ASCII character that `c` stands for, if any.
fn plain(c: char) -> char {
    match c {
        '\u{ff01}'..='\u{ff5e}' => char::from((c as u32 - 0xfee0) as u8),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        '\u{2019}' => '\'',
        '\u{a0}' | '\u{2007}' | '\u{2009}' | '\u{202f}' | '\u{3000}' => ' ',
        _ => c,
    }
}

/// Drops spaces and invisible characters from both ends.
pub(crate) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{200b}' | '\u{feff}'))
}

/// Trims, and turns full-width characters, dashes and no-break spaces into ASCII.
pub(crate) fn tidy(text: &str) -> Cow<'_, str> {
    let text = trim(text);
    if text.is_ascii() { text.into() } else { text.chars().map(plain).collect() }
}

/// The letters and digits of a key or a choice, in lower case.
pub(crate) fn folded(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(plain).filter(|c| c.is_alphanumeric()).map(|c| c.to_ascii_lowercase())
}

/// Whether two names differ only in letter case, spaces and punctuation.
pub(crate) fn same_name(a: &str, b: &str) -> bool {
    a == b || folded(a).eq(folded(b))
}

/// Whether the text is one of the ways to say "no value given".
pub(crate) fn is_blank(text: &str) -> bool {
    ["", "-", "--", "null"].iter().any(|word| tidy(text).eq_ignore_ascii_case(word))
}

/// Whether the text says "not available" or "not applicable", and not which.
pub(crate) fn is_not_available(text: &str) -> bool {
    ["na", "n.a", "n.a.", "n/a"].iter().any(|word| tidy(text).eq_ignore_ascii_case(word))
}

/// Whether the text is what Python writes for an empty cell of a table.
pub(crate) fn is_missing_value(text: &str) -> bool {
    ["nan", "nat", "<na>"].iter().any(|word| trim(text).eq_ignore_ascii_case(word))
}

/// Whether the text says "there is none". Unlike a blank, this overrules a default.
pub(crate) fn is_none(text: &str) -> bool {
    trim(text).eq_ignore_ascii_case("none")
}

/// The known name that `given` most likely misspells or abbreviates.
pub(crate) fn nearest<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let given: String = folded(given).take(100).collect();
    let likeness = |name: &str| strsim::jaro_winkler(&given, &folded(name).collect::<String>());
    let scored = known.into_iter().map(|name| (likeness(name), name));
    scored.filter(|(score, _)| *score >= 0.8).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
}

/// A user's text for a message: shortened, with control characters escaped.
pub(crate) fn excerpt(text: &str) -> String {
    const SHOWN: usize = 60;
    let mut shown = String::new();
    for (index, c) in text.chars().enumerate() {
        match c {
            _ if index == SHOWN => return shown + "...",
            _ if c.is_control() => shown.extend(c.escape_default()),
            _ => shown.push(c),
        }
    }
    shown
}

/// JSON text with the control characters that JSON allows in a string escaped too, since a terminal obeys them.
pub(crate) fn escape_json(json: String) -> String {
    let is_allowed_control = |c: char| ('\u{7f}'..='\u{9f}').contains(&c);
    if !json.contains(is_allowed_control) {
        return json;
    }
    json.chars()
        .map(|c| if is_allowed_control(c) { format!("\\u{:04x}", c as u32) } else { c.into() })
        .collect()
}

/// An [`excerpt`] in double quotes.
pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", excerpt(text))
}
