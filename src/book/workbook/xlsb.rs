//! Excel's binary format. Records are numbered as in Microsoft's specification, MS-XLSB.

use std::collections::HashMap;
use std::io::Cursor;

use calamine::{Reader, Xlsb};
use jiff::civil::Date;

use super::archive::{Archive, attribute, damaged};
use super::shown::{self, Cells, Extent, Sheet, Shown, Styles, Workbook, u16_at, u32_at};
use crate::book::grid::{Grid, Position, Room};
use crate::error::Result;

pub(super) const WORKBOOK: &str = "xl/workbook.bin";

const ROW: u32 = 0;
const FORMAT: u32 = 44;
const STYLE: u32 = 47;
const SHEET: u32 = 156;
const START_OF_CELL_STYLES: u32 = 617;

struct Binary<'a> {
    workbook: Xlsb<Cursor<&'a [u8]>>,
    archive: Archive<'a>,
}

pub(super) fn open<'a>(bytes: &'a [u8], archive: Archive<'a>) -> Result<Workbook<'a>> {
    let workbook = Xlsb::new(Cursor::new(bytes)).map_err(damaged)?;
    let (sheets, epoch) =
        (shown::worksheets(workbook.sheets_metadata()), shown::epoch(workbook.has_1904_epoch()));
    Ok(Workbook { sheets, epoch, cells: Box::new(Binary { workbook, archive }) })
}

impl Cells for Binary<'_> {
    fn load(&mut self, sheet: &Sheet, epoch: Date, extent: Extent, room: &mut Room) -> Result<Grid> {
        let name = &sheet.name;
        let (mut grid, mut signed) = (Grid::default(), HashMap::new());
        if extent == Extent::Whole {
            signed = self.signed_cells(name)?;
            grid.merged = shown::blocks(self.workbook.merge_cells_by_sheet_name(name).map_err(damaged)?);
        }
        let mut cells = self.workbook.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)?.filter(|_| !extent.is_met(&grid)) {
            let shown = signed.get(&cell.get_position()).unwrap_or(&Shown::Plain);
            grid.put(cell.get_position(), shown.cell(cell.get_value(), epoch), room)?;
        }
        Ok(grid)
    }
}

impl Binary<'_> {
    /// The cells of a sheet whose format shows a sign.
    fn signed_cells(&mut self, sheet: &str) -> Result<HashMap<Position, Shown>> {
        let styles = read_styles(&self.archive.part("xl/styles.bin")?);
        let part = self.part_of(sheet)?.ok_or_else(|| damaged("a sheet has no part"))?;
        let (mut signed, mut room) = (HashMap::new(), Room::default());
        let (mut row, mut next_column) = (0, 0);
        for (kind, data) in records(&self.archive.part(&part)?) {
            let (column, style) = match kind {
                ROW => {
                    (row, next_column) = (u32_at(data, 0).unwrap_or(0), 0);
                    continue;
                }
                1..=11 => (u32_at(data, 0).unwrap_or(0), u32_at(data, 4)),
                // These leave out their column, which is the next.
                12..=18 => (next_column, u32_at(data, 0)),
                _ => continue,
            };
            next_column = column.saturating_add(1);
            let shown = style.map_or(Shown::Plain, |style| styles.shown(style as usize & 0xff_ffff));
            if shown != Shown::Plain {
                room.take(0)?;
                signed.insert((row, column), shown);
            }
        }
        Ok(signed)
    }

    fn part_of(&mut self, sheet: &str) -> Result<Option<String>> {
        let link_of = |(kind, data): (u32, &[u8])| {
            let (link, rest) = wide_text(data.get(8..).filter(|_| kind == SHEET)?)?;
            (wide_text(rest)?.0 == sheet).then_some(link)
        };
        let link = records(&self.archive.part(WORKBOOK)?).find_map(link_of);
        let targets = self.archive.elements("xl/_rels/workbook.bin.rels", "Relationship", |tag| {
            attribute(tag, "Target").filter(|_| attribute(tag, "Id") == link)
        })?;
        let part =
            |target: &String| target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), String::from);
        Ok(targets.first().map(part).filter(|part| self.archive.has(part)))
    }
}

fn read_styles(part: &[u8]) -> Styles {
    let (mut styles, mut of_cells) = (Styles::default(), false);
    for (kind, data) in records(part) {
        match (kind, u16_at(data, 0)) {
            (FORMAT, Some(id)) => {
                styles.by_format.extend(wide_text(&data[2..]).map(|code| (id, Shown::by(None, &code.0))))
            }
            (START_OF_CELL_STYLES, _) => of_cells = true,
            (STYLE, _) if of_cells => styles.formats.push(u16_at(data, 2).unwrap_or(0)),
            _ => {}
        }
    }
    styles
}

/// Each record's kind and data.
fn records(mut rest: &[u8]) -> impl Iterator<Item = (u32, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, length) = (packed_number(&mut rest)?, packed_number(&mut rest)?);
        Some((kind, rest.split_off(..length as usize)?))
    })
}

/// Takes a number of up to four bytes, each with seven of its bits and one to say that more follow.
fn packed_number(bytes: &mut &[u8]) -> Option<u32> {
    let length = 1 + bytes.iter().take(3).take_while(|&&byte| byte >= 0x80).count();
    Some(bytes.split_off(..length)?.iter().rev().fold(0, |number, byte| number << 7 | u32::from(byte & 0x7f)))
}

/// The text at the start of `bytes`, and what follows it.
fn wide_text(bytes: &[u8]) -> Option<(String, &[u8])> {
    let (text, rest) = bytes.get(4..)?.split_at_checked((u32_at(bytes, 0)? as usize).checked_mul(2)?)?;
    Some((shown::utf16(text), rest))
}
