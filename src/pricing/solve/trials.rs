//! The solves that refinement may ask for, each made at most once.

use super::reading::Reading;
use crate::error::Result;
use crate::pde::Scheme;
use crate::pde::unsplit::MOST_UNSPLIT_NODES;
use crate::pricing::grid::{Detail, Discretisation, Grid, Layout, Resolution};

/// The rate's resolution at which its lines fill the vector lanes once. Fewer cost as much.
pub(super) const FULL_LANES: usize = 2;

/// With the rate held still, sheets fill the vector lanes. A grid so many times as fine may then cost less than lines do.
const STILL_FINER: usize = 3;

/// Solves on one grid.
pub(crate) type Measure<'a> = dyn FnMut(&Discretisation) -> Result<Reading> + 'a;

pub(super) struct Trials<'a> {
    pub layout: &'a Layout,
    pub scheme: Scheme,
    measure: &'a mut Measure<'a>,
    known: Vec<(Resolution, Detail, Reading, Grid)>,
}

impl<'a> Trials<'a> {
    pub fn new(layout: &'a Layout, scheme: Scheme, measure: &'a mut Measure<'a>) -> Self {
        Self { layout, scheme, measure, known: Vec::new() }
    }

    pub fn read(&mut self, resolution: Resolution, detail: Detail) -> Result<Reading> {
        Ok(self.solve(resolution, detail)?.0)
    }

    /// The reading for a rung of a ladder. Where that pays, its error with the rate held still is traded for that
    /// of a finer grid.
    pub fn rung(&mut self, resolution @ [x, _, time]: Resolution) -> Result<Reading> {
        let own = self.read(resolution, Detail::default())?;
        let work = |at| self.work(at, Detail::default());
        if !self.layout.lines_err_alike() || work(still(STILL_FINER)) > 0.5 * work([1, FULL_LANES, 1]) {
            return Ok(own);
        }
        let mut finer = |times: usize| self.read([times * x, 0, times * time], Detail::default());
        Ok(own.shifted(1.0, &finer(1)?, &finer(STILL_FINER)?))
    }

    /// The reading, and the size of its grid.
    pub fn solve(&mut self, mut resolution: Resolution, detail: Detail) -> Result<(Reading, Grid)> {
        resolution[1] *= usize::from(self.layout.has_rate_axis());
        if let Some(known) = self.known.iter().find(|known| (known.0, known.1) == (resolution, detail)) {
            return Ok((known.2, known.3));
        }
        let grid = self.layout.detailed(resolution, detail);
        let reading = (self.measure)(&grid)?;
        self.known.push((resolution, detail, reading, grid.size));
        Ok((reading, grid.size))
    }

    /// Whether a level of detail exists, and a solve with it takes no more than some tens of seconds.
    pub fn can_afford(&self, resolution: Resolution, detail: Detail) -> bool {
        let most = if self.scheme == Scheme::Unsplit { 8e6 } else { 2e9 };
        self.work(resolution, detail) <= most
    }

    /// In node-steps of a single line; infinite if there is no such level.
    pub fn work(&self, resolution: Resolution, detail: Detail) -> f64 {
        self.layout.detailed_work(resolution, detail).map_or(f64::INFINITY, |(nodes, steps)| nodes * steps)
    }
}

/// A resolution with the rate held still.
pub(super) fn still(fineness: usize) -> Resolution {
    [fineness, 0, fineness]
}

/// The most nodes, and the most node-steps, of a solve that the ladder may choose.
pub(super) fn most_work(layout: &Layout, scheme: Scheme) -> (f64, f64) {
    match scheme {
        Scheme::Adi => {
            // A deal with very many dates or sheets must be allowed a few ladders too.
            let least = layout.work([8, 2, 8]);
            let most = if layout.has_rate_axis() || layout.has_sheets() { 1.6e9_f64 } else { 2e8 };
            (1e6, most.max(least.0 * least.1))
        }
        Scheme::Unsplit => (0.5 * MOST_UNSPLIT_NODES as f64, 8e6),
    }
}

/// Whether a solve stays within those.
pub(crate) fn affordable(layout: &Layout, resolution: Resolution, scheme: Scheme) -> bool {
    let ((nodes, steps), most) = (layout.work(resolution), most_work(layout, scheme));
    nodes <= most.0 && nodes * steps <= most.1
}

/// The largest of a figure for the price and for the two values near it.
pub(super) fn widest(of: impl Fn(fn(&Reading) -> f64) -> f64) -> f64 {
    of(Reading::price).max(of(|reading| reading.nearby[0])).max(of(|reading| reading.nearby[1]))
}

/// How far one reading is from another, in points.
pub(super) fn change(from: &Reading, to: &Reading) -> f64 {
    widest(|value| (value(to) - value(from)).abs()) + (to.doubt - from.doubt).abs()
}
