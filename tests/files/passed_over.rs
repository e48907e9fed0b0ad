//! Columns, lines and headings that are not read: harmless ones are passed over, and the rest stop the book.

use convertible::book::Book;

use crate::samples::{KEYS, PLAIN, TOML, assert_mentions, assert_row, book, plain, read, refusal, row};

#[test]
fn keys_are_known_however_they_are_spaced() {
    for (heading, cell, meant) in [
        ("Bond Coupon Rate", "2%", "bond.coupon.rate=0.02"),
        ("SHARE_DIVIDEND_YIELD ", "2%", "share.dividend_yield=0.02"),
        ("credit_cds", "5 @ 3%", "credit.cds=5 @ 0.03"),
        ("Valuation date", "2026-06-15", "valuation_date=2026-06-15"),
        ("credit", "{ spread = 0.03 }", "credit.spread=0.03"),
    ] {
        assert_row(&row(&[(heading, cell)]), &plain(&[meant]));
    }
}

#[test]
fn a_near_miss_stops_the_book_and_other_names_do_not() {
    for (name, meant) in [
        ("bond.maturty", "bond.maturity"),
        ("Credit spred (bp)", "credit.spread"),
        ("shrae.price", "share.price"),
        ("share.vol", "share.volatility"),
        ("bond.frequency", "bond.coupon.frequency"),
        ("bond.calls.price", "bond.calls[0].price"),
    ] {
        assert_mentions(
            refusal(Book::reader(), book(&[&[(name, "1")]])),
            &[&format!("misspelling of {meant}")],
        );
    }
    for name in
        "ISIN,bond.isin,Bond name,Credit rating,Notes,price,,settlement_date,Share close,Premium,Model"
            .split(',')
    {
        assert_row(&row(&[(name, "x")]), &plain(&[]));
    }
}

#[test]
fn a_column_that_plainly_names_a_key_stops_the_book_unless_something_else_gives_it() {
    for (name, key) in [
        ("Spread", "credit.spread"),
        ("Dividend yield (%)", "share.dividend_yield"),
        ("Put price", "bond.puts"),
        ("Coupon", "bond.coupon.rate"),
        ("Share borrow (annual)", "share.borrow"),
    ] {
        let (text, with_defaults) = (book(&[&[(name, "3")]]), Book::reader().defaults(TOML.parse().unwrap()));
        assert_mentions(refusal(with_defaults, &text), &[name, key, "--ignore"]);
        assert_row(&read(Book::reader().ignore(name), &text)[0], &plain(&[]));
    }
    assert_row(&row(&[("Conversion price", "50"), ("Volatility", "31")]), &plain(&[]));
    assert_row(&row(&[("Spread", "3%"), ("credit.hazard", "5%")]), &plain(&["credit.hazard=0.05"]));
    let with_set = Book::reader().set("credit.spread=2%".parse().unwrap());
    assert_row(&read(with_set, book(&[&[("Spread", "3%")]]))[0], &plain(&["credit.spread=0.02"]));
}

#[test]
fn a_key_above_the_header_stops_the_book_unless_something_else_gives_it() {
    for note in
        ["Valuation date,2030-06-17", "Valuation date: 17 June 2030", "Book,A,,valuation_date,2030-06-17"]
    {
        let text = format!("{note}\n\n{KEYS}\n{PLAIN}\n");
        let with_defaults = Book::reader().defaults("valuation_date = 2026-06-15".parse().unwrap());
        assert_mentions(refusal(with_defaults, &text), &["line 1 states valuation_date", "--set"]);
        let today = "valuation_date=2030-06-17";
        assert_row(&read(Book::reader().set(today.parse().unwrap()), &text)[0], &plain(&[today]));
    }
}

#[test]
fn a_deal_without_a_header_stops_the_book() {
    assert_mentions(refusal(Book::reader(), format!("{PLAIN}\n{KEYS}\n{PLAIN}\n")), &["line 1", "no header"]);
    assert_mentions(
        refusal(Book::reader(), format!("{KEYS}\n{PLAIN}\n,,,,,,,{PLAIN}\n")),
        &["line 3", "no header"],
    );
}

#[test]
fn a_deal_that_runs_on_to_a_second_row_stops_the_book() {
    let text = format!("{KEYS},bond.puts[0].at,bond.puts[0].price\n{PLAIN},2,100\n,,,,,,,4,115\n");
    assert_mentions(refusal(Book::reader(), text), &["runs on to line 3", "one row"]);
}

#[test]
fn a_map_s_heading_that_the_book_lacks_stops_it_unless_something_else_gives_its_key() {
    let mapped = || Book::reader().map("Sprd = 'credit.spread'\nOAS = 'credit.spread'".parse().unwrap());
    assert_mentions(refusal(mapped(), book(&[&[]])), &["\"OAS\"", "credit.spread", "mend the map"]);
    assert_row(&read(mapped(), book(&[&[("OAS", "3%")]]))[0], &plain(&["credit.spread=0.03"]));
}

#[test]
fn a_map_s_id_comes_before_the_export_s_own() {
    let rows = read(Book::reader().map("code = 'id'".parse().unwrap()), book(&[&[("code", "K1")]]));
    assert_eq!(rows[0].id, "K1");
    assert_row(&rows[0], &plain(&[]));
}

#[test]
fn a_deal_whose_country_is_id_is_no_header() {
    let rows = read(
        Book::reader(),
        book(&[&[("Country", "US"), ("Risk", "US")], &[("Country", "ID"), ("Risk", "ID")]]),
    );
    assert_eq!(rows.len(), 2);
    assert_row(&rows[1], &plain(&[]));
}

#[test]
fn independent_rows_give_the_same_deals_however_they_are_grouped() {
    let headings = ["bond.conversion_ratio", "bond.maturity", "credit.spread"];
    let cells =
        [["12,5", "04.13.2031", "0,03"], ["12,345", "5", ""], ["12", "12.01.2031", ""], ["12", "5", "0,35"]];
    let reader = Book::reader().defaults(TOML.parse().unwrap());
    let are_read = |reader: &convertible::book::BookReader, rows: &[[&str; 3]]| -> Vec<bool> {
        let book = reader.clone().rows(headings, rows.iter().map(|row| row.map(Into::into))).unwrap();
        book.map(|row| row.unwrap().deal.is_ok()).collect()
    };
    assert_eq!(are_read(&reader, &cells), [true; 4]);
    for size in 1..=4 {
        let found: Vec<bool> =
            cells.chunks(size).flat_map(|rows| are_read(&reader.clone().independent_rows(), rows)).collect();
        assert_eq!(found, [true, false, false, false]);
    }
}
