//! What a file says about a number's unit: a sign beside it, a word in its heading, or its cell's format.

use super::text::{tidy, trim};

/// A sign that says what a number counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sign {
    Percent,
    PerMille,
    BasisPoints,
    /// A currency, as the codes that it may stand for. A workbook's `¤` has none: it stands for any.
    Money(&'static str),
    /// A word for the key's own unit, such as `decimal` or `shares`.
    Own,
}

const CODES: &str = "USD EUR GBP JPY CNY HKD CHF CAD AUD NZD SGD TWD KRW INR SEK NOK DKK PLN CZK HUF TRY ILS ZAR \
                     BRL MXN THB MYR IDR PHP VND AED SAR RUB";

/// The other ways to write a currency, and its codes. Japanese and Korean code pages have theirs for a backslash.
const SYMBOLS: &str = "$=USD US$=USD HK$=HKD NT$=TWD A$=AUD C$=CAD S$=SGD R$=BRL €=EUR £=GBP ¥=JPY/CNY ￥=JPY/CNY \
                       円=JPY 元=CNY RMB=CNY CNH=CNY ₹=INR ₩=KRW \\=JPY/KRW ₪=ILS kr=SEK/NOK/DKK ¤=";

const OWN_WORDS: &str = "decimal x shares ratio number count points pts years yrs days";

/// Units that no number is converted from. They are known so that a heading cannot lose one unnoticed.
const OTHER_UNITS: &str = "p gbp gbx pence cents ¢ zac k m mm mn bn $k $m $mm $bn €m £m '000 000s thousands millions \
                           billions 千 万 万元 亿 亿元 百万 百万円 months weeks";

/// What may follow a unit without changing it.
const GLOSSES: &str = "p.a.|p.a|pa|s.a.|a year|per year|per annum|/yr|/year|of face|of par|fixed|per share";

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

impl Sign {
    /// The power of ten that it stands for.
    pub fn power(self) -> i32 {
        match self {
            Self::Percent => -2,
            Self::PerMille => -3,
            Self::BasisPoints => -4,
            Self::Money(_) | Self::Own => 0,
        }
    }

    /// Whether `word` is a sign that no other word of a heading could be taken for.
    pub fn is_unit(word: &str) -> bool {
        Self::of(word).is_some_and(|sign| sign != Self::Own) || ["GBp", "GBX", "pence"].contains(&word)
    }

    /// The sign that `word` is, as written beside a number.
    pub fn of(word: &str) -> Option<Self> {
        // Letter case matters in a currency: GBp is pence.
        let by_symbol = || SYMBOLS.split(' ').find_map(|pair| pair.strip_prefix(word)?.strip_prefix('='));
        match word {
            "%" => Some(Self::Percent),
            "‰" => Some(Self::PerMille),
            _ if is_among("bp bps", word) => Some(Self::BasisPoints),
            _ if is_among(OWN_WORDS, word) => Some(Self::Own),
            _ => CODES.split(' ').find(|&code| code == word).or_else(by_symbol).map(Self::Money),
        }
    }
}

/// The unit that `words` name, as it would stand after a number: `%` for `in percent p.a.`.
pub(crate) fn unit_named(words: &str) -> Option<String> {
    let words = tidy(words);
    let words = words.trim_matches(['(', ')', '[', ']', ' ']);
    let mut unit = words.strip_prefix("in ").or(words.strip_prefix("In ")).unwrap_or(words);
    for gloss in GLOSSES.split('|') {
        let end = unit.len().saturating_sub(gloss.len());
        if unit.get(end..).is_some_and(|ending| ending.eq_ignore_ascii_case(gloss)) {
            unit = unit[..end].trim_end_matches([' ', ',']);
        }
    }
    let is_known = unit.split(' ').all(|word| Sign::of(word).is_some() || is_among(OTHER_UNITS, word));
    match unit.to_lowercase().as_str() {
        "pct" | "percent" | "per cent" | "percentage" => Some("%".into()),
        "basis points" | "basis point" | "b.p." => Some("bp".into()),
        _ => is_known.then(|| unit.into()),
    }
}

/// Parts a heading into its name and the unit that ends it, as in `Coupon (%)`, `spread_bp` or `vol in %`.
/// A plain word, such as the last of `Notice days`, is a unit only in brackets.
pub(crate) fn split_heading(heading: &str) -> Option<(String, String)> {
    const LONGEST_UNIT: usize = 24;
    let heading = tidy(heading);
    let starts_unit = |&(at, c): &(usize, char)| {
        at > 0 && at + LONGEST_UNIT >= heading.len() && (" _,/([%‰".contains(c) || c.is_whitespace())
    };
    heading.char_indices().filter(starts_unit).find_map(|(at, _)| {
        let unit = heading[at..].trim_start_matches(|c: char| "_,/".contains(c) || c.is_whitespace());
        let named = unit_named(&unit.replace('_', " "))?;
        (Sign::is_unit(&named) || unit.starts_with(['(', '['])).then(|| (trim(&heading[..at]).into(), named))
    })
}
