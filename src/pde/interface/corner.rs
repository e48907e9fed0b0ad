//! The corners of obstacles, and the free boundaries at which a line leaves them.
//!
//! Where the solution touches an obstacle's corner it has a kink, which seldom falls on a node.
//! Bounding only the nodes would cost an error of first order, so the corner also bounds the node on
//! each side of it, through a polynomial that ends on the corner: a Shortley–Weller stencil.

use crate::pde::field::{Jet, Kink};

/// What a corner does to the solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hold {
    AtLeast,
    AtMost,
    /// The solution is known to pass through it.
    Exactly,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Corner {
    pub lane: usize,
    /// It lies above the node `cell`, and not above the next.
    pub cell: usize,
    pub x: f64,
    /// Just below it.
    pub value: f64,
    /// How much higher the solution is just above it.
    pub leap: f64,
    pub hold: Hold,
    /// An id that lasts from step to step, and differs for each of a line's corners.
    pub id: usize,
}

impl Corner {
    /// The id of one that lies on another unknown's free boundary, and so may leap from step to step
    /// and from line to line. Nothing is continued past it.
    pub const FREE: usize = usize::MAX;

    /// Joins some `corners` that are in the order of their lanes, and within each of their cells.
    pub fn insert_in(self, corners: &mut Vec<Self>) {
        let later =
            corners.iter().rev().take_while(|other| (other.lane, other.cell) > (self.lane, self.cell));
        corners.insert(corners.len() - later.count(), self);
    }

    /// The weights that give the node below the corner from the corner and the two nodes below that.
    #[inline]
    pub fn weights(&self, x: &[f64]) -> [f64; 3] {
        let (at, near) = (x[self.cell], x[self.cell - 1]);
        if self.cell < 2 {
            let share = (at - near) / (self.x - near);
            return [share, 1.0 - share, 0.0];
        }
        let far = x[self.cell - 2];
        let scale = 1.0 / ((self.x - near) * (self.x - far) * (near - far));
        let own = (at - near) * (at - far) * (near - far) * scale;
        let last = (at - self.x) * (at - near) * (self.x - near) * scale;
        [own, 1.0 - own - last, last]
    }

    /// A node's obstacles once the corner's `bound` is added. It never widens them.
    #[inline]
    pub fn tighten(&self, bound: f64, lower: f64, upper: f64) -> (f64, f64) {
        let bound = bound.min(upper).max(lower);
        match self.hold {
            Hold::AtLeast => (bound, upper),
            Hold::AtMost => (lower, bound),
            Hold::Exactly => (bound, bound),
        }
    }

    /// Whether the line ends here, given the obstacles two nodes above: the corner itself bounds the first.
    pub fn ends(&self, lower: f64, upper: f64) -> bool {
        self.hold == Hold::Exactly && lower >= upper && self.id != Self::FREE
    }

    pub fn kink(&self, ends: bool) -> Kink {
        Kink { cell: self.cell, x: self.x, value: self.value, leap: self.leap, id: self.id, ends }
    }

    /// Whether a node with this `value` is active on the corner's `bound`.
    pub fn holds(&self, bound: f64, value: f64) -> bool {
        self.hold == Hold::Exactly || (value - bound).abs() <= 1e-10 * value.abs()
    }

    /// Whether the node above, with these obstacles and this `value`, is active on the obstacle that has the corner. A
    /// corner that lies on that node need not bind the one below.
    pub fn holds_above(&self, [lower, upper]: [f64; 2], value: f64) -> bool {
        lower < upper && self.holds(if self.hold == Hold::AtLeast { lower } else { upper }, value)
    }
}

/// Where a line leaves an obstacle, between the node `active` and its free neighbour `free`.
///
/// `gap` is a node's distance from the obstacle. It grows as the square of the distance from a smooth
/// free boundary, so the boundary is the turning point of a parabola through three free nodes.
pub(crate) fn free_boundary(x: &[f64], active: usize, free: usize, gap: impl Fn(usize) -> f64) -> f64 {
    let middle = 0.5 * (x[active] + x[free]);
    let Some(far) = (3 * free).checked_sub(2 * active).filter(|&far| far < x.len()) else { return middle };
    let points = [free, (free + far) / 2, far].map(|row| (x[row], gap(row)));
    let parabola = Jet::through(points.into_iter(), x[active]);
    let turn = x[active] - parabola.slope / parabola.curvature;
    let cell = (x[free] - x[active]).abs();
    if parabola.curvature > 0.0 { turn.clamp(x[active] - cell, x[active] + cell) } else { middle }
}

/// A free boundary to one order more, from the active node and three free ones; `None` unless the gap is clearly a
/// parabola there. Where waiting costs next to nothing it is a cubic, and no formula can place its foot.
pub(crate) fn sharp_free_boundary(
    x: &[f64],
    active: usize,
    free: usize,
    gap: impl Fn(usize) -> f64,
) -> Option<f64> {
    let rows = [
        active,
        free,
        (2 * free).checked_sub(active)?,
        (3 * free).checked_sub(2 * active).filter(|&far| far < x.len())?,
    ];
    let points = rows.map(|row| (x[row], gap(row)));
    let [foot, next] = [active, free].map(|row| Jet::through(points.into_iter(), x[row]));
    let cell = x[free] - x[active];
    // The cubic's curvature where its slope vanishes.
    let curvature =
        (foot.curvature.powi(2) - 2.0 * foot.slope * (next.curvature - foot.curvature) / cell).sqrt();
    let distance = -2.0 * foot.slope / (foot.curvature + curvature);
    let sharp =
        foot.curvature > 0.0 && curvature > 0.5 * next.curvature.abs() && distance.abs() < 0.9 * cell.abs();
    sharp.then_some(x[active] + distance)
}
