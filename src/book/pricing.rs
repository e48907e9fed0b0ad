//! Prices a book's rows, and hands them on in order.

use super::heading::{CLEAN_QUOTE, DIRTY_QUOTE};
use super::open::Book;
use super::request::{PricedRow, Request};
use super::scenario::{self, Scenario};
use super::{history, queue};
use crate::deal::Deal;
use crate::error::{InputError, Result};
use crate::pricing::{ImpliedInput, Settings};

/// How a run over a book went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Rows read.
    pub rows: u64,
    /// Rows that have no price, or none in some scenario.
    pub failed: u64,
    /// Rows that have a warning.
    pub warned: u64,
    /// Rows that have a price, but no one value of the input that was to be implied.
    pub unsolved: u64,
}

impl Summary {
    fn of(row: &PricedRow) -> Self {
        Self {
            rows: 1,
            failed: (row.valuation.is_err() || row.scenarios.iter().any(Result::is_err)).into(),
            warned: (!row.warnings.is_empty()).into(),
            unsolved: matches!(row.implied, Some(Err(_))).into(),
        }
    }

    fn add(&mut self, other: Self) {
        self.rows += other.rows;
        self.failed += other.failed;
        self.warned += other.warned;
        self.unsolved += other.unsolved;
    }
}

impl Book {
    /// Prices each row, as it is and in each scenario, and gives it to `each` in the book's order.
    ///
    /// Rows are priced on the current rayon thread pool. Each is read as a thread comes free, so memory does
    /// not grow with a text book, and a slow row holds up only the results that must follow it.
    ///
    /// # Errors
    /// If the settings or a scenario are out of range, or the book cannot be read; or the first error
    /// from `each`, which ends the run. A bad row is not an error here.
    pub fn price(
        self,
        settings: &Settings,
        scenarios: &[Scenario],
        mut each: impl FnMut(PricedRow) -> Result<()>,
    ) -> Result<Summary> {
        self.give_rows(Request { scenarios, ..Request::new(settings) }, &mut each)
    }

    /// Prices one `deal` on each day of this book, and gives `each` row in order, with its [day](PricedRow::day) explained.
    ///
    /// The book has a `valuation_date` column. Each row is the one before it, [rolled](Deal::roll) and then changed by its
    /// own cells. If an input is to be `implied`, each row that has a quote is priced at the value that gives it.
    ///
    /// ```
    /// use convertible::book::Book;
    /// use convertible::{Deal, Settings};
    ///
    /// let market = Book::reader().read("valuation_date,share.price\n2026-06-15,62\n2026-06-16,63".as_bytes())?;
    /// let mut changes = Vec::new();
    /// market.history(&Deal::example("soft-call")?, &Settings::new(), None, |row| {
    ///     changes.extend(row.day.and_then(|day| day.change));
    ///     Ok(())
    /// })?;
    /// assert!(changes[0].from_share > Some(0.0) && changes[0].unexplained.abs() < 0.02);
    /// # Ok::<(), convertible::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`price`](Self::price); or if the book has no dates, or has defaults or changes of its own.
    pub fn history(
        self,
        deal: &Deal,
        settings: &Settings,
        implied: Option<ImpliedInput>,
        mut each: impl FnMut(PricedRow) -> Result<()>,
    ) -> Result<Summary> {
        self.give_rows(Request { implied, history: Some(deal), ..Request::new(settings) }, &mut each)
    }

    /// This is not generic, so that it is compiled once and not for each caller.
    fn give_rows(self, request: Request, each: &mut dyn FnMut(PricedRow) -> Result<()>) -> Result<Summary> {
        self.run(request, |row| row, |batch| batch.into_iter().try_for_each(&mut *each))
    }

    /// As [`price`](Self::price), but rows pass through `finish` in parallel, and reach `take` in batches.
    pub(super) fn run<T: Send>(
        self,
        request: Request,
        finish: impl Fn(PricedRow) -> T + Sync,
        mut take: impl FnMut(Vec<T>) -> Result<()>,
    ) -> Result<Summary> {
        request.settings.check()?;
        scenario::check_all(request.scenarios)?;
        if let Some(input) = request.implied.filter(|_| !self.has_quotes()) {
            let allowed = format!("given, or {DIRTY_QUOTE}, to imply the {input}");
            return Err(InputError::new(format!("the column {CLEAN_QUOTE}"), "missing", allowed).into());
        }
        if request.marks && request.implied.is_none() {
            return Err(
                InputError::new("the input to imply", "missing", "given, to mark a book at it").into()
            );
        }
        let (Self { mut records, layout, .. }, mut summary) = (self, Summary::default());
        if let Some(deal) = request.history {
            history::run(deal, request, &layout, records.as_mut(), &mut |row| {
                summary.add(Summary::of(&row));
                take(vec![finish(row)])
            })?;
            return Ok(summary);
        }
        let work = |record| {
            let row = request.price(layout.row(record));
            (Summary::of(&row), finish(row))
        };
        queue::in_order(
            || layout.next_record(records.as_mut()),
            work,
            |batch| {
                batch.iter().for_each(|(row, _)| summary.add(*row));
                take(batch.into_iter().map(|(_, finished)| finished).collect())
            },
        )?;
        Ok(summary)
    }
}
