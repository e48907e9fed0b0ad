//! A deal's sheets from close to close, and the moves between them.

use std::ops::Range;
use std::sync::Arc;

use super::history::History;

/// The most counts that may matter at one close.
pub(super) const MOST_COUNTS: usize = 6;

/// One history for each count that matters, in the order of their ids.
pub(super) type Joint = [History; MOST_COUNTS];

/// Sheets that meet the same counts.
#[derive(Clone, Debug)]
pub(crate) struct Class {
    /// The ids of those counts.
    pub met: Vec<usize>,
    pub sheets: Range<usize>,
}

/// The sheets from one close to the next.
#[derive(Debug)]
pub(crate) struct Stage {
    pub classes: Vec<Class>,
    /// For each sheet, the one that a reset leads to.
    pub after_reset: Vec<usize>,
    /// For each zone of the close, the sheet of a share that has long stayed in it.
    pub steady: Vec<usize>,
    /// The ids of the counts that matter, and each sheet's history of them.
    pub(super) live: Vec<usize>,
    pub(super) histories: Vec<Joint>,
}

impl Stage {
    pub fn sheets(&self) -> usize {
        self.histories.len()
    }
}

/// Where each sheet goes: to a blend of two, but for a few that need more.
#[derive(Clone, Debug, Default)]
pub(crate) struct Moves {
    /// The two sheets, and the weight of the second.
    pub pairs: Vec<(u32, u32, f64)>,
    /// `(from, to, weight)` in the order of `from`. Each takes its weight from the first of the pair.
    pub more: Vec<(u32, u32, f64)>,
}

/// The moves at a close. Its triggers cut parity into zones.
#[derive(Debug)]
pub(crate) struct Link {
    /// Rising.
    pub triggers: Vec<f64>,
    /// For each zone, from the lowest up.
    pub moves: Vec<Moves>,
}

#[derive(Debug)]
pub(crate) struct Close {
    pub time: f64,
    /// From the stage before to this one's.
    pub link: Arc<Link>,
    pub stage: Arc<Stage>,
    /// `None` if its moves may matter at any parity.
    pub range: Option<MovingRange>,
}

/// Where the moves of a close matter. A share beyond it has kept to its side for a whole window, so it is on that
/// side's [steady](Stage::steady) sheet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MovingRange {
    /// The least and the greatest parity, but for any dividends.
    pub parities: [f64; 2],
    /// The time at which that window starts.
    pub since: f64,
}

/// A deal's sheets at all times, at one level of detail.
#[derive(Debug)]
pub(crate) struct Memory {
    /// The one sheet that the past closes leave.
    pub(super) first: Stage,
    pub(super) closes: Vec<Close>,
    /// Whether no history was compressed.
    pub exact: bool,
}

impl Memory {
    /// The last close at or before `time`.
    pub fn last_close(&self, time: f64) -> Option<&Close> {
        self.closes[..self.closes.partition_point(|close| close.time <= time)].last()
    }

    /// The sheets at `time`, after its close.
    pub fn stage(&self, time: f64) -> &Stage {
        self.last_close(time).map_or(&self.first, |close| &close.stage)
    }

    /// The time of each close, and the sheets that follow it.
    pub fn sheets(&self) -> impl Iterator<Item = (f64, usize)> {
        self.closes.iter().map(|close| (close.time, close.stage.sheets()))
    }

    pub fn most_sheets(&self) -> usize {
        self.sheets().map(|close| close.1).max().unwrap_or(1)
    }
}
