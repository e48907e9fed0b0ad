//! One sheet of an xlsx workbook.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Style, Xlsx, XlsxError};
use jiff::civil::Date;

use super::record::{Content, HEADER_ROWS, Header, Record, Records};
use crate::error::{Error, InputError, Result};
use crate::files::convention::Convention;
use crate::files::tree::Node;
use crate::files::{DecimalMark, date, limits, text};

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// A sheet's filled cells, by row and column from zero.
pub(super) struct Sheet {
    cells: BTreeMap<u32, Vec<(u32, Node)>>,
    first_row: u32,
    next_row: u32,
    /// The day that the workbook numbers zero.
    pub epoch: Date,
}

impl Sheet {
    /// Reads the sheet `wanted`, or else the first visible one with a header of ours.
    pub fn open(
        bytes: &[u8],
        wanted: Option<&str>,
        warnings: &mut Vec<String>,
    ) -> Result<Option<(Self, Header)>> {
        check_archive(bytes)?;
        let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        let mut found = Vec::new();
        for name in candidates(&workbook, wanted)? {
            let rows = if found.is_empty() { usize::MAX } else { HEADER_ROWS };
            let mut sheet = Self::load(&mut workbook, &name, rows).map_err(damaged)?;
            if let Some(header) = Header::find(std::iter::from_fn(|| sheet.next_record())) {
                sheet.first_row = header.line as u32;
                found.push((name, sheet, header));
            }
        }
        // A cover sheet may well say "Valuation date"; that does not make it the book.
        if found.len() > 1 && found[0].2.known == 1 {
            let better = found.iter().find(|sheet| sheet.2.known > 1);
            if let Some((name, ..)) = better {
                return Self::open(bytes, Some(name), warnings);
            }
        }
        if let [(first, ..), others @ ..] = found.as_slice()
            && !others.is_empty()
        {
            let others: Vec<String> = others.iter().map(|(name, ..)| text::quoted(name)).collect();
            let (first, others) = (text::quoted(first), others.join(", "));
            warnings.push(format!("read the sheet {first}, not {others}; --sheet picks another"));
        }
        Ok(found.into_iter().next().map(|(_, sheet, header)| (sheet, header)))
    }

    fn load(workbook: &mut Workbook, name: &str, most_rows: usize) -> Result<Self, XlsxError> {
        let mut cells: BTreeMap<u32, Vec<(u32, Node)>> = BTreeMap::new();
        let mut unfilled = Vec::new();
        let mut reader = workbook.worksheet_cells_reader(name)?;
        let percent: Vec<bool> = reader.styles().iter().map(shows_percent).collect();
        while let Some((cell, style)) = reader.next_cell_with_style_id()?.filter(|_| cells.len() <= most_rows)
        {
            let (row, column) = cell.get_position();
            match to_node(cell.get_value(), percent.get(style) == Some(&true)) {
                Node::Empty => unfilled.push((row, column)),
                node => cells.entry(row).or_default().push((column, node)),
            }
        }
        drop(reader);
        // A script can save a formula without its result, which must not pass for an empty cell.
        if !unfilled.is_empty() {
            unfilled.sort_unstable();
            let mut reader = workbook.worksheet_cells_reader(name)?;
            while let Some(cell) = reader.next_formula()? {
                let (row, column) = cell.get_position();
                if !cell.get_value().is_empty() && unfilled.binary_search(&(row, column)).is_ok() {
                    let formula = format!("={} (saved without its result)", cell.get_value());
                    cells.entry(row).or_default().push((column, Node::text(formula)));
                }
            }
        }
        let epoch = if workbook.has_1904_epoch() { date::EPOCH_1904 } else { date::EPOCH_1900 };
        Ok(Self { cells, first_row: 0, next_row: 0, epoch })
    }

    fn next_record(&mut self) -> Option<Record> {
        let (&row, filled) = self.cells.range(self.next_row..).next()?;
        self.next_row = row.checked_add(1)?;
        // One cell past the limit is enough to have a header refused.
        let place = |column: u32| limits::KEYS.min(column as usize);
        let mut cells = vec![Node::Empty; filled.iter().map(|cell| place(cell.0) + 1).max().unwrap_or(0)];
        filled.iter().for_each(|(column, node)| cells[place(*column)].clone_from(node));
        let content = Content::Cells(cells);
        Some(Record { line: self.next_row.into(), content })
    }
}

impl Records for Sheet {
    fn read(&mut self) -> Result<Option<Record>> {
        Ok(self.next_record())
    }

    fn restart(&mut self) -> Result<()> {
        self.next_row = self.first_row;
        Ok(())
    }
}

fn candidates(workbook: &Workbook, wanted: Option<&str>) -> Result<Vec<String>> {
    let sheets = || workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let Some(wanted) = wanted else {
        let visible = sheets().filter(|sheet| sheet.visible == SheetVisible::Visible);
        return Ok(visible.map(|sheet| sheet.name.clone()).collect());
    };
    let named = sheets().find(|sheet| sheet.name.trim().to_lowercase() == wanted.trim().to_lowercase());
    named.map(|sheet| vec![sheet.name.clone()]).ok_or_else(|| {
        let names: Vec<String> = sheets().map(|sheet| text::quoted(&sheet.name)).collect();
        InputError::new("the sheet", text::quoted(wanted), format!("one of {}", names.join(", "))).into()
    })
}

/// Unpacks every part to nowhere, which checks its checksum and its true size before any is parsed.
fn check_archive(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut room = limits::WORKBOOK_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(damaged)?;
        room = room.checked_sub(size).ok_or_else(|| {
            let limit = limits::WORKBOOK_BYTES >> 20;
            Error::unreadable("", format!("it unpacks to more than the limit of {limit} MiB; save it as CSV"))
        })?;
    }
    Ok(())
}

fn damaged(error: impl Display) -> Error {
    Error::unreadable("", format!("not a readable xlsx workbook ({error}); save it again as xlsx or CSV"))
}

/// Whether the format shows the number times 100. A quoted or escaped `%` is only a label.
fn shows_percent(style: &Style) -> bool {
    style.number_format.as_ref().is_some_and(|format| {
        let mut unquoted = format.format_code.split('"').step_by(2);
        matches!(format.format_id, Some(9 | 10))
            || unquoted.any(|part| part.replace("\\%", "").replace("_%", "").contains('%'))
    })
}

fn to_node(value: &DataRef, percent: bool) -> Node {
    match value {
        DataRef::Empty => Node::Empty,
        DataRef::Int(number) => to_node(&DataRef::Float(*number as f64), percent),
        // A call price shown as 104% is stored as 1.04, so the percent sign has to travel with it.
        DataRef::Float(number) if percent => {
            let shown = format!("{number}e2").parse().unwrap_or(f64::NAN);
            Node::Text(format!("{shown}%"), Convention { decimal: Some(DecimalMark::Point), order: None })
        }
        DataRef::Float(number) => Node::Number(*number),
        DataRef::Bool(value) => Node::Bool(*value),
        DataRef::SharedString(text) => Node::text(*text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => Node::text(text),
        DataRef::DateTime(moment) if moment.is_datetime() && (1000.0..3e6).contains(&moment.as_f64()) => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            Node::text(format!("{year:04}-{month:02}-{day:02}"))
        }
        // Years typed into a column that is formatted for dates.
        DataRef::DateTime(moment) => Node::Number(moment.as_f64()),
        DataRef::Error(error) => Node::text(error.to_string()),
    }
}
