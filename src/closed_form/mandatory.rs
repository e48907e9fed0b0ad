//! Mandatory convertibles: Chemmanur, Nandy and Yan, *A theory of mandatory convertibles*,
//! section 2 and Table 1.
//!
//! At maturity a unit becomes shares: a fixed number below `lower_price`, enough to be worth `par`
//! above it, and (for a PEPS, but not a PERCS) a smaller fixed number above `upper_price`. That is
//! a portfolio of shares and calls, valued here by Black–Scholes. Amounts are for one unit.
//!
//! ```
//! use convertible::closed_form::mandatory::Mandatory;
//!
//! let valero = Mandatory::new(25.0, 29.125, 29.125, 0.05, 0.3, 3.0).upper_price(34.95).dividend_yield(0.02);
//! assert!((valero.payoff(32.0)? - 25.0).abs() < 1e-12);
//! assert!((valero.solve()?.value - 21.1772).abs() < 1e-4);
//! # Ok::<(), convertible::Error>(())
//! ```

use serde::{Deserialize, Serialize};

use super::black_scholes::BlackScholes;
use super::checks::{finite, market, not_negative, number, positive};
use crate::deal::keys::units::{count, money, rate, volatility};
use crate::error::{InputError, Result, require};

/// The unit's terms and the market.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Mandatory {
    #[serde(deserialize_with = "money")]
    par: f64,
    #[serde(deserialize_with = "money")]
    lower_price: f64,
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "money")]
    upper_price: Option<f64>,
    #[serde(deserialize_with = "money")]
    pub(crate) share_price: f64,
    #[serde(deserialize_with = "rate")]
    rate: f64,
    #[serde(default, deserialize_with = "rate")]
    dividend_yield: f64,
    #[serde(deserialize_with = "volatility")]
    volatility: f64,
    #[serde(deserialize_with = "count")]
    maturity: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    unit_dividend: Option<UnitDividend>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct UnitDividend {
    #[serde(deserialize_with = "money")]
    amount: f64,
    frequency: u32,
}

/// What one unit is worth today.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MandatoryValue {
    /// The shares delivered at maturity, without the unit's own dividends: `shares` − `short_calls`
    /// + `long_calls`.
    pub value: f64,
    /// Shares a unit at or below `lower_price`.
    pub maximum_ratio: f64,
    /// Shares a unit at or above `upper_price`; 0 if there is none.
    pub minimum_ratio: f64,
    /// `maximum_ratio` shares, less the dividends that they pay before maturity.
    pub shares: f64,
    /// `maximum_ratio` calls struck at `lower_price`, which the holder has sold.
    pub short_calls: f64,
    /// `minimum_ratio` calls struck at `upper_price`, which the holder owns.
    pub long_calls: f64,
    /// The shares that hedge one unit.
    pub delta: f64,
    /// What the unit would deliver if it matured at today's share price.
    pub payoff: f64,
    /// `value` and the unit's own dividends, discounted at `rate`, if they are given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value_with_dividends: Option<f64>,
}

impl Mandatory {
    /// A unit of the PERCS kind: worth `par` at maturity at any share price above `lower_price`.
    ///
    /// `rate` is continuously compounded, `volatility` is the share's, and `maturity` is in years.
    pub fn new(
        par: f64,
        lower_price: f64,
        share_price: f64,
        rate: f64,
        volatility: f64,
        maturity: f64,
    ) -> Self {
        Self {
            par,
            lower_price,
            upper_price: None,
            share_price,
            rate,
            dividend_yield: 0.0,
            volatility,
            maturity,
            unit_dividend: None,
        }
    }

    /// Makes it of the PEPS kind: above this share price it gains with the share again.
    #[must_use]
    pub fn upper_price(self, upper_price: f64) -> Self {
        Self { upper_price: Some(upper_price), ..self }
    }

    /// Sets the common share's continuous dividend yield.
    #[must_use]
    pub fn dividend_yield(self, dividend_yield: f64) -> Self {
        Self { dividend_yield, ..self }
    }

    /// Adds the unit's own dividend: `amount` a year, in `frequency` payments a year that run back
    /// from maturity. One that falls today has been paid.
    #[must_use]
    pub fn unit_dividend(self, amount: f64, frequency: u32) -> Self {
        Self { unit_dividend: Some(UnitDividend { amount, frequency }), ..self }
    }

    /// Values one unit.
    ///
    /// # Errors
    /// If an input is out of range, or `upper_price` is below `lower_price`.
    pub fn solve(&self) -> Result<MandatoryValue> {
        self.check()?;
        let options = BlackScholes::new(self.rate, self.volatility, self.maturity);
        let retained = (-self.dividend_yield * self.maturity).exp();
        let share = self.share_price * retained;
        let (maximum_ratio, minimum_ratio) = self.ratios();
        let upper_price = self.upper_price.unwrap_or(self.lower_price);
        let long_calls = minimum_ratio * options.call(share, upper_price);
        let value = maximum_ratio * options.debt(share, self.lower_price) + long_calls;
        let delta = maximum_ratio * (1.0 - options.call_delta(share, self.lower_price))
            + minimum_ratio * options.call_delta(share, upper_price);
        finite(MandatoryValue {
            value,
            maximum_ratio,
            minimum_ratio,
            shares: maximum_ratio * share,
            short_calls: maximum_ratio * options.call(share, self.lower_price),
            long_calls,
            delta: retained * delta,
            payoff: self.payoff(self.share_price)?,
            value_with_dividends: self.unit_dividend.map(|dividend| value + self.present_value(dividend)),
        })
    }

    /// The shares that one unit becomes if the share is at `share_price` at maturity.
    ///
    /// # Errors
    /// If an input is out of range.
    pub fn conversion_ratio(&self, share_price: f64) -> Result<f64> {
        self.check()?;
        not_negative("share_price", share_price)?;
        let (most, least) = self.ratios();
        finite((self.par / share_price.abs()).min(most).max(least))
    }

    /// What those shares are worth: Figure 1.
    ///
    /// # Errors
    /// If an input is out of range.
    pub fn payoff(&self, share_price: f64) -> Result<f64> {
        finite(self.conversion_ratio(share_price)? * share_price)
    }

    fn ratios(&self) -> (f64, f64) {
        (self.par / self.lower_price, self.upper_price.map_or(0.0, |price| self.par / price))
    }

    fn present_value(&self, dividend: UnitDividend) -> f64 {
        let frequency = f64::from(dividend.frequency);
        let count = (self.maturity * frequency - 1e-9).ceil().max(0.0);
        let step = self.rate / frequency;
        let at_maturity = if step == 0.0 { count } else { (count * step).exp_m1() / step.exp_m1() };
        dividend.amount / frequency * at_maturity * (-self.rate * self.maturity).exp()
    }

    fn check(&self) -> Result<(), InputError> {
        positive("par", self.par)?;
        positive("lower_price", self.lower_price)?;
        if let Some(price) = self.upper_price {
            let allowed = format!("at least lower_price, {}", self.lower_price);
            require("upper_price", price, price >= self.lower_price, &allowed)?;
        }
        if let Some(dividend) = self.unit_dividend {
            not_negative("unit_dividend.amount", dividend.amount)?;
            positive("unit_dividend.frequency", dividend.frequency.into())?;
        }
        positive("share_price", self.share_price)?;
        number("dividend_yield", self.dividend_yield)?;
        market(self.rate, self.volatility, self.maturity)
    }
}

/// An issue of Table 1. Prices are in dollars a unit, or a depository share where there are such.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Security {
    /// The underwriter's acronym, such as `PEPS`.
    pub name: &'static str,
    /// The company.
    pub issuer: &'static str,
    /// The price at which a unit was sold.
    pub issue_price: f64,
    /// The common share's price at issue.
    pub share_price: f64,
    /// The payoff where it is flat.
    pub par: f64,
    /// The share price at which the flat part begins.
    pub lower_price: f64,
    /// The share price at which it ends, if it does.
    pub upper_price: Option<f64>,
    /// The unit's own dividend a year, as a fraction of `issue_price`.
    pub dividend_rate: f64,
}

impl Security {
    /// This security at its share price at issue, in a market of the caller's choice; the paper
    /// gives none.
    pub fn in_market(&self, rate: f64, volatility: f64, maturity: f64) -> Mandatory {
        let unit = Mandatory::new(self.par, self.lower_price, self.share_price, rate, volatility, maturity);
        Mandatory { upper_price: self.upper_price, ..unit }
    }

    /// An issue sold at par, whose flat part begins at the share's price that day.
    const fn peps(
        name: &'static str,
        issuer: &'static str,
        par: f64,
        flat: [f64; 2],
        dividend_rate: f64,
    ) -> Self {
        let [lower_price, upper] = flat;
        Self {
            name,
            issuer,
            issue_price: par,
            share_price: lower_price,
            par,
            lower_price,
            upper_price: Some(upper),
            dividend_rate,
        }
    }
}

const TABLE_1: [Security; 12] = [
    Security { share_price: 31.0625, ..Security::peps("ACES", "Apache", 31.0, [31.0, 37.82], 0.065) },
    Security::peps("DECS", "Cendant", 50.0, [21.53, 28.42], 0.0775),
    Security::peps("ESU", "Motorola", 50.0, [17.28, 21.08], 0.07),
    Security::peps("FELINE PRIDES", "Lincoln National", 25.0, [92.875, 111.45], 0.0775),
    Security::peps("MARCS", "Coeur d'Alene Mines", 21.25, [21.25, 25.713], 0.07),
    Security::peps("MEDS", "Heller Financial", 25.0, [32.15, 38.58], 0.07),
    Security::peps("PEPS", "Valero Energy", 25.0, [29.125, 34.95], 0.0775),
    Security {
        name: "PERCS",
        issuer: "Kmart",
        issue_price: 44.0,
        share_price: 44.0,
        par: 57.2,
        lower_price: 57.2,
        upper_price: None,
        dividend_rate: 0.0775,
    },
    Security::peps("PIES", "Tesoro Petroleum", 15.9375, [15.9375, 18.85], 0.0725),
    Security::peps("PRIDES", "MCN", 23.0, [23.0, 27.6], 0.0875),
    Security::peps("TAPS", "MedPartners", 22.1875, [22.1875, 27.0678], 0.065),
    Security::peps("TRACES", "Estee Lauder", 86.5, [86.5, 102.07], 0.0625),
];

/// The twelve issues of Table 1, in its order.
pub fn securities() -> &'static [Security] {
    &TABLE_1
}
