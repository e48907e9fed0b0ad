//! The three curves in time that the pricing equation takes from the market.

use super::{Credit, Quote, Resolved, Underlying};

/// The points of a flat input, in years, up to the first that is not before maturity.
pub(crate) const TENORS: [f64; 8] = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 20.0, 30.0];

/// One of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Curve {
    /// The forward rate.
    Rates,
    /// The hazard's level, or the forward spread.
    Credit,
    /// The forward variance of x.
    Variance,
}

impl Curve {
    pub const ALL: [Self; 3] = [Self::Rates, Self::Credit, Self::Variance];
}

/// The level at `time` of `(end time, level)` steps, the last of which goes on; `None` if there are none.
pub(crate) fn level_at(steps: &[(f64, f64)], time: f64) -> Option<f64> {
    steps.get(steps.partition_point(|step| step.0 < time)).or(steps.last()).map(|step| step.1)
}

impl Resolved {
    /// How much higher a curve is in a `moved` deal, from `start` to `end`. A fitted factor on the hazard counts as the
    /// change in its level that would do as much.
    pub fn rise(&self, moved: &Self, curve: Curve, start: f64, end: f64) -> f64 {
        let [own, other] = [self, moved].map(|deal| deal.level(curve, start, end));
        let (Curve::Credit, Underlying::Share(share), Underlying::Share(moved)) =
            (curve, &self.underlying, &moved.underlying)
        else {
            return other - own;
        };
        let growth = |part: f64| {
            let time = start + part * (end - start);
            moved.fitted.hazard_factor(time) / share.fitted.hazard_factor(time) - 1.0
        };
        other - own
            + (own - share.hazard_floor).max(0.0)
                * 0.25
                * [0.125, 0.375, 0.625, 0.875].map(growth).iter().sum::<f64>()
    }

    /// A curve's level from `start` to `end`, between which it does not step.
    fn level(&self, curve: Curve, start: f64, end: f64) -> f64 {
        let at = |mean: f64, steps: &[(f64, f64)]| level_at(steps, start.midpoint(end)).unwrap_or(mean);
        match (curve, &self.underlying) {
            (Curve::Rates, _) => (self.rates.integral(end) - self.rates.integral(start)) / (end - start),
            (Curve::Credit, Underlying::Share(share)) => match share.credit {
                Credit::Hazard { hazard, .. } => at(hazard, &share.hazard_steps),
                Credit::Spread(spread) => at(spread, &share.spread_steps),
            },
            (Curve::Credit, Underlying::Firm(_)) => 0.0,
            (Curve::Variance, Underlying::Share(share)) => {
                at(share.volatility, &share.volatility_steps).powi(2)
            }
            (Curve::Variance, Underlying::Firm(firm)) => {
                let (Quote::Firm(volatility) | Quote::Share(volatility)) = firm.volatility;
                at(volatility, &firm.volatility_steps).powi(2)
            }
        }
    }

    /// This deal with a curve higher `by` so much at all times. Nothing is fitted again.
    pub fn shifted(mut self, curve: Curve, by: f64) -> Self {
        match (curve, self.steps(curve)) {
            (_, None) => self.rates.parallel_shift += if curve == Curve::Rates { by } else { 0.0 },
            (_, Some((mean, steps))) => {
                for level in steps.iter_mut().map(|step| &mut step.1).chain([mean]) {
                    *level = if curve == Curve::Variance { (level.powi(2) + by).sqrt() } else { *level + by };
                }
            }
        }
        self
    }

    /// This deal with the same volatility, stated in steps that also end at some rising `knots`. Each is then a date.
    pub fn with_knots(mut self, knots: &[f64]) -> Self {
        if let Some((mean, steps)) = self.steps(Curve::Variance) {
            let mut ends: Vec<f64> = steps.iter().map(|step| step.0).chain(knots.iter().copied()).collect();
            ends.sort_by(f64::total_cmp);
            ends.dedup();
            *steps = ends.into_iter().map(|end| (end, level_at(steps, end).unwrap_or(*mean))).collect();
        }
        self
    }

    /// All that the deal has besides the levels of its curves.
    pub fn without_curves(mut self) -> Self {
        self.rates.shifts.clear();
        if let Underlying::Share(share) = &mut self.underlying {
            (share.fitted.miss, share.fitted.hazard_factors) = (None, Vec::new());
        }
        // Its error and its life follow from the curves, and its horizon is the maturity.
        self.contract.perpetual = None;
        for curve in Curve::ALL {
            self.steps(curve).into_iter().for_each(|(mean, steps)| (*mean, *steps) = (0.0, Vec::new()));
        }
        self
    }

    /// The mean and the steps of the credit or of the volatility, if the deal has those.
    fn steps(&mut self, curve: Curve) -> Option<(&mut f64, &mut Vec<(f64, f64)>)> {
        match (curve, &mut self.underlying) {
            (Curve::Credit, Underlying::Share(share)) => match &mut share.credit {
                Credit::Hazard { hazard, .. } => Some((hazard, &mut share.hazard_steps)),
                Credit::Spread(spread) => Some((spread, &mut share.spread_steps)),
            },
            (Curve::Variance, Underlying::Share(share)) => {
                Some((&mut share.volatility, &mut share.volatility_steps))
            }
            (Curve::Variance, Underlying::Firm(firm)) => {
                let (Quote::Firm(volatility) | Quote::Share(volatility)) = &mut firm.volatility;
                Some((volatility, &mut firm.volatility_steps))
            }
            _ => None,
        }
    }
}
