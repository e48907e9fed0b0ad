//! From a deal to its valuation.

use std::collections::BTreeMap;

use super::income::{coupon_a_year, dividends_a_year};
use super::valuation::REPRICE;
use super::{Greek, Greeks, Valuation};
use crate::deal::Deal;
use crate::deal::input::Input;
use crate::deal::resolved::Underlying;
use crate::deal::yields::yields;
use crate::error::Result;
use crate::pricing::solve::{Priced, Settings, price_family};
use crate::pricing::terms::Model;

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
        Priced::new(self.resolved(), settings)?.valuation_with(self, settings)
    }

    /// The valuation, and those of the `wanted` greeks that the deal has and that settle. Only the solves that they need are
    /// made: delta and gamma together cost about one more price.
    ///
    /// ```
    /// use convertible::{Deal, Greek, Settings};
    ///
    /// let wanted = [Greek::Delta, Greek::Correlation];
    /// let (valuation, greeks) = Deal::example("soft-call")?.some_greeks(wanted, &Settings::new())?;
    /// println!("{:.2}, hedged by {:.2} shares", valuation.clean_price, greeks[&Greek::Delta]);
    /// assert!(!greeks.contains_key(&Greek::Correlation)); // its rate is not random
    /// # Ok::<(), convertible::Error>(())
    /// ```
    pub fn some_greeks(
        &self,
        wanted: impl IntoIterator<Item = Greek>,
        settings: &Settings,
    ) -> Result<(Valuation, BTreeMap<Greek, f64>)> {
        let settings = &settings.clone().greeks(false);
        let priced = Priced::new(self.resolved(), settings)?;
        let mut valuation = priced.valuation_with(self, settings)?;
        let found = priced.greeks(self, wanted.into_iter().collect())?;
        valuation.add_greek_errors(&found);
        let settled = found.iter().filter(|(_, found)| found.is_settled);
        Ok((valuation, settled.map(|(&greek, found)| (greek, found.value)).collect()))
    }

    /// The dirty price of the same bond without conversion, in points. Its calls and puts remain.
    ///
    /// A firm that is quoted by its shares is found first, with the convertible as it is.
    pub fn bond_floor(&self, settings: &Settings) -> Result<f64> {
        let settings = &settings.clone().price_alone().equity(false);
        let model = Model::new(self.resolved());
        if model.market.is_quoted() {
            return Priced::new(self.resolved(), settings)?.calibrated(self)?.bond_floor(settings);
        }
        Ok(Priced::of(&model.straight(), settings)?.price())
    }
}

/// Prices some deals that differ only in their share's price, on shared grids where they can be.
pub(crate) fn price_together(deals: &[&Deal], settings: &Settings) -> Vec<Result<Valuation>> {
    read_together(deals, settings, |priced, deal| priced.valuation_with(deal, settings))
}

/// As [`price_together`], for whatever is `read` off each deal's price.
pub(super) fn read_together<T>(
    deals: &[&Deal],
    settings: &Settings,
    read: impl Fn(&Priced<'_>, &Deal) -> Result<T>,
) -> Vec<Result<T>> {
    let (resolved, mut found): (Vec<_>, _) = (deals.iter().map(|deal| deal.resolved()).collect(), Vec::new());
    price_family(&resolved, settings, |index, priced| {
        found.push((index, priced.and_then(|priced| read(&priced, deals[index]))));
    });
    found.sort_by_key(|each| each.0);
    found.into_iter().map(|each| each.1).collect()
}

impl Priced<'_> {
    /// The `deal` that was priced, with its firm's own value and volatility in place of any quotes of its shares.
    pub(super) fn calibrated(&self, deal: &Deal) -> Result<Deal> {
        let market = &self.model.market;
        if !market.is_quoted() {
            return Ok(deal.clone());
        }
        Input::FirmVolatility.set(&Input::FirmValue.set(deal, market.spot * market.unit)?, market.volatility)
    }

    pub(super) fn valuation_with(&self, deal: &Deal, settings: &Settings) -> Result<Valuation> {
        let mut valuation = self.valuation();
        if settings.greeks {
            let (floor, greeks) = rayon::join(
                || self.calibrated(deal)?.bond_floor(settings),
                || self.greeks(deal, Greek::ALL.to_vec()),
            );
            let (floor, found) = (floor?, greeks?);
            (valuation.bond_floor, valuation.greeks) = (Some(floor), Some(Greeks::new(&found)));
            valuation.add_greek_errors(&found);
        }
        if settings.outcomes {
            valuation.outcomes = self.outcomes(deal)?;
            if valuation.outcomes.is_none() {
                valuation.warn_unsettled("outcomes", "Ask for a larger tolerance, or give a fixed grid");
            }
        }
        if settings.buckets {
            valuation.buckets = self.buckets(deal)?;
            if valuation.buckets.is_none() {
                valuation.warn_unsettled("buckets", REPRICE);
            }
        }
        Ok(valuation)
    }

    pub(super) fn valuation(&self) -> Valuation {
        let (model, quantities) = (&self.model, &self.quantities);
        let dirty_price = self.price();
        let accrued = model.accrued();
        let (clean_price, parity) = (dirty_price - accrued, quantities.parity);
        let yields = yields(model.deal, dirty_price);
        let (premium, coupon) = ((parity > 0.0).then_some(clean_price - parity), coupon_a_year(model));
        let advantage = coupon - dividends_a_year(model);
        let mut valuation = Valuation {
            dirty_price,
            clean_price,
            accrued,
            parity,
            error_estimate: self.error(),
            grid: self.grid,
            conversion_premium: Some(clean_price / parity - 1.0)
                .filter(|premium| parity > 0.0 && premium.is_finite()),
            premium_points: premium,
            current_yield: (clean_price > 0.0).then_some(coupon / clean_price),
            breakeven_years: premium.filter(|_| advantage > 0.0).map(|premium| premium.max(0.0) / advantage),
            yield_to_maturity: yields.to_maturity,
            yield_to_put: yields.to_put,
            yield_to_call: yields.to_call,
            share_price: Some(model.market.spot * model.market.unit / model.market.fx_rate),
            share_volatility: Some(model.market.volatility),
            fit_miss: match &model.deal.underlying {
                Underlying::Share(share) => share.fitted.miss,
                Underlying::Firm(_) => None,
            },
            firm_value: None,
            firm_volatility: None,
            senior_debt: None,
            bond_floor: None,
            greeks: None,
            outcomes: None,
            buckets: None,
            greek_errors: BTreeMap::new(),
            warnings: model.deal.warnings.clone(),
        };
        if let Some(firm) = model.market.firm {
            (valuation.firm_value, valuation.firm_volatility) =
                (valuation.share_price.take(), valuation.share_volatility.take());
            if self.method.values_shares || firm.stated.senior.is_none() {
                valuation.add_shares(&model.market, quantities);
            }
        }
        valuation
    }
}
