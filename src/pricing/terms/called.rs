//! The worth of a called bond, as a payout.

use crate::pde::field::Field;
use crate::pde::lanes::Simd;
use crate::pde::mesh::Blend;

/// A called bond at the moment of the notice, and the claim that follows it if there is one.
#[derive(Clone, Debug)]
pub(crate) struct Called {
    pub bond: Field,
    pub follower: Option<Field>,
}

impl Called {
    /// Overwrites this with a blend of others.
    pub fn blend(&mut self, others: &[Self], blend: &Blend) {
        self.bond.blend(blend.parts().map(|(index, weight)| (weight, &others[index].bond)));
        if let Some(follower) = &mut self.follower {
            follower.blend(
                blend.parts().filter_map(|(index, weight)| Some((weight, others[index].follower.as_ref()?))),
            );
        }
    }

    /// Both at `x`, which is near the row `near`, on the panel that starts at line `first`.
    #[inline(always)]
    pub(super) fn read<S: Simd>(&self, simd: S, x: f64, near: usize, first: usize) -> [S::Vector; 2] {
        let probe = self.bond.mesh.probe(x, near);
        let follower = match &self.follower {
            Some(follower) => follower.read_panel(simd, &probe, first),
            None => simd.splat(0.0),
        };
        [self.bond.read_panel(simd, &probe, first), follower]
    }
}
