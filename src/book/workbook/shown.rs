//! What the formats have in common: sheets, and cells that mean what they show.

use std::collections::HashMap;
use std::rc::Rc;

use calamine::{DataRef, Dimensions, SheetType, SheetVisible};
use jiff::civil::Date;

use crate::book::grid::{Grid, Position, Room};
use crate::book::header::HEADER_ROWS;
use crate::error::Result;
use crate::files::convention::Convention;
use crate::files::scalar::YEARS;
use crate::files::tree::Node;
use crate::files::{date, sign, text};

pub(super) struct Workbook<'a> {
    /// The sheets that have cells, in order.
    pub sheets: Vec<Sheet>,
    /// The day that it numbers zero.
    pub epoch: Date,
    pub cells: Box<dyn Cells + 'a>,
}

/// One format's way to a sheet's cells.
pub(super) trait Cells {
    fn load(&mut self, sheet: &Sheet, epoch: Date, extent: Extent, room: &mut Room) -> Result<Grid>;
}

pub(super) struct Sheet {
    /// Its place among all the sheets, charts included.
    pub index: usize,
    pub name: String,
    pub is_visible: bool,
}

/// How much of a sheet is wanted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    /// Enough to find its header.
    Top,
    Whole,
}

impl Extent {
    pub fn is_met(self, grid: &Grid) -> bool {
        self == Self::Top && grid.row_count() > HEADER_ROWS
    }
}

pub(super) fn worksheets(all: &[calamine::Sheet]) -> Vec<Sheet> {
    let sheets = all.iter().enumerate().filter(|(_, sheet)| sheet.typ == SheetType::WorkSheet);
    let sheet = |(index, sheet): (usize, &calamine::Sheet)| Sheet {
        index,
        name: sheet.name.clone(),
        is_visible: sheet.visible == SheetVisible::Visible,
    };
    sheets.map(sheet).collect()
}

pub(super) fn epoch(is_1904: bool) -> Date {
    if is_1904 { date::EPOCH_1904 } else { date::EPOCH_1900 }
}

pub(super) fn blocks(merged: Vec<Dimensions>) -> Vec<(Position, Position)> {
    merged.into_iter().map(|block| (block.start, block.end)).collect()
}

/// How a cell's format shows its number.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Shown {
    #[default]
    Plain,
    /// Times 100, with a percent sign.
    Percentage,
    /// As it is, beside a unit. One that is not known fails the number where it is read.
    With(Rc<str>),
    /// With zeros before it, up to so many digits, as a security's code is.
    Padded(usize),
}

impl Shown {
    /// What the format with this number does, or else the one with this code.
    pub fn by(id: Option<u32>, code: &str) -> Self {
        match id {
            Some(9 | 10) => return Self::Percentage,
            Some(5..=8 | 42 | 44) if code.is_empty() => return Self::With("¤".into()),
            _ if (2..=20).contains(&code.len()) && code.bytes().all(|b| b == b'0') => {
                return Self::Padded(code.len());
            }
            _ => {}
        }
        let code = code.replace("General", "0").replace("GENERAL", "0").replace("E+", "").replace("E-", "");
        let (mut label, mut rest) = (String::new(), code.chars());
        while let Some(c) = rest.next().filter(|&c| c != ';') {
            match c {
                '%' => return Self::Percentage,
                '"' => label.extend(rest.by_ref().take_while(|&c| c != '"')),
                '\\' => label.extend(rest.next()),
                // Room for the next character, which is not shown.
                '_' | '*' => drop(rest.next()),
                '[' => {
                    // A currency and its locale, as in `[$€-407]`; or a colour or a condition.
                    let inside: String = rest.by_ref().take_while(|&c| c != ']').collect();
                    label.extend(inside.strip_prefix('$').and_then(|currency| currency.split('-').next()));
                }
                // A comma after the digits shows thousands, so the label is not of the number that is stored.
                ',' if !rest.as_str().starts_with(['#', '0', '?']) => return Self::Plain,
                _ if c == '$' || c.is_alphabetic() || !c.is_ascii() => label.push(c),
                _ => {}
            }
        }
        Self::labelled(&label)
    }

    /// A number as it is, beside this text.
    pub fn labelled(label: &str) -> Self {
        match text::trim(label.trim_matches(['(', ')', '+', '-', ' '])) {
            "" => Self::Plain,
            label => Self::With(sign::unit_named(label).unwrap_or_else(|| text::excerpt(label)).into()),
        }
    }

    /// A call price shown as 104% is stored as 1.04, so the sign has to travel with it.
    pub fn node(&self, number: f64) -> Node {
        match self {
            Self::Plain => Node::Number(number),
            Self::Percentage => Node::signed(format!("{number}e2").parse().unwrap_or(f64::NAN), "%"),
            Self::With(unit) => Node::signed(number, unit),
            Self::Padded(width) => Node::Text(format!("{number:0width$}"), Convention::EXACT),
        }
    }

    pub fn cell(&self, value: &DataRef, epoch: Date) -> Node {
        match value {
            DataRef::Empty => Node::Empty,
            DataRef::Int(number) => self.node(*number as f64),
            DataRef::Float(number) => self.node(*number),
            DataRef::Bool(value) => Node::Bool(*value),
            DataRef::SharedString(text) => Node::text(*text),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                Node::text(text)
            }
            DataRef::DateTime(moment) if moment.is_datetime() => date_cell(moment.as_f64(), epoch),
            DataRef::DateTime(moment) => Node::Number(moment.as_f64()),
            DataRef::Error(error) => Node::text(error.to_string()),
        }
    }
}

/// The number formats of a binary workbook, gathered from its records.
#[derive(Default)]
pub(super) struct Styles {
    pub by_format: HashMap<u16, Shown>,
    /// The format of each style.
    pub formats: Vec<u16>,
}

impl Styles {
    pub fn shown(&self, style: usize) -> Shown {
        let shown = |format: &u16| {
            self.by_format.get(format).cloned().unwrap_or_else(|| Shown::by(Some((*format).into()), ""))
        };
        self.formats.get(style).map_or(Shown::Plain, shown)
    }
}

/// A cell that is formatted as a date, and holds this count of days.
pub(super) fn date_cell(days: f64, epoch: Date) -> Node {
    let date = match days {
        // Mistakes, which are refused by the date that they make in the usual epoch.
        _ if days == 0.0 || YEARS.contains(&(days as i64)) => date::after(date::EPOCH_1900, days),
        1000.0.. => date::after(epoch, days),
        // Years typed into a column that is formatted for dates.
        _ => None,
    };
    date.map_or(Node::Number(days), |date| Node::text(date.to_string()))
}

/// A formula that a script saved without its result, which must not pass for zero or an empty cell.
pub(super) fn uncalculated(formula: &str) -> Node {
    let formula: String = formula.chars().take(16).collect();
    Node::text(format!("={formula} (never calculated; open and save the file)"))
}

pub(super) fn u16_at(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

pub(super) fn u32_at(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

pub(super) fn utf16(bytes: &[u8]) -> String {
    encoding_rs::UTF_16LE.decode_without_bom_handling(bytes).0.into_owned()
}
