//! What a cell means: its unit, its date, and the lists that fit in it.

use convertible::WarningKind::{AmbiguousValue, CouponWithoutRate, DoubtfulUnit, FailedLookup};
use convertible::book::{Book, Row};
use convertible::files::DateOrder;

use crate::samples::{KEYS, PLAIN, assert_fails, assert_row, plain, read};

const TODAY: &str = "valuation_date=2026-06-15";

/// The plain bond with these further cells, each under its heading.
fn row(cells: &[(&str, &str)]) -> Row {
    let headings: String = cells.iter().map(|(heading, _)| format!(",\"{heading}\"")).collect();
    let cells: String = cells.iter().map(|(_, cell)| format!(",\"{cell}\"")).collect();
    read(Book::reader(), format!("{KEYS}{headings}\n{PLAIN}{cells}\n")).remove(0)
}

fn dated(heading: &str, cell: &str) -> Row {
    row(&[("valuation_date", "2026-06-15"), (heading, cell)])
}

#[test]
fn a_heading_s_unit_is_its_column_s() {
    for (heading, cell, meant) in [
        ("bond.coupon.rate (%)", "0.25", "bond.coupon.rate=0.0025"),
        ("Bond coupon rate in %", "0.25%", "bond.coupon.rate=0.0025"),
        ("bond_coupon_rate_pct", "0,25", "bond.coupon.rate=0.0025"),
        ("% bond.coupon.rate", "25bp", "bond.coupon.rate=0.0025"),
        ("credit.spread [bp]", "0.5", "credit.spread=0.00005"),
        ("credit.spread (bps)", "1,250", "credit.spread=0.125"),
        ("bond.redemption (%)", "105", "bond.redemption=105"),
        ("bond.redemption (USD)", "1050", "bond.redemption=105"),
        ("bond.calls ($)", "2..4 @ 1020 trigger=130", "bond.calls=[{from=2, to=4, price=102, trigger=130}]"),
        (
            "share.dividends (%)",
            "1 @ 0.5; 2 @ $1",
            "share.dividends=[{at=1, fraction=0.005}, {at=2, amount=1}]",
        ),
        ("credit.hazard_curve (bp)", "[{at=1, hazard=50}]", "credit.hazard_curve=[{at=1, hazard=0.005}]"),
    ] {
        assert_row(&row(&[(heading, cell)]), &plain(&[meant]), &[]);
    }
    assert_fails(&row(&[("bond.count (%)", "5")]), &["bond.count", "5%", "not a percentage"]);
}

#[test]
fn a_row_of_units_under_the_header_serves_too() {
    let rows =
        read(Book::reader(), format!("{KEYS},bond.coupon.rate\n,USD,years,shares,USD,,,%\n{PLAIN},0.25\n"));
    assert_eq!(rows.len(), 1);
    assert_row(&rows[0], &plain(&["bond.coupon.rate=0.0025"]), &[]);
}

#[test]
fn a_decimal_in_a_column_of_percentages_is_doubted_where_it_is_unlikely() {
    let rows = read(Book::reader(), format!("{}\n{PLAIN}\n", KEYS.replace("volatility", "volatility (%)")));
    assert_row(&rows[0], &plain(&["share.volatility=0.003"]), &[DoubtfulUnit]);
}

#[test]
fn money_is_a_bond_s_on_a_price_a_share_s_on_a_trigger_and_refused_on_a_rate() {
    for (heading, cell, meant) in [
        ("bond.puts", "3 @ $1000", "bond.puts=3 @ 100"),
        ("bond.puts", "3 @ 1,020 EUR", "bond.puts=3 @ 102"),
        ("bond.redemption", "$1,000.00", "bond.redemption=100"),
        // 20 shares at 65 are 130% of 1,000.
        ("bond.calls", "2.. @ 100 trigger=$65", "bond.calls=2.. @ 100 trigger=130"),
    ] {
        assert_row(&row(&[(heading, cell)]), &plain(&[meant]), &[]);
    }
    assert_fails(&row(&[("share.dividend_yield", "$0.50")]), &["share.dividend_yield", "$0.50", "not money"]);
    assert_row(&row(&[("bond.puts", "3 @ $104")]), &plain(&["bond.puts=3 @ 104"]), &[DoubtfulUnit]);
    assert_row(&row(&[("bond.count", "$7")]), &plain(&["bond.count=7"]), &[DoubtfulUnit]);
}

#[test]
fn a_percentage_is_refused_on_counts_but_not_on_a_rate_model_s_speed() {
    assert_fails(&row(&[("bond.call_notice_days", "30%")]), &["bond.call_notice_days", "not a percentage"]);
    assert_row(
        &row(&[("rates.model", "flat"), ("rates.reversion", "20%")]),
        &plain(&["rates.model=flat", "rates.reversion=0.2"]),
        &[],
    );
}

#[test]
fn a_failed_lookup_warns_and_python_s_missing_values_do_not() {
    assert_row(&row(&[("credit.spread", "#N/A")]), &plain(&[]), &[FailedLookup]);
    for empty in ["NaN", "nan", "NaT", "<NA>", "n/a"] {
        assert_row(&row(&[("credit.spread", empty)]), &plain(&[]), &[]);
    }
}

#[test]
fn a_zero_coupon_may_have_a_frequency() {
    let deal = row(&[("bond.coupon.rate", ""), ("bond.coupon.frequency", "2")]).deal.unwrap();
    assert_eq!(deal.warnings()[0].kind, CouponWithoutRate);
    assert_row(&row(&[("bond.coupon.rate", "0"), ("bond.coupon.frequency", "0")]), &plain(&[]), &[]);
    assert_fails(&row(&[("bond.coupon.rate", "2%"), ("bond.coupon.frequency", "0")]), &["frequency is 0"]);
}

#[test]
fn dates_are_read_as_exports_have_them() {
    let meant = plain(&[TODAY, "bond.conversion.from=2028-05-18"]);
    for date in
        ["20280518.0", "2028年5月18日", "18-May-28", "5/18/28", "28年5月18日", "1842220800", "1842220800000"]
    {
        assert_row(&dated("bond.conversion.from", date), &meant, &[]);
    }
    assert_row(&dated("bond.conversion.from", "18/05/28"), &meant, &[]);
    let could_be_2028 = dated("bond.conversion.from", "28/05/30");
    assert_row(&could_be_2028, &plain(&[TODAY, "bond.conversion.from=2030-05-28"]), &[AmbiguousValue]);

    assert_fails(&dated("bond.conversion.from", "18-May-85"), &["18-May-85", "two-digit year"]);
    assert_fails(&row(&[("valuation_date", "15-Jun-26")]), &["valuation_date", "two-digit year"]);
    assert_fails(&dated("bond.conversion.from", "1842220800123"), &["midnight", "date_format"]);
    assert_fails(&dated("bond.conversion.to", "30/12/1899"), &["day 0"]);
    assert_fails(&dated("bond.conversion.from", "1905-07-21"), &["the year 2029"]);
    assert_row(
        &dated("bond.conversion.to", "0"),
        &plain(&[TODAY, "bond.conversion.to=0"]),
        &[AmbiguousValue],
    );
    assert!(dated("bond.conversion.from", "1900-01-01").deal.is_ok());
}

#[test]
fn a_dotted_date_has_its_day_first_unless_told_or_shown_otherwise() {
    let book = |dates: &[&str]| -> String {
        let rows = dates.iter().map(|date| format!("{PLAIN},2026-06-15,{date}\n"));
        format!("{KEYS},valuation_date,bond.conversion.from\n{}", rows.collect::<String>())
    };
    let from = |date: &str| plain(&[TODAY, &format!("bond.conversion.from={date}")]);
    assert_row(&read(Book::reader(), book(&["04.01.2031"]))[0], &from("2031-01-04"), &[]);
    assert_row(
        &read(Book::reader().date_order(DateOrder::MonthFirst), book(&["04.01.2031"]))[0],
        &from("2031-04-01"),
        &[],
    );
    assert_row(&read(Book::reader(), book(&["04.01.2031", "04.25.2031"]))[0], &from("2031-04-01"), &[]);
    assert_fails(&read(Book::reader(), book(&["04.01.2031", "04.25.2031", "25.04.2031"]))[0], &["--dates"]);
}

#[test]
fn a_window_may_be_left_open_with_a_dash() {
    for window in ["3- @ 100", "3 – @ 100", "3~ @ 100"] {
        assert_row(&row(&[("bond.calls", window)]), &plain(&["bond.calls=[{from=3, price=100}]"]), &[]);
    }
    assert_eq!(row(&[("bond.calls", "-3 @ 100")]).warnings[0].kind, AmbiguousValue);
    assert_fails(&row(&[("bond.calls", "3-5 @ 100")]), &["bond.calls[0]", "3-5"]);
    assert_fails(
        &row(&[("bond.puts[0].at", "3-"), ("bond.puts[0].price", "100")]),
        &["bond.puts[0].at", "3-"],
    );
}

#[test]
fn the_terms_of_traded_bonds_fit_in_cells() {
    for (key, cell, in_full) in [
        (
            "bond.calls",
            "2027-02-01.. @ 100 trigger=130 trigger_days=15 trigger_window=30",
            "[{from=2027-02-01, price=100, trigger=130, trigger_days=15, trigger_window=30}]",
        ),
        (
            "bond.puts",
            "2029-07-24..2030-07-23 @ 100 trigger=70 trigger_days=30 once=true",
            "[{from=2029-07-24, to=2030-07-23, price=100, trigger=70, trigger_days=30, once=true}]",
        ),
        (
            "bond.resets",
            "2027-01-04; 2028-01-04 floor=40 premium=3%",
            "[{at=2027-01-04}, {at=2028-01-04, floor=40, premium=0.03}]",
        ),
        (
            "bond.resets",
            "trigger=85 trigger_days=15 probability=5%",
            "[{trigger=85, trigger_days=15, probability=0.05}]",
        ),
        (
            "bond.conversion",
            "1..4 trigger=130 trigger_met=yes",
            "{from=1, to=4, trigger=130, trigger_met=true}",
        ),
        ("bond.dividend_protection", "kind=cash threshold=0.2", "{kind='cash', threshold=0.2}"),
        ("bond.dividend_protection", "{}", "{}"),
        ("credit.cds", "1 @ 150bp; 5 @ 2%", "[{at=1, spread=0.015}, {at=5, spread=0.02}]"),
        ("share.closes", "41.2; 42", "[41.2, 42]"),
        ("share.closes", "41.2, 42", "[41.2, 42]"),
        ("share.closes", "100 101 102", "[100, 101, 102]"),
        ("share.closes", "1 234,5", "[1234.5]"),
        ("holidays", "2026-10-01,2026-10-02", "[2026-10-01, 2026-10-02]"),
        ("holidays", "1 Oct 2026, 2 Oct 2026", "[2026-10-01, 2026-10-02]"),
        ("holidays", "October 1, 2026", "[2026-10-01]"),
    ] {
        assert_row(&dated(key, cell), &plain(&[TODAY, &format!("{key}={in_full}")]), &[]);
    }
    let steps = row(&[("bond.coupon.rate", "1%"), ("bond.coupon.steps (%)", "1 @ 1.5; 2 @ 2.0%")]);
    assert_row(
        &steps,
        &plain(&["bond.coupon={rate=0.01, steps=[{from=1, rate=0.015}, {from=2, rate=0.02}]}"]),
        &[],
    );

    let table =
        row(&[("bond.make_whole.prices", "40 50 60"), ("bond.make_whole.rows", "0 @ 5 3.1 1; 3 @ 4, 2, 0")]);
    let in_full =
        "bond.make_whole={prices=[40, 50, 60], rows=[{at=0, shares=[5, 3.1, 1]}, {at=3, shares=[4, 2, 0]}]}";
    assert_row(&table, &plain(&[in_full]), &[]);
}
