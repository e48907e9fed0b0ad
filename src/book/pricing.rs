//! Prices a book's rows in parallel, and hands them on in order.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::record::Record;
use super::{Book, Row, Scenario, scenario};
use crate::error::Result;
use crate::pricing::{Settings, Valuation};

/// Rows for each thread in the first batch, which is small so that output starts at once.
const FIRST_BATCH: usize = 4;
/// The most rows for each thread in a batch. Threads idle for about one row at the end of each.
const FULL_BATCH: usize = 256;
/// Batches grow while they take less than this, so that a slow book's output still flows.
const QUICK_BATCH: Duration = Duration::from_secs(1);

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
}

/// How a run over a book went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Rows read.
    pub rows: u64,
    /// Rows that have no price, or none in some scenario.
    pub failed: u64,
}

impl PricedRow {
    fn new(Row { id, line, deal }: Row, settings: &Settings, scenarios: &[Scenario]) -> Self {
        match deal.and_then(|deal| Ok((deal.price_with(settings)?, deal))) {
            Ok((valuation, deal)) => {
                let reprice = |scenario: &Scenario| scenario.apply(&deal, settings)?.price_with(settings);
                Self {
                    id,
                    line,
                    valuation: Ok(valuation),
                    scenarios: scenarios.par_iter().map(reprice).collect(),
                }
            }
            Err(error) => Self { id, line, valuation: Err(error), scenarios: Vec::new() },
        }
    }

    fn failed(&self) -> bool {
        self.valuation.is_err() || self.scenarios.iter().any(Result::is_err)
    }
}

impl Book {
    /// Prices each row, as it is and in each scenario, and gives it to `each` in the book's order.
    ///
    /// Rows are priced on the current rayon thread pool, at most a few hundred a thread at a time, so memory
    /// does not grow with a text book.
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
        self.run(settings, scenarios, |row| row, |batch| batch.into_iter().try_for_each(&mut each))
    }

    /// As [`price`](Self::price), but rows pass through `finish` in parallel, and reach `take` in batches.
    pub(super) fn run<T: Send>(
        self,
        settings: &Settings,
        scenarios: &[Scenario],
        finish: impl Fn(PricedRow) -> T + Sync,
        mut take: impl FnMut(Vec<T>) -> Result<()>,
    ) -> Result<Summary> {
        settings.check()?;
        scenario::check_all(scenarios)?;
        let Self { mut records, layout, .. } = self;
        let mut read = |each_thread: usize| -> Result<Vec<Record>> {
            let rest = std::iter::from_fn(|| layout.next_record(records.as_mut()).transpose());
            rest.take(each_thread * rayon::current_num_threads()).collect()
        };
        let (failed, abandoned) = (AtomicU64::new(0), AtomicBool::new(false));
        let price = |record| {
            (!abandoned.load(Relaxed)).then(|| {
                let row = PricedRow::new(layout.row(record), settings, scenarios);
                failed.fetch_add(row.failed().into(), Relaxed);
                finish(row)
            })
        };

        // While one batch is priced, the one before is handed on and the one after is read.
        let (mut batch, mut rows) = (FIRST_BATCH, 0);
        let (mut waiting, mut priced) = (read(batch)?, Vec::new());
        while !waiting.is_empty() || !priced.is_empty() {
            rows += waiting.len() as u64;
            let (start, mut done) = (Instant::now(), Vec::new());
            waiting = rayon::in_place_scope(|scope| {
                scope.spawn(|_| done = waiting.into_par_iter().with_max_len(1).filter_map(price).collect());
                take(priced).and_then(|()| read(batch)).inspect_err(|_| abandoned.store(true, Relaxed))
            })?;
            priced = done;
            if start.elapsed() < QUICK_BATCH {
                batch = FULL_BATCH.min(2 * batch);
            }
        }
        Ok(Summary { rows, failed: failed.into_inner() })
    }
}
