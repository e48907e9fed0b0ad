//! Where the planes of the conversion ratio go.
//!
//! x is the share's price times the ratio over today's, so a change in the ratio mostly just moves x. Planes
//! are needed only if the ratio can change while something depends on the share's price in money.

use crate::pricing::terms::{Model, Planes};

/// The gaps in each piece at each level of detail. At the lowest, today's plane stands for every ratio, which is as a
/// rule nearly right for dividends and make-wholes.
const GAPS: [usize; PLANE_LEVELS] = [0, 3, 6, 12, 24, 48];
pub(super) const PLANE_LEVELS: usize = 6;

/// No plane has a ratio of more than the exponential of this times today's, nor of less than today's over that.
const HIGHEST: f64 = 3.0;

/// Logs of the ratio that are closer than this count as one.
const APART: f64 = 1e-6;

/// Only so many floors get a plane of their own: those nearest today's ratio.
const MOST_BENDS: usize = 2;

#[derive(Clone, Debug)]
pub(super) struct PlaneAxis {
    /// The logs of the ratio over today's at which pieces start and end. The price bends at a reset's floor, so each is one.
    ends: Vec<f64>,
    /// Whether the last is a floor too. If not, the last piece's planes are closest near its start.
    bounded: bool,
    /// The lowest level that gives a rough price. Resets raise the ratio too far for one plane.
    pub rough: usize,
}

impl PlaneAxis {
    /// `None` if one plane serves.
    pub fn new(model: &Model<'_>) -> Option<Self> {
        let (market, hints) = (&model.market, &model.terms.hints);
        let ratio = &hints.ratio;
        // A ratio that is sure to grow has less far to go, the later a reset opens.
        let mut floors: Vec<f64> = ratio.floors.iter().map(|(log, from)| log - ratio.growth * from).collect();
        floors.sort_by(f64::total_cmp);
        // Resets follow the share as far as it is at all likely to go. A cap below today's price is reached at once.
        let (gap, reach) =
            ((hints.raised_to / market.spot).ln(), 4.0 * market.volatility * model.maturity().sqrt());
        let fall = ratio.caps.iter().map(|cap| cap.0).fold(gap.max(0.0) + reach, f64::max);
        let rise = (-gap).max(0.0)
            + reach
            + (market.growth() + ratio.growth + market.rates.law.rate).max(0.0) * model.maturity();
        let by_resets = floors.last().map_or(0.0, |floor| floor.clamp(0.0, fall));
        let top = (by_resets + ratio.protection_room + if hints.notice > 0.0 { ratio.on_call } else { 0.0 })
            .min(HIGHEST);
        let lowest_floor = floors.first().map_or(0.0, |floor| floor.min(0.0));
        let bottom = ratio.lowest().max(lowest_floor - rise).max(-HIGHEST);
        if top - bottom <= APART || !(ratio.needs_share_price || market.needs_share_price()) {
            return None;
        }
        let bounded = top <= APART || floors.iter().any(|floor| (floor - top).abs() <= APART);
        floors.retain(|&floor| bottom + APART < floor && floor < top - APART && floor.abs() > APART);
        floors.dedup_by(|higher, lower| *higher - *lower <= APART);
        let outer = [bottom, top].into_iter().filter(|end| end.abs() > APART);
        let mut ends: Vec<f64> = outer.chain(floors.into_iter().take(MOST_BENDS)).chain([0.0]).collect();
        ends.sort_by(f64::total_cmp);
        Some(Self { ends, bounded, rough: usize::from(by_resets - bottom > APART) })
    }

    pub fn count(&self, level: usize) -> usize {
        (self.ends.len() - 1) * GAPS[level] + 1
    }

    pub fn planes(&self, level: usize) -> Planes {
        let (gaps, last) = (GAPS[level], self.ends.len() - 2);
        if gaps == 0 {
            return Planes::single();
        }
        let log = |plane: usize| {
            let piece = (plane / gaps).min(last);
            let share = (plane - piece * gaps) as f64 / gaps as f64;
            let share = if piece < last || self.bounded { share } else { share * (0.3 + 0.7 * share) };
            self.ends[piece] + share * (self.ends[piece + 1] - self.ends[piece])
        };
        Planes::new((0..self.count(level)).map(log).collect(), gaps)
    }
}
