//! One solve: all the claims, stepped back to today together.

use super::called::Notices;
use super::crossing::Crossing;
use super::senior::SeniorAlone;
use super::{Claim, Others, Progress, Role, Setting, State, Unknown, Watcher, plan};
use crate::error::Result;
use crate::pde::Scheme;
use crate::pde::adi::PARALLEL_NODES;
use crate::pde::field::Field;
use crate::pde::jump::Sampler;
use crate::pde::march::{March, Unknowns};
use crate::pde::operator::End;
use crate::pde::solver::Solver;
use crate::pde::time::Step;
use crate::pricing::grid::{Discretisation, NOTICE_COST};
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
    let grid = &*grid.fitted_to(model);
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
    notices: Option<Box<Notices<'a>>>,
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
    pub(super) fn new(model: &'a Model<'a>, grid: &'a Discretisation, method: &'a Method) -> Result<Self> {
        Self::planned(plan(model, method.values_shares), model, grid, method)
    }

    /// B* and nothing else.
    pub(super) fn senior_alone(
        model: &'a Model<'a>,
        grid: &'a Discretisation,
        method: &'a Method,
    ) -> Result<Self> {
        Self::planned(vec![Box::new(SeniorAlone)], model, grid, method)
    }

    fn planned(
        plan: Vec<Box<dyn Claim>>,
        model: &'a Model<'a>,
        grid: &'a Discretisation,
        method: &'a Method,
    ) -> Result<Self> {
        let timeline = &model.terms.timeline;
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
            notices: None,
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

    /// The time reached, and B* then.
    pub(super) fn senior(&self) -> Option<(f64, &Field)> {
        Some((self.time, Others([&self.unknowns, &[]]).field(Role::Senior)?))
    }

    pub(super) fn field_mut(&mut self, role: Role) -> Option<&mut Field> {
        self.unknowns.iter_mut().find(|unknown| unknown.role == role).map(|unknown| &mut unknown.solver.field)
    }

    /// What stays on offer after the date that has been reached.
    pub fn lasting_offers(&self) -> &Offers {
        &self.in_span
    }

    /// Whether the convertible is being solved, and is alive in the span before the date.
    fn has_bond(&self) -> bool {
        self.unknowns[..self.alive()].iter().any(|unknown| unknown.role == Role::Convertible)
    }

    /// Asks the terms for their offers.
    fn offer(&mut self, now: &Now<'_>) -> Result<()> {
        if !self.has_bond() {
            return Ok(());
        }
        let offers = if now.is_on_date() { &mut self.on_date } else { &mut self.in_span };
        self.terms.offer(now, offers);
        if offers.has_notice() {
            let notices = self
                .notices
                .get_or_insert_with(|| Box::new(Notices::new(self.model, self.grid, self.method)));
            notices.attach(now, offers)?;
        }
        Ok(())
    }

    /// How many of the plan's claims are alive in the span before the date.
    fn alive(&self) -> usize {
        if self.date > self.model.terms.timeline.maturity { 1 } else { self.plan.len() }
    }

    fn in_span(&self, time: f64) -> Now<'a> {
        Now {
            market: &self.model.market,
            span: self.model.terms.timeline.span_before(self.date),
            time,
            multiple: 1.0,
        }
    }

    /// Gives a claim its equation at a time in the span before the date.
    fn set_equation(&mut self, index: usize, time: f64) {
        let (claim, forces) = (&self.plan[index], self.model.terms.hints.forces);
        let setting = Setting { now: self.in_span(time), forces, terms: &self.terms, offers: &self.in_span };
        let solver = &mut self.unknowns[index].solver;
        let firm = self.model.market.firm.filter(|firm| solver.field.mesh.x[0] <= firm.barrier);
        let low = if firm.is_some() { End::Fixed } else { End::Open };
        solver.set_equation(&claim.equation(&setting), [low, End::Open]);
        solver.end_values(0).fill(firm.map_or(0.0, |firm| claim.at_barrier(&firm)));
    }

    fn report(&mut self) -> Result<()> {
        let Some(watcher) = &self.method.watcher else { return Ok(()) };
        self.taken += 1;
        self.unwatched = self.unwatched.saturating_sub(
            self.spares.iter().map(|field| field.values.len()).sum::<usize>()
                * if self.notices.is_some() { NOTICE_COST } else { 1 },
        );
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
        self.terms.go_back_to(self.time);
        self.offer(&Now::on(&self.model.market, self.time))
    }

    fn cross(&mut self, date: usize) -> Result<()> {
        let (model, alive, timeline) = (self.model, self.alive(), &self.model.terms.timeline);
        self.offer(&self.in_span(self.time))?;
        let event = self.terms.event(&Now::on(&model.market, self.time));
        let claims = Others([&self.unknowns, &[]]);
        let crossing = Crossing::new(model, date, event, [&self.in_span, &self.on_date], claims);
        for (claim, spare) in self.plan.iter().zip(&mut self.spares).take(alive) {
            claim.cross(&crossing, &mut self.sampler, spare);
        }
        for index in 0..alive {
            self.unknowns[index].solver.restart(&mut self.spares[index]);
            let senior = self.unknowns[index].role == Role::Senior;
            let first = if senior { timeline.dates.len() - 1 } else { timeline.maturity };
            if date == first || timeline.dates[date].new_equation {
                self.set_equation(index, self.time);
            }
        }
        self.crossed = true;
        Ok(())
    }

    fn step(&mut self, step: &Step) -> Result<()> {
        self.report()?;
        let step = &Step { shift: self.model.market.rates.mean_path(step.to, step.from), ..*step };
        self.time = step.to;
        if self.model.terms.hints.equation_varies && self.has_bond() {
            let middle = 0.5 * (step.from + step.to);
            self.terms.offer(&self.in_span(middle), &mut self.in_span);
            (0..self.alive()).for_each(|index| self.set_equation(index, middle));
        }
        self.offer(&self.in_span(step.to))?;
        for (index, claim) in self.plan.iter().enumerate().take(self.alive()) {
            let (earlier, rest) = self.unknowns.split_at_mut(index);
            let (own, later) = rest.split_at_mut(1);
            claim.step(&mut own[0].solver, step, &self.in_span, Others([earlier, later]))?;
        }
        Ok(())
    }
}
