//! How a book's time and memory grow with its rows, and its speed with its threads.
//!
//! Each run reads a CSV file of one-factor deals, prices it to the default tolerance and formats the
//! report. After criterion's own figures come the two ratios, from each case's fastest run.

#[path = "support/memory.rs"]
mod memory;

use std::fmt::Write as _;
use std::path::Path;
use std::time::{Duration, Instant};
use std::{fs, io};

use convertible::book::{Book, Report};
use convertible::pricing::Settings;
use criterion::{Criterion, SamplingMode, Throughput};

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

/// The fastest run in seconds; `None` if the case was filtered out.
fn measure(criterion: &mut Criterion, rows: u32, threads: usize) -> Option<f64> {
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    fs::write(&file, book(rows)).expect("the book is saved");
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads start");
    let mut times = Vec::new();
    let mut timed = || {
        let start = Instant::now();
        // Reading and writing run on the pool too, so one thread means one core.
        pool.install(|| price(file.path()));
        times.push(start.elapsed());
        start.elapsed()
    };
    let mut group = criterion.benchmark_group("book");
    group.sample_size(10).sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(rows.into()));
    group.bench_function(format!("{rows} rows, {threads} threads"), |bencher| {
        bencher.iter_custom(|runs| (0..runs).map(|_| timed()).sum());
    });
    group.finish();
    times.iter().min().map(Duration::as_secs_f64)
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let times =
        [(1_000, 1), (10_000, 1), (10_000, 2)].map(|(rows, threads)| measure(&mut criterion, rows, threads));
    criterion.final_summary();
    if let [Some(small), Some(large), Some(parallel)] = times {
        println!("10,000 rows take {:.2} times as long as 1,000", large / small);
        println!("two threads are {:.2} times as fast as one", large / parallel);
    }
    if let Some(megabytes) = memory::peak_memory() {
        println!("peak memory, with criterion's own: {megabytes:.1} MB");
    }
}
