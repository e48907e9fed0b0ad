//! The points at which a deal quotes its rates, its credit and its volatility, each of which can be moved alone.

use super::calendar::clock::Clock;
use super::input::Input;
use super::market::credit::{CreditModel, HazardPoint, SpreadPoint};
use super::market::share::VolatilityPoint;
use super::resolved::{Curve, TENORS};
use super::{Credit, Deal, DealSpec, Time};
use crate::error::Result;

/// One of a deal's curves, point by point.
pub(crate) struct Points {
    curve: Curve,
    /// Each point as it is stated, and the years from today to it.
    pub times: Vec<(Time, f64)>,
    /// The deal, with a flat input stated again as a level curve.
    spec: DealSpec,
}

impl Points {
    /// A firm has no points of credit. Its volatility must be its own.
    pub fn new(deal: &Deal, curve: Curve) -> Result<Self> {
        let mut spec = deal.spec().clone();
        let count = TENORS.partition_point(|&tenor| tenor < deal.resolved().contract.maturity) + 1;
        let tenors = || TENORS.into_iter().take(count).map(|tenor| Some(Time::Years(tenor)));
        let stated: Vec<_> = match (curve, &mut spec.share) {
            (Curve::Rates, _) => {
                spec.rates.iter().flat_map(|rates| &rates.curve).map(|point| point.at).collect()
            }
            (Curve::Credit, None) => return Ok(Self { curve, times: Vec::new(), spec }),
            (Curve::Credit, Some(_)) => {
                let credit = spec.credit.get_or_insert_with(|| Credit::hazard(0.0));
                if Input::credit(deal) == Some(Input::Spread) {
                    if let Some(spread) = credit.spread.take() {
                        credit.spread_curve =
                            tenors().map(|at| SpreadPoint { at, spread: Some(spread) }).collect();
                    }
                    credit.spread_curve.iter().map(|point| point.at).collect()
                } else {
                    if let Some(hazard) = credit.hazard.take() {
                        credit.hazard_curve =
                            tenors().map(|at| HazardPoint { at, hazard: Some(hazard) }).collect();
                    }
                    credit.hazard_times().collect()
                }
            }
            (Curve::Variance, None) => Vec::new(),
            (Curve::Variance, Some(share)) => {
                if let Some(level) = share.volatility.take() {
                    share.volatility_curve =
                        tenors().map(|at| VolatilityPoint { at, volatility: Some(level) }).collect();
                }
                let options = share.options.iter().map(|quote| quote.at);
                share.volatility_curve.iter().map(|point| point.at).chain(options).collect()
            }
        };
        let stated = if stated.is_empty() { tenors().collect() } else { stated };
        let mut clock = Clock::new(spec.valuation_date).after(spec.elapsed);
        let times = stated.into_iter().flatten().map(|at| Ok((at, clock.tenor("at", Some(at))?.1)));
        Ok(Self { curve, times: times.collect::<Result<_>>()?, spec })
    }

    /// The strike of the point at an `index`, if it is an option that has one.
    pub fn strike(&self, index: usize) -> Option<f64> {
        self.spec.share.as_ref().filter(|_| self.curve == Curve::Variance)?.options.get(index)?.strike
    }

    /// The deal with the point at an `index` moved `by` so much, and all that is fitted to it fitted again.
    pub fn moved(&self, index: usize, by: f64) -> Result<Deal> {
        let mut spec = self.spec.clone();
        let shifts =
            self.times.iter().enumerate().map(|(own, time)| (time.1, if own == index { by } else { 0.0 }));
        let level = match (self.curve, &mut spec.share, &mut spec.credit) {
            (Curve::Rates, ..) => {
                spec.rate_shifts = shifts.filter(|shift| shift.0 > 0.0).collect();
                None
            }
            (Curve::Variance, None, _) => {
                spec.volatility_shifts = shifts.collect();
                None
            }
            (Curve::Variance, Some(share), _) => share.quotes_mut().nth(index),
            (Curve::Credit, _, None) => None,
            (Curve::Credit, _, Some(credit))
                if credit.hazard_curve.len() + credit.cds.len() == 0
                    || credit.model == Some(CreditModel::Spread) =>
            {
                credit.spread_curve[index].spread.as_mut()
            }
            (Curve::Credit, _, Some(credit)) => {
                let swaps = credit.cds.iter_mut().map(|quote| &mut quote.spread);
                swaps
                    .chain(credit.hazard_curve.iter_mut().map(|point| &mut point.hazard))
                    .nth(index)
                    .and_then(Option::as_mut)
            }
        };
        level.into_iter().for_each(|level| *level += by);
        spec.try_into()
    }

    /// The shorter of the gaps beside a point, over its years from today. A move of the point moves the forward levels
    /// beside it by about as many times more.
    pub fn nearness(&self, index: usize) -> f64 {
        let own = self.times[index].1;
        let gaps = self.times.iter().map(|time| (time.1 - own).abs()).filter(|&gap| gap > 0.0);
        gaps.map(|gap| gap / own).fold(1.0, f64::min)
    }
}
