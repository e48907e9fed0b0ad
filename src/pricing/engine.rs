//! One solve: the convertible, and the claims it needs beside it, stepped back to today together.

use std::sync::Arc;

use super::bounds::BondBounds;
use super::companion::CompanionBounds;
use super::events::{BondEvent, CompanionEvent, Payments, SeniorEvent};
use super::layout::Discretisation;
use super::model::Model;
use super::rights::Rights;
use super::timeline::Timeline;
use crate::deal::resolved::Window;
use crate::error::Result;
use crate::pde::adi::PARALLEL_NODES;
use crate::pde::field::Field;
use crate::pde::jump::Sampler;
use crate::pde::mesh::Mesh;
use crate::pde::obstacles::Obstacles;
use crate::pde::operator::End;
use crate::pde::solver::Solver;
use crate::pde::time::{Step, graded_steps};
use crate::pde::{Equation, Scheme};

/// How to solve, apart from the grid.
#[derive(Clone, Copy, Debug)]
pub(super) struct Method {
    pub scheme: Scheme,
    /// Whether to value the senior bond beside the convertible, and so the shares.
    pub equity: bool,
    /// The correlation that decides how the mixed term is stepped; bumps leave it alone.
    pub correlation: f64,
}

/// The claims at one time.
#[derive(Clone, Copy)]
pub(super) struct State<'a> {
    pub time: f64,
    /// The rights that are open; `bond` may not reflect those of a single date.
    pub rights: &'a Rights<'a>,
    pub bond: &'a Field,
    /// B*.
    pub senior: Option<&'a Field>,
    pub companion: Option<&'a Field>,
}

/// Where in the solve a [`State`] was seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Moment {
    /// Within a span.
    Step,
    /// One very short step from today.
    LastStep,
    /// On a date, after its payments.
    OnDate,
    /// Just before a date's dividend or repayment.
    BeforeDividend,
    Today,
}

/// One unknown, with room for its values before a date.
struct Claim {
    solver: Solver,
    spare: Field,
}

impl Claim {
    /// With a `barrier`, the value at the lowest x is fixed to it.
    fn new(mesh: &Arc<Mesh>, equation: &Equation<'_>, barrier: Option<f64>, method: Method) -> Result<Self> {
        let low = if barrier.is_some() { End::Fixed } else { End::Open };
        let mut solver = Solver::new(mesh, equation, [low, End::Open], method.scheme, method.correlation)?;
        solver.end_values(0).fill(barrier.unwrap_or(0.0));
        Ok(Self { solver, spare: Field::new(mesh) })
    }

    fn field(&self) -> &Field {
        &self.solver.field
    }

    fn restart(&mut self) {
        self.solver.restart(&mut self.spare);
    }
}

struct Engine<'a> {
    model: &'a Model<'a>,
    timeline: &'a Timeline,
    bond: Claim,
    senior: Option<Claim>,
    companion: Option<Claim>,
    sampler: Sampler,
    /// The rights open in the span being stepped, and on the date being crossed.
    in_span: Rights<'a>,
    on_date: Rights<'a>,
}

/// Solves back to today, showing each state to `watch`. The last is [`Moment::Today`].
pub(super) fn solve(
    model: &Model<'_>,
    timeline: &Timeline,
    grid: &Discretisation,
    method: Method,
    watch: &mut (dyn FnMut(Moment, State<'_>) + Send),
) -> Result<()> {
    let mut run = || Engine::new(model, timeline, grid, method)?.run(grid, watch);
    // From inside the thread pool, each sweep is handed over without waking a thread.
    if grid.mesh.rows() * grid.mesh.lines >= PARALLEL_NODES { rayon::scope(|_| run()) } else { run() }
}

impl<'a> Engine<'a> {
    fn new(
        model: &'a Model<'a>,
        timeline: &'a Timeline,
        grid: &Discretisation,
        method: Method,
    ) -> Result<Self> {
        let (mesh, firm) = (&grid.mesh, model.firm.filter(|firm| grid.mesh.x[0] <= firm.barrier));
        let convertible = model.dilution > 0.0 || model.mandatory_dilution.is_some_and(|most| most > 0.0);
        let senior = match (&grid.senior_mesh, &model.firm) {
            (Some(mesh), Some(firm)) if convertible || method.equity => {
                Some(Claim::new(mesh, &model.senior_equation(firm), Some(firm.senior_barrier), method)?)
            }
            _ => None,
        };
        let companion = (senior.is_some() && method.equity || model.spread().is_some())
            .then(|| {
                Claim::new(
                    mesh,
                    &model.companion_equation(),
                    firm.map(|firm| firm.barrier - firm.recovery),
                    method,
                )
            })
            .transpose()?;
        Ok(Self {
            model,
            timeline,
            bond: Claim::new(mesh, &model.bond_equation(), firm.map(|firm| firm.recovery), method)?,
            senior,
            companion,
            sampler: Sampler::new(mesh),
            in_span: Rights::new(model),
            on_date: Rights::new(model),
        })
    }

    fn run(mut self, grid: &Discretisation, watch: &mut dyn FnMut(Moment, State<'_>)) -> Result<()> {
        let (dates, maturity) = (&self.timeline.dates, self.timeline.maturity);
        let last = if self.senior.is_some() { dates.len() - 1 } else { maturity };
        for date in (1..=last).rev() {
            let (span, alive) =
                (Window { from: dates[date - 1].time, to: dates[date].time }, date <= maturity);
            if alive {
                self.in_span.open(span);
                self.on_date.open(Window { from: span.to, to: span.to });
                if date < maturity {
                    watch(Moment::OnDate, self.state(span.to, &self.on_date));
                }
            }
            self.cross(date);
            if alive && (dates[date].kept < 1.0 || dates[date].paid > 0.0) {
                watch(Moment::BeforeDividend, self.state(span.to, &self.in_span));
            }
            for mut step in graded_steps(span.from, span.to, grid.steps[date - 1], date == 1) {
                step.shift = self.model.rates.mean_path(step.to, step.from);
                if step.to == 0.0 {
                    watch(Moment::LastStep, self.state(step.from, &self.in_span));
                }
                if let Some(senior) = &mut self.senior {
                    senior.solver.step(&step, None, None)?;
                }
                if alive {
                    self.step_bond(&step)?;
                    if step.to > span.from {
                        watch(Moment::Step, self.state(step.to, &self.in_span));
                    }
                }
            }
        }
        self.on_date.open(Window { from: 0.0, to: 0.0 });
        watch(Moment::Today, self.state(0.0, &self.on_date));
        Ok(())
    }

    fn state<'b>(&'b self, time: f64, rights: &'b Rights<'b>) -> State<'b> {
        let (senior, companion) =
            (self.senior.as_ref().map(Claim::field), self.companion.as_ref().map(Claim::field));
        State { time, rights, bond: self.bond.field(), senior, companion }
    }

    fn step_bond(&mut self, step: &Step) -> Result<()> {
        self.in_span.move_to(step.to);
        let bounds = BondBounds { rights: &self.in_span, senior: self.senior.as_ref().map(Claim::field) };
        let bounded = self.in_span.any();
        // The whole bond is discounted at r, less the spread on its cash part.
        let inflow =
            self.model.spread().zip(self.companion.as_ref()).map(|(spread, cash)| (-spread, &cash.solver));
        self.bond.solver.step(step, bounded.then_some(&bounds as &dyn Obstacles), inflow)?;
        if let Some(companion) = &mut self.companion {
            let bounds = CompanionBounds { bounds, bond: self.bond.field() };
            companion.solver.step(step, bounded.then_some(&bounds as &dyn Obstacles), None)?;
        }
        Ok(())
    }

    /// Replaces each claim's values after a date with those before it.
    fn cross(&mut self, date: usize) {
        let (model, timeline) = (self.model, self.timeline);
        let payments = Payments::new(model, timeline.dates[date]);
        let mut senior = None;
        if let (Some(Claim { solver, spare }), Some(firm)) = (&mut self.senior, model.firm) {
            let matures = date + 1 == timeline.dates.len();
            let event = SeniorEvent {
                payments,
                after: &solver.field,
                matures,
                principal: firm.principal,
                barrier: firm.senior_barrier,
            };
            self.sampler.sample(senior.insert(event), spare);
        }
        if date <= timeline.maturity {
            let matures = date == timeline.maturity;
            let convertible = self.in_span.convertible;
            if matures && !model.contract.final_coupon_on_conversion {
                // Giving up the last coupon is converting just before it.
                self.in_span.convertible |= std::mem::take(&mut self.on_date.convertible);
            }
            let event = BondEvent {
                model,
                payments,
                after: &self.bond.solver.field,
                matures,
                senior,
                on_date: (matures || self.on_date.any_changes(timeline.dates[date].time))
                    .then_some(&self.on_date),
                before: self.in_span.any().then_some(&self.in_span),
            };
            self.sampler.sample(&event, &mut self.bond.spare);
            if let Some(companion) = &mut self.companion {
                self.sampler.sample(
                    &CompanionEvent { bond: &event, after: &companion.solver.field },
                    &mut companion.spare,
                );
                companion.restart();
            }
            self.bond.restart();
            self.in_span.convertible = convertible;
        }
        if let Some(senior) = &mut self.senior {
            senior.restart();
        }
    }
}
