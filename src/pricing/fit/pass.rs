//! Carries the share's state prices forward on two grids, and extrapolates what is read off them.
//!
//! A share that keeps part of its price on default goes on as before, with no more events. A takeover is for cash: it
//! settles every option at once, at the bid.

use std::sync::Arc;

use super::memo::Problem;
use crate::deal::resolved::{Credit, Dividend, Share};
use crate::pde::field::Jet;
use crate::pde::forward::{Density, Generator, Stepper};
use crate::pde::mesh::Mesh;
use crate::pde::operator::End;
use crate::pricing::grid::RateAxis;
use crate::pricing::market::{Forces, Market, RateModel, When};

/// The coarse grid's spacing in asinh(ln(x / spot) / w), with w the deviation to the first date: for options, for the
/// closest strikes, and for a hazard alone. A flat volatility is then fitted to about 10⁻⁵.
const SPACING: [f64; 3] = [0.075, 0.015, 0.12];

/// The deviations that the mesh reaches to each side.
const REACH: f64 = 5.5;

/// The coarse grid's lines, if the rate is random.
const LINES: usize = 12;

/// No coarse step is longer than this share of the time to its span's end, or than so many years.
const LONGEST_STEP: [f64; 2] = [0.125, 0.25];

/// `(time, factor)` on the part of the hazard that follows the share.
type Factors = Vec<(f64, f64)>;

/// The state prices on one grid, at one time.
#[derive(Clone)]
pub(super) struct Pass {
    /// Its steps for each of the coarse grid's.
    fineness: usize,
    time: f64,
    alive: Density,
    /// After a default that leaves the share something.
    defaulted: Option<Density>,
    /// At each row, the years that the share has spent there alive, discounted.
    spent: Vec<f64>,
    /// If the hazard is fitted: its factor at each level of each span so far, and the factor's last rate of growth.
    factors: Vec<Factors>,
    growth: f64,
}

/// A coarse pass and a fine one.
pub(super) struct Passes<'a> {
    pub problem: &'a Problem,
    pub grids: [Pass; 2],
    stepper: Stepper,
}

impl<'a> Passes<'a> {
    /// At today's state.
    pub fn new(problem: &'a Problem) -> Self {
        let (share, targets) = (&problem.share, &problem.targets);
        let (market, horizon) = (problem.market(share), targets.horizon);
        let quoted = targets.options.iter().map(|quote| (quote.at, quote.volatility));
        let stated = share.volatility_steps.iter().map(|step| (step.0.min(1.0), step.1));
        let levels: Vec<_> = if targets.options.is_empty() { stated.collect() } else { quoted.collect() };
        let width = levels.iter().map(|(time, level)| level * time.sqrt()).fold(1.0, f64::min);
        let widest = levels.iter().map(|level| level.1).fold(0.0, f64::max);
        let hazard = share.hazard_steps.iter().map(|step| step.1).fold(0.0, f64::max);
        let drift = horizon
            * (market.rates.mean_path(0.0, horizon).abs()
                + market.rates.start()
                + market.growth().abs()
                + hazard);
        let deviation = widest * horizon.sqrt();
        let reach = (REACH * deviation + 0.5 * deviation * deviation + drift).min(25.0);

        // Strikes need a cell or two between them, and a drift must not outrun the noise over a cell.
        let even = |price: f64| ((price / share.price).ln() / width).asinh();
        let pairs = targets.options.iter().flat_map(|a| targets.options.iter().map(move |b| (a, b)));
        let gaps = pairs
            .filter(|(a, b)| a.at == b.at && a.index < b.index)
            .filter_map(|(a, b)| Some((even(a.strike?) - even(b.strike?)).abs()));
        let usual = SPACING[if targets.options.is_empty() { 2 } else { 0 }] * (deviation / drift).min(1.0);
        let spacing = gaps.map(|gap| gap / 1.5).fold(usual, f64::min).max(SPACING[1]);
        let cells = ((reach / width).asinh() / spacing).ceil() as i32;

        let rate = problem.rates.is_stochastic().then(|| RateAxis::new(&market.rates, horizon, 4.5, widest));
        let grids = [1, 2].map(|fineness: i32| {
            let node = |node: i32| {
                share.price * (width * (spacing * f64::from(node) / f64::from(fineness)).sinh()).exp()
            };
            let x = [0.0].into_iter().chain((-cells * fineness..=cells * fineness).map(node)).collect();
            let fineness = fineness as usize;
            let (y, today) =
                rate.as_ref().map_or((vec![market.rates.start()], 0), |rate| rate.nodes(LINES * fineness));
            let mesh = Arc::new(Mesh::new(x, y));
            let mut alive = Density::new(&mesh);
            alive.start(share.price, today, 1.0, &[], &mut []);
            let lives_on = hazard > 0.0 && market.hazard().is_some_and(|hazard| hazard.share_drop < 1.0);
            let (defaulted, spent) = (lives_on.then(|| Density::new(&mesh)), vec![0.0; mesh.rows()]);
            Pass { fineness, time: 0.0, alive, defaulted, spent, factors: Vec::new(), growth: 0.0 }
        });
        Self { problem, grids, stepper: Stepper::default() }
    }

    /// The hazard's factor at each time up to the horizon, for a `share` whose volatility is known.
    pub fn hazard_factors(mut self, mut share: Share) -> Factors {
        let [coarse, fine] =
            [0, 1].map(|grid| self.advanced(grid, &mut share, self.problem.targets.horizon).factors);
        let span = |(coarse, fine): (&Factors, &Factors)| {
            let gain = |level: usize| extrapolated([coarse[level].1, fine[2 * level].1]) / fine[2 * level].1;
            let better = |(level, &(time, factor)): (usize, &(f64, f64))| {
                (time, factor * gain(level / 2).midpoint(gain(level.div_ceil(2))).max(0.5))
            };
            Vec::from_iter(fine.iter().enumerate().map(better))
        };
        coarse.iter().zip(&fine).flat_map(span).collect()
    }

    /// One of the grids, taken on to the time `until` with the volatility of a trial `share`.
    pub fn advanced(&mut self, grid: usize, share: &mut Share, until: f64) -> Pass {
        let mut pass = self.grids[grid].clone();
        let knots = share
            .volatility_steps
            .iter()
            .map(|step| step.0)
            .chain(self.problem.targets.knots.iter().copied());
        let mut ends: Vec<f64> =
            knots.chain(share.dividends.iter().map(|dividend| dividend.at)).chain([until]).collect();
        ends.retain(|&end| pass.time < end && end <= until);
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        for end in ends {
            self.cross_span(&mut pass, share, end);
            for dividend in share.dividends.iter().filter(|dividend| dividend.at == end) {
                pass.pay(dividend);
            }
        }
        pass
    }

    /// Takes a `pass` to the `end` of a span in which nothing steps.
    fn cross_span(&mut self, pass: &mut Pass, share: &mut Share, end: f64) {
        let (problem @ Problem { rates, takeover: [rate, premium], targets, .. }, start) =
            (self.problem, pass.time);
        let count = ((end - start) / (LONGEST_STEP[0] * end).min(LONGEST_STEP[1]) - 1e-6).ceil().max(1.0)
            as usize
            * pass.fineness;
        let (years, inside, mesh) =
            ((end - start) / count as f64, start.midpoint(end), Arc::clone(&pass.alive.0.mesh));
        let generator = |share: &Share, forces: Forces| {
            let market = problem.market(share);
            Generator::new(
                &mesh,
                &market.equation(When { time: inside, inside }, 1.0, forces, 0.0),
                End::Open,
                true,
            )
        };
        let after_default = pass
            .defaulted
            .as_ref()
            .map(|_| generator(&Share { hazard_steps: Vec::new(), ..share.clone() }, Forces::default()));
        let (forces, mut alive) =
            (Forces { ending: *rate, growth: -rate * premium, ..Forces::default() }, None);
        let path = RateModel { law: rates.clone() };
        pass.factors.extend(targets.has_swaps.then(Vec::new));
        for step in 0..count {
            let time = start + years * step as f64;
            if targets.has_swaps {
                share.fitted.hazard_factors =
                    vec![(0.0, pass.factor_ahead(&problem.market(share), inside, time, years))];
                alive = None;
            }
            let alive = alive.get_or_insert_with(|| generator(share, forces));
            let step = [years, path.mean_path(time, time + years)];
            let fall = |pass: &mut Pass| {
                pass.fall(share, alive.intensities.iter().map(|all| 0.5 * years * (all - rate)))
            };
            fall(pass);
            for (density, generator) in pass.defaulted.iter_mut().zip(&after_default) {
                self.stepper.step(density, generator, step, &[], &mut []);
            }
            self.stepper.step(&mut pass.alive, alive, step, &[], &mut []);
            pass.spent.iter_mut().zip(&self.stepper.occupation).for_each(|(spent, years)| *spent += years);
            fall(pass);
        }
        pass.time = end;
        if targets.has_swaps {
            pass.factor_ahead(&problem.market(share), inside, end, 0.0);
        }
    }

    /// The prices of calls with some `strikes` that expire at the time of a `pass`.
    pub fn calls(&self, pass: &Pass, strikes: impl Iterator<Item = f64>) -> Vec<f64> {
        let ([rate, premium], mesh) = (self.problem.takeover, &pass.alive.0.mesh);
        let mut prices = pass.alive.by_row();
        if let Some(defaulted) = &pass.defaulted {
            prices.iter_mut().zip(defaulted.by_row()).for_each(|(price, more)| *price += more);
        }
        let [at_expiry, at_bid] = [&prices, &pass.spent].map(|prices| calls_at_nodes(&mesh.x, prices));
        // Between nodes the error of a sum over a kink would depend on the strike's place in its cell.
        let read = |calls: &[f64], strike: f64| {
            let strike = strike.min(mesh.x[mesh.rows() - 1]);
            let first = mesh.cell(strike, 0).saturating_sub(2).min(mesh.rows() - 6);
            Jet::through((first..first + 6).map(|row| (mesh.x[row], calls[row])), strike).value
        };
        strikes
            .map(|strike| {
                read(&at_expiry, strike) + rate * (1.0 + premium) * read(&at_bid, strike / (1.0 + premium))
            })
            .collect()
    }
}

impl Pass {
    /// Notes the factor at which the mean hazard at `time` is the level that the swaps give `inside` the span, which keeps
    /// their two legs in proportion. It gives that factor as it is expected half-way through the next step of some `years`.
    fn factor_ahead(&mut self, market: &Market<'_>, inside: f64, time: f64, years: f64) -> f64 {
        let Some(hazard) = market.hazard() else { return 1.0 };
        let latest = self.factors.iter().rev().find_map(|span| span.last());
        let guess = latest.map_or(hazard.leverage(market.spot).recip(), |latest| latest.1);
        let factor = hazard.factor_for_level(inside, &self.alive.0.mesh.x, &self.alive.by_row(), guess);
        if let Some(span) = self.factors.last_mut() {
            span.last()
                .into_iter()
                .for_each(|before| self.growth = (factor / before.1).ln() / (time - before.0));
            span.push((time, factor));
        }
        factor * (0.5 * years * self.growth).clamp(-1.0, 1.0).exp()
    }

    /// Moves some `shares` of what is alive at each row to where a default leaves it. What is alive loses them by its decay.
    fn fall(&mut self, share: &Share, shares: impl Iterator<Item = f64>) {
        let (Some(defaulted), Credit::Hazard { share_drop, .. }) = (&mut self.defaulted, share.credit) else {
            return;
        };
        defaulted.receive(&self.alive, |x| x * (1.0 - share_drop), shares);
    }

    fn pay(&mut self, dividend: &Dividend) {
        for density in [&mut self.alive].into_iter().chain(&mut self.defaulted) {
            let before = std::mem::replace(density, Density::new(&density.0.mesh));
            density.receive(
                &before,
                |x| (x * (1.0 - dividend.fraction) - dividend.amount).max(0.0),
                std::iter::repeat(1.0),
            );
        }
    }
}

/// The price of a call that is struck at each of the nodes `x`, from their state `prices`.
fn calls_at_nodes(x: &[f64], prices: &[f64]) -> Vec<f64> {
    let (mut calls, mut above) = (vec![0.0; x.len()], 0.0);
    for row in (0..x.len() - 1).rev() {
        above += prices[row + 1];
        calls[row] = calls[row + 1] + above * (x[row + 1] - x[row]);
    }
    calls
}

/// Richardson's limit of a figure on the two grids.
pub(super) fn extrapolated([coarse, fine]: [f64; 2]) -> f64 {
    fine + (fine - coarse) / 3.0
}
