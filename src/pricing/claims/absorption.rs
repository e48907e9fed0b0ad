//! The claims' values at a contingent bond's trigger.

use super::owner::Owner;
use crate::pde::field::Field;
use crate::pde::solver::Solver;
use crate::pricing::market::Absorption;

/// Sets the lowest row of the convertible, or of an `owner`'s dependent claim, for the next step. That row is the
/// trigger, unless it is out of reach. `senior` is B* at the step's end, since it shares the firm with the new shares.
pub(super) fn hold_at_trigger(
    solver: &mut Solver,
    barrier: Absorption,
    owner: Option<Owner>,
    senior: Option<&Field>,
) {
    let (rows, pitch) = (solver.field.mesh.rows(), solver.field.mesh.pitch);
    for (line, value) in solver.end_values(0).iter_mut().enumerate() {
        let senior = senior.map_or(0.0, |senior| senior.node(senior.mesh.rows() - rows, line % pitch));
        *value = match owner {
            None => barrier.per_x * (barrier.trigger - senior),
            Some(Owner::Holder) => 0.0,
            Some(Owner::SeniorLender) => senior,
        };
    }
}
