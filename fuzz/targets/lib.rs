//! What the targets share.

use convertible::book::BookReader;

/// Reads every row of a book that opens, which must be as many as it promised, and in order.
pub fn read_book(reader: BookReader, bytes: &[u8]) {
    let Ok(book) = reader.read(bytes) else { return };
    let promised = book.row_count();
    let lines: Vec<u64> = book.map(|row| row.expect("a book that opens can be read").line).collect();
    assert!(lines.len() as u64 == promised && lines.is_sorted());
}
