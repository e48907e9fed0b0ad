//! The bond between the nodes, where a free boundary may lie.

use std::ops::Range;

use crate::pde::field::{Jet, Kink};
use crate::pde::interface::corner::free_boundary;
use crate::pricing::claims::{Exit, State};
use crate::pricing::terms::{Move, ROUNDING, Settled};

/// A boundary is looked for so many cells to each side.
const NEAR: usize = 5;

impl State<'_> {
    /// The move that holds a node on a bound, if one does.
    fn on_bound(&self, row: usize, line: usize) -> Option<Move> {
        let (point, value) = self.node(row, line);
        let outcome = self.offers.settle(point, value, -ROUNDING);
        (outcome.by != Move::Hold && (outcome.value - value).abs() < 1e-7).then_some(outcome.by)
    }

    /// A kink on a node bends both its cells. The price leaves it at an angle, and not as it leaves a free boundary.
    fn is_kinked(&self, cell: usize, line: usize) -> bool {
        let node = self.bond.mesh.x[cell];
        let bends = |kink: &Kink| kink.cell == cell || (kink.x - node).abs() < 1e-8 * node;
        self.bond.kinks[line].all().iter().any(bends)
    }

    fn has_free_boundary(&self, cell: usize, line: usize) -> bool {
        self.on_bound(cell, line).is_some() != self.on_bound(cell + 1, line).is_some()
            && !self.is_kinked(cell, line)
    }

    /// How many cells from that of `x` the nearest free boundary lies, if one is near.
    pub(super) fn cells_to_boundary(&self, x: f64, line: usize) -> Option<usize> {
        let (own, cells) = (self.bond.mesh.cell(x, 0), self.bond.mesh.rows() - 1);
        (own.saturating_sub(NEAR)..cells.min(own + 1 + NEAR))
            .filter(|&cell| self.has_free_boundary(cell, line))
            .map(|cell| cell.abs_diff(own))
            .min()
    }

    /// What the price at `x` may be out by if the free boundaries of a single line never move.
    ///
    /// Each is then taken to lie on its nearest node for ever, which costs up to an eighth of the gap's second difference.
    /// That changes at random from grid to grid, and extrapolation magnifies it by about a half. A point that is paid
    /// where x has risen to b is worth at most x / b.
    pub(super) fn error_of_still_boundaries(&self, x: f64) -> f64 {
        let nodes = &self.bond.mesh.x;
        let error = |cell: usize| {
            let (by, rows) = match self.on_bound(cell, 0) {
                Some(by) => (by, [cell, cell + 1, cell + 2]),
                None => (self.on_bound(cell + 1, 0)?, [cell + 1, cell, cell - 1]),
            };
            let [active, free, next] =
                rows.map(|row| self.offers.gap(self.node(row, 0).0, self.node(row, 0).1, by.is_call()));
            Some(1.5 / 8.0 * (next - 2.0 * free + active).abs() * (x / nodes[cell]).min(1.0))
                .filter(|error| error.is_finite())
        };
        (1..nodes.len() - 2).filter(|&cell| self.has_free_boundary(cell, 0)).filter_map(error).sum()
    }

    /// The continuation value at `x`, before today's rights are weighed, and the rows that it was read from. Its
    /// curvature jumps at a free boundary, so those lie on one side. There are none if it is on a bound.
    pub(super) fn continuation(&self, x: f64, line: usize) -> (Jet, Option<Range<usize>>) {
        let (offers, bond, mesh) = (self.offers, self.bond, &*self.bond.mesh);
        let node = |row: usize| self.node(row, line);
        let (on_bound, kinked) = (|row| self.on_bound(row, line), |cell| self.is_kinked(cell, line));
        let cell = mesh.cell(x, 0);
        let (first, last) = (cell.saturating_sub(NEAR), (cell + 1 + NEAR).min(mesh.rows() - 1));
        let bound = match [on_bound(cell), on_bound(cell + 1)] {
            _ if kinked(cell) => None,
            [Some(below), Some(above)] if below == above => Some(below),
            [Some(by), None] | [None, Some(by)] => {
                let (active, free) =
                    if on_bound(cell).is_some() { (cell, cell + 1) } else { (cell + 1, cell) };
                let gap = |row: usize| offers.gap(node(row).0, node(row).1, by.is_call());
                Some(by).filter(|_| {
                    (x - free_boundary(&mesh.x, active, free, gap)) * (mesh.x[active] - mesh.x[free]) >= 0.0
                })
            }
            _ => None,
        };
        if let Some(by) = bound {
            let value = offers.bound(self.point(x, line), by.is_call()).value;
            if value.is_finite() {
                return (Jet { value, ..Jet::default() }, None);
            }
        }
        let start = (first..=cell)
            .rfind(|&row| on_bound(row).is_some() && on_bound(row + 1).is_none() && !kinked(row));
        let end = (cell + 1..=last)
            .find(|&row| on_bound(row).is_some() && on_bound(row - 1).is_none() && !kinked(row - 1));
        let rows = Some(start.map_or(0, |row| row + 1)..end.unwrap_or(mesh.rows()))
            .filter(|rows| rows.len() >= 4)
            .unwrap_or(0..mesh.rows());
        (bond.jet_among(x, line, rows.clone()), Some(rows))
    }

    /// What becomes of the bond at `x`, the jet of its continuation value, and the rows to read beside it.
    pub(super) fn settle(&self, x: f64, line: usize) -> (Settled, Jet, Range<usize>) {
        let (jet, rows) = self.continuation(x, line);
        let margin = if rows.is_some() { ROUNDING } else { -ROUNDING };
        (
            self.offers.settle(self.point(x, line), jet.value, margin),
            jet,
            rows.unwrap_or(0..self.bond.mesh.rows()),
        )
    }

    /// How the bond at `x` ends at once, if it clearly does. One that merely lies on its floor may be at a tie, which only
    /// the steps that follow can tell.
    pub fn exit(&self, x: f64, line: usize) -> Option<Exit> {
        let (outcome, continuation, _) = self.settle(x, line);
        Exit::by(outcome.by).filter(|_| outcome.by.is_call() || outcome.value > continuation.value + ROUNDING)
    }

    /// What a price may be out by if it lies on a call or put price. With the free boundary a cell or so away across
    /// rates, every coarse grid can put it there. The gap from a bound grows as the square of the distance from it.
    pub(super) fn error_on_bound(&self, x: f64, line: usize) -> f64 {
        let by = self.settle(x, line).0.by;
        if !matches!(by, Move::Call(_) | Move::Put) || self.continuation(x, line).1.is_some() {
            return 0.0;
        }
        let others = line.saturating_sub(2)..self.bond.mesh.lines.min(line + 3);
        let gap =
            |other: usize| self.offers.gap(self.point(x, other), self.settle(x, other).0.value, by.is_call());
        let scaled = others
            .filter(|&other| other != line)
            .map(|other| 0.5 * gap(other) / other.abs_diff(line).pow(2) as f64);
        scaled.filter(|gap| gap.is_finite()).fold(0.0, f64::max)
    }
}
