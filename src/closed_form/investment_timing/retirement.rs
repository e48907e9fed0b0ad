//! The game that ends in default, conversion or a call: (22)–(27), (46)–(53), A.2 and A.3.1.

use super::Claims;
use super::band::{Band, Claim, geometric, peaks, root_onward};
use super::straight::StraightFirm;

/// A convertible, and the firm that remains once it is retired.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Convertible {
    pub after: StraightFirm,
    pub coupon: f64,
    /// η: its shares for each other share.
    pub ratio: f64,
    pub call_price: Option<f64>,
}

/// Both sides' best policies for a [`Convertible`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Retirement {
    pub bond: Convertible,
    pub band: Band,
    /// Whether the band ends in a call, not in the holders' own conversion.
    pub called: bool,
}

impl Convertible {
    /// The holders' share of equity after conversion.
    pub fn share(&self) -> f64 {
        self.ratio / (1.0 + self.ratio)
    }

    fn total_coupon(&self) -> f64 {
        self.coupon + self.after.coupon
    }

    /// The claims on retirement at `ebit`, when holders may take `cash` in place of shares.
    pub fn retired(&self, ebit: f64, cash: f64) -> Claims {
        let claims = self.after.claims(ebit);
        let convertible = cash.max(self.share() * claims.equity);
        Claims { convertible, ..claims.less(convertible) }
    }

    /// How much steeper than its shares the bond is at `high`, if it converts there and the firm
    /// defaults at `low`: negative if the holders should wait longer.
    fn conversion_excess(&self, total_coupon: f64, low: f64, high: f64) -> f64 {
        let (equity, slope) = self.after.equity(high);
        let bond = self.after.market.bond(self.coupon, total_coupon, low, (high, self.share() * equity));
        bond.final_slope() - self.share() * slope
    }

    /// The highest root of `excess`. Lower ones are the holders' worst thresholds, not their best.
    fn conversion_threshold(&self, excess: impl Fn(f64) -> Option<f64>) -> Option<f64> {
        let market = self.after.market;
        let given_up = (self.coupon / self.share() + self.after.coupon) / market.rate;
        let cost = self.after.growing.map_or(0.0, |(growth, _)| growth.cost);
        let riskless = 1.01 * market.exercise_threshold(given_up + cost, 1.0);
        root_onward(&excess, riskless, if excess(riskless)? < 0.0 { 1.5 } else { 0.85 }, 0.0)
    }

    /// Where the last holder converts, once all others have (A.1).
    pub fn marginal_threshold(&self) -> Option<f64> {
        let low = self.after.band().equity.low;
        // That holder is too small to move the default threshold or to dilute the recovery.
        self.conversion_threshold(|high| {
            let total = if self.after.coupon > 0.0 { self.after.coupon } else { self.coupon };
            (high > low).then(|| self.conversion_excess(total, low, high))
        })
    }

    /// Equity if the bond is retired at `ebit` for shares, or for `cash` if that is given, and the
    /// shareholders' gain from retiring it a little later.
    fn equity_until(&self, ebit: f64, cash: Option<f64>) -> Option<(Claim, f64)> {
        let (value, slope) = self.after.equity(ebit);
        let kept = 1.0 / (1.0 + self.ratio);
        let (payoff, slope) = cash.map_or((kept * value, kept * slope), |cash| (value - cash, slope));
        let equity = self.after.market.equity(self.total_coupon(), ebit, payoff)?;
        Some((equity, slope - equity.final_slope()))
    }

    /// The shareholders' best call below the holders' threshold `limit` (A.14).
    fn best_call(&self, price: f64, limit: f64) -> Option<Claim> {
        // The payoff has a kink where the shares are worth the call price, so each side is searched apart.
        let affordable = self.after.ebit_worth(price + 1e-6 * price / self.ratio)?;
        let kink = self.after.ebit_worth(price / self.share())?;
        let end = kink.min(limit);
        let mut calls = Vec::new();
        if affordable < end {
            let for_cash = |ebit| self.equity_until(ebit, Some(price));
            let best = peaks(|ebit| Some(for_cash(ebit)?.1), &[affordable, end]);
            calls.extend(for_cash(best.first().copied().unwrap_or(end)));
        }
        if kink < limit {
            let for_shares = |ebit| self.equity_until(ebit, None);
            let grid: Vec<_> = geometric(kink, limit, 4).collect();
            calls.extend(peaks(|ebit| Some(for_shares(ebit)?.1), &grid).into_iter().filter_map(for_shares));
        }
        calls.into_iter().map(|call| call.0).reduce(|best, call| if call.beats(&best) { call } else { best })
    }

    /// Solves the game. Gives `None` if holders would convert at every level.
    pub fn retire(self) -> Option<Retirement> {
        let limit = self.conversion_threshold(|high| {
            let low = self.equity_until(high, None)?.0.low;
            Some(self.conversion_excess(self.total_coupon(), low, high))
        })?;
        let converted = self.equity_until(limit, None)?.0;
        let call = self.call_price.and_then(|price| Some((self.best_call(price, limit)?, price)));
        let call = call.filter(|call| call.0.beats(&converted));
        let (equity, cash) = call.unwrap_or((converted, 0.0));
        let top = self.retired(equity.high, cash);
        let band = Band::new(self.after.market, equity, self.coupon, self.after.coupon, top);
        Some(Retirement { bond: self, band, called: call.is_some() })
    }
}

impl Retirement {
    /// The EBIT at which the bond is retired.
    pub fn threshold(&self) -> f64 {
        self.band.equity.high
    }

    /// What holders can take in place of shares at or above the threshold.
    pub fn cash(&self) -> f64 {
        self.bond.call_price.filter(|_| self.called).unwrap_or(0.0)
    }

    pub fn claims(&self, ebit: f64) -> Claims {
        if ebit < self.threshold() { self.band.claims(ebit) } else { self.bond.retired(ebit, self.cash()) }
    }

    /// The EBIT at which the shareholders' claim is worth `value` > 0.
    pub fn ebit_worth(&self, value: f64) -> Option<f64> {
        if value < self.final_equity() {
            self.band.equity.ebit_worth(value)
        } else {
            self.bond.after.ebit_worth(value + self.cash().max(self.bond.ratio * value))
        }
    }

    /// The shareholders' claim at the threshold.
    pub fn final_equity(&self) -> f64 {
        self.band.equity.value(self.threshold())
    }
}
