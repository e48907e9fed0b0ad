//! Books in CSV and JSON Lines, with defaults, so that a short row is still a deal.

#![no_main]

use std::sync::LazyLock;

use convertible::book::{Book, BookReader};

static READER: LazyLock<BookReader> = LazyLock::new(|| {
    let defaults = include_str!("../../examples/deals/soft-call.toml").parse().expect("a built-in deal");
    Book::reader().defaults(defaults).map("v = 'share.volatility (%)'".parse().expect("a map"))
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| convertible_fuzz::read_book(READER.clone(), bytes));
