//! The forward pass: carries a density from today through the passages of a tape.

use std::ops::Range;
use std::sync::Arc;

use super::{ByExit, Exit, Passage, Tape};
use crate::pde::forward::{Density, Stepper};
use crate::pde::lanes::Aligned;
use crate::pde::mesh::Mesh;
use crate::pricing::claims::path_states::{Mixer, Zones};
use crate::pricing::claims::reset_jump::Place;

/// Where the bond stands today, and the shape of its states.
pub(crate) struct Start {
    pub mesh: Arc<Mesh>,
    pub regimes: usize,
    pub planes: usize,
    pub regime: usize,
    pub x: f64,
    /// The line of today's rate in each path state that the bond may be in, and the chance of that.
    pub lines: Vec<(usize, f64)>,
    /// The intensity of a takeover, a year.
    pub takeover: f64,
    /// How the bond ends on the lowest row. That is no default if the row is a contingent bond's trigger.
    pub lowest: Exit,
}

/// The chances of the exits that are taken within some `times`, which may be one instant.
pub(crate) struct Ended {
    pub times: Range<f64>,
    pub chances: ByExit,
}

/// The bond's values at one moment, on each regime.
pub(crate) struct Snapshot(pub Vec<Aligned>);

impl Snapshot {
    /// Their sum, weighed by the `densities` of that moment.
    pub fn mean(&self, densities: &[Density]) -> f64 {
        densities.iter().zip(&self.0).map(|(density, values)| density.mean(values)).sum()
    }
}

/// The density on each regime, and room for its moves.
struct Pass {
    densities: Vec<Density>,
    spares: Vec<Density>,
    planes: usize,
    stepper: Stepper,
    mixer: Mixer,
}

impl Tape {
    /// Tells of all that has `ended`, as it does; and shows the density on each regime wherever the tape was `marked`.
    pub fn play(&self, start: &Start, mut ended: impl FnMut(Ended), mut marked: impl FnMut(&[Density])) {
        let empty = || Vec::from_iter((0..start.regimes).map(|_| Density::new(&start.mesh)));
        let (stepper, mixer) = Default::default();
        let mut pass = Pass { densities: empty(), spares: empty(), planes: start.planes, stepper, mixer };
        let mut tell = |times: Range<f64>, end: &mut dyn FnMut(&mut ByExit)| {
            let mut chances = ByExit::default();
            end(&mut chances);
            ended(Ended { times, chances });
        };

        let open = self.passages.iter().rev().map_while(|passage| match passage {
            Passage::Step { regime, stops, .. } => Some((*regime == start.regime).then(|| stops.clone())),
            _ => None,
        });
        let open = &self.stops[open.flatten().next().unwrap_or_default()];
        for &(line, chance) in &start.lines {
            tell(0.0..0.0, &mut |ended| {
                pass.densities[start.regime].start(start.x, line, chance, open, ended)
            });
        }

        for passage in self.passages.iter().rev() {
            match passage {
                Passage::Step { regime, generator, times, shift, stops } => {
                    let (density, generator) = (&mut pass.densities[*regime], &self.generators[*generator]);
                    let stops = &self.stops[stops.clone()];
                    tell(times.start..times.start, &mut |ended| density.clear(stops, ended));
                    tell(times.clone(), &mut |ended| {
                        pass.stepper.step(
                            density,
                            generator,
                            [times.end - times.start, *shift],
                            stops,
                            ended,
                        );
                        let rows = pass.stepper.occupation.iter().zip(&generator.intensities).enumerate();
                        for (row, (years, intensity)) in rows {
                            let exit = if row == 0 { start.lowest } else { Exit::Defaulted };
                            ended[Exit::TakenOver as usize] += years * start.takeover;
                            ended[exit as usize] += years * (intensity - start.takeover);
                        }
                    });
                }
                Passage::Rights { regime, time, stops } => {
                    tell(*time..*time, &mut |ended| {
                        pass.densities[*regime].absorb(&self.stops[stops.clone()], ended)
                    });
                }
                Passage::Payments { places, own } => pass.pay(places, *own),
                Passage::Reset { places, path_states, probability } => {
                    pass.reset(places, path_states, *probability)
                }
                Passage::Switch(zones) => pass.switch(zones),
                Passage::Close { link, zones, mesh } => {
                    for (Density(before), Density(after)) in pass.densities.iter().zip(&mut pass.spares) {
                        after.refit(mesh);
                        pass.mixer.carry(link, zones, before, after);
                    }
                    std::mem::swap(&mut pass.densities, &mut pass.spares);
                }
                Passage::Mark => marked(&pass.densities),
            }
        }
    }
}

impl Pass {
    /// Adds some `chances` of the `lines` of a regime at the place that they move to.
    fn land(&mut self, regime: usize, (probe, planes, _): &Place, lines: Range<usize>, chances: &[f64]) {
        for (plane, weight) in planes.parts() {
            self.densities[regime - regime % self.planes + plane].add(probe, lines.clone(), weight, chances);
        }
    }

    /// See [`Passage::Payments`].
    fn pay(&mut self, places: &[Place], own: bool) {
        let mesh = Arc::clone(&self.densities[0].0.mesh);
        for Density(spare) in &mut self.spares {
            spare.refit(&mesh);
            spare.values.fill(0.0);
        }
        let before = std::mem::replace(&mut self.densities, std::mem::take(&mut self.spares));
        let mut places = places.iter();
        for (regime, Density(field)) in before.iter().enumerate() {
            for line in 0..if own { mesh.lines } else { 1 } {
                let (apart, count) = if own { (mesh.pitch, 1) } else { (mesh.stride, mesh.stride) };
                for (row, place) in (0..mesh.rows()).zip(&mut places) {
                    for first in (line..mesh.stride).step_by(apart) {
                        self.land(
                            regime,
                            place,
                            first..first + count,
                            &field.values[mesh.index(row, first)..],
                        );
                    }
                }
            }
        }
        self.spares = before;
    }

    /// See [`Passage::Reset`]. All the path states lead to the same one.
    fn reset(&mut self, places: &[Place], path_states: &[(usize, usize)], probability: f64) {
        let mesh = Arc::clone(&self.densities[0].0.mesh);
        let (rows, pitch) = (mesh.rows(), mesh.pitch);
        let mut moving = vec![0.0; self.densities.len() * rows * pitch];
        for (at, moving) in moving.chunks_exact_mut(pitch).enumerate() {
            let row = &mut self.densities[at / rows].0.values[mesh.index(at % rows, 0)..];
            for &(_, from) in path_states {
                for (moving, chance) in moving.iter_mut().zip(&mut row[from * pitch..]) {
                    *moving += probability * *chance;
                    *chance *= 1.0 - probability;
                }
            }
        }
        let first = path_states[0].0 * pitch;
        for (at, moving) in moving.chunks_exact(pitch).enumerate() {
            self.land(at / rows, &places[at % places.len()], first..first + pitch, moving);
        }
    }

    fn switch(&mut self, zones: &Zones) {
        let half = self.densities.len() / 2;
        let (off, on) = self.densities.split_at_mut(half);
        for (Density(off), Density(on)) in off.iter_mut().zip(on) {
            zones.each_above(off, on, |off, on, above| {
                (*off, *on) = ((1.0 - above) * (*off + *on), above * (*off + *on))
            });
        }
    }
}
