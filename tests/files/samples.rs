//! One book, as clean text and as the deals that it must come to.

use convertible::book::{Book, BookReader, Row};
use convertible::{Bond, Call, Coupon, Credit, Date, Deal, Frequency, Put, Rates, Result, Share};

pub const CSV: &str = "\
id,valuation_date,bond.face,bond.maturity,bond.conversion_ratio,bond.coupon.rate,bond.coupon.frequency,bond.calls,bond.puts,share.price,share.volatility,credit.hazard,credit.model,rates.model,rates.rate
Société A,2026-06-15,1000,2031-04-01,12.125,0.04,2,3..4 @ 104.5,,62.5,0.45,0.02,hazard,flat,0.042
B,2026-06-15,100000,2030-11-25,80,0.03,2,,2 @ 100,1234.5,0.3,0.01,hazard,flat,-0.005
";

/// The first row of [`CSV`].
pub const TOML: &str = r#"# Société A
valuation_date = 2026-06-15

[bond]
face = 1000
maturity = 2031-04-01
conversion_ratio = 12.125
coupon = { rate = 0.04, frequency = 2 }
calls = [{ from = 3, to = 4, price = 104.5 }]

[share]
price = 62.5
volatility = 0.45

[credit]
model = "hazard"
hazard = 0.02

[rates]
model = "flat"
rate = 0.042
"#;

/// The first row of [`CSV`].
pub const JSON: &str = r#"{
  "valuation_date": "2026-06-15",
  "bond": {
    "face": 1000, "maturity": "2031-04-01", "conversion_ratio": 12.125,
    "coupon": { "rate": 0.04, "frequency": 2 },
    "calls": [{ "from": 3, "to": 4, "price": 104.5 }]
  },
  "share": { "price": 62.5, "volatility": 0.45 },
  "credit": { "model": "hazard", "hazard": 0.02 },
  "rates": { "model": "flat", "rate": 0.042 }
}
"#;

pub fn deals() -> [Deal; 2] {
    let date = |year, month, day| Date::new(year, month, day).unwrap();
    let bond = |face, maturity: Date, ratio, rate| {
        let coupon = Coupon::fixed(rate, Frequency::SemiAnnual);
        Bond::builder().face(face).maturity(maturity).conversion_ratio(ratio).coupon(coupon)
    };
    let first = bond(1000.0, date(2031, 4, 1), 12.125, 0.04).call(Call::between(3.0, 4.0, 104.5));
    let second = bond(100_000.0, date(2030, 11, 25), 80.0, 0.03).put(Put::at(2.0, 100.0));
    [(first, 62.5, 0.45, 0.02, 0.042), (second, 1234.5, 0.3, 0.01, -0.005)].map(
        |(bond, price, volatility, hazard, rate)| {
            let share = Share::new(price, volatility).credit(Credit::hazard(hazard));
            Deal::dated(date(2026, 6, 15), bond.build().unwrap(), share, Rates::flat(rate)).unwrap()
        },
    )
}

/// The text with each change made wherever it applies, which must be somewhere.
pub fn edited(text: &str, changes: &[(&str, &str)]) -> String {
    changes.iter().fold(text.into(), |text: String, (old, new)| {
        assert!(text.contains(old), "{old} is not in the sample");
        text.replace(old, new)
    })
}

/// The text in each encoding and with each line end.
pub fn saved_every_way(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replacen('\n', "\r\n", 1).into_bytes(),
        text.trim_end().into(),
    ]
}

pub fn rows(reader: BookReader, bytes: impl AsRef<[u8]>) -> Vec<Result<Deal>> {
    reader.read(bytes.as_ref()).unwrap().map(|row| row.unwrap().deal).collect()
}

/// The keys of a plain bond without a coupon, and their values.
pub const KEYS: &str =
    "id,bond.face,bond.maturity,bond.conversion_ratio,share.price,share.volatility,rates.rate";
pub const PLAIN: &str = "a,1000,5,20,42.5,0.3,0.04";

/// That bond, with each `key=value` changed.
pub fn plain(changes: &[&str]) -> Deal {
    let deal = "bond = { face = 1000, maturity = 5, conversion_ratio = 20 }
                share = { price = 42.5, volatility = 0.3 }
                rates = { rate = 0.04 }";
    let deal: Deal = deal.parse().unwrap();
    deal.with_all(changes.iter().map(|change| change.split_once('=').unwrap())).unwrap()
}

pub fn read(reader: BookReader, bytes: impl AsRef<[u8]>) -> Vec<Row> {
    let book = reader.read(bytes.as_ref()).unwrap();
    let promised = book.row_count();
    let rows: Vec<Row> = book.map(Result::unwrap).collect();
    assert_eq!(rows.len() as u64, promised);
    rows
}

/// The plain bond with these cells, each under its heading, in place of any with the same key.
pub fn row(cells: &[(&str, &str)]) -> Row {
    read(Book::reader(), book(&[cells])).remove(0)
}

/// The plain bond once for each of `rows`, which have the same headings.
pub fn book(rows: &[&[(&str, &str)]]) -> String {
    let line = |cells: &[(&str, &str)], part: fn((&str, &str)) -> String| {
        let is_kept =
            |(key, _): &(&str, &str)| cells.iter().all(|cell| cell.0.split(' ').next() != Some(key));
        let all = KEYS.split(',').zip(PLAIN.split(',')).filter(is_kept).chain(cells.iter().copied());
        all.map(|cell| format!("\"{}\"", part(cell))).collect::<Vec<_>>().join(",") + "\n"
    };
    line(rows[0], |cell| cell.0.into())
        + &rows.iter().map(|cells| line(cells, |cell| cell.1.into())).collect::<String>()
}

/// Why the book cannot be opened.
pub fn refusal(reader: BookReader, bytes: impl AsRef<[u8]>) -> String {
    reader.read(bytes.as_ref()).unwrap_err().to_string()
}

/// Asserts that the row is this deal, and has no warning.
#[track_caller]
pub fn assert_row(row: &Row, deal: &Deal) {
    assert_eq!(
        serde_json::to_string(row.deal.as_ref().unwrap()).unwrap(),
        serde_json::to_string(deal).unwrap()
    );
    assert_eq!(row.warnings, []);
}

#[track_caller]
pub fn assert_fails(row: &Row, words: &[&str]) {
    assert_mentions(row.deal.as_ref().unwrap_err(), words);
}

/// Asserts that the bytes are the sample book, and gives its warnings.
#[track_caller]
pub fn assert_is_sample(reader: BookReader, bytes: impl AsRef<[u8]>) -> Vec<String> {
    let book: Book = reader.read(bytes.as_ref()).unwrap();
    let warnings = book.warnings().to_vec();
    assert_eq!(book.row_count(), 2);
    let (ids, read): (Vec<_>, Vec<_>) =
        book.map(Result::unwrap).map(|row| (row.id, row.deal.unwrap())).unzip();
    assert_eq!(ids, ["Société A", "B"]);
    assert_eq!(read, deals());
    warnings
}

#[track_caller]
pub fn assert_mentions(message: impl ToString, words: &[&str]) {
    let message = message.to_string();
    assert!(words.iter().all(|word| message.contains(word)), "`{message}` lacks one of {words:?}");
}
