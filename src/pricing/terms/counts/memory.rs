//! A deal's path states from close to close, and the moves between them.

use std::ops::Range;
use std::sync::Arc;

use super::history::History;
use crate::pricing::terms::ROUNDING;

/// The most counts that may matter at one close.
pub(super) const MOST_COUNTS: usize = 6;

/// One history for each count that matters, in the order of their ids.
pub(super) type Joint = [History; MOST_COUNTS];

/// Path states that meet the same counts.
#[derive(Clone, Debug)]
pub(crate) struct Class {
    /// The ids of those counts.
    pub met: Vec<usize>,
    pub path_states: Range<usize>,
}

/// The path states from one close to the next.
#[derive(Debug)]
pub(crate) struct Stage {
    pub classes: Vec<Class>,
    /// For each path state, the one that a reset leads to.
    pub after_reset: Vec<usize>,
    /// For each zone of the close, the path state of a share that has long stayed in it.
    pub steady: Vec<usize>,
    /// The ids of the counts that matter, and each path state's history of them.
    pub(super) live: Vec<usize>,
    pub(super) histories: Vec<Joint>,
}

impl Stage {
    pub fn path_states(&self) -> usize {
        self.histories.len()
    }

    /// The ids of the counts that a path state meets.
    pub fn met(&self, path_state: usize) -> &[usize] {
        self.classes
            .iter()
            .find(|class| class.path_states.contains(&path_state))
            .map_or(&[], |class| &class.met)
    }
}

/// Where each path state goes: to a blend of two, but for a few that need more.
#[derive(Clone, Debug, Default)]
pub(crate) struct Moves {
    /// The two path states, and the weight of the second.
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
/// side's [steady](Stage::steady) path state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MovingRange {
    /// The least and the greatest parity, but for any dividends.
    pub parities: [f64; 2],
    /// The time at which that window starts.
    pub since: f64,
}

/// A deal's path states at all times, at one level of detail.
#[derive(Debug)]
pub(crate) struct Memory {
    /// The path states that the past closes leave.
    pub(super) first: Stage,
    /// For each past, its path state among those and its chance.
    pub(super) starts: Vec<(usize, f64)>,
    pub(super) closes: Vec<Close>,
    /// Whether no history was compressed to fewer runs.
    pub exact: bool,
}

impl Memory {
    /// The last close at or before `time`.
    pub fn last_close(&self, time: f64) -> Option<&Close> {
        self.closes[..self.closes.partition_point(|close| close.time <= time)].last()
    }

    /// The path states at `time`, after its close.
    pub fn stage(&self, time: f64) -> &Stage {
        self.last_close(time).map_or(&self.first, |close| &close.stage)
    }

    /// For each past, its path state today and its chance. Today's close, if there is one, lies in the `zone`.
    pub fn today(&self, zone: usize) -> impl Iterator<Item = (usize, f64)> {
        let moves = self.last_close(0.0).map(|close| &close.link.moves[zone]);
        let after =
            move |path_state: usize| moves.map_or(path_state, |moves| moves.pairs[path_state].0 as usize);
        self.starts.iter().map(move |&(path_state, chance)| (after(path_state), chance))
    }

    /// For each past, the ids of the counts that today's close meets at this `parity`.
    pub fn met_today(&self, parity: f64) -> Vec<&[usize]> {
        let Some(close) = self.last_close(0.0) else { return vec![&[]; self.starts.len()] };
        self.today(self.zone_today(parity)).map(|(path_state, _)| close.stage.met(path_state)).collect()
    }

    /// The zone of today's close, if there is one, that holds a `parity`.
    pub fn zone_today(&self, parity: f64) -> usize {
        self.last_close(0.0)
            .map_or(0, |close| close.link.triggers.partition_point(|trigger| trigger - ROUNDING <= parity))
    }

    pub fn has_several_pasts(&self) -> bool {
        self.first.path_states() > 1
    }

    /// The time of each close, and the path states that follow it.
    pub fn path_states(&self) -> impl Iterator<Item = (f64, usize)> {
        self.closes.iter().map(|close| (close.time, close.stage.path_states()))
    }

    pub fn most_path_states(&self) -> usize {
        self.path_states().map(|close| close.1).max().unwrap_or(1)
    }
}
