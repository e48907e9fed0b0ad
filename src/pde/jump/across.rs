//! What a kink or a break between two lines adds to their values.

use super::Jump;
use crate::pde::mesh::Mesh;

/// Shares of a cell that are closer than this are moved apart, so that a mean between them can be taken.
const LEVEL: f64 = 1e-6;

/// Corrects a row for what happens between a line and the one below, both inner ones.
pub(super) fn smooth_across<J: Jump>(jump: &J, mesh: &Mesh, [row, line]: [usize; 2], values: &mut [f64]) {
    let (x, y, lines) = (&mesh.x, &mesh.y, [line - 1, line]);
    let overshoots = |row: usize| lines.map(|line| jump.overshoots(&jump.place(x[row], row, line), line));
    let own = overshoots(row);
    for (bound, sign) in [1.0, -1.0].into_iter().enumerate() {
        let [before, after] = own.map(|own| own[bound]);
        if (before > 0.0) == (after > 0.0) || !(before - after).is_finite() {
            continue;
        }
        let share = before / (before - after);
        let leaps = lines.map(|line| jump.leaps(&jump.place(x[row], row, line), line));
        let masses = match leaps {
            [Some(low), Some(high)] => {
                let beside = |row: usize| {
                    let [low, high] = overshoots(row).map(|beside| beside[bound]);
                    let is_alike = (low - high) * (before - after) > 0.0 && (low - high).is_finite();
                    if is_alike { low / (low - high) } else { share }
                };
                let leap = low[bound] + share * (high[bound] - low[bound]);
                let rise = if after > 0.0 { leap } else { -leap };
                of_break(x, row, share, beside).map(|mass| rise * mass)
            }
            _ => of_kink(share).map(|mass| sign * (before - after).abs() * mass),
        };
        for (line, mass) in lines.into_iter().zip(masses) {
            values[mesh.index(row, line)] +=
                2.0 * mass * (y[lines[1]] - y[lines[0]]) / (y[line + 1] - y[line - 1]);
        }
    }
}

/// What the trapezoid rule misses at each end of a unit cell, of a unit kink a `share` of the way through it. That is
/// B₂/2, which has no mean. So a kink that slants across the lines, and has been dealt with along them, is left alone
/// on balance.
fn of_kink(share: f64) -> [f64; 2] {
    [1.0 - share, share].map(|part| 0.5 * part * (share * share - share + 1.0 / 6.0))
}

/// The correction for a unit step. It is large, and so is averaged over the cells on each side of the `row`, where the step
/// lies at the shares `beside` it. A cell is shared with a neighbour that has the step between the same lines.
fn of_break(x: &[f64], row: usize, share: f64, beside: impl Fn(usize) -> f64) -> [f64; 2] {
    let integral = |share: f64| {
        let share = share.clamp(0.0, 1.0);
        [(1.0 - share - (1.0 - share).powi(3)) / 6.0, (share - share.powi(3)) / 6.0]
    };
    let (mut sums, mut width) = ([0.0; 2], 0.0);
    for next in [row - 1, row + 1].into_iter().filter(|&next| next < x.len()) {
        let (other, length) = (beside(next), (x[next] - x[row]).abs());
        let other = if (other - share).abs() < LEVEL { share + LEVEL.copysign(0.5 - share) } else { other };
        let part = if (0.0..=1.0).contains(&other) { 0.5 } else { 1.0 };
        for (end, sum) in sums.iter_mut().enumerate() {
            *sum += part * length * (integral(other)[end] - integral(share)[end]) / (other - share);
        }
        width += 0.5 * length;
    }
    sums.map(|sum| sum / width)
}
