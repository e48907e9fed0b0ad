//! `convertible book`: many deals.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::flags::{self, Accuracy, Changes, Global};
use super::{FAILURE, Outcome, SUCCESS, output};
use crate::book::{Book, BookReader, Cell, ColumnMap, Format, Report, Scenario, Totals};
use crate::files::{DateOrder, DecimalMark, Document};
use crate::pricing::ImpliedInput;

#[derive(clap::Args)]
pub struct Arguments {
    /// A book in CSV, JSON Lines, xlsx, xls, xlsb or ods, or - for standard input
    file: PathBuf,
    /// A deal, or part of one, that fills what a row leaves out
    #[arg(long, value_name = "DEAL")]
    defaults: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
    /// Price each row, with its greeks and scenarios, at its --implied input
    #[arg(long, requires = "implied")]
    mark: bool,
    /// Also price each row under the shifts in this file; see `example scenarios`
    #[arg(long, value_name = "FILE")]
    scenarios: Option<PathBuf>,
    /// Write the sums of the positions, for each scenario and currency, to this file
    #[arg(long, value_name = "FILE")]
    totals: Option<PathBuf>,
    #[command(flatten)]
    run: Run,
}

/// What sees the cells of each line as it is written.
type Watch<'a> = &'a mut dyn FnMut(&[Cell]);

/// What a book and a history both take.
#[derive(clap::Args)]
pub struct Run {
    /// Write to this .csv, .tsv, .xlsx, .json or .jsonl file, replacing it only when the run is complete
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// A table from the book's own headings to keys, in TOML or JSON
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    /// Add columns for the bond floor and the sensitivities
    #[arg(long)]
    greeks: bool,
    /// Add columns for the chance of each ending, and the expected life
    #[arg(long)]
    outcomes: bool,
    /// Add columns for the risk to rates, credit and volatility, by tenor
    #[arg(long)]
    buckets: bool,
    /// Solve each row for the volatility, hazard, spread or other key at which it is worth its quote
    #[arg(long, value_name = "INPUT")]
    implied: Option<ImpliedInput>,
    #[command(flatten)]
    accuracy: Accuracy,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Where the file does not say")]
struct Reading {
    /// How to read a date such as 03/04/2031
    #[arg(long, value_enum, ignore_case = true, value_name = "ORDER")]
    dates: Option<Dates>,
    /// How to read a number such as 1,234
    #[arg(long, value_enum, ignore_case = true, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// The sheet of a workbook [default: the only one with deals]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The encoding of a text file, such as cp932 or windows-1251 [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Pass over this column, even if it looks like a deal's key
    #[arg(long, value_name = "COLUMN")]
    ignore: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Dates {
    DayFirst,
    MonthFirst,
}

#[derive(Clone, Copy, ValueEnum)]
enum Decimal {
    Point,
    Comma,
}

pub fn run(arguments: &Arguments, global: &Global) -> Outcome {
    let Arguments { file, defaults, changes, mark, scenarios, totals, run } = arguments;
    let inputs = [file].into_iter().chain(defaults).chain(scenarios).map(PathBuf::as_path);
    run.check_outputs(("--totals", totals.as_deref()), inputs)?;
    let totals_format = output::format_for("--totals", totals.as_deref(), false)?;
    let scenarios = scenarios.as_deref().map(read_scenarios).transpose()?.unwrap_or_default();
    let report = run.report(global)?.scenarios(scenarios).mark(*mark);
    let mut reader = changes.overrides.iter().cloned().fold(Book::reader(), BookReader::set);
    if let Some(defaults) = defaults {
        reader = reader.defaults(flags::deal_document(defaults)?);
    }
    let book = run.open(reader, file)?;
    let Some(path) = totals else { return Ok(run.write(report, book, None)?) };

    let (mut totals, mut status) = (Totals::new(&report.headings(&book))?, SUCCESS);
    let format = totals_format.unwrap_or(if global.json { Format::JsonLines } else { Format::Csv });
    // The file is opened first, so that a bad path costs no solve.
    output::write_to(Some(path), |out| {
        status = run.write(report, book, Some(&mut |line| totals.add(line)))?;
        totals.write(format, out)
    })?;
    if !totals.is_whole() {
        output::note("error", "some totals are left empty; their error column says why");
        return Ok(FAILURE);
    }
    Ok(status)
}

impl Run {
    /// Refuses to write `--out`, or the `other` file under its flag, over one of the `inputs` or over each other.
    pub fn check_outputs<'a>(
        &'a self,
        (flag, other): (&str, Option<&Path>),
        inputs: impl Iterator<Item = &'a Path>,
    ) -> Outcome<()> {
        let inputs = Vec::from_iter(inputs.chain(self.map.as_deref()).chain(self.accuracy.grid_file()));
        output::check_spares(self.out.as_deref(), inputs.iter().copied())?;
        output::check_second(flag, other, self.out.as_deref(), &inputs)
    }

    pub fn report(&self, global: &Global) -> Outcome<Report> {
        let format = match (output::format_named(self.out.as_deref(), global.json)?, global.json) {
            (_, true) => Format::JsonLines,
            (named, false) => named.unwrap_or_default(),
        };
        let settings =
            self.accuracy.settings()?.greeks(self.greeks).outcomes(self.outcomes).buckets(self.buckets);
        let report = Report::new(settings).format(format);
        Ok(self.implied.into_iter().fold(report, Report::implied))
    }

    pub fn open(&self, mut reader: BookReader, file: &Path) -> Outcome<Book> {
        let reading = &self.reading;
        if let Some(map) = &self.map {
            reader = reader.map(ColumnMap::from_file(map)?);
        }
        reader = reading.ignore.iter().fold(reader, |reader, column| reader.ignore(column));
        reader = reading.sheet.iter().fold(reader, |reader, name| reader.sheet(name));
        reader = reading.encoding.iter().fold(reader, |reader, name| reader.encoding(name));
        reader = match reading.dates {
            Some(Dates::DayFirst) => reader.date_order(DateOrder::DayFirst),
            Some(Dates::MonthFirst) => reader.date_order(DateOrder::MonthFirst),
            None => reader,
        };
        reader = match reading.decimal {
            Some(Decimal::Point) => reader.decimal_mark(DecimalMark::Point),
            Some(Decimal::Comma) => reader.decimal_mark(DecimalMark::Comma),
            None => reader,
        };
        let book = reader.open(file)?;
        book.warnings().iter().for_each(|warning| output::note("warning", warning));
        Ok(book)
    }

    /// Prices the book and writes its lines, which any `watch` sees too. Gives the exit status.
    pub fn write(&self, report: Report, book: Book, watch: Option<Watch>) -> crate::Result<u8> {
        let bar = progress_bar(book.row_count(), self.out.is_none());
        let report = report.progress(move || bar.inc(1));
        let summary = output::write_to(self.out.as_deref(), move |out| match watch {
            Some(watch) => report.write_and(book, out, watch),
            None => report.write(book, out),
        })?;
        for (kind, count, what) in [
            ("warning", summary.warned, "have warnings; the warnings column gives them"),
            ("warning", summary.unsolved, "imply no one value; the implied_error column says why"),
            ("error", summary.failed, "failed; the error column says why"),
        ] {
            if count > 0 {
                output::note(kind, format!("{count} of {} rows {what}", summary.rows));
            }
        }
        Ok(if summary.failed == 0 { SUCCESS } else { FAILURE })
    }
}

fn read_scenarios(path: &Path) -> crate::Result<Vec<Scenario>> {
    let document = Document::from_file(path)?;
    document.warnings().iter().for_each(|warning| output::note("warning", warning));
    Scenario::list_from_document(&document)
}

/// Draws only if standard error is a terminal, and clears itself when dropped.
fn progress_bar(rows: u64, to_stdout: bool) -> ProgressBar {
    // Rows that arrive on the terminal show progress themselves, and a bar would tear them.
    if to_stdout && io::stdout().is_terminal() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} rows, {eta} left")
        .expect("the template is valid");
    ProgressBar::new(rows).with_style(style).with_finish(ProgressFinish::AndClear)
}
