//! Books in xlsx, xls, xlsb and ods.

use std::io::{Cursor, Read, Write};

use convertible::book::Book;
use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};

use crate::samples::{
    CSV, KEYS, PLAIN, TOML, assert_fails, assert_is_sample, assert_mentions, assert_row, deals, edited,
    plain, read, refusal, rows,
};

/// The sample behind a cover sheet, with merged cells, formulas, a comment, and numbers shown as `4.00%`
/// (stored as 4), `104.5%` (1.045), `200 bp` and `$100,000`. Its second row has a failed lookup, and a share in euros.
/// LibreOffice 7.4 saved the first three, and
/// SheetJS 0.18 the last.
pub const ODS: &[u8] = include_bytes!("saved/book.ods");
pub const XLS: &[u8] = include_bytes!("saved/book.xls");
const XLSX: &[u8] = include_bytes!("saved/book.xlsx");
pub const XLSB: &[u8] = include_bytes!("saved/book.xlsb");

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
fn the_only_sheet_with_deals_is_read_unless_one_is_named() {
    let mut cover = Worksheet::new();
    cover.write_row(0, 0, ["Valuation date", "15 June"]).unwrap();
    assert_is_sample(Book::reader(), saved([cover, sheet("Book")]));

    let mut old = sheet("May");
    old.write(3, 10, 1).unwrap();
    let bytes = saved([old, sheet("June")]);
    assert_mentions(refusal(Book::reader(), &bytes), &["\"May\" and \"June\" both hold deals", "--sheet"]);
    assert!(assert_is_sample(Book::reader().sheet("june"), &bytes).is_empty());
    assert_mentions(Book::reader().sheet("July").read(&bytes[..]).unwrap_err(), &["July", "May", "June"]);
}

#[test]
fn a_message_names_the_sheet_that_it_is_about() {
    let named = |name: &str, cells: &[&str]| {
        let mut sheet = Worksheet::new();
        sheet.set_name(name).unwrap().write_row(0, 0, cells.iter().copied()).unwrap();
        sheet
    };
    let unknown = saved([named("summary", &["name", "total"]), named("bonds", &["code", "ends", "strike"])]);
    assert_mentions(refusal(Book::reader(), unknown), &["sheet \"bonds\"", "\"ends\" = \"\""]);
    let with_cover = saved([named("Cover", &["Valuation date", "2026-06-15"]), plain_sheet(1, &[])]);
    assert_mentions(refusal(Book::reader(), with_cover), &["the sheet \"Cover\" states valuation_date"]);
}

#[test]
fn other_workbooks_are_refused_with_the_way_out() {
    for bytes in [&sample()[..1000], &[0xd0, 0xcf, 0x11, 0xe0, 0xa1]] {
        assert_mentions(Book::reader().read(bytes).unwrap_err(), &["xlsx or CSV"]);
    }
}

/// The workbook with one of its parts changed, and the archive around it sound.
pub fn with_part(workbook: &[u8], name: &str, change: impl FnOnce(Vec<u8>) -> Vec<u8>) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(workbook)).unwrap();
    let mut part = Vec::new();
    archive.by_name(name).unwrap().read_to_end(&mut part).unwrap();
    let mut copy = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let skipped = archive.index_for_name(name);
    for index in (0..archive.len()).filter(|&index| Some(index) != skipped) {
        copy.raw_copy_file(archive.by_index_raw(index).unwrap()).unwrap();
    }
    copy.start_file(
        name,
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored),
    )
    .unwrap();
    copy.write_all(&change(part)).unwrap();
    copy.finish().unwrap().into_inner()
}

/// The same workbook with no part compressed, which is much quicker to read unoptimised.
pub fn uncompressed(workbook: &[u8]) -> Vec<u8> {
    let archive = zip::ZipArchive::new(Cursor::new(workbook)).unwrap();
    let names = archive.file_names().map(|name| name.unwrap().into_owned());
    names.fold(workbook.to_vec(), |workbook, name| with_part(&workbook, &name, |part| part))
}

fn with_edit(workbook: &[u8], name: &str, change: (&str, &str)) -> Vec<u8> {
    with_part(workbook, name, |part| edited(&String::from_utf8(part).unwrap(), &[change]).into())
}

/// So many plain bonds from row 1, and empty columns under these headings from column 7.
fn plain_sheet(bonds: u32, headings: &[&str]) -> Worksheet {
    let mut sheet = Worksheet::new();
    sheet.write_row(0, 0, KEYS.split(',').chain(headings.iter().copied())).unwrap();
    for row in 1..=bonds {
        let numbers = PLAIN.split(',').skip(1).map(|number| number.parse::<f64>().unwrap());
        sheet.write(row, 0, "a").unwrap().write_row(row, 1, numbers).unwrap();
    }
    sheet
}

fn shown(code: &str) -> Format {
    Format::new().set_num_format(code)
}

#[test]
fn every_format_keeps_its_signs_merges_and_errors() {
    for bytes in [ODS, XLS, XLSX, XLSB] {
        let without_lookup = || Book::reader().set("share.dividend_yield=none".parse().unwrap());
        assert_fails(&read(without_lookup(), bytes)[1], &["share.price", "1234.5", "[fx]"]);
        assert_row(&read(without_lookup().set("share.price=1234.5".parse().unwrap()), bytes)[1], &deals()[1]);
        let rows = read(Book::reader(), bytes);
        assert_row(&rows[0], &deals()[0]);
        let lookup = read(Book::reader().set("share.price=1234.5".parse().unwrap()), bytes);
        assert_fails(&lookup[1], &["share.dividend_yield", "#N/A"]);
        assert_eq!(rows[1].line, 4);
    }
}

#[test]
fn a_sign_that_a_format_only_appends_is_the_cell_s_unit() {
    for (heading, number, code, meant) in [
        ("bond.coupon.rate", 0.25, "0.00\"%\"", "bond.coupon.rate=0.0025"),
        ("bond.coupon.rate", 0.25, "0.00\\%", "bond.coupon.rate=0.0025"),
        ("bond.coupon.rate (%)", 0.0025, "0.00%", "bond.coupon.rate=0.0025"),
        ("bond.coupon.rate (%)", 0.25, "0.00", "bond.coupon.rate=0.0025"),
        ("credit.spread", 300.0, "0\" bp\"", "credit.spread=0.03"),
        ("bond.redemption", 1050.0, "$#,##0", "bond.redemption=105"),
        ("bond.redemption", 1050.0, "_(\"$\"* #,##0.00_)", "bond.redemption=105"),
        ("bond.redemption", 1050.0, "#,##0\\ [$kr-414]", "bond.redemption=105"),
        ("bond.coupon.rate", 0.25, "0.00\"% fixed\"", "bond.coupon.rate=0.0025"),
        ("bond.coupon.rate", 0.25, "General\"％\"", "bond.coupon.rate=0.0025"),
        ("bond.coupon.rate", 0.0025, "\"p.a. \"0.0%;[Red]-0.0%", "bond.coupon.rate=0.0025"),
        ("credit.spread", 300.0, "0\\ \\b\\p\\s", "credit.spread=0.03"),
        ("bond.conversion.to", 30.0, "0\" months\"", "bond.conversion.to=2.5"),
        ("bond.count", 2e6, "0.0,,\"m\"", "bond.count=2000000"),
        ("bond.count", 7.0, "[Red][$-409]#,##0_%;\"%\"", "bond.count=7"),
        ("bond.count", 7.0, "0.0E+00", "bond.count=7"),
    ] {
        let mut sheet = plain_sheet(1, &[heading]);
        sheet.write_with_format(1, 7, number, &shown(code)).unwrap();
        assert_row(&read(Book::reader(), saved([sheet]))[0], &plain(&[meant]));
    }
}

#[test]
fn a_format_s_currency_its_unknown_unit_and_its_leading_zeros_all_count() {
    let mut sheet = plain_sheet(3, &[]);
    sheet.write_with_format(1, 1, 1000, &shown("[$$-409]#,##0")).unwrap();
    sheet.write_with_format(1, 4, 9300, &shown("[$¥-411]#,##0")).unwrap();
    sheet.write_with_format(2, 4, 310, &shown("0.00\"p\"")).unwrap();
    sheet.write_with_format(3, 0, 37_833_100, &shown("000000000")).unwrap();
    let rows = read(Book::reader(), saved([sheet]));
    assert_fails(&rows[0], &["9300 ¥", "[fx]"]);
    assert_fails(&rows[1], &["310 p", "whole currency"]);
    assert_eq!(rows[2].id, "037833100");
}

#[test]
fn an_id_that_is_merged_over_several_rows_stops_the_book() {
    let mut sheet = plain_sheet(2, &[]);
    sheet.merge_range(1, 0, 2, 0, "a", &Format::new()).unwrap();
    assert_mentions(refusal(Book::reader(), saved([sheet])), &["runs on to line 3", "one row"]);
}

#[test]
fn a_merged_cell_serves_each_deal_that_it_covers_and_makes_none() {
    let mut sheet = plain_sheet(3, &["credit.spread"]);
    sheet.merge_range(2, 7, 9, 7, "3%", &Format::new()).unwrap();
    let read = rows(Book::reader(), saved([sheet]));
    let spread = plain(&["credit.spread=0.03"]);
    assert_eq!(
        read.into_iter().map(Result::unwrap).collect::<Vec<_>>(),
        [plain(&[]), spread.clone(), spread]
    );
}

#[test]
fn a_heading_may_be_two_rows_tall() {
    let mut sheet = Worksheet::new();
    sheet.merge_range(0, 1, 0, 3, "Terms", &Format::new()).unwrap();
    sheet.write_row(1, 0, KEYS.split(',')).unwrap().write_row(2, 0, PLAIN.split(',').chain(["3%"])).unwrap();
    sheet.merge_range(0, 7, 1, 7, "credit.spread", &Format::new()).unwrap();
    assert_row(&read(Book::reader(), saved([sheet]))[0], &plain(&["credit.spread=0.03"]));
}

#[test]
fn a_sheet_may_have_one_deal_a_column() {
    let mut sheet = Worksheet::new();
    sheet
        .write(0, 0, "Convertibles")
        .unwrap()
        .write_column(2, 0, KEYS.split(',').chain(["credit.spread (bp)"]))
        .unwrap();
    for column in 1..=1200 {
        sheet.write_column(2, column, PLAIN.split(',')).unwrap();
    }
    sheet.merge_range(9, 1, 9, 2, "300", &Format::new()).unwrap();
    let rows = read(Book::reader(), saved([sheet]));
    assert_row(&rows[1], &plain(&["credit.spread=0.03"]));
    assert_row(&rows[1199], &plain(&[]));
}

#[test]
fn a_formula_that_was_never_calculated_fails_its_row() {
    let mut sheet = plain_sheet(2, &["credit.spread"]);
    sheet.write(1, 7, 0).unwrap().write(2, 7, Formula::new("=G2")).unwrap();
    let by_script = saved([sheet]);
    let without_result = with_edit(&by_script, "xl/worksheets/sheet1.xml", ("</f><v>0</v>", "</f><v/>"));
    for bytes in [&by_script, &without_result] {
        let rows = read(Book::reader(), bytes);
        assert_row(&rows[0], &plain(&["credit.spread=0"]));
        assert_fails(&rows[1], &["credit.spread", "=G2", "never calculated"]);
    }
    // Saved by xlwt 1.3.
    assert_fails(
        &read(Book::reader(), include_bytes!("saved/script.xls"))[0],
        &["credit.spread", "never calculated"],
    );

    let calculated = with_edit(&by_script, "xl/workbook.xml", (" fullCalcOnLoad=\"1\"", ""));
    assert_row(&read(Book::reader(), calculated)[1], &plain(&["credit.spread=0"]));
}

#[test]
fn a_zero_a_year_or_a_day_long_past_in_a_date_cell_fails() {
    let mut sheet = plain_sheet(4, &["bond.puts[0].at", "bond.puts[0].price"]);
    sheet.write_column_with_format(1, 7, [0, 2029, 10594, 3], &shown("dd/mm/yyyy")).unwrap();
    sheet.write_column(1, 8, [120; 4]).unwrap();
    let rows = read(Book::reader().set("valuation_date=2026-06-15".parse().unwrap()), saved([sheet]));
    assert_fails(&rows[0], &["bond.puts[0].at", "day 0"]);
    assert_fails(&rows[1], &["bond.puts[0].at", "the year 2029"]);
    assert_fails(&rows[2], &["bond.puts[0].at is 1929"]);
    assert_row(&rows[3], &plain(&["valuation_date=2026-06-15", "bond.puts=3 @ 120"]));
}

#[test]
fn a_small_file_that_stands_for_too_much_is_refused() {
    let mut sheet = plain_sheet(1, &["notes"]);
    sheet.write(1, 7, "long").unwrap();
    let long = with_edit(&saved([sheet]), "xl/sharedStrings.xml", ("long", &"x".repeat(1 << 20)));
    let repeats = "<row><c t=\"s\"><v>9</v></c></row>".repeat(5000) + "</sheetData>";
    let shared = with_edit(&long, "xl/worksheets/sheet1.xml", ("</sheetData>", &repeats));

    let cell = format!(
        "<table:table-cell table:number-columns-repeated='4000000000'><text:p>{}</text:p></table:table-cell>",
        "x".repeat(1 << 20)
    );
    let repeated = with_edit(ODS, "content.xml", ("</table:table-row>", &(cell + "</table:table-row>")));
    for bytes in [shared, repeated] {
        assert_mentions(Book::reader().read(&bytes[..]).unwrap_err(), &["limit of 256 MiB of text"]);
    }

    let styles =
        with_edit(XLSX, "xl/styles.xml", ("</cellXfs>", &("<xf/>".repeat(2_000_000) + "</cellXfs>")));
    assert_mentions(Book::reader().read(&styles[..]).unwrap_err(), &["styles", "limit"]);
    let merged = with_edit(XLSX, "xl/worksheets/sheet2.xml", ("B3:B4", "C4:XFD1048576"));
    let rows = "<row><c><v>1</v></c></row>".repeat(11_000) + "</sheetData>";
    let merged = with_edit(&merged, "xl/worksheets/sheet2.xml", ("</sheetData>", &rows));
    assert_mentions(Book::reader().read(&merged[..]).unwrap_err(), &["limit of 10000000 cells"]);
}
