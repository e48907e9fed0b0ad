//! The unknowns of one solve, one to a file, and their march back to today.
//!
//! Nothing here knows a clause by name: the claims see only what the terms offer.

mod absorption;
mod bond_jump;
mod cash_part;
mod closing;
mod convertible;
mod counted;
mod crossing;
mod dependent;
mod dependent_jump;
mod free_corners;
mod march;
mod notice;
mod owner;
mod path_states;
mod plan;
mod rate_boundary;
mod recording;
mod reset_jump;
mod resets;
mod senior;
mod senior_jump;
mod splitting;
mod state;
mod tape;
mod watch;

pub(super) use state::{State, States};
pub(super) use tape::{ByExit, Ended, Exit, Snapshot, Start, Tape};
pub use watch::Progress;
pub(super) use watch::Watcher;

use std::sync::Arc;

use march::{Claims, Leftovers};
use plan::{Plan, Role};

use super::grid::Discretisation;
use super::market::{BalanceSheet, Forces};
use super::terms::{Income, Live, Model, Now, Offers};
use crate::error::Result;
use crate::pde::adi::PARALLEL_NODES;
use crate::pde::field::Field;
use crate::pde::jump::Sampler;
use crate::pde::march::March;
use crate::pde::solver::Solver;
use crate::pde::time::Step;
use crate::pde::{Affine, Equation, Scheme};

/// How to solve, apart from the grid.
#[derive(Clone, Debug)]
pub(super) struct Method {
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
pub(super) fn solve<T: Send>(
    model: &Model<'_>,
    grid: &Discretisation,
    method: &Method,
    drive: impl FnOnce(&mut March<'_, Claims<'_>>) -> Result<T> + Send,
) -> Result<T> {
    solve_plan(&Arc::new(Plan::new(model, method.values_shares)), model, grid, method, drive)
}

fn solve_plan<T: Send>(
    plan: &Arc<Plan>,
    model: &Model<'_>,
    grid: &Discretisation,
    method: &Method,
    drive: impl FnOnce(&mut March<'_, Claims<'_>>) -> Result<T> + Send,
) -> Result<T> {
    let grid = &*grid.fitted_to(model);
    let run = || {
        let mut claims = Claims::new(Arc::clone(plan), model, grid, method, Leftovers::default())?;
        claims.notices = notice::Notices::new(plan, model, grid, method).map(|mut notices| {
            Box::new(move |now: &Now<'_>, offers: &mut Offers| notices.attach(now, offers)) as _
        });
        claims.splitter = splitting::Splitter::new(model, grid, plan.cash_part, &claims.unknowns);
        let spans = &grid.spans[..claims.date];
        drive(&mut March::new(claims, spans))
    };
    // From inside the thread pool, each sweep is handed over without waking a thread.
    if grid.mesh.rows() * grid.mesh.lines >= PARALLEL_NODES { rayon::scope(|_| run()) } else { run() }
}

/// Gives each call with notice among some offers the worth of the bond that it calls. That takes marches of its own.
type AttachCalled<'a> = dyn FnMut(&Now<'_>, &mut Offers) -> Result<()> + 'a;

/// A discrete state that has its own equation and offers: a plane of the conversion ratio, and the position of
/// a switch. Within a regime, the path states differ only in their histories.
struct Regime {
    /// What is on offer on the date reached, and in the span before it.
    on_date: Offers,
    in_span: Offers,
}

impl Regime {
    fn offers(&mut self, in_span: bool) -> &mut Offers {
        if in_span { &mut self.in_span } else { &mut self.on_date }
    }

    /// Readies the offers for the claim that is to read them next.
    fn offer_to(&mut self, role: Role) {
        (self.on_date.reader, self.in_span.reader) = (role.place(), role.place());
    }
}

/// All that an equation depends on.
struct Setting<'a> {
    now: Now<'a>,
    forces: Forces,
    terms: &'a Live<'a>,
    offers: &'a Offers,
}

impl Setting<'_> {
    /// See [`Market::equation`](super::market::Market::equation).
    fn equation(&self, premium: f64) -> Equation<'_> {
        self.now.market.equation(self.now.when(), self.now.multiple, self.forces, premium)
    }

    /// A part of the bond's income, as a function of x.
    fn income(&self, part: fn(Income) -> Affine) -> impl Fn(f64) -> Affine + Send + Sync {
        let income = self.terms.income(&self.now, self.offers);
        move |x| part(income(x))
    }
}

/// One unknown of a solve.
trait Claim: Send + Sync {
    fn role(&self) -> Role;

    fn equation<'a>(&self, setting: &'a Setting<'_>) -> Equation<'a>;

    /// Its value where the firm fails.
    fn at_barrier(&self, firm: &BalanceSheet<'_>) -> f64;

    /// Takes a step, at whose end the `offers` hold.
    fn step(&self, solver: &mut Solver, step: &Step, offers: &Offers, others: Others<'_>) -> Result<()>;

    /// Gives its values just `before` a date. All the claims still hold those just after it.
    fn cross(&self, date: &crossing::Crossing<'_>, sampler: &mut Sampler, before: &mut Field);

    /// Whose claim it is, if it lives and ends with the convertible.
    fn owner(&self) -> Option<owner::Owner> {
        None
    }
}

/// A claim being solved, on one regime.
struct Unknown {
    /// Its place in the plan.
    claim: usize,
    role: Role,
    regime: usize,
    solver: Solver,
}

/// The other claims, as seen from one regime. Those earlier in the plan have taken the step already.
#[derive(Clone, Copy)]
struct Others<'a> {
    unknowns: [&'a [Unknown]; 2],
    regime: usize,
}

impl<'a> Others<'a> {
    fn all(unknowns: &'a [Unknown], regime: usize) -> Self {
        Self { unknowns: [unknowns, &[]], regime }
    }

    fn solver(self, role: Role) -> Option<&'a Solver> {
        let is_it =
            |other: &&Unknown| other.role == role && (role == Role::Senior || other.regime == self.regime);
        self.unknowns.into_iter().flatten().find(is_it).map(|other| &other.solver)
    }

    fn field(self, role: Role) -> Option<&'a Field> {
        self.solver(role).map(|solver| &solver.field)
    }
}
