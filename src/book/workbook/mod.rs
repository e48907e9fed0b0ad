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
use self::shown::{Extent, Workbook};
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
        let mut workbook = open_format(bytes, room)?;
        let sheet = choose(workbook.as_mut(), wanted, glossary, warnings)?;
        Ok((workbook.load(sheet, Extent::Whole, room)?.headed(glossary, room, warnings)?, workbook.epoch()))
    };
    // calamine trusts some of the lengths in a binary workbook.
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged("a record is cut short")))
}

fn open_format<'a>(bytes: &'a [u8], room: &mut Room) -> Result<Box<dyn Workbook + 'a>> {
    if bytes.starts_with(COMPOUND_FILE) {
        return Ok(Box::new(xls::open(bytes)?));
    }
    let archive = Archive::checked(bytes)?;
    Ok(if archive.has(ods::CONTENT) {
        Box::new(ods::open(archive, room)?)
    } else if archive.has(xlsb::WORKBOOK) {
        Box::new(xlsb::open(bytes, archive)?)
    } else {
        Box::new(xlsx::open(bytes, archive)?)
    })
}

/// The index of the sheet to read.
fn choose(
    workbook: &mut dyn Workbook,
    wanted: Option<&str>,
    glossary: &Glossary,
    warnings: &mut Vec<String>,
) -> Result<usize> {
    let sheets = workbook.sheets();
    if let Some(wanted) = wanted {
        let named =
            sheets.iter().find(|sheet| sheet.name.trim().to_lowercase() == wanted.trim().to_lowercase());
        return named.map(|sheet| sheet.index).ok_or_else(|| {
            let names: Vec<String> = sheets.iter().map(|sheet| text::quoted(&sheet.name)).collect();
            InputError::new("the sheet", text::quoted(wanted), format!("one of {}", names.join(", "))).into()
        });
    }
    let (mut found, mut likeliest, room) = (Vec::new(), Search::default(), &mut Room::default());
    for sheet in sheets.iter().filter(|sheet| sheet.is_visible) {
        let search = workbook.load(sheet.index, Extent::Top, room)?.search(glossary);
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
    Ok(chosen.index)
}
