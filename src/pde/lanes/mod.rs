//! Vector lanes, so that each kernel is written once and runs on the best instructions at hand.

mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::ops::{Add, BitAnd, BitOr, Deref, DerefMut, Div, Mul, Not, Sub};
use std::sync::OnceLock;

/// Lines that a two-factor sweep solves together.
pub(crate) const LANES: usize = 8;

/// One lane, for code that is written for any width and is needed at a single point.
pub(crate) type Scalar = portable::Single<false>;
pub(crate) const SCALAR: Scalar = portable::Single;

/// Proof that a set of instructions is present. It makes vectors.
pub(crate) trait Simd: Copy {
    /// One, or [`LANES`].
    const WIDTH: usize;
    /// The [bits](Mask::bits) of all its lanes.
    const ALL: u8 = u8::MAX >> (LANES - Self::WIDTH);
    type Vector: Vector;

    fn splat(self, value: f64) -> Self::Vector;
    fn load(self, values: &[f64], at: usize) -> Self::Vector;
    /// The lanes with these [bits](Mask::bits).
    fn mask(self, bits: u8) -> <Self::Vector as Vector>::Mask;
}

/// Some of a vector's lanes, in the form in which its instructions compare and blend.
pub(crate) trait Mask:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self>
{
    /// One a lane, from the lowest.
    fn bits(self) -> u8;

    #[inline(always)]
    fn any(self) -> bool {
        self.bits() != 0
    }

    #[inline(always)]
    fn all(self) -> bool {
        !(!self).any()
    }
}

impl Mask for bool {
    #[inline(always)]
    fn bits(self) -> u8 {
        self.into()
    }
}

impl Mask for u8 {
    #[inline(always)]
    fn bits(self) -> u8 {
        self
    }
}

/// One number a lane.
pub(crate) trait Vector:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    type Mask: Mask;

    fn store(self, values: &mut [f64], at: usize);
    /// `self + a · b`.
    fn plus(self, a: Self, b: Self) -> Self;
    /// `self − a · b`.
    fn minus(self, a: Self, b: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn less(self, other: Self) -> Self::Mask;
    fn differs(self, other: Self) -> Self::Mask;
    /// Takes `other` in the masked lanes.
    fn replace(self, mask: Self::Mask, other: Self) -> Self;
    fn transpose(rows: [Self; LANES]) -> [Self; LANES];

    /// The lanes, followed by zeros if there are fewer than [`LANES`].
    #[inline(always)]
    fn lanes(self) -> [f64; LANES] {
        let mut lanes = [0.0; LANES];
        self.store(&mut lanes, 0);
        lanes
    }

    #[inline(always)]
    fn first(self) -> f64 {
        self.lanes()[0]
    }
}

/// A loop over vectors. `run` and all that it calls must be `#[inline(always)]`, or they are compiled
/// without the chosen instructions.
pub(crate) trait Kernel {
    type Output;
    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

/// An environment variable. If it is set, a processor with AVX-512 runs as one with AVX2 alone does.
#[cfg(target_arch = "x86_64")]
const NO_AVX512: &str = "CONVERTIBLE_NO_AVX512";

/// The instructions chosen for a mesh.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Instructions {
    Single,
    Portable,
    #[cfg(target_arch = "x86_64")]
    SingleFused(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
}

impl Instructions {
    /// The instructions that this processor has for a mesh of `lines` lines, the best first.
    pub fn available(lines: usize) -> impl Iterator<Item = Self> {
        let single = lines == 1;
        #[cfg(target_arch = "x86_64")]
        let special = [
            pulp::x86::V4::try_new()
                .filter(|_| !single && std::env::var_os(NO_AVX512).is_none())
                .map(Self::Avx512),
            pulp::x86::V3::try_new().map(if single { Self::SingleFused } else { Self::Avx2 }),
        ];
        #[cfg(not(target_arch = "x86_64"))]
        let special = [None];
        special.into_iter().flatten().chain([if single { Self::Single } else { Self::Portable }])
    }

    /// The best of those.
    pub fn best(lines: usize) -> Self {
        static BEST: OnceLock<[Instructions; 2]> = OnceLock::new();
        BEST.get_or_init(|| [1, LANES].map(|lines| Self::available(lines).next().unwrap_or(Self::Portable)))
            [usize::from(lines > 1)]
    }

    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self {
            Self::Single => kernel.run(SCALAR),
            #[cfg(target_arch = "x86_64")]
            Self::SingleFused(token) => token.vectorize(x86::Call(kernel, portable::Single::<true>)),
            _ => self.run_eight(kernel),
        }
    }

    /// Runs a kernel that always takes [`LANES`] lanes, on the best instructions.
    pub fn run_wide<K: Kernel>(kernel: K) -> K::Output {
        Self::best(LANES).run_eight(kernel)
    }

    /// For a kernel that never has a single lane, and so need not be compiled for one.
    pub fn run_eight<K: Kernel>(self, kernel: K) -> K::Output {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(token) => token.vectorize(x86::Call(kernel, token)),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(token) => token.vectorize(x86::Call(kernel, token)),
            _ => run_portably(kernel),
        }
    }
}

#[inline(never)]
fn run_portably<K: Kernel>(kernel: K) -> K::Output {
    kernel.run(portable::Portable)
}

/// Zeroed numbers that start on a cache line.
#[derive(Debug, Default)]
pub(crate) struct Aligned {
    storage: Vec<f64>,
    start: usize,
}

impl Aligned {
    pub fn new(len: usize) -> Self {
        let mut storage = vec![0.0; len + LANES];
        let start = storage.as_ptr().align_offset(LANES * size_of::<f64>()).min(LANES);
        storage.truncate(start + len);
        Self { storage, start }
    }

    /// Gives it another length. The numbers are then zeros, or any that it has held.
    pub fn resize(&mut self, len: usize) {
        if self.start + len <= self.storage.capacity() {
            self.storage.resize(self.start + len, 0.0);
        } else {
            *self = Self::new(len);
        }
    }
}

impl Clone for Aligned {
    fn clone(&self) -> Self {
        let mut copy = Self::new(self.len());
        copy.copy_from_slice(self);
        copy
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.storage[self.start..]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.storage[self.start..]
    }
}

/// Implements `+ − × ÷` for a vector type from one expression each.
macro_rules! arithmetic {
    ([$($generics:tt)*] $type:ty, |$a:ident, $b:ident| $add:expr, $sub:expr, $mul:expr, $div:expr) => {
        arithmetic!(@one [$($generics)*] $type, Add add, $a, $b, $add);
        arithmetic!(@one [$($generics)*] $type, Sub sub, $a, $b, $sub);
        arithmetic!(@one [$($generics)*] $type, Mul mul, $a, $b, $mul);
        arithmetic!(@one [$($generics)*] $type, Div div, $a, $b, $div);
    };
    (@one [$($generics:tt)*] $type:ty, $trait:ident $method:ident, $a:ident, $b:ident, $body:expr) => {
        impl<$($generics)*> std::ops::$trait for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $body
            }
        }
    };
}
use arithmetic;

/// Put this way, a loop checks one bound a vector instead of three.
#[inline(always)]
fn check(values: &[f64], at: usize) {
    let last = values.len().checked_sub(LANES).expect("room for a vector");
    let _ = &values[..=last][at];
}

#[inline(always)]
fn eight(values: &[f64], at: usize) -> [f64; LANES] {
    check(values, at);
    *values[at..].first_chunk().expect("just checked")
}

#[inline(always)]
fn set_eight(values: &mut [f64], at: usize, lanes: [f64; LANES]) {
    check(values, at);
    *values[at..].first_chunk_mut().expect("just checked") = lanes;
}
