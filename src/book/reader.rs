//! Opens a book, whatever its format.

use std::io::Read;
use std::path::Path;

use super::cell::Cell;
use super::delimited::Delimited;
use super::grid::{Grid, Room};
use super::header::Top;
use super::heading::{Heading, plain_key};
use super::json_lines::JsonLines;
use super::layout::Layout;
use super::map::{ColumnMap, Glossary};
use super::open::Book;
use super::record::Records;
use super::row::Shared;
use super::spool::Spool;
use super::survey::{self, Stated};
use super::workbook;
use crate::deal::DealSpec;
use crate::error::{Error, InputError, Result};
use crate::files::source::Source;
use crate::files::tree::Node;
use crate::files::{DateOrder, DecimalMark, Document, Override, encoding, limits, text};

/// How files of tables that are not read here start, and what they are.
const OTHER_FORMATS: [(&[u8], &str); 4] =
    [(b"PAR1", "Parquet"), (b"ARROW1", "Arrow"), (b"SQLite f", "SQLite"), (b"\x1f\x8b", "packed with gzip")];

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

/// A book's rows, and what is known of them before they are read.
type Opened = (Box<dyn Records>, Top);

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

    /// The sheet of a workbook to read; by default the only visible one that holds deals.
    pub fn sheet(self, name: impl Into<String>) -> Self {
        Self { sheet: Some(name.into()), ..self }
    }

    /// The encoding of a text file that has no byte-order mark, such as `cp932` or `windows-1251`; by default
    /// it is detected.
    pub fn encoding(self, label: impl Into<String>) -> Self {
        Self { encoding: Some(label.into()), ..self }
    }

    /// Passes over the column with exactly this name, without a warning, even if it looks like ours.
    pub fn ignore(mut self, column: impl Into<String>) -> Self {
        self.glossary.ignored.push(column.into());
        self
    }

    /// Reads each row without regard to the others, so that a table gives the same results however it is cut into
    /// parts. What only other rows could settle, such as `1,234` or `03.04.2031`, then fails unless it is stated.
    pub fn independent_rows(mut self) -> Self {
        self.stated.independent_rows = true;
        self
    }

    /// Whether a column with this heading would be read, or else refused, rather than passed over.
    pub fn heeds(&self, heading: &str) -> bool {
        match self.glossary.meaning(heading).0 {
            Heading::Extra => plain_key(heading).is_some(),
            meaning => !matches!(meaning, Heading::Ignored | Heading::Table(_)),
        }
    }

    /// Opens the file at `path`, or standard input if that is `-`. Its content says its format.
    ///
    /// # Errors
    /// If it cannot be read, is past a [limit](limits), has no header, has a misspelt or repeated
    /// column, or states a key or a deal where it is not read; or if the defaults or the changes have an unknown key or
    /// a malformed value.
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
    /// let headings =
    ///     ["bond.face", "bond.maturity", "bond.conversion_ratio", "share.price", "share.volatility", "rates.rate"];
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
        self.check_no_sheet()?;
        let (mut grid, room) = (Grid::default(), &mut Room::default());
        grid.put_row(0, headings.into_iter().map(Node::text), room)?;
        let mut rows =
            (1..).zip(rows).fuse().map(|(row, cells)| (row, cells.into_iter().map(Cell::into_node)));
        // Independent rows are added once the header is found, so that none of them can be taken for it.
        if !self.stated.independent_rows {
            rows.try_for_each(|(row, cells)| grid.put_row(row, cells, room))?;
        }
        let (mut grid, top) = grid.headed(&self.glossary, room).map_err(|error| error.within("the book"))?;
        rows.try_for_each(|(row, cells)| grid.put_row(row, cells, room))?;
        let opened: Opened = (Box::new(grid), Top { has_points: true, ..top });
        self.survey(opened, Vec::new()).map_err(|error| error.within("the book"))
    }

    fn load(mut self, source: Source) -> Result<Book> {
        self.check_shared_terms()?;
        let (mut name, mut warnings) = (source.name.clone(), Vec::new());
        let opened = self.open_format(source, &mut name, &mut warnings);
        opened.and_then(|opened| self.survey(opened, warnings)).map_err(|error| error.within(name))
    }

    fn check_no_sheet(&self) -> Result<()> {
        let Some(sheet) = &self.sheet else { return Ok(()) };
        Err(InputError::new("the sheet", text::quoted(sheet), "left out: the book is no workbook").into())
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

    /// Adds to `name`, which messages call the book, the sheet that is read.
    fn open_format(
        &mut self,
        mut source: Source,
        name: &mut String,
        warnings: &mut Vec<String>,
    ) -> Result<Opened> {
        let failed = |error| Error::io("read", &name, error);
        let mut start = Vec::new();
        source.by_ref().take(8).read_to_end(&mut start).map_err(failed)?;
        let input = start.as_slice().chain(source);
        if let Some((_, format)) = OTHER_FORMATS.iter().find(|format| start.starts_with(format.0)) {
            let advice = "save it as CSV or xlsx, or in Python load it as a frame and pass that to convertible.price_book";
            return Err(Error::unreadable("", format!("it is {format}; {advice}")));
        }
        if workbook::recognises(&start) {
            let mut bytes = Vec::new();
            Source::new(&*name, input, limits::WORKBOOK_BYTES).read_to_end(&mut bytes).map_err(failed)?;
            let (grid, top, epoch) = workbook::open(&bytes, self.sheet.as_deref(), &self.glossary, name)?;
            self.shared.epoch = Some(epoch);
            return Ok((Box::new(grid), top));
        }
        if self.encoding.is_none() && start.iter().filter(|&&byte| byte == 0).count() > 3 {
            return Err(Error::unreadable("", "it is not plain text; save it as xlsx, or as CSV in UTF-8"));
        }
        self.check_no_sheet()?;
        let stated = self.encoding.as_deref().map(encoding::named).transpose()?;
        let (spool, detected) = Spool::new(input, stated).map_err(failed)?;
        let advice = "if an id is garbled, --encoding names another";
        warnings.extend(detected.map(|page| format!("read the book as {page}; {advice}")));
        self.open_text(spool)
    }

    fn open_text(&self, mut spool: Spool) -> Result<Opened> {
        let first = spool.peek()?.ok_or_else(|| Error::unreadable("", "it is empty"))?;
        if JsonLines::recognises(&mut spool)? {
            let mut rows = JsonLines(spool);
            let notes = rows.find_rows(&self.glossary)?;
            return Ok((Box::new(rows), Top { notes, has_points: true, ..Top::default() }));
        }
        let (mut file, search) = Delimited::open(spool, &self.glossary)?;
        // Where commas separate values, decimals have points. Other separators come from any country.
        let (separator, has_points) = (Some(file.separator), file.separator == ',');
        if search.is_sideways() {
            let room = &mut Room::default();
            let (grid, top) = file.into_grid(&self.glossary, room)?.headed(&self.glossary, room)?;
            return Ok((Box::new(grid), Top { has_points, ..top }));
        } else if first == b'<' && search.header.is_none() {
            let markup = "it is HTML or XML; open it in a spreadsheet, and save it as xlsx or CSV";
            return Err(Error::unreadable("", markup));
        }
        let top = search.finish(false)?;
        file.start_below(&top)?;
        Ok((Box::new(file), Top { separator, has_points, ..top }))
    }

    fn survey(self, (mut records, top): Opened, mut warnings: Vec<String>) -> Result<Book> {
        let Top { separator, sideways, .. } = top;
        let mut layout = Layout { separator, sideways, shared: self.shared, ..Layout::default() };
        let rows =
            survey::run(&mut layout, records.as_mut(), &top, &self.glossary, self.stated, &mut warnings)?;
        Ok(Book { records, layout, rows, warnings })
    }
}
