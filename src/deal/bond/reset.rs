//! Downward resets of the conversion price.

use super::rights::{When, remaining};
use super::setting::Setting;
use super::trigger::Counting;
use crate::deal::Time;
use crate::deal::calendar::clock::{Clock, Maturity};
use crate::deal::keys::limits::{AMOUNT, Checked, FRACTION, PREMIUM, PRICE, check_length, missing};
use crate::deal::keys::macros::{setters, table};
use crate::deal::keys::units::{decimal, money, parity};
use crate::deal::resolved;

table! {
    /// A cut in the conversion price to the share's close, if that is lower.
    ///
    /// ```
    /// use convertible::Reset;
    ///
    /// let on_one_date = Reset::at(1.0).floor(64.0);
    /// let at_the_boards_choice = Reset::below(85.0).trigger_days(15).trigger_window(30).probability(0.05);
    /// ```
    pub struct Reset {
        at: Option<Time>,
        from: Option<Time>,
        to: Option<Time>,
        trigger: Option<f64> as "parity",
        trigger_days: Option<f64>,
        trigger_window: Option<f64>,
        floor: Option<f64> as "money",
        premium: Option<f64> as "decimal",
        probability: Option<f64> as "decimal",
    }
}

impl Reset {
    /// Due on one date.
    pub fn at(time: impl Into<Time>) -> Self {
        Self { at: Some(time.into()), ..Self::empty() }
    }

    /// Due at any close at which parity is below `trigger`, in percent of face.
    pub fn below(trigger: f64) -> Self {
        Self::empty().trigger(trigger)
    }

    /// Due only from `from` to `to`, both included. Closes before `from` are misses.
    #[must_use]
    pub fn between(self, from: impl Into<Time>, to: impl Into<Time>) -> Self {
        Self { at: None, from: Some(from.into()), to: Some(to.into()), ..self }
    }

    setters! {
        /// A close is a hit if parity is below this, in percent of face.
        trigger(f64) => trigger;
        /// The hits needed; 1 by default. The count starts afresh each time it is met.
        trigger_days(u32) => trigger_days;
        /// The closes looked at, up to 60; by default the hits must be consecutive.
        trigger_window(u32) => trigger_window;
        /// The lowest conversion price, in the share's money; none by default.
        floor(f64) => floor;
        /// How far above the close the new conversion price is set, as a decimal; 0 by default.
        premium(f64) => premium;
        /// The chance that it happens each time it is due; 1 by default.
        probability(f64) => probability;
    }

    pub(crate) fn when(&self) -> When {
        When { at: self.at, from: self.from, to: self.to }
    }
}

/// The resets that have not lapsed, as listed.
pub(crate) fn resolve(
    resets: &[Reset],
    maturity: Maturity,
    setting: Setting<'_>,
    clock: &mut Clock,
) -> Checked<Vec<resolved::Reset>> {
    check_length("bond.resets", resets.len())?;
    let mut live = Vec::new();
    for (index, reset) in resets.iter().enumerate() {
        let key = format_args!("bond.resets[{index}]");
        if reset.at.is_none() && reset.trigger.is_none() {
            return Err(missing(format_args!("{key}.trigger"), format!("given, or {key}.at for one date")));
        }
        let trigger = PRICE.optional(format_args!("{key}.trigger"), reset.trigger)?.unwrap_or(0.0);
        let counting = Counting::below(reset.trigger, reset.trigger_days, reset.trigger_window, reset.from);
        let count = counting.resolve(key, trigger, setting.trading, clock)?;
        let floor =
            setting.fx_rate * AMOUNT.optional(format_args!("{key}.floor"), reset.floor)?.unwrap_or(0.0);
        let premium = PREMIUM.optional(format_args!("{key}.premium"), reset.premium)?.unwrap_or(0.0);
        let probability =
            FRACTION.optional(format_args!("{key}.probability"), reset.probability)?.unwrap_or(1.0);
        let mut stated = reset.when().stated(key, maturity, clock)?;
        if count.is_some() && reset.when().has_start() {
            stated = setting.trading.with_a_close(key, stated, maturity, clock)?;
        }
        if let Some(window) = remaining(stated, maturity) {
            live.push(resolved::Reset { window, trigger, count, floor, premium, probability });
        }
    }
    Ok(live)
}
