//! Error control: refines a family of grids until one quantity is known well enough. It knows no finance.
//!
//! The method is the dimension-adaptive combination technique (Gerstner and Griebel 2003). The *leading* axis refines
//! space and time together. What each level of another axis adds hardly depends on the leading one, so it is found on a
//! coarse grid and added as a correction.
//!
//! | File | Job |
//! |---|---|
//! | `levels` | The leading axis's refinement sequence, and Richardson's weight |
//! | `estimate` | A bound on what further levels would change, from the values alone |
//! | `combine` | The corrections, their sum, and the error that each further solve would lessen |
//! | `control` | Which solve to make next, and when to stop |

mod combine;
mod control;
mod estimate;
mod levels;
#[cfg(test)]
mod tests;

pub(crate) use control::refine;
pub(crate) use estimate::distance;
pub(crate) use levels::{extrapolation_weight, fineness};

/// The most axes of a family, the leading one included.
pub(crate) const AXES: usize = 5;

/// A level on each axis, from zero. The leading axis comes first.
pub(crate) type Levels = [usize; AXES];

/// How the error falls along an axis other than the leading one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Axis {
    /// The share of the error that each further level leaves, at the axis's own order.
    pub ratio: f64,
    /// The most that it is taken to leave, whatever the levels so far suggest.
    pub slowest: f64,
    /// Whether the error follows that ratio closely enough for Richardson extrapolation.
    pub is_smooth: bool,
    /// The lowest level to which the ratio applies.
    pub regular_from: usize,
    /// The lowest level whose correction may be the last. At zero the samples' [own bounds](Sample::hidden) stand alone.
    pub least: usize,
    /// How far a correction may be out if it is from the coarsest grid alone, as a share of it; or of how far an earlier
    /// one was, if that is more.
    pub coupling: f64,
}

/// Grids that differ only in their levels.
pub(crate) trait Family {
    /// Says which grid to solve on.
    type Grid: Copy + PartialEq;

    /// The lowest useful level of the leading axis, and the lowest at which it may stop.
    fn leading(&self) -> [usize; 2];

    /// The axis with this index, from one; `None` if the family does not have it.
    fn axis(&self, axis: usize) -> Option<Axis>;

    /// Whether an axis leaves no error at a level that has been solved.
    fn is_exact(&self, axis: usize, level: usize) -> bool;

    /// The grid at some `levels`, and its cost in any unit. It is to be compared with the grid at the `finest` levels,
    /// and takes steps that are stable for both. `None` if there is no such grid, or it costs too much.
    fn grid(&self, levels: Levels, finest: Levels) -> Option<(Self::Grid, f64)>;

    /// Readies a grid that is likely to be solved next. Its cost may have been a guess until then.
    fn prepare(&self, _grid: Self::Grid) {}
}

/// What one solve says of the quantity.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sample {
    /// The quantity, and then its values at some points close by. An error can vanish at one point by chance, but hardly
    /// at several, so every change is measured at the point where it is largest.
    pub values: Vec<f64>,
    /// Its values at points further off. They show noise along the leading axis that has yet to reach the close ones.
    /// Fine grids may leave them out, since noise that is still there and not closer by then does not matter.
    pub further: Vec<f64>,
    /// For each axis, a bound on an error that the solve knows of, and that comparing grids may not show.
    pub hidden: [f64; AXES],
}

/// When to stop.
#[derive(Clone, Copy)]
pub(crate) struct Target<'a> {
    /// The error that is allowed, given the quantity's value.
    pub allowed: &'a dyn Fn(f64) -> f64,
    /// A bound on the error that no axis lessens, such as that of the domain's ends, given the same.
    pub truncation: &'a dyn Fn(f64) -> f64,
}

/// Why refinement stopped short of its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shortfall {
    /// The next level of the axis with this index does not exist, or costs too much.
    OutOfLevels(usize),
    /// The error stays level along the leading axis.
    Noise,
}

/// The best that the solves give. Any figure that is linear in the solution is the same weighted sum over the grids.
#[derive(Clone, Debug)]
pub(crate) struct Outcome<G> {
    pub value: f64,
    /// A bound on its error.
    pub error: f64,
    /// `None` if the target was met.
    pub shortfall: Option<Shortfall>,
    /// The highest level that was solved on each axis.
    pub reached: Levels,
    /// For each other axis, a bound on all that its levels above the lowest add.
    pub added: [f64; AXES],
    /// The grids and weights that extrapolate along the leading axis, the finest first. The weights sum to one.
    pub leading: Vec<(G, f64)>,
    /// Those of what the other axes add. The weights sum to zero.
    pub corrections: Vec<(G, f64)>,
}

impl<G: Copy> Outcome<G> {
    /// Every grid with its weight. The finest of the leading axis comes first.
    pub fn parts(&self) -> impl Iterator<Item = (G, f64)> {
        self.leading.iter().chain(&self.corrections).copied()
    }
}
