//! What the bond converts into, its credit, and interest rates.

use jiff::ToSpan;
use serde_json::{Value, json};

use super::{Draft, FACE};

/// Bonds in a firm's issue.
const COUNT: f64 = 200_000.0;

impl Draft {
    pub(super) fn market(&mut self) {
        self.deal["rates"] = self.rates();
        if self.is_firm { self.firm() } else { self.share() }
    }

    fn rates(&mut self) -> Value {
        let (short, long) = (self.draw.between(0.002, 0.055), self.draw.between(0.015, 0.055));
        let point = |years: f64| json!({ "at": self.after(years), "rate": long + (short - long) / (1.0 + years / 2.5) });
        let curve = json!({ "curve": ([0.25, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 30.0].map(point)) });
        let draw = &mut self.draw;
        let (model, volatility) = match draw.0.usize(..24) {
            0..9 => return json!({ "rate": short - draw.pick(&[0.0, 0.0, 0.008]) }),
            9..18 => return curve,
            18..21 => ("hull-white", draw.between(0.004, 0.016)),
            21 => ("vasicek", draw.between(0.004, 0.016)),
            22 => ("cir", draw.between(0.03, 0.1)),
            _ => ("brennan-schwartz", draw.between(0.1, 0.3)),
        };
        let mut rates = match model {
            "hull-white" if draw.chance(0.7) => curve,
            "hull-white" => json!({ "rate": short }),
            _ => json!({ "rate": short, "mean": long }),
        };
        rates["model"] = json!(model);
        rates["volatility"] = json!(volatility);
        rates["reversion"] = json!(draw.scaled(0.02, 0.5));
        rates["correlation"] = json!(draw.between(-0.5, 0.5));
        rates
    }

    /// Low prices go with high volatilities.
    fn share_volatility(&mut self) -> f64 {
        if self.parity < 45.0 { self.draw.between(0.45, 1.2) } else { self.draw.scaled(0.17, 0.85) }
    }

    /// Gives a yield, dated dividends or neither to a share or firm that is worth `worth`.
    fn dividends(&mut self, table: &str, worth: f64, most_yield: f64) {
        let rate = self.draw.between(0.1, 1.0) * most_yield.min(0.7 / self.years());
        match self.draw.0.usize(..10) {
            0..4 => {}
            4..7 => self.deal[table]["dividend_yield"] = json!(rate),
            kind => {
                let months = self.draw.pick(&[3, 3, 6, 12]);
                let (first, part) =
                    (self.today + self.draw.0.i32(1..30 * months).days(), f64::from(months) / 12.0);
                let (key, size) =
                    if kind == 9 { ("fraction", rate * part) } else { ("amount", rate * part * worth) };
                let days = (0..).map(|count| first + (count * months).months());
                self.deal[table]["dividends"] = days
                    .take_while(|&day| day < self.maturity)
                    .map(|at| json!({ "at": at, key: size }))
                    .collect();
            }
        }
    }

    fn share(&mut self) {
        self.deal["share"] = json!({ "price": self.share_price(), "volatility": self.share_volatility() });
        self.dividends("share", self.share_price(), 0.06);
        let draw = &mut self.draw;
        let spread = draw.scaled(if self.parity < 45.0 { 0.04 } else { 0.003 }, 0.15);
        self.deal["credit"] = match draw.0.usize(..8) {
            0 | 1 => json!({ "spread": spread, "call_cash": "risky" }),
            2 | 3 => json!({ "spread": spread, "call_cash": "riskless" }),
            _ => {
                let recovery = draw.pick(&[0.0, 0.25, 0.4, 0.4]);
                let share_drop = draw.pick(&[1.0, 1.0, 1.0, 0.7, 0.3, 0.0]);
                json!({ "hazard": spread / (1.0 - recovery), "recovery": recovery, "share_drop": share_drop })
            }
        };
    }

    fn firm(&mut self) {
        let issue = FACE * COUNT;
        let shares = (issue / self.conversion_price * self.draw.scaled(3.0, 25.0)).round();
        let principal = if self.draw.chance(0.7) { issue * self.draw.scaled(0.5, 10.0) } else { 0.0 };
        let (equity, volatility) = (shares * self.share_price(), self.share_volatility());
        let value = equity + principal + issue * (self.parity / 100.0).max(0.8);
        self.deal["bond"]["count"] = json!(COUNT);
        self.deal["firm"] = if self.draw.chance(0.45) {
            json!({ "shares": shares, "share_price": self.share_price(), "share_volatility": volatility })
        } else {
            json!({ "shares": shares, "value": value, "volatility": volatility * (equity / value).max(0.3) })
        };
        self.dividends("firm", value, 0.05 * equity / value);
        let (firm, draw) = (&mut self.deal["firm"], &mut self.draw);
        if draw.chance(0.35) {
            firm["recovery"] = json!(draw.between(0.2, 0.6));
        }
        if principal > 0.0 {
            firm["senior"] = json!({
                "principal": principal,
                "maturity": self.maturity + draw.0.i32(-300..1800).max(0).days(),
                "coupon": { "rate": draw.between(0.03, 0.09), "frequency": draw.pick(&[1, 2, 2]) },
                "recovery": draw.pick(&[0.0, 0.4, 0.6]),
            });
        }
    }
}
