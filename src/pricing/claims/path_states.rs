//! What a close does to the path states: each takes its values from those that a hit, or a miss, leads to.

use std::ops::Range;

use super::convertible::Bounds;
use crate::pde::field::Field;
use crate::pde::jump::step_weights;
use crate::pde::lanes::{Aligned, Instructions, Kernel, LANES, Mask, Simd, Vector};
use crate::pde::mesh::Mesh;
use crate::pricing::terms::{Link, Moves, ROUNDING};

/// How much of each node lies in each zone of parity.
#[derive(Clone, Debug, Default)]
pub(super) struct Zones {
    /// For each zone in turn, one weight for each node of a single path state.
    weights: Vec<f64>,
    nodes: usize,
    /// The rows at which a close matters.
    pub kept: Range<usize>,
}

impl Zones {
    /// Cuts one path state's `mesh` at the rising `triggers`.
    pub fn cut(&mut self, mesh: &Mesh, bounds: Bounds<'_>, triggers: &[f64]) {
        self.nodes = mesh.padded_rows() * mesh.stride;
        self.kept = 0..mesh.rows();
        self.weights.clear();
        self.weights.resize((triggers.len() + 1) * self.nodes, 0.0);
        self.weights[..self.nodes].fill(1.0);
        for (zone, &trigger) in triggers.iter().enumerate() {
            let (below, above) = self.weights[zone * self.nodes..].split_at_mut(self.nodes);
            for line in 0..mesh.stride {
                let (from, edge) = match bounds.crossing(mesh, line, trigger - ROUNDING, None) {
                    Some((cell, point)) => (cell + 1, Some((cell, point.x))),
                    None if bounds.point(mesh, 0, line).parity < trigger => (mesh.rows(), None),
                    None => (0, None),
                };
                (from..mesh.rows()).for_each(|row| above[row * mesh.stride + line] = 1.0);
                if let Some((cell, x)) = edge.filter(|edge| edge.0 >= 2 && edge.0 + 3 < mesh.rows()) {
                    for (row, weight) in (cell - 1..).zip(step_weights(&mesh.x[cell - 2..cell + 4], x)) {
                        above[row * mesh.stride + line] = weight;
                    }
                }
            }
            below.iter_mut().zip(&*above).for_each(|(below, above)| *below -= above);
        }
    }

    /// Keeps only the rows that reach into a range of parity on some line.
    pub fn keep(&mut self, mesh: &Mesh, bounds: Bounds<'_>, [low, high]: [f64; 2]) {
        let parities = |row: usize| (0..mesh.lines).map(move |line| bounds.point(mesh, row, line).parity);
        let first = (0..mesh.rows()).find(|&row| parities(row).any(|parity| parity >= low));
        let last = (0..mesh.rows()).rfind(|&row| parities(row).any(|parity| parity <= high));
        self.kept = first.unwrap_or(0)..last.map_or(0, |last| last + 1);
    }

    fn weights(&self, zone: usize) -> &[f64] {
        &self.weights[zone * self.nodes..][..self.nodes]
    }

    pub fn are_cut_as(&self, other: &Self) -> bool {
        self.weights == other.weights
    }

    /// Gives `each` every node of two fields, with the share of it that lies above the first trigger.
    #[inline(always)]
    pub fn each_above(&self, one: &mut Field, other: &mut Field, each: impl Fn(&mut f64, &mut f64, f64)) {
        let Field { mesh, values, .. } = one;
        for (row, above) in self.weights(1).chunks(mesh.pitch).enumerate().take(mesh.rows()) {
            let nodes = mesh.index(row, 0)..mesh.index(row + 1, 0);
            let pairs = values[nodes.clone()].iter_mut().zip(&mut other.values[nodes]);
            pairs.zip(above.iter().cycle()).for_each(|((one, other), &above)| each(one, other, above));
        }
    }
}

/// Path states that are blended before any is put back: few enough to stay in the nearest cache.
const BATCH: usize = 16 * LANES;

/// Room for [`Mixer::close`]: one vector for each path state after the close, and for a batch of those before it.
#[derive(Debug, Default)]
pub(super) struct Mixer {
    after: Aligned,
    before: Aligned,
}

impl Mixer {
    /// Takes a `field` back through a close. It starts from its own values, or from those `after` the close on
    /// another number of path states.
    pub fn close(&mut self, link: &Link, zones: &Zones, after: Option<&Field>, field: &mut Field) {
        let room = LANES * after.unwrap_or(field).mesh.path_states.next_multiple_of(LANES);
        if self.after.len() < room {
            (self.after, self.before) = (Aligned::new(room), Aligned::new(LANES * BATCH));
        }
        // Every path state bends where the open rights do.
        let pitch = field.mesh.pitch;
        if after.unwrap_or(field).kinks[..pitch].iter().any(|kinks| !kinks.all().is_empty()) {
            for line in 0..field.kinks.len() {
                field.kinks[line] = after.unwrap_or(field).kinks[line % pitch];
            }
        }
        Instructions::run_wide(Mix { mixer: self, link, zones, after, field });
    }

    /// Takes the chances `before` a close forward through it. It is the transpose of [`Self::close`].
    pub fn carry(&mut self, link: &Link, zones: &Zones, before: &Field, after: &mut Field) {
        for (room, field) in [(&mut self.before, before), (&mut self.after, &*after)] {
            room.resize(LANES * field.mesh.path_states.next_multiple_of(LANES));
        }
        Instructions::run_wide(Carry { mixer: self, link, zones, before, after });
    }
}

/// Mixes one strip of nodes at a time, with the strip in the lanes, so that a path state is one vector. With two
/// factors a strip is a panel of one row. With one it is eight rows, which takes a transpose.
struct Mix<'a> {
    mixer: &'a mut Mixer,
    link: &'a Link,
    zones: &'a Zones,
    after: Option<&'a Field>,
    field: &'a mut Field,
}

/// Where a path state's part of a strip starts, if that is contiguous.
#[inline(always)]
fn place(mesh: &Mesh, strip: usize, path_state: usize) -> usize {
    mesh.index(strip * LANES / mesh.pitch, strip * LANES % mesh.pitch + path_state * mesh.pitch)
}

/// Whether the path states lie in the lanes.
fn is_turned(mesh: &Mesh) -> bool {
    mesh.pitch == 1 && mesh.path_states > 1
}

/// Gives each path state's part of a `strip` as one of the `vectors`.
#[inline(always)]
fn take<S: Simd>(simd: S, Field { mesh, values, .. }: &Field, strip: usize, vectors: &mut [f64]) {
    if !is_turned(mesh) {
        for (path_state, vector) in vectors.chunks_exact_mut(LANES).take(mesh.path_states).enumerate() {
            simd.load(values, place(mesh, strip, path_state)).store(vector, 0);
        }
        return;
    }
    let (values, stride) = (&values[mesh.index(strip * LANES, 0)..], mesh.stride);
    let mut tile = [simd.splat(0.0); LANES];
    for (panel, vectors) in vectors[..stride * LANES].chunks_exact_mut(LANES * LANES).enumerate() {
        for (row, vector) in tile.iter_mut().enumerate() {
            *vector = simd.load(values, row * stride + panel * LANES);
        }
        for (path_state, vector) in S::Vector::transpose(tile).iter().enumerate() {
            vector.store(vectors, path_state * LANES);
        }
    }
}

/// The reverse of [`take`], for a `batch` of the path states.
#[inline(always)]
fn put<S: Simd>(simd: S, field: &mut Field, strip: usize, batch: Range<usize>, vectors: &mut [f64]) {
    let Field { mesh, values, .. } = field;
    if !is_turned(mesh) {
        for (path_state, vector) in batch.zip(vectors.chunks_exact(LANES)) {
            simd.load(vector, 0).store(values, place(mesh, strip, path_state));
        }
        return;
    }
    let padded = batch.len().next_multiple_of(LANES);
    for path_state in batch.len()..padded {
        simd.load(vectors, 0).store(vectors, path_state * LANES);
    }
    let (values, stride) = (&mut values[mesh.index(strip * LANES, batch.start)..], mesh.stride);
    let mut tile = [simd.splat(0.0); LANES];
    for (panel, vectors) in vectors[..padded * LANES].chunks_exact(LANES * LANES).enumerate() {
        for (path_state, vector) in tile.iter_mut().enumerate() {
            *vector = simd.load(vectors, path_state * LANES);
        }
        for (row, vector) in S::Vector::transpose(tile).iter().enumerate() {
            vector.store(values, row * stride + panel * LANES);
        }
    }
}

/// Adds `weight` times the blend of each path state in a `batch` to `before`, or with `FIRST` overwrites that.
#[inline(always)]
fn add<S: Simd, const FIRST: bool>(
    simd: S,
    (moves, batch): (&Moves, Range<usize>),
    weight: S::Vector,
    after: &[[f64; LANES]],
    before: &mut [f64],
) {
    for (&(first, second, share), before) in
        moves.pairs[batch.clone()].iter().zip(before.chunks_exact_mut(LANES))
    {
        let first = simd.load(&after[first as usize], 0);
        let blend = first.plus(simd.splat(share), simd.load(&after[second as usize], 0) - first);
        if FIRST { weight * blend } else { simd.load(before, 0).plus(weight, blend) }.store(before, 0);
    }
    let earlier = moves.more.partition_point(|more| (more.0 as usize) < batch.start);
    for &(from, to, share) in moves.more[earlier..].iter().take_while(|more| (more.0 as usize) < batch.end) {
        let (at, first) = ((from as usize - batch.start) * LANES, moves.pairs[from as usize].0);
        let change = simd.load(&after[to as usize], 0) - simd.load(&after[first as usize], 0);
        simd.load(before, at).plus(weight * simd.splat(share), change).store(before, at);
    }
}

impl Kernel for Mix<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { mixer, link, zones, after, field } = self;
        let (sources, sums, path_states) = (&mut *mixer.after, &mut *mixer.before, field.mesh.path_states);
        let pitch = field.mesh.pitch;
        for strip in zones.kept.start * pitch / LANES..(zones.kept.end * pitch).div_ceil(LANES) {
            take(simd, after.unwrap_or(field), strip, sources);
            let sources = sources.as_chunks().0;
            for start in (0..path_states).step_by(BATCH) {
                let (batch, mut first) = (start..path_states.min(start + BATCH), true);
                for (zone, moves) in link.moves.iter().enumerate() {
                    let weight = simd.load(zones.weights(zone), strip * LANES);
                    if !weight.differs(simd.splat(0.0)).any() {
                        continue;
                    } else if std::mem::take(&mut first) {
                        add::<S, true>(simd, (moves, batch.clone()), weight, sources, sums);
                    } else {
                        add::<S, false>(simd, (moves, batch.clone()), weight, sources, sums);
                    }
                }
                put(simd, field, strip, batch, sums);
            }
        }
    }
}

/// Shares each path state's chances out among those that it leads to, in the strips of [`Mix`].
struct Carry<'a> {
    mixer: &'a mut Mixer,
    link: &'a Link,
    zones: &'a Zones,
    before: &'a Field,
    after: &'a mut Field,
}

impl Kernel for Carry<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { mixer, link, zones, before, after } = self;
        let (sources, sums, pitch) = (&mut *mixer.before, &mut *mixer.after, before.mesh.pitch);
        // The lanes beyond the last path state must stay empty.
        let path_states = after.mesh.stride / pitch;
        for strip in 0..(before.mesh.rows() * pitch).div_ceil(LANES) {
            take(simd, before, strip, sources);
            sums.fill(0.0);
            for (zone, moves) in link.moves.iter().enumerate() {
                let weight = simd.load(zones.weights(zone), strip * LANES);
                if !weight.differs(simd.splat(0.0)).any() {
                    continue;
                }
                for (&(first, second, share), source) in moves.pairs.iter().zip(sources.chunks_exact(LANES)) {
                    let chance = weight * simd.load(source, 0);
                    give(simd, sums, first, 1.0 - share, chance);
                    give(simd, sums, second, share, chance);
                }
                for &(from, to, share) in &moves.more {
                    let chance = weight * simd.load(sources, from as usize * LANES);
                    give(simd, sums, moves.pairs[from as usize].0, -share, chance);
                    give(simd, sums, to, share, chance);
                }
            }
            put(simd, after, strip, 0..path_states, sums);
        }
    }
}

/// Adds a `share` of a `chance` to one path state's vector among the `sums`.
#[inline(always)]
fn give<S: Simd>(simd: S, sums: &mut [f64], path_state: u32, share: f64, chance: S::Vector) {
    let at = path_state as usize * LANES;
    simd.load(sums, at).plus(simd.splat(share), chance).store(sums, at);
}
