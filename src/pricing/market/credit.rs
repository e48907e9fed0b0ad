//! Default risk in the share model.

use crate::deal::resolved::{self, Share, level_at};

/// No hazard that follows the share goes above this.
const HIGHEST_HAZARD: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Credit<'a> {
    /// The firm model, where default follows from the balance sheet.
    Structural,
    Hazard(Hazard<'a>),
    /// Tsiveriotis and Fernandes's.
    Spread {
        /// The mean to maturity.
        spread: f64,
        steps: &'a [(f64, f64)],
        /// Whether the cash of a call without notice bears it.
        risky_call_cash: bool,
    },
}

/// Ayache, Forsyth and Vetzal's model, with Andersen and Buffum's dependence on the share.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hazard<'a> {
    /// The mean to maturity.
    pub level: f64,
    pub(super) steps: &'a [(f64, f64)],
    pub(super) power: f64,
    /// The part of the level that ignores the share.
    floor: f64,
    /// The share's price, in points, at which the hazard is its level.
    pivot: f64,
    /// The part of the face that default pays, and of its price that the share loses.
    pub recovery: f64,
    pub share_drop: f64,
}

impl<'a> Credit<'a> {
    /// Those of the hazard or the spread; none if it is flat.
    pub(super) fn steps(&self) -> &'a [(f64, f64)] {
        match self {
            Self::Structural => &[],
            Self::Hazard(Hazard { steps, .. }) | Self::Spread { steps, .. } => steps,
        }
    }

    /// `unit` is the money in one point.
    pub(super) fn new(share: &'a Share, unit: f64) -> Self {
        match share.credit {
            resolved::Credit::Spread(spread) => {
                Self::Spread { spread, steps: &share.spread_steps, risky_call_cash: share.risky_call_cash }
            }
            resolved::Credit::Hazard { hazard, recovery, share_drop } => Self::Hazard(Hazard {
                level: hazard,
                steps: &share.hazard_steps,
                power: share.hazard_power,
                floor: share.hazard_floor,
                pivot: share.hazard_price / unit,
                recovery,
                share_drop,
            }),
        }
    }
}

impl Hazard<'_> {
    /// The default intensity at `time`, where the share's price is `share` points.
    pub fn at(&self, time: f64, share: f64) -> f64 {
        let level = level_at(self.steps, time).unwrap_or(self.level);
        if self.power == 0.0 || level <= self.floor {
            level
        } else {
            (self.floor + (level - self.floor) * (self.pivot / share).powf(self.power)).min(HIGHEST_HAZARD)
        }
    }
}
