//! Gives each call with notice the worth of the bond that it calls.
//!
//! That is smooth in the time of the call, but for a few dates. So it is solved for a few times in each stretch,
//! and interpolated between.

mod called;

use std::sync::Arc;

use called::CalledBonds;

use super::{Method, Plan};
use crate::error::Result;
use crate::pde::mesh::Blend;
use crate::pricing::grid::Discretisation;
use crate::pricing::terms::{Called, Model, Now, Offers, Stretch};

pub(super) struct Notices<'a> {
    model: &'a Model<'a>,
    /// In time: for the stretch that starts today, and for the others.
    resolution: [usize; 2],
    called: Box<CalledBonds<'a>>,
    /// One for each call that has been open lately.
    solved: Vec<Solved>,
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
    /// `None` if the model has no notice.
    pub fn new(
        plan: &Arc<Plan>,
        model: &'a Model<'a>,
        grid: &'a Discretisation,
        method: &'a Method,
    ) -> Option<Self> {
        (model.terms.hints.notice > 0.0).then(|| {
            let called = Box::new(CalledBonds::new(Arc::clone(plan), model, grid, method));
            Self { model, resolution: grid.notice_resolution, called, solved: Vec::new() }
        })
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
        let resolution = self.resolution[usize::from(!stretch.starts_today())];
        let resolution =
            (resolution as f64 * self.model.deal.contract.fineness_at(stretch.times.from)).ceil() as usize;
        let times = stretch.samples(resolution);
        let mut bonds = times
            .iter()
            .rev()
            .map(|&time| self.called.called_at(call, time, resolution))
            .collect::<Result<Vec<_>>>()?;
        bonds.reverse();
        Ok(Solved { call, stretch, times, current: (f64::NAN, Arc::new(bonds[0].clone())), bonds })
    }
}
