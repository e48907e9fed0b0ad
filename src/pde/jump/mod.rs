//! Puts a payoff, or the values just before a date, on the mesh.
//!
//! Sampling a kink at the nodes leaves an error that depends on where in its cell the kink falls,
//! which defeats extrapolation. So the nodes of such a cell take the function's local averages
//! instead, sharpened so that a smooth function would be left as it is.

use super::field::{Field, KinkZone};
use super::lanes::{Instructions, Kernel, LANES, Mask, Simd, Vector};
use super::mesh::Mesh;

/// A value, and a label that differs between the smooth pieces of the function.
pub(crate) type Sample = (f64, f64);

/// A piecewise smooth function on the mesh's lines.
pub(crate) trait Jump {
    /// The work that depends on x alone.
    type Place;

    /// `near` is a row close to `x`.
    fn place(&self, x: f64, near: usize, line: usize) -> Self::Place;

    /// Whether one place serves every line.
    fn shares_places(&self) -> bool;

    fn sample(&self, place: &Self::Place, line: usize) -> Sample;

    /// A field and a constant, if the function is just their sum.
    fn as_sum(&self) -> Option<(&Field, f64)> {
        None
    }

    /// Where the values that the function reads have kinks, on the panel that starts at line `first`.
    fn kink_zone(&self, _first: usize) -> KinkZone {
        KinkZone::default()
    }

    /// A whole panel's values and labels at a shared place, unless they must be sampled line by line.
    #[inline(always)]
    fn sample_panel<S: Simd>(
        &self,
        _: S,
        _: &Self::Place,
        _first: usize,
        _: &KinkZone,
    ) -> Option<(S::Vector, S::Vector)> {
        None
    }

    /// Whether [`Self::sample_rows`] serves a single line.
    fn samples_rows(&self) -> bool {
        false
    }

    /// A single line's values and labels from `row` up, one a lane.
    #[inline(always)]
    fn sample_rows<S: Simd>(&self, simd: S, _row: usize) -> (S::Vector, S::Vector) {
        (simd.splat(0.0), simd.splat(0.0))
    }

    /// Whether it matters that averaging may take a node past its [obstacles](Self::obstacles).
    fn minds_clipping(&self) -> bool {
        false
    }

    /// The obstacles that a node will be kept between, in the steps to come.
    fn obstacles(&self, _place: &Self::Place, _line: usize) -> [f64; 2] {
        [f64::NEG_INFINITY, f64::INFINITY]
    }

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

/// A break is placed until it moves its cell's mean by less than this share of the value.
const BREAK_ERROR: f64 = 2e-6;

/// A cell whose ends have different labels.
#[derive(Clone, Copy, Debug)]
struct KinkedCell {
    cell: usize,
    line: usize,
    labels: [f64; 2],
}

/// Room for [`Sampler::sample`], so that it allocates nothing.
#[derive(Debug)]
pub(crate) struct Sampler {
    /// The last row's.
    labels: Vec<f64>,
    zones: Vec<KinkZone>,
    kinked: Vec<KinkedCell>,
    /// The rows whose lines differ in their labels.
    ragged: Vec<usize>,
    /// `(index, change)` for the nodes beside them.
    changes: Vec<(usize, f64)>,
    /// The last row sharpened on each line.
    sharpened: Vec<usize>,
}

impl Sampler {
    pub fn new(mesh: &Mesh) -> Self {
        let stride = mesh.stride;
        Self {
            ragged: Vec::with_capacity(mesh.rows()),
            labels: vec![0.0; stride],
            zones: Vec::with_capacity(stride),
            kinked: Vec::with_capacity(12 * stride),
            changes: Vec::with_capacity(24 * stride),
            sharpened: vec![0; stride],
        }
    }

    /// Lets it serve this mesh too.
    pub fn make_room(&mut self, mesh: &Mesh) {
        self.labels.resize(self.labels.len().max(mesh.stride), 0.0);
        self.sharpened.resize(self.labels.len(), 0);
    }

    /// Overwrites `field` with the function.
    pub fn sample<J: Jump>(&mut self, jump: &J, field: &mut Field) {
        let Field { mesh, values, kinks } = field;
        let (x, values) = (&mesh.x, &mut **values);
        kinks.iter_mut().for_each(|kinks| kinks.clear());
        if let Some((after, constant)) = jump.as_sum() {
            return values
                .iter_mut()
                .zip(after.values.iter())
                .for_each(|(value, after)| *value = constant + after);
        }
        self.kinked.clear();
        self.ragged.clear();
        if mesh.width == 1 && mesh.rows() >= LANES && jump.samples_rows() {
            Instructions::run_wide(AlongRows { jump, mesh, values, kinked: &mut self.kinked });
        } else {
            self.zones.clear();
            self.zones.extend((0..mesh.stride).step_by(mesh.width).map(|first| jump.kink_zone(first)));
            mesh.instructions.run(AtNodes { jump, mesh, values, sampler: self });
        }

        self.changes.clear();
        self.sharpened.fill(0);
        // Neighbouring lines mostly bend in the same cell, and halve it at the same points.
        const POINTS: usize = 1 << KINK_DEPTH;
        let (mut places, mut shared_cell) = ([const { None }; POINTS], usize::MAX);
        for &KinkedCell { cell, line, labels } in &self.kinked {
            if std::mem::replace(&mut shared_cell, cell) != cell || !jump.shares_places() {
                places.iter_mut().for_each(|place| *place = None);
            }
            let width = x[cell + 1] - x[cell];
            let sample = |share: f64| {
                let (point, place) =
                    (share * POINTS as f64, || jump.place(x[cell] + share * width, cell, line));
                let mut finer = None;
                let slot =
                    if point as usize as f64 == point { &mut places[point as usize] } else { &mut finer };
                jump.sample(slot.get_or_insert_with(place), line)
            };
            let ends = [0, 1].map(|end| (values[mesh.index(cell + end, line)], labels[end]));
            let moments = excess_moments(sample, ends).map(|moment| moment * width);
            let first = self.changes.len();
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
            if let ([low, high], true) = (&mut self.changes[first..], jump.minds_clipping()) {
                let obstacles =
                    [cell, cell + 1].map(|row| jump.obstacles(&jump.place(x[row], row, line), line));
                let widths = [x[cell + 1] - x[cell - 1], x[cell + 2] - x[cell]];
                keep_within([&mut low.1, &mut high.1], [values[low.0], values[high.0]], obstacles, widths);
            }
        }
        for &(at, change) in &self.changes {
            values[at] += change;
        }
        for first in mesh.sheet_starts().filter(|_| mesh.lines > 1) {
            smooth_across(jump, mesh, first, &self.ragged, values);
            for row in (0..x.len()).filter(|_| mesh.pitch > mesh.lines) {
                let (line, padding) = values[mesh.index(row, first)..][..mesh.pitch].split_at_mut(mesh.lines);
                padding.fill(line[mesh.lines - 1]);
            }
        }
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

/// Samples the function at the nodes, and lists the cells in which its label changes.
struct AtNodes<'a, J> {
    jump: &'a J,
    mesh: &'a Mesh,
    values: &'a mut [f64],
    sampler: &'a mut Sampler,
}

impl<J: Jump> Kernel for AtNodes<'_, J> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { jump, mesh, values, sampler: Sampler { labels, zones, kinked, ragged, .. } } = self;
        let bends_across = mesh.lines > 1 && jump.bends_across();
        for (row, &x) in mesh.x.iter().enumerate() {
            let mut place = jump.place(x, row, 0);
            let values = values[mesh.index(row, 0)..].chunks_exact_mut(S::WIDTH);
            for (panel, ((values, labels), zone)) in
                values.zip(labels.chunks_exact_mut(S::WIDTH)).zip(&*zones).enumerate()
            {
                let first = panel * S::WIDTH;
                let easy =
                    if jump.shares_places() { jump.sample_panel(simd, &place, first, zone) } else { None };
                let mut new = [0.0; LANES];
                if let Some((samples, label)) = easy {
                    samples.store(values, 0);
                    if !label.differs(simd.load(labels, 0)).any() {
                        continue;
                    }
                    new = label.lanes();
                }
                for (line, ((value, last), mut label)) in
                    (first..).zip(values.iter_mut().zip(labels).zip(new))
                {
                    if easy.is_none() {
                        if line > 0 && !jump.shares_places() {
                            place = jump.place(x, row, line);
                        }
                        (*value, label) = jump.sample(&place, line);
                    }
                    if *last != label && row > 0 && line % mesh.pitch < mesh.lines {
                        kinked.push(KinkedCell { cell: row - 1, line, labels: [*last, label] });
                    }
                    *last = label;
                }
            }
            if bends_across && row > 0 && labels[..mesh.stride].iter().any(|&label| label != labels[0]) {
                ragged.push(row);
            }
        }
    }
}

/// The same for a single line, with its rows in the lanes. Each vector starts on the last one's top row.
struct AlongRows<'a, J> {
    jump: &'a J,
    mesh: &'a Mesh,
    values: &'a mut [f64],
    kinked: &'a mut Vec<KinkedCell>,
}

impl<J: Jump> Kernel for AlongRows<'_, J> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { jump, mesh, values, kinked } = self;
        for from in (0..mesh.rows() - 1).step_by(LANES - 1) {
            let row = from.min(mesh.rows() - LANES);
            let (samples, labels) = jump.sample_rows(simd, row);
            samples.store(values, mesh.index(row, 0));
            if labels.differs(simd.splat(labels.first())).any() {
                let labels = labels.lanes();
                for lane in (from - row..LANES - 1).filter(|&lane| labels[lane] != labels[lane + 1]) {
                    kinked.push(KinkedCell {
                        cell: row + lane,
                        line: 0,
                        labels: [labels[lane], labels[lane + 1]],
                    });
                }
            }
        }
    }
}

/// Corrects for kinks between two lines. The trapezoid rule misses the integral of max(0, d) by
/// |Δd| h B₂(θ)/2, where d crosses zero a share θ of the way through a cell. B₂ has no mean, so a kink
/// that slants across the lines, and has been dealt with along them, is left alone on balance.
fn smooth_across<J: Jump>(jump: &J, mesh: &Mesh, first: usize, rows: &[usize], values: &mut [f64]) {
    let y = &mesh.y;
    for &row in rows {
        let x = mesh.x[row];
        let mut place = jump.place(x, row, first + 1);
        let mut last = jump.overshoots(&place, first + 1);
        for line in first + 2..first + mesh.lines - 1 {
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

/// The integrals, over a cell of unit width, of the function's excess over its chord, weighted towards
/// each end. `sample` takes a share of the way through the cell.
fn excess_moments(mut sample: impl FnMut(f64) -> Sample, [first, last]: [Sample; 2]) -> [f64; 2] {
    let rise = last.0 - first.0;
    let (steep, small) = (0.25 * rise.abs(), BREAK_ERROR * (first.0.abs() + last.0.abs()));
    // The pieces to the right that are still to do: `(share of the cell at its end, sample, depth)`.
    let mut pending = [(1.0, last, 0); BREAK_DEPTH as usize + 1];
    let (mut top, mut start, mut left) = (0, 0.0, first);
    let (mut area, mut moment) = (0.0, 0.0);
    loop {
        let (end, right, depth) = pending[top];
        let broken = depth < BREAK_DEPTH && (right.0 - left.0).abs() > steep.max(small / (end - start));
        if left.1 != right.1 && (depth < KINK_DEPTH || broken) {
            let middle = 0.5 * (start + end);
            pending[top].2 = depth + 1;
            top += 1;
            pending[top] = (middle, sample(middle), depth + 1);
            continue;
        }
        let (a, b) = (left.0 - first.0 - start * rise, right.0 - first.0 - end * rise);
        area += (end - start) * (a + b) / 2.0;
        moment += (end - start) * (a * (2.0 * start + end) + b * (start + 2.0 * end)) / 6.0;
        if top == 0 {
            return [area - moment, moment];
        }
        (top, start, left) = (top - 1, end, right);
    }
}
