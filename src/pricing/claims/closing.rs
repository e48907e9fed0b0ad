//! Back through the middle of a date: its counted rights, its resets, and the recording of its close.

use std::ops::Range;
use std::sync::Arc;

use super::convertible::Bounds;
use super::march::Claims;
use super::{Others, Role, Unknown};
use crate::error::Result;
use crate::pde::confined::Confined;
use crate::pde::field::Field;
use crate::pde::jump::{Jump, Sample};
use crate::pde::lanes::{Kernel, Simd, Vector};
use crate::pde::mesh::{Blend, Probe};
use crate::pde::solver::Solver;
use crate::pricing::terms::{Adjustment, Close, Event, MovingRange, Now, Offers, Planes, Revision, Stage};

impl<'a> Claims<'a> {
    /// The close that is counted on the date reached, if there is one.
    pub(super) fn close(&self) -> Option<&'a Close> {
        self.memory?.last_close(self.time).filter(|close| close.time == self.time)
    }

    /// The offers on a regime, for path states that have `met` the counts with these ids.
    pub(super) fn counted_offers(&mut self, regime: usize, met: &[usize], offers: &mut Offers) -> Result<()> {
        let now = Now { met, ..self.now(regime, None) };
        self.terms.offer(&now, offers);
        self.notices.as_mut().map_or(Ok(()), |attach| attach(&now, offers))
    }

    /// Lets each side use the rights whose counts the close meets.
    pub(super) fn use_counted_rights(&mut self) -> Result<()> {
        let Some(close) = self.close() else { return Ok(()) };
        let mut offers = self.regimes[0].on_date.clone();
        for class in close.stage.classes.iter().filter(|class| !class.met.is_empty()) {
            for regime in 0..self.regimes.len() {
                self.counted_offers(regime, &class.met, &mut offers)?;
                let (bond, own) = (self.index(Role::Convertible, regime), self.own_claims());
                let (earlier, rest) = self.unknowns.split_at_mut(bond);
                let senior = Others::all(earlier, 0).field(Role::Senior);
                let (bond, dependents) = rest[..own].split_at_mut(1);
                let Solver { field: bond, confined, .. } = &mut bond[0].solver;
                if offers.any_for_cash() {
                    // The dependent claims go first, while the convertible still has its continuation value.
                    for Unknown { claim, role, solver, .. } in dependents {
                        offers.reader = role.place();
                        let bounds = Bounds { offers: &offers, senior };
                        self.plan.claims[*claim].exit_where_ended(
                            bounds,
                            bond,
                            class.path_states.clone(),
                            &mut solver.field,
                        );
                    }
                    let bounds = Bounds { offers: &offers, senior };
                    let (path_states, confined) = (class.path_states.clone(), confined.as_ref());
                    bond.mesh.instructions.run(Settle { bounds, path_states, confined, bond });
                }
            }
        }
        Ok(())
    }

    /// Goes back through the date's resets.
    pub(super) fn revise(&mut self, event: &Event<'_>) {
        let stage = self.memory.map(|memory| memory.stage(self.time));
        for revision in event.revisions.iter().rev() {
            let mut due: Vec<(usize, usize)> = match (stage, revision.count) {
                (None, None) => vec![(0, 0)],
                (Some(stage), None) => moves(stage, 0..stage.path_states()).collect(),
                (Some(stage), Some(count)) if self.close().is_some() => {
                    let classes = stage.classes.iter().filter(|class| class.met.contains(&count));
                    classes.flat_map(|class| moves(stage, class.path_states.clone())).collect()
                }
                _ => continue,
            };
            due.sort_unstable();
            for alike in due.chunk_by(|a, b| a.0 == b.0) {
                (0..self.own_claims()).for_each(|claim| self.revise_path_states(revision, claim, alike));
            }
        }
    }

    /// Revises one of each regime's claims, on path states that all lead to the same one.
    fn revise_path_states(&mut self, revision: &Revision<'_>, claim: usize, path_states: &[(usize, usize)]) {
        let (planes, regimes) = (&self.grid.planes, self.regimes.len());
        self.revised.resize_with(regimes, || Field::new(&self.grid.mesh));
        for regime in 0..regimes {
            let first = regime - regime % planes.len();
            let (lowest, apart) = (self.index(Role::Convertible, first) + claim, self.own_claims());
            let jump = Revised {
                adjustment: revision.adjustment,
                now: self.now(regime, None),
                planes,
                after: self.unknowns[lowest..]
                    .iter()
                    .step_by(apart)
                    .take(planes.len())
                    .map(|unknown| &unknown.solver.field)
                    .collect(),
                first_line: path_states[0].0 * self.grid.mesh.pitch,
            };
            self.sampler.sample(&jump, &mut self.revised[regime]);
        }
        for (regime, revised) in self.revised.iter().enumerate() {
            let index = self.index(Role::Convertible, regime) + claim;
            let Field { mesh, values, .. } = &mut self.unknowns[index].solver.field;
            for row in 0..mesh.rows() {
                let (values, revised) =
                    (&mut values[mesh.index(row, 0)..], &revised.values[revised.mesh.index(row, 0)..]);
                for line in 0..mesh.pitch {
                    for &(_, path_state) in path_states {
                        let value = &mut values[path_state * mesh.pitch + line];
                        *value += revision.probability * (revised[line] - *value);
                    }
                }
            }
        }
    }

    /// Cuts the mesh at the `triggers`, and leaves out any rows beyond a `range` of parity.
    fn cut_zones(&mut self, triggers: &[f64], range: Option<[f64; 2]>) {
        let senior = Others::all(&self.unknowns, 0).field(Role::Senior);
        let bounds = Bounds { offers: &self.regimes[0].on_date, senior };
        self.zones.cut(&self.grid.mesh, bounds, triggers);
        range.into_iter().for_each(|range| self.zones.keep(&self.grid.mesh, bounds, range));
    }

    /// A `range` of parity, widened by the dividends up to the date reached.
    fn after_dividends(&self, MovingRange { parities: [low, high], since }: MovingRange) -> [f64; 2] {
        let terms = &self.model.terms;
        let dates = terms.timeline.dates[..=self.date].iter().rev().take_while(|date| date.time >= since);
        [dates.fold(low, |low, date| low * date.kept - terms.parity_per_x * date.paid), high]
    }

    /// Goes back through a close that turns the switch on at or above a `trigger`, and off below it.
    pub(super) fn test_switch(&mut self, trigger: f64) {
        self.cut_zones(&[trigger], None);
        let (first, half) = (self.index(Role::Convertible, 0), self.regimes.len() / 2 * self.own_claims());
        let (off, on) = self.unknowns[first..].split_at_mut(half);
        for (off, on) in off.iter_mut().zip(on) {
            let (Field { mesh, values, .. }, on) = (&mut off.solver.field, &mut on.solver.field);
            for (row, above) in self.zones.weights(1).chunks(mesh.pitch).enumerate().take(mesh.rows()) {
                let nodes = mesh.index(row, 0)..mesh.index(row + 1, 0);
                for ((off, on), above) in
                    values[nodes.clone()].iter_mut().zip(&mut on.values[nodes]).zip(above.iter().cycle())
                {
                    *off += above * (*on - *off);
                    *on = *off;
                }
            }
        }
    }

    /// Goes back through the recording of the close. Gives whether the number of path states has changed.
    pub(super) fn record_close(&mut self) -> Result<bool> {
        let Some(Close { link, range, stage, .. }) = self.close() else { return Ok(false) };
        self.cut_zones(&link.triggers, range.map(|range| self.after_dividends(range)));
        let confined =
            (range.is_some() && self.grid.mesh.lines == 1 && !self.zones.kept.is_empty()).then(|| Confined {
                rows: self.zones.kept.clone(),
                whole: [stage.steady[0], stage.steady[link.triggers.len()]],
            });
        let (first, path_states) = (self.index(Role::Convertible, 0), link.moves[0].pairs.len());
        let mesh = (path_states != self.spares[first].mesh.path_states)
            .then(|| Arc::new(self.grid.mesh.with_path_states(path_states)));
        for (unknown, spare) in self.unknowns.iter_mut().zip(&mut self.spares).skip(first) {
            unknown.solver.confine(confined.clone());
            let Some(mesh) = &mesh else {
                self.mixer.close(link, &self.zones, None, &mut unknown.solver.field);
                unknown.solver.resume();
                continue;
            };
            *spare = Field::new(mesh);
            self.mixer.close(link, &self.zones, Some(&unknown.solver.field), spare);
            unknown.solver = Solver::new(mesh, self.method.scheme, self.method.correlation)?;
            unknown.solver.restart(spare);
        }
        if let Some(mesh) = &mesh {
            self.sampler.make_room(mesh);
        }
        Ok(mesh.is_some())
    }
}

/// `(the path_state after a reset, the path_state before it)`.
fn moves(stage: &Stage, path_states: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
    path_states.map(|path_state| (stage.after_reset[path_state], path_state))
}

/// Settles some path states of the convertible in place.
struct Settle<'a> {
    bounds: Bounds<'a>,
    path_states: Range<usize>,
    confined: Option<&'a Confined>,
    bond: &'a mut Field,
}

impl Kernel for Settle<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { bounds, path_states, confined, bond: Field { mesh, values, .. } } = self;
        let values = &mut **values;
        bounds.visit_sides(
            simd,
            mesh,
            #[inline(always)]
            |[row, first], sides, _| {
                let values = &mut values[mesh.index(row, 0)..];
                let (own, beyond) = (
                    sides[0].bounds(),
                    sides.get(1).map(
                        #[inline(always)]
                        |side| side.bounds(),
                    ),
                );
                for path_states in Confined::needed(confined, row, path_states.clone()) {
                    for (line, mask) in mesh.panels(path_states, first) {
                        let continuation = simd.load(values, line);
                        let mut settled = continuation.min(own[1]).max(own[0]);
                        if let Some([least, most]) = beyond {
                            settled = simd.splat(0.5) * (settled + continuation.min(most).max(least));
                        }
                        if mask == S::ALL { settled } else { continuation.replace(simd.mask(mask), settled) }
                            .store(values, line);
                    }
                }
            },
        );
    }
}

/// One path state of a claim, as seen from before an adjustment that is sure to happen.
struct Revised<'a> {
    adjustment: &'a dyn Adjustment,
    now: Now<'a>,
    planes: &'a Planes,
    /// The claim on each plane.
    after: Vec<&'a Field>,
    first_line: usize,
}

impl Jump for Revised<'_> {
    type Place = (Probe, Blend, u32);

    fn place(&self, x: f64, near: usize, _: usize) -> Self::Place {
        let adjusted = self.adjustment.apply(x, self.now.multiple, 0.0);
        let planes = self.planes.blend(self.now.plane + adjusted.factor.ln());
        (self.after[0].mesh.probe(adjusted.x, near), planes, adjusted.piece)
    }

    fn shares_places(&self) -> bool {
        true
    }

    fn sample(&self, (probe, planes, piece): &Self::Place, line: usize) -> Sample {
        let read =
            |(plane, weight): (usize, f64)| weight * self.after[plane].read(probe, self.first_line + line).0;
        (planes.parts().map(read).sum(), f64::from(*piece))
    }
}
