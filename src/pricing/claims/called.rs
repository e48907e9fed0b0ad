//! The called bond, through its notice.
//!
//! It is a short deal of its own, solved on the convertible's mesh. Its worth is smooth in the time of the
//! call, but for a few dates. So it is solved for a few times in each stretch, and interpolated between.

use std::sync::Arc;

use super::march::Claims;
use super::{Method, Role};
use crate::error::Result;
use crate::pde::field::Field;
use crate::pde::march::March;
use crate::pde::mesh::Blend;
use crate::pricing::grid::Discretisation;
use crate::pricing::terms::{Called, Model, Now, Offers, Stretch};

/// Gives each call with notice the worth of the bond that it calls.
pub(super) struct Notices<'a> {
    model: &'a Model<'a>,
    grid: &'a Discretisation,
    method: &'a Method,
    /// One for each call that has been open lately.
    solved: Vec<Solved>,
    senior: Option<Box<SeniorAhead<'a>>>,
}

/// One call's solves in one stretch.
struct Solved {
    call: usize,
    stretch: Stretch,
    /// Rising.
    times: Vec<f64>,
    bonds: Vec<Called>,
    /// The last time asked for, and their blend then.
    current: (f64, Arc<Called>),
}

impl<'a> Notices<'a> {
    pub fn new(model: &'a Model<'a>, grid: &'a Discretisation, method: &'a Method) -> Self {
        Self { model, grid, method, solved: Vec::new(), senior: None }
    }

    /// Completes the `offers` of this moment.
    pub fn attach(&mut self, now: &Now<'_>, offers: &mut Offers) -> Result<()> {
        for (call, slot) in offers.calls_with_notice() {
            let known = |solved: &Solved| solved.call == call && solved.stretch.holds(now);
            let index = match self.solved.iter().position(known) {
                Some(index) => index,
                None => {
                    self.solved.retain(|solved| solved.call != call && solved.stretch.times.from <= now.time);
                    let solved = self.solve(call, self.model.notice_stretch(call, now))?;
                    self.solved.push(solved);
                    self.solved.len() - 1
                }
            };
            let Solved { times, bonds, current, .. } = &mut self.solved[index];
            if std::mem::replace(&mut current.0, now.time) != now.time {
                Arc::make_mut(&mut current.1).blend(bonds, &Blend::cubic(times, now.time));
            }
            *slot = Some(Arc::clone(&current.1));
        }
        Ok(())
    }

    fn solve(&mut self, call: usize, stretch: Stretch) -> Result<Solved> {
        let times = stretch.samples(self.grid.time_resolution);
        let mut bonds =
            times.iter().rev().map(|&time| self.called_at(call, time)).collect::<Result<Vec<_>>>()?;
        bonds.reverse();
        Ok(Solved { call, stretch, times, current: (f64::NAN, Arc::new(bonds[0].clone())), bonds })
    }

    fn called_at(&mut self, call: usize, time: f64) -> Result<Called> {
        let model = self.model.called(call, time);
        let (grid, method) =
            (self.grid.for_called(self.model, &model), Method { watcher: None, ..self.method.clone() });
        let mut claims = Claims::new(&model, &grid, &method)?;
        let first = claims.index(Role::Convertible, 0);
        for senior in &mut claims.unknowns[..first] {
            self.senior_at(model.maturity(), &mut senior.solver.field)?;
        }
        let mut march = March::new(claims, &grid.spans);
        let fields = march.finish()?.unknowns.drain(first..).map(|unknown| unknown.solver.field).collect();
        Ok(Called { planes: Arc::clone(&grid.planes), fields })
    }

    /// Sets `field` to B* at `time`.
    fn senior_at(&mut self, time: f64, field: &mut Field) -> Result<()> {
        let ahead = match &mut self.senior {
            Some(ahead) if time <= ahead.later.0 => ahead,
            slot => {
                let march =
                    March::new(Claims::senior_alone(self.model, self.grid, self.method)?, &self.grid.spans);
                slot.insert(Box::new(SeniorAhead { march, later: (f64::INFINITY, field.clone()) }))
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
            ahead.later.1.blend([(1.0, senior)]);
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
