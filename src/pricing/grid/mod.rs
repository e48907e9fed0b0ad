//! The family of grids for one deal: the two axes and the steps, at any resolution.

mod rate_axis;
mod size;
mod state_axis;

use std::sync::Arc;

use rate_axis::RateAxis;
pub use size::Grid;
use state_axis::StateAxis;

use super::market::RateModel;
use super::terms::{Date, Model, Timeline};
use crate::error::{InputError, Result};
use crate::pde::mesh::Mesh;
use crate::pde::time::{LANDING_STEPS, STIFFNESS_LIMIT, Span, stable_steps, stiffness};

/// Rate nodes on the base grid. The coarsest rung doubles this, to fill the vector lanes.
const BASE_LINES: usize = 4;

/// One grid.
#[derive(Clone, Debug)]
pub(super) struct Discretisation {
    pub mesh: Arc<Mesh>,
    /// The same rows, and more below them down to the senior bond's own barrier.
    pub senior_mesh: Option<Arc<Mesh>>,
    /// The line of today's rate.
    pub today: usize,
    pub spans: Vec<Span>,
    /// How many times the base grid's steps those are.
    pub time_resolution: usize,
    pub size: Grid,
}

impl Discretisation {
    /// The same meshes, with steps over the short life of a called bond.
    pub fn over(&self, timeline: &Timeline) -> Self {
        let life = timeline.horizon() - timeline.dates[0].time;
        let span = |pair: &[Date]| {
            let (start, end) = (pair[0].time, pair[1].time);
            let base = (2.0 * (end - start) / life).round() as usize;
            Span {
                start,
                end,
                count: (base * self.time_resolution).max(self.time_resolution.div_ceil(2)),
                lands: false,
            }
        };
        let (mesh, senior_mesh) = (Arc::clone(&self.mesh), self.senior_mesh.clone());
        Self { mesh, senior_mesh, spans: timeline.dates.windows(2).map(span).collect(), ..*self }
    }
}

/// Multiples of the base counts along x, the rate and time.
pub(super) type Resolution = [usize; 3];

/// A span on the base grid.
#[derive(Clone, Copy, Debug)]
struct BaseSpan {
    span: Span,
    /// The stiffness across rates that its obstacles bear.
    limit: f64,
}

impl BaseSpan {
    fn length(&self) -> f64 {
        self.span.end - self.span.start
    }
}

#[derive(Clone, Debug)]
pub(super) struct Layout {
    state: StateAxis,
    rate: Option<RateAxis>,
    rates: RateModel,
    has_senior: bool,
    equations: usize,
    spans: Vec<BaseSpan>,
    /// How many of the spans lie in the convertible's own life.
    own_spans: usize,
    /// How many times the usual error estimate to allow. Under a credit spread the cash part breaks
    /// where a call or put is used, and across rates that place is known only to within a cell.
    pub roughness: f64,
}

impl Layout {
    /// The axes reach far enough that their ends cost a small part of `tolerance`.
    pub fn new(model: &Model<'_>, tolerance: f64) -> Self {
        let reach = (2.0 * (1e3 / tolerance.min(0.01)).ln()).sqrt();
        let (market, timeline, maturity) = (&model.market, &model.terms.timeline, model.maturity());
        let (horizon, random) = (timeline.horizon(), market.rates.is_stochastic());
        let rate = random.then(|| RateAxis::new(&market.rates, horizon, reach - 0.5, market.volatility));
        let spans = timeline.dates.windows(2).map(|pair| {
            let (start, end) = (pair[0].time, pair[1].time);
            let (length, life) = (end - start, if end <= maturity { maturity } else { 1.5 * horizon });
            // Nothing smooths the last span's error away before it is read.
            let least = if start == 0.0 { 3.0 } else { 1.0 + f64::from(length > life / 16.0) };
            let count = (6.0 * length / life).ceil().max(least) as usize;
            // A put's boundary can lie along the lines. Those of calls and conversion cut across them, and bear more.
            let limit = if pair[1].puttable { STIFFNESS_LIMIT } else { 4.0 * STIFFNESS_LIMIT };
            let limit = if end > maturity { f64::INFINITY } else { limit };
            BaseSpan { span: Span { start, end, count, lands: start == 0.0 }, limit }
        });
        let breaks_across = market.spread().is_some() && random && model.terms.hints.has_cash_rights();
        Self {
            state: StateAxis::new(model, rate.as_ref(), reach),
            roughness: if breaks_across { 2.0 } else { 1.0 },
            rate,
            rates: market.rates.clone(),
            has_senior: market.senior().is_some(),
            equations: if market.senior().is_some() || market.spread().is_some() { 2 } else { 1 },
            spans: spans.collect(),
            own_spans: timeline.maturity,
        }
    }

    pub fn has_rate_axis(&self) -> bool {
        self.rate.is_some()
    }

    /// The range of x, and of the mesh's lines, that the deal is likely to reach.
    pub fn likely(&self, mesh: &Mesh) -> ((f64, f64), (usize, usize)) {
        let (y, (low, high)) =
            (&mesh.y[..mesh.lines], self.rate.as_ref().map_or((0.0, 0.0), |rate| rate.likely));
        let lines = (
            y.partition_point(|&y| y <= low).saturating_sub(1),
            y.partition_point(|&y| y < high).min(y.len() - 1),
        );
        ((self.state.likely.0.max(mesh.x[0]), self.state.likely.1.min(mesh.x[mesh.rows() - 1])), lines)
    }

    /// Nodes in a time level, and the steps of the whole solve, for all its equations.
    pub fn work(&self, [x, rate, time]: Resolution) -> (f64, f64) {
        let lines = if self.has_rate_axis() { BASE_LINES * rate } else { 1 };
        let steps: usize = self.spans.iter().map(|base| base.span.count * time + 1).sum();
        ((self.state.base_cells() * x * lines) as f64, (steps * self.equations) as f64)
    }

    pub fn at(&self, [x, rate, time]: Resolution) -> Discretisation {
        let (cells, steps) = (self.state.base_cells(), self.spans.iter().map(|base| base.span.count * time));
        self.build(cells * x, self.state.cells_below(cells) * x, BASE_LINES * rate, steps)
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
        let own: usize = self.spans[..self.own_spans].iter().map(|base| base.span.count).sum();
        let (graded, mut before) = (grid.time_steps.saturating_sub(self.own_spans + LANDING_STEPS), 0);
        let steps = self.spans.iter().map(|base| {
            before += base.span.count;
            before * graded / own - (before - base.span.count) * graded / own
        });
        let cells = grid.value_nodes - 1;
        let built = self.build(cells, self.state.cells_below(cells), grid.rate_nodes, steps);
        let steps: f64 = built.spans.iter().map(|span| span.count as f64).sum();
        if steps * (built.mesh.rows() * built.mesh.lines) as f64 > 2.0 * Grid::MAX_WORK as f64 {
            let allowed = format!("smaller for this deal, whose dates and rights need {steps} steps on it");
            return Err(InputError::new("grid", grid, allowed).into());
        }
        Ok(built)
    }

    /// The least resolution in time at which no span of the bond's life is stiff across rates.
    pub fn stable_time(&self, rate: usize) -> usize {
        let stiffness =
            self.rate.as_ref().map_or(0.0, |axis| self.stiffness(&axis.nodes(BASE_LINES * rate).0));
        let least = |base: &BaseSpan| {
            stable_steps(base.length(), stiffness, STIFFNESS_LIMIT).div_ceil(base.span.count)
        };
        self.spans[..self.own_spans].iter().map(least).max().unwrap_or(0)
    }

    fn stiffness(&self, y: &[f64]) -> f64 {
        stiffness(y, |y| 0.5 * self.rates.noise(y).powi(2))
    }

    fn build(
        &self,
        cells: usize,
        cells_below: usize,
        lines: usize,
        steps: impl Iterator<Item = usize>,
    ) -> Discretisation {
        let x = self.state.nodes(cells);
        let (y, today) = self.rate.as_ref().map_or((vec![0.0], 0), |rate| rate.nodes(lines));
        let senior_mesh = self.has_senior.then(|| {
            Arc::new(Mesh::new(
                self.state.nodes_below(cells_below).chain(x.iter().copied()).collect(),
                y.clone(),
            ))
        });
        let stiffness = self.stiffness(&y);
        let span = |(count, base): (usize, &BaseSpan)| {
            let least =
                stable_steps(base.length(), stiffness, base.limit).max(1 + usize::from(base.span.lands));
            Span { count: count.max(least), ..base.span }
        };
        let spans: Vec<Span> = steps.zip(&self.spans).map(span).collect();
        let size = Grid::new(x.len(), y.len(), spans[..self.own_spans].iter().map(Span::steps).sum());
        let counts = self.spans.iter().zip(&spans).take(self.own_spans);
        let (base, own) =
            counts.fold((0, 0), |sums, (base, own)| (sums.0 + base.span.count, sums.1 + own.count));
        let time_resolution = ((own + base / 2) / base).max(1);
        Discretisation { mesh: Arc::new(Mesh::new(x, y)), senior_mesh, today, spans, time_resolution, size }
    }
}
