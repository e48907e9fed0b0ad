//! A quote as a price, by Black's formula.

use std::f64::consts::{SQRT_2, TAU};

use super::memo::Problem;
use crate::deal::resolved::OptionQuote;
use crate::roots::root;

/// An option counts as having at least this share of the vega that it would have at the forward. Three and a half deviations
/// out, its price says next to nothing of its volatility.
const LEAST_VEGA: f64 = 2e-3;

/// A quoted call, in the bond's money.
#[derive(Clone, Copy, Debug)]
pub(super) struct Call {
    pub quote: OptionQuote,
    pub strike: f64,
    pub forward: f64,
    pub discount: f64,
}

impl Call {
    pub fn new(Problem { share, rates, .. }: &Problem, quote: OptionQuote) -> Self {
        // What the share is worth today for delivery at each time, but for its yield and borrow.
        let carried = |time: f64| ((share.dividend_yield + share.borrow) * time).exp();
        let paid = share.dividends.iter().take_while(|dividend| dividend.at <= quote.at);
        let left = paid.fold(share.price, |left, dividend| {
            left * (1.0 - dividend.fraction)
                - dividend.amount * rates.discount(dividend.at) * carried(dividend.at)
        });
        let discount = rates.discount(quote.at);
        let forward = left / carried(quote.at) / discount;
        Self { quote, strike: quote.strike.unwrap_or(forward), forward, discount }
    }

    /// As quoted.
    pub fn price(&self) -> f64 {
        self.price_at(self.quote.volatility)
    }

    fn price_at(&self, volatility: f64) -> f64 {
        let (normal, distance) = (|x: f64| 0.5 * libm::erfc(-x / SQRT_2), self.distance(volatility));
        let in_shares = self.forward * normal(distance);
        self.discount * (in_shares - self.strike * normal(distance - volatility * self.quote.at.sqrt()))
    }

    /// Black's d₁.
    fn distance(&self, volatility: f64) -> f64 {
        let deviation = volatility * self.quote.at.sqrt();
        (self.forward / self.strike).ln() / deviation + 0.5 * deviation
    }

    /// The price's slope in the volatility, or the least that counts.
    pub fn vega(&self) -> f64 {
        let distance = self.distance(self.quote.volatility);
        self.discount
            * self.forward
            * (self.quote.at / TAU).sqrt()
            * (-0.5 * distance * distance).exp().max(LEAST_VEGA)
    }

    /// The volatility at which it has a `price`, if there is one.
    pub fn implied(&self, price: f64) -> Option<f64> {
        root(|volatility| self.price_at(volatility) - price, 1e-4, 10.0)
    }
}
