//! `report`, as far as it can be judged without a browser. The tests in `src/serve/page/tests` do the rest.

use std::fs;
use std::ops::ControlFlow;
use std::process::Command;

use convertible::{Deal, Error, Settings};

/// The value beside a label in one of a page's tables.
fn beside<'a>(page: &'a str, label: &str) -> &'a str {
    let rest = page.split_once(&format!("<td>{label}</td><td")).unwrap_or_else(|| panic!("no {label}")).1;
    &rest[rest.find('>').unwrap() + 1..rest.find("</td>").unwrap()]
}

#[test]
fn it_states_the_terms_and_the_price() {
    let deal: Deal = r#"
        bond = { face = 100, maturity = 5, conversion_ratio = 0, puts = "2 @ 80", coupon = { rate = "0%" } }
        share = { price = 50, volatility = "22.5%" }
        rates = { rate = "4%" }
    "#
    .parse()
    .unwrap();
    let page = deal.report(&Settings::new().tolerance(0.001)).unwrap();
    for (label, value) in [("Maturity", "5 years"), ("Puts", "at 2 years, price 80%"), ("Rate", "4%")] {
        assert_eq!(beside(&page, label), value);
    }
    // The put is worth less than waiting, so this is a discount bond.
    for (label, rate) in [("Clean price", 0.04_f64), ("Rates up 100bp", 0.05)] {
        let price: f64 = beside(&page, label).parse().unwrap();
        let expected = (100.0 * (-5.0 * rate).exp()).max(80.0 * (-2.0 * rate).exp());
        assert!((price - expected).abs() < 0.001, "{label}: {price}");
    }
    assert_eq!(page.matches("<svg").count(), 6);
}

#[test]
fn it_can_be_cancelled() {
    let impatient = Settings::new().progress(|_| ControlFlow::Break(()));
    assert!(matches!(Deal::example("flagship").unwrap().report(&impatient), Err(Error::Cancelled)));
}

#[test]
fn the_command_writes_html_and_spares_other_files() {
    let folder = tempfile::tempdir().unwrap();
    let lyon = Deal::examples().find(|example| example.name == "lyon").unwrap().text;
    fs::write(folder.path().join("deal"), lyon).unwrap();
    let run = |out: &str| {
        let mut program = Command::new(env!("CARGO_BIN_EXE_convertible-under-test"));
        let done = program.current_dir(&folder).args(["report", "deal", "--out", out]).output().unwrap();
        (done.status.code().unwrap(), String::from_utf8(done.stderr).unwrap())
    };
    assert_eq!(run("page.HTML"), (0, String::new()));
    let written = fs::read_to_string(folder.path().join("page.HTML")).unwrap();
    assert_eq!(written, lyon.parse::<Deal>().unwrap().report(&Settings::new()).unwrap());
    for (out, cause) in [("page.pdf", "named *.html"), ("deal", "other than the inputs")] {
        let (status, said) = run(out);
        assert!(status == 2 && said.contains(cause), "{said}");
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}
