//! Values a firm's shares on no more grids than they need.
//!
//! They are what the convertible and the senior bond leave of the firm. The senior bond is B*, which every solve has,
//! and its [gain](Quantities::senior_gain) from the convertible, which takes as long to solve for as all the rest. That
//! gain is small, and as a rule two coarse grids agree on it.

use super::policy::Policy;
use crate::error::Result;
use crate::pricing::grid::{FULL_LANES, Resolution};
use crate::pricing::read::{Local, Quantities};
use crate::refine::extrapolation_weight;

impl Policy<'_> {
    /// The senior bond's gain, if it is wanted and those grids agree on it: so closely that the shares' price and
    /// volatility move by a smaller part of themselves than the tolerance is of the face.
    pub(super) fn settled_gain(&mut self) -> Result<Option<Local>> {
        let market = &self.calibration.model.market;
        let follows = self.calibration.method.values_shares && market.senior().is_some();
        if !follows || market.is_quoted() || self.layout.has_path_states() {
            return Ok(None);
        }
        let mut coarse = self.read(&self.layout.at(Resolution::even(1, FULL_LANES)))?;
        for fineness in [2, 3] {
            let fine = self.read(&self.layout.at(Resolution::even(fineness, FULL_LANES)))?;
            let gain = fine.extrapolated(extrapolation_weight(fineness - 1, fineness), &coarse).senior_gain;
            let (market, best) = (&self.calibration.model.market, fine.with_senior_gain(gain));
            let figures: [&dyn Fn(&Quantities) -> f64; 2] =
                [&|quantities| quantities.equity.along.value, &|quantities| {
                    quantities.share_volatility(market)
                }];
            let agrees = |figure: &&dyn Fn(&Quantities) -> f64| {
                (figure(&best) - figure(&fine)).abs() <= 0.01 * self.tolerance * figure(&best)
            };
            if figures.iter().all(agrees) {
                return Ok(Some(gain));
            }
            coarse = fine;
        }
        Ok(None)
    }
}
