//! Values that owe nothing to the engine: lognormal formulas, quadrature, and the rates' discount bonds.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use serde_json::{Value, json};

use crate::support::{firm_deal, share_deal, with};

/// A bound on the error of [`Market::back`], in points, where the payoff's two parts jump.
pub const QUADRATURE: f64 = 3e-4;

pub fn normal_cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x * FRAC_1_SQRT_2)
}

/// A value, split by how it will be paid.
#[derive(Clone, Copy, Debug, Default)]
pub struct Parts {
    pub shares: f64,
    pub cash: f64,
}

// The trees call these at every node, and the tests are not optimised.
impl Parts {
    #[inline(always)]
    pub fn shares(shares: f64) -> Self {
        Self { shares, cash: 0.0 }
    }

    #[inline(always)]
    pub fn cash(cash: f64) -> Self {
        Self { shares: 0.0, cash }
    }

    #[inline(always)]
    pub fn total(self) -> f64 {
        self.shares + self.cash
    }

    #[inline(always)]
    pub fn plus_cash(self, cash: f64) -> Self {
        Self { cash: self.cash + cash, ..self }
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        if other.total() > self.total() { other } else { self }
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        if other.total() < self.total() { other } else { self }
    }
}

/// Black and Scholes's value of the better of an asset and cash, from today's value of each.
pub fn better_of(asset: f64, cash: f64, deviation: f64) -> Parts {
    let d1 = (asset / cash).ln() / deviation.max(1e-12) + 0.5 * deviation;
    Parts { shares: asset * normal_cdf(d1), cash: cash * normal_cdf(deviation - d1) }
}

/// Merton's risky discount bond: the lesser of the two.
pub fn lesser_of(asset: f64, cash: f64, deviation: f64) -> f64 {
    asset + cash - better_of(asset, cash, deviation).total()
}

/// The bond of [`firm_deal`] or [`share_deal`], given today's value of its redemption. Neither pays a
/// dividend, so it is converted only at maturity.
pub fn discount_convertible(firm: bool, spot: f64, redemption: f64, deviation: f64) -> f64 {
    if !firm {
        return better_of(spot, redemption, deviation).total();
    }
    lesser_of(spot, redemption, deviation) + better_of(0.25 * spot, redemption, deviation).total()
        - redemption
}

/// A lognormal asset under a flat rate. Default takes all of the share, and recovers nothing.
#[derive(Clone, Copy, Debug)]
pub struct Market {
    pub rate: f64,
    pub volatility: f64,
    pub dividend_yield: f64,
    pub hazard: f64,
    pub spread: f64,
}

impl Market {
    /// That of [`firm_deal`] and [`share_deal`].
    pub const PLAIN: Self =
        Self { rate: 0.04, volatility: 0.3, dividend_yield: 0.0, hazard: 0.0, spread: 0.0 };

    pub fn growth(self) -> f64 {
        self.rate + self.hazard - self.dividend_yield
    }

    /// Today's value of 1 paid at `time` in shares, and in cash.
    pub fn discount(self, time: f64) -> Parts {
        let shares = (-(self.rate + self.hazard) * time).exp();
        Parts { shares, cash: shares * (-self.spread * time).exp() }
    }

    /// Today's value of the better of the asset and `cash` at `time`.
    pub fn better_of(self, spot: f64, cash: f64, time: f64) -> Parts {
        let asset = spot * (-self.dividend_yield * time).exp();
        let parts = better_of(asset, cash * self.discount(time).shares, self.volatility * time.sqrt());
        Parts { cash: parts.cash * (-self.spread * time).exp(), ..parts }
    }

    /// Today's value of `payoff` at `time`, by the midpoint rule.
    pub fn back(self, spot: f64, time: f64, payoff: impl Fn(f64) -> Parts) -> Parts {
        const POINTS: i32 = 100_000;
        let (deviation, step) = (self.volatility * time.sqrt(), 7.0 / f64::from(POINTS));
        let mut sum = Parts::default();
        for point in -POINTS..POINTS {
            let z = (f64::from(point) + 0.5) * step;
            let paid = payoff(spot * (self.growth() * time + deviation * (z - 0.5 * deviation)).exp());
            let weight = step * (-0.5 * z * z).exp() / TAU.sqrt();
            sum = Parts { shares: sum.shares + weight * paid.shares, cash: sum.cash + weight * paid.cash };
        }
        let discount = self.discount(time);
        Parts { shares: sum.shares * discount.shares, cash: sum.cash * discount.cash }
    }
}

/// One way to state a two-year discount bond at a parity of 90, and the market that parity then moves in.
pub struct Issuer {
    pub stated: Value,
    pub market: Market,
    /// How far parity falls for each point of coupon paid.
    pub dilution: f64,
}

impl Issuer {
    /// A firm too rich to fail, a share with a hazard, and a share with a spread.
    pub fn all() -> [Self; 3] {
        let issuer = |base: Value, changes: Value, market: Market, dilution: f64| Self {
            stated: with(&with(&base, changes), json!({ "bond": { "maturity": 2 } })),
            market,
            dilution,
        };
        let plain = Market::PLAIN;
        [
            issuer(firm_deal(), json!({ "firm": { "value": 3600, "shares": 39 } }), plain, 0.025),
            issuer(
                share_deal(),
                json!({ "credit": { "hazard": 0.03 } }),
                Market { hazard: 0.03, ..plain },
                0.0,
            ),
            issuer(
                share_deal(),
                json!({ "credit": { "spread": 0.03, "call_cash": "riskless" } }),
                Market { spread: 0.03, ..plain },
                0.0,
            ),
        ]
    }

    fn table(&self) -> &'static str {
        if self.dilution > 0.0 { "firm" } else { "share" }
    }

    /// The deal with other terms.
    pub fn bond(&self, terms: Value) -> Value {
        with(&self.stated, json!({ "bond": terms }))
    }

    /// With other keys in `[firm]` or `[share]`.
    pub fn with(self, keys: Value) -> Self {
        Self { stated: with(&self.stated, json!({ self.table(): keys })), ..self }
    }

    pub fn at_parity(self, parity: f64) -> Self {
        let keys = if self.dilution > 0.0 {
            json!({ "value": parity / self.dilution })
        } else {
            json!({ "price": parity })
        };
        self.with(keys)
    }

    pub fn yielding(self, dividend_yield: f64) -> Self {
        let market = Market { dividend_yield, ..self.market };
        Self { market, ..self.with(json!({ "dividend_yield": dividend_yield })) }
    }
}

/// The number at `key`, or zero.
pub fn field(table: &Value, key: &str) -> f64 {
    table[key].as_f64().unwrap_or(0.0)
}

/// The integrals to `time` of Vasicek's B and B².
fn duration_integrals(reversion: f64, time: f64) -> (f64, f64) {
    let duration = -(-reversion * time).exp_m1() / reversion;
    let first = (time - duration) / reversion;
    (first, (first - 0.5 * duration * duration) / reversion)
}

/// Today's value of 1 at `time`, under the `[rates]` of any model but Brennan and Schwartz's.
pub fn discount(rates: &Value, time: f64) -> f64 {
    let [rate, mean, reversion, volatility, risk_price] =
        ["rate", "mean", "reversion", "volatility", "risk_price"].map(|key| field(rates, key));
    match (rates["model"].as_str(), rates["curve"].as_array()) {
        (Some("vasicek"), _) => {
            let (first, second) = duration_integrals(reversion, time);
            let pull = reversion * (mean - rate) - risk_price * volatility;
            (-rate * time - pull * first + 0.5 * volatility * volatility * second).exp()
        }
        (Some("cir"), _) => {
            let root = (reversion * reversion + 2.0 * volatility * volatility).sqrt();
            let grown = (root * time).exp_m1();
            let below = (root + reversion) * grown + 2.0 * root;
            let base = 2.0 * root * (0.5 * (reversion + root) * time).exp() / below;
            base.powf(2.0 * reversion * mean / (volatility * volatility))
                * (-2.0 * grown * rate / below).exp()
        }
        (_, Some(curve)) => {
            let mut points = vec![(0.0, 0.0)];
            points.extend(
                curve.iter().map(|point| (field(point, "at"), field(point, "at") * field(point, "rate"))),
            );
            let next = points.partition_point(|point| point.0 < time).clamp(1, points.len() - 1);
            let (from, to) = (points[next - 1], points[next]);
            (-from.1 - (to.1 - from.1) * (time - from.0) / (to.0 - from.0)).exp()
        }
        _ => (-rate * time).exp(),
    }
}

/// The deviation of the logarithm of an asset's forward price, under a flat or Gaussian rate (Merton 1973).
pub fn forward_deviation(rates: &Value, volatility: f64, time: f64) -> f64 {
    let noise = field(rates, "volatility");
    let (first, second) =
        if noise > 0.0 { duration_integrals(field(rates, "reversion"), time) } else { (0.0, 0.0) };
    let covariance = field(rates, "correlation") * volatility * noise * first;
    (volatility * volatility * time + 2.0 * covariance + noise * noise * second).sqrt()
}

/// Whether a deal is in the firm model, with its firm value or share price, volatility and maturity.
pub fn figures(stated: &Value) -> (bool, f64, f64, f64) {
    let firm = stated["firm"].is_object();
    let (table, spot) = if firm { (&stated["firm"], "value") } else { (&stated["share"], "price") };
    (firm, field(table, spot), field(table, "volatility"), field(&stated["bond"], "maturity"))
}

/// [`discount_convertible`] for a deal with a flat or Gaussian rate.
pub fn gaussian_convertible(stated: &Value) -> f64 {
    let ((firm, spot, volatility, maturity), rates) = (figures(stated), &stated["rates"]);
    let redemption = stated["bond"]["redemption"].as_f64().unwrap_or(100.0) * discount(rates, maturity);
    discount_convertible(firm, spot, redemption, forward_deviation(rates, volatility, maturity))
}
