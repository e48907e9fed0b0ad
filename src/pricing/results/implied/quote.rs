//! A bond's price in the market.

use crate::deal::Deal;
use crate::pricing::market::Market;
use crate::pricing::results::Valuation;

/// A price in the market, in percent of face.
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
        self.without(|| valuation.accrued)
    }

    /// The quote without the interest that has accrued in `deal`.
    pub(super) fn clean_price_of(self, deal: &Deal) -> f64 {
        self.without(|| accrued(deal))
    }

    /// The quote with the interest that has accrued in `deal`.
    pub(crate) fn dirty_price(self, deal: &Deal) -> f64 {
        self.clean_price_of(deal) + accrued(deal)
    }

    fn without(self, accrued: impl FnOnce() -> f64) -> f64 {
        match self {
            Self::Clean(price) => price,
            Self::Dirty(price) => price - accrued(),
        }
    }

    /// The model's price less the market's, in points.
    pub fn model_less_market(self, valuation: &Valuation) -> f64 {
        valuation.clean_price - self.clean_price(valuation)
    }
}

fn accrued(deal: &Deal) -> f64 {
    let rates = Market::new(deal.resolved()).rates;
    deal.resolved().accrued(rates.start() + rates.path(0.0))
}
