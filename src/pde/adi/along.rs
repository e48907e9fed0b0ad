//! The implicit solve along x, one panel of lines at a time.

use super::sweep::{Lines, Scratch, System, bound_corners, substitute};
use crate::pde::field::Kinks;
use crate::pde::interface::obstacles::Panel;
use crate::pde::lanes::{Kernel, Mask, Simd, Vector};
use crate::pde::mesh::Mesh;
use crate::pde::operator::Condition;
use crate::pde::stiffness::SWING_LIMIT;
use crate::pde::task::Task;

/// Solves the panel that starts at `line`.
pub(super) struct Along<'a> {
    pub task: &'a Task<'a>,
    pub mesh: &'a Mesh,
    pub old: &'a [f64],
    /// The values expected at the middle of the step.
    pub predictor: &'a [f64],
    pub right: &'a [f64],
    pub line: usize,
    pub lines: Lines<'a>,
    pub kinks: &'a mut [Kinks],
    pub scratch: &'a mut Scratch,
}

impl Kernel for Along<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { task, mesh, old, predictor, right, line, mut lines, kinks, scratch } = self;
        let (mut lines, inverse_step, first) =
            (lines.below(mesh.rows(), S::WIDTH), task.step.inverse_step(), mesh.index(0, line));
        let system = System::<S> {
            rows: &task.operator.rows,
            right: &right[line..],
            old: &old[first..],
            share: simd.splat(task.step.explicit()),
            stride: if S::WIDTH == 1 { 1 } else { mesh.stride },
            y: simd.load(&mesh.y, line) + simd.splat(task.step.shift),
            inverse_step,
        };
        if let Some(obstacles) = task.obstacles {
            scratch.panel.load(obstacles, mesh, old, line);
            kinks.iter_mut().for_each(Kinks::clear);
            scratch.bounds.clear();
            let across = simd.load(&task.operator.across[1], line).abs();
            if S::WIDTH > 1 && simd.splat(SWING_LIMIT * inverse_step).less(across).any() {
                lift_far_obstacles(
                    simd,
                    &old[first..],
                    &predictor[first..],
                    mesh.stride,
                    &mut scratch.panel,
                    lines.pins,
                );
            }
            let open = OpenRows(&scratch.panel).run(simd);
            lines.solved[open * S::WIDTH..].copy_from_slice(&scratch.panel.lower[open * S::WIDTH..]);
            lines.contact[open..].fill(S::ALL);
            let mut lines = lines.below(open, S::WIDTH);
            scratch.panel.corners.retain(|corner| corner.cell < open);
            // A pin on a corner's node needs a bound before the first sweep has given one.
            if scratch.panel.corners.iter().any(|corner| lines.pins[corner.cell] != [0; 2]) {
                bound_corners(mesh, scratch, |_, _, row, lane| (old[mesh.index(row, line + lane)], 0.0));
            }
            // A steady state is one long step, in which the top run is no safer than any other.
            system.solve_bounded(
                simd,
                mesh,
                scratch,
                &mut lines,
                if inverse_step > 0.0 { S::ALL } else { 0 },
            );
            scratch
                .panel
                .stencils
                .iter()
                .filter(|stencil| stencil.row < open)
                .for_each(|stencil| lines.contact[stencil.row] |= 1 << stencil.lane);
            for (corner, &[bound, lower, upper]) in scratch.panel.corners.iter().zip(&scratch.bounds) {
                let value = lines.solved[corner.cell * S::WIDTH + corner.lane];
                // The node beside a corner follows the free ones below it, and needs their correction in y.
                if lower < value && value < upper {
                    lines.contact[corner.cell] &= !(1 << corner.lane);
                }
                let above = (corner.cell + 1) * S::WIDTH + corner.lane;
                let obstacles = [scratch.panel.lower[above], scratch.panel.upper[above]];
                // The node above may be a closed one, which was not solved.
                let active_above =
                    lines.solved.get(above).is_some_and(|&value| corner.holds_above(obstacles, value));
                if corner.holds(bound, value) || active_above {
                    let beyond = (corner.cell + 2).min(mesh.rows() - 1) * S::WIDTH + corner.lane;
                    let ends = corner.ends(scratch.panel.lower[beyond], scratch.panel.upper[beyond]);
                    kinks[corner.lane].push(corner.kink(ends));
                }
            }
        } else {
            scratch.panel.stencils.clear();
            lines.pins.fill([0; 2]);
            system.eliminate(simd, lines.pins, scratch, lines.solved);
            substitute(simd, scratch, lines.solved);
            lines.contact.fill(0);
            kinks.iter_mut().for_each(Kinks::clear);
        }
        for (condition, row) in task.operator.ends.iter().zip([0, mesh.rows() - 1]) {
            if let Condition::Value(_) = condition {
                lines.contact[row] = S::ALL;
            }
        }
    }
}

/// Where the obstacles meet on all the top rows, those need no solve. Gives how many rows are left, the lowest of
/// them included.
pub(super) struct OpenRows<'a>(pub &'a Panel);

impl Kernel for OpenRows<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> usize {
        let bounds = self.0.lower.chunks_exact(S::WIDTH).zip(self.0.upper.chunks_exact(S::WIDTH));
        let rows = bounds.len();
        for (row, (lower, upper)) in bounds.enumerate().rev() {
            if simd.load(lower, 0).less(simd.load(upper, 0)).any() {
                return rows.min(row + 2);
            }
        }
        rows
    }
}

/// When y is stiff its explicit terms swing far past the answer, until the correction across the lines
/// brings them back. Clipping the swing would pin the wrong nodes, and set off a larger one. So an
/// obstacle counts only at the nodes that are on it, or on course to reach it. One that has just been put back on it
/// seems to be leaving, and would otherwise fall through at every other step.
#[inline(always)]
fn lift_far_obstacles<S: Simd>(
    simd: S,
    old: &[f64],
    predictor: &[f64],
    stride: usize,
    panel: &mut Panel,
    pins: &mut [[u8; 2]],
) {
    panel.forget();
    let (noise, margin) = (simd.splat(1e-9), simd.splat(0.2));
    let bounds = panel.lower.chunks_exact_mut(S::WIDTH).zip(panel.upper.chunks_exact_mut(S::WIDTH));
    for (row, ((lowers, uppers), pins)) in bounds.zip(pins).enumerate() {
        let (predictor, lower, upper) =
            (simd.load(predictor, row * stride), simd.load(lowers, 0), simd.load(uppers, 0));
        let old = simd.load(old, row * stride);
        let half = predictor - old;
        let (expected, slack) = (predictor + half, (margin * half.abs()).plus(noise, predictor.abs()));
        let apart = lower.less(upper);
        let (least, most) = (expected.min(old), expected.max(old));
        let far = [(lower + slack).less(least) & apart, (most + slack).less(upper) & apart];
        lower.replace(far[0], simd.splat(f64::NEG_INFINITY)).store(lowers, 0);
        upper.replace(far[1], simd.splat(f64::INFINITY)).store(uppers, 0);
        *pins = [pins[0] & !far[0].bits(), pins[1] & !far[1].bits()];
    }
}
