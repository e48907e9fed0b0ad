//! A step of many path states that have one equation and one floor.
//!
//! Their systems along x are all the same, so that is factored once, and kept for the like steps that follow. What is
//! left is two multiply-adds a node. Path states exist only between close dates, so the steps are short, and the terms
//! in y can be explicit.

use std::ops::RangeInclusive;

use super::explicit::Explicit;
use crate::pde::confined::Confined;
use crate::pde::field::{Field, Kinks};
use crate::pde::interface::obstacles::{FloorRow, Floored};
use crate::pde::lanes::{Aligned, Instructions, Kernel, LANES, Simd, Vector};
use crate::pde::mesh::Mesh;
use crate::pde::operator::Operator;
use crate::pde::stiffness::EXPLICIT_LIMIT;
use crate::pde::task::Task;
use crate::pde::time::Step;

/// Panels that are swept together: enough to hide each row's wait for the last, and few enough for the cache.
const BLOCK: usize = 4;

/// The factored systems that are kept. A week has two lengths of step, each for all rows and for some.
const KEPT: usize = 4;

/// Steps whose lengths differ by less than this share are alike.
const ALIKE: f64 = 1e-9;

/// The places of a row's factors. Its unknown is `own · known + source + below · (the row below)` after elimination,
/// and that plus `above · (the row above)` in the end. On a single line what is known is the old value. On several it is
/// the whole right-hand side.
const OWN: usize = 0;
const SOURCE: usize = 1;
const BELOW: usize = 2;
const ABOVE: usize = 3;
const FACTORS: usize = 4;

/// The factored system on some rows.
#[derive(Debug)]
struct System {
    step: Step,
    rows: RangeInclusive<usize>,
    /// By panel of one path state, by row, by factor and by lane.
    factors: Vec<f64>,
    /// What the old value next to each end adds to that end's row.
    inner: [f64; 2],
}

impl System {
    fn serves(&self, step: &Step, rows: &RangeInclusive<usize>) -> bool {
        (self.step.inverse_step() - step.inverse_step()).abs() < ALIKE * step.inverse_step()
            && (self.step.is_implicit, self.step.shift, &self.rows) == (step.is_implicit, step.shift, rows)
    }
}

/// Factors a system. An end row that lies inside the mesh keeps its value.
struct Factor<'a> {
    task: &'a Task<'a>,
    mesh: &'a Mesh,
    system: &'a mut System,
}

impl Kernel for Factor<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { task: Task { operator, step, .. }, mesh, system: System { rows, factors, inner, .. } } =
            self;
        let (inverse_step, whole, zero) = (step.inverse_step(), 1.0 + step.explicit(), simd.splat(0.0));
        let (ends, outermost) = ([*rows.start(), *rows.end()], [0, mesh.rows() - 1]);
        factors.resize((ends[1] + 1 - ends[0]) * FACTORS * mesh.pitch, 0.0);
        let mut each_row = factors.chunks_exact_mut(FACTORS * S::WIDTH);
        *inner = [0.0; 2];
        for line in (0..mesh.pitch).step_by(S::WIDTH) {
            let (y, mut above) = (simd.load(&mesh.y, line) + simd.splat(step.shift), zero);
            for (row, factors) in (ends[0]..ends[1] + 1).zip(&mut each_row) {
                let (terms, end) = (&operator.rows[row], ends.iter().position(|&end| end == row));
                if end.is_some_and(|end| row != outermost[end]) {
                    factors.copy_from_slice(&[whole, 0.0, 0.0, 0.0]);
                    continue;
                }
                let below = terms.below.in_lanes(simd, y);
                let pivot = simd.splat(terms.mass * inverse_step) - terms.centre.in_lanes(simd, y);
                let inverse = simd.splat(1.0) / pivot.minus(below, above);
                above = terms.above.in_lanes(simd, y) * inverse;
                let usual = [whole * operator.source(row).at(y.first()), whole * inverse_step, 0.0];
                let condition =
                    end.and_then(|end| operator.ends[end].weights(mesh, 0, step, step.explicit()));
                let [source, own, next] =
                    if S::WIDTH == 1 { condition.unwrap_or(usual) } else { [0.0, 1.0, 0.0] };
                end.into_iter().for_each(|end| inner[end] = next * inverse.first());
                (simd.splat(own) * inverse).store(factors, OWN * S::WIDTH);
                (simd.splat(source) * inverse).store(factors, SOURCE * S::WIDTH);
                (below * inverse).store(factors, BELOW * S::WIDTH);
                above.store(factors, ABOVE * S::WIDTH);
            }
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Stack {
    /// The last used first.
    systems: Vec<System>,
    /// How many of those are of the present equation.
    current: usize,
    /// For each row.
    floor: Vec<FloorRow>,
    eliminated: Aligned,
    /// The right-hand side, where there are several lines.
    right: Aligned,
}

impl Stack {
    /// Drops the factored systems, when the equation changes.
    pub fn forget(&mut self) {
        self.current = 0;
    }

    /// Puts the system for some `rows` first.
    fn factor(&mut self, task: &Task<'_>, mesh: &Mesh, rows: RangeInclusive<usize>) {
        let known = self.systems[..self.current].iter().position(|system| system.serves(task.step, &rows));
        let place = known.unwrap_or_else(|| {
            self.current = KEPT.min(self.current + 1);
            let place = self.current - 1;
            let factors = self.systems.get_mut(place).map(|old| std::mem::take(&mut old.factors));
            let mut system =
                System { step: *task.step, rows, factors: factors.unwrap_or_default(), inner: [0.0; 2] };
            Instructions::best(mesh.lines).run(Factor { task, mesh, system: &mut system });
            match self.systems.get_mut(place) {
                Some(old) => *old = system,
                None => self.systems.push(system),
            }
            place
        });
        self.systems[..=place].rotate_right(1);
    }

    /// Whose floor holds in a step, if the path states can take it together.
    pub(in crate::pde) fn floored<'a>(&mut self, task: &Task<'a>, mesh: &Mesh) -> Option<Floored<'a>> {
        if mesh.path_states == 1
            || task.operator.fastest_across * (task.step.from - task.step.to) > EXPLICIT_LIMIT
        {
            return None;
        }
        if self.floor.is_empty() {
            self.floor = vec![FloorRow::default(); mesh.rows()];
            self.eliminated = Aligned::new(mesh.rows() * BLOCK * LANES);
        }
        let Some(obstacles) = task.obstacles else {
            self.floor.fill(FloorRow { floor: f64::NEG_INFINITY, exit: 0.0 });
            return Some(Floored::Own);
        };
        obstacles.on_one_floor(mesh, &mut self.floor)
    }

    /// Takes the step that it has just been found to be [`Self::floored`] in. The task has no inflow.
    pub(in crate::pde) fn step(
        &mut self,
        task: &Task<'_>,
        floored: Floored<'_>,
        confined: Option<&Confined>,
        field: &mut Field,
    ) {
        let (mesh, last) = (&*field.mesh, field.mesh.rows() - 1);
        let confined = confined.filter(|confined| confined.rows.start > 1 || confined.rows.end < last);
        if let Some(Confined { rows, .. }) = confined {
            self.factor(task, mesh, rows.start.saturating_sub(1)..=rows.end.min(last));
        }
        self.factor(task, mesh, 0..=last);
        if mesh.lines > 1 {
            self.right.resize(mesh.rows() * mesh.stride);
            let (old, right) = (&*field.values, &mut *self.right);
            mesh.instructions.run_eight(Explicit { task, mesh, old, predictor: old, first_row: 0, right });
            task.operator.write_conditions(field, task.step, task.step.explicit(), &mut self.right);
        }
        let (values, is_implicit) = (&mut *field.values, task.step.is_implicit);
        mesh.instructions.run_eight(Sweep { is_implicit, mesh, stack: self, confined, floored, values });
        if field.kinks[..mesh.pitch].iter().any(|kinks| !kinks.all().is_empty()) {
            field.kinks.iter_mut().for_each(Kinks::clear);
        }
    }
}

/// Solves for `new + explicit · old`, and clips on the way down (Brennan and Schwartz 1977).
struct Sweep<'a> {
    is_implicit: bool,
    mesh: &'a Mesh,
    stack: &'a mut Stack,
    confined: Option<&'a Confined>,
    floored: Floored<'a>,
    values: &'a mut [f64],
}

/// One of a row's `factors`, which is the same in every lane unless they are `LINES`.
#[inline(always)]
fn factor<S: Simd, const LINES: bool>(simd: S, factors: &[f64], place: usize) -> S::Vector {
    if LINES { simd.load(factors, place * LANES) } else { simd.splat(factors[place]) }
}

impl Sweep<'_> {
    /// Sweeps `PANELS` panels from line `first` on. They are neighbours, or with several `LINES` a path state apart.
    #[inline(always)]
    fn block<S: Simd, const PANELS: usize, const LINES: bool>(&mut self, simd: S, first: usize) {
        let (mesh, floored, stride) = (self.mesh, self.floored, self.mesh.stride);
        let Stack { systems, floor, eliminated, right, .. } = &mut *self.stack;
        let (apart, width) = if LINES { (mesh.pitch, FACTORS * LANES) } else { (LANES, FACTORS) };
        let is_own = |path_state: &usize| (first..first + PANELS * LANES).contains(path_state);
        let is_whole = self.confined.is_none_or(|confined| confined.whole.iter().any(is_own));
        let System { rows, factors, inner, .. } = &systems[usize::from(!is_whole)];
        let (lowest, last, span) = (*rows.start(), rows.end() - rows.start(), (PANELS - 1) * apart + LANES);
        let skipped = if LINES { first % apart / LANES * (last + 1) * width } else { 0 };
        let factors = factors[skipped..][..(last + 1) * width].chunks_exact(width);
        let (origin, floor) = (mesh.index(lowest, first), &floor[lowest..]);
        let values = &mut self.values[origin..];
        let known = if LINES { &right[first..] } else { &*values };
        let mut sums = [simd.splat(0.0); PANELS];
        for (index, (row, eliminated)) in
            factors.clone().zip(eliminated.chunks_exact_mut(BLOCK * LANES)).enumerate()
        {
            let own = &known[index * stride..][..span];
            let source = factor::<S, LINES>(simd, row, SOURCE);
            for (panel, sum) in sums.iter_mut().enumerate() {
                let own = source.plus(factor::<S, LINES>(simd, row, OWN), simd.load(own, panel * apart));
                *sum = own.plus(factor::<S, LINES>(simd, row, BELOW), *sum);
            }
            if !LINES && (index == 0 || index == last) {
                let (weight, next) = (simd.splat(inner[index.min(1)]), &known[index.abs_diff(1) * stride..]);
                for (panel, sum) in sums.iter_mut().enumerate() {
                    *sum = sum.plus(weight, simd.load(next, panel * LANES));
                }
            }
            for (panel, sum) in sums.iter().enumerate() {
                sum.store(eliminated, panel * LANES);
            }
        }
        // The old values are no part of an implicit step's unknown.
        if self.is_implicit {
            for (index, panel) in (0..=last).flat_map(|index| (0..PANELS).map(move |panel| (index, panel))) {
                simd.splat(0.0).store(values, index * stride + panel * apart);
            }
        }
        for (index, ((row, &FloorRow { floor, exit }), eliminated)) in
            factors.zip(floor).zip(eliminated.chunks_exact(BLOCK * LANES)).enumerate().rev()
        {
            let (values, above) =
                (&mut values[index * stride..][..span], factor::<S, LINES>(simd, row, ABOVE));
            let other = match floored {
                Floored::Own => None,
                Floored::Following(other) => Some(&other.values[origin + index * stride..][..span]),
            };
            for (panel, sum) in sums.iter_mut().enumerate() {
                let old = simd.load(values, panel * apart);
                let free = simd.load(eliminated, panel * LANES).plus(above, *sum);
                // Each row waits for the last, so the old value is taken out of the sum only to be stored.
                *sum = match other {
                    None => free.max(simd.splat(floor) + old),
                    Some(other) => (simd.splat(exit) + old)
                        .replace(simd.splat(floor).less(simd.load(other, panel * apart)), free),
                };
                (*sum - old).store(values, panel * apart);
            }
        }
    }

    #[inline(always)]
    fn all<S: Simd, const LINES: bool>(&mut self, simd: S) {
        let (apart, stride) = (self.mesh.pitch.max(LANES), self.mesh.stride);
        let whole = stride / (BLOCK * apart) * (BLOCK * apart);
        for panel in (0..apart).step_by(LANES) {
            for first in (panel..whole).step_by(BLOCK * apart) {
                self.block::<S, BLOCK, LINES>(simd, first);
            }
            match (stride - whole) / apart {
                0 => {}
                1 => self.block::<S, 1, LINES>(simd, whole + panel),
                2 => self.block::<S, 2, LINES>(simd, whole + panel),
                _ => self.block::<S, 3, LINES>(simd, whole + panel),
            }
        }
    }
}

impl Kernel for Sweep<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S) {
        if self.mesh.lines > 1 { self.all::<S, true>(simd) } else { self.all::<S, false>(simd) }
    }
}

/// Adds to some path states what flows in over a step from a multiple of an `other` unknown, before either takes it.
///
/// That unknown's decay is greater by as much as flows out of it, and otherwise the two have one operator. So what flows
/// in is that loss, stepped as their own values are. Taking it as a source would be of first order.
pub(in crate::pde) struct Inflow<'a> {
    pub scale: f64,
    pub other: (&'a Field, &'a Operator),
    pub step: &'a Step,
    pub confined: Option<&'a Confined>,
    pub field: &'a mut Field,
}

impl Kernel for Inflow<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { scale, other: (other, operator), step, confined, field: Field { mesh, values, .. } } =
            self;
        let length = step.from - step.to;
        let (share, y) = ((scale * length).exp_m1(), mesh.y[0] + step.shift);
        for row in 0..mesh.rows() {
            // On average half of the other's source has come in.
            let earned = 0.5 * length * operator.source(row).at(y);
            let nodes = mesh.index(row, 0)..mesh.index(row + 1, 0);
            let (values, other) = (&mut values[nodes.clone()], &other.values[nodes]);
            if let Some(Confined { whole, .. }) = confined.filter(|confined| !confined.rows.contains(&row)) {
                whole.iter().for_each(|&at| values[at] += share * (other[at] + earned));
                continue;
            }
            for (own, other) in values.chunks_exact_mut(LANES).zip(other.chunks_exact(LANES)) {
                simd.load(own, 0)
                    .plus(simd.splat(share), simd.load(other, 0) + simd.splat(earned))
                    .store(own, 0);
            }
        }
    }
}
