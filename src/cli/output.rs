//! Results go to standard output or a file; warnings and errors to standard error.
//!
//! Nothing here uses `println!`, which panics on a closed pipe.

use std::fmt::Display;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde::Serialize;

use super::Outcome;
use crate::book::Format;
use crate::files::write_atomically;
use crate::tables::printable;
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

/// Writes each warning to standard error.
pub fn warn(warnings: &[Warning]) {
    warnings.iter().for_each(|warning| note("warning", warning));
}
