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
use super::grid::{Headed, Room};
use super::header::Search;
use super::map::Glossary;
use crate::error::{InputError, Result};
use crate::files::text;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = &[0xd0, 0xcf, 0x11, 0xe0];

/// Whether a file that starts so is a workbook.
pub(super) fn recognises(start: &[u8]) -> bool {
    start.starts_with(ZIP) || start.starts_with(COMPOUND_FILE)
}

/// Reads the sheet `wanted`, or else the first visible one with a header of ours. Also gives the day that
/// the workbook numbers zero.
pub(super) fn open(
    bytes: &[u8],
    wanted: Option<&str>,
    glossary: &Glossary,
    warnings: &mut Vec<String>,
) -> Result<(Headed, Date)> {
    let read = || {
        let room = &mut Room::default();
        let Workbook { sheets, epoch, mut cells } = open_format(bytes, room)?;
        let mut room_for_tops = Room::default();
        let search =
            |sheet: &Sheet| Ok(cells.load(sheet, epoch, Extent::Top, &mut room_for_tops)?.search(glossary));
        let sheet =
            wanted.map_or_else(|| choose(&sheets, search, warnings), |wanted| named(&sheets, wanted))?;
        Ok((cells.load(sheet, epoch, Extent::Whole, room)?.headed(glossary, room, warnings)?, epoch))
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

/// The visible sheet that looks most like a book.
fn choose<'a>(
    sheets: &'a [Sheet],
    mut search: impl FnMut(&Sheet) -> Result<Search>,
    warnings: &mut Vec<String>,
) -> Result<&'a Sheet> {
    let (mut found, mut likeliest) = (Vec::new(), Search::default());
    for sheet in sheets.iter().filter(|sheet| sheet.is_visible) {
        let search = search(sheet)?;
        // A cover sheet may well say "Valuation date", or list the market's inputs; that does not make it the book.
        match search.keys_in_row() {
            0 if search.score() > likeliest.score() => likeliest = search,
            0 => {}
            1 => found.push((u8::from(search.is_sideways()), sheet)),
            _ => found.push((2, sheet)),
        }
    }
    let &(_, chosen) = found.iter().rev().max_by_key(|found| found.0).ok_or_else(|| likeliest.failure())?;
    let others = found
        .iter()
        .filter(|(rank, sheet)| sheet.index > chosen.index || (*rank > 0 && sheet.index < chosen.index));
    let others: Vec<String> = others.map(|(_, sheet)| text::quoted(&sheet.name)).collect();
    if !others.is_empty() {
        let (chosen, others) = (text::quoted(&chosen.name), others.join(", "));
        warnings.push(format!("read the sheet {chosen}, not {others}; --sheet picks another"));
    }
    Ok(chosen)
}
