//! The terms that traded bonds carry, in every model that takes them.

mod limits;
mod odd_cases;
mod results;
mod simulated;
mod states;

use serde_json::{Value, json};

use crate::support::with;

/// A Monday.
const TODAY: &str = "2026-06-15";

/// A model in which to state a bond that has three months to run, at a parity of 100. Money is in points.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Model {
    Hazard,
    Spread,
    RandomRates,
    Firm,
}

impl Model {
    const ALL: &[Self] = &[Self::Hazard, Self::Spread, Self::RandomRates, Self::Firm];
    const SHARE: &[Self] = &[Self::Hazard, Self::Spread, Self::RandomRates];
    const HAZARD: &[Self] = &[Self::Hazard, Self::RandomRates];
    const FLAT: &[Self] = &[Self::Hazard, Self::Spread, Self::Firm];

    /// The deal after some changes. Those to `share` go to the firm, if there is one.
    fn deal(self, changes: &Value) -> Value {
        let hazard = json!({
            "valuation_date": TODAY,
            "bond": {
                "face": 100, "maturity": "2026-09-15", "conversion_ratio": 1,
                "coupon": { "rate": 0.06, "frequency": 2, "day_count": "ACT/365F" },
            },
            "share": { "price": 100, "volatility": 0.5 },
            "credit": { "hazard": 0.05, "recovery": 0.4 },
            "rates": { "rate": 0.04 },
        });
        let own = match self {
            Self::Hazard => json!({}),
            Self::Spread => json!({ "credit": { "hazard": null, "recovery": null, "spread": 0.04 } }),
            Self::RandomRates => json!({
                "rates": { "model": "hull-white", "reversion": 0.1, "volatility": 0.02, "correlation": 0.3 },
            }),
            Self::Firm => json!({ "bond": { "count": 1 }, "credit": null }),
        };
        let mut stated = with(&with(&hazard, own), changes.clone());
        if self == Self::Firm {
            // The holders would own a tenth of it.
            let share = stated.as_object_mut().unwrap().remove("share").unwrap();
            let value = 10.0 * share["price"].as_f64().unwrap();
            stated["firm"] = with(&share, json!({ "price": null, "value": value, "shares": 9 }));
        }
        stated
    }
}

/// Changes to the bond alone.
fn bond(terms: Value) -> Value {
    json!({ "bond": terms })
}

/// A make-whole table that gives so many shares at any likely price.
fn level_table(shares: f64) -> Value {
    json!({ "prices": [1, 10_000], "rows": [{ "at": "2026-09-15", "shares": [shares, shares] }] })
}
