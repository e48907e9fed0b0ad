//! Steps in the conversion ratio that the contract sets. x stays as it is, and parity jumps.

use super::{Counted, Hints, Now, Offers, Term};
use crate::deal::resolved::Contract;
use crate::pricing::market::Market;

/// The grid has nodes for the triggers of only so many steps, the nearest.
const MARKED: usize = 3;

/// `(time, parity for each unit of x − B* from then on)`, from today's on.
pub(super) struct ConversionSteps(Vec<(f64, f64)>);

impl ConversionSteps {
    /// `None` if the ratio stays as it is.
    pub fn new(contract: &Contract, market: &Market<'_>, counted: Counted) -> Option<Self> {
        let all = [(0.0, contract.ratio)].into_iter().chain(contract.ratio_steps.iter().copied());
        (counted.conversion && !contract.ratio_steps.is_empty())
            .then(|| Self(all.map(|(time, ratio)| (time, market.parity_per_x(ratio))).collect()))
    }
}

impl Term for ConversionSteps {
    /// It follows the other terms, which have stated their levels at today's ratio.
    fn declare(&self, hints: &mut Hints) {
        for &(time, _) in &self.0[1..] {
            hints.right_at(time);
            hints.new_equation_at(time);
        }
        let scales: Vec<f64> = self.0[1..].iter().map(|step| self.0[0].1 / step.1).collect();
        let (least, most) =
            scales.iter().fold((1.0, 1.0), |(least, most), scale| (scale.min(least), scale.max(most)));
        hints.forcing = hints.forcing.map(|(low, high)| (low * least, high * most));
        hints.conversion = hints.conversion.zip(scales.last()).map(|(x, scale)| x * scale);
        let (triggers, sharp) = (hints.triggers.clone(), hints.sharp.clone());
        for scale in scales.iter().take(MARKED) {
            hints.triggers.splice(..0, triggers.iter().map(|parity| parity * scale));
            hints.sharp.extend(sharp.iter().map(|&(parity, time)| (parity * scale, time)));
        }
    }

    fn offer(&self, now: &Now<'_>, offers: &mut Offers) {
        offers.parity_per_x = self.0[self.0.partition_point(|step| step.0 <= now.inside()).max(1) - 1].1;
    }
}
