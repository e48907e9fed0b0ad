//! Seeded random deals like those of the papers, with time in years, as the JSON of a deal file.

use serde_json::{Value, json};

use crate::draw::Draw;

impl Draw {
    /// A time within the given shares of the bond's life; half of them fall on a coupon date.
    fn time(&mut self, maturity: f64, low: f64, high: f64) -> f64 {
        let time = maturity * self.between(low, high);
        let on_coupon = maturity - (maturity - time).round();
        if self.chance(0.5) && on_coupon > 0.0 && on_coupon < maturity { on_coupon } else { time }
    }

    fn coupon(&mut self, low: f64, high: f64) -> Value {
        let frequency =
            [json!(1), json!(2), json!(2), json!(4), json!("continuous")][self.0.usize(..5)].clone();
        if self.chance(0.12) {
            json!({ "spread": self.between(-0.01, 0.02), "frequency": frequency })
        } else {
            json!({ "rate": self.between(low, high), "frequency": frequency })
        }
    }

    fn bond(&mut self, maturity: f64) -> Value {
        let mut bond = json!({ "face": 1000, "maturity": maturity, "conversion_ratio": 20 });
        if self.chance(0.85) {
            bond["coupon"] = self.coupon(0.005, 0.09);
        }
        if self.chance(0.7) {
            let from = if self.chance(0.2) { 0.0 } else { self.time(maturity, 0.1, 0.7) };
            let (price, middle) = (self.between(100.0, 112.0), 0.5 * (from + maturity));
            bond["calls"] = match self.0.usize(..8) {
                0..3 => json!([{ "from": from, "price": price }]),
                3..5 => {
                    json!([{ "from": from, "to": middle, "price": price + 2.0 }, { "from": middle, "price": price }])
                }
                5 => json!([{ "from": from, "price": 100, "trigger": self.between(115.0, 150.0) }]),
                6 => {
                    json!([{ "from": from, "price": price, "trigger": self.between(100.0, 140.0) }, { "from": middle, "price": price }])
                }
                _ => json!([{ "at": from, "price": price }, { "at": middle, "price": price }]),
            };
        }
        if self.chance(0.45) {
            let (at, price) = (self.time(maturity, 0.15, 0.8), self.between(92.0, 106.0));
            bond["puts"] = if self.chance(0.3) {
                json!([{ "from": at, "to": self.between(at, maturity), "price": price }])
            } else {
                json!([{ "at": at, "price": price }])
            };
        }
        if self.chance(0.12) {
            bond["conversion"] = if self.chance(0.5) {
                json!({ "at": maturity })
            } else {
                json!({ "from": self.time(maturity, 0.1, 0.6) })
            };
        }
        bond["final_coupon_on_conversion"] = json!(self.chance(0.8));
        bond["accrued_on_conversion"] = json!(self.chance(0.1));
        bond
    }

    fn rates(&mut self) -> Value {
        let (model, volatility, lowest) = match self.0.usize(..10) {
            0..3 => return json!({ "model": "flat", "rate": self.between(-0.01, 0.1) }),
            3..6 => ("brennan-schwartz", self.between(0.1, 0.35), 0.01),
            6..8 => ("cir", self.between(0.03, 0.12), 0.005),
            _ => ("vasicek", self.between(0.004, 0.02), -0.01),
        };
        json!({
            "model": model, "rate": self.between(lowest, 0.1), "mean": self.between(0.02, 0.08),
            "reversion": self.scaled(0.05, 0.8), "volatility": volatility, "correlation": self.between(-0.7, 0.7),
            "risk_price": if self.chance(0.25) { self.between(-0.2, 0.2) } else { 0.0 },
        })
    }

    /// Dividends on something worth `worth`.
    fn dividends(&mut self, maturity: f64, worth: f64) -> Value {
        let count = if self.chance(0.25) { self.0.usize(1..4) } else { 0 };
        let dividend = |_| {
            let (at, share) = (self.time(maturity, 0.02, 0.999), self.between(0.005, 0.05));
            if self.chance(0.5) {
                json!({ "at": at, "fraction": share })
            } else {
                json!({ "at": at, "amount": share * worth })
            }
        };
        (0..count).map(dividend).collect()
    }
}

/// The deal for a seed: under the firm model, or else the share model.
pub fn random_deal(seed: u64, firm: bool) -> Value {
    let mut draw = Draw::new(seed);
    let maturity = if draw.chance(0.4) { draw.0.u32(1..=12).into() } else { draw.scaled(0.2, 20.0) };
    let mut deal = json!({ "bond": draw.bond(maturity), "rates": draw.rates() });
    let dividend_yield = if draw.chance(0.7) { draw.between(0.0, 0.05) } else { 0.0 };
    if firm {
        let principal = if draw.chance(0.6) { draw.scaled(30e6, 400e6) } else { 0.0 };
        let value = principal + draw.scaled(110e6, 1000e6);
        deal["bond"]["count"] = json!(100_000);
        deal["firm"] = json!({
            "value": value, "volatility": draw.scaled(0.1, 0.6), "shares": draw.scaled(4e6, 20e6),
            "dividend_yield": dividend_yield, "dividends": draw.dividends(maturity, value),
        });
        if draw.chance(0.7) {
            deal["firm"]["recovery"] = json!(draw.between(0.2, 0.8));
        }
        if principal > 0.0 {
            deal["firm"]["senior"] = json!({
                "principal": principal, "maturity": maturity + draw.between(-1.0, 6.0).max(0.0),
                "coupon": draw.coupon(0.02, 0.08), "recovery": draw.between(-0.2, 0.8).max(0.0),
            });
        }
    } else {
        let price = draw.scaled(20.0, 80.0);
        deal["share"] = json!({
            "price": price, "volatility": draw.scaled(0.12, 0.7), "dividend_yield": dividend_yield,
            "dividends": draw.dividends(maturity, price),
        });
        deal["credit"] = if draw.chance(0.35) {
            json!({ "model": "spread", "spread": draw.scaled(0.005, 0.08) })
        } else {
            json!({
                "model": "hazard", "hazard": draw.scaled(0.005, 0.1), "recovery": draw.between(0.0, 0.5),
                "share_drop": draw.between(0.0, 2.0).min(1.0),
            })
        };
    }
    deal
}
