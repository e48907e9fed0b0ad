//! A change of control.

use crate::deal::keys::limits::{Checked, FRACTION, PREMIUM, PRICE_OR_ZERO};
use crate::deal::keys::macros::{setters, table};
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
        rate: Option<f64> as "spread",
        premium: Option<f64> as "fraction",
        put_price: Option<f64> as "points",
    }
}

impl Takeover {
    /// Takeovers arrive at `rate`, a decimal a year.
    pub fn new(rate: f64) -> Self {
        Self { rate: Some(rate), ..Self::empty() }
    }

    setters! {
        /// The jump in the share's price, as a decimal of it; 0 by default.
        premium(f64) => premium;
        /// The clean price of the holder's put, in percent of face; 100 by default.
        put_price(f64) => put_price;
    }

    /// `None` if it never happens.
    pub(crate) fn resolve(&self) -> Checked<Option<resolved::Takeover>> {
        let rate = FRACTION.required("takeover.rate", self.rate)?;
        let premium = PREMIUM.optional("takeover.premium", self.premium)?.unwrap_or(0.0);
        let put_price = PRICE_OR_ZERO.optional("takeover.put_price", self.put_price)?.unwrap_or(100.0);
        Ok((rate > 0.0).then_some(resolved::Takeover { rate, premium, put_price }))
    }
}
