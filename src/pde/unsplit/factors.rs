//! Solves a run of sparse systems that change little from one to the next.
//!
//! Factoring costs as much as fifty solves. So the factors of an earlier system precondition an iteration on this
//! one, and new ones are made only when that is slow.

use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::{Lu, SymbolicLu};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use ndarray::{ArrayView1, ArrayViewMut1};
use sprs::CsMat;

use crate::error::{Error, Result};

/// The residual that is left at each node, as a share of its value.
pub(super) const ACCURACY: f64 = 1e-10;
const MOST_ITERATIONS: usize = 12;

/// Factors serve steps within this ratio of their own.
const STEP_RATIO: f64 = 1.4;

/// The most nodes in all the factors kept, unless there is only one set.
const MOST_NODES: usize = 40_000;

#[derive(Debug, Default)]
pub(super) struct Factors {
    /// The pattern never changes, so it is analysed once.
    symbolic: Option<SymbolicLu<usize>>,
    /// Each with the inverse of its step, from the oldest on. Steps of the same lengths come after every date.
    kept: Vec<(f64, Lu<usize, f64>)>,
}

impl Factors {
    /// Replaces a guess at the `values` with the solution. Each row of the `system` has a unit diagonal.
    pub fn solve(
        &mut self,
        system: &CsMat<f64>,
        inverse_step: f64,
        right: &[f64],
        values: &mut [f64],
    ) -> Result<()> {
        let ratio = |index: &usize| (self.kept[*index].0 / inverse_step).ln().abs();
        let nearest = (0..self.kept.len()).min_by(|a, b| ratio(a).total_cmp(&ratio(b)));
        if let Some(index) = nearest.filter(|index| ratio(index) < STEP_RATIO.ln()) {
            if iterate(system, &self.kept[index].1, right, values) {
                return Ok(());
            }
            self.kept.remove(index);
        }
        self.kept.drain(..(self.kept.len() + 1).saturating_sub((MOST_NODES / right.len()).max(1)));
        let factors = self.factor(system)?;
        values.copy_from_slice(right);
        apply(&factors, values);
        self.kept.push((inverse_step, factors));
        Ok(())
    }

    fn factor(&mut self, system: &CsMat<f64>) -> Result<Lu<usize, f64>> {
        let system = system.to_csc();
        let (size, starts) = (system.rows(), system.proper_indptr());
        let pattern = SymbolicSparseColMatRef::new_checked(size, size, &starts, None, system.indices());
        let failed = |reason: String| Error::no_solution("sparse factorisation", reason);
        let symbolic = match &self.symbolic {
            Some(symbolic) => symbolic.clone(),
            None => {
                self.symbolic.insert(SymbolicLu::try_new(pattern).map_err(|e| failed(e.to_string()))?).clone()
            }
        };
        Lu::try_new_with_symbolic(symbolic, SparseColMatRef::new(pattern, system.data()))
            .map_err(|error| failed(error.to_string()))
    }
}

fn apply(factors: &Lu<usize, f64>, values: &mut [f64]) {
    let size = values.len();
    factors.solve_in_place(faer::MatMut::from_column_major_slice_mut(values, size, 1));
}

/// A matrix times a vector.
pub(super) fn product(matrix: &CsMat<f64>, values: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; values.len()];
    sprs::prod::mul_acc_mat_vec_csr(matrix.view(), values, &mut product);
    product
}

/// Generalised conjugate residuals (Eisenstat, Elman and Schultz 1983). Gives whether it converged.
fn iterate(system: &CsMat<f64>, factors: &Lu<usize, f64>, right: &[f64], values: &mut [f64]) -> bool {
    let dot = |a: &[f64], b: &[f64]| ArrayView1::from(a).dot(&ArrayView1::from(b));
    let add = |sum: &mut [f64], scale: f64, part: &[f64]| {
        ArrayViewMut1::from(sum).scaled_add(scale, &ArrayView1::from(part))
    };
    let mut residual = right.to_vec();
    add(&mut residual, -1.0, &product(system, values));
    // Each direction, with its image and that one's square.
    let mut directions: Vec<(Vec<f64>, Vec<f64>, f64)> = Vec::new();
    while !residual.iter().zip(&*values).all(|(left, value)| left.abs() <= ACCURACY * (value.abs() + 1e-3)) {
        if directions.len() == MOST_ITERATIONS {
            return false;
        }
        let mut direction = residual.clone();
        apply(factors, &mut direction);
        let mut image = product(system, &direction);
        for (earlier, its_image, square) in &directions {
            let overlap = dot(&image, its_image) / square;
            add(&mut image, -overlap, its_image);
            add(&mut direction, -overlap, earlier);
        }
        let square = dot(&image, &image);
        let length = dot(&residual, &image) / square;
        add(values, length, &direction);
        add(&mut residual, -length, &image);
        directions.push((direction, image, square));
    }
    true
}
