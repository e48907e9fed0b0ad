//! What a solver hands to its scheme.

use super::interface::obstacles::Obstacles;
use super::operator::Operator;
use super::time::Step;

/// All that a scheme needs for one step.
pub(super) struct Task<'a> {
    pub operator: &'a Operator,
    pub step: &'a Step,
    pub obstacles: Option<&'a dyn Obstacles>,
    /// A source that is a multiple of another field.
    pub inflow: Option<(f64, &'a [f64])>,
}
