//! A dependent claim's values just before a date, from those just after it.

use super::Role;
use super::bond_jump::{After, BondJump, BondPlace};
use super::crossing::Crossing;
use super::owner::Owner;
use crate::pde::field::{Field, KinkZone};
use crate::pde::jump::{Jump, Sample};
use crate::pde::lanes::{SCALAR, Simd, Vector};

/// A dependent claim across a date. It goes the way that the convertible does.
pub(super) struct DependentJump<'a> {
    owner: Owner,
    bond: BondJump<'a>,
    after: After<'a>,
}

impl<'a> DependentJump<'a> {
    pub fn new(date: &'a Crossing<'a>, role: Role, owner: Owner) -> Option<Self> {
        Some(Self { owner, bond: BondJump::new(date)?, after: After::new(date, role)? })
    }

    /// The dependent claim and its label, where it and the convertible are worth `after` just after the date.
    #[inline(always)]
    fn before<S: Simd>(
        &self,
        simd: S,
        place: &BondPlace,
        first: usize,
        after: [S::Vector; 2],
        piece: S::Vector,
    ) -> (S::Vector, S::Vector) {
        let (bond, owner) = (&self.bond, self.owner);
        let course = bond.course(simd, place, first, after[1], piece);
        let on_date = owner.exit(
            simd,
            bond.date.on_date,
            &course.on_date,
            #[inline(always)]
            |cash| bond.senior_after(simd, place, cash, first),
        );
        let just_before = owner.exit(
            simd,
            bond.date.just_before,
            &course.just_before,
            #[inline(always)]
            |cash| bond.senior_before(simd, place, cash, first),
        );
        let continuation =
            simd.splat(owner.coupon(place.paid)) + after[0].replace(course.on_date.ended(simd), on_date);
        (continuation.replace(course.just_before.ended(simd), just_before), course.label)
    }
}

impl Jump for DependentJump<'_> {
    type Place = BondPlace;

    #[inline(always)]
    fn place(&self, x: f64, near: usize, line: usize) -> BondPlace {
        self.bond.place(x, near, line)
    }

    fn shares_places(&self) -> bool {
        self.bond.shares_places()
    }

    fn as_sum(&self) -> Option<(&Field, f64)> {
        self.bond.as_sum().map(|(_, coupon)| (self.after.own, self.owner.coupon([0.0, coupon])))
    }

    fn kink_zone(&self, first: usize) -> KinkZone {
        self.bond.kink_zone(first)
    }

    fn samples_rows(&self) -> bool {
        self.bond.samples_rows()
    }

    #[inline(always)]
    fn sample_rows<S: Simd>(&self, simd: S, row: usize) -> (S::Vector, S::Vector) {
        let (place, piece) = self.bond.rows(simd, row);
        self.before(
            simd,
            &place,
            0,
            [self.after.own.rows(simd, row), self.bond.after.own.rows(simd, row)],
            piece,
        )
    }

    #[inline(never)]
    fn sample(&self, place: &BondPlace, line: usize) -> Sample {
        let (own, (bond, piece)) = (self.after.read(place, line).0, self.bond.after.read(place, line));
        let (value, label) = self.before(
            SCALAR,
            place,
            line,
            [SCALAR.splat(own), SCALAR.splat(bond)],
            SCALAR.splat(piece.into()),
        );
        (value.first(), label.first())
    }

    #[inline(always)]
    fn sample_panel<S: Simd>(
        &self,
        simd: S,
        place: &BondPlace,
        first: usize,
        zone: &KinkZone,
    ) -> (S::Vector, S::Vector) {
        let [own, _] = self.after.read_panel(simd, place, first, zone);
        let [bond, piece] = self.bond.after.read_panel(simd, place, first, zone);
        self.before(simd, place, first, [own, bond], piece)
    }

    /// A cash part does. The senior bond moves only the shares, which have no error bound.
    fn bends_across(&self) -> bool {
        matches!(self.owner, Owner::Holder) && self.bond.bends_across()
    }

    fn overshoots(&self, place: &BondPlace, line: usize) -> [f64; 2] {
        self.bond.overshoots(place, line)
    }

    fn leaps(&self, place: &BondPlace, line: usize) -> Option<[f64; 2]> {
        let continuation = self.after.read(place, line).0;
        Some(self.bond.bounds_on_date(place, line)?.map(|bound| bound.risky - continuation))
    }
}
