//! `convertible validate`, and the library's `validation`.

use std::collections::HashSet;

use convertible::validation;

#[test]
fn every_check_passes_and_no_source_is_left_out() {
    let report = validation::run("").unwrap();
    let names: HashSet<_> = report.checks.iter().map(|check| check.name.as_str()).collect();
    assert_eq!(names.len(), report.checks.len(), "two checks share a name");
    let count = |prefix| names.iter().filter(|name| name.starts_with(prefix)).count();
    for (prefix, entries) in [
        ("deals/firm/", 11),
        ("deals/share/", 5),
        ("hard/", 7),
        ("terms/", 38),
        ("combinations/", 27),
        ("clauses/", 11),
        ("contingent/", 7),
        ("brennan-schwartz/", 10),
        ("ayache/", 4),
        ("lyon/", 9),
        ("outcomes/", 14),
    ] {
        assert_eq!(count(prefix), entries, "{prefix}");
    }
    for check in &report.checks {
        assert!(!check.source.is_empty() && check.name == check.name.to_lowercase(), "{check:?}");
        // A variant of the 1980 table must fail if its changed input is ignored, unless none is printed.
        if check.name.ends_with("/change") && !check.name.contains("recovery") {
            assert!(check.reference.abs() > 2.0 * check.tolerance, "{check:?}");
        }
        // A difference is known only while the printed number really is out of reach.
        if let Some(printed) = check.printed {
            assert!(check.known_difference.is_some(), "{check:?}");
            assert!((check.value.unwrap() - printed).abs() > check.tolerance, "{check:?}");
        }
    }
    for (name, kind, random_rate, axes) in [
        ("nyborg/plain/two-factor/convertible", "equation", false, ""),
        ("vasicek/weak-correlation/two-factor/convertible", "equation", true, "rate time value"),
        ("cir/bond/deal/discount_factor/order", "deal-order", true, "rate time"),
        ("rights/put/deal/dirty_price", "independent", false, "time value"),
        ("brennan-schwartz/coupon/change", "published", true, ""),
        ("hull-white/year-5/dirty_price", "deal", true, ""),
    ] {
        let check = report.checks.iter().find(|check| check.name == name).unwrap();
        assert!(check.kind == kind && check.random_rate == random_rate, "{check:?}");
        assert!(check.orders.keys().eq(axes.split_whitespace()), "{check:?}");
    }
    let failed: Vec<_> = report.checks.iter().filter(|check| !check.passed).collect();
    assert!(failed.is_empty(), "{failed:#?}");
}

#[test]
fn a_failure_shows_in_both_reports() {
    let mut report = validation::run("ingersoll/formula").unwrap();
    assert!(!report.to_string().contains("FAILED") && !report.markdown().contains("Failures"));
    let check = &mut report.checks[0];
    (check.passed, check.value, check.failure) = (false, None, Some("a | b".into()));
    assert!(!report.passed());
    for (text, reason) in [(report.to_string(), "a | b"), (report.markdown(), r"a \| b")] {
        assert!(text.contains("FAILED") && text.contains("Failed: 1.") && text.contains(reason), "{text}");
    }
}

#[cfg(feature = "cli")]
mod command {
    use std::process::{Command, Output};

    use serde_json::Value;

    fn validate(arguments: &[&str]) -> Output {
        Command::new(env!("CARGO_BIN_EXE_convertible-under-test"))
            .arg("validate")
            .args(arguments)
            .output()
            .unwrap()
    }

    #[test]
    fn the_json_holds_only_the_checks_asked_for_and_each_verdict_follows_from_its_numbers() {
        let output = validate(&["ALBUL", "--json"]);
        assert!(output.status.success());
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        let checks = report["checks"].as_array().unwrap();
        assert!(checks.iter().any(|check| check["name"].as_str().unwrap().ends_with("/order")));
        for check in checks {
            let [value, reference, tolerance] =
                ["value", "reference", "tolerance"].map(|key| check[key].as_f64().unwrap());
            assert!(check["name"].as_str().unwrap().starts_with("albul/"));
            assert_eq!(check["passed"], (value - reference).abs() <= tolerance);
        }
        for tally in report["kinds"].as_array().unwrap() {
            assert_eq!(tally["checks"], checks.iter().filter(|check| check["kind"] == tally["kind"]).count());
        }
        assert_eq!(report["kinds"].as_array().unwrap().len(), 4);
        assert_eq!(output.stdout, validate(&["albul", "--json", "--threads", "1"]).stdout);
    }

    #[test]
    fn the_report_is_markdown_and_explains_a_known_difference() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("report.md");
        let table = validate(&["marcs", "--report", path.to_str().unwrap()]).stdout;
        let report = std::fs::read_to_string(path).unwrap();
        assert!(report.contains("| `chemmanur/printed/marcs/minimum_ratio` | 0.826"), "{report}");
        assert_eq!(validate(&["marcs", "--report", "-"]).stdout, report.as_bytes());
        for text in [report, String::from_utf8(table).unwrap()] {
            assert!(text.contains("Printed 1.111, recomputed 1. Its other terms"), "{text}");
        }
    }

    #[test]
    fn bad_arguments_exit_with_2() {
        let folder = tempfile::tempdir().unwrap();
        let nowhere = folder.path().join("missing").join("report.md");
        for (arguments, named) in [
            (&["no-such-check"][..], "such as nyborg, lewis"),
            (&["marcs", "--json", "--report", "-"], "give --report a file"),
            (&["marcs", "--report", nowhere.to_str().unwrap()], "report.md"),
        ] {
            let output = validate(arguments);
            let message = String::from_utf8(output.stderr).unwrap();
            assert!(output.status.code() == Some(2) && message.contains(named), "{message}");
        }
    }
}
