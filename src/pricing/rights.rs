//! The rights that are open at one moment, and what they make of the bond's value.

use super::model::{Model, yearly};
use super::notice::Notice;
use crate::deal::resolved::{Coupons, Right, SAME_TIME, Window};
use crate::pde::Affine;

/// Differences in value below this, in points, are rounding.
pub(super) const ROUNDING: f64 = 1e-9;

/// The year fraction accrued at `time`, in the coupon period that holds `inside`.
pub(super) fn accrual(coupons: &Coupons, time: f64, inside: f64) -> f64 {
    match coupons.periods.get(coupons.periods.partition_point(|period| period.end <= inside)) {
        Some(period) if period.start <= inside => {
            let share = (time - period.start) / (period.end - period.start);
            period.accrual_at_start + share * (period.accrual - period.accrual_at_start)
        }
        _ => 0.0,
    }
}

/// The cheapest call from a level of parity up. Amounts are linear in y.
#[derive(Clone, Copy, Debug)]
pub(super) struct CallLevel {
    /// −∞ for a hard call.
    pub trigger: f64,
    /// With accrued interest.
    pub cash: Affine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Move {
    Hold,
    Convert,
    /// The issuer calls and the holder converts.
    Force,
    /// The issuer calls at the level with this index.
    Call(u8),
    Put,
    /// The holder puts, and takes all that the firm has.
    PutShort,
}

impl Move {
    /// Whether the issuer ends the bond, on its cap.
    pub fn is_call(self) -> bool {
        matches!(self, Self::Call(_) | Self::Force)
    }

    /// A number below 256 that differs between moves.
    #[inline(always)]
    pub const fn label(self) -> u64 {
        match self {
            Self::Hold => 0,
            Self::Convert | Self::Force => 1,
            Self::Put => 2,
            Self::PutShort => 3,
            Self::Call(level) => 4 + (level % 128) as u64,
        }
    }
}

/// The bond's value once the rights have been weighed, and how much of that is paid in cash.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    pub value: f64,
    pub cash: f64,
    /// The cash that bears the credit spread. Tsiveriotis and Fernandes leave out a call's, since an
    /// issuer who calls has the money.
    pub risky_cash: f64,
    pub by: Move,
}

impl Outcome {
    #[inline(always)]
    pub fn paying(value: f64, cash: f64, by: Move) -> Self {
        Self { value, cash, risky_cash: cash, by }
    }

    #[inline(always)]
    pub fn held(value: f64) -> Self {
        Self::paying(value, 0.0, Move::Hold)
    }
}

/// A point of the state space.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
    pub parity: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Rights<'a> {
    pub model: &'a Model<'a>,
    /// The contract's calls and puts that are open throughout the span, or on the date.
    open_calls: Vec<Right>,
    open_puts: Vec<Right>,
    /// A time on the right side of any coupon date that ends the span.
    inside: f64,
    pub convertible: bool,
    /// The accrued interest paid on conversion.
    pub sweetener: Affine,
    pub put: Option<Affine>,
    /// By rising trigger and falling cash.
    pub calls: Vec<CallLevel>,
    pub notice: Option<Notice>,
}

impl<'a> Rights<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        let (calls, puts) = (model.contract.calls.len().min(16), model.contract.puts.len().min(16));
        Self {
            model,
            open_calls: Vec::with_capacity(calls),
            open_puts: Vec::with_capacity(puts),
            inside: 0.0,
            convertible: false,
            sweetener: Affine::default(),
            put: None,
            calls: Vec::with_capacity(calls),
            notice: None,
        }
    }

    /// Opens the rights that last throughout `span`, and moves to its end. A span of one date is the
    /// moment after that date's payments.
    pub fn open(&mut self, span: Window) {
        let contract = self.model.contract;
        let covers = |window: &Window| window.from <= span.from && span.to <= window.to;
        self.inside =
            if span.from < span.to { 0.5 * (span.from + span.to) } else { span.to + 0.25 * SAME_TIME };
        let settles = self.model.callable && span.to + contract.call_notice <= contract.maturity + SAME_TIME;
        self.open_calls.clear();
        self.open_calls.extend(contract.calls.iter().filter(|call| settles && covers(&call.window)));
        self.open_calls.sort_unstable_by(|a, b| a.trigger.total_cmp(&b.trigger));
        self.open_puts.clear();
        self.open_puts.extend(contract.puts.iter().filter(|put| covers(&put.window)));
        self.convertible = self.model.dilution > 0.0 && contract.conversion.as_ref().is_some_and(covers);
        self.move_to(span.to);
    }

    /// Whether any right is open.
    pub fn any(&self) -> bool {
        self.convertible || self.put.is_some() || !self.calls.is_empty()
    }

    /// Whether any open right starts or lapses at `time`.
    pub fn any_changes(&self, time: f64) -> bool {
        let rights = self.open_calls.iter().chain(&self.open_puts).map(|right| right.window);
        self.notice.is_some()
            || rights
                .chain(self.model.contract.conversion)
                .any(|window| window.from == time || window.to == time)
    }

    /// Sets the prices for a time within the open span.
    pub fn move_to(&mut self, time: f64) {
        let (model, contract) = (self.model, self.model.contract);
        let coupons = &contract.coupons;
        let year = yearly(coupons, 100.0);
        let year = if coupons.floating == 0.0 {
            year
        } else {
            Affine::new(year.at(model.rates.path(time)), year.slope)
        };
        let accrued = accrual(coupons, time, self.inside);
        let price = |right: &Right| match right.accretion {
            0.0 => right.price,
            accretion => right.price * (accretion * (time - right.window.from)).exp(),
        };
        let own_accrual =
            |right: &Right| if right.window.from == right.window.to { right.accrual } else { accrued };
        let y = model.rates.start();

        self.sweetener = year.times(if contract.accrued_on_conversion { accrued } else { 0.0 });
        let puts = self.open_puts.iter().map(|put| Affine::from(price(put)).plus(own_accrual(put), year));
        self.put = puts.max_by(|a, b| a.at(y).total_cmp(&b.at(y)));
        let noticed = contract.call_notice > 0.0 && !self.open_calls.is_empty();
        self.notice = noticed.then(|| Notice::new(model, time, self.inside, year));
        self.calls.clear();
        for call in &self.open_calls {
            let cash = Affine::from(price(call))
                .plus(self.notice.map_or(own_accrual(call), |notice| notice.accrual), year);
            let trigger = if call.trigger > 0.0 { call.trigger - ROUNDING } else { f64::NEG_INFINITY };
            if self.calls.last().is_none_or(|last| cash.at(y) < last.cash.at(y)) {
                self.calls.pop_if(|last| last.trigger == trigger);
                self.calls.push(CallLevel { trigger, cash });
            }
        }
    }

    /// The least that the bond is worth: Nyborg's (23) and (25).
    #[inline(always)]
    pub fn floor(&self, point: Point) -> Outcome {
        let cash = self.sweetener.at(point.y);
        let value = if self.convertible { point.parity + cash } else { f64::NEG_INFINITY };
        if let Some(put) = self.put {
            let (promised, means) = (put.at(point.y), self.model.means(point.x));
            let (cash, by) = if promised <= means { (promised, Move::Put) } else { (means, Move::PutShort) };
            if cash > value {
                return Outcome::paying(cash, cash, by);
            }
        }
        Outcome::paying(value, cash, Move::Convert)
    }

    /// What a called bond is worth: Nyborg's (24).
    #[inline(always)]
    pub fn cap(&self, point: Point) -> Outcome {
        let Some(level) = self.calls.iter().rposition(|level| level.trigger <= point.parity) else {
            return Outcome::held(f64::INFINITY);
        };
        let (cash, by) = (self.calls[level].cash.at(point.y), Move::Call(level as u8));
        if let Some(notice) = &self.notice {
            let (value, cash) = notice.called(self.model, point, cash);
            return Outcome::paying(value, cash, by);
        }
        let sweetener = self.sweetener.at(point.y);
        if point.parity + sweetener >= cash {
            Outcome::paying(point.parity + sweetener, sweetener, Move::Force)
        } else {
            Outcome { value: cash, cash, risky_cash: sweetener, by }
        }
    }

    /// How far `value` is from the cap, or else from the floor.
    pub fn gap(&self, point: Point, value: f64, capped: bool) -> f64 {
        if capped { self.cap(point).value - value } else { value - self.floor(point).value }
    }

    /// Weighs the rights against the value of a bond that is `held`. A right is used if it gains more
    /// than `margin`, which is negative to count a value that already lies on its bound.
    #[inline(always)]
    pub fn settle(&self, point: Point, held: f64, margin: f64) -> Outcome {
        let (floor, cap) = (self.floor(point), self.cap(point));
        if cap.value <= floor.value + ROUNDING {
            // The floor wins a clash, and a tie, unless both sides convert.
            if cap.by == Move::Force && floor.by == Move::Convert { cap } else { floor }
        } else if held + margin < floor.value {
            floor
        } else if held - margin > cap.value {
            cap
        } else {
            Outcome::held(held)
        }
    }
}
