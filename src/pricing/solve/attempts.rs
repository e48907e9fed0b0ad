//! When refinement has stopped helping, and what to say then.

use crate::error::Error;

/// The first few estimates can fall far faster than at second order.
const EARLY: usize = 4;

/// A solve of fewer node-steps than this takes a fraction of a second.
const CHEAP: f64 = 1e7;

/// Uneven estimates can stay level for several rungs, and then fall by this factor.
const FALL: f64 = 8.0;

/// A ladder's top rung that missed the tolerance.
pub(super) struct Attempt {
    pub work: f64,
    pub price: f64,
    pub error: f64,
}

#[derive(Default)]
pub(super) struct Attempts(pub Vec<Attempt>);

impl Attempts {
    /// Whether the last `factor` of work has failed to halve the best estimate.
    pub fn are_futile(&self, factor: f64) -> bool {
        self.0.last().is_some_and(|last| self.best(f64::INFINITY) > 0.5 * self.best(last.work / factor))
    }

    /// Whether another costs little, and may yet meet the `tolerance`.
    pub fn are_worth_another(&self, tolerance: f64) -> bool {
        self.0.last().is_some_and(|last| last.work < CHEAP) && self.best(f64::INFINITY) < FALL * tolerance
    }

    /// Whether the best estimate would still miss the `tolerance` with the `most` work, even at second order from now on.
    pub fn are_hopeless(&self, tolerance: f64, most: f64) -> bool {
        self.0.len() > EARLY
            && self.0.last().is_some_and(|last| self.best(f64::INFINITY) * last.work > tolerance * most)
    }

    /// The least estimate within so much work.
    fn best(&self, work: f64) -> f64 {
        self.0.iter().filter(|each| each.work <= work).fold(f64::INFINITY, |best, each| best.min(each.error))
    }

    /// The last price, with an estimate that also covers its moves over the last few attempts.
    pub fn failure(&self, tolerance: f64, advice: &'static str) -> Error {
        let (dirty_price, own) = self.0.last().map_or((0.0, f64::MAX), |last| (last.price, last.error));
        let moves = self.0.iter().rev().take(3).map(|each| (each.price - dirty_price).abs());
        Error::ToleranceNotReached {
            tolerance,
            dirty_price,
            error_estimate: moves.fold(own, f64::max),
            advice,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_long_ladder_is_given_up_for_being_far_off() {
        let ladder =
            |rungs| Attempts((0..rungs).map(|_| Attempt { work: 1e8, price: 100.0, error: 0.1 }).collect());
        assert!(!ladder(1).are_hopeless(0.01, 5e8));
        // Five times the work leaves 0.02, and twenty times 0.005.
        assert!(ladder(6).are_hopeless(0.01, 5e8) && !ladder(6).are_hopeless(0.01, 2e9));
    }
}
