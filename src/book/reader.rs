//! Opens a book, whatever its format.

use std::io::Read;
use std::path::Path;

use encoding_rs::Encoding;
use jiff::civil::Date;

use super::Book;
use super::columns::Columns;
use super::delimited::Delimited;
use super::json_lines::JsonLines;
use super::layout::Layout;
use super::record::{HEADER_ROWS, Header, Records};
use super::spool::Spool;
use super::workbook::Sheet;
use crate::deal::DealSpec;
use crate::error::{Error, InputError, Result};
use crate::files::convention::Convention;
use crate::files::source::Source;
use crate::files::tree::Node;
use crate::files::{DateOrder, DecimalMark, Document, Override, limits, text};

/// Choices for reading a book. Most books need none.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct BookReader {
    defaults: Option<Document>,
    overrides: Vec<Override>,
    stated: Convention,
    sheet: Option<String>,
    encoding: Option<String>,
    ignored: Vec<String>,
}

/// A book's rows, and what its format says about them.
struct Opened {
    records: Box<dyn Records>,
    /// JSON Lines has none: each row names its own keys.
    header: Option<Header>,
    separator: Option<char>,
    epoch: Option<Date>,
}

impl BookReader {
    /// A deal, or part of one, that fills what a row leaves out.
    pub fn defaults(self, defaults: Document) -> Self {
        Self { defaults: Some(defaults), ..self }
    }

    /// Adds a change that is made to every row, after the defaults.
    pub fn set(mut self, change: Override) -> Self {
        self.overrides.push(change);
        self
    }

    /// Settles dates such as `03/04/2031`, which are otherwise read as the rest of their column.
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.stated.order = Some(order);
        self
    }

    /// Settles numbers such as `1,234`, which are otherwise read as the rest of the book.
    pub fn decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.stated.decimal = Some(mark);
        self
    }

    /// The sheet of a workbook to read; by default the first with a header of ours.
    pub fn sheet(self, name: impl Into<String>) -> Self {
        Self { sheet: Some(name.into()), ..self }
    }

    /// The encoding of a text file that has no byte-order mark, such as `shift_jis` or `windows-1251`.
    pub fn encoding(self, label: impl Into<String>) -> Self {
        Self { encoding: Some(label.into()), ..self }
    }

    /// Passes over the column with exactly this name, without a warning, even if it looks like ours.
    pub fn ignore(mut self, column: impl Into<String>) -> Self {
        self.ignored.push(column.into());
        self
    }

    /// Opens the file at `path`, or standard input if that is `-`. Its content says its format.
    ///
    /// # Errors
    /// If it cannot be read, is past a [limit](limits), has no header, or has a misspelt or repeated
    /// column; or if the defaults or the changes have an unknown key or a malformed value.
    pub fn open(self, path: impl AsRef<Path>) -> Result<Book> {
        self.load(Source::open(path.as_ref(), limits::BOOK_BYTES)?)
    }

    /// As [`open`](Self::open), from bytes.
    pub fn read(self, input: impl Read) -> Result<Book> {
        self.load(Source::new("the book", input, limits::BOOK_BYTES))
    }

    fn load(self, source: Source) -> Result<Book> {
        self.check_shared_terms()?;
        let name = source.name.clone();
        let mut warnings = Vec::new();
        let opened = self.open_format(source, &mut warnings);
        opened.and_then(|opened| self.survey(opened, warnings)).map_err(|error| error.within(name))
    }

    /// A fault in the defaults or the changes is reported once, not on every row.
    fn check_shared_terms(&self) -> Result<()> {
        if let Some(defaults) = &self.defaults {
            defaults.read::<DealSpec>().map_err(|error| Error::unreadable("the defaults", error))?;
        }
        self.overrides.iter().try_for_each(|change| {
            let mut alone = Document::new(Node::Empty);
            alone.root.put(&change.steps, change.value.clone())?;
            alone.root.close_gaps();
            alone.read::<DealSpec>().map(drop)
        })
    }

    fn open_format(&self, mut source: Source, warnings: &mut Vec<String>) -> Result<Opened> {
        let name = source.name.clone();
        let failed = |error| Error::io("read", &name, error);
        let mut start = Vec::new();
        source.by_ref().take(4).read_to_end(&mut start).map_err(failed)?;
        let input = start.as_slice().chain(source);
        match start.as_slice() {
            [] => Err(Error::unreadable("", "it is empty")),
            [0xd0, 0xcf, 0x11, 0xe0] => Err(Error::unreadable(
                "",
                "it is an old xls workbook, or has a password; save it as xlsx or CSV",
            )),
            b"PK\x03\x04" => {
                let mut bytes = Vec::new();
                Source::new(&name, input, limits::WORKBOOK_BYTES).read_to_end(&mut bytes).map_err(failed)?;
                let (sheet, header) =
                    Sheet::open(&bytes, self.sheet.as_deref(), warnings)?.ok_or_else(no_header)?;
                Ok(Opened {
                    epoch: Some(sheet.epoch),
                    records: Box::new(sheet),
                    header: Some(header),
                    separator: None,
                })
            }
            _ => {
                let (mut spool, guessed) = Spool::new(input, self.stated_encoding()?).map_err(failed)?;
                if guessed {
                    warnings
                        .push("read text that is not UTF-8 as Windows-1252; --encoding names another".into());
                }
                if JsonLines::recognises(&mut spool)? {
                    return Ok(Opened {
                        epoch: None,
                        records: Box::new(JsonLines(spool)),
                        header: None,
                        separator: None,
                    });
                }
                let (file, header) = Delimited::open(spool)?.ok_or_else(no_header)?;
                Ok(Opened {
                    epoch: None,
                    separator: Some(file.separator),
                    records: Box::new(file),
                    header: Some(header),
                })
            }
        }
    }

    fn stated_encoding(&self) -> Result<Option<&'static Encoding>> {
        let Some(label) = &self.encoding else { return Ok(None) };
        let allowed = "the name of one, such as utf-8, windows-1251, shift_jis or gbk";
        let encoding = Encoding::for_label_no_replacement(label.as_bytes());
        encoding.map(Some).ok_or_else(|| InputError::new("the encoding", text::quoted(label), allowed).into())
    }

    fn survey(
        self,
        Opened { mut records, header, separator, epoch }: Opened,
        mut warnings: Vec<String>,
    ) -> Result<Book> {
        let mut columns = Columns::new(self.ignored);
        if let Some(header) = &header {
            header.names.iter().try_for_each(|name| columns.add(name).map(drop))?;
            columns.check_distinct()?;
            let above =
                |line| format!("passed over line {line}, which names a key but lies above the header");
            warnings.extend(header.passed_over.iter().map(above));
        }
        let width = separator.map(|_| columns.list.len());
        let mut layout = Layout {
            columns,
            width,
            epoch,
            totals: None,
            defaults: self.defaults,
            overrides: self.overrides,
        };
        records.restart()?;

        // Where commas separate values, decimals have points. Other formats come from any country.
        let usual = (header.is_none() || separator == Some(',')).then_some(DecimalMark::Point);
        let rows = layout.survey(records.as_mut(), self.stated, usual)?;
        warnings.extend(layout.totals.map(|line| format!("passed over the totals on line {line}")));
        warnings.extend(layout.columns.warning());
        warnings.extend((rows == 0).then(|| "the book has no rows".into()));
        Ok(Book { records, layout, rows, warnings })
    }
}

fn no_header() -> Error {
    let problem = format!(
        "none of its first {HEADER_ROWS} rows is a header; a book's columns are id and a deal's dotted keys, \
         such as bond.maturity and share.price"
    );
    Error::unreadable("", problem)
}
