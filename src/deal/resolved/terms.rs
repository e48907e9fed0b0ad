//! The checked terms that go beyond a plain convertible, and the days that they count.

use serde::{Deserialize, Serialize};

use super::Window;

/// Trading days, and when a trade settles.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Calendar {
    /// The trading days after today and before maturity, rising. Empty unless a term counts closes or
    /// conversion is contingent.
    pub closes: Vec<f64>,
    /// Those of `closes` that end a calendar quarter.
    pub quarter_ends: Vec<f64>,
    /// Whether today's price is a close. True without a valuation date.
    pub trades_today: bool,
    /// `(time, share price in the bond's money)` for the known closes before today, oldest first.
    pub past: Vec<(f64, f64)>,
    /// The trading days before today that a count looks back at, and whose closes are not given. Rising.
    pub unknown: Vec<f64>,
    /// The share's price in the bond's money, as the deal states it and before any scenario. `None` for a firm.
    pub share_price: Option<f64>,
    /// Whether today's resets have been decided, and the puts that hold only once have had their chance.
    pub is_after_close: bool,
    /// Zero or more, and before maturity.
    pub settlement: f64,
}

/// A condition that `days` of the last `window` closes, that day's included, are hits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Count {
    /// At least one.
    pub days: usize,
    /// From `days` to 60.
    pub window: usize,
    /// Closes before this time are misses. It may be negative, or −∞.
    pub from: f64,
    /// Whether a put holds only at the first close in its window that meets the count.
    pub once: bool,
}

/// Takes the conversion price K to min(`cap`, max(`floor`, (1 + `premium`) · S)). Without a cap, K stands for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Reset {
    /// Within `0..=maturity`. A single date unless there is a count.
    pub window: Window,
    /// A close is a hit where parity is below this, in points; zero without a count.
    pub trigger: f64,
    pub count: Option<Count>,
    /// In the bond's money; zero for none.
    pub floor: f64,
    /// In the bond's money, and at least the floor.
    pub cap: Option<f64>,
    pub premium: f64,
    /// The chance that it happens, each time it is due.
    pub probability: f64,
}

/// The table of extra shares. It is fixed in parity, whatever happens to the ratio.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MakeWhole {
    /// The table's share prices as parity, in points: rising, and at least two.
    pub parities: Vec<f64>,
    /// `(time, extra shares over the ratio at each parity)`: at least one. Times rise, and may lie in
    /// the past or after maturity.
    pub rows: Vec<(f64, Vec<f64>)>,
    /// The most shares in all, over the ratio: at least one, and infinite for no limit.
    pub most: f64,
}

/// The coupons that a call makes good. They are dated and known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CouponMakeWhole {
    /// The last coupon date covered: positive, and at most maturity.
    pub to: f64,
    /// A continuously compounded rate.
    pub discount: f64,
}

/// Dividend protection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Protection {
    pub kind: ProtectionKind,
    /// For each dated dividend, in the bond's money for one share.
    pub threshold: f64,
    /// With [`ProtectionKind::Price`], at least the dividend yield.
    pub threshold_yield: f64,
}

impl Protection {
    /// The part of a dividend yield that is made good.
    pub fn excess_yield(&self, dividend_yield: f64) -> f64 {
        (dividend_yield - self.threshold_yield).max(0.0)
    }
}

/// How a dividend's excess over the threshold reaches the holder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ProtectionKind {
    /// The conversion ratio rises.
    #[default]
    Ratio,
    /// The excess is paid on each share of the ratio.
    Cash,
    /// The conversion price falls by the excess.
    Price,
}

/// Before `until`, the holder may convert only if parity was at least `trigger` at the last quarter end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Contingent {
    /// In points.
    pub trigger: f64,
    /// Positive, and at most maturity.
    pub until: f64,
    /// Whether it was, as of today.
    pub met: bool,
}

/// A bond that converts into another company's shares, which ignore the issuer's default.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Exchangeable {
    /// Default pays the recovery on the face, and no shares.
    Unsecured,
    /// Default pays the shares, and the recovery on what they fall short of the face.
    Pledged,
}

/// A change of control, which ends the bond.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Takeover {
    /// Events a year; positive.
    pub rate: f64,
    /// The share's jump, as a decimal above −1.
    pub premium: f64,
    /// Clean, in points.
    pub put_price: f64,
    /// What the ratio gains for each year that is left to maturity, as a decimal of itself.
    pub ratchet: f64,
}

/// The interest that a buyer pays for, in the period that holds the day of settlement.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct QuotedAccrual {
    /// The year fraction accrued by settlement.
    pub accrued: f64,
    /// The period's whole year fraction if its coupon has gone ex, and otherwise zero.
    pub forgone: f64,
    /// The period's rates, even if its coupon has gone ex.
    pub fixed: f64,
    pub floating: f64,
}

/// The first time that a level is touched the bond ends, without its accrued interest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LossAbsorption {
    /// In money: a share's price, or the firm's value.
    pub trigger: f64,
    /// What one bond then gets; zero if it is written off.
    pub shares: f64,
}

/// What stands for a bond that never matures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Perpetual {
    /// The whole years from the start of its coupons to the redemption that it is priced with.
    pub horizon: u32,
    /// A bound on what that does to the price, in points.
    pub error: f64,
    /// The years in which discounting and default take all but 1/e.
    pub life: f64,
}
