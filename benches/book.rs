//! How a book's time and memory grow with its rows, and its speed with its threads.
//!
//! Each run reads a file of one-factor deals, prices it to the default tolerance and formats the report,
//! from CSV to CSV or from xlsx to xlsx. Each figure is from the medians of runs that take turns.

#[path = "support/memory.rs"]
mod memory;
#[path = "support/timing.rs"]
mod timing;

use std::fmt::Write as _;
use std::path::Path;
use std::{fs, io};

use convertible::book::{Book, Format, Report};
use convertible::pricing::Settings;
use tempfile::NamedTempFile;
use timing::{medians, pool, seconds};

/// Callable, puttable bonds whose terms repeat every 1,000 rows, so that time should be linear in rows.
fn book(rows: u32) -> String {
    let mut csv = "id,bond.face,bond.maturity,bond.conversion_ratio,bond.coupon.rate,bond.calls,bond.puts,\
                   share.price,share.volatility,credit.hazard,rates.rate\n"
        .to_owned();
    for row in 0..rows {
        let (maturity, price, volatility) = (4 + row % 4, 30 + row % 40, 20 + row % 25);
        writeln!(
            csv,
            "bond {row},1000,{maturity},20,3%,2..{maturity} @ 105,3 @ 100,{price},{volatility}%,2%,4%"
        )
        .expect("a string grows");
    }
    csv
}

/// The same book as a workbook.
fn workbook(csv: &str) -> Vec<u8> {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet();
    for (row, line) in (0..).zip(csv.lines()) {
        for (column, cell) in (0..).zip(line.split(',')) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number),
                Err(_) => sheet.write(row, column, cell),
            }
            .expect("the cell fits");
        }
    }
    workbook.save_to_buffer().expect("the workbook is saved")
}

fn saved(bytes: impl AsRef<[u8]>) -> NamedTempFile {
    let file = NamedTempFile::new().expect("a temporary file");
    fs::write(&file, bytes).expect("the book is saved");
    file
}

/// The seconds that a book takes. Reading and writing run on the pool too, so one thread means one core.
fn time(path: impl AsRef<Path> + Sync, format: Format, threads: usize) -> f64 {
    let price = || {
        let book = Book::open(&path).expect("the book is readable");
        let summary = Report::new(Settings::new()).format(format).write(book, io::sink());
        assert_eq!(summary.expect("the report is written").failed, 0);
    };
    pool(threads).install(|| seconds(price))
}

fn compare(format: Format, [small, large]: [NamedTempFile; 2]) {
    let [small, large, parallel] = medians(
        5,
        [
            // Ten runs last as long as one of the large book, and so meet as much of the machine's noise.
            &mut || (0..10).map(|_| time(&small, format, 1)).sum::<f64>() / 10.0,
            &mut || time(&large, format, 1),
            &mut || time(&large, format, 2),
        ],
    );
    println!(
        "{format:?}: 10,000 rows take {large:.2} s on one thread, {:.2} times as long as 1,000",
        large / small
    );
    println!("two threads are {:.2} times as fast as one", large / parallel);
    if let Some(megabytes) = memory::peak_memory() {
        println!("peak memory so far: {megabytes:.1} MB");
    }
}

fn main() {
    compare(Format::Csv, [1_000, 10_000].map(|rows| saved(book(rows))));
    compare(Format::Xlsx, [1_000, 10_000].map(|rows| saved(workbook(&book(rows)))));
}
