//! OpenDocument spreadsheets.
//!
//! calamine gives neither their merged cells nor the signs that their numbers are shown with, and repeats a
//! cell as often as the file asks. Each cell here has both its value and its text as shown.

use std::collections::HashSet;

use jiff::civil::Date;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use super::archive::{Archive, attribute, damaged};
use super::shown::{self, Cells, Extent, Sheet, Shown, Workbook};
use crate::book::grid::{Grid, Room};
use crate::error::Result;
use crate::files::date;
use crate::files::tree::Node;

pub(super) const CONTENT: &str = "content.xml";

type Xml<'a> = quick_xml::Reader<&'a [u8]>;

/// Every sheet is read when the file is opened, since one part holds them all.
impl Cells for Vec<Grid> {
    fn load(&mut self, sheet: &Sheet, _: Date, extent: Extent, _: &mut Room) -> Result<Grid> {
        let grid = &mut self[sheet.index];
        Ok(if extent == Extent::Top { grid.top() } else { std::mem::take(grid) })
    }
}

pub(super) fn open(mut archive: Archive, room: &mut Room) -> Result<Workbook<'static>> {
    let content = archive.part(CONTENT)?;
    let mut xml = Xml::from_reader(&content);
    xml.config_mut().expand_empty_elements = true;
    let (mut sheets, mut grids, mut epoch) = (Vec::new(), Vec::new(), date::EPOCH_1900);
    let (mut style, mut hidden_styles, mut is_spreadsheet) = (None, HashSet::new(), false);
    loop {
        let tag = match xml.read_event().map_err(damaged)? {
            Event::Start(tag) => tag,
            Event::Eof if is_spreadsheet => return Ok(Workbook { sheets, epoch, cells: Box::new(grids) }),
            Event::Eof => return Err(damaged("it has a password, or is another kind of document")),
            _ => continue,
        };
        match tag.local_name().as_ref() {
            "spreadsheet" => is_spreadsheet = true,
            "style" => style = attribute(&tag, "name"),
            "table-properties" if attribute(&tag, "display").as_deref() == Some("false") => {
                hidden_styles.extend(style.take())
            }
            "null-date" => epoch = day(&tag).unwrap_or(date::EPOCH_1900),
            "table" => {
                room.take(size_of::<(Sheet, Grid)>())?;
                let is_visible =
                    attribute(&tag, "style-name").is_none_or(|style| !hidden_styles.contains(&style));
                sheets.push(Sheet {
                    index: grids.len(),
                    name: attribute(&tag, "name").unwrap_or_default(),
                    is_visible,
                });
                grids.push(read_sheet(&mut xml, epoch, room)?);
            }
            _ => {}
        }
    }
}

fn read_sheet(xml: &mut Xml, epoch: Date, room: &mut Room) -> Result<Grid> {
    let mut grid = Grid::default();
    let (mut rows, mut column) = (0..0_u32, 0_u32);
    loop {
        let tag = match xml.read_event().map_err(damaged)? {
            Event::Start(tag) => tag,
            Event::End(tag) if tag.local_name().as_ref() == "table" => return Ok(grid),
            Event::Eof => return Err(damaged("a sheet is cut short")),
            _ => continue,
        };
        let count = |name| attribute(&tag, name).and_then(|count| count.parse().ok()).unwrap_or(1_u32).max(1);
        match tag.local_name().as_ref() {
            "table-row" => {
                (rows, column) = (rows.end..rows.end.saturating_add(count("number-rows-repeated")), 0)
            }
            "table-cell" | "covered-table-cell" => {
                let columns = column..column.saturating_add(count("number-columns-repeated"));
                column = columns.end;
                let node = cell(&tag, read_text(xml)?, epoch);
                let (down, across) = (count("number-rows-spanned") - 1, count("number-columns-spanned") - 1);
                for row in rows.clone().take_while(|_| node != Node::Empty && !columns.is_empty()) {
                    for column in columns.clone() {
                        grid.put((row, column), node.clone(), room)?;
                        if down > 0 || across > 0 {
                            grid.merged.push((
                                (row, column),
                                (row.saturating_add(down), column.saturating_add(across)),
                            ));
                        }
                    }
                }
            }
            _ => {}
        }
    }
}

/// A cell's paragraphs, without any comment or drawing that it carries; `None` if it has none.
fn read_text(xml: &mut Xml) -> Result<Option<String>> {
    let (mut text, mut depth) = (None::<String>, 0_usize);
    loop {
        match (xml.read_event().map_err(damaged)?, &mut text) {
            (Event::Start(tag), text) if depth == 0 => match (tag.local_name().as_ref(), text) {
                ("p", text) => {
                    depth = 1;
                    *text = Some(text.take().map_or_else(String::new, |above| above + "\n"));
                }
                _ => _ = xml.read_to_end(tag.name()).map_err(damaged)?,
            },
            (Event::Start(tag), Some(text)) => {
                depth += 1;
                match tag.local_name().as_ref() {
                    "s" | "tab" => text.push(' '),
                    "line-break" => text.push('\n'),
                    _ => {}
                }
            }
            (Event::End(_), _) if depth == 0 => return Ok(text),
            (Event::End(_), _) => depth -= 1,
            (Event::Text(words), Some(text)) if depth > 0 => text.push_str(&words.xml10_content()),
            (Event::CData(words), Some(text)) if depth > 0 => text.push_str(&words.xml10_content()),
            (Event::GeneralRef(entity), Some(text)) if depth > 0 => {
                match entity.resolve_char_ref().map_err(damaged)? {
                    Some(c) => text.push(c),
                    None => text.extend(resolve_predefined_entity(&entity.xml10_content())),
                }
            }
            (Event::Eof, _) => return Err(damaged("a cell is cut short")),
            _ => {}
        }
    }
}

fn cell(tag: &BytesStart, text: Option<String>, epoch: Date) -> Node {
    let kind = attribute(tag, "value-type").unwrap_or_default();
    let number = attribute(tag, "value").and_then(|number| number.parse::<f64>().ok());
    match (kind.as_str(), number, text) {
        // An error is saved as the number zero, or as empty text, and only shown for what it is.
        (_, _, Some(text))
            if text.starts_with("Err:") || (text.starts_with('#') && !text.starts_with("##")) =>
        {
            Node::text(text)
        }
        ("date", _, text) => match day(tag) {
            Some(day) => shown::date_cell((date::serial(day) - date::serial(epoch)) as f64, epoch),
            None => Node::text(text.unwrap_or_default()),
        },
        ("boolean", ..) => Node::Bool(attribute(tag, "boolean-value").is_some_and(|value| value == "true")),
        ("currency", Some(number), _) => {
            Shown::labelled(attribute(tag, "currency").as_deref().unwrap_or("¤")).node(number)
        }
        ("percentage", Some(number), _) => Shown::Percentage.node(number),
        ("float", Some(number), text) => shown_as(&text.unwrap_or_default()).node(number),
        (_, _, Some(text)) => Node::text(text),
        (_, _, None) => match (attribute(tag, "string-value"), attribute(tag, "formula")) {
            (Some(text), _) => Node::text(text),
            (None, Some(formula)) => {
                shown::uncalculated(formula.split_once('=').map_or(&formula, |split| split.1))
            }
            (None, None) => Node::Empty,
        },
    }
}

/// The format of a number that is shown as `text`.
fn shown_as(text: &str) -> Shown {
    match (text.find(char::is_numeric), text.rfind(|c: char| c.is_ascii_digit())) {
        _ if text.len() > 1 && text.starts_with('0') && text.bytes().all(|b| b.is_ascii_digit()) => {
            Shown::by(None, &"0".repeat(text.len()))
        }
        (Some(first), Some(last)) => {
            Shown::labelled([&text[..first], &text[last + 1..]].concat().trim_start_matches(['.', ',']))
        }
        _ => Shown::Plain,
    }
}

fn day(tag: &BytesStart) -> Option<Date> {
    attribute(tag, "date-value")?.get(..10)?.parse().ok()
}
