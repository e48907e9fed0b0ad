//! Prices a book's rows in parallel, and hands them on in order.

use super::heading::{CLEAN_QUOTE, DIRTY_QUOTE};
use super::open::Book;
use super::queue;
use super::quote::Quote;
use super::row::Row;
use super::scenario::{self, Scenario};
use crate::error::{Error, InputError, Result};
use crate::pricing::{ImpliedInput, Settings, Valuation};
use crate::warning::Warning;

/// One row of a book, priced.
#[derive(Debug)]
#[non_exhaustive]
pub struct PricedRow {
    /// As [`Row::id`].
    pub id: String,
    /// As [`Row::line`].
    pub line: u64,
    /// Its value, or why it has none.
    pub valuation: Result<Valuation>,
    /// Its value in each scenario, in their order; empty if `valuation` is an error.
    pub scenarios: Vec<Result<Valuation>>,
    /// As [`Row::quote`].
    pub quote: Option<Quote>,
    /// The [row's warnings](Row::warnings), and then the valuation's own.
    pub warnings: Vec<Warning>,
    /// The input that its quote implies, if one was asked for and the row has a price.
    pub(super) implied: Option<Result<f64>>,
}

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

/// What is worked out for each row.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub settings: &'a Settings,
    pub scenarios: &'a [Scenario],
    pub implied: Option<ImpliedInput>,
}

impl Request<'_> {
    fn price(self, Row { id, line, deal, quote, warnings }: Row) -> PricedRow {
        let Self { settings, scenarios, implied } = self;
        let unpriced = |error, warnings| PricedRow {
            id: id.clone(),
            line,
            valuation: Err(error),
            scenarios: Vec::new(),
            quote,
            warnings,
            implied: None,
        };
        let deal = match deal {
            Ok(deal) => deal,
            Err(error) => return unpriced(error, warnings),
        };
        let valuation = match deal.price_with(settings) {
            Ok(valuation) => valuation,
            Err(error) => return unpriced(error, [&warnings[..], deal.warnings()].concat()),
        };
        let no_quote = || Error::unreadable("", "the row has no quote");
        PricedRow {
            id,
            line,
            scenarios: scenario::price_all(scenarios, &deal, settings),
            quote,
            warnings: [&warnings[..], &valuation.warnings[..]].concat(),
            implied: implied
                .map(|input| quote.ok_or_else(no_quote)?.implies(input, &deal, &valuation, settings)),
            valuation: Ok(valuation),
        }
    }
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
        self.give_rows(Request { settings, scenarios, implied: None }, &mut each)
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
        let Self { mut records, layout, .. } = self;
        let work = |record| {
            let row = request.price(layout.row(record));
            (Summary::of(&row), finish(row))
        };
        let mut summary = Summary::default();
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
