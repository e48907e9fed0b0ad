//! Excel's format until 2003. Records are numbered as in Microsoft's specification, MS-XLS.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use calamine::{Data, DataRef, Reader, Xls, XlsOptions};
use jiff::civil::Date;

use super::archive::damaged;
use super::shown::{self, Cells, Extent, Sheet, Shown, Styles, Workbook, u16_at, u32_at};
use crate::book::grid::{Grid, Position, Room};
use crate::error::Result;
use crate::files::limits;

const FORMULA: u16 = 0x0006;
const END: u16 = 0x000a;
const CONTINUED: u16 = 0x003c;
const SHEET: u16 = 0x0085;
const PACKED_NUMBERS: u16 = 0x00bd;
const STYLE: u16 = 0x00e0;
const MERGED: u16 = 0x00e5;
const SHARED_TEXTS: u16 = 0x00fc;
const SHARED_TEXT_CELL: u16 = 0x00fd;
const NUMBER: u16 = 0x0203;
const PACKED_NUMBER: u16 = 0x027e;
const FORMAT: u16 = 0x041e;
const START: u16 = 0x0809;

struct Old<'a> {
    workbook: Xls<Cursor<&'a [u8]>>,
    /// For each sheet, the cells whose format shows a sign.
    signed: Vec<HashMap<Position, Shown>>,
}

pub(super) fn open(bytes: &[u8]) -> Result<Workbook<'_>> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
    let part = file.open_stream("Workbook").or_else(|_| file.open_stream("Book"));
    let part = part.map_err(|_| damaged("it has a password, or is another kind of document"))?;
    let mut stream = Vec::new();
    part.take(limits::WORKBOOK_BYTES).read_to_end(&mut stream).map_err(damaged)?;
    let signed = scan(&stream)?;
    let mut options = XlsOptions::default();
    options.max_cells = limits::WORKBOOK_CELLS;
    let workbook = Xls::new_with_options(Cursor::new(bytes), options).map_err(damaged)?;
    let (sheets, epoch) =
        (shown::worksheets(workbook.sheets_metadata()), shown::epoch(workbook.has_1904_epoch()));
    Ok(Workbook { sheets, epoch, cells: Box::new(Old { workbook, signed }) })
}

impl Cells for Old<'_> {
    fn load(&mut self, sheet: &Sheet, epoch: Date, extent: Extent, room: &mut Room) -> Result<Grid> {
        let name = &sheet.name;
        let (values, mut grid) = (self.workbook.worksheet_range(name).map_err(damaged)?, Grid::default());
        for (position, value) in used_cells(&values) {
            if extent.is_met(&grid) {
                return Ok(grid);
            }
            let shown = self
                .signed
                .get(sheet.index)
                .and_then(|signed| signed.get(&position))
                .unwrap_or(&Shown::Plain);
            grid.put(position, shown.cell(&borrowed(value), epoch), room)?;
        }
        // A script gives every formula empty text for its result, which few real ones have.
        let formulas = self.workbook.worksheet_formula(name).map_err(damaged)?;
        let is_empty =
            |position| matches!(values.get_value(position), Some(Data::String(text)) if text.is_empty());
        if used_cells(&formulas).all(|(position, _)| is_empty(position)) {
            for (position, formula) in used_cells(&formulas).filter(|(_, formula)| !formula.contains("\"\""))
            {
                grid.replace(position, shown::uncalculated(formula), room)?;
            }
        }
        grid.merged = shown::blocks(self.workbook.merge_cells_by_sheet_name(name).map_err(damaged)?);
        Ok(grid)
    }
}

fn used_cells<T: calamine::CellType>(range: &calamine::Range<T>) -> impl Iterator<Item = (Position, &T)> {
    let (top, left) = range.start().unwrap_or_default();
    range.used_cells().map(move |(row, column, value)| ((top + row as u32, left + column as u32), value))
}

fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::Empty => DataRef::Empty,
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::Bool(value) => DataRef::Bool(*value),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => DataRef::SharedString(text),
        Data::DateTime(moment) => DataRef::DateTime(*moment),
        Data::Error(error) => DataRef::Error(error.clone()),
    }
}

/// Finds each sheet's signed cells. calamine copies a shared text into every cell that has it, so this also
/// holds the workbook to its limits before that is done.
fn scan(stream: &[u8]) -> Result<Vec<HashMap<Position, Shown>>> {
    let (mut styles, mut starts, mut texts) = (Styles::default(), Vec::new(), Vec::new());
    let (mut is_unicode, mut in_texts) = (true, false);
    for (kind, data) in records(stream).take_while(|record| record.0 != END) {
        in_texts = kind == SHARED_TEXTS || (in_texts && kind == CONTINUED);
        match kind {
            START => is_unicode = u16_at(data, 0) != Some(0x0500),
            FORMAT => styles.by_format.extend(
                u16_at(data, 0).zip(format_code(data, is_unicode).map(|code| Shown::by(None, &code))),
            ),
            STYLE => styles.formats.push(u16_at(data, 2).unwrap_or(0)),
            SHEET => starts.extend(u32_at(data, 0)),
            _ if in_texts => texts.push(data),
            _ => {}
        }
    }
    let (lengths, mut room) = (text_lengths(&texts), Room::default());
    let scan_sheet = |start: u32| {
        let (mut signed, mut depth) = (HashMap::new(), 0);
        for (index, (kind, data)) in records(stream.get(start as usize..).unwrap_or_default()).enumerate() {
            let word = |at: usize| u32::from(u16_at(data, at).unwrap_or(0));
            let mut numbers = 0;
            let mut text = 0;
            match kind {
                // A chart within the sheet has a start, numbers and an end of its own.
                START if index > 0 => depth += 1,
                END if depth == 0 => break,
                END => depth -= 1,
                _ if depth > 0 => {}
                NUMBER | PACKED_NUMBER | FORMULA => numbers = 1,
                PACKED_NUMBERS => numbers = data.len().saturating_sub(6) / 6,
                SHARED_TEXT_CELL => {
                    text = u32_at(data, 6).and_then(|at| lengths.get(at as usize)).copied().unwrap_or(0)
                }
                MERGED if data.len() < 2 + 8 * word(0) as usize => {
                    return Err(damaged("a record is cut short"));
                }
                _ => {}
            }
            (0..numbers.max(1)).try_for_each(|_| room.take(text))?;
            let shown = (0..numbers)
                .map(|at| ((word(0), word(2) + at as u32), styles.shown(word(4 + 6 * at) as usize)));
            signed.extend(shown.filter(|(_, shown)| *shown != Shown::Plain));
        }
        Ok(signed)
    };
    starts.into_iter().map(scan_sheet).collect()
}

/// Each record's kind and data.
fn records(mut rest: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let head = rest.split_off(..4)?;
        Some((u16_at(head, 0)?, rest.split_off(..u16_at(head, 2)?.into())?))
    })
}

fn format_code(record: &[u8], is_unicode: bool) -> Option<String> {
    let text = record.get(if is_unicode { 5 } else { 3 }..)?;
    let is_wide = is_unicode && record[4] & 1 == 1;
    Some(if is_wide { shown::utf16(text) } else { text.iter().copied().map(char::from).collect() })
}

/// The characters in each shared text. One that runs on into the next record says its width again there.
fn text_lengths(records: &[&[u8]]) -> Vec<usize> {
    let mut records = records.iter().copied();
    let mut rest = records.next().and_then(|first| first.get(8..)).unwrap_or_default();
    let next = || {
        while rest.is_empty() {
            rest = records.next()?;
        }
        let head = rest.split_off(..3)?;
        let (length, mut flags) = (usize::from(u16_at(head, 0)?), head[2]);
        let runs = if flags & 8 == 0 { 0 } else { u16_at(rest.split_off(..2)?, 0)? };
        let phonetic = if flags & 4 == 0 { 0 } else { u32_at(rest.split_off(..4)?, 0)? };
        let mut left = length;
        loop {
            let width = 1 + usize::from(flags & 1);
            let here = left.min(rest.len() / width);
            (rest, left) = (&rest[here * width..], left - here);
            if left == 0 {
                break;
            }
            rest = records.next()?;
            flags = *rest.split_off_first()?;
        }
        let mut trailing = 4 * usize::from(runs) + phonetic as usize;
        while trailing > rest.len() {
            trailing -= rest.len();
            rest = records.next()?;
        }
        rest = &rest[trailing..];
        Some(length)
    };
    std::iter::from_fn(next).collect()
}
