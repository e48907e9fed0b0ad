//! One part of a workbook, in a container that is sound, since a checksum would stop most changes.
//! The first byte picks the part; an xls file has no checksum, and is taken whole.

#![no_main]

use std::io::{Cursor, Write};

use convertible::book::Book;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

const ODS: &[u8] = include_bytes!("../../tests/files/saved/book.ods");
const XLSB: &[u8] = include_bytes!("../../tests/files/saved/book.xlsb");
const XLSX: &[u8] = include_bytes!("../../tests/files/saved/book.xlsx");

fn archive(workbook: &[u8], name: &str, part: &[u8]) -> zip::result::ZipResult<Vec<u8>> {
    let (mut old, mut new) =
        (ZipArchive::new(Cursor::new(workbook))?, ZipWriter::new(Cursor::new(Vec::new())));
    let replaced = old.index_for_name(name);
    for index in (0..old.len()).filter(|&index| Some(index) != replaced) {
        new.raw_copy_file(old.by_index_raw(index)?)?;
    }
    new.start_file(name, SimpleFileOptions::default().compression_method(CompressionMethod::Stored))?;
    new.write_all(part)?;
    Ok(new.finish()?.into_inner())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let workbook = match bytes {
        [b'o', part @ ..] => archive(ODS, "content.xml", part).ok(),
        [b'x', part @ ..] => archive(XLSX, "xl/worksheets/sheet2.xml", part).ok(),
        [b'b', part @ ..] => archive(XLSB, "xl/worksheets/sheet2.bin", part).ok(),
        [b's', part @ ..] => archive(XLSB, "xl/styles.bin", part).ok(),
        [b'l', file @ ..] => Some(file.to_vec()),
        _ => return,
    };
    convertible_fuzz::read_book(Book::reader(), &workbook.expect("a container in memory"));
});
