//! The planes of the conversion ratio.
//!
//! x is the share's price times the ratio over today's, so a change in the ratio mostly just moves x. Planes
//! are needed only if the ratio can change while something depends on the share's price in money.

use std::sync::Arc;

use crate::pricing::terms::Model;

/// The gaps between planes at the lowest level of detail. Each level doubles them.
const GAPS: usize = 3;
pub(super) const PLANE_LEVELS: usize = 5;

/// No plane has a ratio of more than the exponential of this times today's.
const HIGHEST: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct PlaneAxis {
    /// The log of the highest plane's ratio over today's.
    top: f64,
    /// Whether a floor makes that a limit. If not, the planes crowd near today's ratio.
    bounded: bool,
}

impl PlaneAxis {
    /// `None` if one plane serves.
    pub fn new(model: &Model<'_>) -> Option<Self> {
        let (market, hints) = (&model.market, &model.terms.hints);
        let ratio = &hints.ratio;
        // Resets follow the share down, as far as it is at all likely to go.
        let fall =
            (hints.raised_to / market.spot).ln().max(0.0) + 4.0 * market.volatility * model.maturity().sqrt();
        let by_resets = ratio.reset_room.clamp(0.0, fall);
        let top = (by_resets + ratio.protection_room + if hints.notice > 0.0 { ratio.on_call } else { 0.0 })
            .min(HIGHEST);
        let needed = top > 1e-6 && (ratio.needs_share_price || market.needs_share_price());
        needed.then_some(Self { top, bounded: ratio.protection_room == 0.0 && by_resets == ratio.reset_room })
    }

    pub fn count(level: usize) -> usize {
        (GAPS << level) + 1
    }

    /// The log of each plane's ratio over today's.
    pub fn planes(&self, level: usize) -> Arc<[f64]> {
        let gaps = GAPS << level;
        let share = |plane: usize| plane as f64 / gaps as f64;
        (0..=gaps)
            .map(share)
            .map(|share| self.top * if self.bounded { share } else { share * (0.3 + 0.7 * share) })
            .collect()
    }
}
