//! A bond's price in the market.

use crate::deal::Deal;
use crate::error::{InputError, Result};
use crate::pricing::{ImpliedInput, Settings, Valuation};

/// A row's `quote.clean_price` or `quote.dirty_price`, in percent of face.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Quote {
    /// Without accrued interest.
    Clean(f64),
    /// With accrued interest.
    Dirty(f64),
}

impl Quote {
    /// The quote without the interest that has accrued in `valuation`, in points.
    pub fn clean_price(self, valuation: &Valuation) -> f64 {
        match self {
            Self::Clean(price) => price,
            Self::Dirty(price) => price - valuation.accrued,
        }
    }

    /// The model's price less the market's, in points.
    pub fn model_less_market(self, valuation: &Valuation) -> f64 {
        valuation.clean_price - self.clean_price(valuation)
    }

    /// The value of `input` at which `deal`, whose own price is `valuation`, is worth this.
    pub(super) fn implies(
        self,
        input: ImpliedInput,
        deal: &Deal,
        valuation: &Valuation,
        settings: &Settings,
    ) -> Result<f64> {
        if let (Self::Dirty(price), ImpliedInput::Coupon) = (self, input) {
            let allowed = "a clean price to imply a coupon, since accrued interest moves with that";
            return Err(InputError::new("quote.dirty_price", price, allowed).into());
        }
        deal.implied_value(self.clean_price(valuation), input, &settings.clone().greeks(false))
    }
}
