//! Counted triggers: a right that holds at a close if N of the last M closes were hits.
//!
//! A claim has one *path state* of values for each joint history of the counts that matter at the time. Path states
//! meet only at a close, where each takes its values from those that a hit or a miss leads to.

mod detail;
mod history;
mod memory;
mod pasts;
mod reach;

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

pub(crate) use detail::{Detail, HISTORY_LEVELS, MISFITS, MISTILTED};
use history::Histories;
pub(crate) use memory::{Close, Link, Memory, Moves, MovingRange, Stage};
pub(crate) use pasts::Pasts;

use super::{Hints, Term};
use crate::deal::resolved::{Calendar, Count, Window};

/// About how many times as much each level of detail costs as the one below; the first is for daily counts. Level two is
/// the first at which listing the path states takes about as long as stepping them.
const GROWTH: [f64; HISTORY_LEVELS] = [4.0, 4.0, 16.0, 4.0, 4.0];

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
#[derive(Clone, Debug, PartialEq)]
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
    /// The index of the first close, from today on, of each right that it gates.
    openings: Vec<usize>,
}

impl Counter {
    /// Whether its hits lie on one side, and an `other`'s on the other, with room between.
    fn opposes(&self, other: &Self) -> bool {
        let is_call = self.gate == Gate::Call;
        is_call != (other.gate == Gate::Call) && is_call == (self.trigger > other.trigger)
    }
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
    /// Whether a reset or a step can move parity at once.
    ratio_jumps: bool,
    may_stride: OnceLock<bool>,
    memories: [[OnceLock<Option<Memory>>; 2]; MISTILTED + 1],
}

impl Counts {
    /// `volatility` is the share's.
    pub(super) fn new(calendar: &Calendar, pasts: Arc<Pasts>, volatility: f64, ratio_jumps: bool) -> Self {
        let today = calendar.trades_today.then_some(&0.0);
        let closes = pasts.times.iter().chain(today).chain(&calendar.closes).copied().collect();
        let daily_reach = 3.5 * volatility / CLOSES_A_YEAR.sqrt();
        Self { closes, pasts, daily_reach, ratio_jumps, ..Self::default() }
    }

    /// Adds the count of a right that is open in `window`, and gives its id.
    pub(super) fn add(&mut self, gate: Gate, trigger: f64, count: Count, window: Window) -> usize {
        let index = |time: f64| self.closes.partition_point(|&close| close < time);
        let opens = if window.from > 0.0 || window.from == window.to { window.from } else { count.from };
        let (opening, end) = (index(opens), index(window.to.next_up()));
        let first = index(count.from).max((opening + 1).saturating_sub(count.window));
        let closes = if opening < end { first..=end - 1 } else { RangeInclusive::new(1, 0) };
        let opening = opening.max(self.pasts.times.len());
        let histories = Histories::new(count.days, count.window);
        // Rights that differ only in their windows and prices share a count, unless using one changes it.
        let shares = |known: &Counter| {
            matches!(gate, Gate::Call | Gate::Put)
                && (known.gate, known.trigger, known.histories, known.from)
                    == (gate, trigger, histories, count.from)
                && !(known.closes.is_empty() || closes.is_empty())
        };
        let Some(id) = self.counters.iter().position(shares) else {
            self.counters.push(Counter {
                gate,
                trigger,
                histories,
                from: count.from,
                opens,
                closes,
                openings: vec![opening],
            });
            return self.counters.len() - 1;
        };
        self.counters[id].openings.push(opening);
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

    fn slot(&self, detail: Detail) -> &OnceLock<Option<Memory>> {
        &self.memories[detail.level][usize::from(detail.is_daily && self.may_stride())]
    }

    /// Whether a count has the company of another on its side at the `close` with this index.
    fn has_company(&self, id: usize, close: usize) -> bool {
        let is_call = |id: usize| self.counters[id].gate == Gate::Call;
        self.live(close).any(|other| other != id && is_call(other) == is_call(id))
    }

    /// Whether the share could hardly go from one count's trigger to an `other`'s and back before the first lapses.
    fn are_far(&self, counter: &Counter, other: &Counter) -> bool {
        2.0 * (other.trigger / counter.trigger).ln().abs()
            > self.daily_reach * (counter.histories.misses() as f64).sqrt()
    }

    /// Whether any count goes in strides unless it is [daily](Detail::is_daily).
    pub fn may_stride(&self) -> bool {
        let strides = |(id, counter): (usize, &Counter)| {
            counter.histories.misses() == 1 && counter.closes.clone().any(|close| self.has_company(id, close))
        };
        let is_near =
            |own: &Counter| self.counters.iter().any(|other| own.opposes(other) && !self.are_far(own, other));
        *self.may_stride.get_or_init(|| {
            self.counters.iter().enumerate().any(strides) || self.counters.iter().any(is_near)
        })
    }

    /// The path states in some `detail`; `None` if they are too many.
    pub fn memory(&self, detail: Detail) -> Option<&Memory> {
        self.slot(detail).get_or_init(|| Memory::new(self, detail)).as_ref()
    }

    /// The sum over the closes of the path states at a level, each times the `cost` of one at that time. Listing them
    /// takes long, so until that has been done it is a guess from the level below.
    pub fn work(&self, detail: Detail, cost: &dyn Fn(f64) -> f64) -> Option<f64> {
        if detail != Detail::LEAST && self.slot(detail).get().is_none() {
            let (step, level) =
                if detail.is_daily { (0, detail.level) } else { (detail.level, detail.level - 1) };
            return Some(GROWTH[step] * self.work(Detail { level, is_daily: false }, cost)?);
        }
        Some(
            self.memory(detail)?
                .path_states()
                .map(|(time, path_states)| cost(time) * path_states as f64)
                .sum(),
        )
    }

    /// Whether the path states of `other` counts serve for these, as after a slight change in the market.
    pub(super) fn are_like(&self, other: &Self) -> bool {
        (&self.counters, &self.closes, &self.pasts, self.ratio_jumps)
            == (&other.counters, &other.closes, &other.pasts, other.ratio_jumps)
            && (self.daily_reach / other.daily_reach - 1.0).abs() < 0.05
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
