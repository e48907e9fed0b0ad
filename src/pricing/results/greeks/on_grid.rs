//! The greeks on one grid: read off a solve where they can be, and otherwise from bumps.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::Greek;
use super::bumps::{Bump, Figures, Response};
use super::quoted::{Drifts, Quotes, Slopes};
use super::theta::NextDay;
use crate::deal::Deal;
use crate::deal::input::Input;
use crate::error::Result;
use crate::pricing::grid::Discretisation;
use crate::pricing::solve::{Priced, Reading, read};
use crate::pricing::terms::Model;

/// A greek, and an amount of it too small to matter.
#[derive(Clone, Copy)]
pub(super) struct Figure {
    pub value: f64,
    pub slack: f64,
    /// See [`Reading::to_boundary`].
    pub to_boundary: Option<usize>,
}

pub(super) struct Sensitivities<'a> {
    priced: &'a Priced<'a>,
    /// With a firm's own value and volatility, so that they stay still.
    deal: Deal,
    quotes: Option<Quotes>,
    bumps: Vec<(Input, Bump)>,
    /// Only if a theta is wanted.
    next_day: Option<NextDay>,
}

impl<'a> Sensitivities<'a> {
    /// Drops those of the `wanted` greeks that the deal does not have.
    pub fn new(priced: &'a Priced<'a>, deal: &Deal, wanted: &mut Vec<Greek>) -> Result<Self> {
        let (model, deal) = (&priced.model, priced.calibrated(deal)?);
        let quotes = Quotes::of(&model.market);
        let mut new = Self { priced, deal, quotes, bumps: Vec::new(), next_day: None };
        wanted.retain(|&greek| new.has(greek));
        if wanted.iter().any(|&greek| is_theta(greek)) {
            new.next_day = Some(NextDay::new(&new.deal, model, priced.reading.parity)?);
        }
        let response = match quotes {
            _ if priced.layout.is_uneven => Response::Uneven,
            // A senior bond that sets a quote jumps wherever a right is used.
            Some(_) => Response::Jolted,
            None => Response::Smooth,
        };
        for input in new.inputs(wanted) {
            new.bumps.push((input, Bump::new(&new.deal, input, response)?));
        }
        Ok(new)
    }

    fn has_random_rates(&self) -> bool {
        self.priced.model.market.rates.law.is_stochastic()
    }

    fn has(&self, greek: Greek) -> bool {
        match greek {
            Greek::FirmValue => self.priced.model.market.firm.is_some(),
            Greek::Credit => Input::credit(&self.deal).is_some(),
            Greek::RateVolatility | Greek::Correlation => self.has_random_rates(),
            _ => !is_quoted(greek) || self.quotes.is_some(),
        }
    }

    /// The input that a greek moves, unless it is read off the grid or is a theta.
    fn input(&self, greek: Greek) -> Option<Input> {
        match greek {
            Greek::Delta | Greek::Gamma | Greek::FirmValue | Greek::Theta | Greek::QuotedTheta => None,
            Greek::Rho | Greek::QuotedRho if self.has_random_rates() => None,
            Greek::Rho | Greek::QuotedRho => Some(Input::ParallelRates),
            Greek::ParallelRho | Greek::QuotedParallelRho | Greek::EffectiveDuration => {
                Some(Input::ParallelRates)
            }
            Greek::Vega | Greek::QuotedVega => Some(Input::Volatility),
            Greek::RateVolatility => Some(Input::RateVolatility),
            Greek::Correlation => Some(Input::Correlation),
            Greek::Credit => Input::credit(&self.deal),
        }
    }

    pub fn needs_bumps(&self, greek: Greek) -> bool {
        is_theta(greek) || !self.inputs(&[greek]).is_empty()
    }

    /// The inputs that some greeks move. Whatever moves, a quoted firm's volatility must move too to keep its quotes.
    fn inputs(&self, wanted: &[Greek]) -> Vec<Input> {
        let mut inputs =
            Vec::from_iter(wanted.iter().any(|&greek| is_quoted(greek)).then_some(Input::Volatility));
        for input in wanted.iter().filter_map(|&greek| self.input(greek)) {
            if !inputs.contains(&input) {
                inputs.push(input);
            }
        }
        inputs
    }

    /// Solves a deal that is near the one priced, with the same call policy.
    fn solve(&self, model: &Model<'_>, quotes: Option<Quotes>, grid: &Discretisation) -> Result<Figures<3>> {
        Ok(figures(&read(model, grid, &self.priced.method.valuing_shares(quotes.is_some()))?, model, quotes))
    }

    /// The slopes of the price in an input, and of the `quotes` if they are given. The past stays as it is.
    fn bump(
        &self,
        bump: &Bump,
        quotes: Option<Quotes>,
        grid: &Discretisation,
        base: &Reading,
    ) -> Result<Slopes> {
        let model = &self.priced.model;
        let solve = |deal: &Deal| self.solve(&model.for_deal(deal.resolved(), &model.pasts), quotes, grid);
        bump.slopes(&figures(base, model, quotes), solve).map(Slopes::from)
    }

    /// The next day's change in the price, and in the `quotes` if they are given.
    fn overnight(
        &self,
        next: &NextDay,
        quotes: Option<Quotes>,
        grid: &Discretisation,
        base: &Reading,
    ) -> Result<Slopes> {
        let own = &self.priced.model;
        let change = next.change(figures(base, own, quotes).values, |deal, pasts, elapsed| {
            let model = own.for_deal(deal, pasts);
            Ok(self.solve(&model, quotes, &grid.later(&model, elapsed))?.values)
        });
        change.map(Slopes::from)
    }

    /// Makes only the solves that the `wanted` greeks need. The deal must have each of them.
    pub fn on(&self, grid: &Discretisation, wanted: &[Greek]) -> Result<BTreeMap<Greek, Figure>> {
        let (model, method) = (&self.priced.model, self.priced.method.valuing_shares(true));
        let (quotes, inputs) =
            (self.quotes.filter(|_| wanted.iter().any(|&greek| is_quoted(greek))), self.inputs(wanted));
        let hedges = wanted.iter().any(|greek| matches!(greek, Greek::Delta | Greek::Gamma));
        let reading = self.priced.read(grid, hedges || quotes.is_some())?;
        let bumps = self.bumps.par_iter().filter(|(input, _)| inputs.contains(input));
        let next_day = self.next_day.as_ref().filter(|_| wanted.iter().any(|&greek| is_theta(greek)));
        let ((drifts, overnight), bumped) = rayon::join(
            || {
                rayon::join(
                    || quotes.map(|quotes| quotes.drifts(model, grid, &method)).transpose(),
                    || next_day.map(|next| self.overnight(next, quotes, grid, &reading)).transpose(),
                )
            },
            || {
                bumps
                    .map(|(input, bump)| Ok((*input, self.bump(bump, quotes, grid, &reading)?)))
                    .collect::<Result<Vec<_>>>()
            },
        );
        let (drifts, overnight, bumped) = (drifts?.unwrap_or_default(), overnight?, bumped?);
        let slopes = |input| bumped.iter().find(|each| Some(each.0) == input).map(|each| each.1);
        let in_volatility = slopes(Some(Input::Volatility)).unwrap_or_default();
        let moved = |greek| if is_theta(greek) { overnight } else { slopes(self.input(greek)) };
        let figure = |greek| self.figure(greek, moved(greek), &reading, &drifts, in_volatility);
        Ok(wanted.iter().map(|&greek| (greek, figure(greek))).collect())
    }

    fn figure(
        &self,
        greek: Greek,
        bumped: Option<Slopes>,
        reading: &Reading,
        drifts: &Drifts,
        in_volatility: Slopes,
    ) -> Figure {
        let (model, price) = (&self.priced.model, self.priced.price());
        let paid = 1.0 + reading.to_settlement;
        let in_value = Slopes { price: paid * reading.bond.along.slope, quotes: drifts.value };
        let moved = bumped.unwrap_or(Slopes { price: paid * reading.bond.rate, quotes: drifts.rate });
        let held = |slopes: Slopes| slopes.at_fixed_quotes(in_value, in_volatility);
        // The shares that are worth the face, and 1% of the price of one.
        let share_price = share_price(model, reading).max(f64::MIN_POSITIVE);
        let (shares, percent) = (model.face() / (share_price * model.market.fx_rate), 0.01 * share_price);
        let (value, slack) = match greek {
            Greek::Delta => (hedge(model, reading).0, 1e-3 * shares),
            Greek::Gamma => (hedge(model, reading).1, 1e-4 * shares / percent),
            Greek::FirmValue => (0.01 * reading.spot * in_value.price, 1e-3),
            Greek::Theta => (moved.price, 1e-3),
            Greek::QuotedTheta => (held(moved), 1e-3),
            Greek::Vega => (0.01 * moved.price, 2e-3),
            Greek::QuotedVega => (0.01 * held(Slopes { price: 0.0, quotes: [0.0, -1.0] }), 2e-3),
            Greek::Rho | Greek::ParallelRho | Greek::Credit => (0.01 * moved.price, 5e-3),
            // A volatility in proportion to the rate is a larger number, and 0.01 of it a smaller move.
            Greek::RateVolatility => (0.01 * moved.price, 1e-4 / model.market.rates.law.volatility.max(0.02)),
            Greek::QuotedRho | Greek::QuotedParallelRho => (0.01 * held(moved), 5e-3),
            Greek::EffectiveDuration if price > 0.0 => (-moved.price / price, 0.5 / price),
            Greek::EffectiveDuration => (0.0, 0.0),
            Greek::Correlation => (0.01 * moved.price, 2e-4),
        };
        Figure { value, slack, to_boundary: reading.to_boundary }
    }
}

/// The price, and the quoted level and volatility if there are `quotes`.
fn figures(reading: &Reading, model: &Model<'_>, quotes: Option<Quotes>) -> Figures<3> {
    let [level, volatility] = quotes.map_or([0.0; 2], |quotes| quotes.at(reading, &model.market));
    Figures { values: [reading.price(), level, volatility], is_exercised: reading.is_exercised }
}

fn is_theta(greek: Greek) -> bool {
    matches!(greek, Greek::Theta | Greek::QuotedTheta)
}

fn is_quoted(greek: Greek) -> bool {
    matches!(greek, Greek::QuotedVega | Greek::QuotedRho | Greek::QuotedParallelRho | Greek::QuotedTheta)
}

/// In the share's own money.
pub(crate) fn share_price(model: &Model<'_>, reading: &Reading) -> f64 {
    let market = &model.market;
    market.unit / market.fx_rate
        * market.firm.map_or(reading.spot, |firm| reading.equity.along.value / firm.stated.shares)
}

/// Delta and gamma. In the firm model the bond and the share both move with the firm's value.
pub(crate) fn hedge(model: &Model<'_>, reading: &Reading) -> (f64, f64) {
    let (bond, equity, paid) = (reading.bond.along, reading.equity.along, 1.0 + reading.to_settlement);
    let Some(firm) = model.market.firm else {
        return (paid * bond.slope, paid * bond.curvature * model.market.fx_rate / model.market.unit);
    };
    // Shares that do not move with the firm hedge nothing.
    if equity.slope.abs() < 1e-9 {
        return (0.0, 0.0);
    }
    let per_bond = paid * model.face() / 100.0;
    let per_share = model.market.unit / firm.stated.shares;
    let bend = (bond.curvature * equity.slope - bond.slope * equity.curvature) / equity.slope.powi(3);
    (per_bond / per_share * bond.slope / equity.slope, per_bond / (per_share * per_share) * bend)
}
