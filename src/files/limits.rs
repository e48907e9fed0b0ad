//! The largest input that is read. Anything larger is refused before any pricing starts.
//!
//! A grid's limits are on [`Grid`](crate::pricing::Grid).

/// Bytes in a deal, model, grid or scenarios file, and in one row of a book.
pub const DOCUMENT_BYTES: u64 = 4 << 20;

/// Levels of tables and lists inside one another.
pub const NESTING: usize = 16;

/// Entries in one list, such as a call schedule.
pub const LIST_ENTRIES: usize = 10_000;

/// Entries that numbered keys, such as `bond.calls[9]`, may skip in one file or row.
pub const SKIPPED_ENTRIES: usize = 100_000;

/// Keys in one table, and columns in a book.
pub const KEYS: usize = 1_000;

/// Bytes in a CSV or JSON Lines book.
pub const BOOK_BYTES: u64 = 1 << 30;

/// Bytes in a workbook: as saved, unpacked, and in the text of its cells. It is held in memory.
pub const WORKBOOK_BYTES: u64 = 256 << 20;

/// Filled cells in a workbook, where each row counts for three more.
pub const WORKBOOK_CELLS: usize = 10_000_000;
