//! Books from files or from a frame's columns, priced into columns.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use convertible::book::{self, BookReader, Cell, ColumnMap, Report, Scenario};
use convertible::files::{DateOrder, DecimalMark};
use convertible::{Error, Result as Priced};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyByteArray, PyDict, PyFloat, PyList, PyString};

use crate::deal::{Deal, Figure};
use crate::document::{Document, Settings};
use crate::error::Result;
use crate::threads::{self, Stop};

/// The line that the library gives the first row of cells in memory.
const FIRST_LINE: u64 = 2;

/// How a book is read.
#[pyclass(frozen, module = "convertible._native")]
pub struct Reader(BookReader);

#[pymethods]
impl Reader {
    #[new]
    #[pyo3(signature = (*, defaults, map, changes, ignore, day_first, decimal_comma, sheet, encoding, independent_rows))]
    #[expect(clippy::too_many_arguments, reason = "Python gives them by name")]
    fn new(
        defaults: Option<&Document>,
        map: Option<&[u8]>,
        changes: Vec<String>,
        ignore: Vec<String>,
        day_first: Option<bool>,
        decimal_comma: Option<bool>,
        sheet: Option<String>,
        encoding: Option<String>,
        independent_rows: bool,
    ) -> Result<Self> {
        let order = day_first.map(|day| if day { DateOrder::DayFirst } else { DateOrder::MonthFirst });
        let mark = decimal_comma.map(|comma| if comma { DecimalMark::Comma } else { DecimalMark::Point });
        let mut reader = book::Book::reader();
        reader = defaults.into_iter().fold(reader, |reader, defaults| reader.defaults(defaults.0.clone()));
        reader = map.map(ColumnMap::from_reader).transpose()?.into_iter().fold(reader, BookReader::map);
        for change in changes {
            reader = reader.set(change.parse()?);
        }
        reader = ignore.into_iter().fold(reader, BookReader::ignore);
        reader = order.into_iter().fold(reader, BookReader::date_order);
        reader = mark.into_iter().fold(reader, BookReader::decimal_mark);
        reader = if independent_rows { reader.independent_rows() } else { reader };
        reader = sheet.into_iter().fold(reader, BookReader::sheet);
        Ok(Self(encoding.into_iter().fold(reader, BookReader::encoding)))
    }

    fn heeds(&self, heading: &str) -> bool {
        self.0.heeds(heading)
    }

    fn open(&self, py: Python<'_>, path: PathBuf) -> Result<Book> {
        let reader = self.0.clone();
        Ok(Book::new(read(py, move || reader.open(path))?, false))
    }

    /// A book of columns of one length. `simplify` turns any value into `None`, a bool, a float or text.
    fn columns(
        &self,
        py: Python<'_>,
        headings: Vec<String>,
        columns: Vec<Bound<'_, PyList>>,
        simplify: &Bound<'_, PyAny>,
    ) -> Result<Book> {
        let rows = rows_of(py, columns, simplify)?;
        let reader = self.0.clone();
        let book = read(py, move || reader.rows(headings, rows))?;
        if book.is_sideways() {
            return Err(PyValueError::new_err("the frame has one deal a column; transpose it").into());
        }
        Ok(Book::new(book, true))
    }
}

/// The rows of some columns of one length.
fn rows_of(
    py: Python<'_>,
    columns: Vec<Bound<'_, PyList>>,
    simplify: &Bound<'_, PyAny>,
) -> Result<Vec<Vec<Cell>>> {
    let mut rows = vec![Vec::new(); columns.first().map_or(0, |column| column.len())];
    for column in columns {
        py.check_signals()?;
        for (row, value) in rows.iter_mut().zip(column) {
            row.push(match cell(&value) {
                Some(cell) => cell,
                None => cell(&simplify.call1((value,))?).unwrap_or_default(),
            });
        }
    }
    Ok(rows)
}

/// The totals of a priced book's columns, as [`Book::price`] gives its own, and whether all are whole.
#[pyfunction]
pub fn totals<'py>(
    py: Python<'py>,
    headings: Vec<String>,
    columns: Vec<Bound<'py, PyList>>,
    simplify: &Bound<'py, PyAny>,
) -> Result<(Bound<'py, PyDict>, bool)> {
    let mut totals = book::Totals::new(&headings)?;
    rows_of(py, columns, simplify)?.iter().for_each(|line| totals.add(line));
    let mut table = Table::new(totals.headings(), &totals.text_headings(), false);
    totals.lines().into_iter().for_each(|line| table.push(0, line));
    Ok((table.into_dict(py)?.0, totals.is_whole()))
}

/// A picture of a history's columns.
#[pyfunction]
pub fn plot_history(
    py: Python<'_>,
    headings: Vec<String>,
    columns: Vec<Bound<'_, PyList>>,
    simplify: &Bound<'_, PyAny>,
) -> Result<Figure> {
    Ok(Figure(book::plot_history(&headings, &rows_of(py, columns, simplify)?)?))
}

/// A large book takes seconds to open, during which Ctrl-C must still work.
fn read(py: Python<'_>, open: impl FnOnce() -> Priced<book::Book> + Send + 'static) -> Result<book::Book> {
    threads::on_pool(py, &threads::pool(Some(1))?, Stop::new(), || Ok(()), open)
}

fn cell(value: &Bound<'_, PyAny>) -> Option<Cell> {
    if let Ok(number) = value.cast::<PyFloat>() {
        Some(number.value().into())
    } else if let Ok(text) = value.cast::<PyString>() {
        Some(text.to_string_lossy().into_owned().into())
    } else if let Ok(flag) = value.cast::<PyBool>() {
        Some(flag.is_true().into())
    } else {
        value.is_none().then_some(Cell::Empty)
    }
}

/// An open book, which can be priced once.
#[pyclass(module = "convertible._native")]
pub struct Book {
    book: std::sync::Mutex<Option<book::Book>>,
    is_frame: bool,
    #[pyo3(get)]
    row_count: u64,
    #[pyo3(get)]
    id_column: Option<usize>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

impl Book {
    fn new(book: book::Book, is_frame: bool) -> Self {
        let (row_count, id_column, warnings) = (book.row_count(), book.id_column(), book.warnings().to_vec());
        Self { book: Some(book).into(), is_frame, row_count, id_column, warnings }
    }
}

#[pymethods]
impl Book {
    /// The report's columns by name; for a frame, the position of each line's row; and how many rows failed,
    /// have warnings and imply nothing. Numbers come as the bytes of an array. `progress` gets the rows done.
    #[pyo3(signature = (settings, *, scenarios, implied, mark, history, threads, progress))]
    #[expect(clippy::too_many_arguments, reason = "Python gives them by name")]
    fn price<'py>(
        &mut self,
        py: Python<'py>,
        settings: &Settings,
        scenarios: Option<&Document>,
        implied: Option<&str>,
        mark: bool,
        history: Option<&Deal>,
        threads: Option<usize>,
        progress: &Bound<'py, PyAny>,
    ) -> Result<(Bound<'py, PyDict>, Vec<u64>, [u64; 3])> {
        let book = self.book.get_mut().ok().and_then(Option::take);
        let book = book.ok_or_else(|| PyValueError::new_err("the book has been priced"))?;
        let (stop, done) = (Stop::new(), Arc::new(AtomicU64::new(0)));
        let (stopped, counter) = (stop.clone(), done.clone());
        let scenarios = scenarios.map(|document| Scenario::list_from_document(&document.0)).transpose()?;
        let report = Report::new(stop.watch(&settings.settings)).scenarios(scenarios.unwrap_or_default());
        let report = implied.map(str::parse).transpose()?.into_iter().fold(report, Report::implied);
        let report = history.map(|deal| (*deal.deal).clone()).into_iter().fold(report, Report::history);
        let report = report.mark(mark).progress(move || {
            counter.fetch_add(1, Relaxed);
        });
        let mut table = Table::new(report.headings(&book), &report.text_headings(&book), self.is_frame);
        let work = move || {
            let summary = report.numbered_lines(book, |line, cells| {
                table.push(line, cells);
                if stopped.is_set() { Err(Error::Cancelled) } else { Ok(()) }
            })?;
            Ok((table, summary))
        };
        // On a shared pool, a book would keep other callers waiting until its last row.
        let tick = || progress.call1((done.load(Relaxed),)).map(drop);
        let (table, summary) = threads::on_pool(py, &threads::pool(threads)?, stop, tick, work)?;
        let (columns, rows) = table.into_dict(py)?;
        Ok((columns, rows, [summary.failed, summary.warned, summary.unsolved]))
    }
}

struct Table {
    columns: Vec<(String, Column)>,
    rows: Vec<u64>,
    is_frame: bool,
}

enum Column {
    Numbers(Vec<u8>),
    Texts(Vec<Option<String>>),
}

impl Table {
    fn new(headings: Vec<String>, texts: &[String], is_frame: bool) -> Self {
        let column = |name| match texts.contains(&name) {
            true => (name, Column::Texts(Vec::new())),
            false => (name, Column::Numbers(Vec::new())),
        };
        Self { columns: headings.into_iter().map(column).collect(), rows: Vec::new(), is_frame }
    }

    /// The columns by name, and the position of each line's row.
    fn into_dict(self, py: Python<'_>) -> Result<(Bound<'_, PyDict>, Vec<u64>)> {
        let columns = PyDict::new(py);
        for (name, column) in self.columns {
            match column {
                Column::Numbers(bytes) => columns.set_item(name, PyByteArray::new(py, &bytes))?,
                Column::Texts(texts) => columns.set_item(name, texts)?,
            }
        }
        Ok((columns, self.rows))
    }

    fn push(&mut self, line: u64, cells: Vec<Cell>) {
        self.rows.extend(self.is_frame.then(|| line - FIRST_LINE));
        for ((name, column), cell) in self.columns.iter_mut().zip(cells) {
            match (column, cell) {
                (Column::Numbers(bytes), Cell::Number(number)) => bytes.extend(number.to_ne_bytes()),
                (Column::Numbers(bytes), _) => bytes.extend(f64::NAN.to_ne_bytes()),
                // A frame has no lines: its index says which row failed.
                (Column::Texts(texts), Cell::Text(text)) if self.is_frame && name == "error" => {
                    texts.push(Some(text.strip_prefix(&format!("line {line}: ")).unwrap_or(&text).into()));
                }
                (Column::Texts(texts), Cell::Text(text)) => texts.push(Some(text)),
                (Column::Texts(texts), _) => texts.push(None),
            }
        }
    }
}
