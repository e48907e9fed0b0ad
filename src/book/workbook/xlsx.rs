//! Excel's usual format.

use std::io::Cursor;

use calamine::{DataRef, Reader, Style, Xlsx, XlsxFormulaMetadata};
use jiff::civil::Date;

use super::archive::{Archive, attribute, damaged};
use super::shown::{self, Cells, Extent, Sheet, Shown, Workbook};
use crate::book::grid::{Grid, Room};
use crate::error::Result;

struct Xml<'a> {
    workbook: Xlsx<Cursor<&'a [u8]>>,
    /// Whether its writer asks for every formula to be worked out on opening, as scripts do.
    awaits_calculation: bool,
}

pub(super) fn open<'a>(bytes: &'a [u8], mut archive: Archive) -> Result<Workbook<'a>> {
    let workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let flags = archive.elements("xl/workbook.xml", "calcPr", |tag| attribute(tag, "fullCalcOnLoad"))?;
    let awaits_calculation = flags.iter().any(|flag| flag == "1" || flag == "true");
    let (sheets, epoch) =
        (shown::worksheets(workbook.sheets_metadata()), shown::epoch(workbook.has_1904_epoch()));
    Ok(Workbook { sheets, epoch, cells: Box::new(Xml { workbook, awaits_calculation }) })
}

impl Cells for Xml<'_> {
    fn load(&mut self, sheet: &Sheet, epoch: Date, extent: Extent, room: &mut Room) -> Result<Grid> {
        let name = &sheet.name;
        // A script leaves out a formula's result, or writes zero for it.
        let may_lack_result = |value: &DataRef| match value {
            DataRef::Empty => true,
            DataRef::Float(number) => self.awaits_calculation && *number == 0.0,
            DataRef::DateTime(moment) => self.awaits_calculation && moment.as_f64() == 0.0,
            _ => false,
        };
        let (mut grid, mut in_doubt) = (Grid::default(), false);
        let mut cells = self.workbook.worksheet_cells_reader(name).map_err(damaged)?;
        let styles: Vec<Shown> = cells.styles().iter().map(shown_by).collect();
        while let Some((cell, style)) =
            cells.next_cell_with_style_id().map_err(damaged)?.filter(|_| !extent.is_met(&grid))
        {
            in_doubt |= may_lack_result(cell.get_value());
            let node = styles.get(style).unwrap_or(&Shown::Plain).cell(cell.get_value(), epoch);
            grid.put(cell.get_position(), node, room)?;
        }
        drop(cells);
        if extent == Extent::Top {
            return Ok(grid);
        }
        if in_doubt {
            let mut cells = self.workbook.worksheet_cells_reader(name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
                let formula = match cell.formula.filter(|_| may_lack_result(&cell.value)) {
                    Some(
                        XlsxFormulaMetadata::Normal { formula } | XlsxFormulaMetadata::Shared { formula, .. },
                    ) => formula,
                    Some(_) => "...".into(),
                    None => continue,
                };
                if !is_constant(&formula) {
                    grid.replace(cell.pos, shown::uncalculated(&formula), room)?;
                }
            }
        }
        grid.merged = shown::blocks(self.workbook.merge_cells_by_sheet_name(name).map_err(damaged)?);
        Ok(grid)
    }
}

/// Whether the formula is one that really is zero or nothing.
fn is_constant(formula: &str) -> bool {
    formula.is_empty() || formula.parse() == Ok(0.0)
}

fn shown_by(style: &Style) -> Shown {
    style
        .number_format
        .as_ref()
        .map_or(Shown::Plain, |format| Shown::by(format.format_id, &format.format_code))
}
