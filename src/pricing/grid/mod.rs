//! The family of grids for one deal: the two axes and the steps, at any resolution.

mod discretisation;
mod family;
mod planes;
mod rate_axis;
mod size;
mod state_axis;
mod steps;

use std::f64::consts::LN_10;
use std::sync::Arc;

pub(super) use discretisation::{Discretisation, GridId};
pub(super) use family::{FULL_LANES, HISTORIES, PLANES, RATE, Refinable, STRIDES};
use planes::{PLANE_LEVELS, PlaneAxis};
pub(super) use rate_axis::RateAxis;
pub use size::Grid;
use state_axis::StateAxis;
use steps::{Steps, Stiffness};

use super::market::RateModel;
use super::terms::{Counts, Detail, HISTORY_LEVELS, MISFITS, Model, Planes};
use crate::deal::resolved::Window;
use crate::error::{InputError, Result};
use crate::pde::mesh::Mesh;
use crate::pde::stiffness::{AcrossStiffness, stiffness};

/// Rate nodes for each unit of resolution.
const BASE_LINES: usize = 4;

/// About how many times as much work a call's notice makes of a solve.
pub(super) const NOTICE_COST: usize = 8;

/// A called bond's resolution in time that is ample at a tolerance of 0.01.
const AMPLE_FOR_NOTICE: f64 = 4.0;

/// How many times the bond's own resolution in time a called bond has, where daily closes make it cheap by comparison.
const BESIDE_CLOSES: usize = 4;

/// The value nodes from which a fixed grid has each further level of detail. Histories have only the first.
const FIXED_DETAIL: [usize; 2] = [100, 400];

/// Whether a model has planes of the conversion ratio. Their places depend on its spot.
pub(super) fn has_planes(model: &Model<'_>) -> bool {
    PlaneAxis::new(model).is_some()
}

/// How fine one of a layout's grids is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Resolution {
    /// Multiples of the base grid's cells along x, of its rate nodes and of its steps. At zero the rate is not random.
    pub x: usize,
    pub rate: usize,
    pub time: usize,
    pub detail: Detail,
    /// The level of the planes, from zero.
    pub planes: usize,
}

impl Resolution {
    /// As `fine` in time as along x, with the fewest path states.
    pub const fn even(fine: usize, rate: usize) -> Self {
        Self { x: fine, rate, time: fine, detail: Detail::LEAST, planes: 0 }
    }
}

/// Where one deal's nodes and steps go, at any resolution.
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
    has_cash_part: bool,
    /// The lowest useful level along x. A firm cannot be found from its shares on a grid coarser than a
    /// [rough](Self::rough) one.
    lowest_level: usize,
    /// A bound on what the ends of the axes, and a perpetual bond's horizon, cost the price, in points.
    pub truncation: f64,
}

impl Layout {
    /// The axes reach far enough that their ends cost a small part of `tolerance`.
    pub fn new(model: &Model<'_>, tolerance: f64) -> Self {
        Self::around(model, tolerance, 0.0)
    }

    /// A layout for any spot whose log is within `width` of the model's.
    pub fn around(model: &Model<'_>, tolerance: f64, width: f64) -> Self {
        // Tolerances of one decade share their axes, so that an uneven error does not change between them.
        let decade = (tolerance.min(0.01).log10() + 1e-9).floor();
        let reach = (2.0 * LN_10 * (3.0 - decade)).sqrt();
        let (market, timeline) = (&model.market, &model.terms.timeline);
        let (horizon, random) = (timeline.horizon(), market.rates.law.is_stochastic());
        let rate = random.then(|| RateAxis::new(&market.rates, horizon, reach - 0.5, market.volatility));
        Self {
            state: StateAxis::new(model, rate.as_ref(), reach, width),
            has_cash_part: market.has_cash_part(),
            lowest_level: usize::from(market.is_quoted() && model.terms.counts.is_empty()),
            truncation: 10f64.powf(decade - 2.0)
                + model.deal.contract.perpetual.map_or(0.0, |perpetual| perpetual.error),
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

    fn has_notice(&self) -> bool {
        self.notice_share > 0.0
    }

    pub fn has_path_states(&self) -> bool {
        !self.counts.is_empty()
    }

    fn has_planes(&self) -> bool {
        self.planes.is_some()
    }

    fn has_exact_histories(&self, level: usize) -> bool {
        self.counts.is_empty()
            || self.counts.memory(Detail { level, is_daily: false }).is_some_and(|memory| memory.exact)
    }

    /// See [`MISFITS`]. It is nothing where the histories are exact.
    pub fn misfit(&self, level: usize) -> f64 {
        if self.has_exact_histories(level) { 0.0 } else { MISFITS[level] }
    }

    /// The rate's lowest useful resolution. Histories fill the vector lanes by themselves, and then any lines are dear.
    pub fn lowest_rate(&self) -> usize {
        if self.has_rate_axis() && !self.has_path_states() { FULL_LANES } else { 0 }
    }

    /// A grid for a first look, which is good to a point or so. A step a day is fine enough already.
    pub fn rough(&self) -> Discretisation {
        let planes = self.planes.as_ref().map_or(0, |axis| axis.rough);
        self.at(Resolution {
            planes,
            ..Resolution::even(if self.has_path_states() { 1 } else { 2 }, FULL_LANES)
        })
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

    /// Nodes in a time level, and the steps of the whole solve, for all its equations. `None` if there are no such path
    /// states.
    pub fn work(&self, Resolution { x, rate, time, detail, planes }: Resolution) -> Option<(f64, f64)> {
        let lines = if self.has_rate_axis() { (BASE_LINES * rate).max(1) } else { 1 };
        let plain = |time: usize| self.steps.at(time, x).map(|count| count + 1).sum::<usize>();
        let mut steps = plain(time) as f64;
        if self.has_notice() && !self.has_path_states() {
            steps += self.notice_share * ((NOTICE_COST - 1) * plain(self.for_notice(x, time)[1])) as f64;
        }
        if planes >= PLANE_LEVELS || detail.level >= HISTORY_LEVELS {
            return None;
        }
        if self.has_path_states() {
            // Path states in the lanes cost a fraction of a single line each, unless each has its own corners.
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
            steps += self.counts.work(detail, &share)? * (time.max(x) + 1) as f64;
        }
        let regimes = self.planes.as_ref().map_or(1, |axis| axis.count(planes)) * self.equations;
        Some(((self.state.base_cells() * x * lines) as f64, steps * regimes as f64))
    }

    pub fn at(&self, Resolution { x, rate, time, detail, planes }: Resolution) -> Discretisation {
        let steps = self.steps.at(time, x);
        let grid = self.build(self.state.base_cells(), x, BASE_LINES * rate, steps, (detail, planes));
        Discretisation { notice_resolution: self.for_notice(x, grid.time_resolution), ..grid }
    }

    /// See [`Discretisation::notice_resolution`]. Under a spread the bond itself may need far more.
    ///
    /// The stretch that starts today shapes gamma and theta. Past what is ample the later ones grow only as a root. Their
    /// slight error is then of first order, which the estimate still bounds.
    fn for_notice(&self, x: usize, time: usize) -> [usize; 2] {
        let even = if self.has_cash_part { time.min(x) } else { time };
        if self.has_path_states() {
            return [BESIDE_CLOSES * even; 2];
        }
        [even, even.min((self.ample_for_notice * even as f64).sqrt().round() as usize)]
    }

    /// The grid of a given size. Rannacher steps count towards its steps. Its path states follow its value nodes.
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
        let richer = Detail { level: 1, is_daily: true };
        let is_richer = level > 0 && !self.counts.is_empty() && self.counts.memory(richer).is_some();
        let detail = Detail { level: usize::from(is_richer), ..richer };
        let counts = self.steps.sharing(grid.time_steps);
        let built = self.build(grid.value_nodes - 1, 1, grid.rate_nodes, counts, (detail, level + 1));
        let steps: f64 = built.spans.iter().map(|span| span.count as f64).sum();
        let path_states =
            self.counts.memory(detail).map_or(1, |memory| memory.most_path_states()) * built.planes.len();
        let nodes = (built.mesh.rows() * built.mesh.lines * path_states) as f64;
        if steps * nodes > 2.0 * Grid::MAX_WORK as f64
            || path_states > 1 && nodes > 2.0 * Grid::MAX_NODES as f64
        {
            let allowed = format!(
                "smaller for this deal, whose dates and rights need {steps} steps and {path_states} path states on it"
            );
            return Err(InputError::new("grid", grid, allowed).into());
        }
        Ok(built)
    }

    /// The least resolution in time at which the steps are stable, for a resolution of the `rate`.
    fn stable_time(&self, rate: usize) -> usize {
        let nodes = self.rate.as_ref().filter(|_| rate > 0).map(|axis| axis.nodes(BASE_LINES * rate));
        nodes.map_or(0, |(y, today)| self.steps.stable(self.across(&y, today)))
    }

    /// Lines are close below `today`'s, and would need many steps. But where the drift outweighs the noise there, the rate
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
        (detail, planes): (Detail, usize),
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
            detail,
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
