//! The equation, as its coefficients.

use std::fmt;

use super::lanes::{Simd, Vector};
use crate::error::{Result, require};

/// A coefficient that is linear in the second factor: `constant + slope · y`. A number converts to it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Affine {
    pub(crate) constant: f64,
    pub(crate) slope: f64,
}

impl Affine {
    /// `constant + slope · y`.
    pub const fn new(constant: f64, slope: f64) -> Self {
        Self { constant, slope }
    }

    #[inline(always)]
    pub(crate) fn at(self, y: f64) -> f64 {
        self.constant + self.slope * y
    }

    #[inline(always)]
    pub(crate) fn in_lanes<S: Simd>(self, simd: S, y: S::Vector) -> S::Vector {
        simd.splat(self.constant).plus(simd.splat(self.slope), y)
    }

    /// `self + scale · other`.
    pub(crate) fn plus(self, scale: f64, other: Self) -> Self {
        Self::new(self.constant + scale * other.constant, self.slope + scale * other.slope)
    }

    pub(crate) fn times(self, scale: f64) -> Self {
        Self::new(scale * self.constant, scale * self.slope)
    }
}

impl From<f64> for Affine {
    fn from(constant: f64) -> Self {
        Self::new(constant, 0.0)
    }
}

type Coefficient<'a, T> = Box<dyn Fn(f64) -> T + Send + Sync + 'a>;

/// A linear parabolic equation, solved backwards in time. Every coefficient starts as zero.
///
/// ```text
/// u_t + diffusion(x) u_xx + drift(x) u_x − decay(x) u + source(x)
///     + second_diffusion(y) u_yy + second_drift(y) u_y + mixed(x) mixed(y) u_xy = 0
/// ```
///
/// The four coefficients on the first line may be [`Affine`] in y. That covers a stochastic rate or
/// variance, and lets a sweep build its matrix in registers.
pub struct Equation<'a> {
    pub(super) diffusion: Coefficient<'a, Affine>,
    pub(super) drift: Coefficient<'a, Affine>,
    pub(super) decay: Coefficient<'a, Affine>,
    pub(super) source: Coefficient<'a, Affine>,
    pub(super) second_diffusion: Coefficient<'a, f64>,
    pub(super) second_drift: Coefficient<'a, f64>,
    pub(super) mixed: (Coefficient<'a, f64>, Coefficient<'a, f64>),
}

impl Default for Equation<'_> {
    fn default() -> Self {
        fn zero<'a, T: Default>() -> Coefficient<'a, T> {
            Box::new(|_| T::default())
        }
        Self {
            diffusion: zero(),
            drift: zero(),
            decay: zero(),
            source: zero(),
            second_diffusion: zero(),
            second_drift: zero(),
            mixed: (zero(), zero()),
        }
    }
}

impl fmt::Debug for Equation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Equation").finish_non_exhaustive()
    }
}

impl<'a> Equation<'a> {
    /// The equation `u_t = 0`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the coefficient of `u_xx`, as a function of x: half of x's variance rate.
    #[must_use]
    pub fn diffusion<T: Into<Affine>>(self, f: impl Fn(f64) -> T + Send + Sync + 'a) -> Self {
        Self { diffusion: Box::new(move |x| f(x).into()), ..self }
    }

    /// Sets the coefficient of `u_x`, as a function of x.
    #[must_use]
    pub fn drift<T: Into<Affine>>(self, f: impl Fn(f64) -> T + Send + Sync + 'a) -> Self {
        Self { drift: Box::new(move |x| f(x).into()), ..self }
    }

    /// Sets the coefficient of `−u`, as a function of x: a discount rate.
    #[must_use]
    pub fn decay<T: Into<Affine>>(self, f: impl Fn(f64) -> T + Send + Sync + 'a) -> Self {
        Self { decay: Box::new(move |x| f(x).into()), ..self }
    }

    /// Sets what flows in per unit of time, as a function of x.
    #[must_use]
    pub fn source<T: Into<Affine>>(self, f: impl Fn(f64) -> T + Send + Sync + 'a) -> Self {
        Self { source: Box::new(move |x| f(x).into()), ..self }
    }

    /// Sets the coefficient of `u_yy`, as a function of y.
    #[must_use]
    pub fn second_diffusion(self, f: impl Fn(f64) -> f64 + Send + Sync + 'a) -> Self {
        Self { second_diffusion: Box::new(f), ..self }
    }

    /// Sets the coefficient of `u_y`, as a function of y.
    #[must_use]
    pub fn second_drift(self, f: impl Fn(f64) -> f64 + Send + Sync + 'a) -> Self {
        Self { second_drift: Box::new(f), ..self }
    }

    /// Sets the coefficient of `u_xy`, the covariance rate, as a function of x times one of y.
    #[must_use]
    pub fn mixed(
        self,
        of_x: impl Fn(f64) -> f64 + Send + Sync + 'a,
        of_y: impl Fn(f64) -> f64 + Send + Sync + 'a,
    ) -> Self {
        Self { mixed: (Box::new(of_x), Box::new(of_y)), ..self }
    }

    /// The largest correlation of the two factors on the given nodes. Refuses an ill-posed equation.
    pub(super) fn correlation(&self, xs: &[f64], ys: &[f64]) -> Result<f64> {
        let across: Vec<_> = ys.iter().map(|&y| (y, (self.second_diffusion)(y), (self.mixed.1)(y))).collect();
        let mut most: f64 = 0.0;
        for &x in xs {
            let (diffusion, mixed) = ((self.diffusion)(x), (self.mixed.0)(x));
            for &(y, second, of_y) in &across {
                require("diffusion", diffusion.at(y), diffusion.at(y) >= 0.0, "zero or more")?;
                require("second_diffusion", second, second >= 0.0, "zero or more")?;
                if ys.len() > 1 && mixed * of_y != 0.0 {
                    most = most.max((mixed * of_y).abs() / (2.0 * (diffusion.at(y) * second).sqrt()));
                }
            }
        }
        require("the correlation that mixed implies", most, most <= 1.0 + 1e-9, "at most 1")?;
        Ok(most)
    }
}
