//! Where a book's deals lie: second headers, totals, shifted cells, and one deal a column.

use convertible::book::{Book, Report};

use crate::pricing::{column, quick, written};
use crate::samples::{
    CSV, KEYS, PLAIN, TOML, assert_fails, assert_is_sample, assert_mentions, assert_row, edited, plain, read,
};

fn warnings(text: &str) -> String {
    Book::reader().read(text.as_bytes()).unwrap().warnings().join("\n")
}

#[test]
fn each_table_is_read_by_its_own_header() {
    let tables = [
        (format!("{KEYS}\n{PLAIN}\n"), plain(&[])),
        (format!("{KEYS},credit.spread\n{PLAIN},0.03\n"), plain(&["credit.spread=0.03"])),
        (format!("{KEYS},credit.hazard (%)\n{PLAIN},3\n"), plain(&["credit.hazard=0.03"])),
        (format!(",,,,,,,,{KEYS}\n,,,,,,,,{PLAIN}\n"), plain(&[])),
    ];
    for order in [[0, 1, 2, 3], [2, 1, 0, 1], [3, 0, 2, 2]] {
        for between in ["", "\nAsia\n"] {
            let rows = read(Book::reader(), order.map(|at| tables[at].0.as_str()).join(between));
            assert_eq!(rows.len(), 4);
            rows.iter().zip(order).for_each(|(row, at)| assert_row(row, &tables[at].1));
        }
    }
    assert_mentions(warnings(&[&*tables[0].0, &tables[1].0].join("Asia\n")), &["title on line 3"]);
    let misspelt = format!("{CSV}{KEYS},credit.hazzard\n");
    assert_mentions(Book::reader().read(misspelt.as_bytes()).unwrap_err(), &["line 4", "credit.hazzard"]);
}

#[test]
fn totals_are_passed_over_and_an_issuer_called_total_is_not() {
    let book = |last: &str| format!("{KEYS}\n{PLAIN}\n{PLAIN}\n{last}\n");
    for totals in ["Total,2000,,,,,", "Total,2000,10,40,85,0.6,0.08", "合计,,5,,,0.3,"] {
        assert_eq!(read(Book::reader(), book(totals)).len(), 2, "{totals}");
        assert_mentions(warnings(&book(totals)), &["totals on line 4"]);
    }
    assert_fails(&read(Book::reader(), book("Total,2000,5,20,42.5,30,0.04"))[2], &["share.volatility is 30"]);
    assert_row(&read(Book::reader(), book(&PLAIN.replace('a', "Total")))[2], &plain(&[]));

    let with_defaults = Book::reader().defaults(TOML.parse().unwrap());
    assert_eq!(read(with_defaults, "id,share.price\na,60\nb,70\nTotal,130\n").len(), 2);
}

#[test]
fn one_odd_decimal_mark_does_not_change_another_row() {
    let book = |ratios: [&str; 2]| {
        format!(
            "{KEYS}\n{}\n",
            ratios.map(|ratio| PLAIN.replace(",20,", &format!(",\"{ratio}\","))).join("\n")
        )
    };
    let rows = read(Book::reader(), book(["12.345", "12,5"]));
    assert_fails(&rows[0], &["12345 or 12.3450", "--decimal"]);
    assert_row(&rows[1], &plain(&["bond.conversion_ratio=12.5"]));

    let in_another_column = read(Book::reader(), book(["20", "12,5"]).replace("42.5", "42.125"));
    assert_row(&in_another_column[0], &plain(&["share.price=42.125"]));
}

#[test]
fn a_number_split_at_its_comma_fails_even_if_the_row_s_width_is_right() {
    let book = |row: &str| format!("{KEYS},notes\n{PLAIN}\n{row}\n");
    for split in ["b,1000,5,20,42.5,0.3,0,04", "b,1,000,5,20,0.3,0.04,7", "b,1000,5,20,1,042.5,0.3,0.04"] {
        let rows = read(Book::reader(), book(split));
        assert_row(&rows[0], &plain(&[]));
        assert_fails(&rows[1], &["the next cell", "double quotes"]);
    }
    let shifted = read(Book::reader(), format!("{KEYS},notes\n{PLAIN},ok\nb,1000,5,20,1,142.5,0.3,0.04\n"));
    assert_fails(&shifted[1], &["share.price is 1", "\"1,142.5\""]);
    assert_row(&read(Book::reader(), book(&format!("{PLAIN},a note")))[1], &plain(&[]));
    assert_row(&read(Book::reader(), format!("{KEYS},rank\n{PLAIN},1\n{PLAIN},2\n"))[1], &plain(&[]));
}

#[test]
fn a_text_may_have_one_deal_a_column() {
    let rows: Vec<Vec<&str>> = CSV.lines().map(|line| line.split(',').collect()).collect();
    let turned: String =
        (0..rows[0].len()).map(|at| format!("{},{},{}\n", rows[0][at], rows[1][at], rows[2][at])).collect();
    assert!(assert_is_sample(Book::reader(), &turned).is_empty());

    let out = written(Report::new(quick()), &edited(&turned, &[(",0.3\n", ",30\n")]));
    assert!(column(&out, "error")[1].starts_with("column C: share.volatility is 30"));
    let shifted = edited(&turned, &[("62.5", "62,5")]);
    assert_mentions(
        Book::reader().read(shifted.as_bytes()).unwrap_err(),
        &["line 10 has 4", "double quotes"],
    );
}
