//! `convertible book`: many deals.

use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::ValueEnum;
use convertible::book::{Book, Report, Scenario};
use convertible::files::{DateOrder, DecimalMark, Document};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::flags::{self, Accuracy, Changes, Global};
use crate::{Outcome, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// A book in CSV, xlsx or JSON Lines, or - for standard input
    file: PathBuf,
    /// Write to this file, which is replaced only when the run is complete
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// A deal, or part of one, that fills what a row leaves out
    #[arg(long, value_name = "DEAL")]
    defaults: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
    /// Add columns for the bond floor and the sensitivities
    #[arg(long)]
    greeks: bool,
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
    /// The sheet of a workbook [default: the first with a header]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The encoding of a text file, such as shift_jis or windows-1251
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
    check_out(arguments)?;
    let settings = arguments.accuracy.settings()?.greeks(arguments.greeks);
    let scenarios = arguments.scenarios.as_deref().map(read_scenarios).transpose()?.unwrap_or_default();
    let book = open(arguments)?;
    book.warnings().iter().for_each(|warning| output::note("warning", warning));

    let bar = progress_bar(book.row_count(), arguments.out.is_none())?;
    let report =
        Report::new(settings).scenarios(scenarios).json_lines(global.json).progress(move || bar.inc(1));
    let summary = output::write_to(arguments.out.as_deref(), move |out| report.write(book, out))?;
    if summary.failed == 0 {
        return Ok(ExitCode::SUCCESS);
    }
    output::note(
        "error",
        format!("{} of {} rows failed; the error column says why", summary.failed, summary.rows),
    );
    Ok(ExitCode::FAILURE)
}

fn read_scenarios(path: &Path) -> convertible::Result<Vec<Scenario>> {
    let document = Document::from_file(path)?;
    document.warnings().iter().for_each(|warning| output::note("warning", warning));
    Scenario::list_from_document(&document)
}

fn open(Arguments { file, defaults, changes, reading, .. }: &Arguments) -> Outcome<Book> {
    let mut reader = Book::reader();
    if let Some(defaults) = defaults {
        reader = reader.defaults(flags::deal_document(defaults)?);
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

/// Refuses an `--out` that would destroy an input, or put text in a file named as a workbook.
fn check_out(arguments: &Arguments) -> Outcome<()> {
    let Some(out) = &arguments.out else { return Ok(()) };
    let refuse = |allowed: &str| Err(format!("--out is {}, but must be {allowed}", out.display()).into());
    let inputs = [&arguments.file].into_iter().chain(&arguments.defaults).chain(&arguments.scenarios);
    let target = fs::canonicalize(out).ok().filter(|target| target.is_file());
    if inputs.filter_map(|input| fs::canonicalize(input).ok()).any(|input| Some(input) == target) {
        return refuse("a file other than the inputs, which it would replace");
    }
    if out
        .extension()
        .is_some_and(|ending| ["xlsx", "xls"].iter().any(|sheet| ending.eq_ignore_ascii_case(sheet)))
    {
        return refuse("named as the CSV that it will hold, such as prices.csv");
    }
    Ok(())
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
