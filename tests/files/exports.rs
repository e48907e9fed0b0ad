//! Books as other programs give them: under their own headings, from pandas, and in memory.

use convertible::book::{Book, BookReader, Cell, ColumnMap, Quote};
use convertible::files::Document;
use convertible::{Date, Deal};

use crate::samples::{KEYS, TOML, assert_fails, assert_mentions, assert_row, deals, edited, plain, read};

const EXPORT: &str = "\
Convertibles,15 June
代码,Par,Mat.,Conv. ratio,Spot,Vol,Rate (bp),Close,Analyst
XS01,1000,5,20,42.5,30,400,101.5,Kim
";

const MAP: &str = r#"
"代码" = "id"
par = "bond.face"
"Mat." = "bond.maturity"
"Conv. ratio" = "bond.conversion_ratio"
Spot = "share.price"
Vol = "share.volatility in %"
"Rate (bp)" = "rates.rate"
Close = "quote.dirty_price"
Analyst = ""
"#;

const OBJECT: &str = r#""id":"a","bond":{"face":1000,"maturity":5,"conversion_ratio":20},"share":{"price":42.5,"volatility":0.3},"rates":{"rate":0.04}"#;

fn mapped(map: &str) -> BookReader {
    Book::reader().map(map.parse().unwrap())
}

#[test]
fn a_map_gives_an_export_s_headings_their_keys_and_units() {
    let as_json = serde_json::to_string(&MAP.parse::<toml::Table>().unwrap()).unwrap();
    for map in [MAP, &as_json] {
        assert!(mapped(map).read(EXPORT.as_bytes()).unwrap().warnings().is_empty());
        let row = read(mapped(map), EXPORT).remove(0);
        assert_row(&row, &plain(&[]));
        assert_eq!((row.id.as_str(), row.quote), ("XS01", Some(Quote::Dirty(101.5))));
    }
    let nested = format!("{{{}}}", OBJECT.replace("\"volatility\":0.3", "\"sigma\":30"));
    assert_row(&read(mapped("share.sigma = 'share.volatility [%]'"), nested)[0], &plain(&[]));
}

#[test]
fn a_map_s_mistakes_are_named() {
    let refusal = |map: &str| map.parse::<ColumnMap>().unwrap_err();
    assert_mentions(refusal("Vol = 'share.volatilty (%)'"), &["\"Vol\"", "did you mean share.volatility"]);
    assert_mentions(refusal("Vol = 'id'\nvol = 'name'"), &["only once"]);
    assert_mentions(refusal("Vol = 3"), &["\"Vol\"", "text"]);
    assert_mentions(
        mapped(&MAP.replace("bond.face", "share.price")).read(EXPORT.as_bytes()).unwrap_err(),
        &["column 2 and column 5"],
    );
}

#[test]
fn an_unknown_export_gets_a_map_to_start_from() {
    for export in [EXPORT.into(), EXPORT.replace(',', ";"), EXPORT.replace("Analyst", "Name")] {
        let message = Book::reader().read(export.as_bytes()).unwrap_err().to_string();
        let (advice, map) = message.split_once("\n\n").unwrap();
        assert_mentions(advice, &["--map"]);
        assert_mentions(
            map,
            &["\"代码\" = \"\"", "\"Spot\" = \"share.price\"", "\"Conv. ratio\" = \"bond.conversion_ratio\""],
        );
        assert_eq!(map.lines().count(), 9);
        map.parse::<ColumnMap>().unwrap();
    }
    assert_mentions(Book::reader().read(&b"{\"Spot\": 1}"[..]).unwrap_err(), &["\"Spot\" = \"share.price\""]);
    let sideways =
        Book::reader().read(&b"code,K1,K2\nends,2029-06-15,2030-03-01\nstrike,20,8\n"[..]).unwrap_err();
    assert_mentions(
        sideways,
        &["\"code\" = \"id\"\n\"ends\" = \"\"\n\"strike\" = \"bond.conversion_price\""],
    );
    assert_mentions(Book::reader().read(&b"<html><table>"[..]).unwrap_err(), &["HTML", "xlsx or CSV"]);
}

#[test]
fn none_for_a_whole_table_takes_no_default() {
    let reader = Book::reader().defaults("credit.spread = 0.03".parse().unwrap());
    let rows =
        read(reader.clone(), format!("{{{OBJECT},\"credit\":\"none\"}}\n{{{OBJECT},\"credit\":null}}"));
    assert_row(&rows[0], &plain(&[]));
    assert_row(&rows[1], &plain(&["credit.spread=0.03"]));

    let csv = |second: &str| {
        format!("{KEYS},credit\na,1000,5,20,42.5,0.3,0.04,none\nb,1000,5,20,42.5,0.3,0.04,{second}\n")
    };
    assert_row(&read(reader.clone(), csv(""))[0], &plain(&[]));
    // A column of ratings is the user's own.
    assert_row(&read(reader, csv("BB+"))[0], &plain(&["credit.spread=0.03"]));
}

#[test]
fn pandas_rows_are_read_with_their_nans_and_timestamps() {
    let reader = Book::reader().defaults(TOML.parse().unwrap());
    let rows = read(
        reader,
        r#"{"valuation_date": 1781481600000, "bond.maturity": 1932768000000, "credit.spread": NaN}"#,
    );
    assert_row(&rows[0], &deals()[0]);
}

#[test]
fn a_whole_table_in_one_object_is_refused_with_the_option_to_pass() {
    for table in [
        r#"{"id":{"0":"a","1":"b"},"share.price":{"0":42.5,"1":50}}"#,
        r#"{"id":["a","b"],"share.price":[42.5,50]}"#,
        r#"{"0":{"share.price":42.5},"1":{"share.price":50}}"#,
        r#"{"columns":["share.price"],"index":[0],"data":[[42.5]]}"#,
    ] {
        assert_mentions(Book::reader().read(table.as_bytes()).unwrap_err(), &["orient=\"records\""]);
    }
}

#[test]
fn json_without_indentation_is_whole_and_a_row_cut_short_costs_only_itself() {
    let deal = plain(&["bond.calls=2.. @ 100; 3.. @ 99"]);
    let whole = format!(
        "{{{OBJECT},\"credit\":\n{{}},\"bond.calls\":[\n{{\"from\":2,\"price\":100}},\n{{\"from\":3,\"price\":99}}\n]}}"
    );
    let rows = read(Book::reader(), format!("[\n{whole},\n{whole}\n]"));
    assert_eq!(rows.len(), 2);
    rows.iter().for_each(|row| assert_row(row, &deal));

    let rows = read(Book::reader(), format!("{{{OBJECT},\"bond.calls\":[\n{{{OBJECT}}}\n{{{OBJECT}}}\n"));
    assert_fails(&rows[0], &["not valid JSON"]);
    assert_eq!(
        rows[1..].iter().map(|row| (row.line, row.deal.is_ok())).collect::<Vec<_>>(),
        [(2, true), (3, true)]
    );
}

#[test]
fn an_empty_table_in_a_json_row_protects_dividends() {
    let rows = read(Book::reader(), format!("{{{OBJECT},\"bond.dividend_protection\":{{}}}}"));
    assert_row(&rows[0], &plain(&["bond.dividend_protection={}"]));
    assert_ne!(plain(&["bond.dividend_protection={}"]), plain(&[]));
}

#[test]
fn a_row_s_curve_displaces_a_default_level() {
    let reader = Book::reader().defaults(TOML.parse().unwrap());
    let row = read(reader, "share.volatility_curve,credit.cds\n1 @ 30%,5 @ 2%\n").remove(0);
    let changes =
        [("volatility = 0.45", "volatility_curve = '1 @ 0.3'"), ("hazard = 0.02", "cds = '5 @ 0.02'")];
    assert_row(&row, &edited(TOML, &changes).parse().unwrap());
}

#[test]
fn rows_in_memory_are_read_as_a_file_s_are() {
    let mut map = ColumnMap::new();
    map.insert("vol", "share.volatility (%)").unwrap();
    let defaults: Document = edited(TOML, &[("2031-04-01", "2035-01-01"), ("0.45", "0.1")]).parse().unwrap();
    let reader = Book::reader().map(map).defaults(defaults);
    let headings = [
        "id",
        "bond.maturity",
        "vol",
        "bond.conversion_ratio",
        "credit.spread",
        "bond.accrued_on_conversion",
    ];
    let good = vec![
        7.0.into(),
        Date::new(2031, 4, 1).unwrap().into(),
        45.0.into(),
        "12.125".into(),
        f64::NAN.into(),
        true.into(),
    ];
    let bad = vec!["b".into(), Cell::Empty, "high".into()];
    let rows: Vec<_> = reader.rows(headings, [good, bad]).unwrap().map(Result::unwrap).collect();

    let meant: Deal = deals()[0].with("bond.accrued_on_conversion", true).unwrap();
    assert_row(&rows[0], &meant);
    assert_fails(&rows[1], &["share.volatility", "high"]);
    assert_eq!((rows[0].id.as_str(), rows[1].line), ("7", 3));
}
