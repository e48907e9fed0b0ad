//! Back through the recording of a close, which moves the path states and turns the switch.

use std::sync::Arc;

use super::convertible::Bounds;
use super::march::Claims;
use super::{Others, Role};
use crate::error::Result;
use crate::pde::confined::Confined;
use crate::pricing::terms::{Close, MovingRange};

impl<'a> Claims<'a> {
    /// The close that is counted on the date reached, if there is one.
    pub(super) fn close(&self) -> Option<&'a Close> {
        self.memory?.last_close(self.time).filter(|close| close.time == self.time)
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
        self.tape.iter_mut().for_each(|tape| tape.switch(&self.zones));
        let (first, half) = (self.index(Role::Convertible, 0), self.regimes.len() / 2 * self.own_claims());
        let (off, on) = self.unknowns[first..].split_at_mut(half);
        for (off, on) in off.iter_mut().zip(on) {
            self.zones.each_above(&mut off.solver.field, &mut on.solver.field, |off, on, above| {
                *off += above * (*on - *off);
                *on = *off;
            });
        }
    }

    /// Goes back through the recording of the close.
    pub(super) fn record_close(&mut self) -> Result<()> {
        let Some(Close { link, range, stage, .. }) = self.close() else { return Ok(()) };
        self.cut_zones(&link.triggers, range.map(|range| self.after_dividends(range)));
        let confined =
            (range.is_some() && self.grid.mesh.lines == 1 && !self.zones.kept.is_empty()).then(|| Confined {
                rows: self.zones.kept.clone(),
                whole: [stage.steady[0], stage.steady[link.triggers.len()]],
            });
        let (first, path_states) = (self.index(Role::Convertible, 0), link.moves[0].pairs.len());
        self.tape
            .iter_mut()
            .for_each(|tape| tape.close(link, &self.zones, &self.unknowns[first].solver.field.mesh));
        let mesh = (path_states != self.unknowns[first].solver.field.mesh.path_states)
            .then(|| Arc::new(self.grid.mesh.with_path_states(path_states)));
        for (unknown, spare) in self.unknowns.iter_mut().zip(&mut self.spares).skip(first) {
            unknown.solver.confine(confined.clone());
            let Some(mesh) = &mesh else {
                self.mixer.close(link, &self.zones, None, &mut unknown.solver.field);
                unknown.solver.resume();
                continue;
            };
            spare.refit(mesh);
            self.mixer.close(link, &self.zones, Some(&unknown.solver.field), spare);
            unknown.solver.remesh(spare)?;
        }
        if let Some(mesh) = &mesh {
            self.sampler.make_room(mesh);
        }
        Ok(())
    }
}
