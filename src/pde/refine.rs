//! Richardson extrapolation over a ladder of grids, and a bound on what error is left.

/// The rungs: each multiplies the nodes on every axis, and the steps. They are closer than doublings,
/// because a doubling costs eight times as much with two factors.
pub(crate) fn rung(index: usize) -> usize {
    (2 + index % 2) << (index / 2)
}

/// Second-order extrapolation from `coarse` to `fine` rungs is `fine + weight · (fine − coarse)`.
pub(crate) fn extrapolation_weight(coarse: usize, fine: usize) -> f64 {
    1.0 / ((fine as f64 / coarse as f64).powi(2) - 1.0)
}

/// What three rungs say of one number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Evidence {
    /// What extrapolation adds to the finest rung.
    pub correction: f64,
    /// How far that extrapolation is from the one before: nothing, if the error is purely second order.
    pub disagreement: f64,
}

impl Evidence {
    pub fn new(rungs: [usize; 3], values: [f64; 3]) -> Self {
        let correction =
            |k: usize| extrapolation_weight(rungs[k - 1], rungs[k]) * (values[k] - values[k - 1]);
        let disagreement = values[2] + correction(2) - values[1] - correction(1);
        Self { correction: correction(2).abs(), disagreement: disagreement.abs() }
    }
}
