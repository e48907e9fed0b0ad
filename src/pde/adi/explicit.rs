//! The right-hand side of a step.

use crate::pde::lanes::{Kernel, Simd, Vector};
use crate::pde::mesh::Mesh;
use crate::pde::solver::Task;

/// Rows done for every panel before moving on, so that neighbours are still in the cache.
const BLOCK: usize = 16;

pub(super) struct Explicit<'a> {
    pub task: &'a Task<'a>,
    pub mesh: &'a Mesh,
    pub old: &'a [f64],
    /// The values that the mixed term is taken from.
    pub lead: &'a [f64],
    pub first_row: usize,
    /// The rows from `first_row` on.
    pub right: &'a mut [f64],
}

/// Three weights a lane, for the lines below, at and above it.
struct Stencil<S: Simd>([S::Vector; 3]);

impl<S: Simd> Stencil<S> {
    #[inline(always)]
    fn new(simd: S, weights: &[Vec<f64>; 3], line: usize) -> Self {
        Self([simd.load(&weights[0], line), simd.load(&weights[1], line), simd.load(&weights[2], line)])
    }

    #[inline(always)]
    fn apply(&self, simd: S, values: &[f64], at: usize) -> S::Vector {
        let values = &values[at - 1..at + S::WIDTH + 1];
        (self.0[0] * simd.load(values, 0))
            .plus(self.0[1], simd.load(values, 1))
            .plus(self.0[2], simd.load(values, 2))
    }
}

impl Kernel for Explicit<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { task, mesh, old, lead, first_row, right } = self;
        let (operator, step, stride) =
            (task.operator, task.step, if S::WIDTH == 1 { 1 } else { mesh.stride });
        let (inertia, explicit) = (simd.splat(step.inertia()), simd.splat(step.explicit()));
        let whole = simd.splat(1.0 + step.explicit());
        let end = mesh.rows().min(first_row + right.len() / stride);
        let (mixed, block) =
            (S::WIDTH > 1 && operator.has_mixed, if stride > S::WIDTH { BLOCK } else { end });
        for start in (first_row..end).step_by(block.max(1)) {
            for line in (0..stride).step_by(S::WIDTH) {
                let y = simd.load(&mesh.y, line) + simd.splat(step.shift);
                let across = Stencil::new(simd, &operator.across, line);
                let difference = Stencil::new(simd, &operator.mixed, line);
                let (before, mut at) = (mesh.index(start.saturating_sub(1), line), mesh.index(start, line));
                let (mut below, mut centre) = (simd.load(old, before), simd.load(old, at));
                let mut slopes = (difference.apply(simd, lead, before), difference.apply(simd, lead, at));
                let mut out = (start - first_row) * stride + line;
                for (row, terms) in (start..).zip(&operator.rows[start..end.min(start + block)]) {
                    let next = if row + 1 < mesh.rows() { at + stride } else { at };
                    let above = simd.load(old, next);
                    let along = (terms.below.in_lanes(simd, y) * below)
                        .plus(terms.centre.in_lanes(simd, y), centre)
                        .plus(terms.above.in_lanes(simd, y), above);
                    let mut rest = terms.source.in_lanes(simd, y);
                    if S::WIDTH > 1 {
                        rest = rest + across.apply(simd, old, at);
                    }
                    if mixed {
                        let slope = difference.apply(simd, lead, next);
                        rest = rest
                            .plus(simd.splat(terms.mixed[0]), slopes.0)
                            .plus(simd.splat(terms.mixed[1]), slopes.1)
                            .plus(simd.splat(terms.mixed[2]), slope);
                        slopes = (slopes.1, slope);
                    }
                    if let Some((scale, other)) = task.inflow {
                        rest = rest.plus(simd.splat(scale), simd.load(other, at));
                    }
                    (inertia * centre).plus(explicit, along).plus(whole, rest).store(right, out);
                    (below, centre, at, out) = (centre, above, next, out + stride);
                }
            }
        }
    }
}
