//! A change of control.

use crate::deal::keys::table::table;
use crate::deal::keys::units::{fraction, points, spread};
use crate::deal::resolved;

table! {
    /// The chance of a takeover, which ends the bond. The holder takes the better of a put and the
    /// shares, with those of any [make-whole table](crate::deal::MakeWhole).
    ///
    /// ```
    /// use convertible::{Deal, Takeover};
    ///
    /// let deal = Deal::example("soft-call")?.with_takeover(Takeover::new(0.02).premium(0.3))?;
    /// # Ok::<(), convertible::Error>(())
    /// ```
    pub struct Takeover {
        /// Takeovers a year, as a decimal.
        rate: Option<f64>, unit = "spread", range = FRACTION, required = true, get = get_rate;
        /// The jump in the share's price, as a decimal of it.
        premium: Option<f64>, unit = "fraction", range = PREMIUM, default = 0.0, get = get_premium, set = f64;
        /// The clean price of the holder's put, in percent of face; 0 for no put.
        put_price: Option<f64>, unit = "points", range = PRICE_OR_ZERO, default = 100.0, get = get_put_price,
            set = f64;
    }
}

impl Takeover {
    /// Takeovers arrive at `rate`, a decimal a year.
    pub fn new(rate: f64) -> Self {
        Self { rate: Some(rate), ..Self::empty() }
    }

    /// `None` if it never happens.
    pub(crate) fn resolve(&self) -> Option<resolved::Takeover> {
        let (rate, keys) = (self.rate.filter(|&rate| rate > 0.0)?, self.filled());
        Some(resolved::Takeover { rate, premium: keys.premium(), put_price: keys.put_price() })
    }
}
