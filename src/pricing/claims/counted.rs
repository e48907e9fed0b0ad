//! The rights whose counts a close meets. They are used at that instant, on the path states that meet them.

use std::ops::Range;

use super::convertible::Bounds;
use super::dependent::exit_value;
use super::march::Claims;
use super::owner::Owner;
use super::{Others, Role};
use crate::error::Result;
use crate::pde::confined::Confined;
use crate::pde::field::Field;
use crate::pde::lanes::{Kernel, Simd, Vector};
use crate::pde::mesh::Probe;
use crate::pde::solver::Solver;
use crate::pricing::terms::{Choices, Now, Offers, ROUNDING};

impl Claims<'_> {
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
                if offers.any_for_cash() {
                    self.record_counted(regime, &offers, class.path_states.clone());
                    self.use_rights(regime, &mut offers, class.path_states.clone());
                }
            }
        }
        Ok(())
    }

    /// The dependent claims need the convertible's continuation value, so it is settled along with the last of them.
    fn use_rights(&mut self, regime: usize, offers: &mut Offers, path_states: Range<usize>) {
        let (bond, own) = (self.index(Role::Convertible, regime), self.own_claims());
        let (earlier, rest) = self.unknowns.split_at_mut(bond);
        let (senior, (bond, dependents)) =
            (Others::all(earlier, 0).field(Role::Senior), rest[..own].split_at_mut(1));
        let (Solver { field: bond, confined, .. }, mut dependents) =
            (&mut bond[0].solver, dependents.iter_mut());
        loop {
            let next = dependents.next();
            offers.reader = next.as_ref().map_or(0, |unknown| unknown.role.place());
            let dependent =
                next.and_then(|own| Some((self.plan.claims[own.claim].owner()?, &mut own.solver.field)));
            let (bounds, is_last) = (Bounds { offers, senior }, dependents.len() == 0);
            let (path_states, confined) = (path_states.clone(), confined.as_ref());
            bond.mesh.instructions.run(Settle { bounds, path_states, confined, bond, dependent, is_last });
            if is_last {
                return;
            }
        }
    }
}

/// On some path states, in place: ends a dependent claim wherever a right is used, and if that `is_last` settles the
/// convertible.
struct Settle<'a> {
    bounds: Bounds<'a>,
    path_states: Range<usize>,
    confined: Option<&'a Confined>,
    bond: &'a mut Field,
    dependent: Option<(Owner, &'a mut Field)>,
    is_last: bool,
}

impl Kernel for Settle<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { bounds, path_states, confined, bond: Field { mesh, values, .. }, dependent, is_last } =
            self;
        let (mesh, values, mut probe) = (&**mesh, &mut **values, Probe::default());
        let mut dependent = dependent.map(|(owner, field)| (owner, &mut *field.values));
        bounds.visit_sides(
            simd,
            mesh,
            #[inline(always)]
            |[row, first], own: Choices<S::Vector>, beyond, senior| {
                let half = simd.splat(0.5);
                for path_states in Confined::needed(confined, row, path_states.clone()) {
                    for (line, mask) in mesh.panels::<S>(path_states, first) {
                        let (at, mask) = (mesh.index(row, line), simd.mask(mask));
                        let bond = simd.load(values, at);
                        if let Some((owner, values)) = &mut dependent {
                            let continuation = simd.load(values, at);
                            let mut on_side = std::convert::identity(
                                #[inline(always)]
                                |choices: Choices<S::Vector>| {
                                    let outcome = choices.settle(simd, bond, simd.splat(ROUNDING));
                                    let exit = exit_value(
                                        simd,
                                        (*owner, bounds, mesh),
                                        &outcome,
                                        [row, first],
                                        senior,
                                        &mut probe,
                                    );
                                    continuation.replace(outcome.ended(simd), exit)
                                },
                            );
                            let mut settled = on_side(own);
                            if let Some(beyond) = beyond {
                                settled = half * (settled + on_side(beyond));
                            }
                            continuation.replace(mask, settled).store(values, at);
                        }
                        if is_last {
                            let mut settled = own.clip(bond);
                            if let Some(beyond) = beyond {
                                settled = half * (settled + beyond.clip(bond));
                            }
                            bond.replace(mask, settled).store(values, at);
                        }
                    }
                }
            },
        );
    }
}
