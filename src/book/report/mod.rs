//! A priced book as a table: in memory, or as CSV, JSON or a workbook.

mod columns;
#[cfg(feature = "plot")]
mod picture;
mod text;
mod totals;
mod xlsx;

use std::io::{self, Write};

#[cfg(feature = "plot")]
pub use picture::plot_history;
pub use totals::Totals;

use self::columns::{Column, Line, Style};
use super::cell::Cell;
use super::open::Book;
use super::pricing::Summary;
use super::record::place;
use super::request::{PricedRow, Request};
use super::scenario::{BASE, Scenario};
use crate::deal::Deal;
use crate::error::{InputError, Result};
use crate::pricing::{ImpliedInput, Settings};

/// What sees the cells of each line as it is written.
type Watch<'a> = &'a mut dyn FnMut(&[Cell]);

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

impl Format {
    /// What stands between the cells of a table in text.
    fn separator(self) -> Option<&'static str> {
        match self {
            Self::Csv => Some(","),
            Self::Tsv => Some("\t"),
            _ => None,
        }
    }

    /// The text before the first line, between two, and after the last.
    fn frame(self, headings: &[String]) -> [String; 3] {
        match self.separator() {
            Some(separator) => [
                text::delimited(headings.iter().map(|name| name.as_str().into()), separator),
                "".into(),
                "".into(),
            ],
            None if self == Self::Json => ["[\n", ",\n", "\n]\n"].map(String::from),
            None => Default::default(),
        }
    }

    /// What ends a JSON object.
    fn object_end(self) -> &'static str {
        if self == Self::JsonLines { "\n" } else { "" }
    }
}

/// The place of the column `name` among some `headings`, which should be those of `source`.
fn column_named(headings: &[String], name: &str, source: &str) -> Result<usize> {
    let missing =
        || InputError::new(format!("the column {name}"), "missing", format!("there, as it is in {source}"));
    Ok(headings.iter().position(|own| own == name).ok_or_else(missing)?)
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
    marks: bool,
    history: Option<Deal>,
    format: Format,
    progress: Box<dyn Fn() + Send + Sync>,
}

impl Report {
    /// A report in CSV. It has columns for the greeks, the outcomes and the buckets if `settings` asks for them.
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            scenarios: Vec::new(),
            implied: None,
            marks: false,
            history: None,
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

    /// Prices each row, with its greeks and scenarios, at its [implied](Self::implied) input. A row without one fails.
    pub fn mark(self, marks: bool) -> Self {
        Self { marks, ..self }
    }

    /// Takes the book for the [history](Book::history) of one deal, and adds the columns that explain each day.
    pub fn history(self, deal: Deal) -> Self {
        Self { history: Some(deal), ..self }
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
        self.write_to(book, &mut out, None)
    }

    /// As [`write`](Self::write), and also gives `each` line's cells as [`lines`](Self::lines) does, such as to
    /// [`Totals`].
    ///
    /// # Errors
    /// As for [`write`](Self::write).
    pub fn write_and(
        &self,
        book: Book,
        mut out: impl Write,
        mut each: impl FnMut(&[Cell]),
    ) -> Result<Summary> {
        self.write_to(book, &mut out, Some(&mut each))
    }

    /// The start of a text is written with its first line, so that a run that cannot begin writes nothing.
    fn write_to(&self, book: Book, out: &mut dyn Write, mut watch: Option<Watch>) -> Result<Summary> {
        let (columns, further) = (self.columns(&book), self.further(&book));
        if self.format == Format::Xlsx {
            let styles = columns.iter().map(|column| (column.name.as_str(), column.style));
            let mut sheet = xlsx::Sheet::new(styles, book.row_count() * (1 + self.scenarios.len() as u64))?;
            let summary = self.lines(book, |cells| {
                watch.iter_mut().for_each(|watch| watch(&cells));
                sheet.add(cells)
            })?;
            return sheet.save(out).map(|()| summary);
        }
        let is_watched = watch.is_some();
        let spell = |line: &Line| {
            let cells = || columns.iter().map(|column| (column.cell)(line));
            let text = match self.format.separator() {
                Some(separator) => text::delimited(cells(), separator),
                None => text::object(line, &further)? + self.format.object_end(),
            };
            io::Result::Ok((text, Vec::from_iter(is_watched.then(cells).into_iter().flatten())))
        };
        let [start, between, end] = self.format.frame(&self.headings(&book));
        let mut start = Some(start.as_str());
        let summary = self.run(book, spell, |batch| {
            let mut text = String::new();
            for line in batch {
                let (line, cells) = line?;
                text.extend([start.take().unwrap_or(&between), &line]);
                watch.iter_mut().for_each(|watch| watch(&cells));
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
        let Self { settings, scenarios, implied, marks, history, .. } = self;
        let request =
            Request { settings, scenarios, implied: *implied, marks: *marks, history: history.as_ref() };
        book.run(request, finish_row, |batch| take(batch.into_iter().flatten().collect()))
    }

    fn columns(&self, book: &Book) -> Vec<Column> {
        let mut all = columns::leading(!self.scenarios.is_empty(), self.settings.greeks);
        all.splice(1..1, self.history.is_some().then(columns::date));
        all.push(columns::warnings());
        all.extend(self.market(book));
        all.extend(columns::further_greeks().filter(|_| self.settings.greeks));
        all.extend(columns::income());
        all.extend(columns::outcomes().filter(|_| self.settings.outcomes));
        all.extend(columns::buckets().filter(|_| self.settings.buckets));
        all.extend(self.desk(book));
        all
    }

    /// The columns that are no part of a valuation, and that JSON has beside it.
    fn further(&self, book: &Book) -> Vec<Column> {
        let date = self.history.is_some().then(columns::date);
        date.into_iter().chain(self.market(book)).chain(self.desk(book)).collect()
    }

    /// The columns of time and of positions.
    fn desk(&self, book: &Book) -> Vec<Column> {
        let mut all = Vec::from_iter(self.scenarios.iter().any(Scenario::is_later).then(columns::paid));
        all.extend(self.history.iter().flat_map(|_| columns::explanation()));
        if book.layout.has_positions() {
            all.extend(columns::position(!self.scenarios.is_empty()));
            all.extend(columns::buckets_in_money().filter(|_| self.settings.buckets));
        }
        all
    }

    fn market(&self, book: &Book) -> Vec<Column> {
        if book.has_quotes() { columns::market(self.implied) } else { Vec::new() }
    }

    /// The base's line has what bears on the row as a whole. A scenario's has only the warnings that it adds.
    fn lines_of<'a>(&'a self, row: &'a PricedRow, sideways: bool) -> impl Iterator<Item = Line<'a>> {
        let names = [BASE].into_iter().chain(self.scenarios.iter().map(Scenario::name));
        let base = row.valuation.as_ref().ok().filter(|_| !self.scenarios.is_empty());
        let outcomes = [(&row.valuation, &0.0)].into_iter().chain(row.scenarios.iter().zip(&row.paid));
        names.zip(outcomes).map(move |(name, (outcome, &paid))| {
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
                base,
                paid,
                valuation,
                holding: row.holding.as_ref(),
                day: row.day.as_ref(),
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
