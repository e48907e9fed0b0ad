//! What a holder is paid for the time value that a call or a takeover cuts short.

use crate::deal::calendar::clock::{Clock, Maturity};
use crate::deal::keys::limits::{Checked, missing, refuse, tidy};
use crate::deal::keys::table::table;
use crate::deal::keys::units::{count, money, rate};
use crate::deal::{Time, resolved};

table! {
    /// A table of the extra shares that one bond converts into after a call or a takeover.
    ///
    /// It is read on straight lines in the share's price and in time. It gives nothing outside its
    /// prices or after its last row, and its first row holds until that row's date.
    ///
    /// ```
    /// use convertible::MakeWhole;
    ///
    /// let table = MakeWhole::new([60.0, 80.0, 200.0])
    ///     .row(0.0, [4.1, 2.4, 0.3])
    ///     .row(3.0, [4.1, 0.0, 0.0])
    ///     .max_ratio(16.6);
    /// ```
    pub struct MakeWhole {
        /// The share prices of its columns, rising, in the share's money.
        prices: Vec<f64>, unit = "money", range = POSITIVE;
        /// The extra shares on each date, in order of time.
        rows: Vec<Row>;
        /// The most shares that one bond gets in all; no limit by default.
        max_ratio: Option<f64>, unit = "count", range = POSITIVE, set = f64;
    }
}

table! {
    /// The extra shares at each price, on one date.
    pub(crate) struct Row {
        /// The row's date.
        at: Option<Time>, required = true;
        /// The extra shares for one bond, at each of the prices.
        shares: Vec<f64>, unit = "count", range = AMOUNT;
    }
}

impl MakeWhole {
    /// Starts a table whose columns are these share prices, rising, in the share's money.
    pub fn new(prices: impl IntoIterator<Item = f64>) -> Self {
        Self { prices: prices.into_iter().collect(), ..Self::empty() }
    }

    /// Adds a row, later than the last: the extra shares for one bond at each price.
    #[must_use]
    pub fn row(mut self, at: impl Into<Time>, shares: impl IntoIterator<Item = f64>) -> Self {
        self.rows.push(Row { at: Some(at.into()), shares: shares.into_iter().collect() });
        self
    }

    /// The table for a bond of `ratio` shares, whose parity is `points` times the share's price.
    pub(crate) fn resolve(&self, ratio: f64, points: f64, clock: &mut Clock) -> Checked<resolved::MakeWhole> {
        self.check_prices()?;
        if self.rows.is_empty() {
            return Err(missing("bond.make_whole.rows", "given: a list of { at, shares }"));
        }
        let times = clock.rising("bond.make_whole.rows", "at", self.rows.iter().map(|row| row.at))?;
        let mut rows = Vec::with_capacity(times.len());
        for (index, (row, time)) in self.rows.iter().zip(times).enumerate() {
            let key = format_args!("bond.make_whole.rows[{index}].shares");
            if row.shares.len() != self.prices.len() {
                let allowed =
                    format!("a list of {}, one for each of bond.make_whole.prices", self.prices.len());
                return Err(refuse(key, format_args!("a list of {}", row.shares.len()), allowed));
            }
            rows.push((time, row.shares.iter().map(|shares| shares / ratio).collect()));
        }
        let most = self.max_ratio.unwrap_or(f64::INFINITY);
        if most < ratio {
            let allowed = format!("at least the conversion ratio ({}), which it includes", tidy(ratio));
            return Err(refuse("bond.make_whole.max_ratio", most, allowed));
        }
        let parities = self.prices.iter().map(|price| price * points).collect();
        Ok(resolved::MakeWhole { parities, rows, most: most / ratio })
    }

    fn check_prices(&self) -> Checked<()> {
        const KEY: &str = "bond.make_whole.prices";
        if self.prices.len() < 2 {
            return Err(refuse(
                KEY,
                format_args!("a list of {}", self.prices.len()),
                "at least two share prices",
            ));
        }
        let mut before = 0.0;
        for (index, &price) in self.prices.iter().enumerate() {
            let key = format_args!("{KEY}[{index}]");
            if price <= before {
                return Err(refuse(key, price, format!("above the price before it ({before})")));
            }
            before = price;
        }
        Ok(())
    }
}

table! {
    /// The coupons that a called holder would have had, paid at settlement in place of accrued interest.
    ///
    /// ```
    /// use convertible::CouponMakeWhole;
    ///
    /// let three_years_discounted = CouponMakeWhole::new().to(3.0).discount(0.045);
    /// ```
    pub struct CouponMakeWhole {
        /// The last coupon date covered; by default maturity.
        to: Option<Time>, set = impl Into<Time>;
        /// The continuously compounded rate at which the coupons are discounted.
        discount: Option<f64>, unit = "rate", range = RATE, default = 0.0, set = f64;
    }
}

impl Default for CouponMakeWhole {
    fn default() -> Self {
        Self::new()
    }
}

impl CouponMakeWhole {
    /// Every remaining coupon, undiscounted.
    pub fn new() -> Self {
        Self::empty()
    }

    /// `None` once the last coupon covered has been paid.
    pub(crate) fn resolve(
        &self,
        maturity: Maturity,
        clock: &mut Clock,
    ) -> Checked<Option<resolved::CouponMakeWhole>> {
        let to = clock.years("bond.coupon_make_whole.to", self.to.unwrap_or(maturity.given))?;
        let discount = self.filled().discount();
        Ok((to > 0.0).then_some(resolved::CouponMakeWhole { to: to.min(maturity.years), discount }))
    }
}
