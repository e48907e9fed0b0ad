//! A deal's grids as the axes of [error control](crate::refine): x and time together, the rate, the histories of
//! counted triggers, the planes of the conversion ratio, and the strides of a count.

use super::{Layout, Resolution};
use crate::pde::Scheme;
use crate::pde::unsplit::MOST_UNSPLIT_NODES;
use crate::pricing::terms::Detail;
use crate::refine::{Axis, Family, Levels, fineness};

/// The indices of the axes.
pub(crate) const RATE: usize = 1;
pub(crate) const HISTORIES: usize = 2;
pub(crate) const PLANES: usize = 3;
pub(crate) const STRIDES: usize = 4;

/// The rate's resolution at which its lines fill the vector lanes once. Fewer cost as much.
pub(crate) const FULL_LANES: usize = 2;

/// The most nodes of one solve.
const MOST_NODES: f64 = 1e6;

/// The most node-steps of one solve, which take some seconds: on a single line, where the vector lanes are full, and
/// by the unsplit scheme.
const MOST_WORK: [f64; 3] = [2e8, 1.6e9, 8e6];

/// The grids of a layout that can be afforded.
#[derive(Clone, Copy)]
pub(crate) struct Refinable<'a> {
    layout: &'a Layout,
    /// See [`Family::leading`].
    leading: [usize; 2],
    /// The rate's resolution, if it is not refined.
    fixed_rate: Option<usize>,
    /// The axes whose lowest levels the samples bound the error of.
    bounded: &'static [usize],
    most_nodes: f64,
    most_work: f64,
}

impl<'a> Refinable<'a> {
    pub fn new(layout: &'a Layout, scheme: Scheme) -> Self {
        // A deal with very many dates must be allowed a few levels too.
        let least = layout.work(Resolution::even(8, FULL_LANES)).map_or(0.0, |(nodes, steps)| nodes * steps);
        let (most_nodes, most_work) = match scheme {
            Scheme::Adi => (
                MOST_NODES,
                MOST_WORK[usize::from(layout.has_rate_axis() || layout.has_path_states())].max(least),
            ),
            Scheme::Unsplit => (0.5 * MOST_UNSPLIT_NODES as f64, MOST_WORK[2]),
        };
        let leading = [layout.lowest_level, layout.lowest_level + 1];
        Self { layout, leading, fixed_rate: None, bounded: &[], most_nodes, most_work }
    }

    /// Without the grids that take more than so many node-steps.
    pub fn within(self, work: f64) -> Self {
        Self { most_work: self.most_work.min(work), ..self }
    }

    /// For samples that bound what the lowest levels of some `axes` leave, so that no others need be solved.
    pub fn bounding(self, axes: &'static [usize]) -> Self {
        Self { bounded: axes, ..self }
    }

    /// For a picture, which needs so many lines, and is drawn from the two `leading` levels or finer.
    pub fn for_picture(self, leading: [usize; 2], rate: usize) -> Self {
        Self { leading, fixed_rate: Some(rate), ..self }
    }

    /// The node-steps of a solve, if it can be afforded.
    pub fn cost(&self, resolution: Resolution) -> Option<f64> {
        let (nodes, steps) = self.layout.work(resolution)?;
        (nodes <= self.most_nodes && nodes * steps <= self.most_work).then_some(nodes * steps)
    }

    /// The rate's resolution at some levels.
    pub fn rate(&self, levels: Levels) -> usize {
        match (self.fixed_rate, self.layout.lowest_rate()) {
            _ if !self.layout.has_rate_axis() => 0,
            (Some(rate), _) => rate,
            (None, 0) => levels[RATE].checked_sub(1).map_or(0, |level| FULL_LANES << level),
            (None, lowest) => lowest << levels[RATE],
        }
    }
}

impl Resolution {
    /// Whether it is at the lowest level of one of the axes of the path states.
    pub fn is_lowest(&self, axis: usize) -> bool {
        match axis {
            HISTORIES => self.detail.level == 0,
            STRIDES => !self.detail.is_daily,
            _ => self.planes == 0,
        }
    }
}

impl Family for Refinable<'_> {
    type Grid = Resolution;

    fn leading(&self) -> [usize; 2] {
        self.leading
    }

    /// The figures are from recorded solves of 400 deals with random rates, and of 80 with counts or planes.
    fn axis(&self, axis: usize) -> Option<Axis> {
        let least = usize::from(!self.bounded.contains(&axis));
        let second_order =
            Axis { ratio: 0.25, slowest: 0.5, is_smooth: false, regular_from: 0, least, coupling: 1.0 };
        match axis {
            // Two sets of lines can agree by chance, where a free boundary lies between them. A fixed rate is no such set.
            RATE => (self.layout.has_rate_axis() && self.fixed_rate.is_none()).then_some(Axis {
                is_smooth: true,
                regular_from: usize::from(self.layout.lowest_rate() == 0),
                least: 2,
                ..second_order
            }),
            HISTORIES | STRIDES => Some(Axis { ratio: 0.1, slowest: 0.25, coupling: 0.06, ..second_order }),
            _ => Some(Axis { regular_from: 1, ..second_order }),
        }
    }

    fn is_exact(&self, axis: usize, level: usize) -> bool {
        match axis {
            HISTORIES => self.layout.has_exact_histories(level),
            STRIDES => level > 0 || !self.layout.counts.may_stride(),
            PLANES => !self.layout.has_planes(),
            _ => false,
        }
    }

    fn grid(&self, levels: Levels, finest: Levels) -> Option<(Resolution, f64)> {
        // A picture's path states are refined as the price's are: on the coarsest grids, with the fewest lines.
        let is_correction =
            self.fixed_rate.is_some() && finest[HISTORIES] + finest[PLANES] + finest[STRIDES] > 0;
        let own = if is_correction { Self { fixed_rate: None, ..*self } } else { *self };
        let x = fineness(levels[0] - if is_correction { self.leading[0] } else { 0 });
        // Steps that stability sets would be the same on the low levels, and hide their error. So they too grow with x.
        let time = x * self.layout.stable_time(own.rate(finest)).max(1);
        let resolution = Resolution {
            x,
            rate: own.rate(levels),
            time,
            detail: Detail { level: levels[HISTORIES], is_daily: levels[STRIDES] > 0 },
            planes: levels[PLANES],
        };
        Some((resolution, self.cost(resolution)?))
    }

    fn prepare(&self, grid: Resolution) {
        if self.layout.has_path_states() {
            self.layout.counts.memory(grid.detail);
        }
    }
}
