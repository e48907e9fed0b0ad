//! The short rate as the second factor: r = y + path(t).
//!
//! Normal and flat rates follow a known path, and y is the departure from it. For the others the
//! path is zero and y is the rate.

use crate::deal::resolved::{Dynamics, ShortRate, mean_forward};
use crate::pde::Affine;

#[derive(Clone, Debug)]
pub(crate) struct RateModel {
    pub law: ShortRate,
}

/// (1 − e^(−speed · time)) / speed.
pub(crate) fn decayed_time(speed: f64, time: f64) -> f64 {
    if (speed * time).abs() < 1e-12 { time } else { -(-speed * time).exp_m1() / speed }
}

impl RateModel {
    /// Today's y.
    pub fn start(&self) -> f64 {
        match self.law.dynamics {
            Dynamics::BrennanSchwartz | Dynamics::Cir => self.law.rate,
            _ => 0.0,
        }
    }

    /// The size of the rate's noise, s(r).
    pub fn noise(&self, y: f64) -> f64 {
        match self.law.dynamics {
            Dynamics::BrennanSchwartz => self.law.volatility * y,
            Dynamics::Cir => self.law.volatility * y.max(0.0).sqrt(),
            Dynamics::Vasicek | Dynamics::HullWhite => self.law.volatility,
            Dynamics::Flat => 0.0,
        }
    }

    /// The risk-neutral drift of y.
    pub fn drift(&self, y: f64) -> f64 {
        match self.law.dynamics {
            Dynamics::BrennanSchwartz | Dynamics::Cir => {
                self.law.reversion * (self.law.mean - y) - self.law.risk_price * self.noise(y)
            }
            _ => -self.law.reversion * y,
        }
    }

    /// The times at which the curve's forward rate steps.
    pub fn knots(&self) -> impl Iterator<Item = f64> {
        self.law.curve.iter().rev().skip(1).map(|point| point.0)
    }

    /// What a payment that is due at one time and `paid` at another is worth when due, on today's curve.
    pub fn delayed(&self, due: f64, paid: f64) -> f64 {
        if due == paid { 1.0 } else { self.law.discount(paid) / self.law.discount(due) }
    }

    /// A function of the short rate at `time`, as one of y.
    pub fn in_y(&self, amount: Affine, time: f64) -> Affine {
        if amount.slope == 0.0 { amount } else { Affine::new(amount.at(self.path(time)), amount.slope) }
    }

    /// The path just before `time`.
    pub fn path(&self, time: f64) -> f64 {
        self.mean_path(time, time)
    }

    /// The path's mean from `start` to `end`.
    pub fn mean_path(&self, start: f64, end: f64) -> f64 {
        let law = &self.law;
        let simpson = |f: &dyn Fn(f64) -> f64| (f(start) + 4.0 * f(0.5 * (start + end)) + f(end)) / 6.0;
        let decayed = |time| decayed_time(law.reversion, time);
        let forward = || mean_forward(&law.curve, start, end).unwrap_or(law.rate);
        let own = match law.dynamics {
            Dynamics::BrennanSchwartz | Dynamics::Cir => 0.0,
            Dynamics::Vasicek => {
                let pull = law.reversion * (law.mean - law.rate) - law.risk_price * law.volatility;
                law.rate + pull * simpson(&decayed)
            }
            // The convexity term that makes discount bonds fit the curve (Hull and White 1990).
            Dynamics::HullWhite => forward() + simpson(&|t| 0.5 * (law.volatility * decayed(t)).powi(2)),
            Dynamics::Flat => forward(),
        };
        own + law.parallel_shift + mean_forward(&law.shifts, start, end).unwrap_or(0.0)
    }
}
