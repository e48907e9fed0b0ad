//! The family of grids for one deal: the two axes and the steps, at any resolution.

use std::sync::Arc;

use super::Grid;
use super::model::Model;
use super::rate_axis::RateAxis;
use super::short_rate::RateModel;
use super::state_axis::StateAxis;
use super::timeline::Timeline;
use crate::deal::resolved::Window;
use crate::error::{InputError, Result};
use crate::pde::mesh::Mesh;
use crate::pde::time::{LANDING_STEPS, STIFFNESS_LIMIT, stable_steps, stiffness};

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
    /// Graded steps in each span.
    pub steps: Vec<usize>,
    pub size: Grid,
}

/// Multiples of the base counts along x, the rate and time.
pub(super) type Resolution = [usize; 3];

/// The time between two dates.
#[derive(Clone, Copy, Debug)]
struct Span {
    length: f64,
    /// Graded steps on the base grid.
    steps: usize,
    /// The stiffness across rates that its obstacles bear.
    limit: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Layout {
    state: StateAxis,
    rate: Option<RateAxis>,
    rates: RateModel,
    has_senior: bool,
    equations: usize,
    spans: Vec<Span>,
    /// How many of the spans lie in the convertible's own life.
    own_spans: usize,
    /// How many times the usual error estimate to allow. Under a credit spread the cash part breaks
    /// where a call or put is used, and across rates that place is known only to within a cell.
    pub roughness: f64,
}

impl Layout {
    /// The axes reach far enough that their ends cost a small part of `tolerance`.
    pub fn new(model: &Model<'_>, timeline: &Timeline, tolerance: f64) -> Self {
        let reach = (2.0 * (1e3 / tolerance.min(0.01)).ln()).sqrt();
        let (contract, horizon) = (model.contract, timeline.horizon());
        let rate = model
            .rates
            .is_stochastic()
            .then(|| RateAxis::new(&model.rates, horizon, reach - 0.5, model.volatility));
        let spans = timeline.spans().map(|span| {
            let (length, life) = (
                span.to - span.from,
                if span.to <= contract.maturity { contract.maturity } else { 1.5 * horizon },
            );
            // Nothing smooths the last span's error away before it is read.
            let least = if span.from == 0.0 {
                3.0
            } else if length > life / 16.0 {
                2.0
            } else {
                1.0
            };
            Span {
                length,
                steps: (6.0 * length / life).ceil().max(least) as usize,
                limit: stiffness_limit(model, span),
            }
        });
        let cash_rights = !(contract.calls.is_empty() && contract.puts.is_empty());
        Self {
            state: StateAxis::new(model, timeline, rate.as_ref(), reach),
            roughness: if model.spread().is_some() && rate.is_some() && cash_rights { 2.0 } else { 1.0 },
            rate,
            rates: model.rates.clone(),
            has_senior: model.senior().is_some(),
            equations: if model.senior().is_some() || model.spread().is_some() { 2 } else { 1 },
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
        let steps: usize = self.spans.iter().map(|span| span.steps * time + 1).sum();
        ((self.state.base_cells() * x * lines) as f64, (steps * self.equations) as f64)
    }

    pub fn at(&self, [x, rate, time]: Resolution) -> Discretisation {
        let (cells, steps) = (self.state.base_cells(), self.spans.iter().map(|span| span.steps * time));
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
        let own: usize = self.spans[..self.own_spans].iter().map(|span| span.steps).sum();
        let (graded, mut before) = (grid.time_steps.saturating_sub(self.own_spans + LANDING_STEPS), 0);
        let steps = self.spans.iter().map(|span| {
            before += span.steps;
            before * graded / own - (before - span.steps) * graded / own
        });
        let cells = grid.value_nodes - 1;
        let built = self.build(cells, self.state.cells_below(cells), grid.rate_nodes, steps);
        let steps: f64 = built.steps.iter().map(|&steps| steps as f64).sum();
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
        let least = |span: &Span| stable_steps(span.length, stiffness, STIFFNESS_LIMIT).div_ceil(span.steps);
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
        let mut steps: Vec<usize> = steps
            .zip(&self.spans)
            .map(|(steps, span)| stable_steps(span.length, stiffness, span.limit).max(steps).max(1))
            .collect();
        steps[0] = steps[0].max(2);
        let size = Grid::new(
            x.len(),
            y.len(),
            steps[..self.own_spans].iter().sum::<usize>() + self.own_spans + LANDING_STEPS,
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
