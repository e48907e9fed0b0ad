//! The nodes along one factor, and rules for placing them.

use crate::error::{InputError, Result, require};
use crate::roots::root;

/// The rising nodes along one factor: at least four, and not necessarily evenly spaced.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub(super) nodes: Vec<f64>,
}

impl Axis {
    /// The most nodes on one axis.
    pub const MAX_NODES: usize = 1_000_000;

    /// An axis through the given nodes. Second-order accuracy needs their spacing to vary smoothly.
    pub fn new(nodes: Vec<f64>) -> Result<Self> {
        check_count(nodes.len())?;
        for (index, &node) in nodes.iter().enumerate() {
            if !node.is_finite() || index > 0 && node <= nodes[index - 1] {
                let allowed = "finite and above the node before it";
                return Err(InputError::new(format!("axis[{index}]"), node, allowed).into());
            }
        }
        Ok(Self { nodes })
    }

    /// `count` evenly spaced nodes from `low` to `high`.
    pub fn uniform(low: f64, high: f64, count: usize) -> Result<Self> {
        Self::mapped(low, high, count, |share| low + (high - low) * share)
    }

    /// `count` nodes from a positive `low` to `high`, each a fixed multiple of the one before.
    pub fn geometric(low: f64, high: f64, count: usize) -> Result<Self> {
        require("axis.low", low, low > 0.0, "positive")?;
        Self::mapped(low, high, count, |share| low * (high / low).powf(share))
    }

    /// `count` nodes from `low` to `high`, densest within `width` of `centre`, and geometric far from it.
    pub fn clustered(low: f64, high: f64, count: usize, centre: f64, width: f64) -> Result<Self> {
        require("axis.centre", centre, true, "finite")?;
        require("axis.width", width, width > 0.0, "positive")?;
        let (first, last) = (((low - centre) / width).asinh(), ((high - centre) / width).asinh());
        Self::mapped(low, high, count, |share| centre + width * (first + (last - first) * share).sinh())
    }

    /// The nodes, in rising order.
    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    fn mapped(low: f64, high: f64, count: usize, map: impl Fn(f64) -> f64) -> Result<Self> {
        require("axis.low", low, true, "finite")?;
        require("axis.high", high, high > low, "above axis.low")?;
        check_count(count)?;
        let inner = (1..count - 1).map(|index| map(index as f64 / (count - 1) as f64));
        Self::new([low].into_iter().chain(inner).chain([high]).collect())
    }
}

fn check_count(count: usize) -> Result<(), InputError> {
    if (4..=Axis::MAX_NODES).contains(&count) {
        return Ok(());
    }
    Err(InputError::new("axis.count", count, format!("from 4 to {}", Axis::MAX_NODES)))
}

/// A place that needs nodes. Their density falls off as `weight / √(width² + distance²)`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Focus {
    pub centre: f64,
    pub width: f64,
    pub weight: f64,
}

impl Focus {
    fn spread(&self, at: f64) -> f64 {
        (self.width.powi(2) + (at - self.centre).powi(2)).sqrt()
    }

    pub fn density(&self, at: f64) -> f64 {
        self.weight / self.spread(at)
    }
}

/// A smooth map from an even coordinate to an interval, dense at its foci. Every refinement of a
/// grid samples the same map, which is what makes extrapolation valid.
#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    /// `(even coordinate, position, slope)`, for cubic Hermite interpolation.
    knots: Vec<(f64, f64, f64)>,
}

impl Stretch {
    pub fn new(low: f64, high: f64, foci: &[Focus]) -> Self {
        let density = |at: f64| foci.iter().map(|focus| focus.density(at)).sum::<f64>();
        let mut knots = Vec::with_capacity(48);
        let (mut even, mut at, mut here) = (0.0, low, density(low));
        knots.push((even, at, 1.0 / here));
        while at < high {
            let room = foci.iter().map(|focus| focus.spread(at)).fold(f64::INFINITY, f64::min);
            let stride = (0.4 * room).max(1e-9 * (high - low));
            let next = if at + 1.3 * stride < high && at + stride > at { at + stride } else { high };
            let there = density(next);
            even += (next - at) * (here + 4.0 * density(0.5 * (at + next)) + there) / 6.0;
            (at, here) = (next, there);
            knots.push((even, at, 1.0 / here));
        }
        Self { knots }
    }

    /// The even coordinate's length: the integral of the density.
    pub fn length(&self) -> f64 {
        self.knots[self.knots.len() - 1].0
    }

    /// The position at an even coordinate from zero to [`Self::length`].
    pub fn at(&self, even: f64) -> f64 {
        let after = self.knots.partition_point(|knot| knot.0 <= even).clamp(1, self.knots.len() - 1);
        let (a, b) = (self.knots[after - 1], self.knots[after]);
        let (span, rise) = (b.0 - a.0, b.1 - a.1);
        let s = (even - a.0) / span;
        a.1 + s * (rise + (1.0 - s) * ((1.0 - s) * (span * a.2 - rise) - s * (span * b.2 - rise)))
    }

    /// The even coordinate of a position within the interval.
    pub fn even(&self, position: f64) -> Option<f64> {
        root(|even| self.at(even) - position, 0.0, self.length())
    }

    /// The inner positions that cut the interval into `times · cells`. Of the even coordinates `anchors`, in
    /// order of importance, each that has room is one of them, and stays so whatever `times` is.
    pub fn inner(&self, cells: usize, times: usize, anchors: &[f64]) -> impl Iterator<Item = f64> + use<'_> {
        let mut fixed = vec![(0, 0.0), (cells, self.length())];
        for &anchor in anchors {
            let place = anchor / self.length() * cells as f64;
            let next = fixed.partition_point(|known| known.1 < anchor).clamp(1, fixed.len() - 1);
            let (low, high) = (fixed[next - 1], fixed[next]);
            let room = (anchor - low.1).min(high.1 - anchor) / self.length() * cells as f64;
            if room > 0.6 && high.0 - low.0 > 1 {
                fixed.insert(next, ((place.round() as usize).clamp(low.0 + 1, high.0 - 1), anchor));
            }
        }
        (1..cells * times).map(move |index| {
            let next = fixed.partition_point(|known| known.0 * times <= index);
            let (low, high) = (fixed[next - 1], fixed[next]);
            self.at(
                low.1 + (high.1 - low.1) / ((high.0 - low.0) * times) as f64 * (index - low.0 * times) as f64
            )
        })
    }
}
