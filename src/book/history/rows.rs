//! Reads a history's rows, and makes each a change to the deal of the day before.

use crate::book::heading::DATE;
use crate::book::layout::Layout;
use crate::book::position::Position;
use crate::book::record::Records;
use crate::book::row::Sorted;
use crate::deal::roll::Passed;
use crate::deal::{Date, Deal, DealSpec};
use crate::error::{Error, InputError, Result};
use crate::files::key::{self, Place, Step};
use crate::files::tree::Node;
use crate::files::value::Value;
use crate::files::{Document, merge};
use crate::pricing::Quote;
use crate::warning::Warning;

/// One row, before it is laid over a deal.
pub(super) struct Entry {
    pub id: String,
    pub line: u64,
    /// Its date, even if that is out of order.
    pub date: Option<Date>,
    pub cells: Result<(Date, Sorted)>,
}

/// Every row. One that breaks the order of the dates is an error.
pub(super) fn read_all(layout: &Layout, records: &mut dyn Records) -> Result<Vec<Entry>> {
    if layout.shared.defaults.is_some() || !layout.shared.overrides.is_empty() {
        return Err(Error::unreadable("", "a history takes no defaults or changes; make them to its deal"));
    }
    if !layout.columns().any(|column| column.heading.dotted().as_deref() == Some(DATE)) {
        let allowed = "given in a history; rename the column of dates, or use --map";
        return Err(InputError::new(format!("the column {DATE}"), "missing", allowed).into());
    }
    let mut entries = Vec::new();
    while let Some(record) = layout.next_record(records)? {
        let (line, (id, cells)) = (record.line, layout.cells(record));
        let cells = cells.and_then(|cells| dated(Sorted::new(layout.shared.values(cells)?)?));
        let date = cells.as_ref().ok().map(|cells| cells.0);
        let id = id.or(date.map(|date| date.to_string())).unwrap_or_else(|| line.to_string());
        entries.push(Entry { id, line, date, cells });
    }
    refuse_disorder(&mut entries, layout);
    Ok(entries)
}

/// A row's date, and its other cells.
fn dated(mut cells: Sorted) -> Result<(Date, Sorted)> {
    let place = cells.keys.iter().position(|(steps, _)| key::dotted(steps) == DATE);
    let (_, cell) =
        cells.keys.remove(place.ok_or_else(|| InputError::new(DATE, "missing", "given in each row"))?);
    Ok((Value { place: Place::Name(&Place::Root, DATE), ..Value::root(&cell) }.date()?.into(), cells))
}

/// Keeps the most rows that are in order, and of equal choices the earlier. So a slip in one row's year costs no other.
fn refuse_disorder(entries: &mut [Entry], layout: &Layout) {
    let mut dated: Vec<_> = entries.iter_mut().filter_map(|entry| Some((entry.date?, entry))).collect();
    // Going up from the last row: for each length, the latest date that starts a rising run so long.
    let (mut starts, mut runs) = (Vec::<Date>::new(), vec![0; dated.len()]);
    for (run, (date, _)) in runs.iter_mut().zip(&dated).rev() {
        let later = starts.partition_point(|start| start > date);
        starts.splice(later..starts.len().min(later + 1), [*date]);
        *run = later + 1;
    }
    let (mut left, mut last) = (starts.len(), None::<(Date, u64)>);
    for ((date, entry), run) in dated.iter_mut().zip(runs) {
        let allowed = match last.filter(|last| last.0 >= *date) {
            Some((before, line)) => format!("after that of {} ({before})", layout.place(line)),
            None if run < left => "before those of the rows below it".into(),
            None => {
                (left, last) = (left.saturating_sub(1), Some((*date, entry.line)));
                continue;
            }
        };
        entry.cells =
            Err(InputError::new(DATE, date, format!("{allowed}: a history has each day once, oldest first"))
                .into());
    }
}

/// The deal as the rows so far have left it.
pub(super) struct Standing {
    pub deal: Deal,
    pub position: Position,
    /// A column such as `credit.cds[1].spread` still counts these.
    passed: Passed,
}

impl Standing {
    pub fn new(deal: &Deal) -> Result<Self> {
        let (deal, passed) = deal.spec().without_the_past()?;
        Ok(Self { deal, position: Position::default(), passed })
    }

    /// Moves on to a row's `date` and `cells`, and gives its quote. A row that is at fault still leaves its close, if that
    /// can be read.
    pub fn advance(
        &mut self,
        date: Date,
        mut cells: Sorted,
        warnings: &mut Vec<Warning>,
    ) -> Result<Option<Quote>> {
        let rolled = match self.deal.valuation_date() {
            Some(_) => self.deal.rolled_to(date)?,
            None => self.deal.with_valuation_date(date)?.rolled_by(0)?,
        };
        let without_closes = Deal::try_from(rolled.deal.spec().closes_apart().0)?;
        let mut saved =
            serde_json::to_value(without_closes).map_err(|error| Error::unreadable("the deal", error))?;
        [&rolled.passed, &self.passed].into_iter().for_each(|passed| passed.restore(&mut saved));
        let before: Document = saved.to_string().parse()?;
        let changed = self.change(&rolled.deal, before.clone(), &cells, warnings);
        if changed.is_err() {
            let mut close = Sorted::default();
            close.keys.extend(cells.keys.drain(..).filter(|(steps, _)| is_share_price(steps)));
            drop((!close.keys.is_empty()).then(|| self.change(&rolled.deal, before, &close, warnings)));
        }
        changed
    }

    /// Lays `cells` over the `document` of a `rolled` deal. On an error nothing changes.
    fn change(
        &mut self,
        rolled: &Deal,
        mut document: Document,
        cells: &Sorted,
        warnings: &mut Vec<Warning>,
    ) -> Result<Option<Quote>> {
        let root = &mut document.root;
        // Room is made first, so that two rivals in one row are refused and neither is lost.
        for (steps, _) in cells.keys.iter().filter(|(_, cell)| !cell.is_absent()) {
            merge::make_room(root, steps, "");
        }
        // A name is free text, which the reader might take for an absent value.
        let no_name = (key::parse("name")?, Node::Empty);
        for (steps, cell) in cells.without.iter().chain(&cells.keys).chain([&no_name]) {
            root.put(steps, cell.clone())?;
        }
        root.settle_terms(false);
        root.close_gaps();
        let mut spec = DealSpec { name: rolled.name().map(String::from), ..document.read()? };
        spec.follow_ratio_of(rolled.spec());
        let names_closes = cells.keys.iter().any(|(steps, _)| key::dotted(steps).contains(".closes"));
        if !names_closes && spec.closes().1.prices.is_empty() {
            spec.set_closes(rolled.spec().closes().1.clone());
            spec.adjust_closes(spec.ratio_over(rolled.spec()));
        }
        let (deal, passed) = spec.without_the_past()?;
        *self =
            Self { deal, position: self.position.clone().changed(&cells.position, &document.root)?, passed };
        Ok(cells.quote(&document.root, warnings))
    }
}

fn is_share_price(steps: &[Step]) -> bool {
    ["share.price", "firm.share_price", "firm.value"].contains(&&*key::dotted(steps))
}
