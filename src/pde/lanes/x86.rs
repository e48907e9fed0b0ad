//! Eight lanes in AVX-512, or in two halves in AVX2.

use std::arch::x86_64::{__m256d, __m512d, _CMP_LT_OQ, _CMP_NEQ_UQ};
use std::ops::{BitAnd, BitOr, Not};

use pulp::cast;
use pulp::x86::{V3, V4};

use super::{Kernel, LANES, Mask, Simd, Vector, arithmetic, eight, set_eight};

/// Runs a kernel inside the function that pulp compiles for the chosen instructions.
pub(super) struct Call<K, S>(pub K, pub S);

impl<K: Kernel, S: Simd> pulp::NullaryFnOnce for Call<K, S> {
    type Output = K::Output;

    #[inline(always)]
    fn call(self) -> K::Output {
        self.0.run(self.1)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Whole(__m512d, V4);

macro_rules! whole {
    ($op:ident, $first:expr $(, $rest:expr)*) => {
        Whole($first.1.avx512f.$op($first.0 $(, $rest.0)*), $first.1)
    };
}

arithmetic!([] Whole, |a, b| whole!(_mm512_add_pd, a, b), whole!(_mm512_sub_pd, a, b), whole!(_mm512_mul_pd, a, b), whole!(_mm512_div_pd, a, b));

impl Simd for V4 {
    const WIDTH: usize = LANES;
    type Vector = Whole;

    #[inline(always)]
    fn splat(self, value: f64) -> Whole {
        Whole(self.avx512f._mm512_set1_pd(value), self)
    }
    #[inline(always)]
    fn load(self, values: &[f64], at: usize) -> Whole {
        Whole(cast(eight(values, at)), self)
    }
    #[inline(always)]
    fn mask(self, bits: u8) -> u8 {
        bits
    }
}

impl Whole {
    /// The even and the odd 128-bit quarters of two vectors.
    #[inline(always)]
    fn quarters(self, other: Self) -> (Self, Self) {
        let avx = self.1.avx512f;
        (
            Self(avx._mm512_shuffle_f64x2::<0b10_00_10_00>(self.0, other.0), self.1),
            Self(avx._mm512_shuffle_f64x2::<0b11_01_11_01>(self.0, other.0), self.1),
        )
    }

    /// Finishes a transpose for the even, or the odd, columns.
    #[inline(always)]
    fn gather(pairs: [Self; 4]) -> [Self; 4] {
        let (top, bottom) = (pairs[0].quarters(pairs[1]), pairs[2].quarters(pairs[3]));
        let (even, odd) = (top.0.quarters(bottom.0), top.1.quarters(bottom.1));
        [even.0, odd.0, even.1, odd.1]
    }
}

impl Vector for Whole {
    type Mask = u8;

    #[inline(always)]
    fn store(self, values: &mut [f64], at: usize) {
        set_eight(values, at, cast(self.0));
    }
    #[inline(always)]
    fn plus(self, a: Self, b: Self) -> Self {
        whole!(_mm512_fmadd_pd, a, b, self)
    }
    #[inline(always)]
    fn minus(self, a: Self, b: Self) -> Self {
        whole!(_mm512_fnmadd_pd, a, b, self)
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        whole!(_mm512_min_pd, self, other)
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        whole!(_mm512_max_pd, self, other)
    }
    #[inline(always)]
    fn abs(self) -> Self {
        whole!(_mm512_abs_pd, self)
    }
    #[inline(always)]
    fn less(self, other: Self) -> u8 {
        self.1.avx512f._mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0)
    }
    #[inline(always)]
    fn differs(self, other: Self) -> u8 {
        self.1.avx512f._mm512_cmp_pd_mask::<_CMP_NEQ_UQ>(self.0, other.0)
    }
    #[inline(always)]
    fn replace(self, mask: u8, other: Self) -> Self {
        Self(self.1.avx512f._mm512_mask_blend_pd(mask, self.0, other.0), self.1)
    }
    #[inline(always)]
    fn transpose([a, b, c, d, e, f, g, h]: [Self; LANES]) -> [Self; LANES] {
        macro_rules! pairs {
            ($op:ident) => {
                Self::gather([whole!($op, a, b), whole!($op, c, d), whole!($op, e, f), whole!($op, g, h)])
            };
        }
        let (even, odd) = (pairs!(_mm512_unpacklo_pd), pairs!(_mm512_unpackhi_pd));
        [even[0], odd[0], even[1], odd[1], even[2], odd[2], even[3], odd[3]]
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Halves([__m256d; 2], V3);

macro_rules! halves {
    ($set:ident.$op:ident, $first:expr $(, $rest:expr)*) => {{
        let set = $first.1.$set;
        Halves([set.$op($first.0[0] $(, $rest.0[0])*), set.$op($first.0[1] $(, $rest.0[1])*)], $first.1)
    }};
}

arithmetic!([] Halves, |a, b| halves!(avx._mm256_add_pd, a, b), halves!(avx._mm256_sub_pd, a, b), halves!(avx._mm256_mul_pd, a, b), halves!(avx._mm256_div_pd, a, b));

impl Simd for V3 {
    const WIDTH: usize = LANES;
    type Vector = Halves;

    #[inline(always)]
    fn splat(self, value: f64) -> Halves {
        Halves([self.avx._mm256_set1_pd(value); 2], self)
    }
    #[inline(always)]
    fn load(self, values: &[f64], at: usize) -> Halves {
        Halves(cast(eight(values, at)), self)
    }
    #[inline(always)]
    fn mask(self, bits: u8) -> Signs {
        let bits = self.avx._mm256_set1_epi64x(i64::from(bits));
        let low = self.avx2._mm256_sllv_epi64(bits, cast([63i64, 62, 61, 60]));
        let high = self.avx2._mm256_sllv_epi64(bits, cast([59i64, 58, 57, 56]));
        Signs(Halves([cast(low), cast(high)], self))
    }
}

/// Each lane's sign says whether it is one of them.
#[derive(Clone, Copy)]
pub(crate) struct Signs(Halves);

impl Mask for Signs {
    #[inline(always)]
    fn bits(self) -> u8 {
        let Halves([low, high], V3 { avx, .. }) = self.0;
        (avx._mm256_movemask_pd(low) | avx._mm256_movemask_pd(high) << 4) as u8
    }
    #[inline(always)]
    fn any(self) -> bool {
        let Halves([low, high], V3 { avx, .. }) = self.0;
        avx._mm256_movemask_pd(avx._mm256_or_pd(low, high)) != 0
    }
    #[inline(always)]
    fn all(self) -> bool {
        let Halves([low, high], V3 { avx, .. }) = self.0;
        avx._mm256_movemask_pd(avx._mm256_and_pd(low, high)) == 0b1111
    }
}

impl BitAnd for Signs {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(halves!(avx._mm256_and_pd, self.0, other.0))
    }
}

impl BitOr for Signs {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(halves!(avx._mm256_or_pd, self.0, other.0))
    }
}

impl Not for Signs {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(halves!(avx._mm256_xor_pd, self.0, self.0.1.splat(f64::from_bits(u64::MAX))))
    }
}

impl Halves {
    #[inline(always)]
    fn compare<const TEST: i32>(self, other: Self) -> Signs {
        let avx = self.1.avx;
        let low = avx._mm256_cmp_pd::<TEST>(self.0[0], other.0[0]);
        Signs(Self([low, avx._mm256_cmp_pd::<TEST>(self.0[1], other.0[1])], self.1))
    }
}

/// Transposes one half of four rows.
#[inline(always)]
fn transpose_four([a, b, c, d]: [Halves; 4], half: usize) -> [__m256d; 4] {
    let avx = a.1.avx;
    let (a, b, c, d) = (a.0[half], b.0[half], c.0[half], d.0[half]);
    let even = (avx._mm256_unpacklo_pd(a, b), avx._mm256_unpacklo_pd(c, d));
    let odd = (avx._mm256_unpackhi_pd(a, b), avx._mm256_unpackhi_pd(c, d));
    [
        avx._mm256_permute2f128_pd::<0x20>(even.0, even.1),
        avx._mm256_permute2f128_pd::<0x20>(odd.0, odd.1),
        avx._mm256_permute2f128_pd::<0x31>(even.0, even.1),
        avx._mm256_permute2f128_pd::<0x31>(odd.0, odd.1),
    ]
}

impl Vector for Halves {
    type Mask = Signs;

    #[inline(always)]
    fn store(self, values: &mut [f64], at: usize) {
        set_eight(values, at, cast(self.0));
    }
    #[inline(always)]
    fn plus(self, a: Self, b: Self) -> Self {
        halves!(fma._mm256_fmadd_pd, a, b, self)
    }
    #[inline(always)]
    fn minus(self, a: Self, b: Self) -> Self {
        halves!(fma._mm256_fnmadd_pd, a, b, self)
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        halves!(avx._mm256_min_pd, self, other)
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        halves!(avx._mm256_max_pd, self, other)
    }
    #[inline(always)]
    fn abs(self) -> Self {
        halves!(avx._mm256_andnot_pd, self.1.splat(-0.0), self)
    }
    #[inline(always)]
    fn less(self, other: Self) -> Signs {
        self.compare::<_CMP_LT_OQ>(other)
    }
    #[inline(always)]
    fn differs(self, other: Self) -> Signs {
        self.compare::<_CMP_NEQ_UQ>(other)
    }
    #[inline(always)]
    fn replace(self, mask: Signs, other: Self) -> Self {
        halves!(avx._mm256_blendv_pd, self, other, mask.0)
    }
    #[inline(always)]
    fn transpose([a, b, c, d, e, f, g, h]: [Self; LANES]) -> [Self; LANES] {
        let mut columns = [a; LANES];
        for half in 0..2 {
            let (top, bottom) = (transpose_four([a, b, c, d], half), transpose_four([e, f, g, h], half));
            for column in 0..4 {
                columns[4 * half + column].0 = [top[column], bottom[column]];
            }
        }
        columns
    }
}
