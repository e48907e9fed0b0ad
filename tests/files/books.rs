//! Books in CSV and JSON Lines.

use convertible::book::Book;
use convertible::files::{DateOrder, DecimalMark, limits};
use convertible::{Deal, Result};
use serde_json::json;

use crate::samples::{CSV, TOML, assert_is_sample, assert_mentions, deals, edited, rows, saved_every_way};

fn refusal(text: &str) -> convertible::Error {
    Book::reader().read(text.as_bytes()).unwrap_err()
}

/// Asserts that the first row fails with these words, and that the second is unharmed.
#[track_caller]
fn assert_first_fails(text: &str, words: &[&str]) {
    let [first, second]: [Result<Deal>; 2] = rows(Book::reader(), text).try_into().unwrap();
    assert_mentions(first.unwrap_err(), words);
    assert_eq!(second.unwrap(), deals()[1]);
}

/// The sample as a German spreadsheet saves it.
fn with_decimal_commas() -> String {
    let (header, body) = CSV.split_once('\n').unwrap();
    let body = body.replace(',', ";").replace('.', ",").replace(",,", "..");
    format!("{}\n{body}", header.replace(',', ";"))
}

fn json_lines() -> String {
    let ids = ["Société A", "B"].into_iter();
    let line = |(id, deal)| format!("{{\"id\":\"{id}\",{}\n", &serde_json::to_string(&deal).unwrap()[1..]);
    ids.zip(deals()).map(line).collect()
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    assert!(assert_is_sample(Book::reader(), CSV).is_empty());
    for bytes in [CSV, &json_lines()].into_iter().flat_map(saved_every_way) {
        assert_is_sample(Book::reader(), bytes);
    }
}

#[test]
fn a_code_page_is_detected_and_said_or_else_named() {
    for (encoding, id, heading, label) in [
        (encoding_rs::WINDOWS_1252, "Société Générale", "Échéance", "latin-1"),
        (encoding_rs::GBK, "浦发转债", "到期日期", "cp936"),
        (encoding_rs::SHIFT_JIS, "ソニー", "償還日", "CP932"),
        (encoding_rs::WINDOWS_1251, "Газпром", "Погашение", "windows_1251"),
    ] {
        let text = edited(CSV, &[("Société A", id), ("bond.maturity", heading)]);
        let bytes = encoding.encode(&text).0;
        let reader = Book::reader().map(format!("'{heading}' = 'bond.maturity'").parse().unwrap());
        let [detected, named] =
            [reader.clone(), reader.encoding(label)].map(|reader| reader.read(&*bytes).unwrap());
        assert_mentions(&detected.warnings()[0], &[encoding.name(), "--encoding"]);
        assert!(named.warnings().is_empty());
        for mut book in [detected, named] {
            let row = book.next().unwrap().unwrap();
            assert_eq!((row.id.as_str(), &row.deal.unwrap()), (id, &deals()[0]));
        }
    }
}

#[test]
fn a_currency_sign_survives_its_code_page() {
    for (encoding, price) in [
        (encoding_rs::WINDOWS_1252, "£62.5"),
        (encoding_rs::WINDOWS_1252, "62.5 €"),
        (encoding_rs::SHIFT_JIS, "¥62.5"),
    ] {
        let text = edited(CSV, &[("Société", "Plain"), ("62.5", price)]);
        assert_eq!(rows(Book::reader(), encoding.encode(&text).0).remove(0).unwrap(), deals()[0], "{price}");
    }
}

#[test]
fn a_long_book_may_end_a_block_inside_a_character_or_a_line_end() {
    let text = format!("id,share.price\r\n{}", "€é,62.5\r\n".repeat(9000) + "x,62.5\r\n");
    for padding in 0..12 {
        let mut book = Book::reader()
            .read(text.replacen("id", &format!("{}id", " ".repeat(padding)), 1).as_bytes())
            .unwrap();
        assert!(book.by_ref().take(9000).all(|row| row.unwrap().id == "€é"));
        assert_eq!(book.next().unwrap().unwrap().line, 9002);
    }
}

#[test]
fn any_usual_separator_serves() {
    for separator in [";", "\t", "|", ", "] {
        assert_is_sample(Book::reader(), CSV.replace(',', separator));
    }
    assert_is_sample(Book::reader(), format!("sep=;\n{}", CSV.replace(',', ";")));
    let quoted: String = CSV.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\", \""))).collect();
    assert_is_sample(Book::reader(), quoted);
}

#[test]
fn decimal_commas_and_thousands_separators_are_learnt_from_the_book() {
    let german = with_decimal_commas();
    assert_is_sample(Book::reader(), &german);
    assert_is_sample(Book::reader(), edited(&german, &[("100000", "100.000"), (";1000;", ";1.000;")]));
    assert_is_sample(Book::reader(), edited(&german, &[("1234,5", "1\u{a0}234,5"), ("104,5", "104.5")]));
    assert_is_sample(Book::reader(), edited(CSV, &[("100000", "\"100,000\""), ("1234.5", "\"1,234.5\"")]));
}

#[test]
fn a_number_that_nothing_settles_is_refused_until_the_mark_is_stated() {
    let text = "bond.conversion_ratio;share.price\n12,125;62\n";
    let reader = Book::reader().defaults(TOML.parse().unwrap());
    let refusal = rows(reader.clone(), text).remove(0).unwrap_err();
    assert_mentions(refusal, &["bond.conversion_ratio", "12,125", "--decimal"]);
    let expected: Deal = edited(TOML, &[("62.5", "62")]).parse().unwrap();
    assert_eq!(rows(reader.decimal_mark(DecimalMark::Comma), text).remove(0).unwrap(), expected);
}

#[test]
fn commas_between_cells_do_not_settle_a_comma_within_one() {
    let ratio = |coupon: &str| {
        let text = format!("bond.conversion_ratio,bond.coupon.rate\n\"12,125\",\"{coupon}\"\n");
        rows(Book::reader().defaults(TOML.parse().unwrap()), text).remove(0)
    };
    assert_eq!(ratio("4,000%").unwrap(), deals()[0]);
    assert_mentions(ratio("4%").unwrap_err(), &["12125 or 12.1250", "--decimal"]);
}

#[test]
fn cells_and_headings_may_be_typed_loosely() {
    for change in [
        (",0.04,", ",4%,"),
        ("-0.005", "(0.5%)"),
        ("62.5", "$62.50"),
        ("flat", " FLAT "),
        ("share.price", " Share.Price "),
        ("bond.coupon.rate", "Bond coupon rate"),
        ("id,", "ID,"),
        (",,", ",N.A.,"),
        ("2031-04-01", "20310401"),
        ("2031-04-01", "1 Apr 2031"),
        ("2031-04-01", "01.04.2031"),
        ("2031-04-01", "2031-04-01 00:00:00"),
        ("3..4 @ 104.5", "3 to 4@104.5%;"),
        ("3..4 @ 104.5", "from=3 to=4 price=104.5"),
        ("3..4 @ 104.5", "\"[{ from = 3, to = 4, price = 104.5 }]\""),
        ("3..4 @ 104.5", r#""[{""from"": 3, ""to"": 4, ""price"": 104.5}]""#),
    ] {
        assert!(assert_is_sample(Book::reader(), edited(CSV, &[change])).is_empty(), "{change:?}");
    }
}

#[test]
fn a_schedule_may_have_numbered_columns() {
    let columns =
        [("bond.puts", "bond.puts[1].at,bond.puts[1].price"), (",,62", ",,,62"), ("2 @ 100", "2,100")];
    assert_is_sample(Book::reader(), edited(CSV, &columns));
}

#[test]
fn titles_and_empty_rows_are_passed_over_but_still_counted_as_lines() {
    let text = format!("Convertibles, June\n\n{},,,\n", edited(CSV, &[("\nB", "\n\n,,,,\n  \nB")]));
    assert!(assert_is_sample(Book::reader(), &text).is_empty());
    let lines: Vec<u64> =
        Book::reader().read(text.as_bytes()).unwrap().map(|row| row.unwrap().line).collect();
    assert_eq!(lines, [4, 8]);
}

#[test]
fn a_note_that_a_column_repeats_and_a_row_of_totals_are_passed_over() {
    let warnings =
        assert_is_sample(Book::reader(), format!("Valuation date,2026-01-01\n{CSV}Total,,101000\n"));
    assert_mentions(warnings.join("\n"), &["totals on line 5"]);
}

#[test]
fn extra_columns_are_named_in_one_warning() {
    let text = edited(CSV, &[("\n", ",x,\"two\nlines\"\n"), ("rate,x,\"two\nlines\"", "rate,ISIN,Notes")]);
    let warnings = assert_is_sample(Book::reader(), text);
    assert_eq!(warnings, [r#"passed over columns that are not deal keys: "ISIN", "Notes""#]);
}

#[test]
fn a_misspelt_or_repeated_column_stops_the_book() {
    let text = edited(CSV, &[("\n", ",1\n"), ("rate,1", "rate,share.dividend_yeild")]);
    assert_mentions(refusal(&text), &["share.dividend_yeild", "share.dividend_yield", "--ignore"]);
    assert!(assert_is_sample(Book::reader().ignore("share.dividend_yeild"), text).is_empty());
    assert_mentions(refusal(&edited(CSV, &[("bond.puts", "Bond Face")])), &["column 3 and column 9"]);
    assert_mentions(refusal(&edited(&json_lines(), &[("hazard", "hazzard")])), &["credit.hazzard"]);
}

#[test]
fn a_date_is_read_as_the_rest_of_its_column() {
    assert_is_sample(
        Book::reader(),
        edited(CSV, &[("2031-04-01", "01/04/2031"), ("2030-11-25", "25/11/2030")]),
    );
    assert_is_sample(
        Book::reader(),
        edited(CSV, &[("2031-04-01", "4/1/2031"), ("2030-11-25", "11/25/2030")]),
    );

    let undecided = edited(CSV, &[("2031-04-01", "01/04/2031"), ("2026-06-15", "15/06/2026")]);
    assert_first_fails(&undecided, &["bond.maturity", "01/04/2031", "--dates day-first"]);
    assert_is_sample(Book::reader().date_order(DateOrder::DayFirst), undecided);
}

#[test]
fn a_bad_row_costs_only_itself() {
    for (change, words) in [
        ((",0.04,", ",4,"), &["bond.coupon.rate is 4", "4%"][..]),
        (("0.45", "25"), &["share.volatility is 25", "25%"]),
        (("62.5", "#DIV/0!"), &["share.price", "#DIV/0!"]),
        (("3..4 @ 104.5", "3-4 at 104"), &["bond.calls[0]", "3..5 @ 104"]),
        (("62.5", "62,5"), &["15 cells", "has 16", "double quotes"]),
        ((",flat,0.042", ""), &["has 13", "cut short"]),
        (("Société", "\"Société"), &["quote"]),
    ] {
        assert_first_fails(&edited(CSV, &[change]), words);
    }
    assert_first_fails(&edited(CSV, &[("Société", "\"Société"), ("\nB", "\n\"B\"")]), &["quote"]);
    assert_first_fails(&edited(&json_lines(), &[("0.042}}", "0.04")]), &["not valid JSON"]);
}

#[test]
fn json_rows_may_be_indented_or_in_an_array() {
    let objects: Vec<serde_json::Value> = json_lines().lines().map(|line| line.parse().unwrap()).collect();
    assert_is_sample(Book::reader(), serde_json::to_string(&objects).unwrap());
    assert_is_sample(Book::reader(), serde_json::to_string_pretty(&objects).unwrap());
    assert_is_sample(Book::reader(), format!("{:#}\n\n{:#}", objects[0], objects[1]));
    for wrapped in [
        json!({ "page": 1, "rows": objects, "total": 2 }),
        json!({ "data": { "items": objects }, "links": [{ "next": 2 }] }),
    ] {
        assert_is_sample(Book::reader(), format!("{wrapped:#}"));
    }
    assert_mentions(
        refusal(&json!({ "share.borrow": 0.01, "rows": objects }).to_string()),
        &["states share.borrow"],
    );
}

#[test]
fn defaults_fill_a_row_and_set_overrules_it() {
    let text = "\
share.price,bond.calls,bond.conversion_price,credit.spread,rates.rate
70,,,,1%
,none,,,1%
,,80,3%,1%
";

    let reader = Book::reader().defaults(TOML.parse().unwrap()).set("rates.rate=0.042".parse().unwrap());
    let expected = [
        &[("62.5", "70")][..],
        &[("calls", "# calls")],
        &[
            ("conversion_ratio = 12.125", "conversion_price = 80"),
            ("model = \"hazard\"\nhazard = 0.02", "spread = 0.03"),
        ],
    ];
    let read: Vec<Deal> = rows(reader, text).into_iter().map(Result::unwrap).collect();
    assert_eq!(read, expected.map(|changes| edited(TOML, changes).parse().unwrap()));
}

#[test]
fn a_firm_row_takes_no_share_from_the_defaults() {
    let text = "bond.count,firm.value,firm.volatility,firm.shares\n1000,5e6,25%,1e5\n";
    let deal = rows(Book::reader().defaults(TOML.parse().unwrap()), text).remove(0).unwrap();
    assert!(matches!(deal.underlying(), convertible::Underlying::Firm(_)));
}

#[test]
fn faults_shared_by_all_rows_are_reported_once() {
    let open = |reader: convertible::book::BookReader| reader.read(CSV.as_bytes()).unwrap_err();
    assert_mentions(
        open(Book::reader().defaults("bond.fase = 1".parse().unwrap())),
        &["defaults", "bond.fase"],
    );
    assert_mentions(open(Book::reader().set("rates.rat=1%".parse().unwrap())), &["did you mean rates.rate"]);
    assert_mentions(open(Book::reader().sheet("June")), &["June", "no workbook"]);
    assert_mentions(refusal("PAR1\u{15}\0"), &["Parquet", "price_book"]);
    assert_mentions(refusal("i\0d\0,\0x\0"), &["not plain text", "UTF-8"]);
    assert_mentions(refusal(""), &["empty"]);
    assert_mentions(refusal("ISIN,Price\nX,1\n"), &["header", "bond.maturity"]);
    assert_mentions(
        refusal(&format!("{CSV}{}", "x".repeat(limits::DOCUMENT_BYTES as usize + 1))),
        &["line 4", "4 MiB"],
    );
    assert_mentions(
        refusal(&format!("share.price{}\n", ",x".repeat(limits::KEYS))),
        &["limit of 1000 columns"],
    );
}
