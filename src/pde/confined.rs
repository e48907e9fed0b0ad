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
    /// The runs of some `sheets` whose values on a `row` will be read again.
    #[inline(always)]
    pub fn needed(
        this: Option<&Self>,
        row: usize,
        sheets: Range<usize>,
    ) -> impl Iterator<Item = Range<usize>> {
        let runs = match this.filter(|this| !this.rows.contains(&row)) {
            Some(this) => this.whole.map(|sheet| sheet.max(sheets.start)..sheets.end.min(sheet + 1)),
            None => [sheets, 0..0],
        };
        runs.into_iter().filter(|run| !run.is_empty())
    }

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
