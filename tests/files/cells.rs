//! What a cell means: its date, its lack of a value, and the lists that fit in it.

use convertible::book::{Book, Row};
use convertible::files::DateOrder;

use crate::samples::{KEYS, PLAIN, TOML, assert_fails, assert_row, book, plain, read, row};

const TODAY: &str = "valuation_date=2026-06-15";

fn dated(heading: &str, cell: &str) -> Row {
    row(&[("valuation_date", "2026-06-15"), (heading, cell)])
}

#[test]
fn a_failed_lookup_fails_even_where_there_is_a_default() {
    for key in ["credit.spread", "bond.coupon.rate", "bond.calls", "bond.puts[0].at", "share.price"] {
        for cell in ["#N/A", "#N/A N/A", "#N/A Field Not Applicable"] {
            let rows = read(Book::reader().defaults(TOML.parse().unwrap()), book(&[&[(key, cell)]]));
            assert_fails(&rows[0], &[key, "#N/A", "clear it"]);
        }
    }
    for empty in ["NaN", "nan", "NaT", "<NA>", "-"] {
        assert_row(&row(&[("credit.spread", empty)]), &plain(&[]));
    }
}

#[test]
fn not_available_fails_for_a_market_input_and_means_none_for_a_right() {
    for cell in ["N.A.", "n/a", "NA"] {
        for key in [
            "credit.spread",
            "share.dividend_yield",
            "share.dividends",
            "credit.cds",
            "bond.coupon.rate",
            "bond.redemption",
        ] {
            assert_fails(&row(&[(key, cell)]), &[key, cell, "clear it"]);
        }
        let with_a_call = Book::reader().defaults("bond.calls = '2.. @ 100'".parse().unwrap());
        let cells = [("bond.calls", cell), ("bond.puts[0].at", cell), ("bond.puts[0].price", cell)];
        assert_row(&read(with_a_call, book(&[&cells]))[0], &plain(&[]));
    }
}

#[test]
fn a_price_whose_date_is_empty_fails_and_a_zero_without_a_date_is_no_right() {
    for (date, price) in
        [("bond.puts[0].at", "bond.puts[0].price"), ("bond.calls[1].from", "bond.calls[1].price")]
    {
        for empty in ["", "N.A."] {
            assert_fails(&row(&[(date, empty), (price, "100")]), &[date, "clear the price"]);
        }
        for none in ["", "0", "1899-12-30"] {
            assert_row(&row(&[(date, none), (price, "0")]), &plain(&[]));
        }
    }
    let no_count =
        [("bond.puts[0].from", ""), ("bond.puts[0].trigger_days", "0"), ("bond.puts[0].trigger", "70")];
    assert_row(&row(&no_count), &plain(&[]));
    assert_row(&row(&[("bond.calls[0].price", "110")]), &plain(&["bond.calls=[{price=110}]"]));
}

#[test]
fn a_zero_for_a_date_fails_only_in_a_deal_whose_times_are_dates() {
    let zero = |maturity, key| {
        row(&[
            ("valuation_date", "2026-06-15"),
            ("bond.maturity", maturity),
            (key, "0"),
            ("bond.calls[0].price", "110"),
        ])
    };
    for key in ["bond.conversion.to", "bond.calls[0].from"] {
        assert_fails(&zero("2031-04-01", key), &[key, "is 0", "clear the cell"]);
    }
    assert_row(&zero("5", "bond.calls[0].from"), &plain(&[TODAY, "bond.calls=0.. @ 110"]));
}

#[test]
fn a_coupon_needs_a_rate_unless_its_frequency_is_zero() {
    assert_fails(
        &row(&[("bond.coupon.rate", ""), ("bond.coupon.frequency", "2")]),
        &["bond.coupon.rate is missing"],
    );
    assert_row(&row(&[("bond.coupon.rate", "0"), ("bond.coupon.frequency", "0")]), &plain(&[]));
    assert_fails(&row(&[("bond.coupon.rate", "2%"), ("bond.coupon.frequency", "0")]), &["frequency is 0"]);
}

#[test]
fn a_gap_in_closes_without_dates_is_not_closed_up() {
    assert_fails(&dated("share.closes", "[41, null, 42]"), &["share.closes[1]"]);
}

#[test]
fn a_time_may_be_a_tenor() {
    for (heading, cell, years) in [
        ("bond.maturity", "6M", 0.5),
        ("bond.maturity", "5y", 5.0),
        ("bond.maturity", "4.25 years", 4.25),
        ("bond.maturity", "1Y 6M", 1.5),
        ("bond.maturity", "2.5年", 2.5),
        ("bond.maturity", "3年73天", 3.2),
        ("bond.maturity (months)", "30", 2.5),
        ("bond.maturity (days)", "730", 2.0),
    ] {
        assert_row(&row(&[(heading, cell)]), &plain(&[&format!("bond.maturity={years}")]));
    }
    assert_row(&row(&[("credit.cds", "6M @ 150bp; 5Y @ 3%")]), &plain(&["credit.cds=0.5 @ 0.015; 5 @ 0.03"]));
    for cell in ["31年4月", "6M1Y", "5 lustra"] {
        assert_fails(&row(&[("bond.maturity", cell)]), &[cell, "tenor"]);
    }
}

#[test]
fn day_counts_go_by_the_names_that_vendors_give_them() {
    for (name, meant) in [
        ("ISMA-30/360", "30E/360"),
        ("30/360 (Bond Basis)", "30/360"),
        ("Actual/Actual (ICMA)", "ACT/ACT ICMA"),
        ("ACT/365 FIXED", "ACT/365F"),
        ("A/360", "ACT/360"),
    ] {
        let deal = row(&[("bond.coupon.rate", "2%"), ("bond.coupon.day_count", name)]).deal.unwrap();
        assert_eq!(deal.get::<String>("bond.coupon.day_count").unwrap().unwrap(), meant);
    }
    let other = row(&[("bond.coupon.rate", "2%"), ("bond.coupon.day_count", "ACT/ACT ISDA")]);
    assert_fails(&other, &["bond.coupon.day_count", "ACT/ACT ISDA", "ACT/ACT ICMA"]);
}

#[test]
fn dates_are_read_as_exports_have_them() {
    let meant = plain(&[TODAY, "bond.conversion.from=2028-05-18"]);
    for date in [
        "20280518.0",
        "2.0280518E+07",
        "2028年5月18日",
        "18-May-28",
        "5/18/28",
        "28年5月18日",
        "1842220800",
        "1842220800000",
    ] {
        assert_row(&dated("bond.conversion.from", date), &meant);
    }
    assert_fails(&dated("bond.conversion.from", "28/05/30"), &["2030-05-28 or 2028-05-30", "--dates"]);
    assert_fails(&dated("bond.conversion.from", "18/05/28"), &["2028-05-18 or 2018-05-28"]);
    assert_row(&dated("bond.maturity", "18/05/28"), &plain(&[TODAY, "bond.maturity=2028-05-18"]));
    let text = book(&[&[("valuation_date", "2026-06-15"), ("bond.conversion.from", "18/05/28")]]);
    assert_row(&read(Book::reader().date_order(DateOrder::DayFirst), text)[0], &meant);

    assert_fails(&dated("bond.conversion.from", "18-May-85"), &["18-May-85", "two-digit year"]);
    assert_fails(&row(&[("valuation_date", "15-Jun-26")]), &["valuation_date", "two-digit year"]);
    assert_fails(&dated("bond.conversion.from", "1842220800123"), &["midnight", "date_format"]);
    assert_fails(&dated("bond.conversion.to", "30/12/1899"), &["day 0"]);
    assert_fails(&dated("bond.conversion.from", "1905-07-21"), &["the year 2029"]);
    assert!(dated("bond.conversion.from", "1900-01-01").deal.is_ok());
}

#[test]
fn a_dotted_date_has_its_day_first_unless_told_or_shown_otherwise() {
    let book = |dates: &[&str]| -> String {
        let rows = dates.iter().map(|date| format!("{PLAIN},2026-06-15,{date}\n"));
        format!("{KEYS},valuation_date,bond.conversion.from\n{}", rows.collect::<String>())
    };
    let from = |date: &str| plain(&[TODAY, &format!("bond.conversion.from={date}")]);
    assert_row(&read(Book::reader(), book(&["04.01.2031"]))[0], &from("2031-01-04"));
    assert_row(
        &read(Book::reader().date_order(DateOrder::MonthFirst), book(&["04.01.2031"]))[0],
        &from("2031-04-01"),
    );
    assert_row(&read(Book::reader(), book(&["04.01.2031", "04.25.2031"]))[0], &from("2031-04-01"));
    assert_fails(&read(Book::reader(), book(&["04.01.2031", "04.25.2031", "25.04.2031"]))[0], &["--dates"]);
}

#[test]
fn a_window_may_be_left_open_with_a_dash() {
    for window in ["3- @ 100", "3 – @ 100", "3~ @ 100"] {
        assert_row(&row(&[("bond.calls", window)]), &plain(&["bond.calls=[{from=3, price=100}]"]));
    }
    assert_fails(&row(&[("bond.calls", "-3 @ 100")]), &["..3", "at=-3"]);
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
        (
            "share.closes",
            "2026-06-12 @ 42; 11 Jun 2026 @ $41",
            "[{at=2026-06-12, price=42}, {at=2026-06-11, price=41}]",
        ),
        ("share.closes", "41.2; 42", "[41.2, 42]"),
        ("share.closes", "41.2, 42", "[41.2, 42]"),
        ("share.closes", "100 101 102", "[100, 101, 102]"),
        ("share.closes", "1 234,5", "[1234.5]"),
        ("holidays", "2026-10-01,2026-10-02", "[2026-10-01, 2026-10-02]"),
        ("holidays", "1 Oct 2026, 2 Oct 2026", "[2026-10-01, 2026-10-02]"),
        ("holidays", "October 1, 2026", "[2026-10-01]"),
    ] {
        assert_row(&dated(key, cell), &plain(&[TODAY, &format!("{key}={in_full}")]));
    }
    let steps = row(&[("bond.coupon.rate", "1%"), ("bond.coupon.steps (%)", "1 @ 1.5; 2 @ 2.0%")]);
    assert_row(
        &steps,
        &plain(&["bond.coupon={rate=0.01, steps=[{from=1, rate=0.015}, {from=2, rate=0.02}]}"]),
    );

    let table =
        row(&[("bond.make_whole.prices", "40 50 60"), ("bond.make_whole.rows", "0 @ 5 3.1 1; 3 @ 4, 2, 0")]);
    let in_full =
        "bond.make_whole={prices=[40, 50, 60], rows=[{at=0, shares=[5, 3.1, 1]}, {at=3, shares=[4, 2, 0]}]}";
    assert_row(&table, &plain(&[in_full]));
}
