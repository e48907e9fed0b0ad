//! The columns of one table: what each holds, and how its numbers and dates are written.

use std::collections::HashMap;

use super::heading::Heading;
use super::map::Glossary;
use super::record::{cell_text, is_empty, is_figure, is_nested, readings};
use crate::deal::keys::stated::Shape;
use crate::deal::keys::units::QUOTE;
use crate::deal::keys::usual::Shows;
use crate::error::{Error, InputError, Result};
use crate::files::convention::{Convention, Evidence};
use crate::files::sign::{self, Sign};
use crate::files::tree::Node;
use crate::files::value::Value;
use crate::files::{limits, text};

/// The face against which a column of prices is weighed as a whole. Each row's own decides what is refused.
const COMMON_FACE: f64 = 1000.0;

#[derive(Default)]
pub(super) struct Column {
    pub name: String,
    pub heading: Heading,
    /// What its heading says that its numbers go without.
    pub unit: Option<String>,
    /// Valid once the whole book has been seen.
    pub convention: Convention,
    pub evidence: Evidence,
    /// How many of its bare numbers are usual only as they are read, and how many only in another unit.
    usual: [u64; 2],
    /// The sum of its numbers, under each decimal mark.
    pub sums: [f64; 2],
    /// If it is not ours, how many of its cells are numbers, and whether any is a word.
    pub figures: u64,
    pub has_words: bool,
    /// Whether to list it among the columns passed over.
    pub reported: bool,
}

impl Column {
    pub fn is(&self, shape: Shape) -> bool {
        matches!(self.heading, Heading::Term(_, own) if own == shape)
    }

    pub fn observe(&mut self, cell: &mut Node) {
        if !self.heading.holds_values() {
            self.figures += u64::from(is_figure(cell));
            self.has_words |= !is_figure(cell) && !is_empty(cell);
            let is_foreign = match self.heading {
                Heading::Table(_) => !cell.is_absent() && !is_nested(cell),
                _ => self.name.is_empty(),
            };
            return self.reported |= is_foreign && !is_empty(cell);
        }
        cell.for_each_leaf(&mut |leaf| {
            // A spreadsheet's own percentages have their convention already.
            if let Node::Text(text, Convention { decimal: None, .. }) = leaf {
                self.evidence.observe(text);
            }
        });
        self.sums.iter_mut().zip(readings(cell)).for_each(|(sum, number)| *sum += number);
        let unit = match self.heading {
            Heading::Term(_, Shape::Number(unit)) => unit,
            Heading::Quote(_) => QUOTE,
            _ => return,
        };
        let power = self.unit.as_deref().and_then(Sign::of).map(Sign::power);
        let Some(number) = Value::root(cell).small_number() else { return };
        let figure = number * 10_f64.powi(power.unwrap_or(0));
        let shows = unit.shows(figure, unit.other_reading(figure, power, Some(COMMON_FACE)));
        self.usual[usize::from(shows == Shows::Other)] += u64::from(shows != Shows::Nothing);
    }

    /// What its bare numbers show of their unit.
    pub fn shows(&self) -> Shows {
        match self.usual {
            [0, 0] => Shows::Nothing,
            [own, other] if own >= other => Shows::Own,
            _ => Shows::Other,
        }
    }
}

#[derive(Default)]
pub(super) struct Columns {
    pub list: Vec<Column>,
    by_name: HashMap<String, usize>,
    pub rows: u64,
    /// How many values the latest row gave.
    pub last_filled: usize,
    /// The fewest cells in a row.
    pub narrowest: Option<usize>,
}

impl Columns {
    /// The columns under a header, which must not have one of ours twice.
    pub fn under(names: &[String], glossary: &Glossary) -> Result<Self> {
        let mut columns = Self::default();
        for name in names {
            let at = columns.add(name, glossary)?;
            let heading = &columns.list[at].heading;
            if let Some(first) =
                columns.list[..at].iter().position(|first| heading.is_ours() && first.heading == *heading)
            {
                let key = format!("the column {}", text::quoted(name));
                let value = format!("both column {} and column {}", first + 1, at + 1);
                return Err(InputError::new(key, value, "given only once; --ignore passes over one").into());
            }
        }
        Ok(columns)
    }

    pub fn named(&self, name: &str) -> Option<&Column> {
        self.by_name.get(name).map(|&at| &self.list[at])
    }

    /// The column of this name, which is added if it is new.
    pub fn named_or_new(&mut self, name: &str, glossary: &Glossary) -> Result<&mut Column> {
        let at = self.by_name.get(name).copied().map_or_else(|| self.add(name, glossary), Ok)?;
        Ok(&mut self.list[at])
    }

    fn add(&mut self, name: &str, glossary: &Glossary) -> Result<usize> {
        if self.list.len() == limits::KEYS {
            return Err(too_many());
        }
        let (heading, unit) = glossary.meaning(name);
        if let Heading::Misspelt(key) = heading {
            let name = text::quoted(name);
            let advice = format!("rename it, or pass over it with --ignore {name}");
            let problem = format!("the column {name} looks like a misspelling of {key}; {advice}");
            return Err(Error::unreadable("", problem));
        }
        self.by_name.insert(name.into(), self.list.len());
        let reported = heading == Heading::Extra && !name.is_empty();
        self.list.push(Column { name: name.into(), heading, unit, reported, ..Column::default() });
        Ok(self.list.len() - 1)
    }

    /// Our columns, each with its cell in a row.
    pub fn ours<'a>(&'a self, cells: &'a [Node]) -> impl Iterator<Item = (&'a Column, &'a Node)> + Clone {
        self.list.iter().zip(cells).filter(|(column, _)| column.heading.is_ours())
    }

    /// The columns that hold values, each with its cell in a row.
    pub fn values<'a>(&'a self, cells: &'a [Node]) -> impl Iterator<Item = (&'a Column, &'a Node)> {
        self.ours(cells).filter(|(column, _)| column.heading.holds_values())
    }

    pub fn observe(&mut self, cells: &mut [Node]) {
        self.rows += 1;
        self.last_filled = self.values(cells).filter(|(_, cell)| !is_empty(cell)).count();
        self.narrowest = Some(self.narrowest.unwrap_or(usize::MAX).min(cells.len()));
        self.list.iter_mut().zip(cells).for_each(|(column, cell)| column.observe(cell));
    }

    /// Takes the columns' units from a row such as `, years, %, bp`, and says whether it is one. A word that is no
    /// unit of ours stays with its column's numbers, and fails them.
    pub fn take_units(&mut self, cells: &[Node]) -> Result<bool> {
        let values = || self.values(cells).map(|pair| pair.1);
        if values().any(is_figure) || values().all(|cell| sign::unit_named(&cell_text(cell)).is_none()) {
            return Ok(false);
        }
        let stated = self.list.iter_mut().zip(cells).filter(|(_, cell)| !is_empty(cell));
        for (column, cell) in stated.filter(|(column, _)| column.heading.holds_values()) {
            let unit = sign::unit_named(&cell_text(cell)).unwrap_or_else(|| cell_text(cell));
            let own = column.unit.get_or_insert_with(|| unit.clone());
            if *own != unit && Sign::of(own).is_none_or(|sign| Sign::of(&unit) != Some(sign)) {
                let both = text::excerpt(&format!("{} is in both {own} and {unit}", column.name));
                return Err(Error::unreadable("", format!("the column {both}; state one unit")));
            }
        }
        Ok(true)
    }

    /// How a warning names each column that is passed over.
    pub fn passed_over(&self) -> impl Iterator<Item = String> {
        let reported = self.list.iter().enumerate().filter(|(_, column)| column.reported);
        reported.map(|(at, column)| match column.name.as_str() {
            "" => format!("column {} (no name)", at + 1),
            name => text::quoted(name),
        })
    }
}

pub(super) fn too_many() -> Error {
    Error::unreadable("", format!("it has more than the limit of {} columns", limits::KEYS))
}
