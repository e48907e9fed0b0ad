//! A solver at the start of a step, so that the step can be judged, and taken back.

use super::field::Field;
use super::lanes::{Aligned, LANES};
use super::solver::Solver;

pub(crate) struct Checkpoint {
    field: Field,
    predictor: Aligned,
    has_predictor: bool,
    last_kink: f64,
}

impl Checkpoint {
    pub fn of(solver: &Solver) -> Self {
        let Solver { field, has_predictor, kinks, .. } = solver;
        Self {
            field: field.clone(),
            predictor: field.values.clone(),
            has_predictor: *has_predictor,
            last_kink: kinks.last_kink,
        }
    }

    /// Saves a solver's state over this one.
    pub fn save(&mut self, solver: &Solver) {
        self.field.copy_from(&solver.field);
        self.predictor.copy_from_slice(solver.predictor());
        (self.has_predictor, self.last_kink) = (solver.has_predictor, solver.kinks.last_kink);
    }

    pub fn restore(&self, solver: &mut Solver) {
        solver.field.copy_from(&self.field);
        solver.predictor.resize(self.predictor.len());
        solver.predictor.copy_from_slice(&self.predictor);
        (solver.has_predictor, solver.kinks.last_kink) = (self.has_predictor, self.last_kink);
    }

    pub fn field(&self) -> &Field {
        &self.field
    }

    /// How far a step has left the node at an index both from where it was, and from where it was heading.
    pub fn surprise_at(&self, now: &Field, at: usize) -> f64 {
        surprise(self.field.values[at], self.predictor[at], now.values[at])
    }

    /// The sum of that over all the nodes, and the padding.
    pub fn surprise(&self, now: &Field) -> f64 {
        let [old, predictor, new] =
            [&self.field.values, &self.predictor, &now.values].map(|all| all.as_chunks::<LANES>().0);
        let mut sums = [0.0; LANES];
        for ((old, predictor), new) in old.iter().zip(predictor).zip(new) {
            (0..LANES).for_each(|lane| sums[lane] += surprise(old[lane], predictor[lane], new[lane]));
        }
        sums.iter().sum()
    }
}

/// `predictor` is what was expected half-way from `old` to `new`.
#[inline(always)]
fn surprise(old: f64, predictor: f64, new: f64) -> f64 {
    let (moved, missed) = ((new - old).abs(), (new + old - 2.0 * predictor).abs());
    if moved < missed { moved } else { missed }
}
