//! A step of many path states that have one factor, one equation and one floor.
//!
//! Their systems are all the same, so it is factored once. What is left is two multiply-adds a node.

use std::ops::RangeInclusive;

use crate::pde::confined::Confined;
use crate::pde::interface::obstacles::{FloorRow, Floored};
use crate::pde::lanes::{Aligned, Kernel, LANES, Simd, Vector};
use crate::pde::mesh::Mesh;
use crate::pde::task::Task;

/// Lines that are swept together: enough to hide each row's wait for the last, and few enough for the cache.
const BLOCK: usize = 4 * LANES;

/// One row of the factored system. Its unknown is `own · old + source + below · (the row below)` after
/// elimination, and that plus `above · (the row above)` in the end.
#[derive(Clone, Copy, Debug, Default)]
struct Row {
    /// What it takes of a further source.
    inflow: f64,
    own: f64,
    source: f64,
    below: f64,
    above: f64,
}

/// The factored system on the rows from `first` up.
#[derive(Debug, Default)]
struct System {
    first: usize,
    rows: Vec<Row>,
    /// What the old value next to each end adds to that end's row.
    inner: [f64; 2],
}

impl System {
    /// An end row that lies inside the mesh keeps its value.
    fn factor(&mut self, task: &Task<'_>, mesh: &Mesh, rows: RangeInclusive<usize>) {
        let (step, y, mut above) = (task.step, mesh.y[0] + task.step.shift, 0.0);
        let (inverse_step, whole) = (step.inverse_step(), 1.0 + step.explicit());
        let (ends, outermost) = ([*rows.start(), *rows.end()], [0, mesh.rows() - 1]);
        (self.first, self.inner) = (ends[0], [0.0; 2]);
        self.rows.clear();
        self.rows.extend(rows.clone().zip(&task.operator.rows[rows]).map(|(row, terms)| {
            let end = ends.iter().position(|&end| end == row);
            if end.is_some_and(|end| row != outermost[end]) {
                return Row { own: whole, ..Row::default() };
            }
            let inverse = 1.0 / (terms.mass * inverse_step - terms.centre.at(y) - terms.below.at(y) * above);
            above = terms.above.at(y) * inverse;
            let usual = [whole * task.operator.source(row).at(y), whole * inverse_step, 0.0];
            let condition =
                end.and_then(|end| task.operator.ends[end].weights(mesh, 0, step, step.explicit()));
            let [source, own, inner] = condition.unwrap_or(usual).map(|weight| weight * inverse);
            end.into_iter().for_each(|end| self.inner[end] = inner);
            Row {
                inflow: whole * terms.mass * inverse,
                own,
                source,
                below: terms.below.at(y) * inverse,
                above,
            }
        }));
    }
}

#[derive(Debug, Default)]
pub(super) struct Stack {
    whole: System,
    confined: System,
    /// For each row.
    pub floor: Vec<FloorRow>,
    eliminated: Aligned,
}

impl Stack {
    pub fn prepare(&mut self, task: &Task<'_>, mesh: &Mesh, confined: Option<&Confined>) {
        if self.floor.is_empty() {
            (self.floor, self.eliminated) =
                (vec![FloorRow::default(); mesh.rows()], Aligned::new(mesh.rows() * BLOCK));
        }
        self.whole.factor(task, mesh, 0..=mesh.rows() - 1);
        if let Some(Confined { rows, .. }) = confined {
            self.confined.factor(task, mesh, rows.start.saturating_sub(1)..=rows.end.min(mesh.rows() - 1));
        }
    }
}

/// Solves for `new + explicit · old`, and clips on the way down (Brennan and Schwartz 1977).
pub(super) struct Sweep<'a> {
    pub task: &'a Task<'a>,
    pub mesh: &'a Mesh,
    pub stack: &'a mut Stack,
    /// As the stack was prepared with.
    pub confined: Option<&'a Confined>,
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
        let (mesh, task, floored, stride) = (self.mesh, self.task, self.floored, self.mesh.stride);
        let Stack { whole, confined, floor, eliminated } = &mut *self.stack;
        let is_own = |path_state: &usize| (first..first + PANELS * LANES).contains(path_state);
        let is_whole = self.confined.is_none_or(|confined| confined.whole.iter().any(is_own));
        let System { first: lowest, rows, inner } = if is_whole { &*whole } else { &*confined };
        let (origin, floor, last) = (mesh.index(*lowest, first), &floor[*lowest..], rows.len() - 1);
        let values = &mut self.values[origin..];
        let inflow = task.inflow.map(|(scale, other)| (scale, &other[origin..]));
        let mut sums = [simd.splat(0.0); PANELS];
        for (index, (&row, eliminated)) in rows.iter().zip(eliminated.chunks_exact_mut(BLOCK)).enumerate() {
            let known = &values[index * stride..][..PANELS * LANES];
            for (panel, sum) in sums.iter_mut().enumerate() {
                let own = simd.splat(row.source).plus(simd.splat(row.own), simd.load(known, panel * LANES));
                *sum = own.plus(simd.splat(row.below), *sum);
            }
            if let Some((scale, other)) = inflow {
                add(simd, &mut sums, scale * row.inflow, &other[index * stride..]);
            }
            if index == 0 || index == last {
                add(simd, &mut sums, inner[index.min(1)], &values[index.abs_diff(1) * stride..]);
            }
            for (panel, sum) in sums.iter().enumerate() {
                sum.store(eliminated, panel * LANES);
            }
        }
        // The old values are no part of an implicit step's unknown.
        if task.step.is_implicit {
            (0..rows.len()).for_each(|index| values[index * stride..][..PANELS * LANES].fill(0.0));
        }
        for (index, ((&Row { above, .. }, &FloorRow { floor, exit }), eliminated)) in
            rows.iter().zip(floor).zip(eliminated.chunks_exact(BLOCK)).enumerate().rev()
        {
            let values = &mut values[index * stride..][..PANELS * LANES];
            for (panel, sum) in sums.iter_mut().enumerate() {
                let old = simd.load(values, panel * LANES);
                let free = simd.load(eliminated, panel * LANES).plus(simd.splat(above), *sum);
                let free = free - old;
                let new = match floored {
                    Floored::Own => free.max(simd.splat(floor)),
                    Floored::Following(other) => {
                        let bond = simd.load(&other.values, origin + index * stride + panel * LANES);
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
