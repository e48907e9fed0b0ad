//! The right-hand side of a step.
//!
//! The sweep along x solves for `new + explicit · old`. Crank–Nicolson's explicit terms in x then
//! cancel, and this side is `(1 + explicit) (inverse_step · old + source + the terms in y)`.

use crate::pde::lanes::{Kernel, LANES, Simd, Vector};
use crate::pde::mesh::Mesh;
use crate::pde::task::Task;

/// Rows done for every panel before moving on, so that neighbours are still in the cache.
const BLOCK: usize = 16;

pub(super) struct Explicit<'a> {
    pub task: &'a Task<'a>,
    pub mesh: &'a Mesh,
    pub old: &'a [f64],
    /// The values that the mixed term is taken from.
    pub predictor: &'a [f64],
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

    /// Adds it, on the `values` from `at` on, to a `sum`.
    #[inline(always)]
    fn add(&self, simd: S, sum: S::Vector, values: &Beside<'_>, at: usize) -> S::Vector {
        let [below, own, above] = values.0;
        (sum.plus(self.0[0], simd.load(below, at)))
            .plus(self.0[1], simd.load(own, at))
            .plus(self.0[2], simd.load(above, at))
    }
}

/// Some nodes, and those a line below and a line above. All are of one length, so that one check of bounds serves.
struct Beside<'a>([&'a [f64]; 3]);

impl<'a> Beside<'a> {
    #[inline(always)]
    fn new(values: &'a [f64], start: usize, len: usize) -> Self {
        Self([&values[start - 1..][..len], &values[start..][..len], &values[start + 1..][..len]])
    }
}

impl Kernel for Explicit<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { task, mesh, old, predictor, first_row, right } = self;
        let (operator, step, stride) = (task.operator, task.step, mesh.stride);
        let share = 1.0 + step.explicit();
        let (whole, zero) = (simd.splat(share), simd.splat(0.0));
        let end = mesh.rows().min(first_row + right.len() / stride);
        let block = if stride > LANES { BLOCK } else { end };
        if end <= first_row {
            return;
        }
        let (origin, len) = (mesh.index(first_row, 0), (end - first_row) * stride);
        let (old, right) = (Beside::new(old, origin, len), &mut right[..len]);
        // The last row reads a row of padding, with no weight, and the first reads itself.
        let (leads, above) =
            (Beside::new(predictor, origin, len), Beside::new(predictor, origin + stride, len));
        let below = Beside::new(predictor, mesh.index(first_row.saturating_sub(1), 0), stride);
        for start in (first_row..end).step_by(block.max(1)) {
            let rows = &operator.rows[start..end.min(start + block)];
            let [constants, slopes] = operator.sources.each_ref().map(|part| &part[start..][..rows.len()]);
            for line in (0..stride).step_by(LANES) {
                let scaled = whole * (simd.load(&mesh.y, line) + simd.splat(step.shift));
                let mut across = Stencil::new(simd, &operator.across, line, whole);
                across.0[1] = across.0[1].plus(whole, simd.splat(step.inverse_step()));
                let first = (start - first_row) * stride + line;
                let mut at = first;
                for (constant, &slope) in constants.iter().zip(slopes) {
                    let source = simd.splat(share * constant).plus(simd.splat(slope), scaled);
                    across.add(simd, source, &old, at).store(right, at);
                    at += stride;
                }
                // Each term has a loop of its own, so that its weights fit in the registers.
                if operator.has_mixed {
                    let (difference, mut at) = (Stencil::new(simd, &operator.mixed, line, whole), first);
                    let lower = match at.checked_sub(stride) {
                        Some(at) => difference.add(simd, zero, &leads, at),
                        None => difference.add(simd, zero, &below, at),
                    };
                    let mut slopes = (lower, difference.add(simd, zero, &leads, at));
                    for terms in rows {
                        let slope = difference.add(simd, zero, &above, at);
                        (simd.load(right, at).plus(simd.splat(terms.mixed[0]), slopes.0))
                            .plus(simd.splat(terms.mixed[1]), slopes.1)
                            .plus(simd.splat(terms.mixed[2]), slope)
                            .store(right, at);
                        (slopes, at) = ((slopes.1, slope), at + stride);
                    }
                }
            }
        }
        add_inflow(simd, task, origin, right);
    }
}

/// Takes the place of [`Explicit`] for a single line, which has no terms in y. Its rows are in the lanes.
pub(super) struct Alone<'a> {
    pub task: &'a Task<'a>,
    pub mesh: &'a Mesh,
    pub old: &'a [f64],
    pub right: &'a mut [f64],
}

impl Kernel for Alone<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { task: task @ Task { operator, step, .. }, mesh, old, right } = self;
        let (len, origin) = (right.len(), mesh.index(0, 0));
        let ([constants, slopes], old) =
            (operator.sources.each_ref().map(|part| &part[..len]), &old[origin..][..len]);
        let (whole, y) = (simd.splat(1.0 + step.explicit()), simd.splat(mesh.y[0] + step.shift));
        for at in (0..len).step_by(LANES) {
            let source = simd.load(constants, at).plus(simd.load(slopes, at), y);
            (whole * source.plus(simd.splat(step.inverse_step()), simd.load(old, at))).store(right, at);
        }
        add_inflow(simd, task, origin, right);
    }
}

/// Adds any inflow to the side `right`, which starts at the index `origin` of a field.
#[inline(always)]
fn add_inflow<S: Simd>(simd: S, task: &Task<'_>, origin: usize, right: &mut [f64]) {
    let Some((scale, other)) = task.inflow else { return };
    let scale = simd.splat((1.0 + task.step.explicit()) * scale);
    for (right, other) in right.chunks_exact_mut(LANES).zip(other[origin..].chunks_exact(LANES)) {
        simd.load(right, 0).plus(scale, simd.load(other, 0)).store(right, 0);
    }
}
