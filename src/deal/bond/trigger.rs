//! Triggers that count closes.

use std::fmt::Display;

use crate::deal::Time;
use crate::deal::calendar::clock::Clock;
use crate::deal::calendar::trading::TradingDays;
use crate::deal::keys::limits::{Checked, missing, refuse};
use crate::deal::resolved::Count;

/// The keys that say how a call, a put or a reset counts, as they were given.
#[derive(Clone, Copy)]
pub(crate) struct Counting {
    pub days: Option<f64>,
    pub window: Option<f64>,
    /// The name of the key before whose time closes are misses, and that time.
    pub from: (&'static str, Option<Time>),
    pub once: bool,
}

impl Counting {
    /// How a put or a reset counts. Its trigger looks at one close unless it says otherwise, and a
    /// window's stated start is also that of its count.
    pub(crate) fn below(
        trigger: Option<f64>,
        days: Option<f64>,
        window: Option<f64>,
        from: Option<Time>,
    ) -> Self {
        Self { days: days.or(trigger.map(|_| 1.0)), window, from: ("from", from), once: false }
    }

    /// The hits needed and the closes looked at, for the entry at `key`; `None` if it counts nothing.
    fn check(self, key: impl Display, trigger: f64) -> Checked<Option<(usize, usize)>> {
        let (days_key, window_key) =
            (format_args!("{key}.trigger_days"), format_args!("{key}.trigger_window"));
        let Self { days, window, .. } = self;
        let given =
            [("trigger_days", days.is_some()), ("trigger_window", window.is_some()), ("once", self.once)];
        let Some((name, _)) = given.into_iter().find(|key| key.1) else { return Ok(None) };
        let needed = || format!("given, since {key}.{name} is");
        if trigger == 0.0 {
            return Err(missing(format_args!("{key}.trigger"), needed()));
        }
        let days = days.ok_or_else(|| missing(days_key, needed()))?;
        let window = window.unwrap_or(days);
        if window < days {
            return Err(refuse(window_key, window, format!("at least {days_key} ({days})")));
        }
        Ok(Some((days as usize, window as usize)))
    }

    pub(crate) fn resolve(
        self,
        key: impl Display,
        trigger: f64,
        trading: &TradingDays,
        clock: &mut Clock,
    ) -> Checked<Option<Count>> {
        let Some((days, window)) = self.check(&key, trigger)? else { return Ok(None) };
        trading.needed_by(format_args!("{key}.trigger, which is tested at closes,"))?;
        let (name, from) = self.from;
        let from =
            from.map_or(Ok(f64::NEG_INFINITY), |from| clock.years(format_args!("{key}.{name}"), from))?;
        Ok(Some(Count { days, window, from, once: self.once }))
    }
}
