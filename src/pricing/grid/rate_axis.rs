//! Where the nodes of the rate axis go.

use super::BASE_LINES;
use crate::deal::resolved::Dynamics;
use crate::pde::axis::{Focus, Stretch};
use crate::pricing::market::{RateModel, decayed_time};

/// No axis of a positive rate goes above this: whatever is paid from there is discounted away.
const HIGHEST_RATE: f64 = 4.0;

/// The scale on which the rate's noise is about even.
#[derive(Clone, Copy, Debug)]
enum Scale {
    Linear,
    Root,
    /// ln(rate + offset).
    Log(f64),
}

impl Scale {
    fn of(self, y: f64) -> f64 {
        match self {
            Self::Linear => y,
            Self::Root => y.sqrt(),
            Self::Log(offset) => (y / offset).ln_1p(),
        }
    }

    fn back(self, scaled: f64) -> f64 {
        match self {
            Self::Linear => scaled,
            Self::Root => scaled * scaled,
            Self::Log(offset) => offset * scaled.exp_m1(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct RateAxis {
    scale: Scale,
    stretch: Stretch,
    /// Today's y, and its even coordinate.
    start: (f64, f64),
    /// The mean of y over the horizon, and the largest standard deviation that it has.
    pub mean: f64,
    pub deviation: f64,
    /// The values of y that the rate is likely to reach.
    pub likely: (f64, f64),
}

impl RateAxis {
    /// An axis that goes `reach` standard deviations from the rate's mean at all times to `horizon`.
    /// `volatility` is that of the first factor.
    pub fn new(rates: &RateModel, horizon: f64, reach: f64, volatility: f64) -> Self {
        let (law, start) = (&rates.law, rates.start());
        let scale = match law.dynamics {
            Dynamics::BrennanSchwartz => Scale::Log(0.1 * start.max(law.mean).max(0.01)),
            Dynamics::Cir => Scale::Root,
            _ => Scale::Linear,
        };
        const STAGES: usize = 12;
        let (mut mean, mut variance, mut time) = (start, 0.0, 0.0);
        let (mut low, mut high, mut widest) = (scale.of(start), scale.of(start), 0.0_f64);
        let (mut average, mut deviation) = (0.0, 0.0_f64);
        for stage in 1..=STAGES {
            let length = horizon * (stage as f64 / STAGES as f64).powi(2) - time;
            time += length;
            let speed = (rates.drift(mean) - rates.drift(mean + 1e-3)) / 1e-3;
            mean = (mean + rates.drift(mean) * decayed_time(speed, length)).clamp(0.0, HIGHEST_RATE);
            let noise = rates.noise(mean);
            variance =
                variance * (-2.0 * speed * length).exp() + noise * noise * decayed_time(2.0 * speed, length);
            variance = variance.min(HIGHEST_RATE);
            // Discounting favours low rates, and a claim on the first factor favours those it moves with.
            let duration = decayed_time(speed.max(0.0), horizon);
            let lean = law.correlation * volatility * noise * decayed_time(speed.max(0.0), time);
            let slope = match scale {
                Scale::Linear => 1.0,
                Scale::Root => 0.5 / (mean + 0.25 * variance.sqrt()).sqrt().max(1e-3),
                Scale::Log(offset) => 1.0 / (mean + offset),
            };
            let spread = variance.sqrt() * slope;
            let down = (variance * duration - lean.min(0.0)) * slope + reach * spread;
            // A rate whose noise grows with it has a right tail that falls only as a power.
            let tail = if let Scale::Log(_) = scale { 1.15 + 0.3 * spread } else { 1.0 };
            low = low.min(scale.of(mean) - down);
            high = high.max(scale.of(mean) + lean.max(0.0) * slope + tail * reach * spread);
            (widest, deviation) = (widest.max(spread), deviation.max(variance.sqrt()));
            average += mean * length / horizon;
        }
        let (here, typical) = (scale.of(start), scale.of(average));
        // Room to take a difference in, even when the rate is certain.
        let least = scale.of(start + 0.004) - here + 0.25 * (typical - here).abs();
        (low, high) = (low.min(here.min(typical) - least), high.max(here.max(typical) + least));
        if !matches!(scale, Scale::Linear) {
            (low, high) = (low.max(0.0), high.min(scale.of(HIGHEST_RATE + start)));
        }
        let width = (1.5 * widest.min(0.7) + 0.5 * (typical - here).abs()).max(least);
        let stretch =
            Stretch::new(low, high, &[Focus { centre: 0.5 * (here + typical), width, weight: 1.0 }]);
        let even = stretch.even(here).unwrap_or(0.0);
        let room = (2.2 * widest.min(0.3)).max(least);
        let likely = (scale.back((here.min(typical) - room).max(low)), scale.back(here.max(typical) + room));
        Self { scale, stretch, start: (start, even), mean: average, deviation, likely }
    }

    /// At least four nodes, and the index of today's among them. Their spacing is exactly in inverse
    /// proportion to their number, so the ends float by up to a cell.
    ///
    /// An end at zero must not, since the rate can linger there. Unless today's rate is near an end, its node is then
    /// a whole number of base cells above zero, and the spacing changes smoothly to suit.
    pub fn nodes(&self, lines: usize) -> (Vec<f64>, usize) {
        let (length, (start, even)) = (self.stretch.length(), self.start);
        let (share, count) = (even / length, lines as f64);
        let reaches_zero = !matches!(self.scale, Scale::Linear) && self.stretch.at(0.0) == 0.0;
        let cells = (share * BASE_LINES as f64).round();
        let is_pinned = reaches_zero && 0.0 < cells && cells < BASE_LINES as f64;
        let place = if is_pinned { cells / BASE_LINES as f64 } else { share };
        let today = if share < 1e-4 { 0 } else { ((place * count).round() as usize).clamp(1, lines - 2) };
        let share_at = |line: usize| {
            if is_pinned {
                // The odds of a node's share of the axis are in proportion to those of its index.
                let odds =
                    share / (1.0 - share) * (line * (lines - today)) as f64 / (today * (lines - line)) as f64;
                odds / (1.0 + odds)
            } else {
                share + (line as f64 - today as f64) / count
            }
        };
        let node = |line: usize| match line {
            _ if line == today => start,
            0 if reaches_zero => 0.0,
            _ => {
                let even = share_at(line) * length;
                let beyond = (even - length).max(0.0);
                self.scale.back(self.stretch.at((even - beyond).max(0.0)) + beyond * 1e-3)
            }
        };
        ((0..lines).map(node).collect(), today)
    }
}
