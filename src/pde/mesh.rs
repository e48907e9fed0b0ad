//! The two axes together, and how values on them lie in memory.
//!
//! A *row* is one x and a *line* is one y. Rows are contiguous, so that a sweep along x solves a
//! *panel* of neighbouring lines in vector lanes. A mesh may hold several *path states* side by side: copies
//! of the lines that share the equation, but not their values.

use std::ops::Range;

use super::lanes::{Instructions, LANES, Simd};

#[derive(Clone, Debug)]
pub(crate) struct Mesh {
    pub x: Vec<f64>,
    /// Each path state's, padded with copies of the last line.
    pub y: Vec<f64>,
    /// Lines in one path state.
    pub lines: usize,
    pub path_states: usize,
    /// Lines from one path state to the next.
    pub pitch: usize,
    /// Lines in a panel.
    pub width: usize,
    /// Numbers from one row to the next.
    pub stride: usize,
    pub instructions: Instructions,
    /// The largest negative weight that a drift in y may put on a neighbouring line. The rest of it is taken upwind.
    pub most_drift: f64,
}

impl Mesh {
    /// `x` has at least four nodes, and `y` one or at least four.
    pub fn new(x: Vec<f64>, mut y: Vec<f64>) -> Self {
        let lines = y.len();
        let width = if lines == 1 { 1 } else { LANES };
        let stride = lines.next_multiple_of(width);
        y.resize(stride, y[lines - 1]);
        Self {
            x,
            y,
            lines,
            path_states: 1,
            pitch: stride,
            width,
            stride,
            instructions: Instructions::best(lines),
            most_drift: f64::INFINITY,
        }
    }

    /// These axes with so many path states. With one factor they fill the lanes.
    pub fn with_path_states(&self, path_states: usize) -> Self {
        let width = if path_states * self.lines == 1 { 1 } else { LANES };
        let stride = (path_states * self.pitch).next_multiple_of(width);
        let y = self.y[..self.pitch].iter().copied().cycle().take(stride).collect();
        Self {
            x: self.x.clone(),
            y,
            path_states,
            width,
            stride,
            instructions: Instructions::best(stride),
            ..*self
        }
    }

    /// The first line of each path state.
    pub fn path_state_starts(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.path_states * self.pitch).step_by(self.pitch)
    }

    /// The panels that hold some path states' lines at the rates of one panel: each one's first line, and a mask of those
    /// in it. `first` is where that panel starts within a path state.
    #[inline(always)]
    pub fn panels<S: Simd>(
        &self,
        path_states: Range<usize>,
        first: usize,
    ) -> impl Iterator<Item = (usize, u8)> + use<S> {
        let (start, end) = (path_states.start * self.pitch + first, path_states.end * self.pitch);
        let (mut next, apart) = (start / S::WIDTH * S::WIDTH, self.pitch.max(S::WIDTH));
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let line = next;
                next += apart;
                let lanes =
                    || S::ALL << start.saturating_sub(line) & S::ALL >> (line + S::WIDTH).saturating_sub(end);
                (line < end).then(|| (line, lanes()))
            },
        )
    }

    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.x.len()
    }

    /// Rows in memory: whole blocks, for the sweep along y.
    pub fn padded_rows(&self) -> usize {
        self.rows().next_multiple_of(LANES)
    }

    /// Where a node lies in a field. A margin at each end lets a vector read one lane past a row.
    #[inline(always)]
    pub fn index(&self, row: usize, line: usize) -> usize {
        LANES + row * self.stride + line
    }

    /// With a row to spare, so that a kernel may read one row past the last.
    pub fn field_len(&self) -> usize {
        self.index(self.padded_rows() + 1, LANES)
    }

    /// The cell that holds `x`, or the nearest, walking from the cell `near`.
    #[inline(always)]
    pub fn cell(&self, x: f64, near: usize) -> usize {
        let last = self.rows() - 2;
        let mut cell = near.min(last);
        for _ in 0..4 {
            if cell > 0 && x < self.x[cell] {
                cell -= 1;
            } else if cell < last && x >= self.x[cell + 1] {
                cell += 1;
            } else {
                return cell;
            }
        }
        self.x.partition_point(|&node| node <= x).clamp(1, last + 1) - 1
    }

    /// Prepares to read any line at `x`: by a cubic inside the axis, and a straight line outside.
    #[inline(always)]
    pub fn probe(&self, x: f64, near: usize) -> Probe {
        let cell = self.cell(x, near);
        let first = cell.saturating_sub(1).min(self.rows() - 4);
        let (left, right) = (self.x[cell], self.x[cell + 1]);
        let weights = if x <= left || x >= right {
            let share = if x == left { 0.0 } else { (x - left) / (right - left) };
            match cell - first {
                0 => [1.0 - share, share, 0.0, 0.0],
                1 => [0.0, 1.0 - share, share, 0.0],
                _ => [0.0, 0.0, 1.0 - share, share],
            }
        } else {
            cubic_weights([self.x[first], self.x[first + 1], self.x[first + 2], self.x[first + 3]], x)
        };
        Probe { x, cell, first, weights }
    }
}

/// Lagrange's weights at `x` of four nodes, over one denominator.
#[inline(always)]
pub(super) fn cubic_weights([a, b, c, d]: [f64; 4], x: f64) -> [f64; 4] {
    let (ab, ac, ad, bc, bd, cd) = (a - b, a - c, a - d, b - c, b - d, c - d);
    let scale = 1.0 / ((ab * ac * ad) * (bc * bd * cd));
    let (low, high) = ((x - a) * (x - b) * ab * scale, (x - c) * (x - d) * cd * scale);
    [
        high * ((x - b) * bc * bd),
        high * ((a - x) * ac * ad),
        low * ((x - d) * ad * bd),
        low * ((c - x) * ac * bc),
    ]
}

/// Interpolation weights at one x, good for every line.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Probe {
    pub x: f64,
    pub cell: usize,
    /// The first of the four rows that it reads.
    pub first: usize,
    pub weights: [f64; 4],
}

/// The weights of up to four neighbours among some rising nodes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Blend {
    first: usize,
    count: usize,
    weights: [f64; 4],
}

impl Blend {
    /// One node alone.
    pub fn only(index: usize) -> Self {
        Self { first: index, count: 1, weights: [1.0, 0.0, 0.0, 0.0] }
    }

    /// Lagrange's weights at `at`, or at the nearer end if that lies outside the nodes.
    #[inline]
    pub fn cubic(nodes: &[f64], at: f64) -> Self {
        let above = nodes.partition_point(|&node| node < at);
        if above == 0 || above == nodes.len() || nodes[above] == at {
            return Self::only(above.min(nodes.len() - 1));
        }
        let count = nodes.len().min(4);
        let first = above.saturating_sub(2).min(nodes.len() - count);
        let (near, mut weights) = (&nodes[first..first + count], [0.0; 4]);
        for (weight, &own) in weights.iter_mut().zip(near) {
            *weight = near
                .iter()
                .filter(|&&other| other != own)
                .map(|other| (at - other) / (own - other))
                .product();
        }
        Self { first, count, weights }
    }

    /// The weights from a `range` of the nodes alone.
    #[inline]
    pub fn cubic_among(nodes: &[f64], range: Range<usize>, at: f64) -> Self {
        let (skipped, blend) = (range.start, Self::cubic(&nodes[range], at));
        Self { first: skipped + blend.first, ..blend }
    }

    /// The straight line from node `first` to the next, at a `share` of the way.
    pub fn straight(first: usize, share: f64) -> Self {
        Self { first, count: 2, weights: [1.0 - share, share, 0.0, 0.0] }
    }

    /// Each node's index and weight.
    #[inline(always)]
    pub fn parts(&self) -> impl Iterator<Item = (usize, f64)> {
        (self.first..).zip(self.weights).take(self.count)
    }
}
