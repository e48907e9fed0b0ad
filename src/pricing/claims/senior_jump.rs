//! The senior bond's values just before a date, from those just after it.

use super::Role;
use super::crossing::Crossing;
use crate::pde::field::{Field, KinkZone};
use crate::pde::jump::{Jump, Sample};
use crate::pde::lanes::{SCALAR, Simd, Vector};
use crate::pde::mesh::Probe;

/// B* across a date.
#[derive(Clone, Copy)]
pub(super) struct SeniorJump<'a> {
    date: &'a Crossing<'a>,
    /// It holds no values on the last date.
    pub after: &'a Field,
    principal: f64,
    barrier: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct SeniorPlace {
    paid: f64,
    pub left: Probe,
    label: u32,
}

impl<'a> SeniorJump<'a> {
    pub fn new(date: &'a Crossing<'a>) -> Option<Self> {
        let (after, firm) = date.claims.field(Role::Senior).zip(date.now.market.firm)?;
        Some(Self { date, after, principal: firm.principal, barrier: firm.senior_barrier })
    }

    #[inline(always)]
    pub fn probe(&self, x: f64, near: usize) -> Probe {
        self.after.mesh.probe(x.max(self.barrier), near)
    }

    /// B* just after the date: Nyborg's (28) at maturity.
    #[inline(always)]
    pub fn after<S: Simd>(&self, simd: S, probe: &Probe, first: usize) -> S::Vector {
        if self.date.senior_matures {
            simd.splat(probe.x.min(self.principal))
        } else {
            self.after.read_panel(simd, probe, first)
        }
    }

    #[inline(always)]
    pub fn before<S: Simd>(&self, simd: S, place: &SeniorPlace, first: usize) -> S::Vector {
        simd.splat(place.paid) + self.after(simd, &place.left, first)
    }
}

impl Jump for SeniorJump<'_> {
    type Place = SeniorPlace;

    #[inline(always)]
    fn place(&self, x: f64, near: usize, line: usize) -> SeniorPlace {
        let coupon = self.date.senior_coupon.at(self.after.mesh.y[line % self.after.mesh.stride]);
        let (left, [paid, _], short) = self.date.pay(x.max(self.barrier), [coupon, 0.0], self.barrier);
        let defaults = self.date.senior_matures && left < self.principal;
        SeniorPlace { paid, left: self.probe(left, near), label: 2 * short + u32::from(defaults) }
    }

    fn shares_places(&self) -> bool {
        self.date.senior_coupon.slope == 0.0
    }

    fn as_sum(&self) -> Option<(&Field, f64)> {
        self.date.pays_only_bond().then_some((self.after, 0.0))
    }

    #[inline(always)]
    fn sample(&self, place: &SeniorPlace, line: usize) -> Sample {
        (self.before(SCALAR, place, line).first(), place.label.into())
    }

    #[inline(always)]
    fn sample_panel<S: Simd>(
        &self,
        simd: S,
        place: &SeniorPlace,
        first: usize,
        _: &KinkZone,
    ) -> (S::Vector, S::Vector) {
        (self.before(simd, place, first), simd.splat(place.label.into()))
    }
}
