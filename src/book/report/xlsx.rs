//! A report as a workbook.

use std::io::{self, Write};

use rust_xlsxwriter::{Format, FormatAlign, Workbook, Worksheet, XlsxError};

use super::columns::Style;
use crate::book::cell::Cell;
use crate::error::{Error, InputError, Result};

/// The rows of a sheet, less its header.
const MOST_LINES: u64 = (1 << 20) - 1;
/// The characters that a cell holds.
const LONGEST_TEXT: usize = 32_767;

/// A sheet with a frozen header, which is filled a line at a time.
pub(super) struct Sheet {
    sheet: Worksheet,
    formats: Vec<Format>,
    last_row: u32,
}

impl Sheet {
    /// A sheet with columns of these names and styles, for at most so many `lines`.
    pub fn new<'a>(columns: impl Iterator<Item = (&'a str, Style)>, lines: u64) -> Result<Self> {
        if lines > MOST_LINES {
            let allowed = format!("at most {MOST_LINES} for xlsx; write CSV instead");
            return Err(InputError::new("the number of lines", lines, allowed).into());
        }
        let mut sheet = Worksheet::new();
        sheet.set_name("Prices").and_then(|sheet| sheet.set_freeze_panes(1, 1)).map_err(failed)?;
        let mut formats = Vec::new();
        for (at, (name, style)) in (0..).zip(columns) {
            let (code, side, width) = match style {
                Style::Text => ("@", FormatAlign::Left, 24),
                Style::Points => ("0.000", FormatAlign::Right, 10),
                Style::Percentage => ("0.00%", FormatAlign::Right, 10),
                Style::Money => ("#,##0.00", FormatAlign::Right, 16),
                Style::Fine => ("0.00000", FormatAlign::Right, 11),
            };
            sheet
                .write_string_with_format(0, at, name, &Format::new().set_bold().set_align(side))
                .map_err(failed)?;
            sheet.set_column_width(at, (name.len() + 2).max(width) as f64).map_err(failed)?;
            formats.push(Format::new().set_num_format(code));
        }
        Ok(Self { sheet, formats, last_row: 0 })
    }

    /// Text is written as text, whatever it looks like.
    pub fn add(&mut self, cells: Vec<Cell>) -> Result<()> {
        self.last_row += 1;
        for ((at, cell), format) in (0..).zip(cells).zip(&self.formats) {
            match cell {
                Cell::Number(number) => {
                    self.sheet.write_number_with_format(self.last_row, at, number, format)
                }
                Cell::Text(text) => {
                    let text: String = text.chars().take(LONGEST_TEXT).collect();
                    self.sheet.write_string_with_format(self.last_row, at, text, format)
                }
                _ => continue,
            }
            .map_err(failed)?;
        }
        Ok(())
    }

    pub fn save(self, mut out: impl Write) -> Result<()> {
        let mut workbook = Workbook::new();
        workbook.push_worksheet(self.sheet);
        out.write_all(&workbook.save_to_buffer().map_err(failed)?)?;
        Ok(out.flush()?)
    }
}

fn failed(error: XlsxError) -> Error {
    io::Error::other(error.to_string()).into()
}
