//! Reads back the terms and the market as they were stated.
//!
//! A type whose own methods set its keys reads them with `get_`. [`Deal::get`] reads any key at all.

use super::{
    Bond, Call, CallCash, Coupon, CouponMakeWhole, Credit, Date, DayCount, Deal, Dividend,
    DividendProtection, Exchangeable, Firm, Fixing, Frequency, Fx, MakeWhole, Mandatory, Put, Rates, Reset,
    Roll, Senior, Share, Takeover, Time,
};

/// Declares methods that each read one key: `"what it is" name: shape type = field path;`.
macro_rules! getters {
    ($($owner:ident),+: $keys:tt) => { $(getters!(@of $owner $keys);)+ };
    (@of $owner:ident { $($what:literal $name:ident: $shape:ident $kind:ty = $($field:ident).+;)* }) => {
        impl $owner { $(getters!(@$shape $what $name $kind, $($field).+);)* }
    };
    (@value $what:literal $name:ident $kind:ty, $($field:ident).+) => {
        #[doc = concat!($what, ", if it was stated.")]
        pub fn $name(&self) -> Option<$kind> {
            self.$($field).+
        }
    };
    (@table $what:literal $name:ident $kind:ty, $($field:ident).+) => {
        #[doc = concat!($what, ", if it was stated.")]
        pub fn $name(&self) -> Option<&$kind> {
            self.$($field).+.as_ref()
        }
    };
    (@list $what:literal $name:ident $kind:ty, $($field:ident).+) => {
        #[doc = concat!($what, ", as stated.")]
        pub fn $name(&self) -> &[$kind] {
            &self.$($field).+
        }
    };
}

getters!(Deal: {
    "The closed weekdays" holidays: list Date = spec.holidays;
    "The number of trading days to settlement" settlement_days: value f64 = spec.settlement_days;
    "The exchange rate" fx: table Fx = spec.fx;
    "The chance of a takeover" takeover: table Takeover = spec.takeover;
});

getters!(Bond: {
    "One bond's face, in money" face: value f64 = face;
    "The number of bonds outstanding" count: value f64 = count;
    "The date from which interest accrues" issue_date: value Date = issue_date;
    "The maturity" maturity: value Time = maturity;
    "What is paid at maturity, in percent of face" redemption: value f64 = redemption;
    "The number of shares for one bond" conversion_ratio: value f64 = conversion_ratio;
    "The face given up for one share, in money" conversion_price: value f64 = conversion_price;
    "Whether converting at maturity keeps the last coupon"
        final_coupon_on_conversion: value bool = final_coupon_on_conversion;
    "Whether converting pays accrued interest" accrued_on_conversion: value bool = accrued_on_conversion;
    "The number of calendar days from a call to its settlement" call_notice_days: value f64 = call_notice_days;
    "When a payment due on a closed day is made" roll: value Roll = roll;
    "The kind of exchangeable" exchangeable: value Exchangeable = exchangeable;
    "The coupon" coupon: table Coupon = coupon;
    "The settlement in shares" mandatory: table Mandatory = mandatory;
    "The make-whole table" make_whole: table MakeWhole = make_whole;
    "The coupon make-whole" coupon_make_whole: table CouponMakeWhole = coupon_make_whole;
    "The dividend protection" dividend_protection: table DividendProtection = dividend_protection;
    "The calls" calls: list Call = calls;
    "The puts" puts: list Put = puts;
    "The resets" resets: list Reset = resets;
});

getters!(Coupon: {
    "The fixed rate before any step, as a decimal a year" get_rate: value f64 = rate;
    "A floater's spread, as a decimal a year" get_spread: value f64 = spread;
    "The frequency" get_frequency: value Frequency = frequency;
    "The day count" get_day_count: value DayCount = day_count;
    "The first coupon date" get_first_date: value Date = first_date;
    "The last regular coupon date" get_last_date: value Date = last_date;
    "When a floating rate is set" get_fixing: value Fixing = fixing;
});

getters!(Call, Put, Reset: {
    "Its one date" get_at: value Time = at;
    "The start of its window" get_from: value Time = from;
    "The end of its window" get_to: value Time = to;
    "Its trigger, as parity in percent of face" get_trigger: value f64 = trigger;
    "The number of hits that the trigger needs" get_trigger_days: value f64 = trigger_days;
    "The number of closes that the trigger looks at" get_trigger_window: value f64 = trigger_window;
});

getters!(Call, Put: {
    "Its clean price, in percent of face" get_price: value f64 = price;
    "Its clean price at the window's end, in percent of face" get_end_price: value f64 = end_price;
});

getters!(Reset: {
    "The lowest conversion price, in the share's money" get_floor: value f64 = floor;
    "The new conversion price's premium over the close, as a decimal" get_premium: value f64 = premium;
    "The chance that it happens when it is due" get_probability: value f64 = probability;
});

getters!(Mandatory: {
    "A PEPS's lower price, in money" get_lower_price: value f64 = lower_price;
    "A PEPS's upper price, in money" get_upper_price: value f64 = upper_price;
    "A PERCS's cap, in money" get_cap_price: value f64 = cap_price;
});

getters!(Share: {
    "The price, in money" get_price: value f64 = spec.price;
    "A flat volatility, as a decimal a year" get_volatility: value f64 = spec.volatility;
    "The dividend yield, as a decimal a year" get_dividend_yield: value f64 = spec.dividend_yield;
    "The borrow fee, as a decimal a year" get_borrow: value f64 = spec.borrow;
    "The closes, in money" get_closes: list f64 = spec.closes.prices;
    "The dates of those closes, if they have any" get_close_dates: list Date = spec.closes.dates;
    "The dated dividends" get_dividends: list Dividend = spec.dividends;
    "The issuer's default risk" get_credit: table Credit = credit;
});

getters!(Dividend: {
    "The ex-date" get_at: value Time = at;
    "The amount, in money" get_amount: value f64 = amount;
    "The fraction of the price or value that it pays" get_fraction: value f64 = fraction;
});

getters!(Credit: {
    "A flat hazard, as a decimal a year" get_hazard: value f64 = hazard;
    "The spread, as a decimal a year" get_spread: value f64 = spread;
    "The fraction of face paid on default" get_recovery: value f64 = recovery;
    "The fraction that the share loses on default" get_share_drop: value f64 = share_drop;
    "How a call's cash is discounted" get_call_cash: value CallCash = call_cash;
});

getters!(Firm: {
    "The whole firm's value, in money" value: value f64 = value;
    "One share's price, in money" share_price: value f64 = share_price;
    "The volatility of the firm's value, as a decimal a year" volatility: value f64 = volatility;
    "The share's volatility, as a decimal a year" share_volatility: value f64 = share_volatility;
    "The number of shares outstanding" shares: value f64 = shares;
    "The dividend yield, as a decimal of the firm's value a year" dividend_yield: value f64 = dividend_yield;
    "The covenant's fraction of face" recovery: value f64 = recovery;
    "The dated dividends" dividends: list Dividend = dividends;
    "The senior bond" senior: table Senior = senior;
});

getters!(Senior: {
    "The principal, in money" get_principal: value f64 = principal;
    "The maturity" get_maturity: value Time = maturity;
    "The fraction of principal at which the firm fails" get_recovery: value f64 = recovery;
    "The coupon" get_coupon: table Coupon = coupon;
});

getters!(Rates: {
    "Today's short rate, as a decimal a year" get_rate: value f64 = rate;
    "The rate that it reverts to, as a decimal a year" get_mean: value f64 = mean;
    "The speed of reversion, a year" get_reversion: value f64 = reversion;
    "The volatility, in the model's own unit" get_volatility: value f64 = volatility;
    "The market price of rate risk" get_risk_price: value f64 = risk_price;
    "The correlation with the firm's value or the share's price" get_correlation: value f64 = correlation;
});

getters!(Fx: {
    "The bond's money for one unit of the share's" get_rate: value f64 = rate;
    "That rate's volatility, as a decimal a year" get_volatility: value f64 = volatility;
    "That rate's correlation with the share's price" get_correlation: value f64 = correlation;
});

getters!(Takeover: {
    "The number of takeovers a year" get_rate: value f64 = rate;
    "The share's jump, as a decimal" get_premium: value f64 = premium;
    "The put's clean price, in percent of face" get_put_price: value f64 = put_price;
});

impl Rates {
    /// The curve's `(time, zero rate)` points, as stated.
    pub fn get_curve(&self) -> impl Iterator<Item = (Time, f64)> {
        self.curve.iter().filter_map(|point| point.at.zip(point.rate))
    }
}
