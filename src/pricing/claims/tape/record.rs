//! Writes each part of a march on a tape.

use std::cell::LazyCell;
use std::ops::Range;
use std::sync::Arc;

use super::{Exit, Passage, Tape};
use crate::pde::Equation;
use crate::pde::field::Field;
use crate::pde::forward::{Generator, Stop};
use crate::pde::jump::Jump;
use crate::pde::mesh::{Blend, Mesh};
use crate::pde::operator::End;
use crate::pde::solver::Solver;
use crate::pricing::claims::Role;
use crate::pricing::claims::bond_jump::BondJump;
use crate::pricing::claims::convertible::Bounds;
use crate::pricing::claims::crossing::Crossing;
use crate::pricing::claims::path_states::Zones;
use crate::pricing::claims::reset_jump::Place;
use crate::pricing::terms::{Link, Model, Point};

impl Tape {
    /// Notes the bond's equation on a regime, for the steps before this moment.
    pub(in crate::pricing::claims) fn equation(
        &mut self,
        regime: usize,
        mesh: &Mesh,
        equation: &Equation<'_>,
        low: End,
    ) {
        self.current.resize(self.current.len().max(regime + 1), 0);
        self.current[regime] = self.generators.len();
        self.generators.push(Generator::new(mesh, equation, low, self.discounts));
    }

    /// Notes where the `bond` on a regime has ended at a level that stands for some `times`. It `is_alone` if it depends on
    /// no other claim.
    pub(in crate::pricing::claims) fn step(
        &mut self,
        model: &Model<'_>,
        regime: usize,
        times: Range<f64>,
        bounds: Bounds<'_>,
        bond: &Solver,
        is_alone: bool,
    ) {
        let (first, middle) = (self.stops.len(), times.start.midpoint(times.end));
        let shift = model.market.rates.mean_path(times.start, times.end);
        if bounds.offers.any() {
            let loss = |row, line, floors| is_alone.then(|| -bond.gain(row, line, shift, floors));
            self.finder.in_span(
                (bounds, &bond.field),
                model.market.volatility_at(middle),
                loss,
                &mut self.stops,
            );
            self.credit_calls(first, bounds, &bond.field.mesh, || model.forcing_parity(middle));
        }
        let (generator, stops) = (self.current[regime], first..self.stops.len());
        self.passages.push(Passage::Step { regime, generator, times, shift, stops });
    }

    /// Notes where some `path_states` of the `bond` on a regime are about to use the rights of the close at a `time`.
    pub(in crate::pricing::claims) fn counted(
        &mut self,
        model: &Model<'_>,
        (regime, time): (usize, f64),
        bounds: Bounds<'_>,
        bond: &Field,
        path_states: Range<usize>,
    ) {
        let first = self.stops.len();
        self.finder.at_close(bounds, bond, path_states, &mut self.stops);
        self.credit_calls(first, bounds, &bond.mesh, || model.forcing_parity(time));
        self.rights(regime, time, first);
    }

    /// Has the pass show its density at this moment.
    pub(in crate::pricing::claims) fn mark(&mut self) {
        self.passages.push(Passage::Mark);
    }

    /// Notes the rights in a part of a date, on each regime, and then the payments.
    pub(in crate::pricing::claims) fn dates(&mut self, model: &Model<'_>, dates: &[Crossing<'_>]) {
        let jumps: Vec<_> = dates.iter().filter_map(BondJump::new).collect();
        let Some(first) = jumps.first() else { return };
        let (mesh, own) = (&*first.after.own.mesh, !first.shares_places());
        if !first.date.keeps_x() {
            let mut places = Vec::new();
            for (regime, jump) in jumps.iter().enumerate() {
                let plane = Blend::only(regime % jump.date.planes.len());
                for line in 0..if own { mesh.lines } else { 1 } {
                    let each = mesh.x.iter().enumerate().map(|(row, &x)| jump.place(x, row, line));
                    places.extend(each.map(|place| (place.left, place.planes.unwrap_or(plane), 0)));
                }
            }
            self.passages.push(Passage::Payments { places, own });
        }
        for (regime, jump) in jumps.iter().enumerate().filter(|(_, jump)| jump.as_sum().is_none()) {
            let first = self.stops.len();
            self.finder.on_date(jump, &mut self.stops);
            let (time, senior) = (jump.date.now.time, jump.date.claims.field(Role::Senior));
            if let Some(offers) = jump.date.just_before.or(jump.date.on_date) {
                self.credit_calls(first, Bounds { offers, senior }, mesh, || model.forcing_parity(time));
            }
            self.rights(regime, time, first);
        }
    }

    /// Among the stops from the `first` on, counts the conversions at the `forcing` parity and above as calls.
    fn credit_calls(&mut self, first: usize, bounds: Bounds<'_>, mesh: &Mesh, forcing: impl Fn() -> f64) {
        let (forcing, mut index) = (LazyCell::new(forcing), first);
        while let Some(Stop { line, label, edges: [low, high], rows }) = self.stops.get(index).cloned() {
            index += 1;
            if label != Exit::Converted as usize || forcing.is_infinite() {
                continue;
            }
            let Some((cell, Point { x, .. })) = bounds.crossing(mesh, line % mesh.pitch, *forcing, None)
            else {
                continue;
            };
            if x <= low {
                self.stops[index - 1].label = Exit::Called as usize;
            } else if x < high {
                self.stops[index - 1] = Stop::new(mesh, line, label, [low, x.next_down()], rows.start..cell);
                self.stops
                    .insert(index, Stop::new(mesh, line, Exit::Called as usize, [x, high], cell..rows.end));
            }
        }
    }

    /// Notes the stops from the `first` on, which hold at one instant.
    fn rights(&mut self, regime: usize, time: f64, first: usize) {
        let stops = first..self.stops.len();
        self.passages.extend((!stops.is_empty()).then_some(Passage::Rights { regime, time, stops }));
    }

    pub(in crate::pricing::claims) fn reset(
        &mut self,
        places: &Arc<[Place]>,
        path_states: &[(usize, usize)],
        probability: f64,
    ) {
        self.passages.push(Passage::Reset {
            places: Arc::clone(places),
            path_states: path_states.to_vec(),
            probability,
        });
    }

    pub(in crate::pricing::claims) fn switch(&mut self, zones: &Zones) {
        let zones = self.shared(zones);
        self.passages.push(Passage::Switch(zones));
    }

    /// Notes a close, after which the bond lies on a `mesh`.
    pub(in crate::pricing::claims) fn close(&mut self, link: &Arc<Link>, zones: &Zones, mesh: &Arc<Mesh>) {
        let zones = self.shared(zones);
        self.passages.push(Passage::Close { link: Arc::clone(link), zones, mesh: Arc::clone(mesh) });
    }

    fn shared(&mut self, zones: &Zones) -> Arc<Zones> {
        if !self.zones.are_cut_as(zones) {
            self.zones = Arc::new(zones.clone());
        }
        Arc::clone(&self.zones)
    }
}
