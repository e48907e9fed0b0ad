//! The family of grids for one deal: the two axes and the steps, at any resolution.

mod discretisation;
mod planes;
mod rate_axis;
mod size;
mod state_axis;
mod steps;

use std::f64::consts::LN_10;
use std::sync::Arc;

pub(super) use discretisation::{Discretisation, GridId};
use planes::{PLANE_LEVELS, PlaneAxis};
use rate_axis::RateAxis;
pub use size::Grid;
use state_axis::StateAxis;
use steps::{Steps, Stiffness};

use super::market::RateModel;
use super::terms::{Counts, Model, Planes};
use crate::deal::resolved::Window;
use crate::error::{InputError, Result};
use crate::pde::mesh::Mesh;
use crate::pde::stiffness::{AcrossStiffness, STIFFNESS_LIMIT, stiffness};

/// Rate nodes on the base grid. The coarsest rung doubles this, to fill the vector lanes.
const BASE_LINES: usize = 4;

/// About how many times as much work a call's notice makes of a solve.
pub(super) const NOTICE_COST: usize = 8;

/// A called bond's resolution in time that is ample at a tolerance of 0.01.
const AMPLE_FOR_NOTICE: f64 = 4.0;

/// The value nodes from which a fixed grid has each further level of detail. Histories have only the first.
const FIXED_DETAIL: [usize; 2] = [100, 400];

/// Whether a model has planes of the conversion ratio. Their places depend on its spot.
pub(super) fn has_planes(model: &Model<'_>) -> bool {
    PlaneAxis::new(model).is_some()
}

/// Multiples of the base counts along x, the rate and time. At zero the rate is held still.
pub(super) type Resolution = [usize; 3];

/// A kind of discrete state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    History,
    Planes,
}

/// The level of detail of each [`Kind`], from zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Detail([usize; 2]);

impl Detail {
    pub fn with(mut self, kind: Kind, level: usize) -> Self {
        self.0[kind as usize] = level;
        self
    }
}

#[derive(Clone, Debug)]
pub(super) struct Layout {
    state: StateAxis,
    rate: Option<RateAxis>,
    rates: RateModel,
    has_senior: bool,
    equations: usize,
    /// The share of the bond's life in which called bonds are solved for.
    notice_share: f64,
    /// The resolution in time that leaves them an error far within the tolerance.
    ample_for_notice: f64,
    planes: Option<PlaneAxis>,
    counts: Arc<Counts>,
    /// When a call or a put is open between closes.
    uncounted: Vec<Window>,
    steps: Steps,
    volatility: f64,
    /// Of ln x, at maturity.
    deviation: f64,
    /// How many times the usual error estimate to allow. Under a credit spread the cash part breaks wherever a right
    /// is used, so the error is less regular, and more so the wider the spread. A senior bond breaks there too, and
    /// moves the price if the firm is found from its shares.
    pub roughness: f64,
    pub has_cash_part: bool,
    /// Whether a senior bond moves the price in that way.
    pub senior_sets_quotes: bool,
    /// See [`Model::calls_for_cash`] and [`Model::call_spreads`].
    pub calls_for_cash: bool,
    pub call_spreads: bool,
    pub is_firm: bool,
    /// Whether the error changes unevenly from one grid to the next, as it does then, or with a notice.
    pub is_uneven: bool,
}

impl Layout {
    /// The axes reach far enough that their ends cost a small part of `tolerance`.
    pub fn new(model: &Model<'_>, tolerance: f64) -> Self {
        Self::around(model, tolerance, 0.0)
    }

    /// The same for any spot whose log is within `width` of the model's.
    pub fn around(model: &Model<'_>, tolerance: f64, width: f64) -> Self {
        // Tolerances of one decade share their axes, so that an uneven error does not change between them.
        let decade = (tolerance.min(0.01).log10() + 1e-9).floor();
        let reach = (2.0 * LN_10 * (3.0 - decade)).sqrt();
        let (market, timeline) = (&model.market, &model.terms.timeline);
        let (horizon, random) = (timeline.horizon(), market.rates.law.is_stochastic());
        let rate = random.then(|| RateAxis::new(&market.rates, horizon, reach - 0.5, market.volatility));
        let (has_cash_part, senior_sets_quotes) =
            (market.has_cash_part(), market.is_quoted() && market.senior().is_some());
        Self {
            state: StateAxis::new(model, rate.as_ref(), reach, width),
            roughness: if has_cash_part {
                (25.0 * market.spread().unwrap_or(0.0)).clamp(2.0, 4.0)
            } else if senior_sets_quotes {
                2.0
            } else {
                1.0
            },
            is_uneven: has_cash_part || model.terms.hints.notice > 0.0,
            has_cash_part,
            senior_sets_quotes,
            calls_for_cash: model.calls_for_cash(),
            call_spreads: model.call_spreads(),
            is_firm: market.firm.is_some(),
            rate,
            rates: market.rates.clone(),
            has_senior: market.senior().is_some(),
            equations: (1 + usize::from(market.senior().is_some() || market.spread().is_some()))
                * (1 + usize::from(model.terms.hints.switch_today.is_some())),
            notice_share: model.terms.hints.notice_share(),
            ample_for_notice: AMPLE_FOR_NOTICE * 10f64.powf(-1.0 - 0.5 * decade),
            planes: PlaneAxis::new(model),
            counts: Arc::clone(&model.terms.counts),
            uncounted: model.terms.hints.uncounted.clone(),
            steps: Steps::new(model),
            volatility: market.volatility,
            deviation: market.volatility * model.maturity().sqrt(),
        }
    }

    pub fn has_rate_axis(&self) -> bool {
        self.rate.is_some()
    }

    /// Whether the error is uneven, or there are two factors.
    pub fn is_hard(&self) -> bool {
        self.is_uneven || self.has_rate_axis()
    }

    pub fn has_notice(&self) -> bool {
        self.notice_share > 0.0
    }

    pub fn has_sheets(&self) -> bool {
        !self.counts.is_empty()
    }

    /// Whether a solve with the rate held still errs along x as one with lines does. Senior debt puts a trigger at
    /// another x on each line.
    pub fn lines_err_alike(&self) -> bool {
        self.has_rate_axis() && !self.has_senior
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

    /// The kinds of discrete state that the lowest level of detail leaves an error in. The cheaper comes first.
    pub fn inexact_kinds(&self) -> Vec<Kind> {
        [Kind::Planes, Kind::History].into_iter().filter(|&kind| !self.is_exact(kind, 0)).collect()
    }

    pub fn is_exact(&self, kind: Kind, level: usize) -> bool {
        match kind {
            Kind::History => {
                self.counts.is_empty() || self.counts.memory(level).is_none_or(|memory| memory.exact)
            }
            Kind::Planes => self.planes.is_none(),
        }
    }

    /// The coarsest resolution that is of any use. A step a day is fine enough already.
    pub fn coarsest(&self) -> usize {
        if self.has_sheets() { 1 } else { 2 }
    }

    /// Nodes in a time level, and the steps of the whole solve, for all its equations.
    pub fn work(&self, resolution: Resolution) -> (f64, f64) {
        self.detailed_work(resolution, Detail::default()).unwrap_or((f64::INFINITY, f64::INFINITY))
    }

    /// The same at a level of detail; `None` if there is no such level.
    pub fn detailed_work(
        &self,
        [x, rate, time]: Resolution,
        Detail([history, planes]): Detail,
    ) -> Option<(f64, f64)> {
        let lines = if self.has_rate_axis() { (BASE_LINES * rate).max(1) } else { 1 };
        let plain = |time: usize| self.steps.at(time, x).map(|count| count + 1).sum::<usize>();
        let mut steps = plain(time) as f64;
        if self.has_notice() && !self.has_sheets() {
            steps += self.notice_share * ((NOTICE_COST - 1) * plain(self.for_notice(x, time)[1])) as f64;
        }
        if self.has_sheets() {
            // Sheets in the lanes cost a fraction of a single line each, unless each has its own corners.
            let share = |time: f64| {
                let open = self.uncounted.iter().any(|window| window.from < time && time <= window.to);
                if lines > 1 {
                    0.5
                } else if open {
                    1.0
                } else {
                    0.1
                }
            };
            let sheets: f64 =
                self.counts.memory(history)?.sheets().map(|(time, sheets)| share(time) * sheets as f64).sum();
            steps += sheets * (time.max(x) + 1) as f64;
        }
        let layers = self.planes.as_ref().map_or(1, |axis| axis.count(planes)) * self.equations;
        (planes < PLANE_LEVELS)
            .then_some(((self.state.base_cells() * x * lines) as f64, steps * layers as f64))
    }

    /// The grid at a resolution, with the detail that costs little.
    pub fn at(&self, resolution: Resolution) -> Discretisation {
        self.detailed(resolution, Detail([0, usize::from(!self.has_sheets())]))
    }

    /// For each kind of discrete state that [`Self::at`] leaves at its lowest level: the coarsest grid with that
    /// level, and with the next.
    pub fn further_detail(&self) -> impl Iterator<Item = [Discretisation; 2]> {
        let kinds = self.inexact_kinds().into_iter().filter(|_| self.has_sheets());
        let next = kinds
            .map(|kind| Detail::default().with(kind, 1))
            .filter(|&next| self.detailed_work([1; 3], next).is_some());
        next.map(|next| [Detail::default(), next].map(|detail| self.detailed([1; 3], detail)))
    }

    pub fn detailed(&self, [x, rate, time]: Resolution, detail: Detail) -> Discretisation {
        let grid = self.build(self.state.base_cells(), x, BASE_LINES * rate, self.steps.at(time, x), detail);
        Discretisation { notice_resolution: self.for_notice(x, grid.time_resolution), ..grid }
    }

    /// See [`Discretisation::notice_resolution`]. Under a spread the bond itself may need far more.
    ///
    /// The first shapes gamma and theta. Past what is ample the later ones grow only as a root. Their slight error is then of
    /// first order, which a ladder still bounds.
    fn for_notice(&self, x: usize, time: usize) -> [usize; 2] {
        let even = if self.has_cash_part { time.min(x) } else { time };
        [even, even.min((self.ample_for_notice * even as f64).sqrt().round() as usize)]
    }

    /// The grid of a given size. Damped steps count towards its steps. Its detail follows its value nodes.
    pub fn fixed(&self, grid: Grid) -> Result<Discretisation> {
        if self.has_rate_axis() && grid.rate_nodes < 4 {
            return Err(InputError::new(
                "grid.rate_nodes",
                grid.rate_nodes,
                "at least 4 for a stochastic rate",
            )
            .into());
        }
        let level = FIXED_DETAIL.partition_point(|&nodes| nodes <= grid.value_nodes);
        let history = usize::from(level > 0 && !self.counts.is_empty() && self.counts.memory(1).is_some());
        let counts = self.steps.sharing(grid.time_steps);
        let built = self.build(grid.value_nodes - 1, 1, grid.rate_nodes, counts, Detail([history, level]));
        let steps: f64 = built.spans.iter().map(|span| span.count as f64).sum();
        let sheets =
            self.counts.memory(history).map_or(1, |memory| memory.most_sheets()) * built.planes.len();
        let nodes = (built.mesh.rows() * built.mesh.lines * sheets) as f64;
        if steps * nodes > 2.0 * Grid::MAX_WORK as f64 || sheets > 1 && nodes > 2.0 * Grid::MAX_NODES as f64 {
            let allowed = format!(
                "smaller for this deal, whose dates and rights need {steps} steps and {sheets} sheets on it"
            );
            return Err(InputError::new("grid", grid, allowed).into());
        }
        Ok(built)
    }

    /// The least resolution in time at which no span of the bond's life is stiff across rates.
    pub fn stable_time(&self, rate: usize) -> usize {
        self.least_time(rate, STIFFNESS_LIMIT)
    }

    /// The same for the rate's drift alone.
    pub fn drift_time(&self, rate: usize) -> usize {
        self.least_time(rate, f64::INFINITY)
    }

    fn least_time(&self, rate: usize, limit: f64) -> usize {
        let nodes = self.rate.as_ref().map(|axis| axis.nodes(BASE_LINES * rate));
        nodes.map_or(0, |(y, today)| self.steps.stable(self.across(&y, today), limit))
    }

    /// Lines crowd below `today`'s, and would need many steps. But where the drift outweighs the noise there, the rate
    /// does not go against it, so it can be taken upwind instead.
    fn across(&self, y: &[f64], today: usize) -> AcrossStiffness {
        AcrossStiffness::new(y, today, |y| 0.5 * self.rates.noise(y).powi(2), |y| self.rates.drift(y))
    }

    /// The grid with `times · cells` cells along x, and so many graded steps in each span.
    fn build(
        &self,
        cells: usize,
        times: usize,
        lines: usize,
        counts: impl Iterator<Item = usize>,
        Detail([history_level, planes]): Detail,
    ) -> Discretisation {
        let x = self.state.nodes(cells, times);
        let (y, today) = self
            .rate
            .as_ref()
            .filter(|_| lines > 0)
            .map_or((vec![self.rates.start()], 0), |rate| rate.nodes(lines));
        let planes = Arc::new(self.planes.as_ref().map_or_else(Planes::single, |axis| axis.planes(planes)));
        let stiffness = Stiffness {
            along: stiffness(&x, |x| 0.5 * (self.volatility * x).powi(2)),
            across: self.across(&y, today),
        };
        let spans = self.steps.spans(counts, stiffness);
        let (steps, time_resolution) = self.steps.count(&spans);
        let size = Grid::new(x.len(), y.len(), steps);
        let most_drift = self.steps.bearable_drift(&spans);
        let mesh = |x, y| Arc::new(Mesh { most_drift, ..Mesh::new(x, y) });
        let with_senior = || self.state.nodes_below(cells, times).chain(x.iter().copied()).collect();
        Discretisation {
            senior_mesh: self.has_senior.then(|| mesh(with_senior(), y.clone())),
            mesh: mesh(x, y),
            planes,
            history_level,
            today,
            spans,
            time_resolution,
            notice_resolution: [time_resolution; 2],
            stiffness,
            deviation: self.deviation,
            size,
        }
    }
}
