//! Lets a caller follow a long solve, and stop it.

use std::fmt;
use std::ops::ControlFlow;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::pricing::grid::{Discretisation, Grid, NOTICE_COST};
use crate::pricing::terms::Model;

/// How far one solve has got. A valuation takes several, mostly on ever finer grids.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The grid being solved.
    pub grid: Grid,
    /// The part of its time steps that is done, from 0 to 1.
    pub done: f64,
}

type Callback = dyn Fn(&Progress) -> ControlFlow<()> + Send + Sync + RefUnwindSafe;

#[derive(Clone)]
pub(crate) struct Watcher(pub Arc<Callback>);

/// One solve's reports to a watcher.
pub(super) struct Watch<'a> {
    watcher: Option<&'a Watcher>,
    grid: &'a Discretisation,
    /// What a node-step costs, over a plain one.
    cost: usize,
    /// Steps taken, and node-steps until the next report.
    taken: usize,
    waiting: usize,
}

impl<'a> Watch<'a> {
    /// Node-steps from one report to the next: some milliseconds.
    const INTERVAL: usize = 1 << 20;

    pub fn new(watcher: Option<&'a Watcher>, model: &Model<'_>, grid: &'a Discretisation) -> Self {
        Self {
            watcher,
            grid,
            cost: if model.terms.hints.notice > 0.0 { NOTICE_COST } else { 1 },
            taken: 0,
            waiting: 0,
        }
    }

    /// Notes that fields of so many `nodes` are about to take a step.
    pub fn step(&mut self, nodes: impl Iterator<Item = usize>) -> Result<()> {
        let Some(Watcher(watcher)) = self.watcher else { return Ok(()) };
        (self.taken, self.waiting) =
            (self.taken + 1, self.waiting.saturating_sub(self.cost * nodes.sum::<usize>()));
        if self.waiting > 0 {
            return Ok(());
        }
        self.waiting = Self::INTERVAL;
        let steps: usize = self.grid.spans.iter().map(|span| span.steps()).sum();
        let progress = Progress { grid: self.grid.size, done: (self.taken - 1) as f64 / steps as f64 };
        if watcher(&progress).is_break() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

impl fmt::Debug for Watcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Watcher")
    }
}

impl PartialEq for Watcher {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}
