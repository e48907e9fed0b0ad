//! One unknown, stepped backwards by either scheme. Several can be stepped side by side.

use std::sync::Arc;

use super::Scheme;
use super::adi::Adi;
use super::confined::Confined;
use super::equation::Equation;
use super::field::Field;
use super::interface::moving::MovingKinks;
use super::interface::obstacles::Obstacles;
use super::lanes::Aligned;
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
    Adi { adi: Box<Adi>, two_passes: bool },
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
    pub(super) kinks: MovingKinks,
    pub confined: Option<Confined>,
}

impl Solver {
    /// `correlation` is the largest that the factors have anywhere. It needs an equation before it steps.
    pub fn new(mesh: &Arc<Mesh>, scheme: Scheme, correlation: f64) -> Result<Self> {
        let nodes = mesh.rows() * mesh.lines * mesh.path_states;
        let method = match scheme {
            Scheme::Adi => Method::Adi {
                adi: Box::new(Adi::new(mesh)),
                two_passes: correlation.abs() > ONE_PASS_CORRELATION,
            },
            Scheme::Unsplit if nodes <= MOST_UNSPLIT_NODES => Method::Unsplit(Unsplit::default()),
            Scheme::Unsplit => {
                let allowed = format!("at most {MOST_UNSPLIT_NODES} nodes for the unsplit scheme");
                return Err(InputError::new("grid", format!("{nodes} nodes"), allowed).into());
            }
        };
        let (field, predictor) = (Field::new(mesh), Aligned::new(mesh.field_len()));
        Ok(Self {
            field,
            predictor,
            has_predictor: false,
            operator: Operator::default(),
            method,
            kinks: MovingKinks::new(mesh),
            confined: None,
        })
    }

    /// Sets the equation for the steps to come, and what holds at the two ends of x.
    pub fn set_equation(&mut self, equation: &Equation<'_>, ends: [End; 2]) {
        self.operator = Operator::new(&self.field.mesh, equation, ends);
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

    /// Goes on from values that have been changed in place.
    pub fn resume(&mut self) {
        self.has_predictor = false;
    }

    /// Changes the value at an index of the field, but not its course.
    pub fn add(&mut self, at: usize, change: f64) {
        self.field.values[at] += change;
        self.predictor[at] += change;
    }

    /// The diffusion and the drift in y on an inner line, a year, with its cell as the unit of y.
    pub fn across(&self, line: usize) -> [f64; 2] {
        let [below, _, above] = self.operator.across.each_ref().map(|weights| weights[line]);
        [below.midpoint(above).max(0.0), above - below]
    }

    /// What is expected at the middle of the next step.
    pub(super) fn predictor(&self) -> &[f64] {
        if self.has_predictor { &self.predictor } else { &self.field.values }
    }

    /// Prepares for a next step that is `ratio` times as long as the last one said.
    pub fn rescale_predictor(&mut self, ratio: f64) {
        if ratio != 1.0 {
            let nodes = self.predictor.iter_mut().zip(self.field.values.iter());
            nodes.for_each(|(predictor, value)| *predictor = value + ratio * (*predictor - value));
        }
    }

    /// Lets the steps to come leave out all but some rows, or ends that. Renew it every few steps, to keep their ends fresh.
    pub fn confine(&mut self, confined: Option<Confined>) {
        if let Some(old) = self.confined.take_if(|old| Some(&*old) != confined.as_ref()) {
            old.spread(&mut self.field, usize::MAX);
        }
        self.confined = confined;
        self.confined.iter().for_each(|confined| confined.spread(&mut self.field, 1));
    }

    /// Takes a step. `inflow` adds a multiple of another unknown that has yet to take it to the source.
    pub fn step(
        &mut self,
        step: &Step,
        obstacles: Option<&dyn Obstacles>,
        inflow: Option<(f64, &Self)>,
    ) -> Result<()> {
        let inflow = inflow.map(|(scale, other)| (scale, other.predictor()));
        let task = Task { operator: &self.operator, step, obstacles, inflow };
        if let Method::Adi { adi, .. } = &mut self.method {
            if adi.step_alike(&task, self.confined.as_ref(), &mut self.field) {
                self.has_predictor = false;
                return Ok(());
            } else if !self.has_predictor {
                adi.restart();
            }
        }
        // Any other step takes in all the rows.
        self.confined.take().into_iter().for_each(|confined| confined.spread(&mut self.field, usize::MAX));
        if !std::mem::replace(&mut self.has_predictor, true) {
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
    fn step(&mut self, task: &Task<'_>, field: &mut Field, predictor: &mut [f64]) -> Result<()> {
        match self {
            Self::Adi { adi, two_passes } => adi.step(task, field, predictor, *two_passes),
            Self::Unsplit(unsplit) => unsplit.step(task, field, predictor)?,
        }
        Ok(())
    }
}
