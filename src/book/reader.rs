//! Opens a book, whatever its format.

use std::io::Read;
use std::path::Path;

use encoding_rs::Encoding;

use super::cell::Cell;
use super::columns::Columns;
use super::delimited::Delimited;
use super::grid::{Grid, Headed, Room};
use super::header::Header;
use super::json_lines::JsonLines;
use super::layout::{self, Layout};
use super::map::{ColumnMap, Glossary};
use super::open::Book;
use super::record::Records;
use super::row::Shared;
use super::spool::Spool;
use super::survey::Survey;
use super::workbook;
use crate::deal::DealSpec;
use crate::error::{Error, InputError, Result};
use crate::files::convention::Stated;
use crate::files::source::Source;
use crate::files::tree::Node;
use crate::files::{DateOrder, DecimalMark, Document, Override, limits, text};

/// Choices for reading a book. Most books need none.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct BookReader {
    shared: Shared,
    glossary: Glossary,
    stated: Stated,
    sheet: Option<String>,
    encoding: Option<String>,
}

/// A book's rows, and what its format says about them.
struct Opened {
    records: Box<dyn Records>,
    /// JSON Lines has none: each row names its own keys.
    header: Option<Header>,
    /// Lines before the header that could matter.
    passed_over: Vec<u64>,
    separator: Option<char>,
    sideways: bool,
    /// The decimal mark, unless the book shows another.
    usual: Option<DecimalMark>,
}

impl Opened {
    fn new(records: impl Records + 'static, header: Option<Header>, usual: Option<DecimalMark>) -> Self {
        Self {
            records: Box::new(records),
            header,
            passed_over: Vec::new(),
            separator: None,
            sideways: false,
            usual,
        }
    }

    fn grid(Headed { grid, header, sideways, passed_over }: Headed, usual: Option<DecimalMark>) -> Self {
        Self { sideways, passed_over, ..Self::new(grid, Some(header), usual) }
    }
}

impl Book {
    /// Opens a book with no defaults. See [`BookReader::open`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::reader().open(path)
    }

    /// Starts choosing how a book is read.
    pub fn reader() -> BookReader {
        BookReader::default()
    }
}

impl BookReader {
    /// A deal, or part of one, that fills what a row leaves out.
    pub fn defaults(mut self, defaults: Document) -> Self {
        self.shared.defaults = Some(defaults);
        self
    }

    /// Adds a change that is made to every row, after the defaults.
    pub fn set(mut self, change: Override) -> Self {
        self.shared.overrides.push(change);
        self
    }

    /// Says which of our keys the book's own headings stand for.
    pub fn map(mut self, map: ColumnMap) -> Self {
        self.glossary.map = map;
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
        self.glossary.ignored.push(column.into());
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

    /// As [`open`](Self::open), from cells in memory. The headings are line 1, and the first row line 2.
    ///
    /// ```
    /// use convertible::book::{Book, Cell};
    ///
    /// let headings = ["bond.face", "bond.maturity", "bond.conversion_ratio", "share.price", "share.volatility", "rates.rate"];
    /// let row: [Cell; 6] = [100.0.into(), 5.0.into(), 1.0.into(), 80.0.into(), "30%".into(), 0.04.into()];
    /// let mut book = Book::reader().rows(headings, [row])?;
    /// assert_eq!(book.next().unwrap()?.deal?.price()?.parity, 80.0);
    /// # Ok::<(), convertible::Error>(())
    /// ```
    pub fn rows(
        self,
        headings: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = Cell>>,
    ) -> Result<Book> {
        self.check_shared_terms()?;
        let (mut grid, mut room, mut warnings) = (Grid::default(), Room::default(), Vec::new());
        grid.put_row(0, headings.into_iter().map(Node::text), &mut room)?;
        for (row, cells) in (1..).zip(rows) {
            grid.put_row(row, cells.into_iter().map(Cell::into_node), &mut room)?;
        }
        let opened = grid.headed(&self.glossary, &mut room, &mut warnings);
        let opened = opened.map(|headed| Opened::grid(headed, Some(DecimalMark::Point)));
        opened.and_then(|opened| self.survey(opened, warnings)).map_err(|error| error.within("the book"))
    }

    fn load(mut self, source: Source) -> Result<Book> {
        self.check_shared_terms()?;
        let name = source.name.clone();
        let mut warnings = Vec::new();
        let opened = self.open_format(source, &mut warnings);
        opened.and_then(|opened| self.survey(opened, warnings)).map_err(|error| error.within(name))
    }

    /// A fault in the defaults or the changes is reported once, not on every row.
    fn check_shared_terms(&self) -> Result<()> {
        if let Some(defaults) = &self.shared.defaults {
            defaults.read::<DealSpec>().map_err(|error| Error::unreadable("the defaults", error))?;
        }
        self.shared.overrides.iter().try_for_each(|change| {
            let mut alone = Document::new(Node::Empty);
            alone.root.put(&change.steps, change.value.clone())?;
            alone.root.close_gaps();
            alone.read::<DealSpec>().map(drop)
        })
    }

    fn open_format(&mut self, mut source: Source, warnings: &mut Vec<String>) -> Result<Opened> {
        let name = source.name.clone();
        let failed = |error| Error::io("read", &name, error);
        let mut start = Vec::new();
        source.by_ref().take(8).read_to_end(&mut start).map_err(failed)?;
        let input = start.as_slice().chain(source);
        if workbook::recognises(&start) {
            let mut bytes = Vec::new();
            Source::new(&name, input, limits::WORKBOOK_BYTES).read_to_end(&mut bytes).map_err(failed)?;
            let (headed, epoch) = workbook::open(&bytes, self.sheet.as_deref(), &self.glossary, warnings)?;
            self.shared.epoch = Some(epoch);
            return Ok(Opened::grid(headed, None));
        }
        let (spool, guessed) = Spool::new(input, self.stated_encoding()?).map_err(failed)?;
        if guessed {
            warnings.push("read text that is not UTF-8 as Windows-1252; --encoding names another".into());
        }
        self.open_text(spool, warnings).map_err(|error| match error {
            Error::Unreadable { place, problem } if guessed && self.glossary.map != ColumnMap::new() => {
                Error::unreadable(place, format!("it is not UTF-8, so it may need --encoding; {problem}"))
            }
            other => other,
        })
    }

    fn open_text(&self, mut spool: Spool, warnings: &mut Vec<String>) -> Result<Opened> {
        let first = spool.peek()?.ok_or_else(|| Error::unreadable("", "it is empty"))?;
        if JsonLines::recognises(&mut spool)? {
            let mut rows = JsonLines(spool);
            rows.check_has_rows(&self.glossary)?;
            return Ok(Opened::new(rows, None, Some(DecimalMark::Point)));
        }
        let (mut file, search) = Delimited::open(spool, &self.glossary)?;
        // Where commas separate values, decimals have points. Other separators come from any country.
        let (separator, usual) = (file.separator, (file.separator == ',').then_some(DecimalMark::Point));
        if search.is_sideways() {
            let room = &mut Room::default();
            let grid = file.into_grid(&self.glossary, room)?;
            return Ok(Opened::grid(grid.headed(&self.glossary, room, warnings)?, usual));
        }
        let Some(header) = search.header else {
            let markup = "it is HTML or XML; open it in a spreadsheet, and save it as xlsx or CSV";
            return Err(if first == b'<' { Error::unreadable("", markup) } else { search.failure() });
        };
        file.start_below(&header)?;
        Ok(Opened {
            separator: Some(separator),
            passed_over: search.passed_over,
            ..Opened::new(file, Some(header), usual)
        })
    }

    fn stated_encoding(&self) -> Result<Option<&'static Encoding>> {
        let Some(label) = &self.encoding else { return Ok(None) };
        let allowed = "the name of one, such as utf-8, windows-1251, shift_jis or gbk";
        let encoding = Encoding::for_label_no_replacement(label.as_bytes());
        encoding.map(Some).ok_or_else(|| InputError::new("the encoding", text::quoted(label), allowed).into())
    }

    fn survey(self, opened: Opened, mut warnings: Vec<String>) -> Result<Book> {
        let Opened { mut records, header, passed_over, separator, sideways, usual } = opened;
        let columns = Columns::under(header.as_ref().map_or(&[], |header| &header.names), &self.glossary)?;
        warnings.extend(passed_over.into_iter().map(|line| {
            format!(
                "passed over {}, which names a key or holds figures, but comes before the header",
                layout::place(line, sideways)
            )
        }));
        let (later_headers, skipped) = Default::default();
        let mut layout = Layout {
            tables: vec![columns],
            later_headers,
            skipped,
            separator,
            sideways,
            shared: self.shared,
        };
        let rows = Survey::new(&mut layout, &self.glossary).run(
            records.as_mut(),
            self.stated,
            usual,
            &mut warnings,
        )?;
        warnings.extend((rows == 0).then(|| "the book has no rows".into()));
        Ok(Book { records, layout, rows, warnings })
    }
}
