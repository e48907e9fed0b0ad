//! What a close does to the sheets: each takes its values from those that a hit, or a miss, leads to.

use super::convertible::Bounds;
use crate::pde::field::Field;
use crate::pde::lanes::{Aligned, Instructions, Kernel, LANES, Mask, Simd, Vector};
use crate::pde::mesh::Mesh;
use crate::pricing::terms::{Link, Moves, ROUNDING};

/// How much of each node lies in each zone of parity.
#[derive(Debug, Default)]
pub(super) struct Zones {
    /// For each zone in turn, one weight for each node of a single sheet.
    weights: Vec<f64>,
    nodes: usize,
}

impl Zones {
    /// Cuts one sheet's `mesh` at the rising `triggers`.
    pub fn cut(&mut self, mesh: &Mesh, bounds: Bounds<'_>, triggers: &[f64]) {
        self.nodes = mesh.padded_rows() * mesh.stride;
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

    pub fn weights(&self, zone: usize) -> &[f64] {
        &self.weights[zone * self.nodes..][..self.nodes]
    }
}

/// A unit step at `edge`, in the middle cell of six nodes, as the four inner nodes should see it: averaged under
/// each one's hat, and sharpened so that a smooth function would be left as it is.
fn step_weights(x: &[f64], edge: f64) -> [f64; 4] {
    let cell = x[3] - x[2];
    let share = (edge - x[2]) / cell;
    let hats = [
        0.0,
        0.0,
        (1.0 - share).powi(2) * cell / (x[3] - x[1]),
        1.0 - share * share * cell / (x[4] - x[2]),
        1.0,
        1.0,
    ];
    let flux = |node: usize| (hats[node + 1] - hats[node]) * (x[node + 1] - x[node]);
    [1, 2, 3, 4].map(|node| hats[node] - (flux(node) - flux(node - 1)) / (6.0 * (x[node + 1] - x[node - 1])))
}

/// Room for [`Mixer::close`]: one vector for each sheet, after the close and before it.
#[derive(Debug, Default)]
pub(super) struct Mixer {
    after: Aligned,
    before: Aligned,
}

impl Mixer {
    /// Sets the values just `before` a close from those `after` it.
    pub fn close(&mut self, link: &Link, zones: &Zones, after: &Field, before: &mut Field) {
        let room = LANES * after.mesh.sheets.max(before.mesh.sheets).next_multiple_of(LANES);
        if self.after.len() < room {
            (self.after, self.before) = (Aligned::new(room), Aligned::new(room));
        }
        // Every sheet bends where the open rights do.
        let any = |field: &Field| field.kinks[..field.mesh.pitch].iter().any(|kinks| !kinks.all().is_empty());
        let bends = any(after) || any(before);
        for (line, kinks) in before.kinks.iter_mut().enumerate().take_while(|_| bends) {
            *kinks = after.kinks[line % after.mesh.pitch];
        }
        Instructions::run_wide(Mix { mixer: self, link, zones, after, before });
    }
}

/// Mixes one strip of nodes at a time, with the strip in the lanes, so that a sheet is one vector. With two
/// factors a strip is a panel of one row. With one it is eight rows, which takes a transpose.
struct Mix<'a> {
    mixer: &'a mut Mixer,
    link: &'a Link,
    zones: &'a Zones,
    after: &'a Field,
    before: &'a mut Field,
}

/// Where a sheet's part of a strip starts, if that is contiguous.
#[inline(always)]
fn place(mesh: &Mesh, strip: usize, sheet: usize) -> usize {
    mesh.index(strip * LANES / mesh.pitch, strip * LANES % mesh.pitch + sheet * mesh.pitch)
}

/// Whether the sheets lie in the lanes.
fn is_turned(mesh: &Mesh) -> bool {
    mesh.pitch == 1 && mesh.sheets > 1
}

/// Adds `weight` times each sheet's blend to `before`, or with `FIRST` overwrites that.
#[inline(always)]
fn add<S: Simd, const FIRST: bool>(
    simd: S,
    moves: &Moves,
    weight: S::Vector,
    after: &[f64],
    before: &mut [f64],
) {
    for (&(first, second, share), before) in moves.pairs.iter().zip(before.chunks_exact_mut(LANES)) {
        let first = simd.load(after, first as usize * LANES);
        let blend = first.plus(simd.splat(share), simd.load(after, second as usize * LANES) - first);
        if FIRST { weight * blend } else { simd.load(before, 0).plus(weight, blend) }.store(before, 0);
    }
    for &(from, to, share) in &moves.more {
        let (at, first) = (from as usize * LANES, moves.pairs[from as usize].0 as usize * LANES);
        let change = simd.load(after, to as usize * LANES) - simd.load(after, first);
        simd.load(before, at).plus(weight * simd.splat(share), change).store(before, at);
    }
}

impl Kernel for Mix<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { mixer, link, zones, after, before: Field { mesh, values, .. } } = self;
        let (from, sources, sums) = (&*after.mesh, &mut *mixer.after, &mut *mixer.before);
        let (mut tile, values) = ([simd.splat(0.0); LANES], &mut **values);
        for strip in 0..zones.nodes / LANES {
            if is_turned(from) {
                for (panel, sources) in
                    sources[..from.stride * LANES].chunks_exact_mut(LANES * LANES).enumerate()
                {
                    for (row, vector) in tile.iter_mut().enumerate() {
                        *vector = simd.load(&after.values, from.index(strip * LANES + row, panel * LANES));
                    }
                    for (sheet, vector) in S::Vector::transpose(tile).iter().enumerate() {
                        vector.store(sources, sheet * LANES);
                    }
                }
            } else {
                for sheet in 0..from.sheets {
                    simd.load(&after.values, place(from, strip, sheet)).store(sources, sheet * LANES);
                }
            }
            let mut first = true;
            for (zone, moves) in link.moves.iter().enumerate() {
                let weight = simd.load(zones.weights(zone), strip * LANES);
                if !weight.differs(simd.splat(0.0)).any() {
                    continue;
                } else if std::mem::take(&mut first) {
                    add::<S, true>(simd, moves, weight, sources, sums);
                } else {
                    add::<S, false>(simd, moves, weight, sources, sums);
                }
            }
            if is_turned(mesh) {
                for sheet in mesh.sheets..mesh.stride {
                    simd.load(sums, 0).store(sums, sheet * LANES);
                }
                for (panel, sums) in sums[..mesh.stride * LANES].chunks_exact(LANES * LANES).enumerate() {
                    for (sheet, vector) in tile.iter_mut().enumerate() {
                        *vector = simd.load(sums, sheet * LANES);
                    }
                    for (row, vector) in S::Vector::transpose(tile).iter().enumerate() {
                        vector.store(values, mesh.index(strip * LANES + row, panel * LANES));
                    }
                }
            } else {
                for sheet in 0..mesh.sheets {
                    simd.load(sums, sheet * LANES).store(values, place(mesh, strip, sheet));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::step_weights;

    /// The trapezoid rule with these weights integrates a straight line from the edge up, wherever that lies.
    #[test]
    fn a_step_is_integrated_exactly_wherever_it_falls_in_its_cell() {
        let x = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0];
        for edge in [2.0, 2.2, 2.5, 2.9, 3.0] {
            let moment = |power: i32| {
                (1..5)
                    .zip(step_weights(&x, edge))
                    .map(|(node, weight)| weight * x[node].powi(power))
                    .sum::<f64>()
            };
            assert!((moment(0) - (4.5 - edge)).abs() < 1e-12);
            // By Euler–Maclaurin, the nodes from 5 up give the integral from 4.5, and a 24th of the slope there.
            let line = (4.5_f64.powi(2) - edge * edge) / 2.0 - 1.0 / 24.0;
            assert!((moment(1) - line).abs() < 1e-12, "{edge}: {} for {line}", moment(1));
        }
    }
}
