//! The family of grids for one deal: where the nodes and steps go, at any resolution.

use std::sync::Arc;

use super::Grid;
use super::model::{Model, yearly};
use super::rate_axis::RateAxis;
use super::short_rate::{RateModel, decayed_time};
use super::timeline::Timeline;
use crate::deal::resolved::Window;
use crate::error::{InputError, Result};
use crate::pde::axis::{Focus, Stretch};
use crate::pde::mesh::Mesh;
use crate::pde::time::{LANDING_STEPS, STIFFNESS_LIMIT, stable_steps, stiffness};

pub(crate) fn tune(name: &str, default: f64) -> f64 {
    static ALL: std::sync::OnceLock<Vec<(String, f64)>> = std::sync::OnceLock::new();
    let all = ALL.get_or_init(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("T_")?.to_string(), v.parse().ok()?)))
            .collect()
    });
    all.iter().find(|e| e.0 == name).map_or(default, |e| e.1)
}

/// One grid.
#[derive(Clone, Debug)]
pub(super) struct Discretisation {
    pub mesh: Arc<Mesh>,
    /// The same rows, and more below them down to the senior bond's own barrier.
    pub senior_mesh: Option<Arc<Mesh>>,
    /// The line of today's rate.
    pub today: usize,
    /// Graded steps in each span.
    pub steps: Vec<usize>,
    pub size: Grid,
}

/// Multiples of the base counts along x, the rate and time.
pub(super) type Resolution = [usize; 3];

#[derive(Clone, Debug)]
pub(super) struct Layout {
    /// Nodes are placed in ln(x + offset), so that an axis can reach zero.
    offset: f64,
    /// From the senior barrier to the convertible's, if they differ; and from there up.
    below: Option<(f64, Stretch)>,
    above: (f64, Stretch),
    /// How many times the usual error estimate to allow. Under a credit spread the cash part breaks
    /// where a call or put is used, and across rates that place is known only to within a cell.
    pub roughness: f64,
    has_senior: bool,

    rate: Option<RateAxis>,
    cells: usize,
    steps: Vec<usize>,
    /// Each span's length, and the stiffness that its obstacles bear.
    limits: Vec<(f64, f64)>,
    rates: RateModel,
    /// The spans of the convertible's own life.
    spans: usize,
    /// The values of x that the deal is likely to reach.
    likely: (f64, f64),
}

impl Layout {
    /// The axes reach far enough that their ends cost a small part of `tolerance`.
    pub fn new(model: &Model<'_>, timeline: &Timeline, tolerance: f64) -> Self {
        let reach = (2.0 * (1e3 / tolerance.min(0.01)).ln()).sqrt();
        let (maturity, horizon) = (model.contract.maturity, timeline.horizon());
        let rate = model
            .rates
            .is_stochastic()
            .then(|| RateAxis::new(&model.rates, horizon, reach + tune("RREACH", -0.5), model.volatility));
        let travel = |time: f64| Travel::new(model, rate.as_ref(), time);
        let (own, longest) = (travel(maturity), travel(horizon));

        let (spot, principal, barrier) = (model.spot, model.principal(), model.barrier());
        let most_shares = model.mandatory_dilution.unwrap_or(0.0);
        let strike = |parity: f64, dilution: f64| (dilution > 0.0).then(|| parity / dilution + principal);
        let calls = model.contract.calls.iter().map(|call| call.price.max(call.trigger));
        let highest = calls.fold(model.contract.redemption, f64::max);
        let conversion = strike(model.contract.redemption, model.dilution)
            .or(strike(model.contract.redemption, most_shares));
        let distress = model.firm.map(|_| principal + 100.0);

        let offset = 0.02 * spot.min(conversion.unwrap_or(spot)).min(distress.unwrap_or(spot));
        let scaled = |x: f64| (x + offset).ln();
        let farthest = [strike(highest, model.dilution), conversion, distress]
            .into_iter()
            .flatten()
            .fold(spot, f64::max);
        let drain = Drain::new(model, timeline);
        let mut high = (scaled(farthest + drain.cash) + 0.7 * reach * own.deviation + own.drift.abs()
            - drain.kept.ln())
        .min(scaled(spot) + own.rise(reach));
        if model.senior().is_some() {
            high = high.max(
                scaled(spot.max(principal + drain.cash))
                    + (0.6 * reach * longest.deviation).min(longest.rise(reach)),
            );
        }
        let lowest = spot * drain.kept * (-own.fall(reach)).exp() - drain.cash;
        let low = if model.senior().is_some() || lowest < barrier + offset { barrier } else { lowest };

        let scale = own.deviation.min(tune("SCAP", 0.8)) + own.drift.abs() * tune("DRIFT", 0.5);
        let centre = scaled(spot) + 0.3 * own.drift;
        let mut foci = vec![Focus { centre, width: tune("W1", 0.35) * scale, weight: 1.0 }];
        let mut attend = |x: f64, width: f64, weight: f64| {
            let distance = (scaled(x) - centre) / (own.deviation + own.drift.abs());
            foci.push(Focus {
                centre: scaled(x),
                width,
                weight: weight * (-tune("DECAY", 0.25) * distance * distance).exp(),
            });
        };
        if let Some(x) = conversion {
            attend(x, tune("W2", 0.25) * scale, tune("A2", 0.5));
        }
        if let Some(x) = model
            .contract
            .calls
            .iter()
            .filter_map(|call| strike(call.price.max(call.trigger), model.dilution))
            .reduce(f64::min)
        {
            attend(x, tune("W6", 0.15) * scale, tune("A6", 0.3));
        }
        if let Some(x) = distress {
            attend(x, tune("W3", 0.4) * scale, tune("A3", 0.4));
            if barrier > 0.0 {
                attend(barrier, tune("W4", 0.15) * scale, tune("A4", 0.3));
            }
        }
        if let Some(soon) = first_kink(model, timeline)
            .map(|time| model.volatility * time.sqrt())
            .filter(|&soon| soon < 0.3 * scale)
        {
            foci.push(Focus { centre: scaled(spot), width: soon.max(0.01 * scale), weight: 0.35 });
        }
        if model.senior().is_some() {
            foci.push(Focus {
                centre: scaled(principal),
                width: longest.deviation.min(1.5),
                weight: tune("A5", 0.3),
            });
        }
        let total: f64 = foci.iter().map(|focus| focus.weight).sum();
        foci.iter_mut().for_each(|focus| focus.weight /= total);

        let stretch = |low: f64, high: f64| (low, Stretch::new(scaled(low), high, &foci));
        let above = stretch(low, high.max(scaled(spot) + 1e-3));
        let senior_barrier = model.firm.map_or(0.0, |firm| firm.senior_barrier);
        let has_senior = model.senior().is_some();
        let below = (has_senior && scaled(barrier) > scaled(senior_barrier) + 1e-9)
            .then(|| stretch(senior_barrier, scaled(barrier)));
        let steps = timeline.spans().map(|span| {
            let (length, life) =
                (span.to - span.from, if span.to <= maturity { maturity } else { 1.5 * horizon });
            let least = if span.from == 0.0 {
                tune("N0", 3.0)
            } else if length > life / tune("NSHORT", 16.0) {
                tune("N1", 2.0)
            } else {
                1.0
            };
            (tune("NT", 6.0) * length / life).ceil().max(least) as usize
        });
        let limits =
            timeline.spans().map(|span| (span.to - span.from, stiffness_limit(model, span))).collect();
        let range = (2.0 * own.deviation + own.drift.abs()).min(1.2).exp();
        let likely = (spot / range.powi(2), spot * range);
        let cells = (tune("NX", 3.6) * above.1.length()).ceil().max(8.0) as usize;
        let cash_rights = !(model.contract.calls.is_empty() && model.contract.puts.is_empty());
        let roughness = if model.spread().is_some() && rate.is_some() && cash_rights { 2.0 } else { 1.0 };
        Self {
            offset,
            below,
            above,
            roughness,
            has_senior,

            rate,
            cells,
            steps: steps.collect(),
            limits,
            rates: model.rates.clone(),
            spans: timeline.maturity,
            likely,
        }
    }

    /// The range of x, and of the mesh's lines, that the deal is likely to reach.
    pub fn likely(&self, mesh: &Mesh) -> ((f64, f64), (usize, usize)) {
        let (y, (low, high)) =
            (&mesh.y[..mesh.lines], self.rate.as_ref().map_or((0.0, 0.0), |rate| rate.likely));
        let lines = (
            y.partition_point(|&y| y <= low).saturating_sub(1),
            y.partition_point(|&y| y < high).min(y.len() - 1),
        );
        ((self.likely.0.max(mesh.x[0]), self.likely.1.min(mesh.x[mesh.rows() - 1])), lines)
    }

    pub fn has_rate_axis(&self) -> bool {
        self.rate.is_some()
    }

    /// Nodes in a time level, and the steps of the whole solve.
    pub fn work(&self, [x, rate, time]: Resolution) -> (f64, f64) {
        let lines = if self.has_rate_axis() { 4 * rate } else { 1 };
        ((self.cells * x * lines) as f64, (self.steps.iter().sum::<usize>() * time + self.steps.len()) as f64)
    }

    pub fn at(&self, [x, rate, time]: Resolution) -> Discretisation {
        let steps = self.steps.iter().map(|steps| steps * time).collect();
        self.build(self.cells * x, self.cells_below(self.cells) * x, 4 * rate, steps)
    }

    /// The grid of a given size. Damped steps count towards its steps.
    pub fn fixed(&self, grid: Grid) -> Result<Discretisation> {
        if self.has_rate_axis() && grid.rate_nodes < 4 {
            return Err(InputError::new(
                "grid.rate_nodes",
                grid.rate_nodes,
                "at least 4 for a stochastic rate",
            )
            .into());
        }
        let (own, graded) = (
            self.steps[..self.spans].iter().sum::<usize>(),
            grid.time_steps.saturating_sub(self.spans + LANDING_STEPS),
        );
        let mut before = 0;
        let steps = self.steps.iter().map(|steps| {
            before += steps;
            (before * graded / own - (before - steps) * graded / own).max(1)
        });
        let cells = grid.value_nodes - 1;
        let built = self.build(cells, self.cells_below(cells), grid.rate_nodes, steps.collect());
        let steps: f64 = built.steps.iter().map(|&steps| steps as f64).sum();
        if steps * (built.mesh.rows() * built.mesh.lines) as f64 > 2.0 * Grid::MAX_WORK as f64 {
            let allowed = format!("smaller for this deal, whose dates and rights need {steps} steps on it");
            return Err(InputError::new("grid", grid, allowed).into());
        }
        Ok(built)
    }

    fn stable_steps(&self, y: &[f64], most: f64) -> impl Iterator<Item = usize> {
        let stiffness = stiffness(y, |y| 0.5 * self.rates.noise(y).powi(2));
        self.limits.iter().map(move |&(length, limit)| stable_steps(length, stiffness, limit.min(most)))
    }

    /// The least resolution in time at which no span of the bond's life is stiff.
    pub fn stable_time(&self, rate: usize) -> usize {
        let y = self.rate.as_ref().map_or(Vec::new(), |axis| axis.nodes(4 * rate).0);
        self.stable_steps(&y, STIFFNESS_LIMIT)
            .zip(&self.steps[..self.spans])
            .map(|(least, steps)| least.div_ceil(*steps))
            .max()
            .unwrap_or(0)
    }

    fn cells_below(&self, cells: usize) -> usize {
        let share = self.below.as_ref().map_or(0.0, |below| below.1.length() / self.above.1.length());
        (share * cells as f64).ceil() as usize
    }

    fn build(&self, cells: usize, cells_below: usize, lines: usize, mut steps: Vec<usize>) -> Discretisation {
        let nodes = |(low, stretch): &(f64, Stretch), cells: usize| {
            let mut nodes = Vec::with_capacity(cells + 1);
            nodes.push(*low);
            nodes.extend(stretch.inner(cells).map(|scaled| scaled.exp() - self.offset));
            nodes
        };
        let mut x = nodes(&self.above, cells);
        x.push(self.above.1.at(self.above.1.length()).exp() - self.offset);
        let (y, today) = self.rate.as_ref().map_or((vec![0.0], 0), |rate| rate.nodes(lines));
        let senior_mesh = self.has_senior.then(|| {
            let mut all = self.below.as_ref().map_or(Vec::new(), |below| nodes(below, cells_below));
            all.extend(&x);
            Arc::new(Mesh::new(all, y.clone()))
        });
        for (steps, least) in steps.iter_mut().zip(self.stable_steps(&y, f64::INFINITY)) {
            *steps = least.max(*steps);
        }
        steps[0] = steps[0].max(2);
        let size = Grid::new(
            x.len(),
            y.len(),
            steps[..self.spans].iter().sum::<usize>() + self.spans + LANDING_STEPS,
        );
        Discretisation { mesh: Arc::new(Mesh::new(x, y)), senior_mesh, today, steps, size }
    }
}

/// The stiffness across rates that a span's obstacles bear. A put's boundary can lie along the lines.
/// Those of calls and conversion cut across them, and bear more.
fn stiffness_limit(model: &Model<'_>, span: Window) -> f64 {
    let open = |window: &Window| window.from <= span.from && span.to <= window.to;
    match model.contract {
        contract if span.to > contract.maturity => f64::INFINITY,
        contract if contract.puts.iter().any(|put| open(&put.window)) => STIFFNESS_LIMIT,
        _ => 4.0 * STIFFNESS_LIMIT,
    }
}

/// The first time after today at which the price gains a kink.
fn first_kink(model: &Model<'_>, timeline: &Timeline) -> Option<f64> {
    let contract = model.contract;
    let windows =
        contract.calls.iter().chain(&contract.puts).map(|right| right.window).chain(contract.conversion);
    let callable =
        |time: f64| contract.calls.iter().any(|call| call.window.from < time && time <= call.window.to);
    let paying = timeline
        .dates
        .iter()
        .find(|date| date.kept < 1.0 || date.paid > 0.0 || date.accrual > 0.0 && callable(date.time));
    let times = windows.flat_map(|window| [window.from, window.to]).chain(paying.map(|date| date.time));
    times.filter(|&time| time > 0.0).min_by(f64::total_cmp)
}

/// How far ln x goes in a given time.
struct Travel {
    deviation: f64,
    /// The growth of x's mean.
    drift: f64,
}

impl Travel {
    fn new(model: &Model<'_>, rate: Option<&RateAxis>, time: f64) -> Self {
        let (mean, deviation) = rate.map_or((0.0, 0.0), |rate| (rate.mean, rate.deviation));
        let from_rate = deviation * (time * decayed_time(0.5 * model.rates.law.reversion, time)).sqrt() * 0.7;
        let own = model.volatility * time.sqrt();
        let growth = mean + model.rates.mean_path(0.0, time) + model.hazard().1 - model.dividend_yield;
        let covariance = 2.0 * model.rates.law.correlation.max(0.0) * own * from_rate;
        Self {
            deviation: (own * own + covariance + from_rate * from_rate).sqrt().max(1e-5),
            drift: growth * time,
        }
    }

    /// A rise so unlikely that what lies beyond it does not matter. However wild x is, the chance that it
    /// rises by a given factor is at most the inverse of that factor.
    fn rise(&self, reach: f64) -> f64 {
        self.drift.clamp(0.0, 30.0) + (reach * self.deviation).min(0.5 * reach * reach + 2.0)
    }

    fn fall(&self, reach: f64) -> f64 {
        (-self.drift).max(0.0) + (reach + 0.5 * self.deviation) * self.deviation
    }
}

/// What payments take out of x in the convertible's life, at most.
struct Drain {
    kept: f64,
    cash: f64,
}

impl Drain {
    fn new(model: &Model<'_>, timeline: &Timeline) -> Self {
        const HIGH_RATE: f64 = 0.25;
        let dates = &timeline.dates[..=timeline.maturity];
        let mut cash = dates.iter().map(|date| date.paid).sum::<f64>()
            + model.outflow().at(HIGH_RATE).max(0.0) * model.contract.maturity;
        if model.firm.is_some() {
            cash += yearly(&model.contract.coupons, 100.0).at(HIGH_RATE).max(0.0)
                * dates.iter().map(|date| date.accrual).sum::<f64>();
        }
        Self { kept: dates.iter().map(|date| date.kept).product::<f64>().max(1e-6), cash }
    }
}
