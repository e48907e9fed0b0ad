//! The whole program: its output, its messages and its exit status.

use std::fs;
use std::io::Write;
use std::process::{Command, Output, Stdio};

use serde_json::Value;

use crate::pricing::column;
use crate::samples::{CSV, JSON, TOML, assert_mentions, edited};

pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_convertible-under-test"));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn run(arguments: &[&str], input: &str) -> Output {
    let mut child = command(arguments).spawn().unwrap();
    // The program may refuse its arguments without reading.
    drop(child.stdin.take().unwrap().write_all(input.as_bytes()));
    child.wait_with_output().unwrap()
}

#[track_caller]
pub fn succeed(arguments: &[&str], input: &str) -> String {
    let output = run(arguments, input);
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
pub fn assert_refused(arguments: &[&str], input: &str, words: &[&str]) {
    let output = run(arguments, input);
    assert!(output.status.code() == Some(2) && output.stdout.is_empty(), "{arguments:?}: {output:?}");
    assert_mentions(String::from_utf8_lossy(&output.stderr), words);
}

#[test]
fn price_gives_the_flagship_s_reference_price() {
    let valuation: Value = succeed(&["price", "flagship", "--json"], "").parse().unwrap();
    assert!((valuation["dirty_price"].as_f64().unwrap() - 109.4845).abs() < 0.01);
    assert!(valuation["share_price"].is_f64());
}

#[test]
fn the_table_has_units_yields_and_greeks() {
    let table = succeed(&["price", "-", "--greeks"], TOML);
    assert_mentions(
        table,
        &["Clean price", "% of face", "Yield to call", "premium", "Delta", "shares a bond"],
    );
}

#[test]
fn a_grid_may_be_a_preset_a_size_or_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("grid.json");
    fs::write(&file, r#"{ "value_nodes": 100, "rate_nodes": 16, "time_steps": 100 }"#).unwrap();
    let price = |grid: &str| succeed(&["price", "-", "--json", "--grid", grid], TOML);
    assert!(price("coarse").contains("\"error_estimate\": null") && price("coarse") != price("fine"));
    assert_eq!([price("100x16x100"), price(file.to_str().unwrap())], [price("coarse"), price("coarse")]);
}

#[test]
fn every_example_is_listed_and_prints() {
    let list: Vec<Value> = serde_json::from_str(&succeed(&["example", "--json"], "")).unwrap();
    for example in list.iter().filter(|example| example["command"] == "price") {
        let name = example["name"].as_str().unwrap();
        for text in [succeed(&["example", name], ""), succeed(&["example", name, "--json"], "")] {
            assert_eq!(text.parse::<convertible::Deal>().unwrap(), convertible::Deal::example(name).unwrap());
        }
    }
    assert_mentions(succeed(&["example"], ""), &["flagship", "european", "scenarios"]);
    let prices = succeed(&["book", "-", "--grid", "coarse"], &succeed(&["example", "book"], ""));
    assert_eq!(column(prices.as_bytes(), "error"), [""; 6]);
}

#[test]
fn a_bad_deal_exits_with_2_and_names_the_key_its_value_and_what_is_allowed() {
    for (change, words) in [
        ("firm.volatilty=0.3", ["firm.volatilty", "0.3", "did you mean firm.volatility"]),
        ("firm.volatility=NaN", ["firm.volatility", "NaN", "finite"]),
        ("firm.volatility=-0.25", ["firm.volatility", "-0.25", "above 0"]),
        ("firm.volatility=25", ["firm.volatility", "25", "25%"]),
        ("bond.coupon.rate=4", ["bond.coupon.rate", "4", "4%"]),
        ("rates.correlation=1.5", ["rates.correlation", "1.5", "-1 to 1"]),
        ("bond.calls[0].to=2", ["bond.calls[0].to", "2", "from"]),
        ("firm.senior.maturity=6", ["firm.senior.maturity", "6", "7"]),
        ("firm.value=2e8", ["firm.value", "200000000", "barrier"]),
    ] {
        assert_refused(&["price", "flagship", "--set", change], "", &words);
    }
    assert_refused(&["price", "-"], &edited(JSON, &[("0.45", "NaN")]), &["share.volatility", "NaN"]);
    assert_refused(&["price", "-"], &JSON[..90], &["standard input", "not valid JSON"]);
}

#[test]
fn bad_arguments_exit_with_2() {
    for (arguments, words) in [
        (&["price", "absent.toml"][..], &["cannot read absent.toml"][..]),
        (&["price", "flagshp"], &["flagshp", "flagship"]),
        (&["price", "flagship", "--grid", "100000x2000x10"], &["100000x2000x10", "at most"]),
        (&["price", "flagship", "--grid", "huge"], &["huge", "coarse"]),
        (&["price", "flagship", "--tolerance", "-1"], &["tolerance is -1", "1e-6"]),
        (&["price", "flagship", "--grid", "coarse", "--tolerance", "0.1"], &["--tolerance", "--grid"]),
        (&["price", "flagship", "--threads", "0"], &["--threads"]),
        (&["price", "flagship", "--set", "rates.rate"], &["KEY=VALUE"]),
        (&["example", "nothing"], &["nothing", "flagship"]),
        (&["book", "-", "--out", "prices.xls"], &["prices.xls", ".csv"]),
        (&["book", "-", "--json", "--out", "prices.csv"], &["prices.csv", "--json"]),
        (&["surface", "soft-call", "--out", "s.xlsx"], &["s.xlsx", ".csv or .json"]),
        (
            &["price", "mandatory", "--set", "bond.mandatory.lower_price=100%"],
            &["lower_price", "not a percentage"],
        ),
        (&["model", "european", "--set", "firm_value=100%"], &["firm_value", "not a percentage"]),
    ] {
        assert_refused(arguments, "", words);
    }
}

#[test]
fn a_bad_row_exits_with_1_and_the_others_are_priced() {
    let output = run(&["book", "-", "--greeks"], &edited(CSV, &[("0.45", "45")]));
    assert_eq!(output.status.code(), Some(1));
    assert_mentions(&column(&output.stdout, "error")[0], &["line 2", "share.volatility is 45"]);
    assert!((0.0..80.0).contains(&column(&output.stdout, "delta")[1].parse::<f64>().unwrap()));
    assert_eq!(
        String::from_utf8_lossy(&output.stderr),
        "error: 1 of 2 rows failed; the error column says why\n"
    );
}

#[test]
fn a_mapped_book_is_marked_against_its_quotes_and_its_warnings_are_counted() {
    let folder = tempfile::tempdir().unwrap();
    let [map, defaults] = [
        ("map.toml", "Code = 'id'\nClose = 'quote.dirty_price'\nDefault = 'credit.hazard'"),
        ("deal.toml", TOML),
    ]
    .map(|(name, text)| {
        fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).to_str().unwrap().to_owned()
    });
    let arguments =
        ["book", "-", "--map", &map, "--defaults", &defaults, "--implied", "volatility", "--grid", "40x8x20"];
    let output = run(&arguments, "Code,Close,Default\na,110,\nb,halted,2%\n");
    assert!(output.status.success());
    assert_eq!(
        column(&output.stdout, "implied_volatility").iter().map(String::is_empty).collect::<Vec<_>>(),
        [false, true]
    );
    assert_mentions(
        String::from_utf8_lossy(&output.stderr),
        &["1 of 2 rows have warnings", "1 of 2 rows imply no one value"],
    );
}

#[test]
fn out_is_replaced_only_by_a_complete_run_and_never_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("prices.csv");
    let out = path.to_str().unwrap();
    fs::write(&path, CSV).unwrap();
    assert_refused(&["book", "-", "--out", out], &edited(CSV, &[("maturity", "maturty")]), &["bond.maturty"]);
    assert_refused(&["book", out, "--out", out], "", &["other than the inputs"]);
    assert_eq!(fs::read_to_string(&path).unwrap(), CSV);

    assert_eq!(succeed(&["book", "-", "--out", out], CSV), "");
    assert_eq!(fs::read_to_string(&path).unwrap(), succeed(&["book", "-", "--threads", "1"], CSV));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for (arguments, input) in [(["book", "-"], CSV), (["price", "-"], TOML)] {
        let mut child = command(&arguments).spawn().unwrap();
        drop(child.stdout.take());
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    }
}
