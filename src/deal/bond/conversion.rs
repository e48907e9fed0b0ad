//! When the holder may convert.

use super::rights::When;
use crate::deal::Time;
use crate::deal::calendar::clock::{Clock, Maturity};
use crate::deal::calendar::trading::TradingDays;
use crate::deal::keys::limits::{Checked, forbid, tidy};
use crate::deal::keys::table::table;
use crate::deal::keys::units::parity;
use crate::deal::resolved::Contingent;

table! {
    /// The conversion window, and the trigger that may gate it.
    pub(crate) struct Conversion {
        /// Its one date.
        at: Option<Time>, displaces = ["from", "to"];
        /// The start of its window; by default today.
        from: Option<Time>, displaces = ["at"];
        /// The end of its window; by default maturity.
        to: Option<Time>, displaces = ["at"];
        /// The holder may convert only if parity was at least this at the last quarter's end, in percent of face.
        trigger: Option<f64>, unit = "parity", range = PRICE;
        /// From then on the trigger no longer applies; by default maturity.
        trigger_to: Option<Time>;
        /// Whether the trigger is met today; by default, whether today's parity meets it.
        trigger_met: Option<bool>;
    }
}

impl Conversion {
    pub(crate) fn when(&self) -> When {
        When { at: self.at, from: self.from, to: self.to }
    }

    /// `None` if no trigger gates conversion any longer. `parity` is today's, in points.
    pub(crate) fn contingent(
        &self,
        parity: f64,
        maturity: Maturity,
        trading: &TradingDays,
        clock: &mut Clock,
    ) -> Checked<Option<Contingent>> {
        let Some(trigger) = self.trigger else {
            let reason = "unless bond.conversion.trigger is given";
            forbid("bond.conversion.trigger_to", self.trigger_to, reason)?;
            forbid("bond.conversion.trigger_met", self.trigger_met.filter(|&met| met), reason)?;
            return Ok(None);
        };
        trading.needed_by("bond.conversion.trigger")?;
        let until = clock.years("bond.conversion.trigger_to", self.trigger_to.unwrap_or(maturity.given))?;
        let met = self.trigger_met.unwrap_or(tidy(parity).0 >= trigger);
        Ok((until > 0.0).then_some(Contingent { trigger, until: until.min(maturity.years), met }))
    }
}
