//! `convertible book`: many deals.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::flags::{self, Accuracy, Changes, Global};
use super::{FAILURE, Outcome, SUCCESS, output};
use crate::book::{Book, ColumnMap, Format, Report, Scenario};
use crate::files::{DateOrder, DecimalMark, Document};
use crate::pricing::ImpliedInput;

#[derive(clap::Args)]
pub struct Arguments {
    /// A book in CSV, JSON Lines, xlsx, xls, xlsb or ods, or - for standard input
    file: PathBuf,
    /// Write to this .csv, .tsv, .xlsx, .json or .jsonl file, replacing it only when the run is complete
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// A table from the book's own headings to keys, in TOML or JSON
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    /// A deal, or part of one, that fills what a row leaves out
    #[arg(long, value_name = "DEAL")]
    defaults: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
    /// Add columns for the bond floor and the sensitivities
    #[arg(long)]
    greeks: bool,
    /// Solve each row for the volatility, hazard or spread at which it is worth its quote
    #[arg(long, value_name = "INPUT")]
    implied: Option<ImpliedInput>,
    /// Also price each row under the shifts in this file; see `example scenarios`
    #[arg(long, value_name = "FILE")]
    scenarios: Option<PathBuf>,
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
    let inputs = [&arguments.file]
        .into_iter()
        .chain(&arguments.defaults)
        .chain(&arguments.scenarios)
        .chain(&arguments.map);
    output::check_spares(
        arguments.out.as_deref(),
        inputs.map(PathBuf::as_path).chain(arguments.accuracy.grid_file()),
    )?;
    let format = match (output::format_named(arguments.out.as_deref(), global.json)?, global.json) {
        (_, true) => Format::JsonLines,
        (named, false) => named.unwrap_or_default(),
    };
    let settings = arguments.accuracy.settings()?.greeks(arguments.greeks);
    let scenarios = arguments.scenarios.as_deref().map(read_scenarios).transpose()?.unwrap_or_default();
    let book = open(arguments)?;
    book.warnings().iter().for_each(|warning| output::note("warning", warning));

    let bar = progress_bar(book.row_count(), arguments.out.is_none())?;
    let report = Report::new(settings).scenarios(scenarios).format(format).progress(move || bar.inc(1));
    let report = arguments.implied.into_iter().fold(report, Report::implied);
    let summary = output::write_to(arguments.out.as_deref(), move |out| report.write(book, out))?;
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

fn read_scenarios(path: &Path) -> crate::Result<Vec<Scenario>> {
    let document = Document::from_file(path)?;
    document.warnings().iter().for_each(|warning| output::note("warning", warning));
    Scenario::list_from_document(&document)
}

fn open(Arguments { file, map, defaults, changes, reading, .. }: &Arguments) -> Outcome<Book> {
    let mut reader = Book::reader();
    if let Some(defaults) = defaults {
        reader = reader.defaults(flags::deal_document(defaults)?);
    }
    if let Some(map) = map {
        reader = reader.map(ColumnMap::from_file(map)?);
    }
    reader = changes.overrides.iter().cloned().fold(reader, |reader, change| reader.set(change));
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
    Ok(reader.open(file)?)
}

/// Draws only if standard error is a terminal, and clears itself when dropped.
fn progress_bar(rows: u64, to_stdout: bool) -> Outcome<ProgressBar> {
    // Rows that arrive on the terminal show progress themselves, and a bar would tear them.
    if to_stdout && io::stdout().is_terminal() {
        return Ok(ProgressBar::hidden());
    }
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} rows, {eta} left")?;
    Ok(ProgressBar::new(rows).with_style(style).with_finish(ProgressFinish::AndClear))
}
