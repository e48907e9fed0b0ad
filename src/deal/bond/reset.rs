//! Resets of the conversion price.

use super::rights::{When, remaining};
use super::setting::Setting;
use super::trigger::Counting;
use crate::deal::Time;
use crate::deal::calendar::clock::{Clock, Maturity};
use crate::deal::keys::limits::{Checked, missing, refuse};
use crate::deal::keys::table::table;
use crate::deal::keys::units::{count, decimal, money, parity};
use crate::deal::resolved;

table! {
    /// A cut in the conversion price to the share's close, if that is lower. With a cap the price may rise too.
    ///
    /// ```
    /// use convertible::Reset;
    ///
    /// let on_one_date = Reset::at(1.0).floor(64.0);
    /// let at_the_boards_choice = Reset::below(85.0).trigger_days(15).trigger_window(30).probability(0.05);
    /// ```
    pub struct Reset {
        /// Its one date.
        at: Option<Time>, get = get_at;
        /// The start of its window; by default today.
        from: Option<Time>, get = get_from;
        /// The end of its window; by default maturity.
        to: Option<Time>, get = get_to;
        /// A close is a hit if parity is below this, in percent of face.
        trigger: Option<f64>, unit = "parity", range = PRICE, get = get_trigger, set = f64;
        /// The hits needed; 1 by default. The count starts afresh each time it is met.
        trigger_days: Option<f64>, unit = "count", range = TRIGGER_DAYS, get = get_trigger_days, set = u32;
        /// The closes looked at, up to 60; by default the hits must be consecutive.
        trigger_window: Option<f64>, unit = "count", range = TRIGGER_DAYS, get = get_trigger_window, set = u32;
        /// The lowest conversion price, in the share's money.
        floor: Option<f64>, unit = "money", range = AMOUNT, default = 0.0, get = get_floor, set = f64;
        /// The highest conversion price, in the share's money. With it the price may rise; without it, only fall.
        cap: Option<f64>, unit = "money", range = POSITIVE, get = get_cap, set = f64;
        /// How far above the close the new conversion price is set, as a decimal.
        premium: Option<f64>, unit = "decimal", range = PREMIUM, default = 0.0, get = get_premium, set = f64;
        /// The chance that it happens each time it is due.
        probability: Option<f64>, unit = "decimal", range = FRACTION, default = 1.0, get = get_probability, set = f64;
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
    let mut live = Vec::new();
    for (index, reset) in resets.iter().enumerate() {
        let key = format_args!("bond.resets[{index}]");
        if reset.at.is_none() && reset.trigger.is_none() {
            return Err(missing(format_args!("{key}.trigger"), format!("given, or {key}.at for one date")));
        }
        let trigger = reset.trigger.unwrap_or(0.0);
        let counting = Counting::below(reset.trigger, reset.trigger_days, reset.trigger_window, reset.from);
        let count = counting.resolve(key, trigger, setting.trading, clock)?;
        let keys = reset.filled();
        let (floor, premium, probability) =
            (setting.fx_rate * keys.floor(), keys.premium(), keys.probability());
        if let Some(cap) = reset.cap.filter(|&cap| cap < keys.floor()) {
            return Err(refuse(
                format_args!("{key}.cap"),
                cap,
                format!("at least {key}.floor ({})", keys.floor()),
            ));
        }
        let cap = reset.cap.map(|cap| setting.fx_rate * cap);
        let mut stated = reset.when().stated(key, maturity, clock)?;
        if count.is_some() && reset.when().has_start() {
            stated = setting.trading.with_a_close(key, stated, maturity, clock)?;
        }
        if let Some(window) = remaining(stated, maturity) {
            live.push(resolved::Reset { window, trigger, count, floor, cap, premium, probability });
        }
    }
    Ok(live)
}
