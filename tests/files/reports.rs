//! A report's columns, quotes and formats.

use std::io::Cursor;

use calamine::{Data, Reader, Xlsx};
use convertible::book::{Book, Cell, Format, Report, Scenario};
use convertible::pricing::ImpliedInput;
use serde_json::Value;

use crate::pricing::{column, quick, written};
use crate::samples::{CSV, KEYS, PLAIN, assert_mentions, deals, edited, plain};
use crate::workbooks::with_part;

/// The first sample row once for each of these quotes.
fn quoted(heading: &str, quotes: &[&str]) -> String {
    let [header, row, ..] = CSV.lines().collect::<Vec<_>>()[..] else { unreachable!() };
    format!(
        "{header},{heading}\n{}",
        quotes.iter().map(|quote| format!("{row},{quote}\n")).collect::<String>()
    )
}

fn number(csv: &[u8], name: &str) -> f64 {
    column(csv, name)[0].parse().unwrap()
}

#[test]
fn new_columns_follow_the_first_release_s() {
    let book = Book::reader().read(quoted("quote.clean_price", &["100"]).as_bytes()).unwrap();
    let report =
        Report::new(quick().greeks(true)).scenarios(vec![Scenario::new("a")]).implied(ImpliedInput::Hazard);
    let first = "id,scenario,change,dirty_price,clean_price,accrued,parity,conversion_premium,error_estimate,bond_floor,\
                 delta,gamma,vega,rho,theta,effective_duration,credit_sensitivity,firm_value_sensitivity,\
                 rate_volatility_sensitivity,correlation_sensitivity,error";
    let added = "warnings,market_clean_price,model_less_market,implied_hazard,implied_error";
    assert!(report.headings(&book).join(",").starts_with(&format!("{first},{added}")));
}

#[test]
fn every_greek_has_a_column() {
    fn figures(value: &Value) -> Vec<f64> {
        value.as_object().map_or_else(
            || value.as_f64().into_iter().collect(),
            |table| table.values().flat_map(figures).collect(),
        )
    }
    let (settings, mut cells) = (quick().greeks(true), Vec::new());
    let keep = |line| {
        cells.extend(line);
        Ok(())
    };
    Report::new(settings.clone()).lines(Book::reader().read(CSV.as_bytes()).unwrap(), keep).unwrap();
    let greeks = figures(&serde_json::to_value(deals()[0].price_with(&settings).unwrap().greeks).unwrap());
    assert!(greeks.len() >= 7 && greeks.into_iter().all(|greek| cells.contains(&Cell::Number(greek))));
}

#[test]
fn the_reader_s_and_the_deal_s_warnings_share_a_column() {
    let counted = "0.. @ 100 trigger=130 trigger_days=20";
    let text = format!(
        "{KEYS},valuation_date,quote.clean_price,bond.calls\n{PLAIN},2026-06-15,halted,{counted}\n{PLAIN},,,\n"
    );
    let warnings = column(&written(Report::new(quick()), &text), "warnings");
    assert_mentions(&warnings[0], &["quote.clean_price is \"halted\"", " | share.closes lacks"]);
    assert_eq!(warnings[1], "");

    let rows: Value =
        serde_json::from_slice(&written(Report::new(quick()).format(Format::Json), &text)).unwrap();
    assert_eq!(
        [&rows[0]["warnings"][0]["kind"], &rows[0]["warnings"][1]["kind"]],
        ["unusable_quote", "closes_not_given"]
    );
    assert_eq!(rows[1]["warnings"], serde_json::json!([]));
}

#[test]
fn model_less_market_compares_like_with_like() {
    let model = deals()[0].price_with(&quick()).unwrap();
    // 4% for 74 days of 360.
    let accrued = 4.0 * 74.0 / 360.0;
    for (heading, quote, clean) in [
        ("quote.clean_price", "110", 110.0),
        ("Quote dirty price", "110", 110.0 - accrued),
        ("quote.clean_price ($)", "1100", 110.0),
        ("quote.dirty_price,quote.clean_price", "200,110", 110.0),
    ] {
        let out = written(Report::new(quick()), &quoted(heading, &[quote]));
        assert!((number(&out, "market_clean_price") - clean).abs() < 1e-9, "{heading}");
        assert!((number(&out, "model_less_market") - (model.clean_price - clean)).abs() < 1e-9, "{heading}");
    }
}

#[test]
fn a_quote_implies_the_input_that_gave_it() {
    for (input, changes, value) in [
        (ImpliedInput::Volatility, &[("share.volatility", "0.3")][..], 0.3),
        (ImpliedInput::Hazard, &[("credit.hazard", "0.05")], 0.05),
        (ImpliedInput::Spread, &[("credit.model", "spread"), ("credit.spread", "0.03")], 0.03),
    ] {
        let quote =
            deals()[0].with_all(changes.iter().copied()).unwrap().price_with(&quick()).unwrap().dirty_price;
        let out =
            written(Report::new(quick()).implied(input), &quoted("quote.dirty_price", &[&quote.to_string()]));
        assert!((number(&out, &format!("implied_{input}")) - value).abs() < 1e-3, "{input}");
    }
}

#[test]
fn a_row_without_one_answer_says_so_and_keeps_its_price() {
    let report = Report::new(quick()).implied(ImpliedInput::Volatility);
    let mut out = Vec::new();
    let book =
        Book::reader().read(quoted("quote.clean_price", &["10", "", "halted", "0"]).as_bytes()).unwrap();
    let summary = report.write(book, &mut out).unwrap();
    assert_eq!((summary.failed, summary.unsolved, summary.warned), (0, 4, 2));
    assert_eq!(
        column(&out, "clean_price"),
        vec![deals()[0].price_with(&quick()).unwrap().clean_price.to_string(); 4]
    );
    assert_mentions(&column(&out, "implied_error")[0], &["no share.volatility", "clean price of 10"]);
    assert_mentions(&column(&out, "implied_error")[1], &["no quote"]);
    assert_mentions(&column(&out, "warnings")[2], &["quote.clean_price is \"halted\""]);

    // Without conversion, every volatility gives the same price.
    let straight = plain(&["bond.conversion_ratio=0"]).price_with(&quick()).unwrap().clean_price;
    let text = format!("{KEYS},quote.clean_price\n{},{straight}\n", PLAIN.replace(",20,", ",0,"));
    let flat = written(Report::new(quick()).implied(ImpliedInput::Volatility), &text);
    assert_mentions(&column(&flat, "implied_error")[0], &["more than one"]);

    let unquoted = report.write(Book::reader().read(CSV.as_bytes()).unwrap(), Vec::new());
    assert_mentions(unquoted.unwrap_err(), &["quote.clean_price is missing", "volatility"]);
}

#[test]
fn an_id_can_neither_steer_a_terminal_nor_start_a_formula() {
    for (id, in_csv) in [
        ("\u{1b}[31mred\u{9b}", "\\u{1b}[31mred\\u{9b},"),
        ("\"a;=1+1\"", "\"a;=1+1\","),
        ("＝1+1", "'＝1+1,"),
    ] {
        let text = edited(CSV, &[("Société A", id)]);
        assert!(
            String::from_utf8(written(Report::new(quick()), &text)).unwrap().contains(&format!("\n{in_csv}"))
        );
        let json = String::from_utf8(written(Report::new(quick()).json_lines(true), &text)).unwrap();
        let first = json.lines().next().unwrap();
        assert!(!first.contains(char::is_control));
        assert_eq!(first.parse::<Value>().unwrap()["id"], id.trim_matches('"'));
    }
}

#[test]
fn a_workbook_has_a_frozen_header_numbers_with_formats_and_text_as_text() {
    let text = edited(CSV, &[("Société A", "=1+1"), ("\nB", "\n007")]);
    let bytes = written(Report::new(quick()).format(Format::Xlsx), &text);
    let cells = Xlsx::new(Cursor::new(&bytes)).unwrap().worksheet_range("Prices").unwrap();
    assert_eq!(
        [&cells[(0, 1)], &cells[(1, 0)], &cells[(2, 0)]],
        ["dirty_price", "=1+1", "007"].map(|text| Data::String(text.into())).each_ref()
    );
    assert_eq!(cells[(2, 1)], Data::Float(deals()[1].price_with(&quick()).unwrap().dirty_price));
    for (part, words) in
        [("xl/worksheets/sheet1.xml", "state=\"frozen\""), ("xl/styles.xml", "formatCode=\"0.000\"")]
    {
        with_part(&bytes, part, |xml| {
            assert_mentions(String::from_utf8_lossy(&xml), &[words]);
            xml
        });
    }
}

#[test]
fn a_book_without_rows_gives_a_whole_file_in_each_format() {
    let empty = |format| String::from_utf8(written(Report::new(quick()).format(format), KEYS)).unwrap();
    assert!(empty(Format::Tsv).starts_with("id\tdirty_price\t"));
    assert_eq!(empty(Format::Json).parse::<Value>().unwrap(), serde_json::json!([]));
    assert_eq!(empty(Format::JsonLines), "");
}
