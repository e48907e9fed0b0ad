//! The conversion ratios at which the bond is solved, and how it is read between them.

use std::ops::Deref;

use crate::pde::mesh::Blend;

/// The log of each plane's ratio over today's, rising. Today's is one of them. They form pieces with as many gaps each, and the price
/// may bend where two pieces meet.
#[derive(Debug)]
pub(crate) struct Planes {
    logs: Vec<f64>,
    gaps: usize,
}

impl Planes {
    pub fn new(logs: Vec<f64>, gaps: usize) -> Self {
        Self { logs, gaps }
    }

    /// Today's ratio alone.
    pub fn single() -> Self {
        Self::new(vec![0.0], 1)
    }

    /// The index of today's ratio.
    pub fn today(&self) -> usize {
        self.logs.partition_point(|&log| log < 0.0)
    }

    /// The weights once the ratio of a `plane` has been multiplied by a `factor`.
    #[inline(always)]
    pub fn after(&self, plane: f64, factor: f64) -> Blend {
        if self.logs.len() == 1 { Blend::only(0) } else { self.blend(plane, factor) }
    }

    /// They are from the planes of that ratio's own piece. Past the last the price goes
    /// straight on for a third of the last piece: a corner nearer by would be carried down to today's plane by the
    /// dividends.
    fn blend(&self, plane: f64, factor: f64) -> Blend {
        let (log, last) = (plane + factor.ln(), self.logs.len() - 1);
        if let [.., below, top] = self.logs[..]
            && log > top
        {
            return Blend::straight(
                last - 1,
                ((log - below) / (top - below)).min(1.0 + self.gaps as f64 / 3.0),
            );
        }
        let first = (0..last).step_by(self.gaps).rfind(|&first| self.logs[first] <= log).unwrap_or(0);
        Blend::cubic_among(&self.logs, first..last.min(first + self.gaps) + 1, log)
    }
}

impl Deref for Planes {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.logs
    }
}
