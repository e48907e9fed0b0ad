//! What a march tells its tape, if it has one, and the forward pass that follows.

use std::ops::Range;
use std::sync::Arc;

use super::convertible::Bounds;
use super::march::Claims;
use super::tape::{Exit, Snapshot, Start};
use super::{Others, Role};
use crate::pde::time::Step;
use crate::pricing::terms::Offers;

impl Claims<'_> {
    /// Notes where the bond has ended at the level that a `step` has reached. That stands for the time half-way to the
    /// level on each side, which keeps second order while a boundary moves.
    pub(super) fn record_step(&mut self, step: &Step) {
        let Some(mut tape) = self.tape.take_if(|_| self.date <= self.model.terms.timeline.maturity) else {
            return;
        };
        let start = step.to - 0.5 * step.growth * (step.from - step.to);
        let end = if step.from == step.date { step.date } else { step.from.midpoint(step.to) };
        for regime in 0..self.regimes.len() {
            let bond = self.index(Role::Convertible, regime);
            self.unknowns[bond].solver.complete();
            let (bounds, is_alone) =
                (self.bounds(&self.regimes[regime].in_span), self.plan.claims.len() == 1);
            tape.step(self.model, regime, start..end, bounds, &self.unknowns[bond].solver, is_alone);
        }
        self.tape = Some(tape);
    }

    /// Notes where some `path_states` of a regime are about to use the `offers` of a close.
    pub(super) fn record_counted(&mut self, regime: usize, offers: &Offers, path_states: Range<usize>) {
        let Some(mut tape) = self.tape.take() else { return };
        let bond = self.index(Role::Convertible, regime);
        self.unknowns[bond].solver.complete();
        tape.counted(
            self.model,
            (regime, self.time),
            self.bounds(offers),
            &self.unknowns[bond].solver.field,
            path_states,
        );
        self.tape = Some(tape);
    }

    fn bounds<'b>(&'b self, offers: &'b Offers) -> Bounds<'b> {
        Bounds { offers, senior: Others::all(&self.unknowns, 0).field(Role::Senior) }
    }

    /// The bond's values at the moment reached. A forward pass will show its density there.
    pub fn snapshot(&mut self) -> Snapshot {
        self.tape.iter_mut().for_each(|tape| tape.mark());
        let bonds = self.unknowns.iter_mut().filter(|unknown| unknown.role == Role::Convertible);
        let values = bonds.map(|bond| {
            bond.solver.complete();
            bond.solver.field.values.clone()
        });
        Snapshot(values.collect())
    }

    /// The start of the forward pass, once the march has reached today, where the bond has some `parity`.
    pub fn start(&self, parity: f64) -> Start {
        let mesh = &self.unknowns[self.index(Role::Convertible, 0)].solver.field.mesh;
        let path_states =
            self.memory.map_or(vec![(0, 1.0)], |memory| memory.today(memory.zone_today(parity)).collect());
        Start {
            mesh: Arc::clone(mesh),
            regimes: self.regimes.len(),
            planes: self.grid.planes.len(),
            regime: self.regime_today(),
            x: self.model.market.spot,
            lines: path_states
                .iter()
                .map(|&(state, chance)| (state * mesh.pitch + self.grid.today, chance))
                .collect(),
            takeover: self.model.terms.hints.forces.ending,
            lowest: match self.model.market.absorption {
                Some(barrier) if mesh.x[0] <= barrier.trigger => Exit::Absorbed,
                _ => Exit::Defaulted,
            },
        }
    }
}
