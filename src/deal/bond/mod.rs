//! The convertible's terms, as users state them.

pub(crate) mod contract;
pub(crate) mod conversion;
pub(crate) mod coupon;
pub(crate) mod fixing;
pub(crate) mod loss_absorption;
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
use crate::deal::keys::stated::{choice, shapes};
use crate::deal::keys::table::table;
use crate::deal::keys::units::{count, money, points};
use crate::deal::{
    Call, Coupon, CouponMakeWhole, Date, DividendProtection, Exchangeable, LossAbsorption, MakeWhole,
    Mandatory, Put, Reset, Time,
};
use conversion::{Conversion, ConversionStep, Windows};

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

shapes! {
    Roll => choice::<Roll>();
    Exchangeable => choice::<Exchangeable>();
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
    pub struct Bond, get Bond[], set BondBuilder[bond] {
        /// One bond's face, in money.
        face: Option<f64>, unit = "money", range = POSITIVE, required = true, get = face, set = f64;
        /// Bonds outstanding. The firm model needs it, and the share model ignores it.
        count: Option<f64>, unit = "count", get = count;
        /// When interest starts to accrue. Between regular coupon dates, it makes a short first coupon.
        issue_date: Option<Date>, get = issue_date, set = Date;
        /// When the bond is redeemed, or "perpetual".
        maturity: Option<Time>, required = true, get = maturity, set = impl Into<Time>;
        /// What is paid at maturity, in percent of face.
        redemption: Option<f64>, unit = "points", range = PRICE_OR_ZERO, default = 100.0, group = Redemption,
            get = redemption, set = f64;
        /// Shares for one bond; zero for a straight bond.
        conversion_ratio: Option<f64>, unit = "count", range = AMOUNT, displaces = ["conversion_price"],
            group = Conversion, get = conversion_ratio;
        /// The face given up for one share, in money, in place of the ratio.
        conversion_price: Option<f64>, unit = "money", range = POSITIVE, displaces = ["conversion_ratio"],
            group = Conversion, get = conversion_price;
        /// Whether a holder who converts at maturity keeps the last coupon.
        final_coupon_on_conversion: Option<bool>, default = true, group = Conversion, get = final_coupon_on_conversion,
            set = bool;
        /// Whether a holder who converts is paid accrued interest.
        accrued_on_conversion: Option<bool>, default = false, group = Conversion, get = accrued_on_conversion,
            set = bool;
        /// Calendar days from a call to its settlement.
        call_notice_days: Option<f64>, unit = "count", range = NOTICE_DAYS, default = 0.0, group = Redemption,
            get = call_notice_days, set = u32;
        /// When a payment that is due on a closed day is made.
        roll: Option<Roll>, default = Roll::None, group = Interest, get = roll, set = Roll;
        /// Makes the shares another company's, and says what default pays.
        exchangeable: Option<Exchangeable>, group = Conversion, get = exchangeable, set = Exchangeable;
        /// The coupon, if there is one.
        coupon: Table<Coupon>, group = Interest, get = coupon, set = Coupon;
        /// When the holder may convert, if not at any time: one window, or a list of dates and windows.
        conversion: Bare<Windows>, group = Conversion;
        /// Changes in the conversion price or ratio, in order of time.
        conversion_steps: Vec<ConversionStep>, group = Conversion;
        /// Makes the bond settle in shares.
        mandatory: Table<Mandatory>, displaces = ["conversion_ratio", "conversion_price"], group = Conversion,
            get = mandatory, set = Mandatory;
        /// Converts the bond, or writes it off, once the share or the firm has fallen far enough.
        loss_absorption: Table<LossAbsorption>, group = Conversion, get = loss_absorption, set = LossAbsorption;
        /// The extra shares after a call or a takeover.
        make_whole: Table<MakeWhole>, group = Protection, get = make_whole, set = MakeWhole;
        /// The coupons that a call makes good.
        coupon_make_whole: Table<CouponMakeWhole>, group = Protection, get = coupon_make_whole, set = CouponMakeWhole;
        /// What the holder gets when the share pays a dividend.
        dividend_protection: Table<DividendProtection>, group = Protection, get = dividend_protection,
            set = DividendProtection;
        /// The issuer's rights to redeem early. Where they overlap, the cheapest applies.
        calls: Vec<Call>, group = Redemption, get = calls;
        /// The holder's rights to sell the bond back. Where they overlap, the dearest applies.
        puts: Vec<Put>, group = Redemption, get = puts;
        /// Revisions of the conversion price towards the share's.
        resets: Vec<Reset>, group = Protection, get = resets;
    }
}

impl Bond {
    /// Starts a bond. It needs a face, a maturity, and a conversion ratio or price unless it absorbs losses.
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
        self.bond.conversion.truncate(1);
        let window = self.conversion();
        (window.at, window.from, window.to) = (None, Some(from.into()), Some(to.into()));
        self
    }

    /// Allows conversion on one date only.
    #[must_use]
    pub fn conversion_at(mut self, time: impl Into<Time>) -> Self {
        self.bond.conversion.truncate(1);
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
        if self.bond.conversion.is_empty() {
            self.bond.conversion.push(Conversion::empty());
        }
        &mut self.bond.conversion[0]
    }

    /// Allows conversion only within these `(from, to)` windows, both ends included. Equal ends make one date.
    #[must_use]
    pub fn conversion_windows<T: Into<Time>>(mut self, windows: impl IntoIterator<Item = (T, T)>) -> Self {
        let window = |(from, to): (T, T)| Conversion {
            from: Some(from.into()),
            to: Some(to.into()),
            ..Conversion::empty()
        };
        *self.bond.conversion = windows.into_iter().map(window).collect();
        self
    }

    /// Adds a step, later than the last: from then on the holder gives up `price` of face, in money, for one share.
    #[must_use]
    pub fn conversion_price_from(mut self, from: impl Into<Time>, price: f64) -> Self {
        self.bond.conversion_steps.push(ConversionStep {
            from: Some(from.into()),
            price: Some(price),
            ratio: None,
        });
        self
    }

    /// Adds a step, later than the last: from then on one bond converts into so many `shares`.
    #[must_use]
    pub fn conversion_ratio_from(mut self, from: impl Into<Time>, shares: f64) -> Self {
        self.bond.conversion_steps.push(ConversionStep {
            from: Some(from.into()),
            price: None,
            ratio: Some(shares),
        });
        self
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
