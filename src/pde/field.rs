//! Values on a mesh, and reading between the nodes without crossing a kink.

use std::ops::Range;
use std::sync::Arc;

use super::lanes::{Aligned, LANES, SCALAR, Simd, Vector};
use super::mesh::{Mesh, Probe, cubic_weights};

/// A value with its first two derivatives.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Jet {
    pub value: f64,
    pub slope: f64,
    pub curvature: f64,
}

impl Jet {
    /// The polynomial through at most six `(x, value)` points, at `x`.
    pub fn through(points: impl Iterator<Item = (f64, f64)>, x: f64) -> Self {
        let (mut nodes, mut differences, mut count) = ([0.0; 6], [0.0; 6], 0);
        for point in points.take(6) {
            (nodes[count], differences[count]) = point;
            count += 1;
        }
        for order in 1..count {
            for k in (order..count).rev() {
                differences[k] = (differences[k] - differences[k - 1]) / (nodes[k] - nodes[k - order]);
            }
        }
        (0..count).rev().fold(Self::default(), |inner, k| Self {
            value: differences[k] + (x - nodes[k]) * inner.value,
            slope: inner.value + (x - nodes[k]) * inner.slope,
            curvature: 2.0 * inner.slope + (x - nodes[k]) * inner.curvature,
        })
    }

    /// `self + scale · other`.
    pub fn plus(self, scale: f64, other: Self) -> Self {
        Self {
            value: self.value + scale * other.value,
            slope: self.slope + scale * other.slope,
            curvature: self.curvature + scale * other.curvature,
        }
    }
}

/// A point between two nodes where a line touches an obstacle's corner, and so bends.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Kink {
    pub cell: usize,
    pub x: f64,
    pub value: f64,
    /// Its corner's, as is the id.
    pub leap: f64,
    pub id: usize,
    /// Whether the obstacles meet from here up, so that the line ends here.
    pub ends: bool,
}

/// One line's kinks.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Kinks {
    count: usize,
    kinks: [Kink; 3],
}

impl Kinks {
    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// Past three a kink goes unrecorded, which costs accuracy only in the cell that holds it.
    pub fn push(&mut self, kink: Kink) {
        if let Some(slot) = self.kinks.get_mut(self.count) {
            *slot = kink;
            self.count += 1;
        }
    }

    /// The nearest at or below `x`, and the nearest above it.
    #[inline(always)]
    fn around(&self, x: f64) -> [Option<&Kink>; 2] {
        let [mut below, mut above] = [None::<&Kink>; 2];
        for kink in self.all() {
            if kink.x <= x {
                below = below.filter(|known| known.x > kink.x).or(Some(kink));
            } else {
                above = above.filter(|known| known.x <= kink.x).or(Some(kink));
            }
        }
        [below, above]
    }

    #[inline(always)]
    pub fn all(&self) -> &[Kink] {
        &self.kinks[..self.count]
    }
}

/// The cells that hold the kinks of one panel's lines.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct KinkZone {
    cells: Option<(usize, usize)>,
    /// How many kinks each line has, if that is the same for all.
    count: Option<u32>,
}

impl KinkZone {
    /// How many kinks lie below a probe, if it is clear of them and that is the same on every line.
    #[inline(always)]
    pub fn piece(&self, probe: &Probe) -> Option<u32> {
        match self.cells {
            Some((_, high)) if probe.first > high => self.count,
            Some((low, _)) if probe.first + 3 > low => None,
            _ => Some(0),
        }
    }
}

/// Some rows of a field, on one panel.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    values: &'a [f64],
    stride: usize,
    is_spread: bool,
}

impl View<'_> {
    #[inline(always)]
    pub fn row<S: Simd>(self, simd: S, row: usize) -> S::Vector {
        if self.is_spread { simd.splat(self.values[row]) } else { simd.load(self.values, row * self.stride) }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub mesh: Arc<Mesh>,
    /// Laid out by [`Mesh::index`].
    pub values: Aligned,
    /// One entry a line.
    pub kinks: Vec<Kinks>,
}

impl Field {
    pub fn new(mesh: &Arc<Mesh>) -> Self {
        let (values, kinks) = (Aligned::new(mesh.field_len()), vec![Kinks::default(); mesh.stride]);
        Self { mesh: Arc::clone(mesh), values, kinks }
    }

    /// Moves it to a `mesh`, on which its values are still to be set.
    pub fn refit(&mut self, mesh: &Arc<Mesh>) {
        if !Arc::ptr_eq(&self.mesh, mesh) {
            self.mesh = Arc::clone(mesh);
            self.values.resize(mesh.field_len());
            self.kinks.iter_mut().for_each(Kinks::clear);
            self.kinks.resize(mesh.stride, Kinks::default());
        }
    }

    /// Overwrites it with another on the same mesh.
    pub fn copy_from(&mut self, other: &Self) {
        self.values.copy_from_slice(&other.values);
        self.kinks.copy_from_slice(&other.kinks);
    }

    /// Overwrites a field of one path state with one of `other`'s.
    pub fn copy_path_state(&mut self, other: &Self, path_state: usize) {
        let (mesh, first) = (&*self.mesh, path_state * self.mesh.pitch);
        let (own, others) =
            (&mut self.values[mesh.index(0, 0)..], &other.values[other.mesh.index(0, first)..]);
        for line in 0..mesh.pitch {
            (0..mesh.rows())
                .for_each(|row| own[row * mesh.pitch + line] = others[row * other.mesh.stride + line]);
        }
        self.kinks.copy_from_slice(&other.kinks[first..][..mesh.pitch]);
    }

    /// The weighted mean of some `path_states`, on a `mesh` of one. It has the first one's kinks.
    pub fn mean_path_state(&self, path_states: &[(usize, f64)], mesh: &Arc<Mesh>) -> Self {
        let mut field = Self::new(mesh);
        for (row, &(path_state, weight)) in
            (0..mesh.rows()).flat_map(|row| path_states.iter().map(move |path_state| (row, path_state)))
        {
            let lines = &self.values[self.mesh.index(row, path_state * mesh.pitch)..][..mesh.pitch];
            let sums = &mut field.values[mesh.index(row, 0)..];
            sums.iter_mut().zip(lines).for_each(|(sum, value)| *sum += weight * value);
        }
        field.kinks.copy_from_slice(&self.kinks[path_states[0].0 * mesh.pitch..][..mesh.pitch]);
        field
    }

    /// The rows from `lowest` up, on the panel that starts at line `first`. A single line's lie `along` the lanes, or
    /// else are the same in all.
    #[inline(always)]
    pub fn view(&self, lowest: usize, first: usize, along: bool) -> View<'_> {
        let values = &self.values[self.mesh.index(lowest, self.own_line(first))..];
        View { values, stride: self.mesh.stride, is_spread: self.mesh.width == 1 && !along }
    }

    /// A field of one path state serves a mesh of many.
    #[inline(always)]
    fn own_line(&self, line: usize) -> usize {
        if line < self.mesh.stride { line } else { line % self.mesh.stride }
    }

    /// Overwrites the values with a weighted sum of other fields' on the same mesh.
    pub fn blend<'a>(&mut self, parts: impl IntoIterator<Item = (f64, &'a Self)>) {
        self.values.fill(0.0);
        for (weight, part) in parts {
            self.values.iter_mut().zip(part.values.iter()).for_each(|(sum, value)| *sum += weight * value);
        }
    }

    #[inline(always)]
    pub fn node(&self, row: usize, line: usize) -> f64 {
        self.values[self.mesh.index(row, line)]
    }

    /// The value at a probe, and how many of the line's kinks lie below it.
    #[inline(always)]
    pub fn read(&self, probe: &Probe, line: usize) -> (f64, u32) {
        let (mut piece, mut crossed) = (0, false);
        for kink in self.kinks[line].all() {
            piece += u32::from(kink.x <= probe.x);
            crossed |= (probe.first..probe.first + 3).contains(&kink.cell);
        }
        let value = if crossed && probe.x != self.mesh.x[probe.cell] {
            self.read_beside_kink(probe, line)
        } else {
            self.read_panel(SCALAR, probe, line).first()
        };
        (value, piece)
    }

    fn read_beside_kink(&self, probe: &Probe, line: usize) -> f64 {
        let points = self.piece(probe.x, probe.cell, line, 4, 0..self.mesh.rows());
        if points.len() < 4 {
            return Jet::through(points, probe.x).value;
        }
        let (mut nodes, mut values) = ([0.0; 4], [0.0; 4]);
        for (k, point) in points.enumerate().take(4) {
            (nodes[k], values[k]) = point;
        }
        cubic_weights(nodes, probe.x).iter().zip(values).map(|(weight, value)| weight * value).sum()
    }

    /// How many of a single line's kinks lie at or below each lane's `x`.
    #[inline(always)]
    pub fn pieces<S: Simd>(&self, simd: S, x: S::Vector) -> S::Vector {
        let mut pieces = simd.splat(0.0);
        for kink in self.kinks[0].all() {
            pieces = (pieces + simd.splat(1.0)).replace(x.less(simd.splat(kink.x)), pieces);
        }
        pieces
    }

    /// A single line's values from `row` up, one a lane.
    #[inline(always)]
    pub fn rows<S: Simd>(&self, simd: S, row: usize) -> S::Vector {
        simd.load(&self.values, self.mesh.index(row, 0))
    }

    /// The values at each row's x less a `fall`, or at the lowest node. It minds no kink.
    pub fn rows_after_fall(&self, row: usize, fall: f64) -> [f64; LANES] {
        let (mesh, mut probe) = (&*self.mesh, Probe::default());
        std::array::from_fn(|lane| {
            probe = mesh.probe((mesh.x[row + lane] - fall).max(mesh.x[0]), probe.cell);
            self.weigh(SCALAR, &probe, 0).first()
        })
    }

    /// The values at a probe on the panel that starts at line `first`, where no kink is near.
    #[inline(always)]
    pub fn read_panel<S: Simd>(&self, simd: S, probe: &Probe, first: usize) -> S::Vector {
        if S::WIDTH > 1 && self.mesh.width == 1 {
            return simd.splat(self.weigh(SCALAR, probe, 0).first());
        }
        self.weigh(simd, probe, self.own_line(first))
    }

    #[inline(always)]
    fn weigh<S: Simd>(&self, simd: S, probe: &Probe, first: usize) -> S::Vector {
        let (values, stride) = (&self.values[self.mesh.index(probe.first, first)..], self.mesh.stride);
        let mut sum = simd.splat(probe.weights[0]) * simd.load(values, 0);
        for row in 1..4 {
            sum = sum.plus(simd.splat(probe.weights[row]), simd.load(values, row * stride));
        }
        sum
    }

    pub fn kink_zone(&self, first: usize) -> KinkZone {
        let lines = &self.kinks[first..first + self.mesh.width];
        let cells = || lines.iter().flat_map(Kinks::all).map(|kink| kink.cell);
        let count = lines.iter().all(|kinks| kinks.count == lines[0].count).then_some(lines[0].count as u32);
        KinkZone { cells: cells().min().zip(cells().max()), count }
    }

    /// The value and derivatives at `x` of the smooth piece that holds `within`, extended if need be.
    pub fn jet(&self, x: f64, within: f64, line: usize) -> Jet {
        Jet::through(self.piece(within, self.mesh.cell(x, 0), line, 6, 0..self.mesh.rows()), x)
    }

    /// The jet from the given `rows` alone, with fewer points where that makes them one-sided.
    ///
    /// The node beside a kink lies on a parabola that ends on it. So a curvature that took the kink in would be of
    /// first order, and it comes from the nodes alone.
    pub fn jet_among(&self, x: f64, line: usize, rows: Range<usize>) -> Jet {
        let (cell, [below, above]) = (self.mesh.cell(x, 0), self.kinks[line].around(x));
        let count = |rows: &Range<usize>| {
            let lopsided = rows.start > cell.saturating_sub(2) || rows.end < (cell + 4).min(self.mesh.rows());
            if lopsided { 4 } else { 6 }
        };
        let own = below.map_or(0, |kink| kink.cell + 1).max(rows.start)
            ..above.map_or(rows.end, |kink| kink.cell + 1).min(rows.end);
        let jet = Jet::through(self.piece(x, cell, line, count(&rows), rows.clone()), x);
        if own == rows || own.len() < 4 {
            return jet;
        }
        let nodes = nearest(cell, count(&own), own).map(|row| (self.mesh.x[row], self.node(row, line)));
        Jet { curvature: Jet::through(nodes, x).curvature, ..jet }
    }

    /// The `count` points that are nearest to a cell, of the smooth piece that holds `within`.
    #[inline(always)]
    fn piece(
        &self,
        within: f64,
        cell: usize,
        line: usize,
        count: usize,
        rows: Range<usize>,
    ) -> impl ExactSizeIterator<Item = (f64, f64)> {
        let (nodes, [below, above]) = (&self.mesh.x, self.kinks[line].around(within));
        let above = above.filter(|above| below.is_none_or(|below| below.cell != above.cell));
        // A kink stands in for the node beside it, which may be too near to divide by.
        let first = below.map_or(0, |kink| kink.cell + usize::from(kink.x > middle(nodes, kink.cell)));
        let last =
            above.map_or(nodes.len() - 1, |kink| kink.cell + usize::from(kink.x > middle(nodes, kink.cell)));
        let (lowest, highest) = (first.max(rows.start), last.min(rows.end - 1));
        let (lowest, highest) = if lowest < highest { (lowest, highest) } else { (first, last) };
        nearest(cell, count, lowest..highest + 1).map(move |row| match (below, above) {
            (Some(kink), _) if row == first => (kink.x, kink.value + kink.leap),
            (_, Some(kink)) if row == last => (kink.x, kink.value),
            _ => (nodes[row], self.node(row, line)),
        })
    }

    /// The slope in y at `x` on one line. Neighbouring lines bend at
    /// other places, so each is read on the same side of its kinks as this one.
    pub fn cross_slope(&self, x: f64, line: usize) -> f64 {
        let mesh = &self.mesh;
        let count = mesh.lines.min(5);
        let first = line.saturating_sub(count / 2).min(mesh.lines - count);
        let points = (first..first + count).map(|other| (mesh.y[other], self.beside(x, line, other).value));
        Jet::through(points, mesh.y[line]).slope
    }

    /// The jet at `x` on the line `other`, in the piece that matches the one holding `x` on `line`.
    pub fn beside(&self, x: f64, line: usize, other: usize) -> Jet {
        let (own, others) = (self.kinks[line].all(), self.kinks[other].all());
        let within =
            own.iter().zip(others).filter(|_| own.len() == others.len()).fold(x, |at, (own, other)| {
                if own.x <= x { at.max(other.x) } else { at.min(other.x.next_down()) }
            });
        self.jet(x, within, other)
    }
}

/// The `rows` that are nearest to a cell: `count` at most, and one at least.
#[inline(always)]
fn nearest(cell: usize, count: usize, rows: Range<usize>) -> Range<usize> {
    let start = (cell + 1).saturating_sub(count / 2).min(rows.end.saturating_sub(count)).max(rows.start);
    start..rows.end.max(start + 1).min(start + count)
}

fn middle(nodes: &[f64], cell: usize) -> f64 {
    0.5 * (nodes[cell] + nodes[cell + 1])
}
