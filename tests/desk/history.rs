//! A history's prices against deals typed for each day, and its parts against repricing.

use convertible::book::{Book, Report, Scenario};
use convertible::{Deal, ImpliedInput, Settings};

use crate::support::{Line, assert_mentions, assert_near, dirty, lines, note, quoted_firm, with};

const PARTS: [&str; 6] =
    ["from_time", "from_share", "from_rates", "from_credit", "from_volatility", "unexplained"];

fn market(csv: &str) -> Book {
    Book::reader().read(csv.as_bytes()).unwrap()
}

fn history(deal: &Deal, csv: &str) -> Vec<Line> {
    lines(&Report::new(Settings::new()).history(deal.clone()), market(csv))
}

#[test]
fn each_part_is_what_repricing_gives_in_turn() {
    let found = history(
        &note(),
        "valuation_date,share.price,rates.rate,credit.cds[1].spread,share.volatility,share.borrow\n\
         2026-06-30,90,,,,\n2026-07-02,95,5%,4%,33%,2%",
    );
    let mut deal = with(&note(), &[("valuation_date", "2026-06-30")]);
    let steps = [
        ("valuation_date", "2026-07-02"),
        ("share.price", "95"),
        ("rates.rate", "5%"),
        ("credit.cds[1].spread", "4%"),
        ("share.volatility", "33%"),
        ("share.borrow", "2%"),
    ];
    for (part, step) in PARTS.into_iter().zip(steps) {
        let (before, coupon) = (dirty(&deal), if part == "from_time" { 1.5 } else { 0.0 });
        deal = with(&deal, &[step]);
        assert_near(found[1].number(part), dirty(&deal) - before + coupon, 0.02);
    }
    assert!(found[0].lacks("change"));
    assert_eq!(
        found[1].number("change"),
        found[1].number("dirty_price") - found[0].number("dirty_price") + 1.5
    );
    assert_near(PARTS.iter().map(|part| found[1].number(part)).sum(), found[1].number("change"), 1e-12);
}

#[test]
fn closes_come_from_the_rows_before_and_a_quiet_day_is_explained() {
    let call = "[{ price = 100, trigger = 130, trigger_days = 3, trigger_window = 4 }]";
    let deal = with(
        &note(),
        &[("bond.calls", call), ("bond.coupon.rate", "8%"), ("share.closes", "[120, 120, 120]")],
    );
    let found = history(
        &deal,
        "valuation_date,share.price\n2026-06-15,128\n2026-06-16,131\n2026-06-17,129\n2026-06-18,132",
    );
    let typed =
        [("share.closes", "[128, 131, 129]"), ("valuation_date", "2026-06-18"), ("share.price", "132")];
    assert_near(found[3].number("dirty_price"), dirty(&with(&deal, &typed)), 0.01);
    for day in &found[1..] {
        assert!(day.number("unexplained").abs() < 0.02 && day.lacks("warnings"), "{day:?}");
    }
    assert!(
        found[1..].iter().any(|day| day.number("unexplained").abs() > 1e-9),
        "it is measured, not assumed"
    );
}

#[test]
fn a_quoted_firms_day_is_explained() {
    let found = history(&quoted_firm(), "valuation_date,firm.share_price\n2026-06-15,38\n2026-06-16,39");
    assert!(found[1].number("from_share") > 0.5 && found[1].number("unexplained").abs() < 0.02, "{found:?}");
}

#[test]
fn a_swap_that_passes_keeps_its_number_and_fails_nothing() {
    let typed = with(&note(), &[("credit.cds", "2031-06-20 @ 5%"), ("valuation_date", "2027-06-22")]);
    for csv in [
        "valuation_date,credit.cds[0].spread,credit.cds[1].spread\n2027-06-18,1%,3%\n2027-06-21,1%,4%\n2027-06-22,1%,5%",
        "valuation_date,credit.cds\n2027-06-18,\n2027-06-21,\n2027-06-22,2027-06-20 @ 1%; 2031-06-20 @ 5%",
    ] {
        assert_near(history(&note(), csv)[2].number("dirty_price"), dirty(&typed), 0.01);
    }
}

#[test]
fn a_row_out_of_order_or_at_fault_costs_only_itself() {
    let found = history(
        &note(),
        "valuation_date,share.price,share.volatility\n2026-06-15,90,\n2026-06-15,91,\n2027-06-16,92,\n2026-06-17,oops,\n\
         2026-06-18,93,-1\n2026-06-12,94,\n,94,\n2026-06-19,95,",
    );
    for (row, words) in [
        (1, ["line 3", "after that of line 2"]),
        (2, ["line 4", "before those of the rows below"]),
        (3, ["line 5", "share.price"]),
        (4, ["line 6", "share.volatility"]),
        (5, ["line 7", "after that of line 6"]),
        (6, ["line 8", "valuation_date is missing"]),
    ] {
        assert_mentions(found[row].text("error"), &words);
    }
    let clean = history(&note(), "valuation_date,share.price\n2026-06-15,90\n2026-06-19,95");
    for name in ["dirty_price", "change", "from_share", "from_time"] {
        assert_near(found[7].number(name), clean[1].number(name), 1e-9);
    }
}

#[test]
fn a_bad_row_still_leaves_its_close() {
    let call = "[{ price = 100, trigger = 130, trigger_days = 3 }]";
    let deal = with(&note(), &[("bond.calls", call), ("share.closes", "[120, 120]")]);
    let [bad, good] = ["oops", ""].map(|cell| {
        let csv = format!(
            "valuation_date,share.price,rates.rate\n2026-06-15,131,\n2026-06-16,132,{cell}\n2026-06-17,131,"
        );
        history(&deal, &csv).remove(2)
    });
    assert!(bad.lacks("warnings") && bad.number("dirty_price") == good.number("dirty_price"), "{bad:?}");
}

#[test]
fn each_days_quote_gives_back_the_volatility_that_made_it() {
    let days = [
        ("2026-06-15", "90", 0.35),
        ("2026-06-16", "92", 0.36),
        ("2026-06-17", "91", 0.36),
        ("2026-06-18", "80", 0.55),
    ];
    let row = |(date, price, volatility): (&str, &str, f64)| {
        let keys =
            [("valuation_date", date), ("share.price", price), ("share.volatility", &volatility.to_string())];
        format!("\n{date},{price},{}", dirty(&with(&note(), &keys)))
    };
    let csv =
        format!("valuation_date,share.price,quote.dirty_price{}\n2026-06-19,80,", days.map(row).concat());
    let found =
        lines(&Report::new(Settings::new()).history(note()).implied(ImpliedInput::Volatility), market(&csv));
    for (day, (.., volatility)) in found.iter().zip(days) {
        assert_near(day.number("implied_volatility"), volatility, 5e-4);
        assert_near(day.number("model_less_market"), 0.0, 0.01);
    }
    assert!(found[1].number("from_volatility") > 0.2 && found[2].number("from_volatility").abs() < 0.03);
    // A day without a quote keeps the last volatility.
    assert_mentions(found[4].text("implied_error"), &["no quote"]);
    assert!(found[4].number("change").abs() < 0.05 && found[4].number("from_volatility") == 0.0);
}

#[test]
fn a_bond_that_comes_to_be_called_implies_no_one_volatility() {
    let deal = with(&note(), &[("bond.calls", "2026-06-01.. @ 100 trigger=130"), ("bond.coupon", "none")]);
    let first = dirty(&with(&deal, &[("share.price", "110")]));
    let csv =
        format!("valuation_date,share.price,quote.dirty_price\n2026-06-15,110,{first}\n2026-06-16,135,135");
    let found =
        lines(&Report::new(Settings::new()).history(deal).implied(ImpliedInput::Volatility), market(&csv));
    assert_mentions(found[1].text("implied_error"), &["more than one"]);
}

#[test]
fn what_a_history_cannot_do_is_refused_by_name() {
    let report = || Report::new(Settings::new()).history(note());
    let refusal = |report: Report, csv: &str| report.lines(market(csv), |_| Ok(())).unwrap_err();
    assert_mentions(refusal(report(), "share.price,rates.rate\n90,3%"), &["the column valuation_date"]);
    let shifted = report().scenarios(vec![Scenario::new("fall")]);
    assert_mentions(refusal(shifted, "valuation_date,share.price\n2026-06-15,90"), &["scenario", "fall"]);
    assert_mentions(
        history(&note(), "valuation_date,share.price\n2026-06-01,90")[0].text("error"),
        &["2026-06-15"],
    );
}

#[test]
fn a_contingent_bond_that_has_been_absorbed_does_not_come_back() {
    let csv = "valuation_date,share.price\n2026-06-15,5\n2026-06-16,3.6\n2026-06-17,5";
    let found = history(&Deal::example("bank-coco").unwrap(), csv);
    // It converts at 9 a share.
    assert_near(found[1].number("dirty_price"), 40.0, 0.01);
    assert_near(found[1].number("from_share"), found[1].number("change"), 0.05);
    assert_mentions(found[2].text("error"), &["bond.loss_absorption.trigger", "touched on 2026-06-16"]);
}
