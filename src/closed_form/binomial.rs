//! A European convertible on a binomial tree: Nyborg, *The use and pricing of convertible bonds*,
//! section 2.3 and Figures 2 and 3.
//!
//! ```
//! use convertible::closed_form::binomial::Binomial;
//!
//! let tree = Binomial::new(240.0, 100.0, 0.455, 1.25, 0.8, 0.15, 2).coupon(10.0);
//! assert!((tree.solve()?.convertible - 119.626).abs() < 5e-4);
//! assert!((tree.coupons_escrowed(true).solve()?.convertible - 119.361).abs() < 5e-4);
//! # Ok::<(), convertible::Error>(())
//! ```

use serde::{Deserialize, Serialize};

use super::checks::{finite, not_negative, number, positive, proper_fraction};
use crate::deal::keys::units::{decimal, money, rate};
use crate::error::{InputError, Result, require};

/// Beyond this the binomial weights lose digits.
const MOST_PERIODS: u32 = 100_000;
/// A tree that does not recombine has 2ⁿ paths.
const MOST_BRANCHING_PERIODS: u32 = 26;

/// The firm, its convertible and the tree. Amounts are for the whole issue.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Binomial {
    #[serde(deserialize_with = "money")]
    firm_value: f64,
    #[serde(deserialize_with = "money")]
    face: f64,
    #[serde(deserialize_with = "decimal")]
    dilution: f64,
    #[serde(default, deserialize_with = "money")]
    coupon: f64,
    up: f64,
    down: f64,
    #[serde(deserialize_with = "rate")]
    rate_per_period: f64,
    periods: u32,
    #[serde(default)]
    coupons_escrowed: bool,
}

/// What each claim on the firm is worth today.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BinomialValue {
    /// The coupons and the principal, as far as the firm can pay them.
    pub bond: f64,
    /// The right to convert at maturity, after the last coupon.
    pub warrant: f64,
    /// Bond plus warrant.
    pub convertible: f64,
    /// The rest of the firm.
    pub equity: f64,
    /// The part of today's firm value that moves on the tree.
    pub risky_assets: f64,
    /// The risk-neutral probability of a move up.
    pub up_probability: f64,
}

impl Binomial {
    /// A convertible without coupons, on risky assets that each period multiplies by `up` or `down`.
    ///
    /// `dilution` is the fraction of all shares that holders own once they convert.
    /// `rate_per_period` is simple: 1 grows to 1 + `rate_per_period`.
    pub fn new(
        firm_value: f64,
        face: f64,
        dilution: f64,
        up: f64,
        down: f64,
        rate_per_period: f64,
        periods: u32,
    ) -> Self {
        Self {
            firm_value,
            face,
            dilution,
            coupon: 0.0,
            up,
            down,
            rate_per_period,
            periods,
            coupons_escrowed: false,
        }
    }

    /// Sets the money paid at the end of each period.
    #[must_use]
    pub fn coupon(self, coupon: f64) -> Self {
        Self { coupon, ..self }
    }

    /// Pays coupons from riskless assets set aside today (Figure 2), and not by selling risky ones
    /// (Figure 3, the default).
    #[must_use]
    pub fn coupons_escrowed(self, coupons_escrowed: bool) -> Self {
        Self { coupons_escrowed, ..self }
    }

    /// Values the claims on the firm. A firm that cannot pay a coupon hands over all that it has.
    ///
    /// # Errors
    /// If an input is out of range, the tree allows arbitrage, the firm cannot fund the escrow, or
    /// there are more than 100,000 periods (26 with coupons from risky assets).
    pub fn solve(&self) -> Result<BinomialValue> {
        self.check()?;
        let up_probability = (self.growth() - self.down) / (self.up - self.down);
        let (risky_assets, (bond, warrant)) = if self.recombines() {
            let escrow: f64 = (0..self.periods).fold(0.0, |later, _| (later + self.coupon) / self.growth());
            let allowed = format!("above the coupons' present value, {escrow}");
            require("firm_value", self.firm_value, self.firm_value > escrow, &allowed)?;
            let (principal, warrant) = self.sum_final_nodes(self.firm_value - escrow, up_probability);
            (self.firm_value - escrow, (escrow + principal, warrant))
        } else {
            let prices = [up_probability, 1.0 - up_probability].map(|chance| chance / self.growth());
            (self.firm_value, self.follow_paths(self.firm_value, self.periods, prices))
        };
        let convertible = bond + warrant;
        let equity = (self.firm_value - convertible).max(0.0);
        finite(BinomialValue { bond, warrant, convertible, equity, risky_assets, up_probability })
    }

    fn growth(&self) -> f64 {
        1.0 + self.rate_per_period
    }

    fn recombines(&self) -> bool {
        self.coupons_escrowed || self.coupon == 0.0
    }

    fn check(&self) -> Result<(), InputError> {
        positive("firm_value", self.firm_value)?;
        positive("face", self.face)?;
        proper_fraction("dilution", self.dilution)?;
        not_negative("coupon", self.coupon)?;
        number("rate_per_period", self.rate_per_period)?;
        positive("down", self.down)?;
        let no_arbitrage =
            |side| format!("{side} 1 + rate_per_period, {}, or the tree allows arbitrage", self.growth());
        require("down", self.down, self.down < self.growth(), &no_arbitrage("below"))?;
        require("up", self.up, self.up > self.growth(), &no_arbitrage("above"))?;
        let (most, why) = if self.recombines() {
            (MOST_PERIODS, "")
        } else {
            (MOST_BRANCHING_PERIODS, " unless coupons_escrowed is true, since each period doubles the paths")
        };
        let allowed = format!("from 1 to {most}{why}");
        require("periods", self.periods.into(), (1..=most).contains(&self.periods), &allowed)
    }

    /// The principal and the warrant on a recombining tree, in logarithms so that no node overflows.
    fn sum_final_nodes(&self, risky_assets: f64, up_probability: f64) -> (f64, f64) {
        let periods = f64::from(self.periods);
        let log_factorial = |count: f64| libm::lgamma(count + 1.0);
        (0..=self.periods).map(f64::from).fold((0.0, 0.0), |(principal, warrant), ups| {
            let downs = periods - ups;
            let log_paths = log_factorial(periods) - log_factorial(ups) - log_factorial(downs);
            let log_price = log_paths + ups * up_probability.ln() + downs * (-up_probability).ln_1p()
                - periods * self.rate_per_period.ln_1p();
            let assets = risky_assets * (log_price + ups * self.up.ln() + downs * self.down.ln()).exp();
            let face = self.face * log_price.exp();
            (principal + assets.min(face), warrant + (self.dilution * assets - face).max(0.0))
        })
    }

    /// The bond and the warrant just after a coupon, given the state `prices` of a move up and down.
    fn follow_paths(&self, assets: f64, periods_left: u32, prices: [f64; 2]) -> (f64, f64) {
        if periods_left == 0 || assets == 0.0 {
            return (assets.min(self.face), (self.dilution * assets - self.face).max(0.0));
        }
        let [high, low] = [self.up, self.down].map(|factor| {
            let paid = self.coupon.min(assets * factor);
            let (bond, warrant) = self.follow_paths(assets * factor - paid, periods_left - 1, prices);
            (paid + bond, warrant)
        });
        (prices[0] * high.0 + prices[1] * low.0, prices[0] * high.1 + prices[1] * low.1)
    }
}
