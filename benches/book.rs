//! How a book's time and memory grow with its rows, and its speed with its threads.
//!
//! Each run reads a CSV file of one-factor deals, prices it to the default tolerance and formats the
//! report. After criterion's own figures come the two ratios, from each case's fastest run.

#[path = "support/memory.rs"]
mod memory;
#[path = "support/timing.rs"]
mod timing;

use std::fmt::Write as _;
use std::path::Path;
use std::{fs, io};

use convertible::book::{Book, Report};
use convertible::pricing::Settings;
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

fn price(path: &Path) {
    let book = Book::open(path).expect("the book is readable");
    let summary = Report::new(Settings::new()).write(book, io::sink()).expect("the report is written");
    assert_eq!(summary.failed, 0);
}

fn main() {
    let [small, large] = [1_000, 10_000].map(|rows| {
        let file = tempfile::NamedTempFile::new().expect("a temporary file");
        fs::write(&file, book(rows)).expect("the book is saved");
        file
    });
    let timer = |path: &Path, threads: usize| {
        // Reading and writing run on the pool too, so one thread means one core.
        pool(threads).install(|| seconds(|| price(path)))
    };
    let [small, large, parallel] = medians(
        7,
        [
            // Ten runs last as long as one of the large book, and so meet as much of the machine's noise.
            &mut || (0..10).map(|_| timer(small.path(), 1)).sum::<f64>() / 10.0,
            &mut || timer(large.path(), 1),
            &mut || timer(large.path(), 2),
        ],
    );
    println!("10,000 rows take {large:.2} s on one thread, {:.2} times as long as 1,000", large / small);
    println!("two threads are {:.2} times as fast as one", large / parallel);
    if let Some(megabytes) = memory::peak_memory() {
        println!("peak memory: {megabytes:.1} MB");
    }
}
