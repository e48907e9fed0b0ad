//! Follows an implied input from day to day.
//!
//! Sketches, less yesterday's error in them, lead to a value at which one full price as a rule matches the quote. So the
//! answer stays on yesterday's branch, and no other is looked for. Where that fails, the whole range is searched.

use super::Mark;
use super::sketch::{LOOSENESS, Sketches};
use crate::deal::Deal;
use crate::error::{Error, Result};
use crate::pricing::{Implied, ImpliedInput, Quote, Settings};

/// The most sketches after the first, and the most full prices.
const MOST_STEPS: [usize; 2] = [5, 3];

/// A sketch must come within this share of the match, which leaves the rest for the change in its error.
const SKETCH_AIM: f64 = 0.4;

/// A slope is measured over a step that should move the price by at least so many matches, since sketches are noisy.
const LEAST_RISE: f64 = 3.0;

/// The first step without a slope, and the longest with one, as shares of the gap in the usual scan.
const STEPS: [f64; 2] = [0.05, 1.0];

pub(super) struct Follower {
    input: ImpliedInput,
    /// The last slope of the price in the input.
    slope: Option<f64>,
}

impl Follower {
    pub fn new(input: ImpliedInput) -> Self {
        Self { input, slope: None }
    }

    /// The input at which today's `deal` is worth `quote`. `last` is the day before.
    pub fn implied(
        &mut self,
        deal: &Deal,
        quote: Quote,
        last: Option<&Mark>,
        sketches: &Sketches,
        settings: &Settings,
    ) -> Result<Implied> {
        match last.map(|last| self.near(deal, quote, last, sketches, settings)) {
            Some(Ok(Some(found))) => Ok(found),
            Some(Err(Error::Cancelled)) => Err(Error::Cancelled),
            _ => {
                self.slope = None;
                deal.implied_by(quote, self.input, None, settings)
            }
        }
    }

    /// `None` if the price lies too flat near the deal's own value, or does not come to the quote.
    fn near(
        &mut self,
        deal: &Deal,
        quote: Quote,
        last: &Mark,
        sketches: &Sketches,
        settings: &Settings,
    ) -> Result<Option<Implied>> {
        let (input, matched) = (self.input.input(), settings.closest_match());
        let (reading, scan) = (input.read(deal)?, self.input.scan(deal)?);
        let Some(mut value) = reading.value else { return Ok(None) };
        let Some(gap) = scan.windows(2).find(|pair| value <= pair[1]).map(|pair| pair[1] - pair[0]) else {
            return Ok(None);
        };
        let error = sketches.price(&last.deal, LOOSENESS[0])? - last.price;
        let miss_of = |deal: &Deal| {
            Result::<f64>::Ok(sketches.price(deal, LOOSENESS[0])? - error - quote.dirty_price(deal))
        };
        let (mut miss, mut is_measured) = (miss_of(deal)?, false);
        for _ in 0..MOST_STEPS[0] {
            let step = match self.slope {
                None => STEPS[0] * gap,
                Some(slope) if is_measured || miss.abs() > LEAST_RISE * matched => -miss / slope,
                // The slope is measured each day, since the bond may have come to be called or put.
                Some(slope) => LEAST_RISE * matched / slope.abs(),
            };
            if is_measured && miss.abs() <= SKETCH_AIM * matched {
                break;
            } else if !step.is_finite() || step.abs() > STEPS[1] * gap {
                return Ok(None);
            }
            let next = miss_of(&input.set(deal, value + step)?)?;
            if !is_measured || (next - miss).abs() > LEAST_RISE * matched {
                (self.slope, is_measured) = (Some((next - miss) / step), true);
            }
            (value, miss) = (value + step, next);
        }
        let Some(slope) = self.slope.filter(|slope| slope.abs() * STEPS[1] * gap > LEAST_RISE * matched)
        else {
            return Ok(None);
        };
        for _ in 0..MOST_STEPS[1] {
            let moved = input.set(deal, value)?;
            let valuation = moved.price_with(&settings.clone().price_alone())?;
            let miss = quote.model_less_market(&valuation);
            if miss.abs() <= matched {
                let valuation =
                    if settings.is_price_alone() { valuation } else { moved.price_with(settings)? };
                return Ok(Some(Implied {
                    input: self.input,
                    key: reading.key,
                    value,
                    deal: moved,
                    valuation,
                }));
            }
            value -= miss / slope;
        }
        Ok(None)
    }
}
