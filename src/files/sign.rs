//! What a file says about a number's unit: a sign beside it, a word in its heading, or its cell's format.

use super::text::{tidy, trim};

/// A sign that says what a number counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sign {
    Percent,
    PerMille,
    BasisPoints,
    /// Any currency: a deal has only one.
    Money,
}

const CURRENCY_SYMBOLS: [char; 10] = ['$', '€', '£', '¥', '￥', '₹', '₩', '₪', '元', '円'];
const CURRENCY_WORDS: [&str; 22] = [
    "US$", "HK$", "NT$", "A$", "C$", "S$", "USD", "EUR", "GBP", "JPY", "CNY", "CNH", "RMB", "HKD", "CHF",
    "CAD", "AUD", "SGD", "TWD", "KRW", "INR", "SEK",
];

impl Sign {
    /// The power of ten that it stands for.
    pub fn power(self) -> i32 {
        match self {
            Self::Percent => -2,
            Self::PerMille => -3,
            Self::BasisPoints => -4,
            Self::Money => 0,
        }
    }

    /// How it is written after a number.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Percent => "%",
            Self::PerMille => "‰",
            Self::BasisPoints => "bp",
            Self::Money => "¤",
        }
    }

    /// The sign that `word` is, as written beside a number.
    pub fn of(word: &str) -> Option<Self> {
        let word = word.trim();
        match word {
            "%" => Some(Self::Percent),
            "‰" => Some(Self::PerMille),
            _ if word.eq_ignore_ascii_case("bp") || word.eq_ignore_ascii_case("bps") => {
                Some(Self::BasisPoints)
            }
            // Letter case matters: GBp is pence.
            _ if word == "¤"
                || word.strip_prefix(CURRENCY_SYMBOLS) == Some("")
                || CURRENCY_WORDS.contains(&word) =>
            {
                Some(Self::Money)
            }
            _ => None,
        }
    }
}

/// The unit that `words` name, as in a heading. It has no sign if it is the key's own, such as `years`.
pub(crate) fn unit_named(words: &str) -> Option<Option<Sign>> {
    let words = tidy(words);
    let words = words.trim_matches(['(', ')', '[', ']', ' ']);
    let lower = words.to_lowercase();
    let mut lower = lower.strip_prefix("in ").unwrap_or(&lower);
    for gloss in ["p.a.", "p.a", "pa", "a year", "per year", "per annum", "/yr", "/year", "of face", "of par"]
    {
        lower = lower.strip_suffix(gloss).map_or(lower, |unit| unit.trim_end_matches([' ', ',']));
    }
    match lower {
        "pct" | "percent" | "per cent" | "percentage" => Some(Some(Sign::Percent)),
        "basis points" | "basis point" | "b.p." => Some(Some(Sign::BasisPoints)),
        "years" | "yrs" | "decimal" => Some(None),
        _ => Sign::of(lower).or_else(|| Sign::of(words.strip_prefix("in ").unwrap_or(words))).map(Some),
    }
}

/// Parts a heading into its name and the unit that ends it, as in `Coupon (%)`, `spread_bp` or `vol in %`.
pub(crate) fn split_heading(heading: &str) -> Option<(String, Option<Sign>)> {
    const LONGEST_UNIT: usize = 24;
    let heading = tidy(heading);
    let starts_unit = |&(at, c): &(usize, char)| {
        at > 0 && at + LONGEST_UNIT >= heading.len() && (" _,/([%‰".contains(c) || c.is_whitespace())
    };
    heading.char_indices().filter(starts_unit).find_map(|(at, _)| {
        let unit = heading[at..].trim_start_matches(|c: char| "_,/".contains(c) || c.is_whitespace());
        Some((trim(&heading[..at]).to_owned(), unit_named(&unit.replace('_', " "))?))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_may_end_a_heading_in_many_ways() {
        for unit in [
            " (%)",
            "(%)",
            " [%]",
            " in %",
            " %",
            "%",
            ", %",
            "_pct",
            "_in_pct",
            " (% p.a.)",
            "（％）",
            "\n(in percent)",
        ] {
            assert_eq!(
                split_heading(&format!("rate{unit}")),
                Some(("rate".into(), Some(Sign::Percent))),
                "{unit}"
            );
        }
        for unit in [" (bp)", " [bps]", " in BP", "_bps", " (basis points)"] {
            assert_eq!(
                split_heading(&format!("a b{unit}")),
                Some(("a b".into(), Some(Sign::BasisPoints))),
                "{unit}"
            );
        }
        assert_eq!(split_heading("price (USD)"), Some(("price".into(), Some(Sign::Money))));
        assert_eq!(split_heading("life (years)"), Some(("life".into(), None)));
        for heading in ["rate", "%", "value ($m)", "price (GBp)", "calls[0]"] {
            assert_eq!(split_heading(heading), None, "{heading}");
        }
    }
}
