//! Reads a book once through, to find its tables, count its rows and learn how it is written.

use std::collections::HashSet;

use super::columns::{Column, Columns};
use super::header::{self, Header, Top};
use super::json_lines::flatten;
use super::layout::Layout;
use super::map::Glossary;
use super::record::{Content, Record, Records, cell_text, is_empty, is_figure, runs_on};
use super::{mention, rights, totals};
use crate::deal::keys::stated::Shape;
use crate::error::{Error, Result};
use crate::files::convention::{Convention, Evidence};
use crate::files::tree::Node;
use crate::files::{DateOrder, DecimalMark};

/// Tables with different headers in one book.
const MOST_TABLES: usize = 100;

/// Lines that one warning lists.
const MOST_LISTED: usize = 10;

/// What the user says about a book, which overrules what it shows.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stated {
    pub decimal: Option<DecimalMark>,
    pub order: Option<DateOrder>,
    /// Whether no row may bear on how another is read.
    pub independent_rows: bool,
}

#[derive(Default)]
struct Survey {
    rows: u64,
    /// Whether a row has come since the header.
    has_begun: bool,
    /// The latest row, if it is one word. Before a header, that is a title.
    title: Option<u64>,
    /// Each title or row of totals, as a warning names it.
    passed_over: Vec<String>,
}

/// Completes the layout, and counts the rows.
pub(super) fn run(
    layout: &mut Layout,
    records: &mut dyn Records,
    top: &Top,
    glossary: &Glossary,
    stated: Stated,
    warnings: &mut Vec<String>,
) -> Result<u64> {
    layout.tables.push(Columns::under(&top.names, glossary)?);
    layout.tables[0].take_units(&top.above)?;
    let mut survey = Survey::default();
    records.restart()?;
    while let Some(record) = records.read()? {
        if stated.independent_rows && matches!(record.content, Content::Cells(_)) {
            survey.rows += u64::from(!layout.is_outside(&record));
        } else if let Some(header) = Header::of(&record, glossary).filter(Header::heads_table) {
            survey.start_table(layout, &header, glossary)?;
        } else {
            survey.take(layout, record, glossary)?;
        }
    }
    records.restart()?;
    mention::check_all(layout, glossary, &top.notes)?;
    settle(layout, stated, top.has_points);

    let mut seen = HashSet::new();
    let names = layout.tables.iter().flat_map(Columns::passed_over);
    let names = Vec::from_iter(names.filter(|name| seen.insert(name.clone()))).join(", ");
    let more = survey.passed_over.len().saturating_sub(MOST_LISTED);
    warnings
        .extend(survey.passed_over.into_iter().take(MOST_LISTED).map(|line| format!("passed over {line}")));
    warnings.extend((more > 0).then(|| format!("passed over {more} more titles or totals")));
    warnings
        .extend((!names.is_empty()).then(|| format!("passed over columns that are not deal keys: {names}")));
    warnings.extend((survey.rows == 0).then(|| "the book has no rows".into()));
    Ok(survey.rows)
}

impl Survey {
    fn take(&mut self, layout: &mut Layout, record: Record, glossary: &Glossary) -> Result<()> {
        let (line, at, place) = (record.line, layout.table_at(record.line), layout.place(record.line));
        let (is_outside, table) = (layout.is_outside(&record), &mut layout.tables[at]);
        let is_first = !is_outside && !std::mem::replace(&mut self.has_begun, true);
        let repeats = |(column, cell): (&Column, &Node)| cell_text(cell) == column.name;
        let mut is_title = false;
        match record.content {
            Content::Cells(cells) if is_outside => {
                let has_name = |at: usize| table.list.get(at).is_some_and(|column| !column.name.is_empty());
                return header::check_no_deal(
                    (0..cells.len()).filter(|&at| !has_name(at)).map(|at| &cells[at]),
                    place,
                );
            }
            Content::Cells(cells)
                if table.ours(&cells).all(repeats) || (is_first && table.take_units(&cells)?) =>
            {
                return Ok(_ = layout.skipped.insert(line));
            }
            Content::Cells(cells) if totals::is_total(table, &cells) => {
                self.passed_over.push(format!("the totals on {place}"));
                return Ok(_ = layout.skipped.insert(line));
            }
            Content::Cells(cells) if !is_first && rights::runs_on(table, &cells) => {
                return Err(runs_on(&place));
            }
            Content::Cells(mut cells) => {
                let is_alone = cells.iter().filter(|cell| !is_empty(cell)).count() == 1;
                is_title = is_alone && !table.values(&cells).any(|(_, cell)| is_figure(cell));
                table.observe(&mut cells);
            }
            Content::Json(object) => {
                for (name, mut value) in flatten(&object).unwrap_or_default() {
                    table.named_or_new(&name, glossary)?.observe(&mut value);
                }
            }
            Content::Broken(_) => {}
        }
        (self.rows, self.title) = (self.rows + 1, is_title.then_some(line));
        Ok(())
    }

    fn start_table(&mut self, layout: &mut Layout, header: &Header, glossary: &Glossary) -> Result<()> {
        if let Some(title) = self.title.take() {
            self.rows -= 1;
            self.passed_over.push(format!("the title on {}", layout.place(title)));
            layout.skipped.insert(title);
        }
        let is_same = |table: &Columns| table.list.iter().map(|column| &column.name).eq(&header.names);
        let at = layout.tables.iter().position(is_same).unwrap_or(layout.tables.len());
        if at == MOST_TABLES {
            let problem = format!("it has more than the limit of {MOST_TABLES} different headers");
            return Err(Error::unreadable("", problem));
        } else if at == layout.tables.len() {
            let place = layout.place(header.line);
            let within = |error| Error::unreadable("", format!("in the header on {place}, {error}"));
            layout.tables.push(Columns::under(&header.names, glossary).map_err(within)?);
        }
        layout.later_headers.push((header.line, at));
        layout.skipped.insert(header.line);
        layout.tables[at].list.iter_mut().for_each(|column| column.sums = [0.0; 2]);
        self.has_begun = false;
        Ok(())
    }
}

/// Decides how each column is written.
fn settle(layout: &mut Layout, Stated { decimal, order, independent_rows }: Stated, has_points: bool) {
    // A schedule is typed as text, so a spreadsheet does not rewrite it in the local style.
    let plain = layout.columns().filter(|column| !column.is(Shape::List));
    let book = plain.fold(Evidence::default(), |book, column| book.plus(column.evidence));
    for column in layout.tables.iter_mut().flat_map(|table| &mut table.list) {
        let shown = column.evidence.convention_in(&book, has_points && !independent_rows);
        column.convention = Convention {
            decimal: decimal.or(shown.decimal),
            order: order.or(shown.order),
            dotted_order: order.or(shown.dotted_order.filter(|_| !independent_rows)),
            order_stated: order.is_some(),
            column: Some(column.shows()),
            headed: false,
        };
    }
}
