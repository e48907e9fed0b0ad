//! `convertible model`, as a user runs it.

use std::process::Command;

use convertible::closed_form::catalog;
use serde_json::Value;

use crate::numerics::assert_near;

/// The exit status, standard output and standard error.
fn run(arguments: &[&str]) -> (i32, String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_convertible-under-test")).args(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn every_model_is_listed_and_its_file_gives_what_its_example_does() {
    let (folder, listing) = (tempfile::tempdir().unwrap(), run(&["model"]).1);
    for model in catalog::models() {
        assert!(listing.contains(model.summary()));
        let path = folder.path().join("input.toml");
        std::fs::write(&path, model.example()).unwrap();
        let (status, from_file, _) = run(&["model", model.name(), path.to_str().unwrap()]);
        assert_eq!((status, from_file), (0, run(&["model", model.name()]).1), "{}", model.name());
    }
}

#[test]
fn a_change_reaches_the_table_and_the_json() {
    let figure_2 =
        ["model", "binomial", "--set", "coupons_escrowed=true", "--set", "rate_per_period=15%", "--json"];
    let results: Value = serde_json::from_str(&run(&figure_2).1).unwrap();
    assert_near(results["convertible"].as_f64().unwrap(), 119.361, 5e-4);
    let table = run(&figure_2[..6]).1;
    assert!(
        table.lines().any(|line| line.starts_with("convertible ") && line.contains(" 119.361")),
        "{table}"
    );
}

#[test]
fn bad_input_exits_with_2_and_a_broken_assumption_warns() {
    for (arguments, named) in [
        (["europe", "--json"], "one of european"),
        (["european", "--set=dilution=2"], "dilution is 2"),
        (["european", "--set=other_debt.rank=equal"], "other_debt.rank"),
        (["european", "no-such-file.toml"], "no-such-file.toml"),
    ] {
        let (status, results, message) = run(&["model", arguments[0], arguments[1]]);
        assert!(status == 2 && results.is_empty() && message.contains(named), "{message}");
    }
    let (status, results, message) = run(&["model", "signalling", "--set=high_cash_flow=80"]);
    assert!(
        status == 0 && results.contains("the bad firm is worth") && message.contains("warning"),
        "{message}"
    );
}

#[test]
fn words_line_up_with_numbers_and_sentences_follow_the_table() {
    let results = run(&["model", "investment-timing", "--set", "order=retire-first"]).1;
    let (table, sentences) = results.split_once("\n\n").unwrap();
    let width = table.lines().next().unwrap().len();
    assert!(table.contains(" retire-first") && table.lines().all(|line| line.len() == width), "{table}");
    assert!(sentences.starts_with("reason: shareholders would"), "{sentences}");
}
