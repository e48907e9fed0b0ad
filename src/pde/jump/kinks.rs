//! What a kink between the nodes adds to their values.

use std::array::from_fn;

use crate::pde::mesh::Mesh;

/// Halvings of a cell that find a kink, and that find a break in the value.
pub(super) const KINK_DEPTH: u32 = 4;
const BREAK_DEPTH: u32 = 18;

/// A break is placed until it moves its cell's mean by less than this share of the value.
const BREAK_ERROR: f64 = 2e-6;

/// A cell whose ends have different labels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct KinkedCell {
    pub cell: usize,
    pub line: usize,
    pub labels: [f64; 2],
}

/// What the nodes of kinked cells are to gain. None is changed until all are known.
#[derive(Debug)]
pub(super) struct Changes {
    /// `(index, change)`.
    nodes: Vec<(usize, f64)>,
    /// The last row sharpened on each line.
    sharpened: Vec<usize>,
}

impl Changes {
    pub fn new(mesh: &Mesh) -> Self {
        Self { nodes: Vec::with_capacity(24 * mesh.stride), sharpened: Vec::with_capacity(mesh.stride) }
    }

    pub fn clear(&mut self, mesh: &Mesh) {
        self.nodes.clear();
        self.sharpened.clear();
        self.sharpened.resize(mesh.stride, 0);
    }

    /// Adds those of a cell with these [`excess_moments`], and keeps its two nodes within any `obstacles`.
    pub fn add(
        &mut self,
        mesh: &Mesh,
        values: &[f64],
        &KinkedCell { cell, line, .. }: &KinkedCell,
        moments: [f64; 2],
        obstacles: Option<[[f64; 2]; 2]>,
    ) {
        let (x, first) = (&mesh.x, self.nodes.len());
        for (row, moment) in [cell, cell + 1].into_iter().zip(moments) {
            if row == 0 || row + 1 == x.len() {
                continue;
            }
            let (left, right, at) = (x[row] - x[row - 1], x[row + 1] - x[row], mesh.index(row, line));
            let mut change = 2.0 * moment * (x[cell + 1] - x[cell]);
            if std::mem::replace(&mut self.sharpened[line], row) != row {
                let bend = (values[at + mesh.stride] - values[at]) * left
                    - (values[at] - values[at - mesh.stride]) * right;
                change += bend * (left * left - left * right + right * right) / (6.0 * left * right);
            }
            self.nodes.push((at, change / (left + right)));
        }
        if let ([low, high], Some(obstacles)) = (&mut self.nodes[first..], obstacles) {
            let widths = [x[cell + 1] - x[cell - 1], x[cell + 2] - x[cell]];
            keep_within([&mut low.1, &mut high.1], [values[low.0], values[high.0]], obstacles, widths);
        }
    }

    pub fn apply(&self, values: &mut [f64]) {
        self.nodes.iter().for_each(|&(at, change)| values[at] += change);
    }
}

/// The values on some lines that all have one label, and that label.
pub(super) type Samples<const LINES: usize> = ([f64; LINES], f64);

/// The integrals, over a cell of unit width, of each line's excess over its chord, weighted towards each end.
/// `sample` takes a share of the way through the cell; if it fails, so does this.
pub(super) fn excess_moments<const LINES: usize>(
    mut sample: impl FnMut(f64) -> Option<Samples<LINES>>,
    [first, last]: [Samples<LINES>; 2],
) -> Option<[[f64; 2]; LINES]> {
    let rise: [f64; LINES] = from_fn(|line| last.0[line] - first.0[line]);
    let is_broken = |line: usize, step: f64, length: f64| {
        step > 0.25 * rise[line].abs()
            && step * length > BREAK_ERROR * (first.0[line].abs() + last.0[line].abs())
    };
    // The pieces to the right that are still to do: `(share of the cell at its end, samples, depth)`.
    let mut pending = [(1.0, last, 0); BREAK_DEPTH as usize + 1];
    let (mut top, mut start, mut left) = (0, 0.0, first);
    let (mut areas, mut moments) = ([0.0; LINES], [0.0; LINES]);
    loop {
        let (end, right, depth) = pending[top];
        let broken =
            || (0..LINES).any(|line| is_broken(line, (right.0[line] - left.0[line]).abs(), end - start));
        if left.1 != right.1 && (depth < KINK_DEPTH || depth < BREAK_DEPTH && broken()) {
            let middle = 0.5 * (start + end);
            pending[top].2 = depth + 1;
            top += 1;
            pending[top] = (middle, sample(middle)?, depth + 1);
            continue;
        }
        for line in 0..LINES {
            let excess = |value: f64, share: f64| value - first.0[line] - share * rise[line];
            let (a, b) = (excess(left.0[line], start), excess(right.0[line], end));
            areas[line] += (end - start) * (a + b);
            moments[line] += (end - start) * (a * (2.0 * start + end) + b * (start + 2.0 * end));
        }
        if top == 0 {
            return Some(from_fn(|line| [areas[line] / 2.0 - moments[line] / 6.0, moments[line] / 6.0]));
        }
        (top, start, left) = (top - 1, end, right);
    }
}

/// Where the change to one of a cell's two nodes would take it past an obstacle, gives the excess to the other.
/// The next step would clip it away, and would take the bond to have ended there.
fn keep_within(changes: [&mut f64; 2], values: [f64; 2], obstacles: [[f64; 2]; 2], widths: [f64; 2]) {
    let excess = [0, 1].map(|node| {
        let ([lower, upper], new) = (obstacles[node], values[node] + *changes[node]);
        if lower < upper { new - new.min(upper).max(lower) } else { 0.0 }
    });
    for (node, change) in changes.into_iter().enumerate() {
        *change += excess[1 - node] * widths[1 - node] / widths[node] - excess[node];
    }
}
