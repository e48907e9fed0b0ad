//! Counted triggers: a right that holds at a close if N of the last M closes were hits.
//!
//! A claim has one *path state* of values for each joint history of the counts that matter at the time. Path states
//! meet only at a close, where each takes its values from those that a hit or a miss leads to.

mod history;
mod memory;
mod pasts;
mod reach;

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use history::Histories;
pub(crate) use memory::{Close, Link, Memory, Moves, MovingRange, Stage};
pub(crate) use pasts::Pasts;

use super::{Hints, Term};
use crate::deal::resolved::{Calendar, Count, Window};

/// The runs that a history keeps at each level of detail.
const RUNS: [usize; 4] = [2, 3, 4, 5];

const CLOSES_A_YEAR: f64 = 261.0;

/// What a count gates, which says what a hit is and what follows once it is met.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Gate {
    /// A hit is at or above the trigger. For the others it is below.
    Call,
    Put,
    /// The count is used up once it has been met.
    PutOnce,
    /// The count starts afresh once it has been met.
    Reset,
}

/// One count.
#[derive(Clone, Debug)]
struct Counter {
    gate: Gate,
    trigger: f64,
    histories: Histories,
    /// Earlier closes are misses.
    from: f64,
    /// When its right opens, which may be in the past.
    opens: f64,
    /// The indices of the closes that matter to it.
    closes: RangeInclusive<usize>,
}

/// A deal's counts, and the path states that they need.
#[derive(Debug, Default)]
pub(crate) struct Counts {
    counters: Vec<Counter>,
    /// The time of every close. Those of the pasts come first.
    closes: Vec<f64>,
    pasts: Arc<Pasts>,
    /// The log of the move in parity that is all but impossible within one close. It grows as their root.
    daily_reach: f64,
    has_resets: bool,
    memories: [OnceLock<Option<Memory>>; RUNS.len()],
}

impl Counts {
    /// `volatility` is the share's.
    pub(super) fn new(calendar: &Calendar, pasts: Arc<Pasts>, volatility: f64, has_resets: bool) -> Self {
        let today = calendar.trades_today.then_some(&0.0);
        let closes = pasts.times.iter().chain(today).chain(&calendar.closes).copied().collect();
        let daily_reach = 3.5 * volatility / CLOSES_A_YEAR.sqrt();
        Self { closes, pasts, daily_reach, has_resets, ..Self::default() }
    }

    /// Adds the count of a right that is open in `window`, and gives its id.
    pub(super) fn add(&mut self, gate: Gate, trigger: f64, count: Count, window: Window) -> usize {
        let index = |time: f64| self.closes.partition_point(|&close| close < time);
        let opens = if window.from > 0.0 || window.from == window.to { window.from } else { count.from };
        let (opening, end) = (index(opens), index(window.to.next_up()));
        let first = index(count.from).max((opening + 1).saturating_sub(count.window));
        let closes = if opening < end { first..=end - 1 } else { RangeInclusive::new(1, 0) };
        let histories = Histories::new(count.days, count.window);
        // Rights that differ only in their windows and prices share a count, unless using one changes it.
        let shares = |known: &Counter| {
            matches!(gate, Gate::Call | Gate::Put)
                && (known.gate, known.trigger, known.histories, known.from)
                    == (gate, trigger, histories, count.from)
                && !(known.closes.is_empty() || closes.is_empty())
        };
        let Some(id) = self.counters.iter().position(shares) else {
            self.counters.push(Counter { gate, trigger, histories, from: count.from, opens, closes });
            return self.counters.len() - 1;
        };
        let known = &mut self.counters[id].closes;
        *known = first.min(*known.start())..=(end - 1).max(*known.end());
        id
    }

    pub fn is_empty(&self) -> bool {
        self.counters.iter().all(|counter| counter.closes.is_empty())
    }

    /// The ids of the counts that matter at the close with this index.
    fn live(&self, close: usize) -> impl Iterator<Item = usize> {
        (0..self.counters.len()).filter(move |&id| self.counters[id].closes.contains(&close))
    }

    /// The indices of the closes from today on at which the path states move.
    fn moving_closes(&self) -> impl Iterator<Item = usize> {
        let matters = |close: usize| self.live(close).next().is_some();
        let ahead = self.pasts.times.len()..self.closes.len();
        ahead.filter(move |&close| matters(close) || close > 0 && matters(close - 1))
    }

    /// The path states at a level of detail, from zero; `None` if there is no such level, or they are too many.
    pub fn memory(&self, level: usize) -> Option<&Memory> {
        self.memories.get(level)?.get_or_init(|| Memory::new(self, RUNS[level])).as_ref()
    }
}

impl Term for Arc<Counts> {
    fn declare(&self, hints: &mut Hints) {
        self.moving_closes().for_each(|close| hints.close(self.closes[close]));
        for counter in self.counters.iter().filter(|counter| !counter.closes.is_empty()) {
            hints.daily_trigger(counter.trigger);
        }
    }
}
