//! A priced book as a table: in memory, or as CSV, JSON or a workbook.

mod columns;
mod text;
mod xlsx;

use std::io::{self, Write};

use self::columns::{Column, Line, Style};
use super::cell::Cell;
use super::open::Book;
use super::pricing::{PricedRow, Request, Summary};
use super::record::place;
use super::scenario::{BASE, Scenario};
use crate::error::Result;
use crate::pricing::{ImpliedInput, Settings};

/// How a [`Report`] is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Text with commas between its cells.
    #[default]
    Csv,
    /// Text with tabs between its cells.
    Tsv,
    /// One object a line, with all of its [`Valuation`](crate::Valuation).
    JsonLines,
    /// The same objects in one array.
    Json,
    /// A workbook, which is held in memory until it is complete.
    Xlsx,
}

/// Prices a book and gives a line for each row, and for each row in each scenario.
///
/// ```
/// use convertible::book::{self, Book, Report};
/// use convertible::pricing::Settings;
///
/// let mut csv = Vec::new();
/// let book = Book::reader().read(book::EXAMPLE.as_bytes())?;
/// let summary = Report::new(Settings::new().tolerance(0.1)).write(book, &mut csv)?;
/// assert!(csv.starts_with(b"id,dirty_price,clean_price,") && summary.failed == 0);
/// # Ok::<(), convertible::Error>(())
/// ```
#[must_use]
pub struct Report {
    settings: Settings,
    scenarios: Vec<Scenario>,
    implied: Option<ImpliedInput>,
    format: Format,
    progress: Box<dyn Fn() + Send + Sync>,
}

impl Report {
    /// A report in CSV. It has columns for the greeks if `settings` asks for them.
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            scenarios: Vec::new(),
            implied: None,
            format: Format::Csv,
            progress: Box::new(|| ()),
        }
    }

    /// Also prices each row in each of these.
    pub fn scenarios(self, scenarios: Vec<Scenario>) -> Self {
        Self { scenarios, ..self }
    }

    /// Also solves each row for the value of `input` at which it is worth its quote.
    pub fn implied(self, input: ImpliedInput) -> Self {
        Self { implied: Some(input), ..self }
    }

    /// What [`write`](Self::write) writes.
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Writes [JSON Lines](Format::JsonLines), or else CSV.
    pub fn json_lines(self, json: bool) -> Self {
        self.format(if json { Format::JsonLines } else { Format::Csv })
    }

    /// Calls `row_done`, from any thread, as each row is priced.
    pub fn progress(self, row_done: impl Fn() + Send + Sync + 'static) -> Self {
        Self { progress: Box::new(row_done), ..self }
    }

    /// The names of the columns that it has for `book`.
    pub fn headings(&self, book: &Book) -> Vec<String> {
        self.columns(book).into_iter().map(|column| column.name).collect()
    }

    /// Those of the [headings](Self::headings) whose cells are text. The others hold numbers.
    pub fn text_headings(&self, book: &Book) -> Vec<String> {
        let texts = self.columns(book).into_iter().filter(|column| column.style == Style::Text);
        texts.map(|column| column.name).collect()
    }

    /// Prices `book`, and gives `each` line in order, with a cell for each of the [headings](Self::headings).
    ///
    /// ```
    /// use convertible::book::{self, Book, Cell, Report};
    /// use convertible::pricing::Settings;
    ///
    /// let (book, report) = (Book::reader().read(book::EXAMPLE.as_bytes())?, Report::new(Settings::new().tolerance(0.1)));
    /// let parity = report.headings(&book).iter().position(|name| name == "parity").unwrap();
    /// let mut lines = Vec::new();
    /// report.lines(book, |line| Ok(lines.push(line)))?;
    /// assert_eq!((&lines[0][0], &lines[0][parity]), (&Cell::from("plain"), &Cell::from(85.0)));
    /// # Ok::<(), convertible::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Book::price`], or if an input is to be implied from a book without quotes.
    pub fn lines(&self, book: Book, mut each: impl FnMut(Vec<Cell>) -> Result<()>) -> Result<Summary> {
        self.numbered_lines(book, |_, cells| each(cells))
    }

    /// As [`lines`](Self::lines), but each comes after the [line of the book](super::Row::line) that it is for.
    ///
    /// # Errors
    /// As for [`lines`](Self::lines).
    pub fn numbered_lines(
        &self,
        book: Book,
        mut each: impl FnMut(u64, Vec<Cell>) -> Result<()>,
    ) -> Result<Summary> {
        self.give_lines(book, &mut each)
    }

    /// This and `write_to` are not generic, so that they are compiled once and not for each caller.
    fn give_lines(&self, book: Book, each: &mut dyn FnMut(u64, Vec<Cell>) -> Result<()>) -> Result<Summary> {
        let columns = self.columns(&book);
        let cells = |line: &Line| (line.row, columns.iter().map(|column| (column.cell)(line)).collect());
        self.run(book, cells, |batch| batch.into_iter().try_for_each(|(row, cells)| each(row, cells)))
    }

    /// Prices `book` and writes to `out`. Text is flushed as its lines come.
    ///
    /// # Errors
    /// As for [`lines`](Self::lines), or if `out` fails.
    pub fn write(&self, book: Book, mut out: impl Write) -> Result<Summary> {
        self.write_to(book, &mut out)
    }

    fn write_to(&self, book: Book, out: &mut dyn Write) -> Result<Summary> {
        let (columns, market) = (self.columns(&book), self.market(&book));
        let object = |line: &Line| text::object(line, &market).map_err(io::Error::from);
        match self.format {
            Format::Csv | Format::Tsv => {
                let separator = if self.format == Format::Tsv { "\t" } else { "," };
                let header =
                    text::delimited(columns.iter().map(|column| column.name.as_str().into()), separator);
                let line = |line: &Line| {
                    Ok(text::delimited(columns.iter().map(|column| (column.cell)(line)), separator))
                };
                self.write_text(book, &line, [&header, "", ""], out)
            }
            Format::JsonLines => self.write_text(book, &|line| Ok(object(line)? + "\n"), [""; 3], out),
            Format::Json => self.write_text(book, &object, ["[\n", ",\n", "\n]\n"], out),
            Format::Xlsx => {
                let mut sheet =
                    xlsx::Sheet::new(&columns, book.row_count() * (1 + self.scenarios.len() as u64))?;
                let summary = self.lines(book, |cells| sheet.add(cells))?;
                sheet.save(out).map(|()| summary)
            }
        }
    }

    /// The start is written with the first line, so that a run that cannot begin writes nothing.
    fn write_text(
        &self,
        book: Book,
        spell: &(dyn Fn(&Line) -> io::Result<String> + Sync),
        [start, between, end]: [&str; 3],
        out: &mut dyn Write,
    ) -> Result<Summary> {
        let mut start = Some(start);
        let summary = self.run(book, spell, |batch| {
            let mut text = String::new();
            for line in batch {
                text.extend([start.take().unwrap_or(between), &line?]);
            }
            out.write_all(text.as_bytes())?;
            Ok(out.flush()?)
        })?;
        write!(out, "{}{end}", start.unwrap_or_default())?;
        out.flush()?;
        Ok(summary)
    }

    /// Prices `book`, passes its lines through `finish` in parallel, and gives them to `take` in batches.
    fn run<T: Send>(
        &self,
        book: Book,
        finish: impl Fn(&Line) -> T + Sync,
        mut take: impl FnMut(Vec<T>) -> Result<()>,
    ) -> Result<Summary> {
        let sideways = book.layout.sideways;
        let finish_row = |row: PricedRow| {
            let lines: Vec<T> = self.lines_of(&row, sideways).map(|line| finish(&line)).collect();
            (self.progress)();
            lines
        };
        let request = Request { settings: &self.settings, scenarios: &self.scenarios, implied: self.implied };
        book.run(request, finish_row, |batch| take(batch.into_iter().flatten().collect()))
    }

    fn columns(&self, book: &Book) -> Vec<Column> {
        let mut all = columns::leading(!self.scenarios.is_empty(), self.settings.greeks);
        all.push(columns::warnings());
        all.extend(self.market(book));
        all.extend(columns::further_greeks().filter(|_| self.settings.greeks));
        all.extend(columns::income());
        all
    }

    fn market(&self, book: &Book) -> Vec<Column> {
        if book.has_quotes() { columns::market(self.implied) } else { Vec::new() }
    }

    /// The base's line has what bears on the row as a whole. A scenario's has only the warnings that it adds.
    fn lines_of<'a>(&'a self, row: &'a PricedRow, sideways: bool) -> impl Iterator<Item = Line<'a>> {
        let names = [BASE].into_iter().chain(self.scenarios.iter().map(Scenario::name));
        let base = row.valuation.as_ref().ok().filter(|_| !self.scenarios.is_empty());
        names.zip([&row.valuation].into_iter().chain(&row.scenarios)).map(move |(name, outcome)| {
            let (valuation, is_base) = (outcome.as_ref().ok(), name == BASE);
            let added = valuation
                .iter()
                .flat_map(|valuation| &valuation.warnings)
                .filter(|new| !row.warnings.contains(new));
            let implied = row.implied.as_ref().filter(|_| is_base);
            Line {
                row: row.line,
                id: &row.id,
                scenario: (!self.scenarios.is_empty()).then_some(name),
                change: valuation.zip(base).map(|(shifted, base)| shifted.dirty_price - base.dirty_price),
                valuation,
                error: outcome.as_ref().err().map(|error| format!("{}: {error}", place(row.line, sideways))),
                warnings: if is_base { row.warnings.iter().collect() } else { added.collect() },
                quote: row.quote.filter(|_| is_base),
                implied: implied.map(|implied| implied.as_ref().copied().map_err(ToString::to_string)),
            }
        })
    }
}

impl std::fmt::Debug for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { settings, scenarios, implied, format, .. } = self;
        let mut report = f.debug_struct("Report");
        report.field("settings", settings).field("scenarios", scenarios);
        report.field("implied", implied).field("format", format).finish_non_exhaustive()
    }
}
