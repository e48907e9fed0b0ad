//! Workbooks in xlsx, xlsb, xls and ods: picks the sheet that holds the book.
//!
//! calamine reads the cells of Excel's three formats. It gives a cell's number format only for xlsx, and
//! without that a coupon shown as 0.25% cannot be told from 0.25, so the other two look that up themselves.

mod archive;
mod ods;
mod shown;
mod xls;
mod xlsb;
mod xlsx;

use std::panic::{AssertUnwindSafe, catch_unwind};

use jiff::civil::Date;

use self::archive::{Archive, damaged};
use self::shown::{Extent, Sheet, Workbook};
use super::grid::{Grid, Room};
use super::header::{Note, Search, Top};
use super::map::Glossary;
use crate::error::{Error, InputError, Result};
use crate::files::text;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = &[0xd0, 0xcf, 0x11, 0xe0];

/// Whether a file that starts so is a workbook.
pub(super) fn recognises(start: &[u8]) -> bool {
    start.starts_with(ZIP) || start.starts_with(COMPOUND_FILE)
}

/// Reads the sheet `wanted`, or else the only visible one that holds deals, and adds its name to the book's `name`.
/// Also gives the day that the workbook numbers zero.
pub(super) fn open(
    bytes: &[u8],
    wanted: Option<&str>,
    glossary: &Glossary,
    name: &mut String,
) -> Result<(Grid, Top, Date)> {
    let read = || {
        let room = &mut Room::default();
        let Workbook { sheets, epoch, mut cells } = open_format(bytes, room)?;
        let mut room_for_tops = Room::default();
        let search =
            |sheet: &Sheet| Ok(cells.load(sheet, epoch, Extent::Top, &mut room_for_tops)?.search(glossary));
        let (sheet, notes) = match wanted {
            Some(wanted) => (named(&sheets, wanted)?, Vec::new()),
            None => choose(&sheets, search)?,
        };
        *name += &format!(", sheet {}", text::quoted(&sheet.name));
        let (grid, mut top) = cells.load(sheet, epoch, Extent::Whole, room)?.headed(glossary, room)?;
        top.notes.extend(notes);
        Ok((grid, top, epoch))
    };
    // calamine trusts some of the lengths in a binary workbook.
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged("a record is cut short")))
}

fn open_format<'a>(bytes: &'a [u8], room: &mut Room) -> Result<Workbook<'a>> {
    if bytes.starts_with(COMPOUND_FILE) {
        return xls::open(bytes);
    }
    match Archive::checked(bytes)? {
        archive if archive.has(ods::CONTENT) => ods::open(archive, room),
        archive if archive.has(xlsb::WORKBOOK) => xlsb::open(bytes, archive),
        archive => xlsx::open(bytes, archive),
    }
}

fn named<'a>(sheets: &'a [Sheet], wanted: &str) -> Result<&'a Sheet> {
    sheets.iter().find(|sheet| sheet.name.trim().to_lowercase() == wanted.trim().to_lowercase()).ok_or_else(
        || {
            let names: Vec<String> = sheets.iter().map(|sheet| text::quoted(&sheet.name)).collect();
            InputError::new("the sheet", text::quoted(wanted), format!("one of {}", names.join(", "))).into()
        },
    )
}

/// The visible sheet that looks most like a book, and the keys that the others state.
fn choose(sheets: &[Sheet], mut search: impl FnMut(&Sheet) -> Result<Search>) -> Result<(&Sheet, Vec<Note>)> {
    let searched = sheets.iter().filter(|sheet| sheet.is_visible).map(|sheet| Ok((sheet, search(sheet)?)));
    let found = searched.collect::<Result<Vec<_>>>()?;
    let likeliest = found.iter().rev().max_by_key(|(_, search)| (search.rank(), search.score().1));
    let (chosen, _) =
        likeliest.ok_or_else(|| Error::unreadable("", "it has no visible sheet; name one with --sheet"))?;
    let mut notes = Vec::new();
    for (sheet, other) in found.iter().filter(|(sheet, _)| sheet.index != chosen.index) {
        let [chosen, name] = [chosen, sheet].map(|sheet| text::quoted(&sheet.name));
        if other.rank() >= 2 {
            let advice = "name one with --sheet, or put all the deals on one";
            return Err(Error::unreadable(
                "",
                format!("the sheets {chosen} and {name} both hold deals; {advice}"),
            ));
        }
        notes.extend(other.notes(|_| format!("the sheet {name}")));
    }
    Ok((chosen, notes))
}
