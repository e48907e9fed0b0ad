//! A change of control.

use crate::deal::calendar::clock::Clock;
use crate::deal::keys::limits::{Checked, missing};
use crate::deal::keys::table::table;
use crate::deal::keys::units::{fraction, points, spread};
use crate::deal::{Date, resolved};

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
        /// The conversion price is divided by 1 + this × the days left over the days from issue to maturity.
        ratchet: Option<f64>, unit = "fraction", range = RATCHET, default = 0.0, get = get_ratchet, set = f64;
    }
}

impl Takeover {
    /// Takeovers arrive at `rate`, a decimal a year.
    pub fn new(rate: f64) -> Self {
        Self { rate: Some(rate), ..Self::empty() }
    }

    /// `None` if it never happens. The bond was issued on `issue`, and matures in so many years.
    pub(crate) fn resolve(
        &self,
        issue: Option<Date>,
        maturity: f64,
        clock: &mut Clock,
    ) -> Checked<Option<resolved::Takeover>> {
        let (rate, keys, mut ratchet) = (self.rate.unwrap_or_default(), self.filled(), 0.0);
        if keys.ratchet() > 0.0 {
            let issue = issue.ok_or_else(|| {
                missing("bond.issue_date", "given, since takeover.ratchet runs down from it")
            })?;
            ratchet = keys.ratchet() / (maturity - clock.years("bond.issue_date", issue.into())?);
        }
        Ok((rate > 0.0).then_some(resolved::Takeover {
            rate,
            premium: keys.premium(),
            put_price: keys.put_price(),
            ratchet,
        }))
    }
}
