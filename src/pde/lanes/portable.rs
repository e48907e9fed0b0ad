//! Lanes in plain Rust: one for a single factor, and eight for any processor.

use std::array::from_fn;

use super::{LANES, Simd, Vector, arithmetic, eight, set_eight};

/// One lane. `FUSED` says that the processor multiplies and adds in one instruction.
#[derive(Clone, Copy)]
pub(crate) struct Single<const FUSED: bool>;

#[derive(Clone, Copy)]
pub(crate) struct One<const FUSED: bool>(f64);

arithmetic!([const FUSED: bool] One<FUSED>, |a, b| One(a.0 + b.0), One(a.0 - b.0), One(a.0 * b.0), One(a.0 / b.0));

impl<const FUSED: bool> Simd for Single<FUSED> {
    const WIDTH: usize = 1;
    type Vector = One<FUSED>;

    #[inline(always)]
    fn splat(self, value: f64) -> One<FUSED> {
        One(value)
    }
    #[inline(always)]
    fn load(self, values: &[f64], at: usize) -> One<FUSED> {
        One(values[at])
    }
    #[inline(always)]
    fn mask(self, bits: u8) -> bool {
        bits & 1 == 1
    }
}

impl<const FUSED: bool> Vector for One<FUSED> {
    type Mask = bool;

    #[inline(always)]
    fn store(self, values: &mut [f64], at: usize) {
        values[at] = self.0;
    }
    #[inline(always)]
    fn plus(self, a: Self, b: Self) -> Self {
        if FUSED { One(a.0.mul_add(b.0, self.0)) } else { self + a * b }
    }
    #[inline(always)]
    fn minus(self, a: Self, b: Self) -> Self {
        self.plus(One(-a.0), b)
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        if self.0 < other.0 { self } else { other }
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        if self.0 > other.0 { self } else { other }
    }
    #[inline(always)]
    fn abs(self) -> Self {
        One(self.0.abs())
    }
    #[inline(always)]
    fn less(self, other: Self) -> bool {
        self.0 < other.0
    }
    #[inline(always)]
    fn differs(self, other: Self) -> bool {
        self.0 != other.0
    }
    #[inline(always)]
    fn replace(self, mask: bool, other: Self) -> Self {
        if mask { other } else { self }
    }
    /// A single line has no second direction to turn to.
    #[inline(always)]
    fn transpose(rows: [Self; LANES]) -> [Self; LANES] {
        rows
    }
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

/// Its loops over the lanes are only `#[inline]`, so that each is unrolled once and not at every use.
#[derive(Clone, Copy)]
pub(super) struct Eight([f64; LANES]);

impl Eight {
    #[inline]
    fn zip(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self {
        Self(from_fn(|lane| f(self.0[lane], other.0[lane])))
    }
}

arithmetic!([] Eight, |a, b| a.zip(b, |a, b| a + b), a.zip(b, |a, b| a - b), a.zip(b, |a, b| a * b), a.zip(b, |a, b| a / b));

impl Simd for Portable {
    const WIDTH: usize = LANES;
    type Vector = Eight;

    #[inline(always)]
    fn splat(self, value: f64) -> Eight {
        Eight([value; LANES])
    }
    #[inline(always)]
    fn load(self, values: &[f64], at: usize) -> Eight {
        Eight(eight(values, at))
    }
    #[inline(always)]
    fn mask(self, bits: u8) -> u8 {
        bits
    }
}

impl Vector for Eight {
    type Mask = u8;

    #[inline(always)]
    fn store(self, values: &mut [f64], at: usize) {
        set_eight(values, at, self.0);
    }
    #[inline(always)]
    fn plus(self, a: Self, b: Self) -> Self {
        self + a * b
    }
    #[inline(always)]
    fn minus(self, a: Self, b: Self) -> Self {
        self - a * b
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }
    #[inline]
    fn abs(self) -> Self {
        Self(self.0.map(f64::abs))
    }
    #[inline]
    fn less(self, other: Self) -> u8 {
        (0..LANES).fold(0, |mask, lane| mask | u8::from(self.0[lane] < other.0[lane]) << lane)
    }
    #[inline]
    fn differs(self, other: Self) -> u8 {
        (0..LANES).fold(0, |mask, lane| mask | u8::from(self.0[lane] != other.0[lane]) << lane)
    }
    #[inline]
    fn replace(self, mask: u8, other: Self) -> Self {
        Self(from_fn(|lane| if mask >> lane & 1 == 1 { other.0[lane] } else { self.0[lane] }))
    }
    #[inline(always)]
    fn transpose(rows: [Self; LANES]) -> [Self; LANES] {
        from_fn(|column| Self(from_fn(|row| rows[row].0[column])))
    }
}
