//! Numbers written as text: either decimal mark, thousands separators, percent, accountants' minus.

use super::sign::Sign;
use super::text::tidy;

/// The character between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

impl DecimalMark {
    fn symbol(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }
}

/// Why text gives no number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unreadable {
    Malformed,
    /// Such as `1,234`, where nothing says which mark is the decimal one.
    Ambiguous,
}

/// A number with its minus and its sign taken off.
#[derive(Debug)]
pub(crate) struct Numeral {
    negative: bool,
    /// Digits and separators.
    digits: String,
    exponent: i32,
    pub sign: Option<Sign>,
}

impl Numeral {
    pub fn parse(text: &str) -> Option<Self> {
        let text = tidy(text);
        let first = text.find(|c: char| c.is_ascii_digit() || c == '.' || c == ',')?;
        let last = text.rfind(|c: char| c.is_ascii_digit())?;
        let end = last + 1 + usize::from(text[last + 1..].starts_with(['.', ',']));
        let (before, number, after) = (&text[..first], text.get(first..end)?, &text[end..]);

        let marks = || before.chars().chain(after.chars()).filter(|c| "+-()".contains(*c));
        let negative = match (marks().next(), marks().count()) {
            (None, _) => false,
            (Some('+'), 1) if before.contains('+') => false,
            (Some('-'), 1) => true,
            (Some('('), 2) if before.contains('(') && after.contains(')') => true,
            _ => return None,
        };
        let sign = match [before, after].map(|words| words.trim_matches(['+', '-', '(', ')', ' '])) {
            ["", ""] => None,
            ["", word] => Some(Sign::of(word)?),
            [word, ""] => Some(Sign::of(word).filter(|sign| matches!(sign, Sign::Money(_)))?),
            _ => return None,
        };
        let (digits, exponent) = match number.split_once(['e', 'E']) {
            Some((digits, exponent)) => (digits, exponent.parse::<i16>().ok()?.into()),
            None => (number, 0),
        };
        let well_formed = digits.bytes().all(|b| b.is_ascii_digit() || b".,' _".contains(&b))
            && digits.bytes().any(|b| b.is_ascii_digit());
        well_formed.then(|| Self { negative, digits: digits.to_owned(), exponent, sign })
    }

    /// Whether its one separator could be either a decimal mark or between thousands, as in `1,234`.
    pub fn is_ambiguous(&self) -> bool {
        self.value(None, 0) == Err(Unreadable::Ambiguous)
    }

    /// Whether the separators are in their places if `mark` is the decimal one.
    fn fits(&self, mark: DecimalMark) -> bool {
        let (whole, fraction) = self.digits.split_once(mark.symbol()).unwrap_or((&self.digits, ""));
        if !fraction.bytes().all(|b| b.is_ascii_digit()) {
            return false;
        }
        let Some(separator) = whole.chars().find(|c| !c.is_ascii_digit()) else { return true };
        let groups: Vec<&str> = whole.split(separator).collect();
        let middle = &groups[1..groups.len() - 1];
        whole.chars().all(|c| c.is_ascii_digit() || c == separator)
            && (1..=3).contains(&groups[0].len())
            && !whole.starts_with('0')
            && groups[groups.len() - 1].len() == 3
            // Lakhs and crores are grouped in twos.
            && [3, 2].iter().any(|&size| middle.iter().all(|group| group.len() == size))
    }

    /// The decimal mark that this number alone proves, as `0,25`, `2,125%` and `1,000,000` do.
    pub fn evidence(&self) -> Option<DecimalMark> {
        match (self.fits(DecimalMark::Point), self.fits(DecimalMark::Comma)) {
            (true, false) => Some(DecimalMark::Point),
            (false, true) => Some(DecimalMark::Comma),
            // Nobody writes thousands of percent, or thousands before an exponent.
            (true, true) if self.sign == Some(Sign::Percent) || self.exponent != 0 => {
                self.digits.contains(['.', ',']).then(|| self.only_mark())
            }
            _ => None,
        }
    }

    /// The value times 10^`shift`. `usual` settles a form such as `1,234`.
    pub fn value(&self, usual: Option<DecimalMark>, shift: i32) -> Result<f64, Unreadable> {
        let mark = match self.evidence() {
            Some(mark) => mark,
            None if !self.fits(DecimalMark::Point) => return Err(Unreadable::Malformed),
            None if !self.digits.contains(['.', ',']) => DecimalMark::Point,
            None => usual.ok_or(Unreadable::Ambiguous)?,
        };
        let kept = self.digits.chars().filter(|&c| c.is_ascii_digit() || c == mark.symbol());
        let mut plain: String = kept.map(|c| if c == ',' { '.' } else { c }).collect();
        // Moving the exponent, rather than dividing, makes "4.1%" the very same number as 0.041.
        let exponent = self.exponent + self.sign.map_or(0, Sign::power) + shift;
        if exponent != 0 {
            plain = format!("{plain}e{exponent}");
        }
        let size = plain.parse().ok().filter(|size: &f64| size.is_finite()).ok_or(Unreadable::Malformed)?;
        Ok(if self.negative { -size } else { size })
    }

    /// The value under each decimal mark, or 0 where it has none.
    pub fn readings(&self) -> [f64; 2] {
        [DecimalMark::Point, DecimalMark::Comma].map(|mark| self.value(Some(mark), 0).unwrap_or(0.0))
    }

    /// The value of a number that is known to be below a thousand, unless its form shows that it is not.
    pub fn small(&self) -> Option<f64> {
        self.value(Some(self.only_mark()), 0).ok()
    }

    /// The decimal mark of a number that is known to be below a thousand.
    pub fn only_mark(&self) -> DecimalMark {
        if self.digits.contains(',') { DecimalMark::Comma } else { DecimalMark::Point }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, usual: Option<DecimalMark>) -> Result<f64, Unreadable> {
        Numeral::parse(text).ok_or(Unreadable::Malformed)?.value(usual, 0)
    }

    #[test]
    fn clear_forms_need_no_convention() {
        for (text, value) in [
            (" 12 ", 12.0),
            ("0,25", 0.25),
            ("0,250", 0.25),
            (".5", 0.5),
            ("4.1%", 0.041),
            ("4,125 %", 0.04125),
            ("150 bp", 0.015),
            ("1,234.5", 1234.5),
            ("1.234,5", 1234.5),
            ("1\u{a0}234,5", 1234.5),
            ("1'000", 1000.0),
            ("1.000.000", 1e6),
            ("1,00,000", 1e5),
            ("7,00E+08", 7e8),
            ("\u{2212}0.2", -0.2),
            ("(0.2)", -0.2),
            ("0.2-", -0.2),
            ("-$50.25", -50.25),
            ("(0.5)%", -0.005),
            ("USD 12", 12.0),
            ("12 €", 12.0),
            ("2.5‰", 0.0025),
            ("１２", 12.0),
        ] {
            assert_eq!(read(text, None), Ok(value), "{text}");
        }
    }

    #[test]
    fn one_separator_before_three_digits_needs_a_convention() {
        assert_eq!(read("1,234", None), Err(Unreadable::Ambiguous));
        assert_eq!(read("1,234", Some(DecimalMark::Point)), Ok(1234.0));
        assert_eq!(read("1,234", Some(DecimalMark::Comma)), Ok(1.234));
        assert_eq!(read("1.234", Some(DecimalMark::Comma)), Ok(1234.0));
    }

    #[test]
    fn other_text_is_no_number() {
        for text in
            ["", ".", "nan", "inf", "1e999", "1,2,3", "3 5", "about 4", "4m", "--4", "(-4)", "1.2.2031"]
        {
            assert_eq!(read(text, Some(DecimalMark::Point)), Err(Unreadable::Malformed), "{text}");
        }
    }
}
