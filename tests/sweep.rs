//! Sweeps of deals and of models, from the library and from the program.

use std::path::Path;
use std::process::Command;

use convertible::closed_form::catalog;
use convertible::closed_form::european::European;
use convertible::sweep::{Axis, Sweep};
use convertible::{Deal, Error, Greek, Settings};
use serde_json::Value;

/// A discount bond that converts only at maturity, which Nyborg's formula values.
const EUROPEAN: &str = "
    bond = { face = 100, count = 1, maturity = 4, conversion_ratio = 1, conversion = { at = 4 } }
    firm = { value = 300, volatility = 0.3, shares = 3 }
    rates = { rate = 0.04 }";

/// The same, as the model's input.
const MODEL: &str =
    "firm_value = 300\nface = 100\ndilution = 0.25\nrate = 0.04\nvolatility = 0.3\nmaturity = 4";

fn european(firm_value: f64, volatility: f64) -> f64 {
    European::new(firm_value, 100.0, 0.25, 0.04, volatility, 4.0).solve().unwrap().convertible
}

fn axes(text: &str, points: usize) -> Result<Vec<Axis>, Error> {
    text.split(',').map(|axis| Ok(axis.parse::<Axis>()?.points(points))).collect()
}

fn sweep(deal: &Deal, text: &str, points: usize, result: &str) -> Result<Sweep, Error> {
    deal.sweep(&axes(text, points)?, result, &Settings::new())
}

fn soft_call() -> Deal {
    Deal::example("soft-call").unwrap()
}

/// Each point's inputs and its `result`, as the table gives them.
fn rows(sweep: &Sweep, result: &str) -> Vec<(Vec<f64>, f64)> {
    let (columns, inputs) = (sweep.columns(), sweep.inputs().len());
    let at = |row: usize| columns[..inputs].iter().map(|column| column.1[row].as_f64().unwrap()).collect();
    sweep
        .numbers(result)
        .unwrap()
        .into_iter()
        .enumerate()
        .map(|(row, value)| (at(row), value.unwrap()))
        .collect()
}

/// The exit status, standard output and standard error of the program, run in `folder`.
fn run(folder: &Path, line: &str) -> (i32, String, String) {
    let program = env!("CARGO_BIN_EXE_convertible-under-test");
    let done = Command::new(program).args(line.split(' ')).current_dir(folder).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (done.status.code().unwrap(), text(done.stdout), text(done.stderr))
}

#[test]
fn a_deal_and_a_model_both_follow_the_formula() {
    let of_deal =
        sweep(&EUROPEAN.parse().unwrap(), "firm.value=150..600,volatility=20%..50%", 4, "price").unwrap();
    let stated = axes("firm_value=150..600,volatility=0.2..0.5", 4).unwrap();
    let of_model = catalog::find("european").unwrap().sweep(&MODEL.parse().unwrap(), &stated).unwrap();
    for (sweep, result, tolerance) in [(of_deal, "clean_price", 0.01), (of_model, "convertible", 1e-12)] {
        assert_eq!(sweep.inputs()[0].values, [150.0, 300.0, 450.0, 600.0]);
        assert_eq!(sweep.inputs()[1].values, [0.2, 0.3, 0.4, 0.5]);
        assert_eq!(rows(&sweep, result).len(), 16);
        for (at, value) in rows(&sweep, result) {
            assert!((value - european(at[0], at[1])).abs() <= tolerance, "{result} is {value} at {at:?}");
        }
    }
}

#[test]
fn shared_solves_give_the_single_prices_with_the_share_on_either_axis() {
    let deal = soft_call();
    for keys in [["share.price", "credit.hazard"], ["credit.hazard", "share.price"]] {
        for (at, price) in rows(&sweep(&deal, &keys.join(","), 4, "dirty_price").unwrap(), "dirty_price") {
            let alone = deal.with_all(keys.iter().zip(&at)).unwrap();
            let alone = alone.price_with(&Settings::new().tolerance(0.002)).unwrap().dirty_price;
            assert!((price - alone).abs() <= 0.012, "{price} against {alone} at {at:?}");
        }
    }
}

#[test]
fn each_kind_of_result_is_that_of_a_single_valuation() {
    let deal = soft_call();
    let moved = deal.with("bond.calls[0].trigger", 150).unwrap();
    let alone = moved.price_with(&Settings::new().greeks(true).outcomes(true)).unwrap();
    let (greeks, outcomes) = (alone.greeks.unwrap(), alone.outcomes.unwrap());
    for (result, wanted, tolerance) in [
        ("yield_to_maturity", alone.yield_to_maturity.unwrap(), 1e-12),
        ("bond_floor", alone.bond_floor.unwrap(), 1e-12),
        ("delta", greeks.delta, 2.0 * alone.greek_errors[&Greek::Delta]),
        ("greeks.vega", greeks.vega, 2.0 * alone.greek_errors[&Greek::Vega]),
        ("called", outcomes.chances.called, 1e-12),
        ("expected_life", outcomes.expected_life, 1e-12),
    ] {
        let found = rows(&sweep(&deal, "bond.calls[0].trigger=120%..150%", 2, result).unwrap(), result);
        assert!((found[1].1 - wanted).abs() <= tolerance, "{result}: {found:?} against {wanted}");
    }
}

#[test]
fn a_default_range_lies_about_today() {
    for (key, wanted) in [
        ("share.price", [31.0, 62.0, 93.0]),
        ("bond.calls[0].trigger", [104.0, 130.0, 156.0]),
        ("share.borrow", [0.0, 0.05, 0.1]),
    ] {
        assert_eq!(sweep(&soft_call(), key, 3, "price").unwrap().inputs()[0].values, wanted);
    }
}

#[test]
fn a_point_that_cannot_be_priced_leaves_a_gap() {
    let found = sweep(&soft_call(), "credit.recovery=0.6..1.2,share.price=50..70", 3, "price").unwrap();
    let is_priced = Vec::from_iter(found.numbers("clean_price").unwrap().iter().map(Option::is_some));
    assert_eq!(is_priced, [true, true, true, true, true, true, false, false, false]);
    assert!(found.errors()[8].as_ref().unwrap().starts_with("credit.recovery is 1.2"));
    assert!(
        found.warnings()[0].contains("3 of 9 points, first at credit.recovery = 1.2 and share.price = 50")
    );
    let svg = found.plot().unwrap().to_svg().unwrap();
    assert!(svg.contains("no result at 3") && !svg.contains("NaN"));
}

#[test]
fn bad_requests_are_refused_with_their_cause() {
    for (text, points, result, words) in [
        ("share.volatilty", 3, "price", "did you mean share.volatility?"),
        ("share.price", 3, "detla", "did you mean delta?"),
        ("share.price", 3, "yield_to_put", "this deal has none"),
        ("share.price=70..50", 3, "price", "from a lower number"),
        ("share.price=50..inf", 3, "price", "both finite"),
        ("share.price=nan..50", 3, "price", "both finite"),
        ("share.price=50", 3, "price", "LOW..HIGH"),
        ("volatility=20..50%", 3, "price", "two numbers or two percentages"),
        ("share.volatility=20..50", 3, "price", "share.volatility is 20"),
        ("credit.spread", 3, "price", "does not state that key"),
        ("bond.maturity", 3, "price", "a number"),
        ("volatility,share.volatility", 3, "price", "other than the first"),
        ("share.price,hazard,volatility", 3, "price", "1 or 2"),
        ("share.price", 1, "price", "at least 2"),
        ("share.price,hazard", 102, "price", "at most 10201"),
        ("share.price,hazard", usize::MAX, "price", "at most 10201"),
    ] {
        let error = sweep(&soft_call(), text, points, result).unwrap_err().to_string();
        assert!(error.contains(words), "{text}: {error}");
    }
}

#[test]
fn the_program_writes_what_the_name_of_the_file_asks_for() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, model) =
        (folder.path(), "model european input.toml --sweep firm_value=-100..300 --points 3");
    let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    std::fs::write(folder.join("input.toml"), MODEL).unwrap();

    let (status, table, warnings) = run(folder, &format!("{model} --result convertible"));
    let lines = Vec::from_iter(table.lines());
    assert_eq!((status, lines[0]), (0, "firm_value,convertible,error"));
    assert!(lines[1].starts_with("-100.0,,") && warnings.contains("1 of 3 points"), "{table}{warnings}");
    assert_eq!(lines[3], format!("300.0,{},", european(300.0, 0.3)));

    assert_eq!(run(folder, &format!("{model} --sweep volatility=0.1..0.5 --out both.json")).0, 0);
    let points: Vec<Value> = serde_json::from_str(&read("both.json")).unwrap();
    assert_eq!((points.len(), &points[5]["convertible"]), (9, &european(100.0, 0.5).into()));
    assert_eq!(run(folder, &format!("{model} --out curve.svg")).0, 0);
    assert!(read("curve.svg").contains("convertible: european"));
    assert_eq!(
        run(folder, "plot soft-call --axes share.price,volatility --points 3 --result delta --out a.svg").0,
        0
    );
    assert!(read("a.svg").contains("greeks.delta (shares a bond)") && read("a.svg").contains("Today: "));

    for (line, words) in [
        ("model european --sweep volatilty=0.1..0.5", "did you mean volatility?"),
        ("model european --sweep volatility", "KEY=LOW..HIGH"),
        ("model european --sweep volatility=0.1..0.5 --result convertibel", "did you mean convertible?"),
        ("model european --sweep volatility=0.1..0.5 --out b.xlsx", ".csv, .json, .png or .svg"),
        ("plot soft-call --axes share.price --kind greeks --out b.svg", "cannot be used with"),
        ("plot soft-call --result delta --out b.svg", "--axes"),
    ] {
        let (status, _, error) = run(folder, line);
        assert!(status == 2 && error.contains(words), "{line}: {error}");
    }
}
