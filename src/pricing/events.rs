//! Values just before a date, from those just after it.
//!
//! Going forward: the rights already open, the senior coupon, the convertible's coupon, dividends and
//! repayments, then the rights of the date itself.

use super::companion::companion_on_exit;
use super::model::{Model, yearly};
use super::rights::{Move, Outcome, Point, ROUNDING, Rights};
use super::timeline::Date;
use crate::pde::Affine;
use crate::pde::field::{Field, KinkZone};
use crate::pde::jump::{Jump, Sample};
use crate::pde::lanes::Simd;
use crate::pde::mesh::Probe;

/// A date's payments, with the coupons as functions of y.
#[derive(Clone, Copy)]
pub(super) struct Payments {
    date: Date,
    senior_coupon: Affine,
    coupon: Affine,
}

impl Payments {
    pub fn new(model: &Model<'_>, date: Date) -> Self {
        let path = model.rates.path(date.time);
        let in_y = |year: Affine, accrual: f64| Affine::new(year.at(path), year.slope).times(accrual);
        let senior_year =
            model.senior().map_or(Affine::default(), |senior| yearly(&senior.coupons, model.principal()));
        Self {
            date,
            senior_coupon: in_y(senior_year, date.senior_accrual),
            coupon: in_y(yearly(&model.contract.coupons, 100.0), date.accrual),
        }
    }

    /// Makes the payments out of `x`. Gives what is left, what each of the two coupons got, and a
    /// label that counts the payments that the barrier cut short.
    #[inline(always)]
    fn make(&self, mut x: f64, coupons: [f64; 2], barrier: f64) -> (f64, [f64; 2], u64) {
        let mut short = 0;
        let mut pay = |x: &mut f64, due: f64| {
            let paid = due.min((*x - barrier).max(0.0));
            short += u64::from(paid < due);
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
pub(super) struct SeniorEvent<'a> {
    pub payments: Payments,
    pub after: &'a Field,
    /// Whether it matures on this date; `after` then holds no values.
    pub matures: bool,
    pub principal: f64,
    pub barrier: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct SeniorPlace {
    paid: f64,
    left: Probe,
    short: u64,
}

impl SeniorEvent<'_> {
    #[inline(always)]
    fn probe(&self, x: f64, near: usize) -> Probe {
        self.after.mesh.probe(x.max(self.barrier), near)
    }

    /// Nyborg's (28) at maturity.
    #[inline(always)]
    fn read_after(&self, probe: &Probe, line: usize) -> f64 {
        if self.matures { probe.x.min(self.principal) } else { self.after.read_smooth(probe, line) }
    }

    #[inline(always)]
    fn read_panel_after<S: Simd>(&self, simd: S, probe: &Probe, first: usize) -> S::Vector {
        if self.matures {
            simd.splat(probe.x.min(self.principal))
        } else {
            self.after.read_panel(simd, probe, first)
        }
    }
}

impl Jump for SeniorEvent<'_> {
    type Place = SeniorPlace;

    #[inline(always)]
    fn place(&self, x: f64, near: usize, line: usize) -> SeniorPlace {
        let coupon = self.payments.senior_coupon.at(self.after.mesh.y[line]);
        let (left, [paid, _], short) = self.payments.make(x.max(self.barrier), [coupon, 0.0], self.barrier);
        let short = short | u64::from(self.matures && left < self.principal) << 2;
        SeniorPlace { paid, left: self.probe(left, near), short }
    }

    fn shares_places(&self) -> bool {
        self.payments.senior_coupon.slope == 0.0
    }

    #[inline(always)]
    fn sample(&self, place: &SeniorPlace, line: usize) -> Sample {
        (place.paid + self.read_after(&place.left, line), place.short)
    }

    #[inline(always)]
    fn sample_panel<S: Simd>(
        &self,
        simd: S,
        place: &SeniorPlace,
        first: usize,
        _: &KinkZone,
    ) -> Option<(S::Vector, u64)> {
        Some((simd.splat(place.paid) + self.read_panel_after(simd, &place.left, first), place.short))
    }
}

/// The convertible across a date.
pub(super) struct BondEvent<'a> {
    pub model: &'a Model<'a>,
    pub payments: Payments,
    pub after: &'a Field,
    /// Whether it matures on this date; `after` then holds no values.
    pub matures: bool,
    pub senior: Option<SeniorEvent<'a>>,
    /// The rights of the date itself, if `after` does not reflect them all.
    pub on_date: Option<&'a Rights<'a>>,
    /// The rights that are open just before it, if any.
    pub before: Option<&'a Rights<'a>>,
}

pub(super) struct BondPlace {
    x: f64,
    /// What the senior bond and the convertible are paid.
    paid: [f64; 2],
    short: u64,
    left: Probe,
    senior_left: Probe,
    senior_before: SeniorPlace,
}

/// The label of a bond that is converted just before the date.
const CONVERTED_BEFORE: u64 = Move::Convert.label() << 32;

/// What happens at one point, after the payments and before them.
struct Course {
    after: Outcome,
    before: Outcome,
    label: u64,
}

impl BondEvent<'_> {
    /// Nyborg's (26), before conversion is weighed. `equity` is x − B*.
    #[inline(always)]
    fn redeem(&self, x: f64, equity: f64) -> Outcome {
        let promised = self.model.contract.redemption;
        let Some(most) = self.model.mandatory_dilution else {
            let cash = promised.min(self.model.means(x));
            let by = if cash == promised {
                Move::Put
            } else if cash > 0.0 {
                Move::PutShort
            } else {
                Move::Call(0)
            };
            return Outcome::paying(cash, cash, by);
        };
        let (least, most) = (self.model.dilution * equity, most * equity.max(0.0));
        let by = if least > promised {
            Move::Convert
        } else if most > promised {
            Move::Put
        } else {
            Move::PutShort
        };
        Outcome::paying(least.max(most.min(promised)), 0.0, by)
    }

    #[inline(always)]
    fn course(&self, place: &BondPlace, line: usize) -> Course {
        let (y, dilution, left) = (self.after.mesh.y[line], self.model.dilution, place.left.x);
        let equity_after =
            || left - self.senior.map_or(0.0, |senior| senior.read_after(&place.senior_left, line));
        let (mut after, piece) = if self.matures {
            (self.redeem(left, equity_after()), 0)
        } else {
            let (value, piece) = self.after.read(&place.left, line);
            (Outcome::held(value), piece)
        };
        let mut label = place.short | u64::from(piece) << 8 | after.by.label() << 16;
        if let Some(rights) = self.on_date {
            let used =
                rights.settle(Point { x: left, y, parity: dilution * equity_after() }, after.value, ROUNDING);
            if used.by != Move::Hold {
                (after, label) = (used, place.short | used.by.label() << 24);
            }
        }
        let mut before = Outcome::held(place.paid[1] + after.value);
        if let Some(rights) = self.before {
            let senior = self.senior.map_or(0.0, |senior| senior.sample(&place.senior_before, line).0);
            before = rights.settle(
                Point { x: place.x, y, parity: dilution * (place.x - senior) },
                before.value,
                ROUNDING,
            );
            if before.by != Move::Hold {
                label = before.by.label() << 32;
            }
        }
        Course { after, before, label }
    }

    /// B* just before the date, on one panel.
    #[inline(always)]
    fn senior_before<S: Simd>(&self, simd: S, place: &BondPlace, first: usize) -> S::Vector {
        let Some(senior) = &self.senior else { return simd.splat(0.0) };
        simd.splat(place.senior_before.paid) + senior.read_panel_after(simd, &place.senior_before.left, first)
    }
}

impl Jump for BondEvent<'_> {
    type Place = BondPlace;

    #[inline(always)]
    fn place(&self, x: f64, near: usize, line: usize) -> BondPlace {
        let (mesh, payments) = (&self.after.mesh, &self.payments);
        let coupons = [payments.senior_coupon.at(mesh.y[line]), payments.coupon.at(mesh.y[line])];
        let (left, paid, short) = if self.model.firm.is_some() {
            payments.make(x, coupons, self.model.barrier())
        } else {
            // Coupons do not come out of the share.
            let (left, _, short) = payments.make(x, [0.0; 2], 0.0);
            (left, coupons, short)
        };
        let (mut senior_left, mut senior_before) = Default::default();
        if let Some(senior) = &self.senior {
            let near = near + senior.after.mesh.rows() - mesh.rows();
            if self.matures || self.on_date.is_some() {
                senior_left = senior.probe(left, near);
            }
            if self.before.is_some() {
                senior_before = senior.place(x, near, line);
            }
        }
        BondPlace { x, paid, short, left: mesh.probe(left, near), senior_left, senior_before }
    }

    fn shares_places(&self) -> bool {
        self.payments.senior_coupon.slope == 0.0 && self.payments.coupon.slope == 0.0
    }

    #[inline(never)]
    fn sample(&self, place: &BondPlace, line: usize) -> Sample {
        let course = self.course(place, line);
        (course.before.value, course.label)
    }

    fn kink_zone(&self, first: usize) -> KinkZone {
        self.after.kink_zone(first)
    }

    /// Gives a panel that is held through the date, converted just before it, or alike on all lines.
    #[inline(always)]
    fn sample_panel<S: Simd>(
        &self,
        simd: S,
        place: &BondPlace,
        first: usize,
        zone: &KinkZone,
    ) -> Option<(S::Vector, u64)> {
        if self.model.contract.call_notice > 0.0 {
            return None;
        }
        if self.matures {
            // Only B* and a floating coupon make the payoff differ between lines.
            let (value, label) = (self.senior.is_none() && self.model.contract.coupons.floating == 0.0)
                .then(|| self.sample(place, first))?;
            return Some((simd.splat(value), label));
        }
        let (mesh, piece, margin) = (&*self.after.mesh, zone.piece(&place.left)?, simd.splat(ROUNDING));
        let after = self.after.read_panel(simd, &place.left, first);
        if let Some(rights) = self.on_date {
            let senior = match &self.senior {
                Some(senior) => senior.read_panel_after(simd, &place.senior_left, first),
                None => simd.splat(0.0),
            };
            if rights.in_lanes(simd, mesh, first).bounds(place.left.x, senior).weigh(simd, after, margin).0
                != S::ALL
            {
                return None;
            }
        }
        let held = (simd.splat(place.paid[1]) + after, place.short | u64::from(piece) << 8);
        let Some(rights) = self.before else { return Some(held) };
        let bounds =
            rights.in_lanes(simd, mesh, first).bounds(place.x, self.senior_before(simd, place, first));
        match bounds.weigh(simd, held.0, margin) {
            (lanes, _) if lanes == S::ALL => Some(held),
            (_, lanes) if lanes == S::ALL => Some((bounds.converted, CONVERTED_BEFORE)),
            _ => None,
        }
    }

    fn bends_across(&self) -> bool {
        !self.matures && self.on_date.is_some_and(Rights::any)
    }

    fn overshoots(&self, place: &BondPlace, line: usize) -> [f64; 2] {
        let Some(rights) = self.on_date else { return [f64::NEG_INFINITY; 2] };
        let senior = self.senior.map_or(0.0, |senior| senior.read_after(&place.senior_left, line));
        let (x, held) = (place.left.x, self.after.read(&place.left, line).0);
        let point = Point { x, y: self.after.mesh.y[line], parity: self.model.dilution * (x - senior) };
        let (floor, cap) = (rights.floor(point), rights.cap(point));
        // Only cash makes the choice turn on the rate.
        let gain = |bound: Outcome, gain: f64| {
            if matches!(bound.by, Move::Put | Move::Call(_)) { gain - ROUNDING } else { f64::NEG_INFINITY }
        };
        [gain(floor, floor.value - held), gain(cap, held - cap.value)]
    }
}

/// The companion across a date. It follows the convertible's course.
pub(super) struct CompanionEvent<'a> {
    pub bond: &'a BondEvent<'a>,
    pub after: &'a Field,
}

impl Jump for CompanionEvent<'_> {
    type Place = BondPlace;

    fn place(&self, x: f64, near: usize, line: usize) -> BondPlace {
        self.bond.place(x, near, line)
    }

    fn shares_places(&self) -> bool {
        self.bond.shares_places()
    }

    fn kink_zone(&self, first: usize) -> KinkZone {
        self.bond.kink_zone(first)
    }

    #[inline(always)]
    fn sample_panel<S: Simd>(
        &self,
        simd: S,
        place: &BondPlace,
        first: usize,
        zone: &KinkZone,
    ) -> Option<(S::Vector, u64)> {
        if self.bond.matures {
            return None;
        }
        let (_, label) = self.bond.sample_panel(simd, place, first, zone)?;
        if label != CONVERTED_BEFORE {
            let paid = place.paid[usize::from(self.bond.senior.is_none())];
            Some((simd.splat(paid) + self.after.read_panel(simd, &place.left, first), label))
        } else if self.bond.model.contract.accrued_on_conversion {
            None
        } else {
            Some((self.bond.senior_before(simd, place, first), label))
        }
    }

    #[inline(never)]
    fn sample(&self, place: &BondPlace, line: usize) -> Sample {
        let Course { after, before, label } = self.bond.course(place, line);
        let senior = self.bond.senior.as_ref();
        if before.by != Move::Hold {
            let read = senior.map(|senior| {
                move |x: f64| match before.cash {
                    0.0 => senior.sample(&place.senior_before, line).0,
                    _ => senior.sample(&senior.place(x, place.senior_before.left.cell, line), line).0,
                }
            });
            return (companion_on_exit(read, place.x, before), label);
        }
        let rest = if after.by == Move::Hold {
            self.after.read(&place.left, line).0
        } else {
            let read = senior
                .map(|senior| move |x| senior.read_after(&senior.probe(x, place.senior_left.cell), line));
            companion_on_exit(read, place.left.x, after)
        };
        (place.paid[usize::from(senior.is_none())] + rest, label)
    }
}
