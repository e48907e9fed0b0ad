//! Path states of a single line that differ from one another only on some rows.
//!
//! Below those rows one path state stands for all, and above them another. The rest are then stepped only on those rows,
//! with the next row on each side fixed for the moment at what that side's path state has there.

use std::ops::Range;

use super::field::Field;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Confined {
    /// Never empty.
    pub rows: Range<usize>,
    /// The path states that stand for all below those rows, and above them. They are stepped whole.
    pub whole: [usize; 2],
}

impl Confined {
    /// The runs of some `path_states` whose values on a `row` will be read again.
    #[inline(always)]
    pub fn needed(
        this: Option<&Self>,
        row: usize,
        path_states: Range<usize>,
    ) -> impl Iterator<Item = Range<usize>> {
        let runs = match this.filter(|this| !this.rows.contains(&row)) {
            Some(this) => this
                .whole
                .map(|path_state| path_state.max(path_states.start)..path_states.end.min(path_state + 1)),
            None => [path_states, 0..0],
        };
        runs.into_iter().filter(|run| !run.is_empty())
    }

    /// Gives every path state its values on the rows beyond, at some `depths` on each side.
    pub(super) fn spread(&self, Field { mesh, values, .. }: &mut Field, depths: Range<usize>) {
        let below =
            (0..self.rows.start).rev().take(depths.end).skip(depths.start).map(|row| (row, self.whole[0]));
        let above =
            (self.rows.end..mesh.rows()).take(depths.end).skip(depths.start).map(|row| (row, self.whole[1]));
        for (row, path_state) in below.chain(above) {
            let row = &mut values[mesh.index(row, 0)..][..mesh.stride];
            row.fill(row[path_state]);
        }
    }
}
