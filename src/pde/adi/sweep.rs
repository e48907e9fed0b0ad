//! Tridiagonal solves of one panel, with both obstacles inside them.
//!
//! Eliminate upwards, then substitute downwards and clip (Brennan and Schwartz 1977). That is exact
//! when the clipped nodes are one run at the top. Any others are pinned and the sweep is repeated
//! until the pins settle, which is policy iteration. Pins carry over, so one sweep is the rule.

use crate::pde::interface::obstacles::{Panel, Stencil};
use crate::pde::lanes::{Aligned, Mask, Simd, Vector};
use crate::pde::mesh::Mesh;
use crate::pde::operator::Row;

/// A boundary moves at least a node a sweep, and what is left is taken up by the next step.
const MOST_SWEEPS: usize = 24;

#[derive(Debug)]
pub(super) struct Scratch {
    pub panel: Panel,
    /// After elimination a node's value is `solved + ratio · (the node above)`.
    ratio: Aligned,
    /// For each corner: its bound on the node below, and that node's own obstacles.
    pub bounds: Vec<[f64; 3]>,
}

impl Scratch {
    pub fn new(mesh: &Mesh) -> Self {
        let (panel, nodes) = (Panel::new(mesh), mesh.rows() * mesh.width);
        let bounds = Vec::with_capacity(panel.corners.capacity());
        Self { panel, ratio: Aligned::new(nodes), bounds }
    }
}

/// One panel's results.
pub(super) struct Lines<'a> {
    pub solved: &'a mut [f64],
    /// One mask a row: the nodes on an obstacle.
    pub contact: &'a mut [u8],
    /// The nodes that the elimination holds on the lower, and on the upper, obstacle.
    pub pins: &'a mut [[u8; 2]],
}

impl Lines<'_> {
    /// The first `rows` rows, of `width` lanes each.
    #[inline(always)]
    pub fn below(&mut self, rows: usize, width: usize) -> Lines<'_> {
        Lines {
            solved: &mut self.solved[..rows * width],
            contact: &mut self.contact[..rows],
            pins: &mut self.pins[..rows],
        }
    }
}

/// One panel's tridiagonal systems.
pub(super) struct System<'a, S: Simd> {
    pub rows: &'a [Row],
    pub right: &'a [f64],
    /// The values before the step, and their share in the unknown. They lie as `right` does.
    pub old: &'a [f64],
    pub share: S::Vector,
    pub stride: usize,
    pub y: S::Vector,
    pub inverse_step: f64,
}

impl<S: Simd> System<'_, S> {
    /// Solves the obstacle problem. The top run needs no pins in the lanes that are `trusted`.
    #[inline(always)]
    pub fn solve_bounded(
        &self,
        simd: S,
        mesh: &Mesh,
        scratch: &mut Scratch,
        lines: &mut Lines<'_>,
        trusted: u8,
    ) {
        for _ in 0..MOST_SWEEPS {
            self.eliminate_to_corners(simd, mesh, scratch, lines);
            if substitute_and_clip(simd, scratch, lines.solved, lines.contact, lines.pins, trusted) {
                break;
            }
        }
    }

    #[inline(always)]
    fn eliminate_to_corners(&self, simd: S, mesh: &Mesh, scratch: &mut Scratch, lines: &mut Lines<'_>) {
        self.eliminate(simd, lines.pins, scratch, lines.solved);
        bound_corners(mesh, scratch, |[lower, upper], ratio, row, lane| {
            let at = row * S::WIDTH + lane;
            match lines.pins[row].map(|pin| pin >> lane & 1) {
                [_, 1] if upper[at].is_finite() => (upper[at], 0.0),
                [1, _] if lower[at].is_finite() => (lower[at], 0.0),
                _ => (lines.solved[at], ratio[at]),
            }
        });
    }

    /// Each pivot is the ratio of two leading determinants. Their recurrence has no division in it,
    /// so one row does not wait for the last one's.
    #[inline(always)]
    pub fn eliminate(&self, simd: S, pins: &mut [[u8; 2]], scratch: &mut Scratch, solved: &mut [f64]) {
        let (zero, one) = (simd.splat(0.0), simd.splat(1.0));
        let (lower, upper) = (&*scratch.panel.lower, &*scratch.panel.upper);
        let (mut determinant, mut coupling, mut known) = (one, zero, zero);
        let mut old = self.share * simd.load(self.old, 0);
        let mut stencils = &scratch.panel.stencils[..];
        // Determinants grow without limit, so they start again before they can overflow, as they do at a
        // Shortley–Weller stencil.
        let next_stop = |stencils: &[Stencil], row: usize| {
            stencils.first().map_or(usize::MAX, |stencil| stencil.row).min(row | 15)
        };
        let mut stop = next_stop(stencils, 0);
        let (right, olds, stride) = (self.right, &self.old[self.stride..], self.stride);
        let (rows, len) = (&self.rows[..pins.len()], pins.len() * S::WIDTH);
        let (solved, ratios) = (&mut solved[..len], &mut scratch.ratio[..len]);
        for row in 0..rows.len() {
            let (terms, pins, nodes) = (&rows[row], &mut pins[row], row * S::WIDTH..(row + 1) * S::WIDTH);
            let (solved, ratio) = (&mut solved[nodes.clone()], &mut ratios[nodes]);
            let (below, above) = (terms.below.in_lanes(simd, self.y), terms.above.in_lanes(simd, self.y));
            let diagonal = simd.splat(terms.mass * self.inverse_step - terms.centre.constant);
            let diagonal = diagonal.minus(simd.splat(terms.centre.slope), self.y);
            let next = (below * coupling).plus(diagonal, determinant);
            let inverse = determinant / next;
            known = (simd.load(right, row * stride) * inverse).plus(below * inverse, known);
            // Stored without the old values, so that substitution gives the new ones.
            let (here, factor) = (old, above * inverse);
            old = self.share * simd.load(olds, row * stride);
            (known - here).plus(factor, old).store(solved, 0);
            factor.store(ratio, 0);
            (determinant, coupling) = (next, (zero - above) * determinant);
            if row == stop {
                let own = stencils.iter().take_while(|stencil| stencil.row == row).count();
                for stencil in stencils.split_off(..own).unwrap_or_default() {
                    (solved[stencil.lane], ratio[stencil.lane]) = (stencil.constant, stencil.share);
                }
                let share = simd.load(ratio, 0);
                (determinant, coupling, stop) = (one, zero - share, next_stop(stencils, row + 1));
                if own > 0 {
                    known = (simd.load(solved, 0) + here).minus(share, old);
                }
            }
            if *pins != [0; 2] {
                // A pin may have outlived its obstacle.
                let (lower, upper) = (simd.load(lower, row * S::WIDTH), simd.load(upper, row * S::WIDTH));
                let low = simd.mask(pins[0]) & simd.splat(f64::NEG_INFINITY).less(lower);
                let high = simd.mask(pins[1]) & upper.less(simd.splat(f64::INFINITY));
                known = known.replace(low, lower + here).replace(high, upper + here);
                (coupling, *pins) = (coupling.replace(low | high, zero), [low.bits(), high.bits()]);
            }
        }
    }
}

/// Bounds the node below each corner. `eliminated(obstacles, ratios, row, lane)` gives a node as a
/// constant plus a multiple of the one above it, so the bound is implicit.
#[inline(always)]
pub(super) fn bound_corners(
    mesh: &Mesh,
    scratch: &mut Scratch,
    eliminated: impl Fn([&[f64]; 2], &[f64], usize, usize) -> (f64, f64),
) {
    let Scratch { panel, ratio, bounds } = scratch;
    let (lower, upper, ratio) = (&mut *panel.lower, &mut *panel.upper, &**ratio);
    for (corner, bound) in panel.corners.iter().zip(bounds.iter()).rev() {
        let at = corner.cell * mesh.width + corner.lane;
        (lower[at], upper[at]) = (bound[1], bound[2]);
    }
    bounds.clear();
    for corner in &panel.corners {
        let eliminated = |row: usize| eliminated([lower, upper], ratio, row, corner.lane);
        let (near, far) = (eliminated(corner.cell - 1), eliminated(corner.cell.saturating_sub(2)));
        let [own, first, second] = corner.weights(&mesh.x);
        let reach = first + second * far.1;
        let bound = (own * corner.value + second * far.0 + reach * near.0) / (1.0 - reach * near.1).max(0.01);
        let at = corner.cell * mesh.width + corner.lane;
        bounds.push([bound, lower[at], upper[at]]);
        (lower[at], upper[at]) = corner.tighten(bound, lower[at], upper[at]);
    }
}

/// Returns whether the pins that the elimination used were the right ones. The top run needs none in
/// the lanes that are `trusted`.
#[inline(always)]
fn substitute_and_clip<S: Simd>(
    simd: S,
    scratch: &Scratch,
    solved: &mut [f64],
    contact: &mut [u8],
    pins: &mut [[u8; 2]],
    trusted: u8,
) -> bool {
    let (mut above, noise) = (simd.splat(0.0), simd.splat(1e-12));
    let (mut top_run, mut changed) = (trusted, 0);
    let (pins, len) = (&mut pins[..contact.len()], contact.len() * S::WIDTH);
    let (lower, upper) = (&scratch.panel.lower[..len], &scratch.panel.upper[..len]);
    let (solved, ratio) = (&mut solved[..len], &scratch.ratio[..len]);
    for row in (0..contact.len()).rev() {
        let (contact, pins, at) = (&mut contact[row], &mut pins[row], row * S::WIDTH);
        let (lower, upper) = (simd.load(lower, at), simd.load(upper, at));
        let free = simd.load(solved, at).plus(simd.load(ratio, at), above);
        // Where nothing is clipped, the next row need not wait for the clipping.
        if (lower.less(free) & free.less(upper)).all() && *pins == [0; 2] {
            (above, *contact, top_run) = (free, 0, 0);
            above.store(solved, at);
            continue;
        }
        above = lower.max(upper.min(free));
        above.store(solved, at);
        let clipped = ((noise * free.abs()).less((above - free).abs()) | !lower.less(upper)).bits();
        *contact = clipped;
        top_run &= clipped;
        let pinned = clipped & !top_run;
        if pinned | pins[0] | pins[1] != 0 {
            let high = above.less(free).bits() & pinned;
            changed |= (pins[0] | pins[1]) ^ pinned | (pins[1] ^ high) & lower.less(upper).bits();
            *pins = [pinned & !high, high];
        }
    }
    changed == 0
}

/// Substitutes downwards where there are no obstacles.
#[inline(always)]
pub(super) fn substitute<S: Simd>(simd: S, scratch: &Scratch, solved: &mut [f64]) {
    let mut above = simd.splat(0.0);
    for (solved, ratio) in solved.chunks_exact_mut(S::WIDTH).zip(scratch.ratio.chunks_exact(S::WIDTH)).rev() {
        above = simd.load(solved, 0).plus(simd.load(ratio, 0), above);
        above.store(solved, 0);
    }
}
