//! The program's own part: its flags, files and exit status.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::support::{NOTE, assert_mentions, assert_near};

/// The exit status, the output and the errors of a command, in a `folder` that has the note and some `files`.
fn run(folder: &Path, files: &[(&str, &str)], command: &str) -> (i32, String, String) {
    for (name, text) in files.iter().chain(&[("note.toml", NOTE)]) {
        fs::write(folder.join(name), text).unwrap();
    }
    let program = env!("CARGO_BIN_EXE_convertible-under-test");
    let done = Command::new(program).current_dir(folder).args(command.split(' ')).output().unwrap();
    let [out, errors] = [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (done.status.code().unwrap(), out, errors)
}

#[test]
fn a_dirty_price_implies_any_key() {
    let folder = tempfile::tempdir().unwrap();
    let (_, out, _) =
        run(folder.path(), &[], "implied note.toml --dirty-price 105 --for share.borrow --json");
    let answer: Value = serde_json::from_str(&out).unwrap();
    assert_eq!((&answer["for"], &answer["share.borrow"]), (&"share.borrow".into(), &answer["value"]));
    assert_near(answer["dirty_price"].as_f64().unwrap(), 105.0, 0.01);
}

#[test]
fn totals_go_to_a_file_of_their_own() {
    let (folder, command) =
        (tempfile::tempdir().unwrap(), "book book.csv --defaults note.toml --json --totals");
    let book = [("book.csv", "id,position.bonds\na,2\nb,3")];
    let (status, out, _) = run(folder.path(), &book, &format!("{command} sums.json"));
    let sum: f64 =
        out.lines().map(|line| line.parse::<Value>().unwrap()["position_value"].as_f64().unwrap()).sum();
    let totals: Value = fs::read_to_string(folder.path().join("sums.json")).unwrap().parse().unwrap();
    assert_eq!((status, &totals[0]["position_value"]), (0, &sum.into()));

    for clash in ["book.csv", "-", "./a.json --out a.json"] {
        let (status, _, errors) = run(folder.path(), &book, &format!("{command} {clash}"));
        assert!(status == 2 && errors.contains("--totals"), "{clash}: {errors}");
    }
    let (status, _, errors) =
        run(folder.path(), &[("book.csv", "id,position.bonds\na,2\nb,x")], &format!("{command} sums.xlsx"));
    assert_eq!(status, 1);
    assert_mentions(errors, &["totals are left empty"]);
}

#[cfg(feature = "plot")]
#[test]
fn a_history_is_written_and_drawn() {
    let (folder, market) =
        (tempfile::tempdir().unwrap(), "valuation_date,share.price\n2026-06-15,90\n2026-06-16,91");
    let (status, out, _) =
        run(folder.path(), &[("market.csv", market)], "history note.toml market.csv --plot days.svg");
    assert!(
        status == 0 && out.starts_with("id,valuation_date,dirty_price,") && out.lines().count() == 3,
        "{out}"
    );
    assert_mentions(
        fs::read_to_string(folder.path().join("days.svg")).unwrap(),
        &["Unexplained", "2026-06-16"],
    );
}
