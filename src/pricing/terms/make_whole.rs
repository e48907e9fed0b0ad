//! The make-whole table: extra shares for a holder who converts on a call or a takeover.

use super::{Hints, Now, Offers, Term};
use crate::deal::resolved::MakeWhole;

impl Term for &MakeWhole {
    fn declare(&self, hints: &mut Hints) {
        self.parities.iter().for_each(|&parity| hints.cap_bends_at(parity));
        self.rows.iter().for_each(|row| hints.date(row.0));
        let extra = self.rows.iter().flat_map(|row| &row.1).fold(0.0, |most: f64, &extra| most.max(extra));
        hints.ratio.on_call = (1.0 + extra).min(self.most).ln();
    }

    /// The row for this moment: the first until then, on straight lines between, and none after the last.
    fn offer(&self, now: &Now<'_>, offers: &mut Offers) {
        let next = self.rows.partition_point(|row| row.0 < now.time.max(now.span.to));
        let Some((to, later)) = self.rows.get(next) else { return };
        let (from, earlier) = &self.rows[next.saturating_sub(1)];
        let share = if next == 0 { 0.0 } else { (now.time - from) / (to - from) };
        let extra = earlier.iter().zip(later).map(|(earlier, later)| earlier + share * (later - earlier));
        offers.extra_shares.set(self.parities.iter().copied().zip(extra), self.most);
    }
}

/// A parity this near the table's edge is within it. A trigger is met a rounding error early, and may be an edge.
const NEAR: f64 = 1e-7;

/// One row of the table: the shares that a holder gets, over the ratio, at each parity.
#[derive(Clone, Debug, Default)]
pub(super) struct ExtraShares {
    /// `(parity, extra shares over the ratio)`, rising; empty for none.
    row: Vec<(f64, f64)>,
    most: f64,
}

impl ExtraShares {
    fn set(&mut self, row: impl Iterator<Item = (f64, f64)>, most: f64) {
        self.row.extend(row);
        self.most = most;
    }

    pub fn clear(&mut self) {
        self.row.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.row.is_empty()
    }

    /// The raised ratio over the plain one. It is one outside the table.
    #[inline]
    pub fn multiple(&self, parity: f64) -> f64 {
        let above = self.row.partition_point(|point| point.0 + NEAR < parity).max(1);
        let (Some(&low), Some(&high)) = (self.row.get(above - 1), self.row.get(above)) else { return 1.0 };
        let extra = low.1 + (parity - low.0) / (high.0 - low.0) * (high.1 - low.1);
        if parity < low.0 - NEAR { 1.0 } else { (1.0 + extra).min(self.most) }
    }

    /// The parities just below and just above the table, where the extra shares stop at once.
    pub fn edges(&self) -> [Option<f64>; 2] {
        let beyond = |edge: Option<&(f64, f64)>, side: f64| {
            edge.filter(|edge| edge.1 > 0.0).map(|edge| edge.0 + 2.0 * side * NEAR)
        };
        [beyond(self.row.first(), -1.0), beyond(self.row.last(), 1.0)]
    }

    /// The parity at which the shares come to be worth `worth`.
    pub fn parity_for(&self, worth: f64) -> f64 {
        let least = if self.is_empty() { return worth } else { self.row[0].0.min(worth) * 0.5 };
        crate::roots::root(|parity| parity * self.multiple(parity) - worth, least, worth).unwrap_or(worth)
    }
}
