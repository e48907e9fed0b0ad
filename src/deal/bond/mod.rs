//! The convertible's terms, as users state them.

pub(crate) mod contract;
pub(crate) mod conversion;
pub(crate) mod coupon;
pub(crate) mod fixing;
pub(crate) mod make_whole;
pub(crate) mod mandatory;
pub(crate) mod protection;
pub(crate) mod reset;
pub(crate) mod rights;
pub(crate) mod schedule;
pub(crate) mod setting;
pub(crate) mod settlement;
pub(crate) mod trigger;

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::deal::keys::macros::{setters, table};
use crate::deal::keys::units::{money, points};
use crate::deal::{
    Call, Coupon, CouponMakeWhole, Date, DividendProtection, Exchangeable, MakeWhole, Mandatory, Put, Reset,
    Time,
};
use conversion::Conversion;

/// What happens to a coupon or a redemption that falls due on a day that does not trade.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Roll {
    /// It is paid on that day.
    #[default]
    None,
    /// The same amount is paid on the next trading day.
    Following,
}

table! {
    /// A convertible bond's terms.
    ///
    /// ```
    /// use convertible::{Bond, Call, Coupon, Frequency, Put};
    ///
    /// let bond = Bond::builder()
    ///     .face(1000.0)
    ///     .maturity(7.0)
    ///     .conversion_ratio(20.0)
    ///     .coupon(Coupon::fixed(0.04, Frequency::SemiAnnual))
    ///     .call(Call::between(3.0, 7.0, 104.0))
    ///     .put(Put::at(4.0, 100.0))
    ///     .build()?;
    ///
    /// let slip = bond.to_builder().coupon(Coupon::fixed(4.0, Frequency::SemiAnnual)).build();
    /// assert!(slip.unwrap_err().to_string().contains("write 0.04"));
    /// # Ok::<(), convertible::Error>(())
    /// ```
    pub struct Bond {
        face: Option<f64> as "money",
        count: Option<f64>,
        issue_date: Option<Date>,
        maturity: Option<Time>,
        redemption: Option<f64> as "points",
        conversion_ratio: Option<f64>,
        conversion_price: Option<f64> as "money",
        final_coupon_on_conversion: Option<bool>,
        accrued_on_conversion: Option<bool>,
        call_notice_days: Option<f64>,
        roll: Option<Roll>,
        exchangeable: Option<Exchangeable>,
        coupon: Option<Coupon>,
        conversion: Option<Conversion>,
        mandatory: Option<Mandatory>,
        make_whole: Option<MakeWhole>,
        coupon_make_whole: Option<CouponMakeWhole>,
        dividend_protection: Option<DividendProtection>,
        calls: Vec<Call>,
        puts: Vec<Put>,
        resets: Vec<Reset>,
    }
}

impl Bond {
    /// Starts a bond. It needs a face, a maturity, and a conversion ratio or price.
    pub fn builder() -> BondBuilder {
        BondBuilder { bond: Self::empty() }
    }

    /// Starts another bond from this one's terms.
    pub fn to_builder(&self) -> BondBuilder {
        BondBuilder { bond: self.clone() }
    }
}

/// Gathers the terms of a [`Bond`].
#[derive(Clone, Debug)]
pub struct BondBuilder {
    bond: Bond,
}

impl BondBuilder {
    setters! {
        /// One bond's face, in money.
        face(f64) => bond.face;
        /// When the bond is redeemed.
        maturity(impl Into<Time>) => bond.maturity;
        /// When interest starts to accrue. Between regular coupon dates, it makes a short first coupon.
        issue_date(Date) => bond.issue_date;
        /// What is paid at maturity, in percent of face; 100 by default.
        redemption(f64) => bond.redemption;
        /// The coupon; none by default.
        coupon(Coupon) => bond.coupon;
        /// Whether a holder who converts at maturity keeps the last coupon; true by default.
        final_coupon_on_conversion(bool) => bond.final_coupon_on_conversion;
        /// Whether a holder who converts is paid accrued interest; false by default.
        accrued_on_conversion(bool) => bond.accrued_on_conversion;
        /// Calendar days from a call to its settlement; none by default.
        call_notice_days(u32) => bond.call_notice_days;
        /// Makes the bond settle in shares.
        mandatory(Mandatory) => bond.mandatory;
        /// When a payment that is due on a closed day is made; on that day by default.
        roll(Roll) => bond.roll;
        /// Makes the shares another company's.
        exchangeable(Exchangeable) => bond.exchangeable;
        /// The extra shares after a call or a takeover; none by default.
        make_whole(MakeWhole) => bond.make_whole;
        /// The coupons that a call makes good; none by default.
        coupon_make_whole(CouponMakeWhole) => bond.coupon_make_whole;
        /// What the holder gets when the share pays a dividend; nothing by default.
        dividend_protection(DividendProtection) => bond.dividend_protection;
    }

    /// Bonds outstanding. The firm model needs it, and the share model ignores it.
    #[must_use]
    pub fn count(mut self, count: u64) -> Self {
        self.bond.count = Some(count as f64);
        self
    }

    /// Shares for one bond; zero for a straight bond. It replaces a conversion price.
    #[must_use]
    pub fn conversion_ratio(mut self, shares: f64) -> Self {
        (self.bond.conversion_ratio, self.bond.conversion_price) = (Some(shares), None);
        self
    }

    /// The face given up for one share, in money. It replaces a conversion ratio.
    #[must_use]
    pub fn conversion_price(mut self, price: f64) -> Self {
        (self.bond.conversion_ratio, self.bond.conversion_price) = (None, Some(price));
        self
    }

    /// Allows conversion only from `from` to `to`, both included, rather than at any time.
    #[must_use]
    pub fn conversion_between(mut self, from: impl Into<Time>, to: impl Into<Time>) -> Self {
        let window = self.conversion();
        (window.at, window.from, window.to) = (None, Some(from.into()), Some(to.into()));
        self
    }

    /// Allows conversion on one date only.
    #[must_use]
    pub fn conversion_at(mut self, time: impl Into<Time>) -> Self {
        let window = self.conversion();
        (window.at, window.from, window.to) = (Some(time.into()), None, None);
        self
    }

    /// Before `until`, allows conversion only if parity was at least `trigger`, in percent of face, at
    /// the last quarter's end. `met` says whether it was, as of today.
    #[must_use]
    pub fn contingent_conversion(mut self, trigger: f64, until: impl Into<Time>, met: bool) -> Self {
        let gate = self.conversion();
        (gate.trigger, gate.trigger_to, gate.trigger_met) = (Some(trigger), Some(until.into()), Some(met));
        self
    }

    fn conversion(&mut self) -> &mut Conversion {
        self.bond.conversion.get_or_insert_with(Conversion::empty)
    }

    /// Adds a call.
    #[must_use]
    pub fn call(self, call: Call) -> Self {
        self.calls([call])
    }

    /// Adds several calls.
    #[must_use]
    pub fn calls(mut self, calls: impl IntoIterator<Item = Call>) -> Self {
        self.bond.calls.extend(calls);
        self
    }

    /// Adds a put.
    #[must_use]
    pub fn put(self, put: Put) -> Self {
        self.puts([put])
    }

    /// Adds several puts.
    #[must_use]
    pub fn puts(mut self, puts: impl IntoIterator<Item = Put>) -> Self {
        self.bond.puts.extend(puts);
        self
    }

    /// Removes every call.
    #[must_use]
    pub fn without_calls(mut self) -> Self {
        self.bond.calls.clear();
        self
    }

    /// Removes every put.
    #[must_use]
    pub fn without_puts(mut self) -> Self {
        self.bond.puts.clear();
        self
    }

    /// Adds a reset. Those that are due on one date happen in the order in which they were added.
    #[must_use]
    pub fn reset(mut self, reset: Reset) -> Self {
        self.bond.resets.push(reset);
        self
    }

    /// Checks the payoff, the coupon and the prices of calls and puts. The [`Deal`](crate::deal::Deal) checks the
    /// rest, which depends on the valuation date or the market.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input), naming the first term that is missing or out of range.
    pub fn build(self) -> Result<Bond> {
        self.bond.check_amounts()?;
        Ok(self.bond)
    }
}
