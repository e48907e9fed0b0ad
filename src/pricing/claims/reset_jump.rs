//! A claim's values just before a reset, from those just after it.

use std::sync::Arc;

use crate::pde::field::Field;
use crate::pde::jump::{Jump, Sample};
use crate::pde::mesh::{Blend, Mesh, Probe};
use crate::pricing::terms::{Adjustment, Now, Planes};

/// Where a reset leaves the bond, and a label that differs between the smooth pieces of that.
pub(super) type Place = (Probe, Blend, u32);

/// Room for a date's resets.
#[derive(Default)]
pub(super) struct Revisions {
    /// On each regime: one path state, and the same once it has been revised.
    pub after: Vec<Field>,
    pub before: Vec<Field>,
    /// The place of each node on each plane, for the last reset and ratio. A counted reset has the same at every close.
    pub places: Arc<[Place]>,
    pub placed: Option<(usize, f64)>,
    /// `(the path state after a reset, the path state before it)`.
    pub due: Vec<(usize, usize)>,
}

#[inline(never)]
pub(super) fn place(
    adjustment: &dyn Adjustment,
    now: &Now<'_>,
    planes: &Planes,
    mesh: &Mesh,
    x: f64,
    near: usize,
) -> Place {
    let adjusted = adjustment.apply(x, now.multiple, 0.0);
    (mesh.probe(adjusted.x, near), planes.after(now.plane, adjusted.factor), adjusted.piece)
}

/// One path state of a claim, as seen from before a reset that is sure to happen.
pub(super) struct Revised<'a> {
    pub adjustment: &'a dyn Adjustment,
    pub now: Now<'a>,
    pub planes: &'a Planes,
    /// The claim on each plane.
    pub after: &'a [Field],
    /// Those of the nodes.
    pub places: &'a [Place],
}

impl Jump for Revised<'_> {
    type Place = Place;

    #[inline(always)]
    fn place(&self, x: f64, near: usize, _: usize) -> Place {
        let mesh = &*self.after[0].mesh;
        if mesh.x[near] == x {
            self.places[near]
        } else {
            place(self.adjustment, &self.now, self.planes, mesh, x, near)
        }
    }

    fn shares_places(&self) -> bool {
        true
    }

    #[inline(always)]
    fn sample(&self, (probe, planes, piece): &Place, line: usize) -> Sample {
        let mut sum = 0.0;
        for (plane, weight) in planes.parts() {
            sum += weight * self.after[plane].read(probe, line).0;
        }
        (sum, f64::from(*piece))
    }
}
