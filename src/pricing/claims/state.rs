//! The claims at one time, for reading.

use super::convertible::Bounds;
use crate::pde::field::Field;
use crate::pricing::market::Market;
use crate::pricing::terms::{Offers, Point};

#[derive(Clone, Copy)]
pub(crate) struct State<'a> {
    pub time: f64,
    pub market: &'a Market<'a>,
    /// What is on offer; `bond` may not reflect the offers of a single date.
    pub offers: &'a Offers,
    pub bond: &'a Field,
    /// B*.
    pub senior: Option<&'a Field>,
    /// The senior bond beside the convertible, or the cash part.
    pub follower: Option<&'a Field>,
}

impl State<'_> {
    /// A node's point, and the bond's value there.
    pub fn node(&self, row: usize, line: usize) -> (Point, f64) {
        let bounds = Bounds { offers: self.offers, senior: self.senior };
        (bounds.point(&self.bond.mesh, row, line), self.bond.node(row, line))
    }

    /// The point at any `x` on a line.
    pub fn point(&self, x: f64, line: usize) -> Point {
        let senior = self.senior.map_or(0.0, |senior| senior.jet(x, x, line).value);
        self.offers.point(&self.bond.mesh, x, line, senior)
    }
}
