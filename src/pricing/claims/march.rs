//! One solve: all the claims, stepped back to today together.

use std::ops::Range;
use std::sync::Arc;

use super::absorption::hold_at_trigger;
use super::crossing::{Crossing, Part};
use super::path_states::{Mixer, Zones};
use super::rate_boundary::draw_ahead;
use super::reset_jump::Revisions;
use super::splitting::{Splitter, Stepped};
use super::tape::Tape;
use super::watch::Watch;
use super::{Method, Others, Plan, Regime, Role, Setting, Unknown};
use crate::error::{InputError, Result};
use crate::pde::field::{Field, Kinks};
use crate::pde::jump::Sampler;
use crate::pde::march::Unknowns;
use crate::pde::operator::End;
use crate::pde::solver::Solver;
use crate::pde::time::Step;
use crate::pricing::grid::Discretisation;
use crate::pricing::terms::{Event, Live, Memory, Model, Now, Offers};

/// For how many years the base grid keeps an equation that varies. Its other spans have steps as long.
const KEPT_EQUATION: f64 = 1.0 / 12.0;

/// One path state, taken out to be read.
pub(super) struct Shown {
    pub parities: Range<f64>,
    pub offers: Offers,
    /// The bond, and then its dependent claims.
    pub fields: Vec<Field>,
}

/// The solvers of a march that has ended. A like one on the same grid may take them over.
#[derive(Default)]
pub(super) struct Leftovers {
    pub unknowns: Vec<Unknown>,
    spares: Vec<Field>,
    /// Whether their equations are those that it starts with.
    pub equations_hold: bool,
}

/// The claims at one moment of their march.
pub(crate) struct Claims<'a> {
    pub(super) model: &'a Model<'a>,
    pub(super) grid: &'a Discretisation,
    pub(super) plan: Arc<Plan>,
    /// Every plane with the switch off, and then, if there is a switch, with it on.
    pub(super) regimes: Vec<Regime>,
    /// B* if it is planned, and then the other claims for each regime in turn.
    pub(super) unknowns: Vec<Unknown>,
    pub(super) terms: Live<'a>,
    pub(super) memory: Option<&'a Memory>,
    pub(super) notices: Option<Box<super::AttachCalled<'a>>>,
    pub(super) splitter: Option<Splitter>,
    /// Set before the march starts, if a forward pass is to follow it.
    pub tape: Option<Box<Tape>>,
    /// The last date reached, and whether it has been crossed.
    pub(super) date: usize,
    pub(super) crossed: bool,
    pub(super) time: f64,
    /// Whether the unknowns came with their first equations.
    has_equations: bool,
    /// The time back to which an equation that varies is kept as it is.
    equations_since: f64,
    /// Whether a call may spread across the lines.
    has_rate_boundary: bool,
    watch: Watch<'a>,
    /// Room for each unknown's values before a date, and for the work of getting them.
    pub(super) spares: Vec<Field>,
    pub(super) sampler: Sampler,
    pub(super) zones: Zones,
    pub(super) mixer: Mixer,
    pub(super) revisions: Revisions,
    pub(super) shown: Vec<Shown>,
}

impl<'a> Claims<'a> {
    pub(super) fn new(
        plan: Arc<Plan>,
        model: &'a Model<'a>,
        grid: &'a Discretisation,
        method: &'a Method,
        Leftovers { mut unknowns, mut spares, equations_hold }: Leftovers,
    ) -> Result<Self> {
        let (terms, timeline) = (&*model.terms, &model.terms.timeline);
        let senior = plan.shared();
        let too_many =
            || InputError::new("trigger_days", "given on too many rights at once", "on fewer, or shorter");
        let counted = !plan.own().is_empty() && !terms.counts.is_empty();
        let memory = counted.then(|| terms.counts.memory(grid.detail).ok_or_else(too_many)).transpose()?;
        let mesh = match memory {
            Some(memory) => {
                Arc::new(grid.mesh.with_path_states(memory.stage(model.maturity()).path_states()))
            }
            None => Arc::clone(&grid.mesh),
        };
        let regimes = grid.planes.len() * (1 + usize::from(terms.hints.switch_today.is_some()));
        let planned = plan.claims.len();
        let own = (0..regimes).flat_map(|regime| (senior..planned).map(move |claim| (claim, regime)));
        for (claim, regime) in [(0, 0)].into_iter().take(senior).chain(own).skip(unknowns.len()) {
            let role = plan.claims[claim].role();
            let mesh = grid.senior_mesh.as_ref().filter(|_| role == Role::Senior).unwrap_or(&mesh);
            unknowns.push(Unknown {
                claim,
                role,
                regime,
                solver: Solver::new(mesh, method.scheme, method.correlation)?,
            });
            spares.push(Field::new(mesh));
        }
        let date = if senior > 0 { timeline.dates.len() - 1 } else { timeline.maturity };
        let offers = || Offers::new(terms.parity_per_x, &model.market);
        Ok(Self {
            model,
            grid,
            plan,
            regimes: (0..regimes).map(|_| Regime { on_date: offers(), in_span: offers() }).collect(),
            unknowns,
            terms: terms.live_at(model.maturity()),
            memory,
            notices: None,
            splitter: None,
            tape: None,
            date,
            crossed: false,
            time: timeline.dates[date].time,
            has_equations: equations_hold,
            equations_since: f64::INFINITY,
            has_rate_boundary: mesh.lines > 1 && model.call_spreads(),
            watch: Watch::new(method.watcher.as_ref(), model, grid),
            spares,
            sampler: Sampler::new(&mesh),
            zones: Zones::default(),
            mixer: Mixer::default(),
            revisions: Revisions::default(),
            shown: Vec::new(),
        })
    }

    pub(super) fn into_leftovers(mut self) -> Leftovers {
        let kinks = self.unknowns.iter_mut().flat_map(|unknown| &mut unknown.solver.field.kinks);
        kinks.for_each(Kinks::clear);
        Leftovers { unknowns: self.unknowns, spares: self.spares, equations_hold: false }
    }

    /// How many claims each regime has.
    pub(super) fn own_claims(&self) -> usize {
        self.plan.own().len()
    }

    /// Where the convertible, or a dependent claim, stands among the unknowns.
    pub(super) fn index(&self, role: Role, regime: usize) -> usize {
        self.plan.shared() + regime * self.own_claims() + role.place()
    }

    /// How many of the unknowns are alive in the span before the date.
    fn alive(&self) -> usize {
        if self.date > self.model.terms.timeline.maturity { 1 } else { self.unknowns.len() }
    }

    fn has_bond(&self) -> bool {
        self.unknowns[self.alive() - 1].role != Role::Senior
    }

    /// The moment on a regime: at a time in the span before the date reached, or else on that date.
    #[inline]
    pub(super) fn now(&self, regime: usize, in_span: Option<f64>) -> Now<'a> {
        let (terms, planes) = (&self.model.terms, &self.grid.planes);
        let mut now = Now::on(&self.model.market, in_span.unwrap_or(self.time));
        if in_span.is_some() {
            now.span = terms.timeline.span_before(self.date);
        }
        let switched = regime.checked_sub(planes.len());
        now.on_regime(planes[switched.unwrap_or(regime)], terms.hints.ratio.growth, switched.is_some())
    }

    /// Asks the terms for each regime's offers at that moment.
    fn offer(&mut self, in_span: Option<f64>) -> Result<()> {
        if !self.has_bond() {
            return Ok(());
        }
        for index in 0..self.regimes.len() {
            let now = self.now(index, in_span);
            self.terms.offer(&now, self.regimes[index].offers(in_span.is_some()));
        }
        if self.notices.is_none() {
            return Ok(());
        }
        // All have let go of their called bonds before any is given the next, which can then be reused.
        for index in 0..self.regimes.len() {
            let (now, offers) = (self.now(index, in_span), self.regimes[index].offers(in_span.is_some()));
            self.notices.as_mut().map_or(Ok(()), |attach| attach(&now, offers))?;
        }
        Ok(())
    }

    /// Gives an unknown its equation at a time in the span before the date.
    fn set_equation(&mut self, index: usize, time: f64) {
        let Unknown { claim, regime, role, .. } = self.unknowns[index];
        let (claim, now, forces) =
            (&self.plan.claims[claim], self.now(regime, Some(time)), self.model.terms.hints.forces);
        let setting = Setting { now, forces, terms: &self.terms, offers: &self.regimes[regime].in_span };
        let solver = &mut self.unknowns[index].solver;
        let market = &self.model.market;
        let has_barrier = (market.firm.is_some() || market.absorption.is_some())
            && solver.field.mesh.x[0] <= market.barrier();
        let low = if has_barrier { End::Fixed } else { End::Open };
        solver.set_equation(&claim.equation(&setting), [low, End::Open]);
        solver.end_values(0).fill(market.firm.map_or(0.0, |firm| claim.at_barrier(&firm)));
        if let Some(tape) = self.tape.as_mut().filter(|_| role == Role::Convertible) {
            tape.equation(regime, &self.grid.mesh, &setting.equation(0.0), low);
        }
    }

    /// Gives the unknowns the equations of the middle of a `step`, or of a longer time that closes have cut into many.
    fn renew_equations(&mut self, step: &Step) {
        let earliest = step.from - KEPT_EQUATION / self.grid.time_resolution as f64;
        let since = self.model.terms.timeline.only_closes_since(self.date, earliest);
        self.equations_since = if since < step.to { since } else { f64::INFINITY };
        let middle = step.from.midpoint(since.min(step.to));
        for regime in 0..self.regimes.len() {
            self.terms.offer(&self.now(regime, Some(middle)), &mut self.regimes[regime].in_span);
        }
        (0..self.alive()).for_each(|index| self.set_equation(index, middle));
    }

    /// Takes the claims back through a part of the date. All read the old values before any has new ones.
    fn cross_part(&mut self, event: &Event<'_>, part: Part) {
        if let Some(mut tape) = self.tape.take_if(|_| self.date <= self.model.terms.timeline.maturity) {
            let crossing = |regime: usize| {
                let (claims, now) = (Others::all(&self.unknowns, regime), self.now(regime, None));
                Crossing::new(
                    self.model,
                    self.date,
                    event,
                    part,
                    &self.regimes[regime],
                    claims,
                    (now, &self.grid.planes),
                )
            };
            tape.dates(self.model, &Vec::from_iter((0..self.regimes.len()).map(crossing)));
            self.tape = Some(tape);
        }
        let alive = usize::from(part == Part::Rights && self.unknowns[0].role == Role::Senior)..self.alive();
        for index in alive.clone() {
            let Unknown { claim, regime, role, .. } = self.unknowns[index];
            self.regimes[regime].offer_to(role);
            let (claims, now) = (Others::all(&self.unknowns, regime), self.now(regime, None));
            let crossing = Crossing::new(
                self.model,
                self.date,
                event,
                part,
                &self.regimes[regime],
                claims,
                (now, &self.grid.planes),
            );
            self.spares[index].refit(&self.unknowns[index].solver.field.mesh);
            self.plan.claims[claim].cross(&crossing, &mut self.sampler, &mut self.spares[index]);
        }
        alive.for_each(|index| self.unknowns[index].solver.restart(&mut self.spares[index]));
    }
}

impl Unknowns for Claims<'_> {
    fn reach(&mut self, date: usize) -> Result<()> {
        (self.date, self.crossed, self.time) = (date, false, self.model.terms.timeline.dates[date].time);
        self.terms.go_back_to(self.time);
        self.offer(None)?;
        // Today's rights are weighed when the price is read. They cannot wait for that if a reset is to follow them,
        // or if the price is a mean over pasts.
        let event = self.terms.event(&self.now(0, None));
        let is_early = !event.revisions.is_empty() || self.memory.is_some_and(Memory::has_several_pasts);
        if date == 0 && is_early && self.has_bond() {
            self.use_counted_rights()?;
            self.revise(&event);
        }
        Ok(())
    }

    fn cross(&mut self, index: usize) -> Result<()> {
        let timeline = &self.model.terms.timeline;
        let (date, event) = (&timeline.dates[index], self.terms.event(&self.now(0, None)));
        let has_middle = self.close().is_some() || event.switches_at.is_some() || !event.revisions.is_empty();
        if has_middle && self.has_bond() {
            if event.ending.is_some() || date.right {
                self.cross_part(&event, Part::Rights);
            }
            self.use_counted_rights()?;
            self.revise(&event);
            event.switches_at.iter().for_each(|&trigger| self.test_switch(trigger));
            self.record_close()?;
            self.offer(Some(self.time))?;
            if date.pays() || date.right || index == timeline.maturity {
                self.cross_part(&event, Part::Payments);
            } else {
                self.unknowns.iter_mut().for_each(|unknown| unknown.solver.resume());
            }
        } else {
            self.offer(Some(self.time))?;
            self.cross_part(&event, Part::Whole);
        }
        for unknown in 0..self.alive() {
            let senior = self.unknowns[unknown].role == Role::Senior;
            let last = if senior { timeline.dates.len() - 1 } else { timeline.maturity };
            if index == last && !self.has_equations || date.new_equation {
                self.set_equation(unknown, self.time);
            }
        }
        self.crossed = true;
        Ok(())
    }

    fn step(&mut self, step: &Step) -> Result<()> {
        self.watch.step(self.unknowns.iter().map(|unknown| unknown.solver.field.values.len()))?;
        match self.splitter.take() {
            Some(mut splitter) => {
                splitter.step(self, step, self.model.deal.contract.weight_at(step.to))?;
                self.splitter = Some(splitter);
            }
            None => self.step_whole(step)?,
        }
        self.record_step(step);
        Ok(())
    }
}

impl Stepped for Claims<'_> {
    fn step_whole(&mut self, step: &Step) -> Result<()> {
        let step = &Step { shift: self.model.market.rates.mean_path(step.to, step.from), ..*step };
        self.time = step.to;
        if self.model.terms.hints.equation_varies && self.has_bond() && step.to < self.equations_since {
            self.renew_equations(step);
        }
        self.offer(Some(step.to))?;
        if let Some(cash) = self.plan.cash_part.filter(|_| self.has_rate_boundary) {
            for regime in 0..self.regimes.len() {
                let (bond, cash) = (self.index(Role::Convertible, regime), self.index(cash, regime));
                let (earlier, rest) = self.unknowns.split_at_mut(cash);
                draw_ahead(
                    &mut rest[0].solver,
                    &earlier[bond].solver.field,
                    self.regimes[regime].in_span.spread,
                    step,
                    &self.regimes[regime].in_span,
                );
            }
        }
        for index in 0..self.alive() {
            let (earlier, rest) = self.unknowns.split_at_mut(index);
            let (own, later) = rest.split_at_mut(1);
            let Unknown { claim, regime, solver, role } = &mut own[0];
            self.regimes[*regime].offer_to(*role);
            let others = Others { unknowns: [earlier, later], regime: *regime };
            if let Some(absorption) = self.model.market.absorption.filter(|_| *role != Role::Senior) {
                hold_at_trigger(
                    solver,
                    absorption,
                    self.plan.claims[*claim].owner(),
                    others.field(Role::Senior),
                );
            }
            self.plan.claims[*claim].step(solver, step, &self.regimes[*regime].in_span, others)?;
        }
        Ok(())
    }

    fn unknowns(&mut self) -> (&mut [Unknown], &[Regime]) {
        (&mut self.unknowns, &self.regimes)
    }
}
