//! Positions in money, against repricing; and their totals.

use convertible::book::{Book, Report, Scenario, Totals};
use convertible::{Deal, Settings};

use crate::support::{Line, NOTE, assert_mentions, assert_near, cells, dirty, lines, note, of_notes, with};

fn falling() -> Report {
    Report::new(Settings::new()).scenarios(vec![Scenario::new("fall").share_price(-0.1)])
}

/// A book's lines with one scenario, and its totals.
fn totalled(csv: &str) -> [Vec<Line>; 2] {
    let (headings, lines) = cells(&falling(), of_notes(csv));
    let mut totals = Totals::new(&headings).unwrap();
    lines.iter().for_each(|line| totals.add(line));
    [Line::all(&headings, lines), Line::all(&totals.headings(), totals.lines())]
}

#[test]
fn each_risk_is_what_repricing_the_position_gives() {
    let value = |deal: &Deal| {
        let [price, rate] = ["share.price", "fx.rate"].map(|key| deal.get::<f64>(key).unwrap().unwrap());
        500.0 * 10.0 * dirty(deal) - 3000.0 * price * rate
    };
    let at = |key: &str, figure: &str| value(&with(&note(), &[(key, figure)]));
    let found = lines(&falling(), of_notes("position.bonds,position.shares\n500,-3000"));
    assert_near(found[0].number("position_value"), value(&note()), 50.0);
    assert_near(found[1].number("position_change"), at("share.price", "81") - value(&note()), 100.0);
    let per_percent = (at("share.price", "92.7") - at("share.price", "87.3")) / 6.0;
    for (name, expected) in [
        ("delta_money", per_percent),
        ("net_shares", per_percent / 0.45),
        (
            "gamma_money",
            (at("share.price", "94.5") - 2.0 * value(&note()) + at("share.price", "85.5")) / 25.0,
        ),
        ("vega_money", (at("share.volatility", "32%") - at("share.volatility", "28%")) / 4.0),
        ("fx_money", (at("fx.rate", "0.515") - at("fx.rate", "0.485")) / 6.0),
        ("borrow_money", (at("share.borrow", "2%") - at("share.borrow", "0")) / 2.0),
    ] {
        assert_near(found[0].number(name), expected, 0.03 * expected.abs());
    }
    assert_eq!(found[0].number("correlation_money"), 0.0);
}

#[test]
fn totals_are_kept_apart_by_scenario_and_currency() {
    let book =
        "position.bonds,position.shares,position.currency,bond.face\n10,-50,ＥＵＲ,\n4,,usd.,\n-3,,,€1000\n";
    let [lines, totals] = totalled(book);
    let keys =
        Vec::from_iter(totals.iter().map(|line| (line.text("scenario"), line.text("position_currency"))));
    assert_eq!(keys, [("base", "EUR"), ("fall", "EUR"), ("base", "USD"), ("fall", "USD")]);
    for (name, scenario) in [("position_value", 0), ("vega_money", 0), ("position_change", 1)] {
        assert_eq!(
            totals[scenario].number(name),
            lines[scenario].number(name) + lines[4 + scenario].number(name)
        );
    }
    assert!(totals[1].lacks("vega_money"), "a scenario has greeks only if they are asked for");
}

#[test]
fn a_sum_that_is_not_whole_is_not_given() {
    for (book, words) in [
        ("position.bonds,share.price\n10,90\n5,-1", "1 of its rows failed"),
        ("position.bonds,position.currency\n10,EUR\nmany,USD", "1 of its rows failed"),
        ("position.bonds,position.currency\n10,EUR\n5,", "no currency"),
    ] {
        for line in &totalled(book)[1] {
            assert!(line.lacks("position_value"), "{book}");
            assert_mentions(line.text("error"), &[words]);
        }
    }
}

#[test]
fn a_position_that_may_be_misread_is_refused() {
    let error = |csv: &str| lines(&falling(), of_notes(csv))[0].text("error").to_owned();
    assert_mentions(error("id,position.bonds\na,$100000"), &["position.bonds", "$100000"]);
    assert_mentions(
        error("position.bonds,position.currency,bond.face\n1,USD,€1000"),
        &["position.currency", "bond.face"],
    );

    let opened = Book::reader()
        .defaults(NOTE.parse().unwrap())
        .read("position.bonds,share.price,Ccy\n1,90,EUR".as_bytes());
    assert_mentions(opened.unwrap_err(), &["Ccy", "position.currency"]);
    assert_mentions(
        Totals::new(&falling().headings(&of_notes("share.price\n90"))).unwrap_err(),
        &["position.bonds"],
    );
}

#[test]
fn a_book_shares_each_bucket_between_the_usual_tenors() {
    let settings = Settings::new().outcomes(true).buckets(true);
    let line =
        lines(&Report::new(settings.clone()), of_notes("position.bonds,rates.curve\n500,0.5 @ 3%; 3.5 @ 4%"))
            .remove(0);
    let alone = with(&note(), &[("rates.curve", "0.5 @ 3%; 3.5 @ 4%")]).price_with(&settings).unwrap();
    let (buckets, outcomes) = (alone.buckets.unwrap(), alone.outcomes.unwrap());
    let [near, far] = [0, 1].map(|point| buckets.rates[point].value);
    for (name, expected) in
        [("rates_1y", near), ("rates_2y", 0.0), ("rates_3y", 0.75 * far), ("rates_5y", 0.25 * far)]
    {
        assert_near(line.number(name), expected, 1e-9);
        assert_near(line.number(&format!("{name}_money")), 5000.0 * expected, 1e-6);
    }
    let credit = [1, 2, 3, 5, 7, 10, 20, 30].map(|tenor| line.number(&format!("credit_{tenor}y_money")));
    assert_near(credit.iter().sum(), line.number("credit_money"), 0.02 * line.number("credit_money").abs());
    assert_eq!(
        [line.number("put"), line.number("expected_life")],
        [outcomes.chances.put, outcomes.expected_life]
    );
}
