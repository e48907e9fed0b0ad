//! How long a step the factored scheme can take beside an obstacle.

use super::operator::differences;
use super::time::Span;

/// The factored scheme finds contact before it corrects along y, so a free boundary must not cross many
/// lines in one step. At this stiffness times step it crosses about two.
pub(crate) const STIFFNESS_LIMIT: f64 = 5.0;

/// Above this stiffness times step, the explicit terms in y can swing a free node onto an obstacle, and keep it there.
pub(crate) const SWING_LIMIT: f64 = 2.0;

/// Up to this weight on the neighbouring lines times the step, the terms in y may be explicit. That is stable to 1.
pub(crate) const EXPLICIT_LIMIT: f64 = 0.25;

/// Where a drift outweighs the diffusion, nothing damps the ripples that contact sends against it. If the excess times
/// the step is more than this, their explicit swing reaches the obstacle, and they feed themselves.
const DRIFT_LIMIT: f64 = 1.0;

/// A span's longest graded step over its mean one.
const LONGEST: f64 = 4.0 / 3.0;

/// How far a diffusion along `nodes` outruns a unit of time: the largest `diffusion / spacing²`.
pub(crate) fn stiffness(nodes: &[f64], diffusion: impl Fn(f64) -> f64) -> f64 {
    nodes
        .windows(3)
        .map(|near| diffusion(near[1]) / ((near[1] - near[0]) * (near[2] - near[1])))
        .fold(0.0, f64::max)
}

/// How far the terms in y outrun a unit of time on one mesh.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct AcrossStiffness {
    diffusion: f64,
    /// The largest negative weight on a neighbouring line, which is the drift's excess.
    drift: f64,
}

impl AcrossStiffness {
    /// The drift counts from the line `first` up. Below that it is for [`bearable_drift`] to hold.
    pub fn new(
        nodes: &[f64],
        first: usize,
        diffusion: impl Fn(f64) -> f64,
        drift: impl Fn(f64) -> f64,
    ) -> Self {
        let excess = |line: usize| {
            let ((slope, bend), y) = (differences(nodes, line), nodes[line]);
            let weight = |k: usize| diffusion(y) * bend[k] + drift(y) * slope[k];
            -weight(0).min(weight(2))
        };
        let drift = (first.max(1)..nodes.len().saturating_sub(1)).map(excess).fold(0.0, f64::max);
        Self { diffusion: stiffness(nodes, diffusion), drift }
    }

    /// The fewest graded steps over `length` that bear obstacles. The diffusion's stiffness times the longest is within
    /// `limit`.
    pub fn stable_steps(self, length: f64, limit: f64) -> usize {
        (LONGEST * length * (self.diffusion / limit).max(self.drift / DRIFT_LIMIT)).ceil() as usize
    }
}

/// The most [excess drift](super::mesh::Mesh::most_drift) that the steps of all these `spans` bear.
pub(crate) fn bearable_drift(spans: &[Span]) -> f64 {
    let longest = spans.iter().map(|span| LONGEST * (span.end - span.start) / span.count as f64);
    DRIFT_LIMIT / longest.fold(0.0, f64::max)
}
