//! Default risk in the share model.

use super::When;
use crate::deal::resolved::{self, Fitted, Share, level_at};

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
    fitted: &'a Fitted,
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
                fitted: &share.fitted,
                recovery,
                share_drop,
            }),
        }
    }
}

impl Hazard<'_> {
    /// The default intensity at a moment, as a function of the share's price in points.
    pub fn at(&self, when: When) -> impl Fn(f64) -> f64 + Copy + Send + Sync {
        let (level, factor) = (self.level_at(when.inside), self.fitted.hazard_factor(when.time));
        move |share| match self.power == 0.0 || level <= self.floor {
            true => level,
            false => self.following(factor * (level - self.floor), self.leverage(share)),
        }
    }

    /// Whether it changes all the time, and not only in steps.
    pub fn varies(&self) -> bool {
        !self.fitted.hazard_factors.is_empty()
    }

    /// The factor at which its mean at a `time` is its level, where the share's prices `x` have these `weights`. It is found by
    /// Newton's method, from a `guess`.
    pub fn factor_for_level(&self, time: f64, x: &[f64], weights: &[f64], guess: f64) -> f64 {
        let (level, mut factor) = (self.level_at(time), guess);
        let nodes = Vec::from_iter(x.iter().map(|&x| self.leverage(x)).zip(weights));
        for _ in 0..if level > self.floor { 20 } else { 0 } {
            let (mut miss, mut slope) = (0.0, 0.0);
            for &(leverage, weight) in &nodes {
                let hazard = self.following(factor * (level - self.floor), leverage);
                miss += weight * (hazard - level);
                slope += if hazard < HIGHEST_HAZARD { weight * (hazard - self.floor) } else { 0.0 };
            }
            let change = Some(miss / slope)
                .filter(|change| change.is_finite())
                .map_or(0.0, |change| change.clamp(-3.0, 0.75));
            factor *= 1.0 - change;
            if change.abs() < 1e-13 {
                break;
            }
        }
        factor
    }

    /// What the part that follows the share is multiplied by at a `price`.
    pub fn leverage(&self, price: f64) -> f64 {
        (self.pivot / price).powf(self.power)
    }

    fn following(&self, part: f64, leverage: f64) -> f64 {
        (self.floor + part * leverage).min(HIGHEST_HAZARD)
    }

    fn level_at(&self, time: f64) -> f64 {
        level_at(self.steps, time).unwrap_or(self.level)
    }
}
