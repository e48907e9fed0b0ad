//! The worth of a called bond, as a payout.

use std::sync::Arc;

use super::{Node, Planes};
use crate::pde::field::Field;
use crate::pde::lanes::{Simd, Vector};
use crate::pde::mesh::Blend;

/// A called bond at the moment of the notice.
#[derive(Clone, Debug)]
pub(crate) struct Called {
    pub planes: Arc<Planes>,
    /// On each plane, so many `claims`: the bond, and then its dependent claims.
    pub claims: usize,
    pub fields: Vec<Field>,
}

impl Called {
    /// Overwrites this with a blend of others.
    pub fn blend(&mut self, others: &[Self], blend: &Blend) {
        for (at, field) in self.fields.iter_mut().enumerate() {
            field.blend(blend.parts().map(|(index, weight)| (weight, &others[index].fields[at])));
        }
    }

    /// The bond, and the claim whose place is `reader`, at a node, on the panel that starts at line `first`. They are
    /// called on a `plane`, and convert into `multiple` times its shares.
    #[inline(always)]
    pub(super) fn read<S: Simd>(
        &self,
        simd: S,
        node: Node<S::Vector>,
        [first, reader]: [usize; 2],
        plane: f64,
        multiple: f64,
    ) -> [S::Vector; 2] {
        let (mesh, x, mut sums) = (&*self.fields[0].mesh, node.x.first() * multiple, [simd.splat(0.0); 2]);
        let places = &[0, reader][..1 + usize::from(reader > 0)];
        let on_plane = || self.planes.iter().position(|&own| own == plane).filter(|_| multiple == 1.0);
        if let Some(own) = (node.rows || mesh.x[node.near] == x).then(on_plane).flatten() {
            for (sum, &place) in sums.iter_mut().zip(places) {
                *sum = self.fields[own * self.claims + place].view(node.near, first, node.rows).row(simd, 0);
            }
            return sums;
        }
        let probe = mesh.probe(x, node.near);
        let planes = self.planes.after(plane, multiple);
        for (plane, weight) in planes.parts() {
            for (sum, &place) in sums.iter_mut().zip(places) {
                *sum = sum.plus(
                    simd.splat(weight),
                    self.fields[plane * self.claims + place].read_panel(simd, &probe, first),
                );
            }
        }
        sums
    }
}
