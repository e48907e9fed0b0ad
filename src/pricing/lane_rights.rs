//! The open rights in vector lanes, for calls without notice. It mirrors [`Rights`], which decides every
//! node that is not plainly held or plainly converted.

use super::rights::{CallLevel, ROUNDING, Rights};
use crate::pde::lanes::{Simd, Vector};
use crate::pde::mesh::Mesh;

/// The rights on one panel of lines.
pub(super) struct LaneRights<'a, S: Simd> {
    simd: S,
    y: S::Vector,
    dilution: S::Vector,
    sweetener: S::Vector,
    /// Zero while conversion is open, and otherwise −∞.
    closed: S::Vector,
    put: Option<S::Vector>,
    /// The senior principal, which comes before a put; −∞ where nothing limits one.
    prior: f64,
    hard_call: S::Vector,
    soft_calls: &'a [CallLevel],
}

/// One row's bounds. The cap is at least the floor.
pub(super) struct LaneBounds<S: Simd> {
    pub converted: S::Vector,
    pub floor: S::Vector,
    pub cap: S::Vector,
}

impl Rights<'_> {
    #[inline(always)]
    pub fn in_lanes<S: Simd>(&self, simd: S, mesh: &Mesh, first: usize) -> LaneRights<'_, S> {
        let y = simd.load(&mesh.y, first);
        let (hard_call, soft_calls) = match &self.calls[..] {
            [hard, soft @ ..] if !hard.trigger.is_finite() => (hard.cash, soft),
            soft => (f64::INFINITY.into(), soft),
        };
        let put = self.put.unwrap_or_default().in_lanes(simd, y);
        LaneRights {
            simd,
            y,
            dilution: simd.splat(self.model.dilution),
            sweetener: self.sweetener.in_lanes(simd, y),
            closed: simd.splat(if self.convertible { 0.0 } else { f64::NEG_INFINITY }),
            put: self.put.is_some().then_some(put),
            prior: self.model.firm.as_ref().map_or(f64::NEG_INFINITY, |firm| firm.principal),
            hard_call: hard_call.in_lanes(simd, y),
            soft_calls,
        }
    }
}

impl<S: Simd> LaneRights<'_, S> {
    /// The bounds at `x`, where B* is `senior`.
    #[inline(always)]
    pub fn bounds(&self, x: f64, senior: S::Vector) -> LaneBounds<S> {
        let simd = self.simd;
        let parity = self.dilution * (simd.splat(x) - senior);
        let converted = parity + self.sweetener;
        let mut floor = converted + self.closed;
        if let Some(put) = self.put {
            floor = floor.max(put.min(simd.splat(x - self.prior).max(simd.splat(0.0))));
        }
        let mut cash = self.hard_call;
        for level in self.soft_calls {
            cash = level.cash.in_lanes(simd, self.y).replace(parity.less(simd.splat(level.trigger)), cash);
        }
        LaneBounds { converted, floor, cap: cash.max(converted).max(floor) }
    }
}

impl<S: Simd> LaneBounds<S> {
    /// As [`Rights::settle`]: the lanes in which a bond worth `value` is held, and converted.
    #[inline(always)]
    pub fn weigh(&self, simd: S, value: S::Vector, margin: S::Vector) -> (u8, u8) {
        let on_floor =
            (value + margin).less(self.floor) | ((self.floor + simd.splat(ROUNDING)).less(self.cap) ^ S::ALL);
        let held = (on_floor | self.cap.less(value - margin)) ^ S::ALL;
        (held, on_floor & !(self.converted.less(self.floor) | self.floor.less(self.converted)))
    }
}
