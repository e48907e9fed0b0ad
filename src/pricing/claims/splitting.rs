//! Splits the steps in which a right takes a cash part by surprise.
//!
//! Where a right starts to be used, the cash part leaps to its value on exit. The bond feels that through the spread,
//! and so uses the right more widely, or lets go of it. With fixed steps that is an error of first order at best.

use super::convertible::Bounds;
use super::{Others, Regime, Role, Unknown};
use crate::error::Result;
use crate::pde::checkpoint::Checkpoint;
use crate::pde::field::Field;
use crate::pde::interface::corner::Corner;
use crate::pde::time::Step;
use crate::pricing::grid::Discretisation;
use crate::pricing::terms::{Model, Move, ROUNDING};

/// The leap that a step of the base grid may hold, in points for each node. It falls as the square of the resolution.
const ALLOWED: f64 = 0.5;

/// The most parts of a step. A boundary that chatters between two nodes would take any number.
const MOST_PARTS: f64 = 16.0;

/// A part that is taken back is cut to this share of its length.
const CUT: f64 = 1.0 / 3.0;

/// A part that holds less than this share of what is allowed lets the next grow so much.
const CALM: f64 = 0.25;
const GROWTH: f64 = 1.7;

/// The claims whose steps are split.
pub(super) trait Stepped {
    /// Takes them through a step, or a part of one.
    fn step_whole(&mut self, step: &Step) -> Result<()>;

    /// With the regimes that they are on.
    fn unknowns(&mut self) -> (&mut [Unknown], &[Regime]);
}

pub(super) struct Splitter {
    spread: f64,
    cash_part: Role,
    /// The leap that a step may hold, in points summed over the nodes.
    allowed: f64,
    /// The length, in years, that the next part may have.
    longest: f64,
    /// Each unknown at the start of the part.
    saved: Vec<Checkpoint>,
}

impl Splitter {
    /// `None` without a cash part, or where closes keep the steps short.
    pub fn new(
        model: &Model<'_>,
        grid: &Discretisation,
        cash_part: Option<Role>,
        unknowns: &[Unknown],
    ) -> Option<Self> {
        let cash_part = cash_part?;
        let spread = model.market.spread().filter(|&spread| spread > 0.0 && model.terms.counts.is_empty())?;
        let cash_parts = unknowns.iter().filter(|unknown| unknown.role == cash_part).count();
        let nodes = (grid.mesh.rows() * grid.mesh.lines * cash_parts) as f64;
        Some(Self {
            spread,
            cash_part,
            allowed: ALLOWED * nodes / grid.time_resolution.pow(2) as f64,
            longest: f64::INFINITY,
            saved: unknowns.iter().map(|unknown| Checkpoint::of(&unknown.solver)).collect(),
        })
    }

    /// Takes the `claims` through a step, in as many parts as it needs. Its errors count today by a `weight`.
    pub fn step(&mut self, claims: &mut impl Stepped, whole: &Step, weight: f64) -> Result<()> {
        // An error in the cash part moves today's price by what the spread takes of it until then. The root allows
        // for the rights that it moves too.
        let allowed = self.allowed / weight / (-(-self.spread * whole.from).exp_m1()).sqrt();
        // The solvers' predictors are for a step of the `expected` length.
        let (mut from, mut expected) = (whole.from, whole.from - whole.to);
        let shortest = expected / MOST_PARTS;
        while from > whole.to {
            let parts = ((from - whole.to) / self.longest.max(shortest) - 1e-6).ceil();
            let to = if parts > 1.0 { from - (from - whole.to) / parts } else { whole.to };
            let length = from - to;
            let growth = if parts > 1.0 { 1.0 } else { whole.growth * ((whole.from - to) / length) };
            for (unknown, saved) in claims.unknowns().0.iter_mut().zip(&mut self.saved) {
                unknown.solver.rescale_predictor(length / expected);
                saved.save(&unknown.solver);
            }
            expected = length;
            claims.step_whole(&Step { from, to, growth, ..*whole })?;
            let leap = self.leap(claims.unknowns(), CALM * allowed);
            if leap > allowed && self.longest.min(length) > shortest {
                for (unknown, saved) in claims.unknowns().0.iter_mut().zip(&self.saved) {
                    saved.restore(&mut unknown.solver);
                }
                self.longest = (CUT * length).max(shortest);
                continue;
            }
            from = to;
            self.longest =
                if leap > CALM * allowed { self.longest.min(length) } else { GROWTH * self.longest };
        }
        Ok(())
    }

    /// How far the cash parts have leapt where the bond has ended. Up to a `slight` amount each is only a bound.
    fn leap(&self, (unknowns, regimes): (&mut [Unknown], &[Regime]), slight: f64) -> f64 {
        let of_one = |(cash, before): (&Unknown, &Checkpoint)| {
            let offers = &regimes[cash.regime].in_span;
            let bond =
                Others::all(unknowns, cash.regime).field(Role::Convertible).filter(|_| offers.any())?;
            let (bounds, cash) = (Bounds { offers, senior: None }, &cash.solver.field);
            let bound = before.surprise(cash);
            Some(if bound > slight { leap_where_ended(bounds, bond, before, cash, slight) } else { bound })
        };
        unknowns
            .iter()
            .zip(&self.saved)
            .filter(|(own, _)| own.role == self.cash_part)
            .filter_map(of_one)
            .sum()
    }
}

/// The sum over the nodes, but for those that could not add much to a `slight` amount.
fn leap_where_ended(bounds: Bounds<'_>, bond: &Field, before: &Checkpoint, cash: &Field, slight: f64) -> f64 {
    let mesh = &*cash.mesh;
    let negligible = 0.01 * slight / mesh.lines as f64;
    let at = |(row, line)| {
        let leap = before.surprise_at(cash, mesh.index(row, line));
        let by = || bounds.offers.settle(bounds.point(mesh, row, line), bond.node(row, line), -ROUNDING).by;
        (leap > negligible && by() != Move::Hold && !is_passed([before.field(), cash], row, line))
            .then_some(leap)
    };
    (0..mesh.rows()).flat_map(|row| (0..mesh.lines).map(move |line| (row, line))).filter_map(at).sum()
}

/// Whether a corner has passed a node between two fields. The cash part may leap at it, but that is followed exactly.
fn is_passed([old, new]: [&Field; 2], row: usize, line: usize) -> bool {
    let [old, new] = [old, new].map(|field| field.kinks[line].all());
    let mut corners = old.iter().filter(|kink| kink.id != Corner::FREE);
    corners.any(|from| new.iter().any(|to| to.id == from.id && (row <= from.cell) != (row <= to.cell)))
}
