//! The right-hand side of a step.
//!
//! The sweep along x solves for `new + explicit · old`. Crank–Nicolson's explicit terms in x then
//! cancel, and this side is `(1 + explicit) (inverse_step · old + source + the terms in y)`.

use crate::pde::lanes::{Kernel, Simd, Vector};
use crate::pde::mesh::Mesh;
use crate::pde::task::Task;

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
    fn new(simd: S, weights: &[Vec<f64>; 3], line: usize, scale: S::Vector) -> Self {
        Self([
            simd.load(&weights[0], line) * scale,
            simd.load(&weights[1], line) * scale,
            simd.load(&weights[2], line) * scale,
        ])
    }

    /// `values` starts one line below the first lane.
    #[inline(always)]
    fn apply(&self, simd: S, values: &[f64]) -> S::Vector {
        let values = &values[..S::WIDTH + 2];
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
        let whole = simd.splat(1.0 + step.explicit());
        let end = mesh.rows().min(first_row + right.len() / stride);
        let (mixed, block) =
            (S::WIDTH > 1 && operator.has_mixed, if stride > S::WIDTH { BLOCK } else { end });
        for start in (first_row..end).step_by(block.max(1)) {
            for line in (0..stride).step_by(S::WIDTH) {
                let y = simd.load(&mesh.y, line) + simd.splat(step.shift);
                let mut across = Stencil::new(simd, &operator.across, line, whole);
                across.0[1] = across.0[1].plus(whole, simd.splat(step.inverse_step()));
                let difference = Stencil::new(simd, &operator.mixed, line, whole);
                let (before, mut at) = (mesh.index(start.saturating_sub(1), line), mesh.index(start, line));
                let mut slopes =
                    (difference.apply(simd, &lead[before - 1..]), difference.apply(simd, &lead[at - 1..]));
                let olds = old[at - 1..].windows(S::WIDTH + 2).step_by(stride);
                let leads = lead[at + stride - 1..].windows(S::WIDTH + 2).step_by(stride);
                let outputs = right[(start - first_row) * stride + line..].chunks_mut(stride);
                for ((terms, right), (old, lead)) in
                    operator.rows[start..end.min(start + block)].iter().zip(outputs).zip(olds.zip(leads))
                {
                    let own =
                        if S::WIDTH > 1 { across.apply(simd, old) } else { across.0[1] * simd.load(old, 1) };
                    let mut sum = own.plus(whole, terms.source.in_lanes(simd, y));
                    if mixed {
                        // The last row reads a row of padding, with no weight.
                        let slope = difference.apply(simd, lead);
                        sum = sum
                            .plus(simd.splat(terms.mixed[0]), slopes.0)
                            .plus(simd.splat(terms.mixed[1]), slopes.1)
                            .plus(simd.splat(terms.mixed[2]), slope);
                        slopes = (slopes.1, slope);
                    }
                    if let Some((scale, other)) = task.inflow {
                        sum = sum.plus(whole * simd.splat(scale), simd.load(other, at));
                    }
                    sum.store(right, 0);
                    at += stride;
                }
            }
        }
    }
}
