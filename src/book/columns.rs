//! A book's columns: what each holds, and how its numbers and dates are written.

use std::collections::HashMap;

use super::heading::Heading;
use crate::error::{Error, InputError, Result};
use crate::files::convention::{Convention, Evidence, Seen};
use crate::files::key::Step;
use crate::files::schema::Shape;
use crate::files::tree::Node;
use crate::files::{DecimalMark, limits, text};

pub(super) struct Column {
    pub name: String,
    pub heading: Heading,
    /// Valid once the columns are [settled](Columns::settle).
    pub convention: Convention,
    evidence: Evidence,
    /// Whether to list it among the columns passed over.
    reported: bool,
}

impl Column {
    /// Whether it holds the deal's label, which is free text.
    pub fn is_label(&self) -> bool {
        matches!(&self.heading, Heading::Key(steps, _) if matches!(steps.as_slice(), [Step::Name(name)] if name == "name"))
    }

    /// Whether its cells are terms of the deal.
    pub fn is_term(&self) -> bool {
        matches!(self.heading, Heading::Key(..)) && !self.is_label()
    }

    pub fn observe(&mut self, cell: &mut Node) {
        if self.is_term() {
            cell.for_each_leaf(&mut |leaf| {
                // A spreadsheet's own percentages have their convention already.
                if let Node::Text(text, Convention { decimal: None, .. }) = leaf {
                    self.evidence.observe(text);
                }
            });
        } else if self.name.is_empty() && !cell.is_blank() {
            self.reported = true;
        }
    }
}

pub(super) struct Columns {
    pub list: Vec<Column>,
    by_name: HashMap<String, usize>,
    ignored: Vec<String>,
}

impl Columns {
    /// No columns yet. Those named in `ignored` will be the user's own, whatever they look like.
    pub fn new(ignored: Vec<String>) -> Self {
        Self { list: Vec::new(), by_name: HashMap::new(), ignored }
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).copied()
    }

    /// Adds a column and gives its position.
    pub fn add(&mut self, name: &str) -> Result<usize> {
        if self.list.len() == limits::KEYS {
            return Err(Error::unreadable(
                "",
                format!("it has more than the limit of {} columns", limits::KEYS),
            ));
        }
        // The very spelling is asked for, so that one of two like-named columns can be picked out.
        let ignored = self.ignored.iter().any(|ignored| ignored.trim() == name.trim());
        let heading = if ignored { Heading::Extra } else { Heading::of(name) };
        if let Heading::Misspelt(key) = heading {
            let name = text::quoted(name);
            let problem = format!(
                "the column {name} looks like a misspelling of {key}; rename it, or pass over it with --ignore {name}"
            );
            return Err(Error::unreadable("", problem));
        }
        let reported = heading == Heading::Extra && !ignored && !name.is_empty();
        let (convention, evidence) = Default::default();
        self.by_name.insert(name.into(), self.list.len());
        self.list.push(Column { name: name.into(), heading, convention, evidence, reported });
        Ok(self.list.len() - 1)
    }

    /// Refuses a header that has one of our columns twice.
    pub fn check_distinct(&self) -> Result<()> {
        let ours = || self.list.iter().enumerate().filter(|(_, column)| column.heading != Heading::Extra);
        for (at, column) in ours() {
            if let Some((first, _)) =
                ours().find(|&(other, first)| other < at && first.heading == column.heading)
            {
                let key = format!("the column {}", text::quoted(&column.name));
                let value = format!("both column {} and column {}", first + 1, at + 1);
                return Err(InputError::new(key, value, "given only once").into());
            }
        }
        Ok(())
    }

    /// Fixes each column's convention: the `stated` one, or else what its own cells show. Numbers go
    /// on to the other columns, and then to the mark that is `usual` in this format.
    pub fn settle(&mut self, stated: Convention, usual: Option<DecimalMark>) {
        let mut whole_book = Seen::Neither;
        // A schedule is typed as text, so a spreadsheet does not rewrite it in the local style.
        let plain = self.list.iter().filter(|column| !matches!(column.heading, Heading::Key(_, Shape::List)));
        plain.for_each(|column| whole_book.add(column.evidence.decimal));
        for Column { convention, evidence, .. } in &mut self.list {
            convention.decimal = stated.decimal.or(evidence.decimal.or(whole_book.or(usual)));
            convention.order = stated.order.or(evidence.order.or(None));
        }
    }

    /// One warning that names all the columns passed over.
    pub fn warning(&self) -> Option<String> {
        let passed_over = self.list.iter().enumerate().filter(|(_, column)| column.reported);
        let name = |(at, column): (usize, &Column)| match column.name.as_str() {
            "" => format!("column {} (no name)", at + 1),
            name => text::quoted(name),
        };
        let names: Vec<String> = passed_over.map(name).collect();
        (!names.is_empty())
            .then(|| format!("passed over columns that are not deal keys: {}", names.join(", ")))
    }
}
