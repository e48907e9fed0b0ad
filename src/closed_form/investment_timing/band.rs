//! Perpetual claims while the EBIT stays between default and one event above it.

use std::convert::Infallible;

use super::{Claims, Growth};
use crate::closed_form::perpetual::Exponents;
use crate::roots::{root, try_root};

/// The constants of the valuation equation (8).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Market {
    pub rate: f64,
    /// r − μ: the EBIT over the unlevered firm's value.
    pub payout: f64,
    pub exponents: Exponents,
    /// The share of the unlevered firm that creditors get at default.
    pub recovery: f64,
}

impl Market {
    /// The EBIT at which it is best to give up `cost` for `share` of the EBIT, if default is impossible.
    pub fn exercise_threshold(&self, cost: f64, share: f64) -> f64 {
        let rising = self.exponents.rising;
        rising / (rising - 1.0) * self.payout * cost / share
    }

    /// Where a firm without debt invests (4).
    pub fn first_best(&self, growth: Growth) -> f64 {
        self.exercise_threshold(growth.cost, growth.multiple - 1.0)
    }

    /// Where shareholders who pay `coupon` default, if nothing else can happen (11).
    fn plain_default(&self, coupon: f64) -> f64 {
        let falling = self.exponents.falling;
        falling / (falling - 1.0) * self.payout * coupon / self.rate
    }

    /// Equity that pays `coupon`, is worth `payoff` at `high`, and defaults at the best level below.
    ///
    /// `high` may be infinite. Gives `None` unless `payoff` is positive.
    pub fn equity(&self, coupon: f64, high: f64, payoff: f64) -> Option<Claim> {
        let Exponents { rising, falling } = self.exponents;
        let (per_ebit, burden) = (1.0 / self.payout, coupon / self.rate);
        let low = if coupon == 0.0 || high.is_infinite() {
            self.plain_default(coupon)
        } else if payoff > 0.0 {
            // Value matching and smooth pasting at `low` fix both coefficients; this is the miss at
            // `high`, scaled so that nothing overflows, and its derivative.
            let up_slope = (falling - 1.0) * per_ebit / (rising - falling);
            let miss = |low: f64| {
                let up = up_slope * low - falling * burden / (rising - falling);
                let down = burden - low * per_ebit - up;
                let span = (high / low).ln();
                let (rise, fall) = ((-rising * span).exp(), (falling * span).exp());
                let rest = down * fall + high * per_ebit - burden - payoff;
                let bend = (rising * rest - falling * down * fall) / low - (per_ebit + up_slope) * fall;
                (up + rise * rest, up_slope + rise * bend)
            };
            // This is the innermost search, and nearly linear, so Newton's method is tried first.
            let top = high.min(coupon);
            newton(miss, self.plain_default(coupon), top).or_else(|| root(|low| miss(low).0, 0.0, top))?
        } else {
            return None;
        };
        Some(self.claim(per_ebit, -burden, (low, 0.0), (high, payoff)))
    }

    /// A bond that pays `coupon` of the firm's `total`, recovers pro rata at `low`, and is worth
    /// `payoff` at `high`.
    pub fn bond(&self, coupon: f64, total: f64, low: f64, (high, payoff): (f64, f64)) -> Claim {
        self.claim(0.0, coupon / self.rate, (low, self.recovered(coupon, total, low)), (high, payoff))
    }

    /// What that bond gets at default (19).
    pub fn recovered(&self, coupon: f64, total: f64, ebit: f64) -> f64 {
        if coupon == 0.0 { 0.0 } else { coupon / total * self.recovery * ebit / self.payout }
    }

    /// The claim on `per_ebit`·x + `constant` with the given `(ebit, value)` at both ends, by (43) and (44).
    pub fn claim(&self, per_ebit: f64, constant: f64, bottom: (f64, f64), top: (f64, f64)) -> Claim {
        let (exponents, low, high) = (self.exponents, bottom.0, top.0);
        let excess = |(ebit, value): (f64, f64)| value - per_ebit * ebit - constant;
        let below = if low > 0.0 { excess(bottom) } else { 0.0 };
        let above = if high.is_finite() { excess(top) } else { 0.0 };
        let (rise, fall) = ((low / high).powf(exponents.rising), (high / low).powf(exponents.falling));
        let scale = 1.0 - rise * fall;
        let (up, down) = ((above - fall * below) / scale, (below - rise * above) / scale);
        Claim { exponents, low, high, per_ebit, constant, up, down }
    }
}

/// `per_ebit`·x + `constant` + `up`·(x/`high`)^β₁ + `down`·(x/`low`)^β₂; no power exceeds 1 in the band.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Claim {
    exponents: Exponents,
    pub low: f64,
    pub high: f64,
    per_ebit: f64,
    constant: f64,
    up: f64,
    down: f64,
}

impl Claim {
    /// The value at `ebit`, and its derivative.
    pub fn value_and_slope(&self, ebit: f64) -> (f64, f64) {
        let Exponents { rising, falling } = self.exponents;
        let up = if self.up == 0.0 { 0.0 } else { self.up * (ebit / self.high).powf(rising) };
        let down = if self.down == 0.0 { 0.0 } else { self.down * (ebit / self.low).powf(falling) };
        (
            self.per_ebit * ebit + self.constant + up + down,
            self.per_ebit + (rising * up + falling * down) / ebit,
        )
    }

    pub fn value(&self, ebit: f64) -> f64 {
        self.value_and_slope(ebit).0
    }

    /// The slope at the top of the band.
    pub fn final_slope(&self) -> f64 {
        self.value_and_slope(self.high).1
    }

    /// Whether this equity is worth more than `other`, which pays the same coupon.
    ///
    /// Both default optimally, so they never cross and their coefficients of x^β₁ rank them.
    pub fn beats(&self, other: &Self) -> bool {
        let at = self.high.min(other.high);
        let option = |claim: &Self| claim.up * (at / claim.high).powf(claim.exponents.rising);
        option(self) > option(other)
    }

    /// The EBIT at which this equity, continued past its top if need be, is worth `value` > 0.
    pub fn ebit_worth(&self, value: f64) -> Option<f64> {
        let high =
            if self.high.is_finite() { self.high } else { 2.0 * (value - self.constant) / self.per_ebit };
        root(|ebit| if ebit > self.low { self.value(ebit) - value } else { -value }, self.low, high)
    }
}

/// The three claims during one stage of the firm's life.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Band {
    market: Market,
    convertible_coupon: f64,
    straight_coupon: f64,
    pub equity: Claim,
    pub convertible: Claim,
    straight: Claim,
}

impl Band {
    /// Adds to `equity` the bonds with these coupons, which are worth `top` when the stage ends.
    pub fn new(
        market: Market,
        equity: Claim,
        convertible_coupon: f64,
        straight_coupon: f64,
        top: Claims,
    ) -> Self {
        let total = convertible_coupon + straight_coupon;
        let bond = |coupon, payoff| market.bond(coupon, total, equity.low, (equity.high, payoff));
        let convertible = bond(convertible_coupon, top.convertible);
        let straight = bond(straight_coupon, top.straight_debt);
        Self { market, convertible_coupon, straight_coupon, equity, convertible, straight }
    }

    /// The claims at an `ebit` that is not above the band.
    pub fn claims(&self, ebit: f64) -> Claims {
        if ebit <= self.equity.low {
            let total = self.convertible_coupon + self.straight_coupon;
            let recovered = |coupon| self.market.recovered(coupon, total, ebit);
            let (convertible, straight_debt) =
                (recovered(self.convertible_coupon), recovered(self.straight_coupon));
            return Claims { equity: 0.0, convertible, straight_debt };
        }
        Claims {
            equity: self.equity.value(ebit).max(0.0),
            convertible: self.convertible.value(ebit),
            straight_debt: self.straight.value(ebit),
        }
    }
}

/// The root that a few Newton steps reach from `start` while staying between zero and `top`.
fn newton(value_and_slope: impl Fn(f64) -> (f64, f64), start: f64, top: f64) -> Option<f64> {
    let mut x = if start < top { start } else { 0.5 * top };
    for _ in 0..8 {
        let (value, slope) = value_and_slope(x);
        let step = value / slope;
        x = Some(x - step).filter(|&x| x > 0.0 && x < top)?;
        if step.abs() < 1e-9 * x {
            return Some(x);
        }
    }
    None
}

/// The root of `f` between two points `(x, f(x))`, to within `width`.
pub(super) fn root_between(
    f: impl Fn(f64) -> Option<f64>,
    a: (f64, f64),
    b: (f64, f64),
    width: f64,
) -> Option<f64> {
    let Ok(found) = try_root::<Infallible>(|x| Ok(f(x).unwrap_or(f64::NAN)), a, b, width, 0.0);
    found
}

/// The root of `f` at the first change of sign met on multiplying `start` by `factor` repeatedly,
/// to a relative `precision`.
pub(super) fn root_onward(
    f: impl Fn(f64) -> Option<f64>,
    start: f64,
    factor: f64,
    precision: f64,
) -> Option<f64> {
    let mut last = (start, f(start)?);
    for _ in 0..100 {
        let next = (last.0 * factor, f(last.0 * factor)?);
        if (next.1 < 0.0) != (last.1 < 0.0) {
            return root_between(&f, last, next, precision * last.0);
        }
        last = next;
    }
    None
}

/// The local maxima of a value whose derivative has the sign of `gain`, between points of `grid`.
pub(super) fn peaks(gain: impl Fn(f64) -> Option<f64>, grid: &[f64]) -> Vec<f64> {
    let points: Vec<_> = grid.iter().filter_map(|&x| Some((x, gain(x)?))).collect();
    let turns = points.windows(2).filter(|pair| pair[0].1 > 0.0 && pair[1].1 <= 0.0);
    turns.filter_map(|pair| root_between(&gain, pair[0], pair[1], 1e-11 * pair[0].0)).collect()
}

/// `steps + 1` points from `low` to `high`, in constant ratio.
pub(super) fn geometric(low: f64, high: f64, steps: u32) -> impl Iterator<Item = f64> {
    (0..=steps).map(move |step| low * (high / low).powf(f64::from(step) / f64::from(steps)))
}
