//! Samples a function at the nodes, and within the cells that hold its kinks.

use std::array::from_fn;

use super::Jump;
use super::across::smooth_across;
use super::kinks::{Changes, KINK_DEPTH, KinkedCell, Samples, excess_moments};
use crate::pde::field::{Field, KinkZone};
use crate::pde::lanes::{Instructions, Kernel, LANES, Mask, Simd, Vector};
use crate::pde::mesh::Mesh;

/// Room for [`Sampler::sample`], so that it allocates nothing.
#[derive(Debug)]
pub(crate) struct Sampler {
    /// A row's, and the last row's.
    labels: [Vec<f64>; 2],
    zones: Vec<KinkZone>,
    kinked: Vec<KinkedCell>,
    /// `[row, line]` of the nodes whose labels differ from those a line below.
    ragged: Vec<[usize; 2]>,
    changes: Changes,
}

impl Sampler {
    pub fn new(mesh: &Mesh) -> Self {
        let stride = mesh.stride;
        Self {
            ragged: Vec::with_capacity(if mesh.lines > 1 { 2 * mesh.rows() * mesh.path_states } else { 0 }),
            labels: [(); 2].map(|()| vec![0.0; stride]),
            zones: Vec::with_capacity(stride),
            kinked: Vec::with_capacity(12 * stride),
            changes: Changes::new(mesh),
        }
    }

    /// Lets it serve this mesh too.
    pub fn make_room(&mut self, mesh: &Mesh) {
        let stride = self.labels[0].len().max(mesh.stride);
        self.labels.iter_mut().for_each(|labels| labels.resize(stride, 0.0));
    }

    /// Overwrites `field` with the function.
    pub fn sample<J: Jump>(&mut self, jump: &J, field: &mut Field) {
        let Field { mesh, values, kinks } = field;
        let (mesh, values) = (&**mesh, &mut **values);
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
            self.sample_nodes(jump, mesh, values);
        }
        self.average_kinks(jump, mesh, values);
        self.ragged.iter().for_each(|&node| smooth_across(jump, mesh, node, values));
        for first in mesh.path_state_starts().filter(|_| mesh.pitch > mesh.lines) {
            for row in 0..mesh.rows() {
                let (line, padding) = values[mesh.index(row, first)..][..mesh.pitch].split_at_mut(mesh.lines);
                padding.fill(line[mesh.lines - 1]);
            }
        }
    }

    /// Samples the function at the nodes, and lists the cells in which its label changes.
    fn sample_nodes<J: Jump>(&mut self, jump: &J, mesh: &Mesh, values: &mut [f64]) {
        let Self { labels, zones, kinked, ragged, .. } = self;
        let [mut labels, mut last] = labels.each_mut().map(|labels| &mut labels[..mesh.stride]);
        let (in_lanes, bends_across) =
            (mesh.width > 1 && jump.shares_places(), mesh.lines > 1 && jump.bends_across());
        zones.clear();
        zones.extend((0..mesh.stride).step_by(LANES).filter(|_| in_lanes).map(|first| jump.kink_zone(first)));
        for (row, &x) in mesh.x.iter().enumerate() {
            let (place, values) = (&mut jump.place(x, row, 0), &mut values[mesh.index(row, 0)..]);
            let may_differ = if in_lanes {
                let row = AcrossLines { jump, place, first: 0, zones, last, values, labels };
                mesh.instructions.run_eight(row)
            } else {
                for line in 0..mesh.stride {
                    if line > 0 && !jump.shares_places() {
                        *place = jump.place(x, row, line);
                    }
                    (values[line], labels[line]) = jump.sample(place, line);
                }
                true
            };
            for line in (0..mesh.stride).take_while(|_| may_differ && row > 0) {
                if last[line] != labels[line] && line % mesh.pitch < mesh.lines {
                    kinked.push(KinkedCell { cell: row - 1, line, labels: [last[line], labels[line]] });
                }
            }
            for first in mesh.path_state_starts().take_while(|_| bends_across && row > 0) {
                let inner = first + 2..first + mesh.lines - 1;
                ragged.extend(inner.filter(|&line| labels[line] != labels[line - 1]).map(|line| [row, line]));
            }
            std::mem::swap(&mut labels, &mut last);
        }
    }

    /// Gives the nodes of each kinked cell the function's local averages.
    fn average_kinks<J: Jump>(&mut self, jump: &J, mesh: &Mesh, values: &mut [f64]) {
        let Self { zones, kinked, changes, .. } = self;
        let (mut halvings, mut rest) =
            (Halvings { jump, mesh, zones, places: [const { None }; _] }, &kinked[..]);
        changes.clear(mesh);
        while let Some(first) = rest.first() {
            let panel = halvings.of_panel(rest, values);
            let found = match &panel {
                Some(moments) => &moments[..],
                None => &[halvings.of_line(first, values)],
            };
            for (&moments, kinked) in found.iter().zip(rest) {
                let bounds = |row| jump.obstacles(&jump.place(mesh.x[row], row, kinked.line), kinked.line);
                let obstacles = jump.minds_clipping().then(|| [kinked.cell, kinked.cell + 1].map(bounds));
                changes.add(mesh, values, kinked, moments, obstacles);
            }
            rest = &rest[found.len()..];
        }
        changes.apply(values);
    }
}

/// Samples some panels at one place, and gives whether any label differs from the `last`.
struct AcrossLines<'a, J: Jump> {
    jump: &'a J,
    place: &'a J::Place,
    first: usize,
    zones: &'a [KinkZone],
    last: &'a [f64],
    values: &'a mut [f64],
    labels: &'a mut [f64],
}

impl<J: Jump> Kernel for AcrossLines<'_, J> {
    type Output = bool;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> bool {
        let (Self { jump, place, first, zones, last, values, labels }, mut differs) = (self, false);
        for (at, zone) in (0..).step_by(LANES).zip(zones) {
            let (value, label) = jump.sample_panel(simd, place, first + at, zone);
            value.store(values, at);
            label.store(labels, at);
            differs |= label.differs(simd.load(last, at)).any();
        }
        differs
    }
}

/// The points at which one cell is halved. Neighbouring lines mostly bend in the same cell, and share them.
struct Halvings<'a, J: Jump> {
    jump: &'a J,
    mesh: &'a Mesh,
    zones: &'a [KinkZone],
    /// Each with its cell. The first is for any finer point.
    places: [Option<(usize, J::Place)>; 1 << KINK_DEPTH],
}

impl<J: Jump> Halvings<'_, J> {
    /// The place a `share` of the way through a cell.
    #[inline(never)]
    fn place(&mut self, cell: usize, share: f64, line: usize) -> &J::Place {
        let (x, index) = (&self.mesh.x, share * self.places.len() as f64);
        let is_shared = self.jump.shares_places() && index as usize as f64 == index;
        let slot = &mut self.places[if is_shared { index as usize } else { 0 }];
        if !is_shared || slot.as_ref().is_some_and(|known| known.0 != cell) {
            *slot = None;
        }
        let place = || (cell, self.jump.place(x[cell] + share * (x[cell + 1] - x[cell]), cell, line));
        &slot.get_or_insert_with(place).1
    }

    /// The [`excess_moments`] of one kinked cell.
    fn of_line(&mut self, &KinkedCell { cell, line, labels }: &KinkedCell, values: &[f64]) -> [f64; 2] {
        let (jump, ends) =
            (self.jump, [0, 1].map(|end| ([values[self.mesh.index(cell + end, line)]], labels[end])));
        let sample = |share| {
            Some(jump.sample(self.place(cell, share, line), line)).map(|(value, label)| ([value], label))
        };
        excess_moments(sample, ends).map_or([0.0; 2], |[moments]| moments)
    }

    /// The corrections for a whole panel at once, if that starts the `kinked` and all its lines bend at one place.
    fn of_panel(&mut self, kinked: &[KinkedCell], values: &[f64]) -> Option<[[f64; 2]; LANES]> {
        let (&KinkedCell { cell, line: first, labels }, jump, mesh) = (&kinked[0], self.jump, self.mesh);
        let zones = self.zones.get(first / LANES..=first / LANES).filter(|_| first % LANES == 0)?;
        let alike = (first..first + LANES).map(|line| KinkedCell { cell, line, labels });
        if !kinked.iter().copied().take(LANES).eq(alike) {
            return None;
        }
        let ends =
            [0, 1].map(|end| (from_fn(|lane| values[mesh.index(cell + end, first + lane)]), labels[end]));
        let sample = |share| -> Option<Samples<LANES>> {
            let (place, [values, labels]) = (self.place(cell, share, first), &mut [[0.0; LANES]; 2]);
            let last = &[0.0; LANES];
            mesh.instructions.run_eight(AcrossLines { jump, place, first, zones, last, values, labels });
            labels.iter().all(|&label| label == labels[0]).then_some((*values, labels[0]))
        };
        excess_moments(sample, ends)
    }
}

/// Samples a single line and lists its kinked cells, with its rows in the lanes. Each vector starts on the last one's
/// top row.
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
