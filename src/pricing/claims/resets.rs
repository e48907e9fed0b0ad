//! Back through a date's resets, which move the bond along x and from plane to plane.

use std::ops::Range;

use super::Role;
use super::march::Claims;
use super::reset_jump::{Revised, place};
use crate::pde::field::Field;
use crate::pricing::terms::{Event, Revision, Stage};

impl Claims<'_> {
    /// Goes back through the date's resets.
    pub(super) fn revise(&mut self, event: &Event<'_>) {
        let (stage, mut due) =
            (self.memory.map(|memory| memory.stage(self.time)), std::mem::take(&mut self.revisions.due));
        for revision in event.revisions.iter().rev() {
            due.clear();
            match (stage, revision.count) {
                (None, None) => due.push((0, 0)),
                (Some(stage), None) => due.extend(moves(stage, 0..stage.path_states())),
                (Some(stage), Some(count)) if self.close().is_some() => {
                    let classes = stage.classes.iter().filter(|class| class.met.contains(&count));
                    due.extend(classes.flat_map(|class| moves(stage, class.path_states.clone())));
                }
                _ => continue,
            }
            due.sort_unstable();
            for alike in due.chunk_by(|a, b| a.0 == b.0) {
                (0..self.own_claims()).for_each(|claim| self.revise_path_states(revision, claim, alike));
                self.tape
                    .iter_mut()
                    .for_each(|tape| tape.reset(&self.revisions.places, alike, revision.probability));
            }
        }
        self.revisions.due = due;
    }

    /// Revises one of each regime's claims, on path states that all lead to the same one.
    fn revise_path_states(&mut self, revision: &Revision<'_>, claim: usize, path_states: &[(usize, usize)]) {
        let (mesh, planes, regimes) = (&self.grid.mesh, &*self.grid.planes, self.regimes.len());
        let (lowest, apart) = (self.index(Role::Convertible, 0) + claim, self.own_claims());
        let mut room = std::mem::take(&mut self.revisions);
        let placed = Some((revision.id, self.now(0, None).multiple));
        if std::mem::replace(&mut room.placed, placed) != placed {
            let nodes = (0..planes.len()).flat_map(|plane| (0..mesh.rows()).map(move |row| (plane, row)));
            let of_node = |(plane, row): (usize, usize)| {
                place(revision.adjustment, &self.now(plane, None), planes, mesh, mesh.x[row], row)
            };
            room.places = nodes.map(of_node).collect();
        }
        room.after.resize_with(regimes, || Field::new(mesh));
        room.before.resize_with(regimes, || Field::new(mesh));
        for (after, unknown) in room.after.iter_mut().zip(self.unknowns[lowest..].iter().step_by(apart)) {
            after.copy_path_state(&unknown.solver.field, path_states[0].0);
        }
        for (regime, before) in room.before.iter_mut().enumerate() {
            let plane = regime % planes.len();
            let jump = Revised {
                adjustment: revision.adjustment,
                now: self.now(regime, None),
                planes,
                after: &room.after[regime - plane..],
                places: &room.places[plane * mesh.rows()..],
            };
            self.sampler.sample(&jump, before);
            let Field { mesh: all, values, .. } = &mut self.unknowns[lowest + regime * apart].solver.field;
            for (values, before) in values[all.index(0, 0)..]
                .chunks_exact_mut(all.stride)
                .zip(before.values[mesh.index(0, 0)..].chunks_exact(mesh.pitch))
                .take(mesh.rows())
            {
                for (line, before) in before.iter().enumerate() {
                    for &(_, path_state) in path_states {
                        let value = &mut values[path_state * mesh.pitch + line];
                        *value += revision.probability * (before - *value);
                    }
                }
            }
        }
        self.revisions = room;
    }
}

fn moves(stage: &Stage, path_states: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
    path_states.map(|path_state| (stage.after_reset[path_state], path_state))
}
