//! The way back from a share's price and volatility to the firm's.
//!
//! One solve values the shares at every firm value, so the share price is matched along its line at
//! no cost. Only the volatility needs more solves. They start on the coarsest grid. A finer
//! one needs a correction or two, or else misses by so little that a coarser one's slopes will do.

mod bracket;
mod other_firm;

use std::sync::Arc;

use bracket::Bracket;
pub(super) use other_firm::refuse_two_firms;

use crate::deal::resolved::Quote;
use crate::error::{Error, Result};
use crate::pricing::claims::{Method, State};
use crate::pricing::grid::{Discretisation, Layout};
use crate::pricing::read::{Quantities, read, read_at};
use crate::pricing::terms::{Model, Pasts};
use crate::roots::root;

/// The firm volatilities that are searched.
const VOLATILITIES: (f64, f64) = (0.001, 5.0);

/// While the grid still moves with the firm, only these slopes of ln(share volatility) are trusted.
const USUAL_RESPONSE: std::ops::Range<f64> = 0.25..3.0;

/// Steps after which a search that has passed the answer halves its bracket instead.
const SECANT_STEPS: usize = 6;

/// A miss in the shares' volatility of this many tolerances moves a price by well under one.
const SLIGHT: f64 = 0.03;

/// Over the nodes along x, this is the share of their worth by which the shares may step at a free boundary.
const STEP: f64 = 0.3;

fn of_shares(quote: Quote) -> Option<f64> {
    if let Quote::Share(value) = quote { Some(value) } else { None }
}

/// Which firm value to take where several give the shares their price, as they can near a covenant.
#[derive(Clone, Copy)]
enum Root {
    Lowest,
    Highest,
}

/// Where a solve is read: at an x, or else where the shares have a given worth, in points.
#[derive(Clone, Copy)]
pub(super) struct Level {
    spot: f64,
    equity: Option<f64>,
}

impl Level {
    /// x moves no more than this does.
    pub fn log(self) -> f64 {
        self.equity.unwrap_or(self.spot).ln()
    }

    pub fn is_like(self, other: Self) -> bool {
        self.equity.is_some() == other.equity.is_some()
    }

    /// A model's level, and the shares' volatility if that is quoted.
    fn of(model: &Model<'_>) -> (Self, Option<f64>) {
        let (market, firm) = (&model.market, model.market.firm.map(|firm| firm.stated));
        let equity = firm.and_then(|firm| Some(of_shares(firm.value)? * firm.shares / market.unit));
        (Self { spot: market.spot, equity }, firm.and_then(|firm| of_shares(firm.volatility)))
    }

    fn locate(self, state: &State<'_>, line: usize, which: Root) -> f64 {
        let Some(equity) = self.equity else { return self.spot };
        let (nodes, excess) = (&state.bond.mesh.x, |x: f64| state.equity(x, line) - equity);
        // The firm is worth at least its shares. The lowest node is a barrier or an end of the axis.
        let mut rows = nodes.partition_point(|&x| x < equity).clamp(1, nodes.len() - 1)..nodes.len() - 1;
        let (first, last) = (rows.start, rows.end);
        let above = match which {
            Root::Lowest => rows.find(|&row| excess(nodes[row]) >= 0.0).unwrap_or(last),
            Root::Highest => rows.rfind(|&row| excess(nodes[row]) < 0.0).map_or(first, |row| row + 1),
        };
        root(excess, nodes[above - 1], nodes[above]).unwrap_or(nodes[above])
    }

    /// The shares' worth steps where the bond changes from going on to ending, by less on a finer `grid`.
    fn is_met_by(self, quantities: &Quantities, grid: &Discretisation) -> bool {
        let step = (STEP / grid.mesh.rows() as f64).max(1e-4);
        self.equity.is_none_or(|equity| {
            (quantities.equity.along.value - equity).abs() <= 1e-6 * quantities.spot + step * equity
        })
    }
}

#[derive(Clone)]
pub(super) struct Calibration<'a> {
    /// At the firm's value and volatility last tried.
    pub model: Model<'a>,
    pub method: Method,
    /// The shares' worth, in points.
    pub equity: Option<f64>,
    pub share_volatility: Option<f64>,
    /// The last slope seen of ln(share volatility) against ln(firm volatility).
    response: f64,
    /// The last two firms on one grid that the answer was drawn from, each with its miss.
    secant: Option<[(Quantities, f64); 2]>,
    /// The largest miss that they may put right on another grid.
    slight: f64,
}

impl<'a> Calibration<'a> {
    /// Starts near enough to the answer that a grid laid out for its model will do.
    pub fn new(model: Model<'a>, method: Method, tolerance: f64) -> Result<Self> {
        let mut calibration = Self { slight: SLIGHT * tolerance, ..Self::unstarted(model, method) };
        if calibration.model.market.is_quoted() {
            if calibration.model.terms.hints.notice > 0.0 {
                calibration.approach_sketch()?;
            }
            calibration.approach()?;
        }
        calibration.find_pasts()?;
        Ok(calibration)
    }

    /// Closes that are not given follow from the shares' price and volatility, which for a firm take a solve.
    fn find_pasts(&mut self) -> Result<()> {
        let Model { deal, market, terms, .. } = &self.model;
        if market.firm.is_none() || deal.calendar.unknown.is_empty() || terms.counts.is_empty() {
            return Ok(());
        }
        let grid = Layout::new(&self.model, 0.01).rough();
        let quantities = read(&self.model, &grid, &self.method.valuing_shares(true))?;
        let volatility = self.share_volatility.unwrap_or_else(|| quantities.share_volatility(market));
        if volatility.is_finite() {
            self.model = self.model.after(&Arc::new(Pasts::new(deal, quantities.parity, volatility)));
        }
        Ok(())
    }

    /// Stands at the model's own value and volatility.
    pub fn unstarted(model: Model<'a>, method: Method) -> Self {
        let (Level { equity, .. }, share_volatility) = Level::of(&model);
        Self { model, method, equity, share_volatility, response: 1.0, secant: None, slight: 0.0 }
    }

    /// For a `model` that differs from this one's only in its level. A quoted firm starts where this one stands.
    pub fn beside(&self, model: &Model<'a>) -> Self {
        let start = if model.market.is_quoted() { &self.model.market } else { &model.market };
        let model = model.after(&self.model.pasts).at(start.spot, start.volatility);
        Self { slight: self.slight, ..Self::unstarted(model, self.method.clone()) }
    }

    pub fn level(&self) -> Level {
        Level { spot: self.model.market.spot, equity: self.equity }
    }

    /// A model's level, if its solve would be the same at any other. A firm's volatility, and its histories, may
    /// turn on that.
    pub fn shared_level(model: &Model<'_>) -> Option<Level> {
        let (level, share_volatility) = Level::of(model);
        let is_counted_firm = model.market.firm.is_some() && !model.terms.counts.is_empty();
        (share_volatility.is_none() && !is_counted_firm).then_some(level)
    }

    /// Today's figures at several levels, from one solve.
    pub fn read_each(&self, levels: &[Level], grid: &Discretisation) -> Result<Vec<Quantities>> {
        let all_quantities = self.read_levels(&self.model, levels, grid, Root::Highest)?;
        match levels
            .iter()
            .zip(&all_quantities)
            .find(|(level, quantities)| !level.is_met_by(quantities, grid))
        {
            Some((_, nearest)) => Err(self.unreachable_price(nearest)),
            None => Ok(all_quantities),
        }
    }

    fn read_levels(
        &self,
        model: &Model<'_>,
        levels: &[Level],
        grid: &Discretisation,
        which: Root,
    ) -> Result<Vec<Quantities>> {
        let spots: Vec<f64> = levels.iter().map(|level| level.spot).collect();
        read_at(model, grid, &self.method, &spots, |state, index| {
            levels[index].locate(state, grid.today, which)
        })
    }

    /// Goes most of the way on a [sketch](Model::sketch).
    fn approach_sketch(&mut self) -> Result<()> {
        let approach = |model: Model<'_>| -> Result<_> {
            let mut sketch = Calibration::unstarted(model, self.method.clone());
            sketch.approach()?;
            Ok((sketch.model.market.spot, sketch.model.market.volatility, sketch.response))
        };
        (self.model.market.spot, self.model.market.volatility, self.response) =
            self.model.sketch(approach)?;
        Ok(())
    }

    fn approach(&mut self) -> Result<()> {
        let (mut near, mut last) = (0, None::<(f64, f64)>);
        for _ in 0..40 {
            let grid = Layout::new(&self.model, 0.01).rough();
            let (spot, volatility) = (self.model.market.spot, self.model.market.volatility);
            let (quantities, found) = self.match_price(&self.model, &grid, Root::Highest)?;
            let (barrier, lacking) = match self.equity.filter(|_| !found) {
                Some(equity) => (self.model.market.barrier(), equity - quantities.equity.along.value),
                None => (0.0, 0.0),
            };
            // Shares that are too dear even at the barrier need a calmer firm.
            let too_wild = self.share_volatility.is_some() && lacking < 0.0 && grid.mesh.x[0] <= barrier;
            let miss = if found { self.miss(&quantities) } else { 0.3 * f64::from(too_wild) };
            if let Some((before, missed)) = std::mem::replace(&mut last, found.then_some((volatility, miss)))
            {
                let response = (miss - missed) / (volatility / before).ln();
                self.response = if found && USUAL_RESPONSE.contains(&response) { response } else { 1.0 };
            }
            // Past an end of the axis, the firm must move by at least what its shares lack.
            let nearer = (quantities.spot + lacking).max(barrier.midpoint(quantities.spot));
            self.model.market.spot = if too_wild { spot } else { nearer };
            self.model.market.volatility = (volatility * (-miss / self.response).clamp(-1.0, 1.0).exp())
                .clamp(VOLATILITIES.0, VOLATILITIES.1);
            let moved =
                (self.model.market.spot / spot).ln().abs() / (volatility * self.model.maturity().sqrt());
            // Going on a little longer gives nearly the grid that the firm's own figures would, so the
            // grid's error cancels between the two ways of stating the deal.
            near += usize::from(found && moved < 0.5 && miss.abs() < 0.3);
            if near > 4
                || moved < 0.02 && miss.abs() < 0.005
                || self.model.market.spot == spot && self.model.market.volatility == volatility
            {
                break;
            }
        }
        Ok(())
    }

    /// Today's figures on one grid, at the firm value and volatility that match the shares there.
    pub fn read(&mut self, grid: &Discretisation) -> Result<Quantities> {
        if !self.model.market.is_quoted() {
            return read(&self.model, grid, &self.method);
        }
        let mut quantities = self.search(grid)?;
        if self.model.market.senior().is_some() && quantities.to_boundary.is_some_and(|cells| cells <= 1) {
            // The shares' volatility jumps at a free boundary, and every coarse grid may have the firm on its wrong side.
            // Within two cells of it, the bond's gap from its bound is its curvature times twice a cell's square.
            let cell = grid.mesh.cell(quantities.spot, 0);
            let curvature = [quantities.bond, quantities.nearby[0], quantities.nearby[1]]
                .map(|point| point.along.curvature.abs());
            let width = grid.mesh.x[cell + 1] - grid.mesh.x[cell];
            quantities.hidden[0] += 2.0 * curvature.into_iter().fold(0.0, f64::max) * width * width;
        }
        Ok(quantities)
    }

    fn search(&mut self, grid: &Discretisation) -> Result<Quantities> {
        let mut last: Option<(Quantities, f64)> = None;
        // The latest firms whose shares are too calm, and too volatile.
        let mut ends = [None; 2];
        for step in 0..25 {
            let (quantities, found) = self.match_price(&self.model, grid, Root::Highest)?;
            if !found {
                return Err(self.unreachable_price(&quantities));
            }
            self.model.market.spot = quantities.spot;
            let miss = self.miss(&quantities);
            if miss.abs() < 1e-8 {
                return Ok(quantities);
            }
            if let Some([(from, missed), (to, misses)]) = self.secant.filter(|_| step == 0)
                && miss.abs() < self.slight.min(3.0 * (missed - misses).abs())
            {
                return Ok(self.stand_at(quantities.shifted(miss / (missed - misses), &from, &to)));
            }
            if let Some((before, missed)) = last.filter(|last| last.1 != miss) {
                let response = (miss - missed) / (quantities.volatility / before.volatility).ln();
                self.response = response.clamp(0.02, 10.0);
                // The rest of the way is so short that a straight line covers it.
                if (miss * missed).abs() < 1e-6 && miss.abs() < missed.abs() {
                    self.secant = Some([(before, missed), (quantities, miss)]);
                    return Ok(self.stand_at(quantities.extrapolated(miss / (missed - miss), &before)));
                }
            }
            let mut next = (self.model.market.volatility * (-miss / self.response).clamp(-0.7, 0.7).exp())
                .clamp(VOLATILITIES.0, VOLATILITIES.1);
            last = Some((quantities, miss));
            ends[usize::from(miss > 0.0)] = last;
            if let [Some(calm), Some(wild)] = ends {
                if let Some(quantities) = Bracket([calm, wild]).at_jump(self.equity, &grid.mesh) {
                    return Ok(self.stand_at(quantities));
                }
                let [calm, wild] = [calm.0.volatility, wild.0.volatility];
                if step >= SECANT_STEPS || (next - calm) * (next - wild) >= 0.0 {
                    next = calm.midpoint(wild);
                }
            }
            if std::mem::replace(&mut self.model.market.volatility, next) == next {
                break;
            }
        }
        let (quantities, _) = last.unwrap_or_default();
        let reason = format!(
            "firm.share_volatility is {}, but the search ended at a firm volatility of {:.4}, which gives a share volatility of {:.4}",
            self.share_volatility.unwrap_or(0.0),
            quantities.volatility,
            quantities.share_volatility(&self.model.market)
        );
        Err(Error::no_solution("firm volatility for these shares", reason))
    }

    fn stand_at(&mut self, quantities: Quantities) -> Quantities {
        self.model.market.volatility = quantities.volatility;
        quantities
    }

    /// ln(the shares' volatility over the one quoted).
    pub fn miss(&self, quantities: &Quantities) -> f64 {
        let ratio = |quoted: f64| {
            if quantities.equity.along.value > 0.0 {
                quantities.share_volatility(&self.model.market) / quoted
            } else {
                1e3
            }
        };
        self.share_volatility.map_or(0.0, |quoted| ratio(quoted).max(1e-3).ln())
    }

    /// Solves once and reads where the shares have their quoted worth; or, with `false`, at the
    /// nearest end of the axis.
    fn match_price(
        &self,
        model: &Model<'_>,
        grid: &Discretisation,
        which: Root,
    ) -> Result<(Quantities, bool)> {
        let level = Level { spot: model.market.spot, equity: self.equity };
        let quantities = self.read_levels(model, &[level], grid, which)?[0];
        Ok((quantities, level.is_met_by(&quantities, grid)))
    }

    fn unreachable_price(&self, nearest: &Quantities) -> Error {
        let price = |equity: f64| {
            equity * self.model.market.unit / self.model.market.firm.map_or(1.0, |firm| firm.stated.shares)
        };
        let reason = format!(
            "firm.share_price is {}, but the nearest that the firm gives is {:.6}, at a value of {:.0} and a volatility of {:.4}",
            price(self.equity.unwrap_or(0.0)) as f32,
            price(nearest.equity.along.value),
            nearest.spot * self.model.market.unit,
            nearest.volatility
        );
        Error::no_solution("firm value for these shares", reason)
    }
}
