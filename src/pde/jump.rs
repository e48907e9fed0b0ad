//! Puts a payoff, or the values just before a date, on the mesh.
//!
//! Sampling a kink at the nodes leaves an error that depends on where in its cell the kink falls,
//! which defeats extrapolation. So the nodes of such a cell take the function's local averages
//! instead, sharpened so that a smooth function would be left as it is.

use super::field::Field;
use super::mesh::Mesh;

/// A value, and a label that differs between the smooth pieces of the function.
pub(crate) type Sample = (f64, u64);

/// A piecewise smooth function on the mesh's lines.
pub(crate) trait Jump {
    /// The work that depends on x alone.
    type Place;

    /// `near` is a row close to `x`.
    fn place(&self, x: f64, near: usize, line: usize) -> Self::Place;

    /// Whether one place serves every line.
    fn shares_places(&self) -> bool;

    fn sample(&self, place: &Self::Place, line: usize) -> Sample;

    /// Whether the function may bend from one line to the next, as [`Self::overshoots`] tells.
    fn bends_across(&self) -> bool {
        false
    }

    /// For a smooth function that has been clipped: how far it lies below its floor, and above its cap.
    fn overshoots(&self, _place: &Self::Place, _line: usize) -> [f64; 2] {
        [f64::NEG_INFINITY; 2]
    }
}

/// Halvings of a cell that find a kink, and that find a break in the value.
const KINK_DEPTH: u32 = 4;
const BREAK_DEPTH: u32 = 18;

/// Room for [`Sampler::sample`], so that it allocates nothing.
#[derive(Debug)]
pub(crate) struct Sampler {
    labels: Vec<u64>,
    /// `(row, line)` of the cells that hold a kink.
    kinked: Vec<(usize, usize)>,
    /// `(index, change)` for the nodes beside them.
    changes: Vec<(usize, f64)>,
    /// The last row sharpened on each line.
    sharpened: Vec<usize>,
}

impl Sampler {
    pub fn new(stride: usize) -> Self {
        Self {
            labels: vec![0; stride],
            kinked: Vec::with_capacity(12 * stride),
            changes: Vec::with_capacity(24 * stride),
            sharpened: vec![0; stride],
        }
    }

    /// Overwrites `field` with the function.
    pub fn sample<J: Jump>(&mut self, jump: &J, field: &mut Field) {
        let Field { mesh, values, kinks } = field;
        let (x, values) = (&mesh.x, &mut **values);
        kinks.iter_mut().for_each(|kinks| kinks.clear());
        self.kinked.clear();
        for (row, &at) in x.iter().enumerate() {
            let mut place = jump.place(at, row, 0);
            let values = &mut values[mesh.index(row, 0)..][..mesh.stride];
            for (line, (value, last)) in values.iter_mut().zip(&mut self.labels).take(mesh.lines).enumerate()
            {
                if line > 0 && !jump.shares_places() {
                    place = jump.place(at, row, line);
                }
                let label;
                (*value, label) = jump.sample(&place, line);
                if std::mem::replace(last, label) != label && row > 0 {
                    self.kinked.push((row - 1, line));
                }
            }
        }

        self.changes.clear();
        self.sharpened.fill(0);
        for &(cell, line) in &self.kinked {
            let sample = |at: f64| jump.sample(&jump.place(at, cell, line), line);
            let moments = excess_moments(&sample, x[cell], x[cell + 1]);
            for (row, moment) in [cell, cell + 1].into_iter().zip(moments) {
                if row == 0 || row + 1 == x.len() {
                    continue;
                }
                let (left, right, at) = (x[row] - x[row - 1], x[row + 1] - x[row], mesh.index(row, line));
                let mut change = 2.0 * moment / (left + right);
                if std::mem::replace(&mut self.sharpened[line], row) != row {
                    let bend = (values[at + mesh.stride] - values[at]) / right
                        - (values[at] - values[at - mesh.stride]) / left;
                    change += bend * (left * left - left * right + right * right) / (6.0 * (left + right));
                }
                self.changes.push((at, change));
            }
        }
        for &(at, change) in &self.changes {
            values[at] += change;
        }
        if mesh.lines > 1 && jump.bends_across() {
            smooth_across(jump, mesh, values);
        }
        for row in (0..x.len()).filter(|_| mesh.stride > mesh.lines) {
            let (line, padding) = values[mesh.index(row, 0)..][..mesh.stride].split_at_mut(mesh.lines);
            padding.fill(line[mesh.lines - 1]);
        }
    }
}

/// Corrects for kinks between two lines. The trapezoid rule misses the integral of max(0, d) by
/// |Δd| h B₂(θ)/2, where d crosses zero a share θ of the way through a cell. B₂ has no mean, so a kink
/// that slants across the lines, and has been dealt with along them, is left alone on balance.
fn smooth_across<J: Jump>(jump: &J, mesh: &Mesh, values: &mut [f64]) {
    let y = &mesh.y;
    for (row, &x) in mesh.x.iter().enumerate().skip(1) {
        let mut place = jump.place(x, row, 1);
        let mut last = jump.overshoots(&place, 1);
        for line in 2..mesh.lines - 1 {
            if !jump.shares_places() {
                place = jump.place(x, row, line);
            }
            let next = jump.overshoots(&place, line);
            for ((before, after), sign) in last.into_iter().zip(next).zip([1.0, -1.0]) {
                if (before > 0.0) != (after > 0.0) && (before - after).is_finite() {
                    let share = before / (before - after);
                    let mass = sign
                        * (before - after).abs()
                        * (y[line] - y[line - 1])
                        * (share * share - share + 1.0 / 6.0);
                    values[mesh.index(row, line - 1)] += mass * (1.0 - share) / (y[line] - y[line - 2]);
                    values[mesh.index(row, line)] += mass * share / (y[line + 1] - y[line - 1]);
                }
            }
            last = next;
        }
    }
}

/// The integrals over a cell of the function's excess over its chord, weighted towards each end.
fn excess_moments(sample: &impl Fn(f64) -> Sample, low: f64, high: f64) -> [f64; 2] {
    let (first, last) = (sample(low), sample(high));
    let rise = last.0 - first.0;
    let steep = 0.25 * rise.abs() + 1e-9 * (first.0.abs() + last.0.abs());
    // The pieces to the right that are still to do: `(share of the cell at its end, sample, depth)`.
    let mut pending = [(1.0, last, 0); BREAK_DEPTH as usize + 1];
    let (mut top, mut start, mut left) = (0, 0.0, first);
    let (mut area, mut moment) = (0.0, 0.0);
    loop {
        let (end, right, depth) = pending[top];
        let broken = depth < BREAK_DEPTH && (right.0 - left.0).abs() > steep;
        if left.1 != right.1 && (depth < KINK_DEPTH || broken) {
            let middle = 0.5 * (start + end);
            pending[top].2 = depth + 1;
            top += 1;
            pending[top] = (middle, sample(low + middle * (high - low)), depth + 1);
            continue;
        }
        let (a, b) = (left.0 - first.0 - start * rise, right.0 - first.0 - end * rise);
        area += (end - start) * (a + b) / 2.0;
        moment += (end - start) * (a * (2.0 * start + end) + b * (start + 2.0 * end)) / 6.0;
        if top == 0 {
            return [(area - moment) * (high - low), moment * (high - low)];
        }
        (top, start, left) = (top - 1, end, right);
    }
}
