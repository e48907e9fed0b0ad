//! A whole problem, stated with closures.

use std::fmt;
use std::sync::Arc;

use super::Scheme;
use super::axis::Axis;
use super::equation::Equation;
use super::field::Field;
use super::interface::corner::{Corner, Hold};
use super::interface::obstacles::{Obstacles, Panel};
use super::jump::{Jump, Sample, Sampler};
use super::march::{March, Unknowns};
use super::mesh::Mesh;
use super::operator::End;
use super::solution::Solution;
use super::solver::Solver;
use super::stiffness::{AcrossStiffness, STIFFNESS_LIMIT};
use super::time::{Pace, Span, Step};
use crate::error::{Error, InputError, Result, require};

const MOST_NODES: usize = 16_000_000;
const MOST_STEPS: usize = 10_000_000;

type OfTwo<'a> = Box<dyn Fn(f64, f64) -> f64 + Sync + 'a>;
type OfThree<'a> = Box<dyn Fn(f64, f64, f64) -> f64 + Sync + 'a>;
type JumpRule<'a> = Box<dyn Fn(f64, f64, &dyn Fn(f64) -> f64) -> f64 + Sync + 'a>;

/// An [`Equation`] with its axes, payoff, barriers, obstacles and dated jumps.
///
/// With one factor, y is zero in every closure. An end of the x axis without a barrier takes the
/// solution to be straight there, so put it well away from what matters. At the ends of the y axis
/// only a drift that points inwards acts.
pub struct Problem<'a> {
    equation: Equation<'a>,
    x: Axis,
    y: Option<Axis>,
    scheme: Scheme,
    payoff: Option<OfTwo<'a>>,
    barriers: [Option<OfTwo<'a>>; 2],
    lower: Option<OfThree<'a>>,
    upper: Option<OfThree<'a>>,
    corners: Vec<(Hold, OfTwo<'a>)>,
    jumps: Vec<(f64, JumpRule<'a>)>,
}

impl fmt::Debug for Problem<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Problem").field("x", &self.x).field("y", &self.y).finish_non_exhaustive()
    }
}

impl<'a> Problem<'a> {
    /// A problem in one factor, with a payoff of zero.
    pub fn new(equation: Equation<'a>, x: Axis) -> Self {
        Self {
            equation,
            x,
            y: None,
            scheme: Scheme::default(),
            payoff: None,
            barriers: [None, None],
            lower: None,
            upper: None,
            corners: Vec::new(),
            jumps: Vec::new(),
        }
    }

    /// Adds the second factor.
    #[must_use]
    pub fn second_axis(self, y: Axis) -> Self {
        Self { y: Some(y), ..self }
    }

    /// Chooses how each step is solved.
    #[must_use]
    pub fn scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// Sets the value at the horizon, as a function of `(x, y)`. Kinks and breaks in x may fall anywhere.
    #[must_use]
    pub fn payoff(self, f: impl Fn(f64, f64) -> f64 + Sync + 'a) -> Self {
        Self { payoff: Some(Box::new(f)), ..self }
    }

    /// Fixes the value at the first node of x, as a function of `(y, t)`. Obstacles still apply there.
    #[must_use]
    pub fn lower_barrier(mut self, f: impl Fn(f64, f64) -> f64 + Sync + 'a) -> Self {
        self.barriers[0] = Some(Box::new(f));
        self
    }

    /// Fixes the value at the last node of x, as a function of `(y, t)`. Obstacles still apply there.
    #[must_use]
    pub fn upper_barrier(mut self, f: impl Fn(f64, f64) -> f64 + Sync + 'a) -> Self {
        self.barriers[1] = Some(Box::new(f));
        self
    }

    /// Keeps the solution at or above a function of `(x, y, t)`, which is −∞ where there is no bound.
    /// Where the two obstacles clash, this one wins.
    #[must_use]
    pub fn lower_obstacle(self, f: impl Fn(f64, f64, f64) -> f64 + Sync + 'a) -> Self {
        Self { lower: Some(Box::new(f)), ..self }
    }

    /// Keeps the solution at or below a function of `(x, y, t)`, which is ∞ where there is no bound.
    #[must_use]
    pub fn upper_obstacle(self, f: impl Fn(f64, f64, f64) -> f64 + Sync + 'a) -> Self {
        Self { upper: Some(Box::new(f)), ..self }
    }

    /// Gives the x of a corner in the lower obstacle, as a function of `(y, t)`. A corner that the
    /// solution touches, such as that of a minimum, costs first-order error unless it is given.
    #[must_use]
    pub fn lower_corner(mut self, f: impl Fn(f64, f64) -> f64 + Sync + 'a) -> Self {
        self.corners.push((Hold::AtLeast, Box::new(f)));
        self
    }

    /// As [`Self::lower_corner`], for the upper obstacle: the corner of a maximum.
    #[must_use]
    pub fn upper_corner(mut self, f: impl Fn(f64, f64) -> f64 + Sync + 'a) -> Self {
        self.corners.push((Hold::AtMost, Box::new(f)));
        self
    }

    /// Adds a jump at a `time` after zero and up to the horizon. `rule(x, y, after)` is the value just
    /// before it, where `after` gives the value just after it at any x. Jumps on one date happen in
    /// the order added.
    #[must_use]
    pub fn jump(
        mut self,
        time: f64,
        rule: impl Fn(f64, f64, &dyn Fn(f64) -> f64) -> f64 + Sync + 'a,
    ) -> Self {
        self.jumps.push((time, Box::new(rule)));
        self
    }

    /// Solves from the payoff at `horizon` back to time zero, in about `steps` steps. With
    /// obstacles and a fine second axis it takes as many more as stability needs.
    pub fn solve(&self, horizon: f64, steps: usize) -> Result<Solution> {
        require("horizon", horizon, horizon > 0.0, "positive")?;
        if !(2..=MOST_STEPS).contains(&steps) {
            return Err(InputError::new("steps", steps, format!("from 2 to {MOST_STEPS}")).into());
        }
        for &(time, _) in &self.jumps {
            require("jump.time", time, time > 0.0 && time <= horizon, "positive and at most the horizon")?;
        }
        let mut dates: Vec<f64> = self.jumps.iter().map(|jump| jump.0).chain([0.0, horizon]).collect();
        dates.sort_by(f64::total_cmp);
        dates.dedup();

        let solver = self.solver(self.scheme)?;
        let mesh = Arc::clone(&solver.field.mesh);
        let projected = self.scheme == Scheme::Adi && (self.lower.is_some() || self.upper.is_some());
        let lines = if projected { &mesh.y[..mesh.lines] } else { &[] };
        let stiffness =
            AcrossStiffness::new(lines, 0, &self.equation.second_diffusion, &self.equation.second_drift);
        let span = |pair: &[f64]| {
            let (start, end) = (pair[0], pair[1]);
            let count = ((end - start) / horizon * steps as f64).round().max(2.0) as usize;
            let count = count.max(stiffness.stable_steps(end - start, STIFFNESS_LIMIT));
            Span { start, end, count, pace: Pace::AfterKink, lands: start == 0.0 }
        };
        let spans: Vec<Span> = dates.windows(2).map(span).collect();
        if spans.iter().any(|span| span.count > MOST_STEPS) {
            let allowed =
                format!("coarse enough that {MOST_STEPS} steps can follow a free boundary across it");
            return Err(InputError::new("second_axis", format!("{} nodes", mesh.lines), allowed).into());
        }
        let mut jumps: Vec<_> = self.jumps.iter().collect();
        jumps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (sampler, spare) = (Sampler::new(&mesh), Field::new(&mesh));
        let mut march =
            March::new(Unknown { problem: self, dates: &dates, jumps, solver, sampler, spare }, &spans);
        march.finish()?;
        self.finish(march.unknowns.solver.field)
    }

    /// Solves the equation without `u_t`, with t zero in every closure. It has no payoff or jumps, and
    /// needs a positive decay or two barriers. Two factors always use the unsplit scheme.
    pub fn steady_state(&self) -> Result<Solution> {
        if !self.jumps.is_empty() {
            return Err(InputError::new("jumps", self.jumps.len(), "none for a steady state").into());
        }
        let mut solver = self.solver(if self.y.is_some() { Scheme::Unsplit } else { self.scheme })?;
        // Each round moves a free boundary that is still wrong by many nodes.
        for _ in 0..self.x.nodes.len() / 8 + 16 {
            let before = solver.field.values.clone();
            self.step(&mut solver, &Step::STEADY)?;
            let after = &solver.field.values;
            let scale = after.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
            if !before.iter().zip(after.iter()).any(|(a, b)| (a - b).abs() > 1e-14 * scale) {
                return self.finish(solver.field);
            }
        }
        Err(Error::no_solution("steady state", "the free boundaries do not settle"))
    }

    fn solver(&self, scheme: Scheme) -> Result<Solver> {
        let y = self.y.as_ref().map_or(vec![0.0], |axis| axis.nodes.clone());
        let nodes = self.x.nodes.len().saturating_mul(y.len());
        if nodes > MOST_NODES {
            return Err(InputError::new(
                "axes",
                format!("{nodes} nodes"),
                format!("at most {MOST_NODES} nodes"),
            )
            .into());
        }
        let correlation = self.equation.correlation(&self.x.nodes, &y)?;
        let ends =
            self.barriers.each_ref().map(|barrier| if barrier.is_some() { End::Fixed } else { End::Open });
        let mut solver = Solver::new(&Arc::new(Mesh::new(self.x.nodes.clone(), y)), scheme, correlation)?;
        solver.set_equation(&self.equation, ends);
        Ok(solver)
    }

    fn step(&self, solver: &mut Solver, step: &Step) -> Result<()> {
        let mesh = Arc::clone(&solver.field.mesh);
        for (end, barrier) in self.barriers.iter().enumerate() {
            for (value, &y) in solver.end_values(end).iter_mut().zip(&mesh.y) {
                *value = barrier.as_ref().map_or(0.0, |f| f(y, step.to));
            }
        }
        let bounded = self.lower.is_some() || self.upper.is_some();
        solver.step(step, bounded.then_some(&AtTime(self, step.to)), None)
    }

    fn bounds(&self, x: f64, y: f64, time: f64) -> (f64, f64) {
        let lower = self.lower.as_ref().map_or(f64::NEG_INFINITY, |f| f(x, y, time));
        let upper = self.upper.as_ref().map_or(f64::INFINITY, |f| f(x, y, time));
        // A NaN must reach the solution, to be reported, and not be lost in a comparison.
        if lower.is_nan() || upper.is_nan() {
            (f64::INFINITY, f64::INFINITY)
        } else {
            (lower, upper.max(lower))
        }
    }

    fn finish(&self, field: Field) -> Result<Solution> {
        Solution::new(field, |x, y| self.bounds(x, y, 0.0))
    }
}

/// A problem's one unknown, on its way back in time.
struct Unknown<'a> {
    problem: &'a Problem<'a>,
    dates: &'a [f64],
    /// The jumps still to be crossed, in order of time.
    jumps: Vec<&'a (f64, JumpRule<'a>)>,
    solver: Solver,
    sampler: Sampler,
    spare: Field,
}

impl Unknowns for Unknown<'_> {
    fn cross(&mut self, date: usize) -> Result<()> {
        let Self { problem, dates, jumps, solver, sampler, spare } = self;
        let mesh = Arc::clone(&spare.mesh);
        if date + 1 == dates.len() {
            let payoff =
                |x: f64, _: usize, line: usize| problem.payoff.as_ref().map_or(0.0, |f| f(x, mesh.y[line]));
            sampler.sample(&Opaque(payoff), spare);
            solver.restart(spare);
        }
        while let Some((_, rule)) = jumps.pop_if(|jump| jump.0 == dates[date]) {
            let before = |x: f64, near: usize, line: usize| {
                rule(x, mesh.y[line], &|at| solver.field.read(&mesh.probe(at, near), line).0)
            };
            sampler.sample(&Opaque(before), spare);
            solver.restart(spare);
        }
        Ok(())
    }

    fn step(&mut self, step: &Step) -> Result<()> {
        self.problem.step(&mut self.solver, step)
    }
}

/// A function of `(x, nearby row, line)` whose kinks are not known, so that any cell may hold one.
struct Opaque<F>(F);

impl<F: Fn(f64, usize, usize) -> f64> Jump for Opaque<F> {
    type Place = (f64, usize);

    fn place(&self, x: f64, near: usize, _: usize) -> (f64, usize) {
        (x, near)
    }

    fn shares_places(&self) -> bool {
        true
    }

    fn sample(&self, &(x, near): &(f64, usize), line: usize) -> Sample {
        (self.0(x, near, line), x)
    }
}

struct AtTime<'a>(&'a Problem<'a>, f64);

impl Obstacles for AtTime<'_> {
    fn corners(&self, mesh: &Mesh, first: usize, corners: &mut Vec<Corner>) {
        let Self(problem, time) = *self;
        for (lane, &y) in mesh.y[first..][..mesh.width].iter().enumerate() {
            for (id, (hold, place)) in problem.corners.iter().enumerate() {
                let x = place(y, time);
                let (lower, upper) = problem.bounds(x, y, time);
                let value = if *hold == Hold::AtLeast { lower } else { upper };
                if value.is_finite() && x > mesh.x[0] && x <= mesh.x[mesh.rows() - 1] {
                    let cell = mesh.cell(x.next_down(), 0);
                    let beyond = problem.bounds(mesh.x[cell + 1], y, time);
                    let ends = beyond.0 >= beyond.1 && upper - lower <= 1e-12 * upper.abs();
                    let hold = if ends { Hold::Exactly } else { *hold };
                    corners.push(Corner { leap: 0.0, id, lane, cell, x, value, hold });
                }
            }
        }
    }

    fn fill(&self, mesh: &Mesh, _: &[f64], panel: &mut Panel) {
        let Self(problem, time) = *self;
        for (lane, &y) in mesh.y[panel.first..][..mesh.width].iter().enumerate() {
            for (row, &x) in mesh.x.iter().enumerate() {
                let at = row * mesh.width + lane;
                (panel.lower[at], panel.upper[at]) = problem.bounds(x, y, time);
            }
        }
    }
}
