//! When a holder's conversion is the work of a call.
//!
//! With any yield on the share, a holder who is sure to be called gains by converting first, if only by an instant. To
//! count that as the holder's own choice would leave many bonds with no chance of a call at all.

use super::Model;
use crate::deal::DAY;
use crate::deal::resolved::{Right, Window};

/// So many years before a call opens, or conversion lapses, holders start to convert on that account.
const AHEAD: f64 = 30.0 * DAY;

/// They do so from this share of the parity at which it forces conversion. A count can be all but met a little below
/// its trigger.
const NEAR: f64 = 0.95;

impl Model<'_> {
    /// Each call that the issuer would use, and the times at which holders get in ahead of it: as it is about to open, and
    /// while it waits for a count. Those who convert as that right is about to lapse would do so anyway.
    fn looming(&self) -> impl Iterator<Item = (&Right, Window)> {
        let contract = &self.deal.contract;
        let lapses = contract.conversion.iter().map(|window| window.to).fold(0.0, f64::max);
        let last = (lapses - AHEAD).min(contract.maturity - contract.call_notice);
        contract.calls.iter().filter(|_| self.may_call()).map(move |call| {
            let to = if call.count.is_some() { call.window.to } else { call.window.from };
            (call, Window { from: call.window.from - AHEAD, to: to.min(last) })
        })
    }

    /// The parity from which a conversion at `time` counts as forced; infinite if no call is near.
    pub fn forcing_parity(&self, time: f64) -> f64 {
        let near = self.looming().filter(|(_, window)| window.from <= time && time < window.to);
        near.map(|(call, _)| NEAR * call.trigger.max(call.price_at(time))).fold(f64::INFINITY, f64::min)
    }

    /// The times after today at which calls start or cease to be near, in order.
    pub fn forcing_changes(&self) -> Vec<f64> {
        let is_near = |time: f64| self.forcing_parity(time).is_finite();
        let ends = self.looming().flat_map(|(_, window)| [window.from, window.to]);
        let mut changes: Vec<f64> =
            ends.filter(|&time| time > 0.0 && is_near(time) != is_near(time.next_down())).collect();
        changes.sort_by(f64::total_cmp);
        changes
    }
}
