//! Deals and comparisons that these tests share.

use std::collections::HashMap;

use convertible::book::{Book, Cell, Report};
use convertible::{Deal, Settings};

/// A dated bond with a hard call, a put, dated dividends and swaps, on a share in another currency.
pub const NOTE: &str = r#"
    valuation_date = 2026-06-15
    fx = { rate = 0.5, volatility = 0.1 }
    rates = { curve = "1 @ 3%; 5 @ 4%" }
    [bond]
    face = 1000
    maturity = 2030-07-01
    conversion_ratio = 20
    coupon = { rate = 0.03, frequency = 2 }
    calls = "2028-07-01.. @ 104"
    puts = "2028-07-01 @ 100"
    [share]
    price = 90
    volatility = 0.3
    borrow = 0.01
    dividends = [{ at = 2026-09-01, amount = 2 }, { at = 2027-09-01, amount = 2 }]
    [credit]
    cds = [{ at = 2027-06-20, spread = 0.02 }, { at = 2031-06-20, spread = 0.03 }]
"#;

pub fn note() -> Deal {
    NOTE.parse().unwrap()
}

/// A deal with some keys changed.
pub fn with(deal: &Deal, changes: &[(&str, &str)]) -> Deal {
    deal.with_all(changes.iter().copied()).unwrap()
}

/// The flagship at a flat rate, as its shares quote it.
pub fn quoted_firm() -> Deal {
    let quotes = [("rates.model", "flat"), ("firm.share_price", "38"), ("firm.share_volatility", "35%")];
    with(&Deal::example("flagship").unwrap(), &quotes)
}

/// The dirty price, to a fifth of the usual tolerance.
pub fn dirty(deal: &Deal) -> f64 {
    deal.price_with(&Settings::new().tolerance(0.002)).unwrap().dirty_price
}

#[track_caller]
pub fn assert_near(got: f64, expected: f64, allowed: f64) {
    assert!((got - expected).abs() <= allowed, "expected {expected} ± {allowed}, got {got}");
}

#[track_caller]
pub fn assert_mentions(message: impl ToString, words: &[&str]) {
    let message = message.to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message:?} lacks one of {words:?}");
}

/// One line of a table, by its headings.
#[derive(Debug)]
pub struct Line(HashMap<String, Cell>);

impl Line {
    pub fn all(headings: &[String], lines: Vec<Vec<Cell>>) -> Vec<Self> {
        lines.into_iter().map(|cells| Self(headings.iter().cloned().zip(cells).collect())).collect()
    }

    #[track_caller]
    pub fn number(&self, name: &str) -> f64 {
        let Cell::Number(number) = self.0[name] else { panic!("no {name} in {self:?}") };
        number
    }

    /// Its text; nothing if it is empty.
    pub fn text(&self, name: &str) -> &str {
        if let Cell::Text(text) = &self.0[name] { text } else { "" }
    }

    pub fn lacks(&self, name: &str) -> bool {
        self.0[name] == Cell::Empty
    }
}

/// The headings and the cells of a report.
pub fn cells(report: &Report, book: Book) -> (Vec<String>, Vec<Vec<Cell>>) {
    let (headings, mut lines) = (report.headings(&book), Vec::new());
    let keep = |line| {
        lines.push(line);
        Ok(())
    };
    report.lines(book, keep).unwrap();
    (headings, lines)
}

pub fn lines(report: &Report, book: Book) -> Vec<Line> {
    let (headings, lines) = cells(report, book);
    Line::all(&headings, lines)
}

/// A book whose rows are changes to [`NOTE`].
pub fn of_notes(csv: &str) -> Book {
    Book::reader().defaults(NOTE.parse().unwrap()).read(csv.as_bytes()).unwrap()
}
