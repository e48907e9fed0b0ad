//! From a deal to its valuation.

use super::Valuation;
use super::greeks;
use crate::deal::Deal;
use crate::deal::yields::yields;
use crate::error::Result;
use crate::pricing::solve::{Priced, Route, Settings};

impl Deal {
    /// Prices the deal to within 0.01 points.
    pub fn price(&self) -> Result<Valuation> {
        self.price_with(&Settings::new())
    }

    /// Prices the deal with the given tolerance or grid, and with greeks if they are asked for.
    ///
    /// ```
    /// use convertible::{Deal, Settings};
    ///
    /// let valuation = Deal::example("flagship")?.price_with(&Settings::new().tolerance(0.001))?;
    /// assert!((valuation.dirty_price - 109.4845).abs() < 0.001);
    /// # Ok::<(), convertible::Error>(())
    /// ```
    pub fn price_with(&self, settings: &Settings) -> Result<Valuation> {
        Priced::new(self.resolved(), settings)?.valuation_with(settings)
    }
}

impl Priced<'_> {
    pub(super) fn valuation_with(&self, settings: &Settings) -> Result<Valuation> {
        let mut valuation = self.valuation();
        if settings.greeks {
            greeks::add(self, &mut valuation)?;
        }
        Ok(valuation)
    }

    fn valuation(&self) -> Valuation {
        let (model, reading) = (&self.model, &self.reading);
        let dirty_price = self.price();
        let accrued = model.accrued();
        let (clean_price, parity) = (dirty_price - accrued, reading.parity);
        let yields = yields(model.deal, dirty_price);
        let mut valuation = Valuation {
            dirty_price,
            clean_price,
            accrued,
            parity,
            error_estimate: if let Route::Refined(refined) = &self.route {
                Some(refined.error)
            } else {
                None
            },
            grid: self.grid(),
            conversion_premium: Some(clean_price / parity - 1.0)
                .filter(|premium| parity > 0.0 && premium.is_finite()),
            yield_to_maturity: yields.to_maturity,
            yield_to_put: yields.to_put,
            yield_to_call: yields.to_call,
            share_price: Some(model.market.spot * model.market.unit / model.market.fx_rate),
            share_volatility: Some(model.market.volatility),
            firm_value: None,
            firm_volatility: None,
            senior_debt: None,
            bond_floor: None,
            greeks: None,
            warnings: model.deal.warnings.clone(),
        };
        if let Some(firm) = model.market.firm {
            (valuation.firm_value, valuation.firm_volatility) =
                (valuation.share_price.take(), valuation.share_volatility.take());
            if self.method.values_shares || firm.stated.senior.is_none() {
                valuation.add_shares(&model.market, reading);
            }
        }
        valuation
    }
}
