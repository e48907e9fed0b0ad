//! A step of many sheets that have one factor, one equation and one floor.
//!
//! Their systems are all the same, so it is factored once. What is left is two multiply-adds a node.

use crate::pde::lanes::{Aligned, Kernel, LANES, Simd, Vector};
use crate::pde::mesh::Mesh;
use crate::pde::obstacles::{FloorRow, Floored};
use crate::pde::task::Task;

/// Lines that are swept together: enough to hide each row's wait for the last, and few enough for the cache.
const BLOCK: usize = 4 * LANES;

/// One row of the factored system. Its unknown is `own · old + source + below · (the row below)` after
/// elimination, and that plus `above · (the row above)` in the end.
#[derive(Clone, Copy, Debug, Default)]
struct Row {
    /// One over its pivot.
    inverse: f64,
    own: f64,
    source: f64,
    below: f64,
    above: f64,
}

#[derive(Debug, Default)]
pub(super) struct Stack {
    rows: Vec<Row>,
    /// What the old value next to each end adds to that end's row.
    inner: [f64; 2],
    /// For each row.
    pub floor: Vec<FloorRow>,
    eliminated: Aligned,
}

impl Stack {
    pub fn prepare(&mut self, task: &Task<'_>, mesh: &Mesh) {
        if self.floor.is_empty() {
            (self.floor, self.eliminated) =
                (vec![FloorRow::default(); mesh.rows()], Aligned::new(mesh.rows() * BLOCK));
        }
        let (step, y, mut above) = (task.step, mesh.y[0] + task.step.shift, 0.0);
        let (inverse_step, whole) = (step.inverse_step(), 1.0 + step.explicit());
        self.rows.clear();
        self.rows.extend(task.operator.rows.iter().map(|terms| {
            let inverse = 1.0 / (terms.mass * inverse_step - terms.centre.at(y) - terms.below.at(y) * above);
            above = terms.above.at(y) * inverse;
            let (own, source) = (whole * inverse_step * inverse, whole * terms.source.at(y) * inverse);
            Row { inverse, own, source, below: terms.below.at(y) * inverse, above }
        }));
        for (end, row) in [0, mesh.rows() - 1].into_iter().enumerate() {
            let (row, condition) =
                (&mut self.rows[row], task.operator.ends[end].weights(mesh, 0, step, step.explicit()));
            let weights = condition.map(|weights| weights.map(|weight| weight * row.inverse));
            [row.source, row.own, self.inner[end]] = weights.unwrap_or([row.source, row.own, 0.0]);
        }
    }
}

/// Solves for `new + explicit · old`, and clips on the way down (Brennan and Schwartz 1977).
pub(super) struct Sweep<'a> {
    pub task: &'a Task<'a>,
    pub mesh: &'a Mesh,
    pub stack: &'a mut Stack,
    pub floored: Floored<'a>,
    pub values: &'a mut [f64],
}

/// Adds `weight` times the first `values` to a block's `sums`.
#[inline(always)]
fn add<S: Simd, const PANELS: usize>(simd: S, sums: &mut [S::Vector; PANELS], weight: f64, values: &[f64]) {
    for (panel, sum) in sums.iter_mut().enumerate() {
        *sum = sum.plus(simd.splat(weight), simd.load(values, panel * LANES));
    }
}

impl Sweep<'_> {
    /// Sweeps `PANELS` panels from line `first` on.
    #[inline(always)]
    fn block<S: Simd, const PANELS: usize>(&mut self, simd: S, first: usize) {
        let (mesh, Stack { rows, inner, floor, eliminated }) = (self.mesh, &mut *self.stack);
        let (task, floored, stride, last) = (self.task, self.floored, mesh.stride, rows.len() - 1);
        let values = &mut self.values[mesh.index(0, first)..];
        let inflow = task.inflow.map(|(scale, other)| (scale, &other[mesh.index(0, first)..]));
        let mut sums = [simd.splat(0.0); PANELS];
        for (index, (&row, eliminated)) in rows.iter().zip(eliminated.chunks_exact_mut(BLOCK)).enumerate() {
            let known = &values[index * stride..][..PANELS * LANES];
            for (panel, sum) in sums.iter_mut().enumerate() {
                let own = simd.splat(row.source).plus(simd.splat(row.own), simd.load(known, panel * LANES));
                *sum = own.plus(simd.splat(row.below), *sum);
            }
            if let Some((scale, other)) = inflow.filter(|_| task.operator.rows[index].mass > 0.0) {
                add(
                    simd,
                    &mut sums,
                    (1.0 + task.step.explicit()) * scale * row.inverse,
                    &other[index * stride..],
                );
            }
            if index == 0 || index == last {
                add(simd, &mut sums, inner[index.min(1)], &values[index.abs_diff(1) * stride..]);
            }
            for (panel, sum) in sums.iter().enumerate() {
                sum.store(eliminated, panel * LANES);
            }
        }
        // The old values are no part of a damped step's unknown.
        if task.step.damped {
            (0..rows.len()).for_each(|index| values[index * stride..][..PANELS * LANES].fill(0.0));
        }
        for (index, ((&Row { above, .. }, &FloorRow { floor, exit }), eliminated)) in
            rows.iter().zip(&*floor).zip(eliminated.chunks_exact(BLOCK)).enumerate().rev()
        {
            let values = &mut values[index * stride..][..PANELS * LANES];
            for (panel, sum) in sums.iter_mut().enumerate() {
                let old = simd.load(values, panel * LANES);
                let free = simd.load(eliminated, panel * LANES).plus(simd.splat(above), *sum);
                let free = free - old;
                let new = match floored {
                    Floored::Own => free.max(simd.splat(floor)),
                    Floored::Following(other) => {
                        let bond = simd.load(&other.values, mesh.index(index, first + panel * LANES));
                        simd.splat(exit).replace(simd.splat(floor).less(bond), free)
                    }
                };
                new.store(values, panel * LANES);
                *sum = new + old;
            }
        }
    }
}

impl Kernel for Sweep<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S) {
        let whole = self.mesh.stride / BLOCK * BLOCK;
        for first in (0..whole).step_by(BLOCK) {
            self.block::<S, { BLOCK / LANES }>(simd, first);
        }
        for first in (whole..self.mesh.stride).step_by(LANES) {
            self.block::<S, 1>(simd, first);
        }
    }
}
