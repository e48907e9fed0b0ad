//! The columns of one table: what each holds, and how its numbers and dates are written.

use std::collections::HashMap;

use super::heading::Heading;
use super::map::Glossary;
use super::record::{is_empty, is_figure};
use crate::error::{Error, InputError, Result};
use crate::files::convention::{Convention, Evidence};
use crate::files::schema::Shape;
use crate::files::sign::{self, Sign};
use crate::files::tree::Node;
use crate::files::{key, limits, text};

pub(super) struct Column {
    pub name: String,
    pub heading: Heading,
    /// What its heading says that its numbers go without.
    pub sign: Option<Sign>,
    /// Valid once the whole book has been seen.
    pub convention: Convention,
    pub evidence: Evidence,
    /// How many of its cells are numbers, if it is not ours.
    figures: u64,
    /// Whether to list it among the columns passed over.
    pub reported: bool,
}

impl Column {
    /// Its dotted key, however its heading spells that.
    pub fn key(&self) -> String {
        match &self.heading {
            Heading::Term(steps, _) => key::dotted(steps),
            Heading::Quote(key) => (*key).into(),
            _ => text::excerpt(&self.name),
        }
    }

    pub fn is_list(&self) -> bool {
        matches!(self.heading, Heading::Term(_, Shape::List))
    }

    pub fn observe(&mut self, cell: &mut Node) {
        if self.heading.holds_values() {
            return cell.for_each_leaf(&mut |leaf| {
                // A spreadsheet's own percentages have their convention already.
                if let Node::Text(text, Convention { decimal: None, .. }) = leaf {
                    self.evidence.observe(text);
                }
            });
        }
        self.figures += u64::from(is_figure(cell));
        let is_foreign = match self.heading {
            Heading::Table(_) => !cell.is_absent(),
            _ => self.name.is_empty(),
        };
        self.reported |= is_foreign && !is_empty(cell);
    }
}

#[derive(Default)]
pub(super) struct Columns {
    pub list: Vec<Column>,
    by_name: HashMap<String, usize>,
    rows: u64,
    /// The fewest cells in a row.
    narrowest: Option<usize>,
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
        let (heading, sign) = glossary.meaning(name);
        if let Heading::Misspelt(key) = heading {
            let name = text::quoted(name);
            let problem = format!(
                "the column {name} looks like a misspelling of {key}; rename it, or pass over it with --ignore {name}"
            );
            return Err(Error::unreadable("", problem));
        }
        self.by_name.insert(name.into(), self.list.len());
        self.list.push(Column {
            name: name.into(),
            reported: heading == Heading::Extra && !name.is_empty(),
            heading,
            sign,
            convention: Convention::UNKNOWN,
            evidence: Evidence::default(),
            figures: 0,
        });
        Ok(self.list.len() - 1)
    }

    /// Our columns, each with its cell in a row.
    pub fn ours<'a>(&'a self, cells: &'a [Node]) -> impl Iterator<Item = (&'a Column, &'a Node)> + Clone {
        self.list.iter().zip(cells).filter(|(column, _)| column.heading.is_ours())
    }

    pub fn observe(&mut self, cells: &mut [Node]) {
        self.rows += 1;
        self.narrowest = Some(self.narrowest.unwrap_or(usize::MAX).min(cells.len()));
        self.list.iter_mut().zip(cells).for_each(|(column, cell)| column.observe(cell));
    }

    /// Takes the columns' units from a row such as `, years, %, bp`, and says whether it is one.
    pub fn take_units(&mut self, cells: &[Node]) -> bool {
        let sign = |cell: &Node| {
            if let Node::Text(words, _) = cell { sign::unit_named(words).flatten() } else { None }
        };
        let values =
            || self.ours(cells).filter(|(column, _)| column.heading.holds_values()).map(|pair| pair.1);
        let are_units = values().any(|cell| sign(cell).is_some()) && !values().any(is_figure);
        if are_units {
            self.list
                .iter_mut()
                .zip(cells)
                .for_each(|(column, cell)| column.sign = column.sign.or(sign(cell)));
        }
        are_units
    }

    /// Refuses a row of text whose cells may have been shifted by a stray separator, or cut short.
    pub fn check_width(&self, cells: &[Node]) -> Result<()> {
        // Some programs end every row, but not the header, with a separator.
        let width = self.list.len().max(self.narrowest.unwrap_or(0));
        let advice = if cells.len() > width || cells.iter().skip(self.list.len()).any(|cell| !cell.is_blank())
        {
            "put a cell that holds the separator in double quotes"
        } else if self.list.iter().skip(cells.len()).any(|column| matches!(column.heading, Heading::Term(..)))
        {
            "if it was not cut short, add separators for its empty cells"
        } else {
            return Ok(());
        };
        let counts = format!("the header has {} cells, but this row has {}", self.list.len(), cells.len());
        Err(Error::unreadable("", format!("{counts}; {advice}")))
    }

    /// Where a row of the right width may still have one number in two cells, as an unquoted `1,042.5` is.
    /// That goes unnoticed if the row leaves out a last cell, such as its notes.
    pub fn split_number<'a>(&'a self, cells: &'a [Node]) -> Option<(&'a Column, &'a str, &'a str)> {
        let is_stray = |at: usize| {
            self.list.get(at).is_some_and(|column| self.rows == 1 || 2 * column.figures <= self.rows)
        };
        let past_ours = self.list.iter().rposition(|column| column.heading.is_ours())? + 1;
        if past_ours == self.list.len() && self.narrowest.is_none_or(|narrowest| narrowest <= past_ours) {
            return None;
        }
        let spills = self.narrowest < Some(cells.len())
            && cells.get(past_ours).is_some_and(is_figure)
            && is_stray(past_ours);
        let digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
        let mut pairs = self.list.iter().zip(cells.windows(2)).enumerate().rev();
        pairs.find_map(|(at, (column, pair))| {
            let [Node::Text(left, _), Node::Text(right, _)] = pair else { return None };
            let (whole, fraction) = right.split_once('.').unwrap_or((right, "0"));
            let joins = column.heading.holds_values()
                && digits(left.trim_start_matches(['-', '$']))
                && digits(whole)
                && digits(fraction);
            let is_group =
                whole.len() == 3 && whole.starts_with('0') && (right.contains('.') || is_stray(at + 1));
            (joins && (is_group || spills)).then_some((column, left.as_str(), right.as_str()))
        })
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
