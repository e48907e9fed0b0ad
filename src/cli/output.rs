//! Results go to standard output or a file; warnings and errors to standard error.
//!
//! Nothing here uses `println!`, which panics on a closed pipe.

use std::fmt::{self, Display};
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde::Serialize;

use super::Outcome;
use crate::book::Format;
use crate::files::write_atomically;
use crate::{Result, Warning};

/// Has `write` fill standard output, or the file `out`, which is replaced only when complete.
pub fn write_to<T>(out: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    if let Some(path) = out.filter(|path| !is_stdout(path)) {
        return write_atomically(path, write);
    }
    let mut stdout = BufWriter::new(io::stdout());
    let value = write(&mut stdout)?;
    stdout.flush()?;
    Ok(value)
}

/// The error for an `--out` that is not as `allowed`.
pub fn refuse_out(out: Option<&Path>, allowed: &str) -> Box<dyn std::error::Error> {
    refuse_file("--out", out, allowed)
}

fn refuse_file(flag: &str, file: Option<&Path>, allowed: &str) -> Box<dyn std::error::Error> {
    format!("{flag} is {}, but must be {allowed}", file.unwrap_or(Path::new("-")).display()).into()
}

/// Refuses a second `file` to write, under its `flag`, that is one of the `inputs` or goes where `out` does.
pub fn check_second(flag: &str, file: Option<&Path>, out: Option<&Path>, inputs: &[&Path]) -> Outcome<()> {
    let Some(path) = file else { return Ok(()) };
    let place = |path: &Path| {
        let folder = std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?;
        Some(folder.join(path.file_name()?)).filter(|_| !is_stdout(path))
    };
    let is_out = place(path).is_some() && place(path) == out.and_then(place)
        || is_stdout(path) && out.is_none_or(is_stdout);
    if is_out || check_spares(file, inputs.iter().copied().chain(out)).is_err() {
        return Err(refuse_file(flag, file, "a file other than the inputs and the output"));
    }
    Ok(())
}

fn is_stdout(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

/// Refuses an `--out` that is one of the `inputs`, under any name.
pub fn check_spares<'a>(out: Option<&Path>, inputs: impl IntoIterator<Item = &'a Path>) -> Outcome<()> {
    let Some(target) = out.filter(|out| out.is_file()).and_then(identity) else { return Ok(()) };
    let file = |input: &'a Path| if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
    if inputs.into_iter().map(file).filter_map(identity).any(|input| input == target) {
        return Err(refuse_out(out, "a file other than the inputs, which it would replace"));
    }
    Ok(())
}

/// What is the same for all the names of one file.
#[cfg(unix)]
fn identity(path: &Path) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;

    fs::metadata(path).ok().map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<std::path::PathBuf> {
    fs::canonicalize(path).ok()
}

/// The format that the name of `out` promises, if any. One that we do not write is refused, as is one at odds with `--json`.
pub fn format_named(out: Option<&Path>, json: bool) -> Outcome<Option<Format>> {
    format_for("--out", out, json)
}

/// As [`format_named`], for the file under any `flag`.
pub fn format_for(flag: &str, out: Option<&Path>, json: bool) -> Outcome<Option<Format>> {
    const NOT_WRITTEN: [&str; 21] = [
        "xls", "xlsb", "xlsm", "ods", "numbers", "parquet", "feather", "arrow", "pkl", "db", "sqlite", "xml",
        "html", "toml", "yaml", "pdf", "png", "svg", "docx", "gz", "zip",
    ];
    let ending = out.and_then(Path::extension).unwrap_or_default().to_string_lossy().to_lowercase();
    let format = match ending.as_str() {
        "csv" => Format::Csv,
        "tsv" => Format::Tsv,
        "xlsx" => Format::Xlsx,
        "json" => Format::Json,
        "jsonl" | "ndjson" => Format::JsonLines,
        other if NOT_WRITTEN.contains(&other) => {
            return Err(refuse_file(flag, out, "named for a format that is written, such as .csv"));
        }
        _ => return Ok(None),
    };
    if json && !matches!(format, Format::Json | Format::JsonLines) {
        return Err(refuse_file(flag, out, "named for the JSON that --json asks for"));
    }
    Ok(Some(format))
}

/// Prints text that has its own final line end.
pub fn print(text: impl Display) -> Result<()> {
    write_to(None, |out| Ok(write!(out, "{text}")?))
}

/// Prints a value as indented JSON.
pub fn print_json(value: &impl Serialize) -> Result<()> {
    print(serde_json::to_string_pretty(value).map_err(io::Error::from)? + "\n")
}

/// Writes `kind: message` to standard error.
pub fn note(kind: &str, message: impl Display) {
    // If standard error is closed, there is nowhere left to say so.
    let _ = writeln!(io::stderr(), "{kind}: {}", printable(message));
}

/// The text with each character that a terminal would obey spelt out.
fn printable(text: impl Display) -> String {
    let spell =
        |c: char| if c.is_control() && c != '\n' { c.escape_default().collect() } else { String::from(c) };
    text.to_string().chars().map(spell).collect()
}

/// Writes each warning to standard error.
pub fn warn(warnings: &[Warning]) {
    warnings.iter().for_each(|warning| note("warning", warning));
}

/// Text in aligned columns.
pub struct Table {
    alignment: &'static str,
    rows: Vec<Vec<String>>,
}

impl Table {
    /// `alignment` has `<` or `>` for each column, as in a format string.
    pub fn new(alignment: &'static str) -> Self {
        Self { alignment, rows: Vec::new() }
    }

    /// Adds a row, which may leave out its last cells.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Display>) {
        self.rows.push(cells.into_iter().map(printable).collect());
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column| {
            self.rows.iter().filter_map(|row| row.get(column)).map(|cell: &String| cell.chars().count()).max()
        };
        let widths: Vec<usize> = (0..self.alignment.len()).map(|column| width(column).unwrap_or(0)).collect();
        for row in &self.rows {
            let cells = row.iter().zip(&widths).zip(self.alignment.chars()).map(|((cell, &width), side)| {
                if side == '>' { format!("{cell:>width$}") } else { format!("{cell:<width$}") }
            });
            writeln!(f, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }
}
