//! Lets a caller follow a long solve, and stop it.

use std::fmt;
use std::ops::ControlFlow;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::pricing::grid::Grid;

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

impl Watcher {
    /// Node-steps from one report to the next: some milliseconds.
    pub(super) const INTERVAL: usize = 1 << 20;

    pub(super) fn report(&self, progress: Progress) -> Result<()> {
        if self.0(&progress).is_break() { Err(Error::Cancelled) } else { Ok(()) }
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
