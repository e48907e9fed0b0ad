//! One unknown, stepped backwards by either scheme. Several can be stepped side by side.

use std::sync::Arc;

use super::Scheme;
use super::adi::Adi;
use super::adi::stack::{Inflow, Stack};
use super::confined::Confined;
use super::equation::Equation;
use super::field::Field;
use super::interface::moving::MovingKinks;
use super::interface::obstacles::Obstacles;
use super::lanes::{Aligned, Instructions};
use super::mesh::Mesh;
use super::operator::{Condition, End, Operator};
use super::task::Task;
use super::time::Step;
use super::unsplit::{MOST_UNSPLIT_NODES, Unsplit};
use crate::error::{InputError, Result};

/// The strongest correlation at which one pass a step is used. An extrapolated mixed term is stable
/// for any step up to 1/2; Craig and Sneyd's second pass is stable up to 1.
pub(crate) const ONE_PASS_CORRELATION: f64 = 0.4;

#[derive(Debug)]
enum Method {
    /// Many path states may never need its room, so that is made at the first step that does.
    Adi {
        adi: Option<Box<Adi>>,
        two_passes: bool,
    },
    Unsplit(Unsplit),
}

#[derive(Debug)]
pub(crate) struct Solver {
    pub field: Field,
    /// The field extrapolated to the middle of the next step, if the last step gave that.
    pub(super) predictor: Aligned,
    pub(super) has_predictor: bool,
    operator: Operator,
    method: Method,
    stack: Stack,
    pub(super) kinks: MovingKinks,
    pub confined: Option<Confined>,
}

impl Solver {
    /// `correlation` is the largest that the factors have anywhere. It needs an equation before it steps.
    pub fn new(mesh: &Arc<Mesh>, scheme: Scheme, correlation: f64) -> Result<Self> {
        let method = match scheme {
            Scheme::Adi => Method::Adi { adi: None, two_passes: correlation.abs() > ONE_PASS_CORRELATION },
            Scheme::Unsplit => Method::unsplit(mesh)?,
        };
        let (field, predictor) = (Field::new(mesh), Aligned::default());
        Ok(Self {
            field,
            predictor,
            has_predictor: false,
            operator: Operator::default(),
            method,
            stack: Stack::default(),
            kinks: MovingKinks::new(mesh),
            confined: None,
        })
    }

    /// Sets the equation for the steps to come, and what holds at the two ends of x.
    pub fn set_equation(&mut self, equation: &Equation<'_>, ends: [End; 2]) {
        self.operator = Operator::new(&self.field.mesh, equation, ends);
        self.stack.forget();
    }

    /// The values on each line at the low (0) or high (1) end of x; empty unless that end is fixed.
    pub fn end_values(&mut self, end: usize) -> &mut [f64] {
        match &mut self.operator.ends[end] {
            Condition::Value(values) => values,
            _ => &mut [],
        }
    }

    /// Goes on from `field`, and leaves the old values in it.
    pub fn restart(&mut self, field: &mut Field) {
        std::mem::swap(&mut self.field, field);
        self.resume();
    }

    /// As [`Self::restart`], from a field with another number of path states.
    pub fn remesh(&mut self, field: &mut Field) -> Result<()> {
        self.restart(field);
        let mesh = &self.field.mesh;
        self.operator.repeat(mesh);
        match &mut self.method {
            Method::Adi { adi, .. } => *adi = None,
            method => *method = Method::unsplit(mesh)?,
        }
        self.kinks.restart();
        Ok(())
    }

    /// Goes on from values that have been changed in place.
    pub fn resume(&mut self) {
        self.has_predictor = false;
    }

    /// Changes the value at an index of the field, but not its course.
    pub fn add(&mut self, at: usize, change: f64) {
        self.field.values[at] += change;
        if self.has_predictor {
            self.predictor[at] += change;
        }
    }

    /// The diffusion and the drift in y on an inner line, a year, with its cell as the unit of y.
    pub fn across(&self, line: usize) -> [f64; 2] {
        let [below, _, above] = self.operator.across.each_ref().map(|weights| weights[line]);
        [below.midpoint(above).max(0.0), above - below]
    }

    /// The terms in x and the source at an inner `row` of a line, a year, for a function with these `values` on the three
    /// rows about it. y is `shift` higher.
    pub fn gain(&self, row: usize, line: usize, shift: f64, values: [f64; 3]) -> f64 {
        let (own, source) = (&self.operator.rows[row], self.operator.source(row));
        let terms = [own.below, own.centre, own.above].into_iter().zip(values);
        terms.fold(source, |sum, (weight, value)| sum.plus(value, weight)).at(self.field.mesh.y[line] + shift)
    }

    /// What is expected at the middle of the next step.
    pub(super) fn predictor(&self) -> &[f64] {
        if self.has_predictor { &self.predictor } else { &self.field.values }
    }

    /// Prepares for a next step that is `ratio` times as long as the last one said.
    pub fn rescale_predictor(&mut self, ratio: f64) {
        if ratio != 1.0 && self.has_predictor {
            let nodes = self.predictor.iter_mut().zip(self.field.values.iter());
            nodes.for_each(|(predictor, value)| *predictor = value + ratio * (*predictor - value));
        }
    }

    /// Lets the steps to come leave out all but some rows, or ends that. Renew it every few steps, to keep their ends fresh.
    pub fn confine(&mut self, confined: Option<Confined>) {
        if let Some(old) = self.confined.take_if(|old| Some(&*old) != confined.as_ref()) {
            old.spread(&mut self.field, 0..usize::MAX);
        }
        self.confined = confined;
        self.confined.iter().for_each(|confined| confined.spread(&mut self.field, 0..1));
    }

    /// Fills in the rows that the steps leave out, so that every node can be read. No step is changed by it.
    pub fn complete(&mut self) {
        self.confined.iter().for_each(|confined| confined.spread(&mut self.field, 1..usize::MAX));
    }

    /// Takes a step. `inflow` adds a multiple of another unknown that has yet to take it to the source.
    pub fn step(
        &mut self,
        step: &Step,
        obstacles: Option<&dyn Obstacles>,
        inflow: Option<(f64, &Self)>,
    ) -> Result<()> {
        let mut task = Task { operator: &self.operator, step, obstacles, inflow: None };
        if let Method::Adi { adi, .. } = &mut self.method {
            let (field, confined) = (&mut self.field, self.confined.as_ref());
            if let Some(floored) = self.stack.floored(&task, &field.mesh) {
                if let Some((scale, other)) = inflow {
                    let other = (&other.field, &other.operator);
                    Instructions::run_wide(Inflow { scale, other, step, confined, field });
                }
                self.stack.step(&task, floored, confined, field);
                self.has_predictor = false;
                return Ok(());
            }
            adi.iter_mut().filter(|_| !self.has_predictor).for_each(|adi| adi.restart());
        }
        task.inflow = inflow.map(|(scale, other)| (scale, other.predictor()));
        // Any other step takes in all the rows.
        self.confined.take().into_iter().for_each(|confined| confined.spread(&mut self.field, 0..usize::MAX));
        if !std::mem::replace(&mut self.has_predictor, true) {
            self.predictor.resize(self.field.values.len());
            self.predictor.copy_from_slice(&self.field.values);
        }
        let Self { field, predictor, method, kinks, .. } = self;
        match obstacles {
            Some(obstacles) => kinks.follow(obstacles, field, predictor, |obstacles, field, predictor| {
                method.step(&Task { obstacles: Some(obstacles), ..task }, field, predictor)
            }),
            None => method.step(&task, field, predictor),
        }
    }
}

impl Method {
    fn unsplit(mesh: &Mesh) -> Result<Self> {
        let nodes = mesh.rows() * mesh.lines * mesh.path_states;
        if nodes > MOST_UNSPLIT_NODES {
            let allowed = format!("at most {MOST_UNSPLIT_NODES} nodes for the unsplit scheme");
            return Err(InputError::new("grid", format!("{nodes} nodes"), allowed).into());
        }
        Ok(Self::Unsplit(Unsplit::default()))
    }

    fn step(&mut self, task: &Task<'_>, field: &mut Field, predictor: &mut [f64]) -> Result<()> {
        match self {
            Self::Adi { adi, two_passes } => {
                adi.get_or_insert_with(|| Box::new(Adi::new(&field.mesh))).step(
                    task,
                    field,
                    predictor,
                    *two_passes,
                );
            }
            Self::Unsplit(unsplit) => unsplit.step(task, field, predictor)?,
        }
        Ok(())
    }
}
