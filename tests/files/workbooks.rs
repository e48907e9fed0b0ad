//! Books in xlsx.

use convertible::book::Book;
use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};

use crate::samples::{CSV, TOML, assert_is_sample, assert_mentions, deals, rows};

/// The sample, with real numbers and date cells, starting at B3 below a title.
fn sheet(name: &str) -> Worksheet {
    let mut sheet = Worksheet::new();
    sheet.set_name(name).unwrap().write(0, 0, "Convertibles").unwrap();
    for (line, row) in CSV.lines().zip(2..) {
        for (cell, column) in line.split(',').zip(1..) {
            let is_date = cell.len() == 10 && cell.starts_with("20");
            if is_date {
                let date = ExcelDateTime::parse_from_str(cell).unwrap();
                sheet
                    .write_with_format(row, column, date, &Format::new().set_num_format("dd/mm/yy"))
                    .unwrap();
            } else if let Ok(number) = cell.parse::<f64>() {
                sheet.write(row, column, number).unwrap();
            } else {
                sheet.write(row, column, cell).unwrap();
            }
        }
    }
    sheet
}

fn saved(sheets: impl IntoIterator<Item = Worksheet>) -> Vec<u8> {
    let mut workbook = Workbook::new();
    sheets.into_iter().for_each(|sheet| workbook.push_worksheet(sheet));
    workbook.save_to_buffer().unwrap()
}

pub fn sample() -> Vec<u8> {
    saved([sheet("Book")])
}

#[test]
fn numbers_and_date_cells_are_read_as_stored() {
    assert!(assert_is_sample(Book::reader(), sample()).is_empty());
    assert_eq!(Book::reader().read(&sample()[..]).unwrap().next().unwrap().unwrap().line, 4);
}

#[test]
fn text_formulas_and_dates_without_a_format_are_understood() {
    let mut sheet = sheet("Book");
    sheet.write(3, 4, 47939).unwrap().write(4, 4, "25 Nov 2030").unwrap().write(3, 6, "4%").unwrap();
    sheet.write(3, 10, Formula::new("=125/2").set_result("62.5")).unwrap();
    assert_is_sample(Book::reader(), saved([sheet]));
}

#[test]
fn a_cell_shown_as_a_percentage_means_what_it_shows() {
    for format in [Format::new().set_num_format_index(10), Format::new().set_num_format("0.0%")] {
        let mut sheet = Worksheet::new();
        sheet
            .write_row(0, 0, ["bond.calls[0].from", "bond.calls[0].to", "bond.calls[0].price", "rates.rate"])
            .unwrap();
        sheet.write_row(1, 0, [3, 4]).unwrap().write_row_with_format(1, 2, [1.045, 0.042], &format).unwrap();
        let read = rows(Book::reader().defaults(TOML.parse().unwrap()), saved([sheet]));
        assert_eq!(read[0].as_ref().unwrap(), &deals()[0]);
    }
}

#[test]
fn an_error_cell_fails_its_row() {
    let mut sheet = sheet("Book");
    sheet.write(3, 10, Formula::new("=1/0").set_result("#DIV/0!")).unwrap();
    let read = rows(Book::reader(), saved([sheet]));
    assert_mentions(read[0].as_ref().unwrap_err(), &["share.price", "#DIV/0!"]);
    assert_eq!(read[1].as_ref().unwrap(), &deals()[1]);
}

#[test]
fn the_first_sheet_with_a_header_is_read_unless_another_is_named() {
    let mut cover = Worksheet::new();
    cover.write_row(0, 0, ["Valuation date", "15 June"]).unwrap();
    assert_is_sample(Book::reader(), saved([cover, sheet("Book")]));

    let mut old = sheet("May");
    old.write(3, 10, 1).unwrap();
    let bytes = saved([old, sheet("June")]);
    assert_mentions(
        &Book::reader().read(&bytes[..]).unwrap().warnings()[0],
        &["\"May\", not \"June\"", "--sheet"],
    );
    assert!(assert_is_sample(Book::reader().sheet("june"), &bytes).is_empty());
    assert_mentions(Book::reader().sheet("July").read(&bytes[..]).unwrap_err(), &["July", "May", "June"]);
}

#[test]
fn other_workbooks_are_refused_with_the_way_out() {
    for bytes in [&sample()[..1000], &[0xd0, 0xcf, 0x11, 0xe0, 0xa1]] {
        assert_mentions(Book::reader().read(bytes).unwrap_err(), &["xlsx or CSV"]);
    }
}
