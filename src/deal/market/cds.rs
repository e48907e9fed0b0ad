//! Hazards from the spreads of credit default swaps, and back.
//!
//! A swap's premium is paid as a flow, on an ACT/360 basis, and its protection at the moment of default.

use std::convert::Infallible;

use crate::deal::keys::limits::{Checked, refuse};
use crate::deal::resolved::ShortRate;
use crate::deal::resolved::discount::decayed;
use crate::roots::try_root;

/// What a year pays of a spread that is quoted for 360 days.
const BASIS: f64 = 365.0 / 360.0;

/// The greatest hazard that a quote may need, a year.
const HIGHEST: f64 = 10.0;

/// The forward rate is taken as constant for at most this many years, and between a curve's points.
const LONGEST_PIECE: f64 = 0.125;

/// A swap's two legs up to some time.
#[derive(Clone, Copy, Default)]
struct Legs {
    time: f64,
    /// The hazard's integral.
    exposure: f64,
    /// The value of one a year until default.
    annuity: f64,
    /// The value of one on default.
    protection: f64,
}

impl Legs {
    /// These legs, carried on to `end` at a constant `hazard`.
    fn extended(mut self, end: f64, hazard: f64, rates: &ShortRate) -> Self {
        let mut before = rates.integral(self.time);
        while self.time < end {
            let knot = rates.curve.get(rates.curve.partition_point(|point| point.0 <= self.time));
            let next = knot.map_or(end, |point| point.0.min(end)).min(self.time + LONGEST_PIECE);
            let (length, after) = (next - self.time, rates.integral(next));
            let piece = (-before - self.exposure).exp() * decayed((after - before) / length + hazard, length);
            self.annuity += piece;
            self.protection += hazard * piece;
            self.exposure += hazard * length;
            (self.time, before) = (next, after);
        }
        self
    }

    /// The spread at which the two are worth the same.
    fn spread(self, recovery: f64) -> f64 {
        (1.0 - recovery) * self.protection / (BASIS * self.annuity)
    }
}

/// The `(end, hazard)` steps that match `(end, spread)` quotes.
pub(crate) fn hazards(quotes: &[(f64, f64)], recovery: f64, rates: &ShortRate) -> Checked<Vec<(f64, f64)>> {
    let (mut legs, mut steps) = (Legs::default(), Vec::with_capacity(quotes.len()));
    for (index, &(end, quote)) in quotes.iter().enumerate() {
        let miss = |hazard| legs.extended(end, hazard, rates).spread(recovery) - quote;
        let (low, high) = ((0.0, miss(0.0)), (HIGHEST, miss(HIGHEST)));
        let Ok(root) = try_root(|hazard| Ok::<_, Infallible>(miss(hazard)), low, high, 1e-15, 1e-14);
        let Some(hazard) = root else {
            let allowed = if low.1 > 0.0 {
                format!(
                    "above {:.6}: after the quotes before it, a lower one needs a negative hazard",
                    low.1 + quote
                )
            } else {
                format!("lower: after the quotes before it, no hazard up to {HIGHEST} a year matches it")
            };
            return Err(refuse(format_args!("credit.cds[{index}].spread"), quote, allowed));
        };
        legs = legs.extended(end, hazard, rates);
        steps.push((end, hazard));
    }
    Ok(steps)
}

/// The spread that matches `(end, hazard)` steps at each of their ends.
pub(crate) fn spreads(steps: &[(f64, f64)], recovery: f64, rates: &ShortRate) -> Vec<f64> {
    let quote = |legs: &mut Legs, &(end, hazard): &(f64, f64)| {
        *legs = legs.extended(end, hazard, rates);
        Some(legs.spread(recovery))
    };
    steps.iter().scan(Legs::default(), quote).collect()
}
