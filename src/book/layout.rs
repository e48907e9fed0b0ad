//! Turns a book's records into deals.

use jiff::civil::Date;

use super::Row;
use super::columns::{Column, Columns};
use super::heading::Heading;
use super::record::{Content, Record, Records, cell_text};
use crate::deal::Deal;
use crate::error::{Error, Result};
use crate::files::convention::Convention;
use crate::files::document::parse_value;
use crate::files::key::Place;
use crate::files::schema::Shape;
use crate::files::tree::Node;
use crate::files::{DecimalMark, Document, Override, date, json, text};

/// All that is needed to read one row, shared between threads.
pub(super) struct Layout {
    pub columns: Columns,
    /// For CSV, the most cells that a row may have. Only there can a stray separator shift cells.
    pub width: Option<usize>,
    /// For a workbook, the day before its first.
    pub epoch: Option<Date>,
    /// The line of a last row that sums the others.
    pub totals: Option<u64>,
    pub defaults: Option<Document>,
    pub overrides: Vec<Override>,
}

impl Layout {
    /// The next record that is a deal: not an empty row, a note beside the table, the header again or the totals.
    pub fn next_record(&self, records: &mut dyn Records) -> Result<Option<Record>> {
        loop {
            let record = records.read()?;
            let Some(Record { content: Content::Cells(cells), line }) = &record else { return Ok(record) };
            let ours =
                || self.columns.list.iter().zip(cells).filter(|(column, _)| column.heading != Heading::Extra);
            let repeats = |(column, cell): (&Column, &Node)| matches!(cell, Node::Text(cell, _) if text::trim(cell) == column.name);
            if !ours().all(|(_, cell)| cell.is_blank()) && !ours().all(repeats) && self.totals != Some(*line)
            {
                return Ok(record);
            }
        }
    }

    /// Reads every row once, to count them and to learn how the columns are written.
    pub fn survey(
        &mut self,
        records: &mut dyn Records,
        stated: Convention,
        usual: Option<DecimalMark>,
    ) -> Result<u64> {
        let mut last_total = None;
        let (mut rows, mut narrowest) = (0, usize::MAX);
        while let Some(record) = self.next_record(records)? {
            rows += 1;
            last_total = is_labelled_total(&record).then(|| record.clone());
            match record.content {
                Content::Cells(mut cells) => {
                    narrowest = narrowest.min(cells.len());
                    self.columns
                        .list
                        .iter_mut()
                        .zip(&mut cells)
                        .for_each(|(column, cell)| column.observe(cell));
                }
                Content::Json(object) => {
                    for (name, mut value) in flatten(&object).unwrap_or_default() {
                        let at = self.columns.position(&name).map_or_else(|| self.columns.add(&name), Ok)?;
                        self.columns.list[at].observe(&mut value);
                    }
                }
                Content::Broken(_) => {}
            }
        }
        // Some programs end every row, but not the header, with a separator.
        self.width = self.width.map(|width| width.max(narrowest));
        self.columns.settle(stated, usual);
        // A real issuer may be called Total, so the row is dropped only if it is no deal.
        self.totals =
            last_total.map(|record| self.row(record)).filter(|row| row.deal.is_err()).map(|row| row.line);
        records.restart()?;
        Ok(rows - u64::from(self.totals.is_some()))
    }

    pub fn row(&self, Record { line, content }: Record) -> Row {
        let mut shape = Ok(());
        let cells: Result<Vec<(&Column, Node)>> = match content {
            Content::Cells(cells) => {
                shape = self.check_width(&cells);
                Ok(self.columns.list.iter().zip(cells).collect())
            }
            Content::Json(object) => flatten(&object).map(|values| {
                let column = |name: &str| self.columns.position(name).map(|at| &self.columns.list[at]);
                values.into_iter().filter_map(|(name, value)| Some((column(&name)?, value))).collect()
            }),
            Content::Broken(problem) => Err(Error::unreadable("", problem)),
        };
        let cell = |wanted: fn(&Column) -> bool| cells.iter().flatten().find(|(column, _)| wanted(column));
        let id = cell(|column| column.heading == Heading::Id).or_else(|| cell(Column::is_label));
        let id = id.map_or_else(|| line.to_string(), |(_, cell)| cell_text(cell));
        Row { id, line, deal: shape.and(cells).and_then(|cells| self.deal(cells)) }
    }

    fn check_width(&self, cells: &[Node]) -> Result<()> {
        let Some(width) = self.width else { return Ok(()) };
        let columns = &self.columns.list;
        let advice = if cells.len() > width || cells.iter().skip(columns.len()).any(|cell| !cell.is_blank()) {
            "put a cell that holds the separator in double quotes"
        } else if columns.iter().skip(cells.len()).any(Column::is_term) {
            "if it was not cut short, add separators for its empty cells"
        } else {
            return Ok(());
        };
        let counts = format!("the header has {} cells, but this row has {}", columns.len(), cells.len());
        Err(Error::unreadable("", format!("{counts}; {advice}")))
    }

    fn deal(&self, cells: Vec<(&Column, Node)>) -> Result<Deal> {
        let mut root = Node::Table(Vec::new());
        for (column, mut cell) in cells {
            let Heading::Key(steps, shape) = &column.heading else { continue };
            match &cell {
                _ if cell.is_blank() => continue,
                Node::Text(typed, _) if typed.trim_start().starts_with(['[', '{']) && column.is_term() => {
                    cell = parse_value(&column.name, typed, column.convention)?;
                }
                Node::Text(_, convention) if convention.decimal.is_some() => {}
                // A date that has lost its format is still a date, since a workbook states its epoch.
                Node::Number(serial) if *shape == Shape::Time => {
                    let date = self.epoch.and_then(|epoch| date::from_serial(*serial, epoch));
                    cell = date.map_or(cell, |date| Node::text(date.to_string()));
                }
                _ => cell.adopt(column.convention),
            }
            root.reach(steps, &Place::Root, |slot, place| slot.join(cell, place))?;
        }
        root.close_gaps();
        if let Some(defaults) = &self.defaults {
            super::defaults::fill(&mut root, &defaults.root, "");
        }
        let mut document = Document::new(root);
        self.overrides.iter().try_for_each(|change| document.set(change))?;
        Deal::from_document(&document)
    }
}

fn is_labelled_total(record: &Record) -> bool {
    let Content::Cells(cells) = &record.content else { return false };
    let is_total = |label: &str| {
        ["total", "totals", "grand total", "sum"].iter().any(|word| text::same_name(word, label))
    };
    matches!(cells.iter().find(|cell| !cell.is_blank()), Some(Node::Text(label, _)) if is_total(label))
}

/// A JSON object's values under their dotted keys, as if they were a row's cells.
fn flatten(object: &str) -> Result<Vec<(String, Node)>> {
    fn descend(name: String, node: Node, values: &mut Vec<(String, Node)>) {
        match node {
            Node::Table(entries) => {
                for (key, value) in entries {
                    descend(if name.is_empty() { key } else { format!("{name}.{key}") }, value, values);
                }
            }
            Node::Empty => {}
            value => values.push((name, value)),
        }
    }
    let mut values = Vec::new();
    descend(String::new(), json::parse(object, Place::Root)?, &mut values);
    Ok(values)
}
