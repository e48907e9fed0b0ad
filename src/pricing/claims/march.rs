//! One solve: all the claims, stepped back to today together.

use super::crossing::Crossing;
use super::{Claim, Others, Progress, Role, State, Unknown, Watcher, plan};
use crate::error::Result;
use crate::pde::Scheme;
use crate::pde::adi::PARALLEL_NODES;
use crate::pde::field::Field;
use crate::pde::jump::Sampler;
use crate::pde::march::{March, Unknowns};
use crate::pde::operator::End;
use crate::pde::solver::Solver;
use crate::pde::time::Step;
use crate::pricing::grid::Discretisation;
use crate::pricing::terms::{Live, Model, Now, Offers};

/// How to solve, apart from the grid.
#[derive(Clone, Debug)]
pub(crate) struct Method {
    pub scheme: Scheme,
    /// Whether to value the senior bond beside the convertible, and so the shares.
    pub values_shares: bool,
    /// The correlation that decides how the mixed term is stepped; bumps leave it alone.
    pub correlation: f64,
    pub watcher: Option<Watcher>,
}

impl Method {
    pub fn valuing_shares(&self, values_shares: bool) -> Self {
        Self { values_shares, ..self.clone() }
    }
}

/// Hands `drive` the march from the last maturity back to today.
pub(crate) fn solve<T: Send>(
    model: &Model<'_>,
    grid: &Discretisation,
    method: &Method,
    drive: impl FnOnce(&mut March<'_, Claims<'_>>) -> Result<T> + Send,
) -> Result<T> {
    let run = || {
        let claims = Claims::new(model, grid, method)?;
        let spans = &grid.spans[..claims.date];
        drive(&mut March::new(claims, spans))
    };
    // From inside the thread pool, each sweep is handed over without waking a thread.
    if grid.mesh.rows() * grid.mesh.lines >= PARALLEL_NODES { rayon::scope(|_| run()) } else { run() }
}

/// The claims at one moment of their march.
pub(crate) struct Claims<'a> {
    model: &'a Model<'a>,
    grid: &'a Discretisation,
    method: &'a Method,
    plan: Vec<Box<dyn Claim>>,
    /// One for each claim of the plan, and room for its values before a date.
    unknowns: Vec<Unknown>,
    spares: Vec<Field>,
    sampler: Sampler,
    terms: Live<'a>,
    /// The last date reached, and whether it has been crossed.
    date: usize,
    crossed: bool,
    time: f64,
    /// What is on offer on that date, and in the span before it.
    on_date: Offers,
    in_span: Offers,
    /// Steps taken, and node-steps until the watcher is next told.
    taken: usize,
    unwatched: usize,
}

impl<'a> Claims<'a> {
    fn new(model: &'a Model<'a>, grid: &'a Discretisation, method: &'a Method) -> Result<Self> {
        let (plan, timeline) = (plan(model, method.values_shares), &model.terms.timeline);
        let (mut unknowns, mut spares) = (Vec::with_capacity(plan.len()), Vec::with_capacity(plan.len()));
        for role in plan.iter().map(|claim| claim.role()) {
            let mesh = grid.senior_mesh.as_ref().filter(|_| role == Role::Senior).unwrap_or(&grid.mesh);
            unknowns.push(Unknown { role, solver: Solver::new(mesh, method.scheme, method.correlation)? });
            spares.push(Field::new(mesh));
        }
        let date =
            if unknowns[0].role == Role::Senior { timeline.dates.len() - 1 } else { timeline.maturity };
        let offers = || Offers::new(model.terms.parity_per_x, &model.market);
        Ok(Self {
            model,
            grid,
            method,
            plan,
            unknowns,
            spares,
            sampler: Sampler::new(&grid.mesh),
            terms: model.terms.live_at(model.maturity()),
            date,
            crossed: false,
            time: timeline.dates[date].time,
            on_date: offers(),
            in_span: offers(),
            taken: 0,
            unwatched: 0,
        })
    }

    /// The claims as they stand. Until maturity has been crossed only the senior bond has values.
    pub fn state(&self) -> State<'_> {
        let all = Others([&self.unknowns, &[]]);
        State {
            time: self.time,
            market: &self.model.market,
            offers: if self.crossed { &self.in_span } else { &self.on_date },
            bond: &self.unknowns[usize::from(self.unknowns[0].role == Role::Senior)].solver.field,
            senior: all.field(Role::Senior),
            follower: all.field(Role::Follower),
        }
    }

    /// How many of the plan's claims are alive in the span before the date.
    fn alive(&self) -> usize {
        if self.date > self.model.terms.timeline.maturity { 1 } else { self.plan.len() }
    }

    fn in_span(&self, time: f64) -> Now<'a> {
        Now { market: &self.model.market, span: self.model.terms.timeline.span_before(self.date), time }
    }

    /// Gives a claim its equation for the span before the date.
    fn set_equation(&mut self, index: usize) {
        let (claim, now) = (&self.plan[index], self.in_span(self.time));
        let solver = &mut self.unknowns[index].solver;
        let firm = self.model.market.firm.filter(|firm| solver.field.mesh.x[0] <= firm.barrier);
        let low = if firm.is_some() { End::Fixed } else { End::Open };
        solver.set_equation(&claim.equation(self.model, &self.terms, &now), [low, End::Open]);
        solver.end_values(0).fill(firm.map_or(0.0, |firm| claim.at_barrier(&firm)));
    }

    fn report(&mut self) -> Result<()> {
        let Some(watcher) = &self.method.watcher else { return Ok(()) };
        self.taken += 1;
        self.unwatched =
            self.unwatched.saturating_sub(self.spares.iter().map(|field| field.values.len()).sum());
        if self.unwatched > 0 {
            return Ok(());
        }
        self.unwatched = Watcher::INTERVAL;
        let steps: usize = self.grid.spans.iter().map(|span| span.steps()).sum();
        watcher.report(Progress { grid: self.grid.size, done: (self.taken - 1) as f64 / steps as f64 })
    }
}

impl Unknowns for Claims<'_> {
    fn reach(&mut self, date: usize) -> Result<()> {
        let timeline = &self.model.terms.timeline;
        (self.date, self.crossed, self.time) = (date, false, timeline.dates[date].time);
        if date <= timeline.maturity {
            self.terms.go_back_to(self.time);
            self.terms.offer(&Now::on(&self.model.market, self.time), &mut self.on_date);
        }
        Ok(())
    }

    fn cross(&mut self, date: usize) -> Result<()> {
        let (model, alive, timeline) = (self.model, self.alive(), &self.model.terms.timeline);
        if date <= timeline.maturity {
            self.terms.offer(&self.in_span(self.time), &mut self.in_span);
        }
        let event = self.terms.event(&Now::on(&model.market, self.time));
        let claims = Others([&self.unknowns, &[]]);
        let crossing = Crossing::new(model, date, event, [&self.in_span, &self.on_date], claims);
        for (claim, spare) in self.plan.iter().zip(&mut self.spares).take(alive) {
            claim.cross(&crossing, &mut self.sampler, spare);
        }
        for index in 0..alive {
            self.unknowns[index].solver.restart(&mut self.spares[index]);
            let senior = self.unknowns[index].role == Role::Senior;
            if date == if senior { timeline.dates.len() - 1 } else { timeline.maturity } {
                self.set_equation(index);
            }
        }
        self.crossed = true;
        Ok(())
    }

    fn step(&mut self, step: &Step) -> Result<()> {
        self.report()?;
        let step = &Step { shift: self.model.market.rates.mean_path(step.to, step.from), ..*step };
        self.time = step.to;
        if self.date <= self.model.terms.timeline.maturity {
            self.terms.offer(&self.in_span(step.to), &mut self.in_span);
        }
        for (index, claim) in self.plan.iter().enumerate().take(self.alive()) {
            let (earlier, rest) = self.unknowns.split_at_mut(index);
            let (own, later) = rest.split_at_mut(1);
            claim.step(&mut own[0].solver, step, &self.in_span, Others([earlier, later]))?;
        }
        Ok(())
    }
}
