//! The claims at one time and in one path state, ready to be read.

use std::ops::Range;

use super::convertible::Bounds;
use super::march::{Claims, Shown};
use super::{Others, Role};
use crate::error::Result;
use crate::pde::field::Field;
use crate::pricing::market::Market;
use crate::pricing::terms::{Offers, Point, ROUNDING};

#[derive(Clone, Copy)]
pub(crate) struct State<'a> {
    pub time: f64,
    pub market: &'a Market<'a>,
    /// What is on offer; `bond` may not reflect the offers of a single date.
    pub offers: &'a Offers,
    pub bond: &'a Field,
    /// B*.
    pub senior: Option<&'a Field>,
    /// The senior bond while the convertible is outstanding.
    pub senior_beside: Option<&'a Field>,
}

impl State<'_> {
    /// A node's point, and the bond's value there.
    pub fn node(&self, row: usize, line: usize) -> (Point, f64) {
        let bounds = Bounds { offers: self.offers, senior: self.senior };
        (bounds.point(&self.bond.mesh, row, line), self.bond.node(row, line))
    }

    /// The x at which parity reaches a level on a line; infinite if that is off the mesh.
    pub fn x_at(&self, parity: f64, line: usize) -> f64 {
        let (bounds, mesh) = (Bounds { offers: self.offers, senior: self.senior }, &self.bond.mesh);
        match bounds.crossing(mesh, line, parity, None).filter(|_| parity.is_finite()) {
            Some((_, point)) => point.x,
            None => f64::INFINITY.copysign(parity - bounds.point(mesh, 0, line).parity),
        }
    }

    /// The point at any `x` on a line.
    pub fn point(&self, x: f64, line: usize) -> Point {
        let senior = self.senior.map_or(0.0, |senior| senior.jet(x, x, line).value);
        self.offers.point(&self.bond.mesh, x, line, senior)
    }
}

/// The states at one time. Which holds depends on parity, if that decides what the last close was.
pub(crate) struct States<'a> {
    base: State<'a>,
    shown: &'a [Shown],
    senior_beside: Option<Role>,
}

impl<'a> States<'a> {
    /// Each state, with the range of parity in which it holds, from the lowest up.
    pub fn all(&self) -> impl Iterator<Item = (Range<f64>, State<'a>)> {
        let (base, only, beside) = (self.base, self.shown.is_empty(), self.senior_beside);
        let of = move |Shown { parities, offers, fields }: &'a Shown| {
            let senior_beside = beside.map(|role| &fields[role.place()]);
            (parities.clone(), State { offers, bond: &fields[0], senior_beside, ..base })
        };
        only.then_some((f64::NEG_INFINITY..f64::INFINITY, base)).into_iter().chain(self.shown.iter().map(of))
    }

    /// The state at `x` on a line.
    pub fn at(&self, x: f64, line: usize) -> State<'a> {
        let holds =
            |(parities, state): &(Range<f64>, State<'_>)| parities.contains(&state.point(x, line).parity);
        if self.shown.is_empty() {
            self.base
        } else {
            self.all().find(holds).map_or(self.base, |found| found.1)
        }
    }
}

impl Claims<'_> {
    /// The claims as they stand, at today's ratio. Until maturity has been crossed only the senior bond has
    /// values. Until the next close the history is today's; after it, that of a share that has stayed where it is.
    pub fn states(&mut self) -> Result<States<'_>> {
        let (regime, senior_beside) = (self.regime_today(), self.plan.senior_beside);
        self.regimes[regime].offer_to(senior_beside.unwrap_or(Role::Convertible));
        self.shown.clear();
        if let Some(memory) = self.memory {
            let (close, stage) = (memory.last_close(self.instant()), memory.stage(self.instant()));
            let triggers = close.map_or(&[][..], |close| &close.link.triggers);
            let edge = |zone: usize| triggers.get(zone).map_or(f64::INFINITY, |trigger| trigger - ROUNDING);
            for zone in 0..=triggers.len() {
                let path_states: Vec<(usize, f64)> = match close {
                    Some(close) if close.time > 0.0 => vec![(stage.steady[zone], 1.0)],
                    _ => memory.today(zone).collect(),
                };
                let mut offers = self.offers_now(regime).clone();
                if !self.crossed && self.close().is_some() {
                    let mut met = stage.met(path_states[0].0).to_vec();
                    met.retain(|id| {
                        path_states.iter().all(|path_state| stage.met(path_state.0).contains(id))
                    });
                    self.counted_offers(regime, &met, &mut offers)?;
                }
                let own = &self.unknowns[self.index(Role::Convertible, regime)..][..self.own_claims()];
                let fields = own
                    .iter()
                    .map(|unknown| unknown.solver.field.mean_path_state(&path_states, &self.grid.mesh))
                    .collect();
                let parities = zone.checked_sub(1).map_or(f64::NEG_INFINITY, edge)..edge(zone);
                self.shown.push(Shown { parities, offers, fields });
            }
        }
        let all = Others::all(&self.unknowns, regime);
        let base = State {
            time: self.time,
            market: &self.model.market,
            offers: self.offers_now(regime),
            bond: &self.unknowns[self.index(Role::Convertible, regime)].solver.field,
            senior: all.field(Role::Senior),
            senior_beside: senior_beside.and_then(|role| all.field(role)),
        };
        Ok(States { base, shown: &self.shown, senior_beside })
    }

    /// Whether rights that hold only at closes are in play, and this moment is between two of them.
    pub fn is_between_closes(&self) -> bool {
        self.memory.is_some_and(|memory| memory.stage(self.instant()).path_states() > 1)
            && (self.crossed || self.close().is_none())
    }

    /// The time reached.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The time reached, or just before it once its date has been crossed.
    fn instant(&self) -> f64 {
        if self.crossed { self.time.next_down() } else { self.time }
    }

    pub(super) fn regime_today(&self) -> usize {
        let planes = &self.grid.planes;
        planes.today() + if self.model.terms.hints.switch_today == Some(true) { planes.len() } else { 0 }
    }

    fn offers_now(&self, regime: usize) -> &Offers {
        if self.crossed { &self.regimes[regime].in_span } else { &self.regimes[regime].on_date }
    }
}
