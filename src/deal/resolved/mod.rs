//! A checked deal as the pricer needs it: no dates, no defaults and nothing in the past.
//!
//! Times are years from today. Two times within [`SAME_TIME`] have been made equal, so they may be
//! compared exactly. "Points" are percent of the convertible's face; "money" is the bond's currency.

mod curves;
pub(crate) mod discount;
mod exchange;
mod fitted;
mod terms;

pub(crate) use curves::{Curve, TENORS, level_at};
pub(crate) use discount::mean_forward;
pub(crate) use exchange::Exchange;
pub(crate) use fitted::{Fitted, OptionQuote, Smile, Targets};
pub use terms::Exchangeable;
pub(crate) use terms::{
    Calendar, Contingent, Count, CouponMakeWhole, LossAbsorption, MakeWhole, Perpetual, Protection,
    ProtectionKind, QuotedAccrual, Reset, Takeover,
};

use crate::warning::Warning;

/// Times closer than this, in years, are one date. It absorbs rounding such as 2.3 − 4 × 0.5 ≠ 0.3.
pub(crate) const SAME_TIME: f64 = 1e-9;

/// A whole deal.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Resolved {
    pub contract: Contract,
    pub underlying: Underlying,
    pub rates: ShortRate,
    pub calendar: Calendar,
    pub warnings: Vec<Warning>,
}

/// The convertible's terms.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Contract {
    /// One bond's face, in money.
    pub face: f64,
    /// Positive.
    pub maturity: f64,
    /// Shares for one bond when the holder chooses to convert. May be zero: a straight bond, or PERCS.
    pub ratio: f64,
    /// `(time, ratio from then on)`, in order and after today. If there are any, every ratio is positive.
    pub ratio_steps: Vec<(f64, f64)>,
    /// Paid at maturity, in points. For a mandatory, the value of the shares on the payoff's flat part.
    pub redemption: f64,
    /// For a mandatory, the most shares that one bond gets. With S the share price, it settles in
    /// shares worth max(ratio · S, min(mandatory_ratio · S, redemption)).
    pub mandatory_ratio: Option<f64>,
    pub coupons: Coupons,
    /// When the holder may convert, within `0..=maturity`; none once the right has lapsed. They may overlap.
    pub conversion: Vec<Window>,
    /// In any order; they may overlap, and the cheapest applies.
    pub calls: Vec<Right>,
    /// In any order; they may overlap, and the dearest applies.
    pub puts: Vec<Right>,
    /// Years from a call to its settlement; zero for none.
    pub call_notice: f64,
    pub final_coupon_on_conversion: bool,
    pub accrued_on_conversion: bool,
    /// When the redemption is paid: maturity, or the trading day that it rolls to.
    pub redemption_paid: f64,
    /// Read it through [`Resolved::accrued`].
    pub quoted_accrual: QuotedAccrual,
    /// As listed, which is their order on one date. This and the terms below need the share model, and
    /// all but `coupon_make_whole`, `protection` and `takeover` a bond that is not a mandatory.
    pub resets: Vec<Reset>,
    pub make_whole: Option<MakeWhole>,
    pub coupon_make_whole: Option<CouponMakeWhole>,
    pub protection: Option<Protection>,
    pub contingent: Option<Contingent>,
    /// Only with a hazard. The share does not drop, and default pays as this says.
    pub exchangeable: Option<Exchangeable>,
    pub takeover: Option<Takeover>,
    /// Only beside terms that leave x as the share's price or the firm's value. It has not been touched.
    pub loss_absorption: Option<LossAbsorption>,
    /// Whether it has been. What is left is a mandatory that settles at once.
    pub is_absorbed: bool,
    /// With this, `maturity` is only a horizon.
    pub perpetual: Option<Perpetual>,
}

impl Contract {
    /// Each count of closes, and the window of the call, put or reset that it gates.
    pub fn counts(&self) -> impl Iterator<Item = (Window, Count)> {
        let rights = self.calls.iter().chain(&self.puts).map(|right| (right.window, right.count));
        let all = rights.chain(self.resets.iter().map(|reset| (reset.window, reset.count)));
        all.filter_map(|(window, count)| Some((window, count?)))
    }

    /// The years that a picture or a table of the bond covers.
    pub fn shown_until(&self) -> f64 {
        if self.perpetual.is_some() { 30.0 } else { self.maturity }
    }

    /// The years over which the bond's worth is made, which set the scale of a grid. A perpetual bond's are kept
    /// near those of long dated bonds, since the rights of its first decades shape its price.
    pub fn life(&self) -> f64 {
        self.perpetual.map_or(self.maturity, |perpetual| perpetual.life.clamp(5.0, 20.0))
    }

    /// How much an error at `time` counts today, beside one in the first years. It is one but for a perpetual bond, where
    /// it fades with the discount once two lives and the years that are shown have passed.
    pub fn weight_at(&self, time: f64) -> f64 {
        self.perpetual.map_or(1.0, |Perpetual { life, .. }| {
            ((self.shown_until().max(2.0 * life) - time) / life).min(0.0).exp()
        })
    }

    /// The share of a resolution in time that is wanted at `time`. Errors of second order then add up to the least for the work.
    pub fn fineness_at(&self, time: f64) -> f64 {
        self.perpetual.map_or(1.0, |_| self.weight_at(time).cbrt())
    }

    /// Whether a call can be paid in cash. Above its price, a trigger leaves only calls that force conversion.
    pub fn has_cash_call(&self) -> bool {
        self.calls.iter().any(|call| call.trigger <= call.price.max(call.price_at(call.window.to)))
    }

    /// Whether it can without notice.
    pub fn has_instant_cash_call(&self) -> bool {
        self.call_notice == 0.0 && self.has_cash_call()
    }
}

/// A span that includes both ends; a single date has `from == to`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Window {
    /// Zero for a window that began in the past.
    pub from: f64,
    pub to: f64,
}

/// A call or a put.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Right {
    /// Within `0..=maturity`.
    pub window: Window,
    /// Clean, in points, at `window.from`.
    pub price: f64,
    /// The price at t is `price · exp(accretion · (t − window.from))`.
    pub accretion: f64,
    /// In points; zero for none. A call needs parity to be at least this, and a put below it.
    pub trigger: f64,
    /// With a count, the trigger is tested at closes only. A put that has a trigger has a count.
    pub count: Option<Count>,
    /// The window's start as stated, which may be in the past.
    pub stated_from: f64,
    /// Whether a call pays the make-whole of either kind, if there is one. False for a put.
    pub make_whole: bool,
    /// Whether accrued interest is paid on top of the price.
    pub pays_accrued: bool,
    /// The year fraction accrued at `window.from`, by the day count; zero on a coupon date. Within a
    /// longer window the pricer accrues linearly through each [`Period`] instead.
    pub accrual: f64,
}

impl Right {
    /// The clean price at `time`, in points.
    pub fn price_at(&self, time: f64) -> f64 {
        self.price * (self.accretion * (time - self.window.from)).exp()
    }
}

/// A coupon stream. A year pays `fixed + floating · r` of the principal, with r the short rate.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Coupons {
    /// The fixed rate, or a floater's spread, as a decimal. Each [`Period`] has rates of its own.
    pub fixed: f64,
    /// One for a floater, otherwise zero.
    pub floating: f64,
    /// Paid as a flow; `periods` is then empty.
    pub continuous: bool,
    /// Payments a year, at which yields compound; zero for a flow or for no coupon.
    pub frequency: u32,
    /// The coupons still to be paid, in order. The last ends at maturity. Empty for no coupon.
    pub periods: Vec<Period>,
}

/// What remains of one dated coupon's period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Period {
    /// The end of the period before; zero for the current one, or the issue date if that lies ahead.
    pub start: f64,
    /// When the coupon is due; positive.
    pub end: f64,
    /// When it is paid: `end`, or the trading day that it rolls to.
    pub paid: f64,
    /// A year of this period pays `fixed + floating · r`. Both are zero once its coupon has gone ex.
    pub fixed: f64,
    pub floating: f64,
    /// The year fraction accrued at `start`: today's, by the day count, for the current period.
    pub accrual_at_start: f64,
    /// The year fraction paid at `end`.
    pub accrual: f64,
    /// If the curve sets its rate: when, which is zero if that is past; and to what, without the spread.
    pub fixing: Option<(f64, f64)>,
}

/// The first factor.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Underlying {
    Firm(Firm),
    Share(Share),
}

/// The firm-value model.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Firm {
    /// In money: the whole firm's value (above its barrier), or one share's price.
    pub value: Quote,
    pub volatility: Quote,
    /// As a share's. Only a bucket gives a firm any.
    pub volatility_steps: Vec<(f64, f64)>,
    /// Bonds outstanding.
    pub count: f64,
    pub shares: f64,
    pub dividend_yield: f64,
    /// The yield once the convertible is gone; `dividend_yield` unless given.
    pub dividend_yield_converted: f64,
    /// Money a year.
    pub dividend_flow: f64,
    /// In order of time, each after today. An amount is the whole firm's. Those after the
    /// convertible's maturity still bear on the senior bond.
    pub dividends: Vec<Dividend>,
    /// `(time, money)`, in order, each after today.
    pub repayments: Vec<(f64, f64)>,
    /// The covenant's fraction of face, if there is one.
    pub recovery: Option<f64>,
    pub senior: Option<Senior>,
}

/// A figure given for the firm, or for its shares.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quote {
    Firm(f64),
    Share(f64),
}

/// The senior bond.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Senior {
    /// In money; positive.
    pub principal: f64,
    /// Not before the convertible's.
    pub maturity: f64,
    pub coupons: Coupons,
    /// The fraction of principal at which the firm fails once the convertible is gone.
    pub recovery: f64,
}

/// A dated dividend. It takes x to x · (1 − fraction) − amount; one of the two is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Dividend {
    pub at: f64,
    pub fraction: f64,
    /// In money.
    pub amount: f64,
}

/// The share-price model.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Share {
    /// In the bond's money, as is every amount here.
    pub price: f64,
    /// In the bond's money. With steps, their root mean square to maturity.
    pub volatility: f64,
    /// `(end time, forward volatility)`; empty if flat. The last goes on, and times may pass maturity.
    pub volatility_steps: Vec<(f64, f64)>,
    pub dividend_yield: f64,
    /// Lowers the drift as a yield does, but is never protected.
    pub borrow: f64,
    /// The bond's money for one unit of the share's; one for a single currency.
    pub fx_rate: f64,
    /// In order of time, each after today. An amount is for one share.
    pub dividends: Vec<Dividend>,
    pub credit: Credit,
    /// Under a spread, whether the cash that a call without notice pays is discounted at it.
    pub risky_call_cash: bool,
    /// `(end time, hazard)`, as `volatility_steps`. The hazard in `credit` is then their mean to maturity.
    pub hazard_steps: Vec<(f64, f64)>,
    /// `(end time, forward spread)`, likewise.
    pub spread_steps: Vec<(f64, f64)>,
    /// With f the lesser of this and h(t), the hazard at a price S is f + (h(t) − f) · (`hazard_price` / S)^`hazard_power`,
    /// up to 10.
    pub hazard_floor: f64,
    pub hazard_power: f64,
    pub hazard_price: f64,
    /// The quotes that the volatility or the hazard has yet to be fitted to, and what that has added.
    pub targets: Option<Targets>,
    pub fitted: Fitted,
}

/// Default risk in the share-price model. None at all is a hazard of zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Credit {
    Hazard { hazard: f64, recovery: f64, share_drop: f64 },
    Spread(f64),
}

/// The second factor. Fields that a model does not use are zero.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ShortRate {
    pub dynamics: Dynamics,
    /// Today's short rate; with a curve, its first zero rate.
    pub rate: f64,
    pub mean: f64,
    pub reversion: f64,
    pub volatility: f64,
    pub risk_price: f64,
    pub correlation: f64,
    /// `(time, zero rate)`, times positive and rising; empty for none. Only `Flat` and `HullWhite` have
    /// one. Forward rates are constant between points, and the last forward rate goes on for ever.
    pub curve: Vec<(f64, f64)>,
    /// Added to the short rate at all times, and in none of the fields above. Zero in any file.
    pub parallel_shift: f64,
    /// Likewise, a curve of zero rates that is added.
    pub shifts: Vec<(f64, f64)>,
}

/// The short rate's law.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dynamics {
    BrennanSchwartz,
    Cir,
    Vasicek,
    HullWhite,
    Flat,
}
