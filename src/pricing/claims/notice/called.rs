//! The called bond, through its notice. It is a short deal of its own, solved on the convertible's mesh.

use std::collections::hash_map::{Entry, HashMap};
use std::sync::Arc;

use crate::error::Result;
use crate::pde::field::Field;
use crate::pde::march::March;
use crate::pricing::claims::march::{Claims, Leftovers};
use crate::pricing::claims::{Method, Plan, Role};
use crate::pricing::grid::Discretisation;
use crate::pricing::terms::{Called, Model};

pub(super) struct CalledBonds<'a> {
    plan: Arc<Plan>,
    model: &'a Model<'a>,
    grid: &'a Discretisation,
    method: &'a Method,
    /// One for each call, since only its own times fall steadily.
    seniors: HashMap<usize, SeniorAhead<'a>>,
    /// The time of the last call that was solved for, and what that left.
    last: Option<(f64, Leftovers)>,
}

impl<'a> CalledBonds<'a> {
    pub fn new(plan: Arc<Plan>, model: &'a Model<'a>, grid: &'a Discretisation, method: &'a Method) -> Self {
        Self { plan, model, grid, method, seniors: HashMap::new(), last: None }
    }

    /// The bond that the `call` with this index leaves, if it is made at `time`. The times asked for should fall.
    pub fn called_at(&mut self, call: usize, time: f64, resolution: usize) -> Result<Called> {
        let model = self.model.called(call, time);
        let (grid, method) = (
            self.grid.for_called(self.model, &model, resolution),
            Method { watcher: None, ..self.method.clone() },
        );
        let leftovers = self.leftovers(&model, time);
        let mut claims = Claims::new(Arc::clone(&self.plan), &model, &grid, &method, leftovers)?;
        let first = claims.index(Role::Convertible, 0);
        for senior in &mut claims.unknowns[..first] {
            self.senior_at(call, model.maturity(), &mut senior.solver.field)?;
        }
        let mut march = March::new(claims, &grid.spans);
        let unknowns = &mut march.finish()?.unknowns;
        if let Some(least) = self.model.least_called(call, time) {
            let bonds = unknowns.iter_mut().filter(|unknown| unknown.role == Role::Convertible);
            bonds.flat_map(|bond| &mut *bond.solver.field.values).for_each(|value| *value = value.max(least));
        }
        let fields = unknowns[first..].iter().map(|unknown| unknown.solver.field.clone()).collect();
        self.last = Some((time, march.unknowns.into_leftovers()));
        Ok(Called { planes: Arc::clone(&grid.planes), claims: self.plan.own().len(), fields })
    }

    /// The last call's solvers, for a bond that is `called` at `time`. They have the equations of that call's first day.
    fn leftovers(&mut self, called: &Model<'_>, time: f64) -> Leftovers {
        let Some((last, mut leftovers)) = self.last.take() else { return Leftovers::default() };
        let between = time.min(last)..=called.maturity().max(last);
        leftovers.equations_hold = !called.new_equations().any(|time| between.contains(&time));
        leftovers
    }

    /// Sets `field` to B* at `time`, for a `call`.
    fn senior_at(&mut self, call: usize, time: f64, field: &mut Field) -> Result<()> {
        let ahead = match self.seniors.entry(call) {
            Entry::Occupied(ahead) if time <= ahead.get().later.0 => ahead.into_mut(),
            slot => {
                let march = March::new(
                    Claims::new(
                        Arc::new(Plan::senior_alone()),
                        self.model,
                        self.grid,
                        self.method,
                        Leftovers::default(),
                    )?,
                    &self.grid.spans,
                );
                slot.insert_entry(SeniorAhead { march, later: (f64::INFINITY, field.clone()) }).into_mut()
            }
        };
        loop {
            let (now, senior) = (ahead.march.unknowns.time, &ahead.march.unknowns.unknowns[0].solver.field);
            if now < time {
                let share = (time - now) / (ahead.later.0 - now);
                field.blend([(1.0 - share, senior), (share, &ahead.later.1)]);
                break;
            }
            ahead.later.0 = now;
            ahead.later.1.copy_from(senior);
            if ahead.march.advance()?.is_none() {
                break;
            }
        }
        Ok(())
    }
}

/// B* in a march of its own, since a stretch needs it at times that the convertible has yet to reach.
struct SeniorAhead<'a> {
    march: March<'a, Claims<'a>>,
    /// The time and the values one moment back.
    later: (f64, Field),
}
