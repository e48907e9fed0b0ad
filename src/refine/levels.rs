//! The refinement sequence of the leading axis.

/// How many times the base grid's nodes and steps a level has: 1, 2, 3, 4, 6, 8, 12 and so on. Each level about doubles
/// the work. The meshes are not nested, so an error that depends on where a kink lies in its cell shows as noise.
pub(crate) fn fineness(level: usize) -> usize {
    level.checked_sub(1).map_or(1, |index| (2 + index % 2) << (index / 2))
}

/// Richardson extrapolation of second order, between two degrees of fineness, is `fine + weight · (fine − coarse)`.
pub(crate) fn extrapolation_weight(coarse: usize, fine: usize) -> f64 {
    1.0 / ((fine as f64 / coarse as f64).powi(2) - 1.0)
}
