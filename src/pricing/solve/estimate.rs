//! What the rungs of a ladder say of the price, and of its error. `tests/audits/error_audit.rs` measures how often
//! that holds.

use super::ladder::fineness;
use super::reading::Reading;
use super::trials::{change, widest};
use crate::pde::refine::{Evidence, extrapolation_weight};
use crate::pricing::grid::Layout;

/// The estimate is these multiples of the extrapolation's correction and of its disagreement with the one before.
const CORRECTION: f64 = 0.3;
const DISAGREEMENT: f64 = 2.0;

/// Where the error is uneven, extrapolation magnifies it. The estimate is then this multiple of the range of the
/// last three rungs, which bounds any error of first order or better.
const RANGE: f64 = 1.5;

/// From two rungs it is this multiple of their difference. That is 1.5 times what an error of first order leaves on a
/// base grid that is fine already, and otherwise 5 times.
const PAIR: [f64; 2] = [1.5, 10.0];

/// The usual estimate as a multiple of the correction, before there is a disagreement to see.
const FORECAST: f64 = 0.7;

/// With the base grid as the lowest of three, the estimate is this many times the usual one.
const FROM_BASE: f64 = 1.5;

/// The best reading, and a bound on its error in points.
pub(super) type Estimate = (Reading, f64);

/// From the two rungs up to `top`, where two can be trusted: at the foot of a ladder with one factor and an even error.
/// A firm's payments bend the price just above its barrier, which only a fine base grid follows evenly.
pub(super) fn of_two(layout: &Layout, top: usize, [low, high]: [&Reading; 2]) -> Option<Estimate> {
    let multiple = PAIR.get(top - 1).filter(|_| !layout.is_hard() && (top == 1 || !layout.is_firm))?;
    let weight = extrapolation_weight(fineness(top - 1), fineness(top));
    Some((high.extrapolated(weight, low), multiple * change(low, high)))
}

/// What the estimate on the next rung is likely to be, from the two up to `top`.
pub(super) fn forecast(layout: &Layout, top: usize, [low, high]: [&Reading; 2]) -> f64 {
    let correction = change(low, high) * extrapolation_weight(fineness(top - 1), fineness(top));
    layout.roughness * FORECAST * correction * (fineness(top) as f64 / fineness(top + 1) as f64).powi(2)
}

/// What the estimate on the rung at `fineness` is likely to be, if doubling one at `from` makes a `change`.
pub(super) fn from_doubling(layout: &Layout, from: usize, change: f64, fineness: usize) -> f64 {
    let error = change * (1.0 + extrapolation_weight(1, 2));
    layout.roughness * FORECAST * error * (from as f64 / fineness as f64).powi(2)
}

/// From the three rungs up to `top`. The coarsest three can agree by chance, so their range counts only past them.
pub(super) fn of_three(layout: &Layout, top: usize, readings: &[Reading; 3]) -> Estimate {
    let [low, middle, high] = readings;
    let evidence = |value: fn(&Reading) -> f64| {
        Evidence::new([top - 2, top - 1, top].map(fineness), readings.each_ref().map(value))
    };
    let regular = layout.roughness
        * (CORRECTION * widest(|value| evidence(value).correction)
            + DISAGREEMENT * widest(|value| evidence(value).disagreement)
            + high.doubt);
    let uneven = (0.5 * layout.roughness).max(1.0) * RANGE * range(readings) + high.doubt;
    let (base, reading, error) = if regular <= uneven || top <= layout.coarsest() + 1 {
        (top - 1, middle, regular)
    } else {
        (top - 2, low, uneven)
    };
    (high.extrapolated(extrapolation_weight(fineness(base), fineness(top)), reading), error)
}

/// From the base grid and the two rungs above it.
pub(super) fn from_base(layout: &Layout, readings: &[Reading; 3]) -> Estimate {
    let (reading, error) = of_three(layout, 2, readings);
    (reading, FROM_BASE * error)
}

fn range([low, middle, high]: &[Reading; 3]) -> f64 {
    change(low, high).max(change(middle, high)).max(change(low, middle))
}
