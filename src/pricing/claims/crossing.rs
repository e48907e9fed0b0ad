//! Values just before a date, from those just after it.
//!
//! Going forward: the rights already open, the senior coupon, the convertible's coupon, dividends and
//! repayments, then the rights of the date itself.

use super::{Others, Role};
use crate::pde::Affine;
use crate::pde::field::{Field, KinkZone};
use crate::pde::jump::{Jump, Sample};
use crate::pde::lanes::{SCALAR, Simd, Vector};
use crate::pde::mesh::Probe;
use crate::pricing::market::Market;
use crate::pricing::terms::{Date, Ending, Event, Model, Move, Offers, Outcome, ROUNDING, Settled};

/// All that happens on one date.
pub(super) struct Crossing<'a> {
    market: &'a Market<'a>,
    date: &'a Date,
    event: Event,
    /// The senior coupon, as a function of y.
    senior_coupon: Affine,
    /// Whether the senior bond matures.
    senior_matures: bool,
    /// The offers of the date itself, if the values after it do not reflect them all.
    pub on_date: Option<&'a Offers>,
    /// The offers that are open just before it, if any.
    pub just_before: Option<&'a Offers>,
    /// The claims just after it.
    pub claims: Others<'a>,
}

impl<'a> Crossing<'a> {
    /// `offers` are those just before the date with the given index, and those on it.
    pub fn new(
        model: &'a Model<'a>,
        index: usize,
        event: Event,
        offers: [&'a Offers; 2],
        claims: Others<'a>,
    ) -> Self {
        let (market, dates) = (&model.market, &model.terms.timeline.dates);
        let (date, yearly) = (&dates[index], market.firm.map(|firm| firm.senior_coupon).unwrap_or_default());
        Self {
            market,
            date,
            event,
            senior_coupon: market.rates.in_y(yearly, date.time).times(date.senior_accrual),
            senior_matures: index + 1 == dates.len() && model.terms.timeline.senior_matures,
            on_date: (event.ending.is_some() || offers[1].changes).then_some(offers[1]),
            just_before: offers[0].any().then_some(offers[0]),
            claims,
        }
    }

    /// Makes the payments out of `x`. Gives what is left, what each of the two coupons got, and how many
    /// payments the barrier cut short.
    #[inline(always)]
    fn pay(&self, mut x: f64, coupons: [f64; 2], barrier: f64) -> (f64, [f64; 2], u32) {
        let mut short = 0;
        let mut pay = |x: &mut f64, due: f64| {
            let paid = due.min((*x - barrier).max(0.0));
            short += u32::from(paid < due);
            *x -= paid;
            paid
        };
        let paid = [pay(&mut x, coupons[0]), pay(&mut x, coupons[1])];
        let dividend = x * (1.0 - self.date.kept) + self.date.paid;
        pay(&mut x, dividend);
        (x, paid, short)
    }
}

/// B* across a date.
#[derive(Clone, Copy)]
pub(super) struct SeniorJump<'a> {
    date: &'a Crossing<'a>,
    /// It holds no values on the last date.
    after: &'a Field,
    principal: f64,
    barrier: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct SeniorPlace {
    paid: f64,
    left: Probe,
    label: u32,
}

impl<'a> SeniorJump<'a> {
    pub fn new(date: &'a Crossing<'a>) -> Option<Self> {
        let (after, firm) = date.claims.field(Role::Senior).zip(date.market.firm)?;
        Some(Self { date, after, principal: firm.principal, barrier: firm.senior_barrier })
    }

    #[inline(always)]
    fn probe(&self, x: f64, near: usize) -> Probe {
        self.after.mesh.probe(x.max(self.barrier), near)
    }

    /// B* just after the date: Nyborg's (28) at maturity.
    #[inline(always)]
    fn after<S: Simd>(&self, simd: S, probe: &Probe, first: usize) -> S::Vector {
        if self.date.senior_matures {
            simd.splat(probe.x.min(self.principal))
        } else {
            self.after.read_panel(simd, probe, first)
        }
    }

    #[inline(always)]
    fn before<S: Simd>(&self, simd: S, place: &SeniorPlace, first: usize) -> S::Vector {
        simd.splat(place.paid) + self.after(simd, &place.left, first)
    }
}

impl Jump for SeniorJump<'_> {
    type Place = SeniorPlace;

    #[inline(always)]
    fn place(&self, x: f64, near: usize, line: usize) -> SeniorPlace {
        let coupon = self.date.senior_coupon.at(self.after.mesh.y[line]);
        let (left, [paid, _], short) = self.date.pay(x.max(self.barrier), [coupon, 0.0], self.barrier);
        let defaults = self.date.senior_matures && left < self.principal;
        SeniorPlace { paid, left: self.probe(left, near), label: 2 * short + u32::from(defaults) }
    }

    fn shares_places(&self) -> bool {
        self.date.senior_coupon.slope == 0.0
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
    ) -> Option<(S::Vector, S::Vector)> {
        Some((self.before(simd, place, first), simd.splat(place.label.into())))
    }
}

/// The convertible across a date.
pub(super) struct BondJump<'a> {
    pub date: &'a Crossing<'a>,
    /// It holds no values at maturity.
    pub after: &'a Field,
    senior: Option<SeniorJump<'a>>,
}

pub(super) struct BondPlace {
    x: f64,
    /// What the senior bond and the convertible are paid.
    pub paid: [f64; 2],
    /// How many payments the barrier cut short.
    short: u32,
    /// What is left of x.
    pub left: Probe,
    senior_left: Probe,
    senior_before: SeniorPlace,
}

/// What becomes of the convertible on the date, and just before it.
pub(super) struct Course<V> {
    pub on_date: Outcome<V>,
    pub just_before: Outcome<V>,
    /// A whole number that differs between the smooth pieces of the value.
    pub label: V,
}

/// What decides the value at a point.
#[derive(Clone, Copy)]
enum Stage {
    /// The value after the date, or the redemption.
    Later,
    OnDate,
    JustBefore,
}

/// The label of a `piece`, below 256, of a stage's outcome, when so many payments are cut `short`.
#[inline(always)]
fn label<S: Simd>(simd: S, stage: Stage, short: u32, piece: S::Vector) -> S::Vector {
    piece + simd.splat(256.0 * f64::from(3 * short + stage as u32))
}

/// The smooth pieces of an outcome are its moves, but who chose to convert makes no difference.
#[inline(always)]
fn pieces<S: Simd>(simd: S, outcome: &Outcome<S::Vector>) -> S::Vector {
    outcome.by.replace(outcome.lanes(simd, Move::Force), simd.splat(Move::Convert.code()))
}

impl<'a> BondJump<'a> {
    pub fn new(date: &'a Crossing<'a>) -> Option<Self> {
        Some(Self { date, after: date.claims.field(Role::Convertible)?, senior: SeniorJump::new(date) })
    }

    /// B* just after the date, once `cash` more has left the firm.
    #[inline(always)]
    pub fn senior_after<S: Simd>(&self, simd: S, place: &BondPlace, cash: f64, first: usize) -> S::Vector {
        match &self.senior {
            None => simd.splat(0.0),
            Some(senior) if cash == 0.0 => senior.after(simd, &place.senior_left, first),
            Some(senior) => {
                senior.after(simd, &senior.probe(place.left.x - cash, place.senior_left.cell), first)
            }
        }
    }

    /// The same just before the date.
    #[inline(always)]
    pub fn senior_before<S: Simd>(&self, simd: S, place: &BondPlace, cash: f64, first: usize) -> S::Vector {
        match &self.senior {
            None => simd.splat(0.0),
            Some(senior) if cash == 0.0 => senior.before(simd, &place.senior_before, first),
            Some(senior) => senior.before(
                simd,
                &senior.place(place.x - cash, place.senior_before.left.cell, first),
                first,
            ),
        }
    }

    /// The course of a bond that is worth `after` just after the date, on that `piece` between its kinks.
    #[inline(always)]
    pub fn course<S: Simd>(
        &self,
        simd: S,
        place: &BondPlace,
        first: usize,
        after: S::Vector,
        piece: u32,
    ) -> Course<S::Vector> {
        let (date, left) = (self.date, place.left.x);
        let (y, margin) = (simd.load(&self.after.mesh.y, first), simd.splat(ROUNDING));
        let mut on_date = Outcome::held(simd, after);
        let mut labels = label(simd, Stage::Later, place.short, simd.splat(piece.into()));
        if let Some(offers) = date.on_date {
            let (rule, senior) = (offers.rule(simd, first, y), self.senior_after(simd, place, 0.0, first));
            match &date.event.ending {
                Some(Ending::Redeemed(redemption)) => {
                    on_date = redemption.pay(simd, simd.splat(left) - senior, left - offers.prior_claims);
                    labels = label(simd, Stage::Later, place.short, on_date.by);
                }
                Some(Ending::Called) => on_date.value = simd.splat(f64::INFINITY),
                None => {}
            }
            let used = rule.settle(rule.node(left, place.left.cell, senior), on_date.value, margin);
            on_date = on_date.replace(used.ended(simd), used);
            labels = labels
                .replace(used.ended(simd), label(simd, Stage::OnDate, place.short, pieces(simd, &used)));
        }
        let mut just_before = Outcome::held(simd, simd.splat(place.paid[1]) + on_date.value);
        if let Some(offers) = date.just_before {
            let rule = offers.rule(simd, first, y);
            let node = rule.node(place.x, place.left.cell, self.senior_before(simd, place, 0.0, first));
            just_before = rule.settle(node, just_before.value, margin);
            labels = labels.replace(
                just_before.ended(simd),
                label(simd, Stage::JustBefore, 0, pieces(simd, &just_before)),
            );
        }
        Course { on_date, just_before, label: labels }
    }
}

impl Jump for BondJump<'_> {
    type Place = BondPlace;

    #[inline(always)]
    fn place(&self, x: f64, near: usize, line: usize) -> BondPlace {
        let (mesh, date) = (&self.after.mesh, self.date);
        let coupons = [date.senior_coupon.at(mesh.y[line]), date.event.coupon.at(mesh.y[line])];
        let (left, paid, short) = if date.market.pays_coupons() {
            date.pay(x, coupons, date.market.barrier())
        } else {
            let (left, _, short) = date.pay(x, [0.0; 2], 0.0);
            (left, coupons, short)
        };
        let (mut senior_left, mut senior_before) = Default::default();
        if let Some(senior) = &self.senior {
            let near = near + senior.after.mesh.rows() - mesh.rows();
            if date.on_date.is_some() {
                senior_left = senior.probe(left, near);
            }
            if date.just_before.is_some() {
                senior_before = senior.place(x, near, line);
            }
        }
        BondPlace { x, paid, short, left: mesh.probe(left, near), senior_left, senior_before }
    }

    fn shares_places(&self) -> bool {
        self.date.senior_coupon.slope == 0.0 && self.date.event.coupon.slope == 0.0
    }

    fn kink_zone(&self, first: usize) -> KinkZone {
        self.after.kink_zone(first)
    }

    #[inline(never)]
    fn sample(&self, place: &BondPlace, line: usize) -> Sample {
        let (after, piece) = self.after.read(&place.left, line);
        let course = self.course(SCALAR, place, line, SCALAR.splat(after), piece);
        (course.just_before.value.first(), course.label.first())
    }

    #[inline(always)]
    fn sample_panel<S: Simd>(
        &self,
        simd: S,
        place: &BondPlace,
        first: usize,
        zone: &KinkZone,
    ) -> Option<(S::Vector, S::Vector)> {
        let piece = zone.piece(&place.left)?;
        let course = self.course(simd, place, first, self.after.read_panel(simd, &place.left, first), piece);
        Some((course.just_before.value, course.label))
    }

    fn obstacles(&self, place: &BondPlace, line: usize) -> [f64; 2] {
        let Some(offers) = self.date.just_before else { return [f64::NEG_INFINITY, f64::INFINITY] };
        let point = offers.point(
            &self.after.mesh,
            place.x,
            line,
            self.senior_before(SCALAR, place, 0.0, line).first(),
        );
        [offers.floor(point).value, offers.cap(point).value]
    }

    fn bends_across(&self) -> bool {
        self.date.event.ending.is_none() && self.date.on_date.is_some_and(Offers::any)
    }

    fn overshoots(&self, place: &BondPlace, line: usize) -> [f64; 2] {
        let Some(offers) = self.date.on_date else { return [f64::NEG_INFINITY; 2] };
        let (held, senior) =
            (self.after.read(&place.left, line).0, self.senior_after(SCALAR, place, 0.0, line));
        let point = offers.point(&self.after.mesh, place.left.x, line, senior.first());
        let (floor, cap) = (offers.floor(point), offers.cap(point));
        // Only cash makes the choice turn on the rate.
        let gain = |bound: Settled, gain: f64| {
            if matches!(bound.by, Move::Put | Move::Call(_)) { gain - ROUNDING } else { f64::NEG_INFINITY }
        };
        [gain(floor, floor.value - held), gain(cap, held - cap.value)]
    }
}
