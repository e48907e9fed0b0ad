//! The greeks on one grid: read off a solve where they can be, and otherwise from bumps.

use std::sync::{Mutex, PoisonError};

use super::Greek;
use super::bumps::{Bump, Figures, Response};
use super::quoted::{Drifts, Quotes, Slopes};
use super::theta::NextDay;
use crate::deal::Deal;
use crate::deal::input::Input;
use crate::error::Result;
use crate::pricing::grid::{Discretisation, GridId};
use crate::pricing::read::{Local, Quantities, read};
use crate::pricing::solve::Priced;
use crate::pricing::terms::Model;
use crate::refine::Sample;

/// What is changed, and solved for again, to find a greek.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    Input(Input),
    NextDay,
}

/// The deals near one that has been priced.
pub(super) struct Sensitivities<'a> {
    priced: &'a Priced<'a>,
    /// With a firm's own value and volatility, so that they stay still.
    deal: Deal,
    quotes: Option<Quotes>,
    pays_dividends: bool,
    bumps: Vec<(Input, Bump)>,
    /// Only if a theta is wanted.
    next_day: Option<NextDay>,
    /// The unchanged deal's figures on each grid so far, and whether they have the shares.
    all_quantities: Mutex<Vec<(GridId, bool, Quantities)>>,
}

impl<'a> Sensitivities<'a> {
    /// Drops those of the `wanted` greeks that the deal does not have.
    pub fn new(priced: &'a Priced<'a>, deal: &Deal, wanted: &mut Vec<Greek>) -> Result<Self> {
        let (model, deal) = (&priced.model, priced.calibrated(deal)?);
        let quotes = Quotes::of(&model.market);
        let mut new = Self {
            priced,
            pays_dividends: Input::Dividends.set(&deal, 0.0)?.resolved() != deal.resolved(),
            deal,
            quotes,
            bumps: Vec::new(),
            next_day: None,
            all_quantities: Mutex::default(),
        };
        wanted.retain(|&greek| new.has(greek));
        if wanted.iter().any(|&greek| is_theta(greek)) {
            new.next_day = Some(NextDay::new(&new.deal, model, priced.quantities.parity)?);
        }
        let response = Response::of(model);
        for input in new.inputs(wanted) {
            new.bumps.push((input, Bump::new(&new.deal, input, response)?));
        }
        Ok(new)
    }

    fn has_random_rates(&self) -> bool {
        self.priced.model.market.rates.law.is_stochastic()
    }

    /// The shares that one bond converts into; or if its holder cannot convert, the most that it settles in.
    fn own_shares(&self) -> f64 {
        let contract = &self.deal.resolved().contract;
        if contract.ratio > 0.0 { contract.ratio } else { contract.mandatory_ratio.unwrap_or(0.0) }
    }

    /// Whether a greek is of a quoted firm, and keeps its quotes.
    fn keeps_quotes(&self, greek: Greek) -> bool {
        self.quotes.is_some() && (is_quoted(greek) || greek == Greek::Dividends && self.pays_dividends)
    }

    fn has(&self, greek: Greek) -> bool {
        match greek {
            Greek::FirmValue => self.priced.model.market.firm.is_some(),
            Greek::Credit | Greek::CreditQuote | Greek::Borrow => self.priced.model.market.firm.is_none(),
            Greek::DeltaPercent | Greek::GammaPercent => self.own_shares() > 0.0,
            Greek::Fx => self.deal.spec().fx.is_some(),
            Greek::RateVolatility | Greek::Correlation => self.has_random_rates(),
            _ => !is_quoted(greek) || self.quotes.is_some(),
        }
    }

    /// The input that a greek moves, unless it is read off the grid or is a theta.
    fn input(&self, greek: Greek) -> Option<Input> {
        match greek {
            Greek::Delta | Greek::Gamma | Greek::DeltaPercent | Greek::GammaPercent | Greek::FirmValue => {
                None
            }
            Greek::Theta | Greek::QuotedTheta => None,
            Greek::Rho | Greek::QuotedRho if self.has_random_rates() => None,
            Greek::Rho | Greek::QuotedRho => Some(Input::ParallelRates),
            Greek::ParallelRho | Greek::QuotedParallelRho | Greek::EffectiveDuration => {
                Some(Input::ParallelRates)
            }
            Greek::Vega | Greek::QuotedVega => Some(Input::Volatility),
            Greek::RateVolatility => Some(Input::RateVolatility),
            Greek::Correlation => Some(Input::Correlation),
            Greek::Credit => Input::credit(&self.deal),
            Greek::CreditQuote => Input::credit_quote(&self.deal),
            Greek::Borrow => Some(Input::Borrow),
            Greek::Dividends => self.pays_dividends.then_some(Input::Dividends),
            Greek::Fx => Some(Input::FxRate),
        }
    }

    fn change(&self, greek: Greek) -> Option<Change> {
        if is_theta(greek) { Some(Change::NextDay) } else { self.input(greek).map(Change::Input) }
    }

    /// Whether a greek is read off the unchanged deal's solve.
    pub fn is_read(&self, greek: Greek) -> bool {
        self.change(greek).is_none()
    }

    /// Greeks of one group need the same solves. Those of a quoted firm all need the volatility's.
    pub fn group(&self, greek: Greek) -> usize {
        match self.change(greek) {
            _ if self.quotes.is_some() => 0,
            None => 0,
            Some(Change::NextDay) => 1,
            Some(Change::Input(input)) => 2 + self.bumps.iter().take_while(|bump| bump.0 != input).count(),
        }
    }

    /// The inputs that some greeks move. Whatever moves, a quoted firm's volatility must move too to keep its quotes.
    fn inputs(&self, wanted: &[Greek]) -> Vec<Input> {
        let mut inputs =
            Vec::from_iter(wanted.iter().any(|&greek| self.keeps_quotes(greek)).then_some(Input::Volatility));
        for input in wanted.iter().filter_map(|&greek| self.input(greek)) {
            if !inputs.contains(&input) {
                inputs.push(input);
            }
        }
        inputs
    }

    /// The unchanged deal's figures. Two threads may both solve for them, since waiting could stall the pool.
    fn quantities(&self, grid: &Discretisation, values_shares: bool) -> Result<Quantities> {
        let values_shares = values_shares && self.priced.model.market.senior().is_some();
        let known = || self.all_quantities.lock().unwrap_or_else(PoisonError::into_inner);
        let found = known()
            .iter()
            .find(|known| (known.0, known.1) == (grid.id(), values_shares))
            .map(|known| known.2);
        let quantities = found.map_or_else(|| self.priced.read(grid, values_shares), Ok)?;
        known().extend(found.is_none().then_some((grid.id(), values_shares, quantities)));
        Ok(quantities)
    }

    /// What a `change` does to the price and to any quotes, with the same call policy and the same past.
    fn slopes(&self, change: Change, grid: &Discretisation, base: &Quantities) -> Result<Slopes> {
        let (own, method) = (&self.priced.model, self.priced.method.valuing_shares(self.quotes.is_some()));
        let solve = |model: &Model<'_>, grid: &Discretisation| {
            Ok(figures(&read(model, grid, &method)?, model, self.quotes))
        };
        let base = figures(base, own, self.quotes);
        let bump = self.bumps.iter().find(|bump| Change::Input(bump.0) == change);
        let slopes = match (bump, &self.next_day) {
            (Some((_, bump)), _) => {
                bump.slopes(&base, |deal| solve(&own.for_deal(deal.resolved(), &own.pasts), grid))?
            }
            (None, Some(next)) => next.change(base.values, |deal, pasts, elapsed| {
                let model = own.for_deal(deal, pasts);
                Ok(solve(&model, &grid.later(&model, elapsed))?.values)
            })?,
            (None, None) => Default::default(),
        };
        Ok(slopes.into())
    }

    /// An amount of a greek that is too small to matter, in its own unit.
    pub fn small_amount(&self, greek: Greek) -> f64 {
        let model = &self.priced.model;
        // The shares that are worth the face, and 1% of the price of one.
        let share_price = share_price(model, &self.priced.quantities).max(f64::MIN_POSITIVE);
        let (shares, percent) = (model.face() / (share_price * model.market.fx_rate), 0.01 * share_price);
        match greek {
            Greek::Delta => 1e-3 * shares,
            Greek::Gamma => 1e-4 * shares / percent,
            Greek::DeltaPercent => self.small_amount(Greek::Delta) * 100.0 / self.own_shares(),
            Greek::GammaPercent => self.small_amount(Greek::Gamma) * 100.0 * percent / self.own_shares(),
            Greek::FirmValue | Greek::Theta | Greek::QuotedTheta | Greek::Dividends | Greek::Fx => 1e-3,
            Greek::CreditQuote | Greek::Borrow => 5e-3,
            Greek::Vega | Greek::QuotedVega => 2e-3,
            Greek::Rho | Greek::ParallelRho | Greek::QuotedRho | Greek::QuotedParallelRho | Greek::Credit => {
                5e-3
            }
            // A volatility in proportion to the rate is a larger number, and 0.01 of it a smaller move.
            Greek::RateVolatility => 1e-4 / model.market.rates.law.volatility.max(0.02),
            Greek::EffectiveDuration => 0.5 / self.priced.price().max(1e-9),
            Greek::Correlation => 2e-4,
        }
    }
}

/// Finds greeks on one grid after another, and makes each solve once.
pub(super) struct OnGrids<'a> {
    sensitivities: &'a Sensitivities<'a>,
    slopes: Vec<(GridId, Change, Slopes)>,
    drifts: Vec<(GridId, Drifts)>,
}

impl<'a> OnGrids<'a> {
    pub fn new(sensitivities: &'a Sensitivities<'a>) -> Self {
        Self { sensitivities, slopes: Vec::new(), drifts: Vec::new() }
    }

    fn slopes(&mut self, change: Change, grid: &Discretisation, base: &Quantities) -> Result<Slopes> {
        if let Some(known) = self.slopes.iter().find(|known| (known.0, known.1) == (grid.id(), change)) {
            return Ok(known.2);
        }
        let slopes = self.sensitivities.slopes(change, grid, base)?;
        self.slopes.push((grid.id(), change, slopes));
        Ok(slopes)
    }

    fn drifts(&mut self, quotes: Quotes, grid: &Discretisation) -> Result<Drifts> {
        if let Some(known) = self.drifts.iter().find(|known| known.0 == grid.id()) {
            return Ok(known.1);
        }
        let Priced { model, method, .. } = self.sensitivities.priced;
        let drifts = quotes.drifts(model, grid, &method.valuing_shares(true))?;
        self.drifts.push((grid.id(), drifts));
        Ok(drifts)
    }

    /// A greek at the spot and beside it, and whether a free boundary lies within a cell of the spot's.
    pub fn sample(&mut self, greek: Greek, grid: &Discretisation) -> Result<(Sample, bool)> {
        let Sensitivities { priced, quotes, .. } = *self.sensitivities;
        let hedges = matches!(greek, Greek::Delta | Greek::Gamma | Greek::DeltaPercent | Greek::GammaPercent);
        let quantities = self.sensitivities.quantities(grid, hedges || quotes.is_some())?;
        let paid = 1.0 + quantities.to_settlement;
        let points = [quantities.bond, quantities.nearby[0], quantities.nearby[1]];
        let slopes = |part: fn(Local) -> f64, quotes| Slopes {
            prices: points.map(|point| paid * part(point)),
            quotes,
        };

        let drifts = quotes
            .filter(|_| self.sensitivities.keeps_quotes(greek))
            .map(|quotes| self.drifts(quotes, grid))
            .transpose()?;
        let mut moved = match self.sensitivities.change(greek) {
            _ if greek == Greek::QuotedVega => Slopes { prices: [0.0; 3], quotes: [0.0, -1.0] },
            Some(change) => self.slopes(change, grid, &quantities)?,
            None if greek == Greek::Dividends => Slopes::default(),
            None => slopes(|point| point.rate, drifts.unwrap_or_default().rate),
        };
        if let Some(drifts) = drifts {
            let in_volatility = self.slopes(Change::Input(Input::Volatility), grid, &quantities)?;
            moved.prices =
                moved.at_fixed_quotes(slopes(|point| point.along.slope, drifts.value), in_volatility);
        }

        let value = |point: usize| {
            let (delta, gamma) = hedge(&priced.model, &quantities.with_bond(points[point]));
            match greek {
                Greek::Delta => delta,
                Greek::Gamma => gamma,
                Greek::DeltaPercent => 100.0 * delta / self.sensitivities.own_shares(),
                Greek::GammaPercent => {
                    gamma * share_price(&priced.model, &quantities) / self.sensitivities.own_shares()
                }
                Greek::Fx => 0.01 * priced.model.market.fx_rate * moved.prices[point],
                Greek::FirmValue => 0.01 * quantities.spot * paid * points[point].along.slope,
                Greek::Theta | Greek::QuotedTheta => moved.prices[point],
                Greek::EffectiveDuration if priced.price() > 0.0 => -moved.prices[point] / priced.price(),
                Greek::EffectiveDuration => 0.0,
                _ => 0.01 * moved.prices[point],
            }
        };
        let sample =
            Sample { values: vec![value(0)], further: vec![value(1), value(2)], ..Sample::default() };
        Ok((sample, quantities.to_boundary.is_some_and(|cells| cells <= 1)))
    }
}

/// The price at the spot and beside it, and the quoted level and volatility if there are `quotes`.
pub(in crate::pricing::results) fn figures(
    quantities: &Quantities,
    model: &Model<'_>,
    quotes: Option<Quotes>,
) -> Figures<5> {
    let [level, volatility] = quotes.map_or([0.0; 2], |quotes| quotes.at(quantities, &model.market));
    let [below, above] = quantities.nearby.map(|local| local.along.value);
    Figures {
        values: [quantities.price(), below, above, level, volatility],
        is_exercised: quantities.is_exercised,
    }
}

pub(super) fn is_theta(greek: Greek) -> bool {
    matches!(greek, Greek::Theta | Greek::QuotedTheta)
}

fn is_quoted(greek: Greek) -> bool {
    matches!(greek, Greek::QuotedVega | Greek::QuotedRho | Greek::QuotedParallelRho | Greek::QuotedTheta)
}

/// In the share's own money.
pub(crate) fn share_price(model: &Model<'_>, quantities: &Quantities) -> f64 {
    let market = &model.market;
    market.unit / market.fx_rate
        * market.firm.map_or(quantities.spot, |firm| quantities.equity.along.value / firm.stated.shares)
}

/// Delta and gamma. In the firm model the bond and the share both move with the firm's value.
pub(crate) fn hedge(model: &Model<'_>, quantities: &Quantities) -> (f64, f64) {
    let (bond, equity, paid) =
        (quantities.bond.along, quantities.equity.along, 1.0 + quantities.to_settlement);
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
