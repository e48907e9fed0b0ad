//! Reads a book once through, to find its tables, count its rows and learn how it is written.

use std::collections::HashSet;

use super::columns::{Column, Columns};
use super::header::{self, Header};
use super::heading::Heading;
use super::json_lines::flatten;
use super::layout::Layout;
use super::map::Glossary;
use super::record::{Content, Record, Records, is_empty};
use super::totals;
use crate::error::{Error, Result};
use crate::files::convention::{Evidence, Stated};
use crate::files::tree::Node;
use crate::files::{DecimalMark, text};

/// Tables with different headers in one book.
const MOST_TABLES: usize = 100;

/// Lines that one warning lists.
const MOST_LISTED: usize = 10;

pub(super) struct Survey<'a> {
    layout: &'a mut Layout,
    glossary: &'a Glossary,
    rows: u64,
    /// The row before this one, if that was taken for a deal.
    last: Option<Last>,
    /// Whether no row has come since the header.
    under_header: bool,
    /// Rows that end a table and are labelled as totals.
    labelled_totals: HashSet<u64>,
    titles: Vec<u64>,
    outside: Vec<u64>,
}

#[derive(Clone, Copy)]
struct Last {
    line: u64,
    is_one_cell: bool,
    is_labelled_total: bool,
    /// The line before it, if that is labelled as a total.
    total_above: Option<u64>,
}

impl<'a> Survey<'a> {
    pub fn new(layout: &'a mut Layout, glossary: &'a Glossary) -> Self {
        let (labelled_totals, titles, outside) = Default::default();
        Self { layout, glossary, rows: 0, last: None, under_header: true, labelled_totals, titles, outside }
    }

    /// Completes the layout, and counts the rows. The decimal mark is `usual` unless the book shows one.
    pub fn run(
        mut self,
        records: &mut dyn Records,
        stated: Stated,
        usual: Option<DecimalMark>,
        warnings: &mut Vec<String>,
    ) -> Result<u64> {
        records.restart()?;
        while let Some(record) = records.read()? {
            self.take(record)?;
        }
        self.labelled_totals.extend(self.last.filter(|last| last.is_labelled_total).map(|last| last.line));
        self.check_terms()?;
        self.settle(stated, usual);
        let totals = totals::among(&self.labelled_totals, self.layout, records)?;
        self.layout.skipped.extend(&totals);
        records.restart()?;

        warnings.extend(self.listed("the totals on", &totals));
        warnings.extend(self.listed("the title on", &self.titles));
        warnings.extend(self.listed("cells outside the table's columns on", &self.outside));
        let mut seen = HashSet::new();
        let names = self.layout.tables.iter().flat_map(Columns::passed_over);
        let names: Vec<String> = names.filter(|name| seen.insert(name.clone())).collect();
        if !names.is_empty() {
            warnings.push(format!("passed over columns that are not deal keys: {}", names.join(", ")));
        }
        warnings.extend(self.glossary.unused(self.layout.columns().map(|column| column.name.as_str())));
        Ok(self.rows - totals.len() as u64)
    }

    fn take(&mut self, record: Record) -> Result<()> {
        let (line, at) = (record.line, self.layout.table_at(record.line));
        if let Some(header) = Header::of(&record, self.glossary).filter(|header| header.known() >= 2) {
            return self.start_table(&header);
        }
        let filled = record.cells().map(|cells| cells.iter().filter(|cell| !is_empty(cell)).count());
        if self.layout.is_outside(&record) {
            self.outside.extend((filled > Some(2)).then_some(line));
            return Ok(());
        }
        let is_labelled_total = totals::is_labelled(&record);
        let table = &mut self.layout.tables[at];
        match record.content {
            Content::Cells(mut cells) => {
                let repeats = |(column, cell): (&Column, &Node)| matches!(cell, Node::Text(cell, _) if text::trim(cell) == column.name);
                if table.ours(&cells).all(repeats)
                    || (std::mem::take(&mut self.under_header) && table.take_units(&cells))
                {
                    self.layout.skipped.insert(line);
                    return Ok(());
                }
                table.observe(&mut cells);
            }
            Content::Json(object) => {
                for (name, mut value) in flatten(&object).unwrap_or_default() {
                    table.named_or_new(&name, self.glossary)?.observe(&mut value);
                }
            }
            Content::Broken(_) => {}
        }
        self.rows += 1;
        let total_above = self.last.filter(|last| last.is_labelled_total).map(|last| last.line);
        self.last = Some(Last { line, is_one_cell: filled == Some(1), is_labelled_total, total_above });
        Ok(())
    }

    fn start_table(&mut self, header: &Header) -> Result<()> {
        match self.last.take() {
            Some(last) if last.is_labelled_total => drop(self.labelled_totals.insert(last.line)),
            Some(last) if last.is_one_cell => {
                self.rows -= 1;
                self.titles.push(last.line);
                self.layout.skipped.insert(last.line);
                self.labelled_totals.extend(last.total_above);
            }
            _ => {}
        }
        let place = self.layout.place(header.line);
        let tables = &mut self.layout.tables;
        let same =
            tables.iter().position(|table| table.list.iter().map(|column| &column.name).eq(&header.names));
        let at = same.unwrap_or(tables.len());
        if at == MOST_TABLES {
            return Err(Error::unreadable(
                "",
                format!("it has more than the limit of {MOST_TABLES} different headers"),
            ));
        }
        if same.is_none() {
            let columns = Columns::under(&header.names, self.glossary);
            tables.push(
                columns
                    .map_err(|error| Error::unreadable("", format!("in the header on {place}, {error}")))?,
            );
        }
        self.layout.later_headers.push((header.line, at));
        self.layout.skipped.insert(header.line);
        self.under_header = true;
        Ok(())
    }

    /// Refuses a book that gives no term of a deal, unless the defaults could give them all.
    fn check_terms(&self) -> Result<()> {
        let has = |wanted: fn(&Heading) -> bool| self.layout.columns().any(|column| wanted(&column.heading));
        let shared = &self.layout.shared;
        let is_filled = (shared.defaults.is_some() || !shared.overrides.is_empty()) && has(Heading::is_ours);
        if has(|heading| matches!(heading, Heading::Term(..)))
            || is_filled
            || !has(|heading| *heading == Heading::Extra)
        {
            return Ok(());
        }
        Err(header::unrecognised(
            &self.layout.columns().map(|column| column.name.clone()).collect::<Vec<_>>(),
        ))
    }

    fn settle(&mut self, stated: Stated, usual: Option<DecimalMark>) {
        // A schedule is typed as text, so a spreadsheet does not rewrite it in the local style.
        let plain = self.layout.columns().filter(|column| !column.is_list());
        let book = plain.fold(Evidence::default(), |book, column| book.plus(column.evidence));
        for column in self.layout.tables.iter_mut().flat_map(|table| &mut table.list) {
            column.convention = column.evidence.convention_in(&book, stated, usual);
        }
    }

    fn listed(&self, what: &str, lines: &[u64]) -> Option<String> {
        let mut places: Vec<String> =
            lines.iter().take(MOST_LISTED).map(|&line| self.layout.place(line)).collect();
        places.extend((lines.len() > MOST_LISTED).then(|| format!("and {} more", lines.len() - MOST_LISTED)));
        (!lines.is_empty()).then(|| format!("passed over {what} {}", places.join(", ")))
    }
}
