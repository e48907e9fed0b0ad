//! Sheets of a single line that differ from one another only on some rows.
//!
//! Below those rows one sheet stands for all, and above them another. The rest are then stepped only on those rows,
//! with the next row on each side held for the moment at what that side's sheet has there.

use std::ops::Range;

use super::field::Field;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Confined {
    /// Never empty.
    pub rows: Range<usize>,
    /// The sheets that stand for all below those rows, and above them. They are stepped whole.
    pub whole: [usize; 2],
}

impl Confined {
    /// Gives every sheet its values on the rows beyond, to a `depth` on each side.
    pub(super) fn spread(&self, Field { mesh, values, .. }: &mut Field, depth: usize) {
        let below = (0..self.rows.start).rev().take(depth).map(|row| (row, self.whole[0]));
        let above = (self.rows.end..mesh.rows()).take(depth).map(|row| (row, self.whole[1]));
        for (row, sheet) in below.chain(above) {
            let row = &mut values[mesh.index(row, 0)..][..mesh.stride];
            row.fill(row[sheet]);
        }
    }
}
