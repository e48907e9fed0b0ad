//! Results go to standard output or a file; warnings and errors to standard error.
//!
//! Nothing here uses `println!`, which panics on a closed pipe.

use std::fmt::{self, Display};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use convertible::files::write_atomically;
use convertible::{Result, Warning};
use serde::Serialize;

/// Has `write` fill standard output, or the file `out`, which is replaced only when complete.
pub fn write_to<T>(out: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    if let Some(path) = out.filter(|&path| path != Path::new("-")) {
        return write_atomically(path, write);
    }
    let mut stdout = BufWriter::new(io::stdout());
    let value = write(&mut stdout)?;
    stdout.flush()?;
    Ok(value)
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
    let _ = writeln!(io::stderr(), "{kind}: {message}");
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
        self.rows.push(cells.into_iter().map(|cell| cell.to_string()).collect());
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
