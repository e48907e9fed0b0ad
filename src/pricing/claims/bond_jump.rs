//! The convertible's values just before a date, from those just after it.

use super::crossing::Crossing;
use super::senior_jump::{SeniorJump, SeniorPlace};
use super::{Exit, Others, Role};
use crate::pde::field::{Field, KinkZone};
use crate::pde::jump::{Jump, Sample};
use crate::pde::lanes::{LANES, SCALAR, Scalar, Simd, Vector};
use crate::pde::mesh::{Blend, Mesh, Probe};
use crate::pricing::terms::{Ending, Move, Node, Offers, Outcome, ROUNDING, Rule, Settled};

/// A claim just after a date. It holds no values at maturity.
pub(super) struct After<'a> {
    pub own: &'a Field,
    /// The claim on every plane, if the date can move the bond between them.
    planes: Vec<&'a Field>,
}

impl<'a> After<'a> {
    pub fn new(date: &Crossing<'a>, role: Role) -> Option<Self> {
        let (count, claims) = (date.planes.len(), date.claims);
        let first = claims.regime - claims.regime % count;
        let regimes = (first..first + count).filter(|_| count > 1 && date.on_dividend.is_some());
        Some(Self {
            own: claims.field(role)?,
            planes: regimes.filter_map(|regime| Others { regime, ..claims }.field(role)).collect(),
        })
    }

    /// The value where the payments leave the bond, and how many of the line's kinks lie below that.
    #[inline(always)]
    pub fn read(&self, place: &BondPlace, line: usize) -> (f64, u32) {
        let (own, piece) = self.own.read(&place.left, line);
        let read = |(plane, weight): (usize, f64)| weight * self.planes[plane].read(&place.left, line).0;
        (place.planes.map_or(own, |planes| planes.parts().map(read).sum()), piece)
    }

    /// As [`Self::read`], on the panel that starts at line `first`, whose kinks lie in a `zone`.
    #[inline(always)]
    pub fn read_panel<S: Simd>(
        &self,
        simd: S,
        place: &BondPlace,
        first: usize,
        zone: &KinkZone,
    ) -> [S::Vector; 2] {
        let Some(piece) = zone.piece(&place.left) else {
            let [values, pieces] = self.read_lines(place, first);
            return [simd.load(&values, 0), simd.load(&pieces, 0)];
        };
        let (mut sum, piece) = (simd.splat(0.0), simd.splat(piece.into()));
        let Some(planes) = &place.planes else {
            return [self.own.read_panel(simd, &place.left, first), piece];
        };
        for (plane, weight) in planes.parts() {
            sum = sum.plus(simd.splat(weight), self.planes[plane].read_panel(simd, &place.left, first));
        }
        [sum, piece]
    }

    #[inline(never)]
    fn read_lines(&self, place: &BondPlace, first: usize) -> [[f64; LANES]; 2] {
        let read: [_; LANES] = std::array::from_fn(|lane| self.read(place, first + lane));
        [read.map(|read| read.0), read.map(|read| read.1.into())]
    }
}

/// The convertible across a date.
pub(super) struct BondJump<'a> {
    pub date: &'a Crossing<'a>,
    pub after: After<'a>,
    senior: Option<SeniorJump<'a>>,
}

#[derive(Default)]
pub(super) struct BondPlace {
    x: f64,
    /// Whether it stands for the rows from this one up, one a lane.
    rows: bool,
    /// What the senior bond and the convertible are paid.
    pub paid: [f64; 2],
    /// Tells the smooth pieces of the payments apart.
    short: u32,
    /// What is left of x, and the planes of the ratio if that has moved.
    pub left: Probe,
    pub planes: Option<Blend>,
    /// If that is below a contingent bond's trigger, what the bond gets for each unit of x − B*.
    absorbed: Option<f64>,
    senior_left: Probe,
    senior_before: SeniorPlace,
}

impl BondPlace {
    /// Its node at `x`, which is before or after the payments, where B* is `senior`.
    #[inline(always)]
    fn node<S: Simd>(&self, rule: &Rule<'_, S>, mesh: &Mesh, x: f64, senior: S::Vector) -> Node<S::Vector> {
        if self.rows { rule.rows(mesh, self.left.cell, senior) } else { rule.node(x, self.left.cell, senior) }
    }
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
        Some(Self { date, after: After::new(date, Role::Convertible)?, senior: SeniorJump::new(date) })
    }

    /// The place of the rows from `row` up, on a date that leaves x as it is; and their pieces between the kinks.
    #[inline(always)]
    pub fn rows<S: Simd>(&self, simd: S, row: usize) -> (BondPlace, S::Vector) {
        let mesh = &*self.after.own.mesh;
        let place = BondPlace {
            x: mesh.x[row],
            rows: true,
            paid: [0.0, self.date.coupon.at(mesh.y[0])],
            left: Probe { x: mesh.x[row], cell: row, ..Probe::default() },
            ..BondPlace::default()
        };
        (place, self.after.own.pieces(simd, simd.load(&mesh.x, row)))
    }

    /// B* at such a place, on either side of the date, once `cash` has left the firm.
    #[inline(always)]
    fn senior_rows<S: Simd>(&self, simd: S, senior: &Field, place: &BondPlace, cash: f64) -> S::Vector {
        let row = place.left.cell + senior.mesh.rows() - self.after.own.mesh.rows();
        if cash == 0.0 { senior.rows(simd, row) } else { simd.load(&senior.rows_after_fall(row, cash), 0) }
    }

    /// B* just after the date, once `cash` more has left the firm.
    #[inline(always)]
    pub fn senior_after<S: Simd>(&self, simd: S, place: &BondPlace, cash: f64, first: usize) -> S::Vector {
        match &self.senior {
            None => simd.splat(0.0),
            Some(senior) if place.rows => self.senior_rows(simd, senior.after, place, cash),
            Some(senior) if cash == 0.0 => senior.after(simd, &place.senior_left, first),
            Some(senior) => {
                senior.after(simd, &senior.probe(place.left.x - cash, place.senior_left.cell), first)
            }
        }
    }

    /// B* just before the date, once so much `cash` has left the firm.
    #[inline(always)]
    pub fn senior_before<S: Simd>(&self, simd: S, place: &BondPlace, cash: f64, first: usize) -> S::Vector {
        match &self.senior {
            None => simd.splat(0.0),
            Some(senior) if place.rows => self.senior_rows(simd, senior.after, place, cash),
            Some(senior) if cash == 0.0 => senior.before(simd, &place.senior_before, first),
            Some(senior) => senior.before(
                simd,
                &senior.place(place.x - cash, place.senior_before.left.cell, first),
                first,
            ),
        }
    }

    /// The floor and the cap of the date itself.
    pub fn bounds_on_date(&self, place: &BondPlace, line: usize) -> Option<[Settled; 2]> {
        let (offers, senior) = (
            self.date.on_date.filter(|_| place.absorbed.is_none())?,
            self.senior_after(SCALAR, place, 0.0, line),
        );
        let point = offers.point(&self.after.own.mesh, place.left.x, line, senior.first());
        Some([offers.floor(point), offers.cap(point)])
    }

    /// How the bond ends at a place on a line, if it does.
    pub fn exit(&self, place: &BondPlace, line: usize) -> Option<Exit> {
        let course = self.course_at(place, line);
        let [just_before, on_date] = [course.just_before, course.on_date].map(|outcome| outcome.by.first());
        let is_later =
            course.label.first() == label(SCALAR, Stage::Later, place.short, course.on_date.by).first();
        Exit::by(Move::from_code(just_before)).or(match &self.date.ending {
            Some(Ending::Redeemed(redemption)) if is_later => Some(match redemption.is_in_full(on_date) {
                None => Exit::Converted,
                Some(true) => Exit::Redeemed,
                Some(false) => Exit::Defaulted,
            }),
            _ => Exit::by(Move::from_code(on_date)),
        })
    }

    #[inline(never)]
    fn course_at(&self, place: &BondPlace, line: usize) -> Course<<Scalar as Simd>::Vector> {
        let (after, piece) = self.after.read(place, line);
        self.course(SCALAR, place, line, SCALAR.splat(after), SCALAR.splat(piece.into()))
    }

    /// The course of a bond that is worth `after` just after the date, on that `piece` between its kinks.
    #[inline(always)]
    pub fn course<S: Simd>(
        &self,
        simd: S,
        place: &BondPlace,
        first: usize,
        after: S::Vector,
        piece: S::Vector,
    ) -> Course<S::Vector> {
        let (date, left, mesh) = (self.date, place.left.x, &*self.after.own.mesh);
        let y = if place.rows { simd.splat(mesh.y[0]) } else { simd.load(&mesh.y, first) };
        let margin = simd.splat(ROUNDING);
        let mut on_date = Outcome::continuing(simd, after);
        let mut labels = label(simd, Stage::Later, place.short, piece);
        if let Some(per_x) = place.absorbed {
            let equity = simd.splat(left) - self.senior_after(simd, place, 0.0, first);
            on_date = Outcome::absorbed(simd, simd.splat(per_x) * equity);
            labels = label(simd, Stage::OnDate, place.short, on_date.by);
        } else if let Some(offers) = date.on_date {
            let (rule, senior) = (offers.rule(simd, first, y), self.senior_after(simd, place, 0.0, first));
            let node = place.node(&rule, mesh, left, senior);
            match &date.ending {
                Some(Ending::Redeemed(redemption)) => {
                    on_date = redemption.pay(simd, node.x - senior, node.x - simd.splat(offers.prior_claims));
                    labels = label(simd, Stage::Later, place.short, on_date.by);
                }
                Some(Ending::Called) => on_date.value = simd.splat(f64::INFINITY),
                None => {}
            }
            let used = rule.settle(node, on_date.value, margin);
            on_date = on_date.replace(used.ended(simd), used);
            labels = labels
                .replace(used.ended(simd), label(simd, Stage::OnDate, place.short, pieces(simd, &used)));
        }
        let mut just_before = Outcome::continuing(simd, simd.splat(place.paid[1]) + on_date.value);
        if let Some(offers) = date.just_before {
            let rule = offers.rule(simd, first, y);
            let node = place.node(&rule, mesh, place.x, self.senior_before(simd, place, 0.0, first));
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
        let (mesh, date) = (&self.after.own.mesh, self.date);
        let coupons = [date.senior_coupon.at(mesh.y[line]), date.coupon.at(mesh.y[line])];
        let mut planes = None;
        let (left, paid, short) = if date.now.market.pays_coupons() {
            date.pay(x, coupons, date.now.market.default_barrier())
        } else if let Some(adjustment) = date.on_dividend {
            let multiple = date.now.multiple;
            let adjusted = adjustment.apply(x, multiple, date.dividend(x / multiple));
            planes = (date.planes.len() > 1).then(|| date.planes.after(date.now.plane, adjusted.factor));
            (adjusted.x, [coupons[0], coupons[1] + adjusted.cash], adjusted.piece)
        } else {
            let (left, _, short) = date.pay(x, [0.0; 2], 0.0);
            (left, coupons, short)
        };
        let absorbed =
            date.now.market.absorption.filter(|barrier| left < barrier.trigger).map(|barrier| barrier.per_x);
        let (mut senior_left, mut senior_before) = Default::default();
        if let Some(senior) = &self.senior {
            let near = near + senior.after.mesh.rows() - mesh.rows();
            if date.on_date.is_some() || absorbed.is_some() {
                senior_left = senior.probe(left, near);
            }
            if date.just_before.is_some() {
                senior_before = senior.place(x, near, line);
            }
        }
        BondPlace {
            x,
            rows: false,
            paid,
            short,
            left: mesh.probe(left, near),
            planes,
            absorbed,
            senior_left,
            senior_before,
        }
    }

    fn shares_places(&self) -> bool {
        self.date.senior_coupon.slope == 0.0 && self.date.coupon.slope == 0.0
    }

    fn as_sum(&self) -> Option<(&Field, f64)> {
        let Crossing { date, coupon, on_date, just_before, .. } = self.date;
        // A coupon gives no reason to convert just before it.
        let continuation = on_date.is_none()
            && !just_before.is_some_and(Offers::any_for_cash)
            && !date.right
            && coupon.constant >= 0.0;
        (continuation && self.date.keeps_x() && coupon.slope == 0.0)
            .then_some((self.after.own, coupon.constant))
    }

    fn kink_zone(&self, first: usize) -> KinkZone {
        self.after.own.kink_zone(first)
    }

    fn sample(&self, place: &BondPlace, line: usize) -> Sample {
        let course = self.course_at(place, line);
        (course.just_before.value.first(), course.label.first())
    }

    #[inline(always)]
    fn sample_panel<S: Simd>(
        &self,
        simd: S,
        place: &BondPlace,
        first: usize,
        zone: &KinkZone,
    ) -> (S::Vector, S::Vector) {
        let [after, piece] = self.after.read_panel(simd, place, first, zone);
        let course = self.course(simd, place, first, after, piece);
        (course.just_before.value, course.label)
    }

    fn samples_rows(&self) -> bool {
        let offers = [self.date.on_date, self.date.just_before];
        self.date.keeps_x() && offers.into_iter().flatten().all(Offers::converts_plainly)
    }

    #[inline(always)]
    fn sample_rows<S: Simd>(&self, simd: S, row: usize) -> (S::Vector, S::Vector) {
        let (place, piece) = self.rows(simd, row);
        let course = self.course(simd, &place, 0, self.after.own.rows(simd, row), piece);
        (course.just_before.value, course.label)
    }

    /// Only a cash part does.
    fn minds_clipping(&self) -> bool {
        self.date.now.market.spread().is_some()
    }

    fn obstacles(&self, place: &BondPlace, line: usize) -> [f64; 2] {
        let Some(offers) = self.date.just_before else {
            return [f64::NEG_INFINITY, f64::INFINITY];
        };
        let point = offers.point(
            &self.after.own.mesh,
            place.x,
            line,
            self.senior_before(SCALAR, place, 0.0, line).first(),
        );
        [offers.floor(point).value, offers.cap(point).value]
    }

    fn bends_across(&self) -> bool {
        self.date.ending.is_none() && self.date.on_date.is_some_and(Offers::any)
    }

    fn overshoots(&self, place: &BondPlace, line: usize) -> [f64; 2] {
        let Some([floor, cap]) = self.bounds_on_date(place, line) else { return [f64::NEG_INFINITY; 2] };
        let continuation = self.after.read(place, line).0;
        // Only cash makes the choice turn on the rate.
        let gain = |bound: Settled, gain: f64| {
            if matches!(bound.by, Move::Put | Move::Call(_)) { gain - ROUNDING } else { f64::NEG_INFINITY }
        };
        [gain(floor, floor.value - continuation), gain(cap, continuation - cap.value)]
    }
}
