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

/// A forward rate that changes is taken as constant for at most this many years, and between a curve's points.
const LONGEST_PIECE: f64 = 0.125;

/// A swap's two legs up to some time.
#[derive(Clone, Copy)]
struct Legs {
    /// The value of one that is paid then, unless there has been a default.
    surviving: f64,
    /// The value of one a year until default.
    annuity: f64,
    /// The value of one on default.
    protection: f64,
}

/// The `(length, forward rate)` of each piece from `start` to `end`.
fn pieces(mut start: f64, end: f64, rates: &ShortRate) -> Vec<(f64, f64)> {
    let (mut pieces, mut before) = (Vec::<(f64, f64)>::new(), rates.integral(start));
    while start < end {
        let knot = rates.curve.get(rates.curve.partition_point(|point| point.0 <= start));
        let next = knot.map_or(end, |point| point.0.min(end)).min(start + LONGEST_PIECE);
        let (length, after) = (next - start, rates.integral(next));
        let rate = (after - before) / length;
        match pieces.last_mut() {
            Some((so_far, same)) if (rate - *same).abs() < 1e-13 => *so_far += length,
            _ => pieces.push((length, rate)),
        }
        (start, before) = (next, after);
    }
    pieces
}

impl Legs {
    const TODAY: Self = Self { surviving: 1.0, annuity: 0.0, protection: 0.0 };

    /// These legs, carried on through some [`pieces`] at a constant `hazard`.
    fn extended(mut self, pieces: &[(f64, f64)], hazard: f64) -> Self {
        for &(length, rate) in pieces {
            let piece = self.surviving * decayed(rate + hazard, length);
            self.annuity += piece;
            self.protection += hazard * piece;
            self.surviving -= (rate + hazard) * piece;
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
    let (mut legs, mut steps) = (Legs::TODAY, Vec::<(f64, f64)>::with_capacity(quotes.len()));
    for (index, &(end, quote)) in quotes.iter().enumerate() {
        let pieces = pieces(steps.last().map_or(0.0, |step| step.0), end, rates);
        let miss = |hazard| legs.extended(&pieces, hazard).spread(recovery) - quote;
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
        legs = legs.extended(&pieces, hazard);
        steps.push((end, hazard));
    }
    Ok(steps)
}

/// The spread that matches `(end, hazard)` steps at each of their ends.
pub(crate) fn spreads(steps: &[(f64, f64)], recovery: f64, rates: &ShortRate) -> Vec<f64> {
    let quote = |(legs, start): &mut (Legs, f64), &(end, hazard): &(f64, f64)| {
        *legs = legs.extended(&pieces(std::mem::replace(start, end), end, rates), hazard);
        Some(legs.spread(recovery))
    };
    steps.iter().scan((Legs::TODAY, 0.0), quote).collect()
}
