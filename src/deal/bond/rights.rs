//! Calls, puts, and the windows in which any right holds.

use std::fmt::Display;

use super::schedule::Schedule;
use super::trigger::Counting;
use crate::deal::Time;
use crate::deal::calendar::clock::{Clock, Maturity};
use crate::deal::calendar::trading::TradingDays;
use crate::deal::keys::limits::{Checked, PRICE, forbid, refuse};
use crate::deal::keys::table::table;
use crate::deal::keys::units::{count, parity, points};
use crate::deal::resolved::{Right, Window};

table! {
    /// The issuer's right to redeem early, at a clean price in percent of face. A called holder may
    /// convert instead. Where calls overlap, the cheapest applies.
    ///
    /// ```
    /// use convertible::Call;
    ///
    /// let hard = Call::between(3.0, 5.0, 104.0);
    /// let soft = Call::between(1.0, 3.0, 100.0).trigger(130.0);
    /// let twenty_of_thirty = soft.trigger_days(20).trigger_window(30);
    /// let accreting = Call::between(5.0, 10.0, 78.0).end_price(100.0);
    /// ```
    pub struct Call {
        /// Its one date.
        at: Option<Time>, get = get_at;
        /// The start of its window; by default today.
        from: Option<Time>, get = get_from;
        /// The end of its window; by default maturity.
        to: Option<Time>, get = get_to;
        /// The clean price, in percent of face.
        price: Option<f64>, unit = "points", range = PRICE, required = true, get = get_price;
        /// The price at the window's end, in percent of face, reached at a constant yield.
        end_price: Option<f64>, unit = "points", range = PRICE, get = get_end_price, set = f64;
        /// Whether accrued interest is paid on top of the price.
        accrued: Option<bool>, default = true, set = bool;
        /// Makes it a soft call, which applies only while parity is at least this, in percent of face.
        trigger: Option<f64>, unit = "parity", range = PRICE_OR_ZERO, get = get_trigger, set = f64;
        /// The hits that the trigger needs among recent closes. The right then holds only at closes.
        trigger_days: Option<f64>, unit = "count", range = TRIGGER_DAYS, get = get_trigger_days, set = u32;
        /// The closes looked at, up to 60; by default the hits must be consecutive.
        trigger_window: Option<f64>, unit = "count", range = TRIGGER_DAYS, get = get_trigger_window, set = u32;
        /// Closes before this time are misses.
        trigger_from: Option<Time>, set = impl Into<Time>;
        /// Whether it pays the bond's make-whole, of either kind.
        make_whole: Option<bool>, default = true, set = bool;
    }
}

table! {
    /// The holder's right to sell the bond back, at a clean price in percent of face. Where puts
    /// overlap, the dearest applies.
    ///
    /// ```
    /// use convertible::Put;
    ///
    /// let at_par_in_four_years = Put::at(4.0, 100.0);
    /// let after_a_fall = Put::between(4.0, 5.0, 100.0).trigger(70.0).trigger_days(30).once(true);
    /// ```
    pub struct Put {
        /// Its one date.
        at: Option<Time>, get = get_at;
        /// The start of its window; by default today.
        from: Option<Time>, get = get_from;
        /// The end of its window; by default maturity.
        to: Option<Time>, get = get_to;
        /// The clean price, in percent of face.
        price: Option<f64>, unit = "points", range = PRICE_OR_ZERO, required = true, get = get_price;
        /// The price at the window's end, in percent of face, reached at a constant yield.
        end_price: Option<f64>, unit = "points", range = PRICE, get = get_end_price, set = f64;
        /// Whether accrued interest is paid on top of the price.
        accrued: Option<bool>, default = true, set = bool;
        /// Makes it hold only at closes at which parity is below this, in percent of face.
        trigger: Option<f64>, unit = "parity", range = PRICE, get = get_trigger, set = f64;
        /// The hits that the trigger needs among recent closes. The right then holds only at closes.
        trigger_days: Option<f64>, unit = "count", range = TRIGGER_DAYS, get = get_trigger_days, set = u32;
        /// The closes looked at, up to 60; by default the hits must be consecutive.
        trigger_window: Option<f64>, unit = "count", range = TRIGGER_DAYS, get = get_trigger_window, set = u32;
        /// Whether it holds only at the first close in its window that meets the count.
        once: Option<bool>, default = false, set = bool;
    }
}

/// When a right may be used: on one date, or from today or `from` to maturity or `to`.
#[derive(Clone, Copy)]
pub(crate) struct When {
    pub at: Option<Time>,
    pub from: Option<Time>,
    pub to: Option<Time>,
}

macro_rules! right {
    ($name:ident) => {
        impl $name {
            /// On one date, at `price` in percent of face.
            pub fn at(time: impl Into<Time>, price: f64) -> Self {
                Self { at: Some(time.into()), price: Some(price), ..Self::empty() }
            }

            /// At any time from `from` to `to`, both included, at `price` in percent of face.
            pub fn between(from: impl Into<Time>, to: impl Into<Time>, price: f64) -> Self {
                Self { to: Some(to.into()), ..Self::starting(from, price) }
            }

            /// At any time from `from` to maturity, at `price` in percent of face.
            pub fn starting(from: impl Into<Time>, price: f64) -> Self {
                Self { from: Some(from.into()), price: Some(price), ..Self::empty() }
            }

            pub(crate) fn when(&self) -> When {
                When { at: self.at, from: self.from, to: self.to }
            }
        }
    };
}

right!(Call);
right!(Put);

/// A call or a put whose prices have been checked.
pub(crate) struct Terms {
    when: When,
    price: f64,
    end_price: Option<f64>,
    trigger: f64,
    counting: Counting,
    make_whole: bool,
    pays_accrued: bool,
}

/// What calls and puts have in common.
pub(crate) trait Exercise {
    /// The key of their schedule.
    const KEY: &str;

    /// Checks the prices of the one at `key`.
    fn terms(&self, key: impl Display) -> Checked<Terms>;
}

impl Exercise for Call {
    const KEY: &str = "bond.calls";

    fn terms(&self, key: impl Display) -> Checked<Terms> {
        let uncounted = self.trigger_from.filter(|_| self.trigger_days.is_none());
        forbid(format_args!("{key}.trigger_from"), uncounted, "unless trigger_days is given")?;
        let from = ("trigger_from", self.trigger_from);
        Ok(Terms {
            when: self.when(),
            price: self.price.unwrap_or_default(),
            end_price: self.end_price,
            pays_accrued: self.filled().accrued(),
            trigger: self.trigger.unwrap_or(0.0),
            counting: Counting { days: self.trigger_days, window: self.trigger_window, from, once: false },
            make_whole: self.filled().make_whole(),
        })
    }
}

impl Exercise for Put {
    const KEY: &str = "bond.puts";

    fn terms(&self, key: impl Display) -> Checked<Terms> {
        // Nothing accretes from zero.
        if self.end_price.is_some() {
            PRICE.required(format_args!("{key}.price"), self.price)?;
        }
        let counting = Counting::below(self.trigger, self.trigger_days, self.trigger_window, self.from);
        Ok(Terms {
            when: self.when(),
            price: self.price.unwrap_or_default(),
            end_price: self.end_price,
            pays_accrued: self.filled().accrued(),
            trigger: self.trigger.unwrap_or(0.0),
            counting: Counting { once: self.filled().once(), ..counting },
            make_whole: false,
        })
    }
}

/// Checks a schedule's prices.
pub(crate) fn check<E: Exercise>(rights: &[E]) -> Checked<Vec<Terms>> {
    rights.iter().enumerate().map(|(index, right)| right.terms(format_args!("{}[{index}]", E::KEY))).collect()
}

/// The rights that have not lapsed.
pub(crate) fn resolve<E: Exercise>(
    rights: &[E],
    maturity: Maturity,
    schedule: &Schedule,
    trading: &TradingDays,
    clock: &mut Clock,
) -> Checked<Vec<Right>> {
    let mut live = Vec::new();
    for (index, terms) in check(rights)?.into_iter().enumerate() {
        let key = format_args!("{}[{index}]", E::KEY);
        let mut stated = terms.when.stated(key, maturity, clock)?;
        let count = terms.counting.resolve(key, terms.trigger, trading, clock)?;
        if count.is_some() && terms.when.has_start() {
            stated = trading.with_a_close(key, stated, maturity, clock)?;
        }
        let Some(window) = remaining(stated, maturity) else { continue };
        let accretion = match terms.end_price {
            None => 0.0,
            Some(end) if end == terms.price => 0.0,
            Some(end) if stated.from < stated.to => (end / terms.price).ln() / (stated.to - stated.from),
            Some(end) => {
                return Err(refuse(format_args!("{key}.end_price"), end, "left out for a single date"));
            }
        };
        let price = terms.price * (accretion * (window.from - stated.from)).exp();
        let accrual = schedule.accrual(window.from, clock);
        let Terms { trigger, make_whole, pays_accrued, .. } = terms;
        live.push(Right {
            window,
            price,
            accretion,
            trigger,
            count,
            stated_from: stated.from,
            make_whole,
            pays_accrued,
            accrual,
        });
    }
    Ok(live)
}

impl When {
    /// Whether it opens at a stated time, and not whenever today is.
    pub(crate) fn has_start(&self) -> bool {
        self.at.or(self.from).is_some()
    }

    /// The window as stated, which may reach into the past or beyond maturity.
    pub(crate) fn stated(&self, key: impl Display, maturity: Maturity, clock: &mut Clock) -> Checked<Window> {
        if self.at.is_some() {
            let reason = "when `at` is given: a right has either `at`, or `from` and `to`";
            forbid(format_args!("{key}.from"), self.from, reason)?;
            forbid(format_args!("{key}.to"), self.to, reason)?;
        }
        let (first, last) = if self.at.is_some() { ("at", "at") } else { ("from", "to") };
        let (first, last) = (format_args!("{key}.{first}"), format_args!("{key}.{last}"));
        let end = self.at.or(self.to).unwrap_or(maturity.given);
        let Some(start) = self.at.or(self.from) else {
            let to = clock.years(last, end)?;
            return Ok(Window { from: to.min(0.0), to });
        };
        let window = Window { from: clock.years(first, start)?, to: clock.years(last, end)? };
        if window.to < window.from && self.to.is_some() {
            return Err(refuse(last, end, format!("no earlier than {first} ({start})")));
        }
        if window.from > maturity.years {
            return Err(refuse(first, start, format!("no later than bond.maturity ({})", maturity.given)));
        }
        Ok(window)
    }
}

/// The part of a stated window that lies from today to maturity.
pub(crate) fn remaining(stated: Window, maturity: Maturity) -> Option<Window> {
    (stated.to >= 0.0).then(|| Window { from: stated.from.max(0.0), to: stated.to.min(maturity.years) })
}
