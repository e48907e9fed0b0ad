//! Puts a payoff, or the values just before a date, on the mesh.
//!
//! Sampling a kink at the nodes leaves an error that depends on where in its cell the kink falls,
//! which defeats extrapolation. So the nodes of such a cell take the function's local averages
//! instead, sharpened so that a smooth function would be left as it is.

mod across;
mod kinks;
mod sampler;
mod step;

pub(crate) use sampler::Sampler;
pub(crate) use step::step_weights;

use super::field::{Field, KinkZone};
use super::lanes::{LANES, Simd};

/// A value, and a label that differs between the smooth pieces of the function.
pub(crate) type Sample = (f64, f64);

/// A piecewise smooth function on the mesh's lines.
pub(crate) trait Jump {
    /// The work that depends on x alone.
    type Place;

    /// `near` is a row close to `x`.
    fn place(&self, x: f64, near: usize, line: usize) -> Self::Place;

    /// Whether one place serves every line.
    fn shares_places(&self) -> bool;

    fn sample(&self, place: &Self::Place, line: usize) -> Sample;

    /// A field and a constant, if the function is just their sum.
    fn as_sum(&self) -> Option<(&Field, f64)> {
        None
    }

    /// Where the values that the function reads have kinks, on the panel that starts at line `first`.
    fn kink_zone(&self, _first: usize) -> KinkZone {
        KinkZone::default()
    }

    /// The values and labels of a panel of several lines, at a shared place.
    #[inline(always)]
    fn sample_panel<S: Simd>(
        &self,
        simd: S,
        place: &Self::Place,
        first: usize,
        _: &KinkZone,
    ) -> (S::Vector, S::Vector) {
        let samples: [Sample; LANES] = std::array::from_fn(|lane| self.sample(place, first + lane));
        (simd.load(&samples.map(|sample| sample.0), 0), simd.load(&samples.map(|sample| sample.1), 0))
    }

    /// Whether [`Self::sample_rows`] serves a single line.
    fn samples_rows(&self) -> bool {
        false
    }

    /// A single line's values and labels from `row` up, one a lane.
    #[inline(always)]
    fn sample_rows<S: Simd>(&self, simd: S, _row: usize) -> (S::Vector, S::Vector) {
        (simd.splat(0.0), simd.splat(0.0))
    }

    /// Whether it matters that averaging may take a node past its [obstacles](Self::obstacles).
    fn minds_clipping(&self) -> bool {
        false
    }

    /// The obstacles that a node will be kept between, in the steps to come.
    fn obstacles(&self, _place: &Self::Place, _line: usize) -> [f64; 2] {
        [f64::NEG_INFINITY, f64::INFINITY]
    }

    /// Whether the function may bend or break from one line to the next, as [`Self::overshoots`] tells.
    fn bends_across(&self) -> bool {
        false
    }

    /// For a smooth function that has been clipped: how far it lies below its floor, and above its cap.
    fn overshoots(&self, _place: &Self::Place, _line: usize) -> [f64; 2] {
        [f64::NEG_INFINITY; 2]
    }

    /// For a function that breaks where another is clipped, and has that one's overshoots: what it gains at the floor,
    /// and at the cap.
    fn leaps(&self, _place: &Self::Place, _line: usize) -> Option<[f64; 2]> {
        None
    }
}
