//! Quotes of options on the share, to which its volatility is fitted.

use crate::deal::Time;
use crate::deal::calendar::clock::Clock;
use crate::deal::keys::limits::{Checked, refuse};
use crate::deal::keys::table::table;
use crate::deal::keys::units::{money, volatility};
use crate::deal::resolved::{self, Exchange};

/// The most quotes in all, and on one date. A fit's work grows as the cube of a date's strikes.
const MOST_QUOTES: [usize; 2] = [400, 40];

/// The years to the last that may be quoted.
const LONGEST: f64 = 30.0;

table! {
    /// The quote of a European call on the share.
    ///
    /// ```
    /// use convertible::{OptionQuote, Share};
    ///
    /// let share = Share::with_options(85.0, [OptionQuote::new(1.0, 0.42), OptionQuote::new(3.0, 0.38).strike(60.0)]);
    /// ```
    pub struct OptionQuote {
        /// Its expiry, after today.
        at: Option<Time>, required = true, get = get_at;
        /// In the share's money; by default the share's forward to that time.
        strike: Option<f64>, unit = "money", range = POSITIVE, get = get_strike, set = f64;
        /// Black's volatility, on the forward with dividends and borrow, as a decimal a year.
        volatility: Option<f64>, unit = "volatility", range = VOLATILITY, required = true, get = get_volatility;
    }
}

impl OptionQuote {
    /// A call that expires `at` a time, struck at the forward, with Black's `volatility` as a decimal a year.
    pub fn new(at: impl Into<Time>, volatility: f64) -> Self {
        Self { at: Some(at.into()), volatility: Some(volatility), ..Self::empty() }
    }
}

/// The `quotes` in order of time, in the bond's money.
pub(crate) fn resolve(
    quotes: &[OptionQuote],
    exchange: Exchange,
    clock: &mut Clock,
) -> Checked<Vec<resolved::OptionQuote>> {
    if quotes.len() > MOST_QUOTES[0] {
        let given = format!("{} quotes", quotes.len());
        return Err(refuse("share.options", given, format!("at most {}", MOST_QUOTES[0])));
    }
    let mut all = Vec::with_capacity(quotes.len());
    for (index, quote) in quotes.iter().enumerate() {
        let key = format_args!("share.options[{index}].at");
        let (given, at) = clock.tenor(key, quote.at)?;
        if !(0.0 < at && at <= LONGEST + 0.1) {
            return Err(refuse(key, given, format!("after today, and within {LONGEST} years")));
        }
        let (strike, volatility) =
            (quote.strike.map(|strike| exchange.rate * strike), quote.volatility.unwrap_or_default());
        all.push(resolved::OptionQuote { index, at, strike, volatility });
    }
    all.sort_by(|a, b| a.at.total_cmp(&b.at));
    for date in all.chunk_by(|a, b| a.at == b.at) {
        let (most, reason) = if exchange.is_random() { (1, " beside [fx]") } else { (MOST_QUOTES[1], "") };
        if let Some(extra) = date.get(most) {
            let allowed = format!("one of at most {most} with its expiry{reason}");
            return Err(refuse(format_args!("share.options[{}]", extra.index), "given", allowed));
        }
    }
    Ok(all)
}
