//! What must hold for any deal, over seeded random ones in both models.

use convertible::{Grid, Settings};
use serde_json::{Value, json};

use crate::random_deals::random_deal;
use crate::support::{Checks, ROUNDING, error, firm_deal, price, price_with, share_deal, with};

/// Three deals in each model. Each property starts from a seed of its own.
fn sample(first_seed: u64) -> impl Iterator<Item = Value> {
    (first_seed..first_seed + 6).map(|seed| random_deal(seed, seed % 2 == 0))
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(0.0)
}

#[test]
fn a_call_never_raises_the_price() {
    let mut checks = Checks::default();
    for stated in sample(1000) {
        let mut callable = stated.clone();
        if stated["bond"]["calls"].is_null() {
            callable["bond"]["calls"] =
                json!([{ "from": 0.5 * number(&stated["bond"]["maturity"]), "price": 105 }]);
        }
        checks.at_most(&callable, &with(&stated, json!({ "bond": { "calls": null } })));
    }
}

#[test]
fn a_put_never_lowers_the_price() {
    let mut checks = Checks::default();
    for stated in sample(2000) {
        let mut puttable = stated.clone();
        if stated["bond"]["puts"].is_null() {
            puttable["bond"]["puts"] =
                json!([{ "at": 0.5 * number(&stated["bond"]["maturity"]), "price": 98 }]);
        }
        checks.at_most(&with(&stated, json!({ "bond": { "puts": null } })), &puttable);
    }
}

#[test]
fn a_call_that_is_never_worth_using_changes_nothing_on_or_next_to_a_coupon_date() {
    let mut checks = Checks::default();
    for (index, stated) in sample(3000).enumerate() {
        // The call prices lie beyond any parity that the shares may reach by then.
        let bond = json!({
            "maturity": 3.25, "coupon": { "spread": null, "rate": 0.06, "frequency": 2 },
            "calls": null, "puts": null, "conversion": null,
        });
        let mut plain = with(&stated, json!({ "bond": bond }));
        if plain["firm"]["senior"].is_object() {
            plain["firm"]["senior"]["maturity"] = json!(4);
        }
        let reference = price(&plain);
        for days in [0.0, if index < 3 { -1.0 } else { 1.0 }] {
            let at = 0.75 + days / 365.0;
            let calls = json!([{ "at": at, "price": 5000 }, { "from": at - 0.5, "to": at, "price": 6000 }]);
            let callable = with(&plain, json!({ "bond": { "calls": calls } }));
            checks.worth(&callable, reference.dirty_price, error(&reference));
        }
    }
}

/// The deal with every amount of money multiplied by `factor`.
fn scaled(stated: &Value, factor: f64) -> Value {
    let is_money = |key: &str| ["face", "value", "principal", "amount"].contains(&key);
    let mut scaled = match stated {
        Value::Array(entries) => entries.iter().map(|entry| scaled(entry, factor)).collect(),
        Value::Object(table) => table
            .iter()
            .map(|(key, value)| {
                (
                    key.clone(),
                    if is_money(key) { json!(number(value) * factor) } else { scaled(value, factor) },
                )
            })
            .collect(),
        other => other.clone(),
    };
    if let Some(price) = scaled.pointer_mut("/share/price") {
        *price = json!(number(price) * factor);
    }
    scaled
}

#[test]
fn scaling_all_money_together_changes_nothing() {
    let mut checks = Checks::default();
    for (stated, factor) in sample(4000).zip([1e-3, 0.1, 7.0, 100.0, 1e4, 1e6]) {
        checks.same(&scaled(&stated, factor), &stated);
    }
}

#[test]
fn a_rate_that_stands_still_at_its_mean_is_flat() {
    let mut checks = Checks::default();
    for mut stated in sample(5000) {
        stated["rates"] = json!({ "model": "flat", "rate": 0.05 });
        let flat = price(&stated);
        for model in ["brennan-schwartz", "cir", "vasicek", "hull-white"] {
            // The second volatility is too small to matter, but makes the rate a second factor.
            for volatility in [0.0, 1e-7] {
                let rates = json!({ "model": model, "mean": 0.05, "reversion": 0.3, "volatility": volatility, "correlation": 0.5 });
                if volatility == 0.0 || number(&stated["bond"]["maturity"]) < 5.0 {
                    checks.worth(&with(&stated, json!({ "rates": rates })), flat.dirty_price, error(&flat));
                }
            }
        }
    }
}

#[test]
fn the_price_respects_its_bounds() {
    let mut checks = Checks::default();
    for stated in sample(6000) {
        let stated = with(&stated, json!({ "bond": { "conversion": null, "calls": null, "puts": null } }));
        let (plain, straight) =
            (price(&stated), price(&with(&stated, json!({ "bond": { "conversion_ratio": 0 } }))));
        let least = plain.parity.max(straight.dirty_price - error(&straight) - error(&plain));
        checks
            .that(plain.dirty_price >= least - ROUNDING, || format!("{plain:?} is below {least}: {stated}"));
        if let Some(value) = stated["firm"]["value"].as_f64() {
            let whole_firm =
                100.0 * value / (number(&stated["bond"]["face"]) * number(&stated["bond"]["count"]));
            checks.that(plain.dirty_price < whole_firm, || format!("{plain:?} exceeds the firm: {stated}"));
        }

        let rights = json!({ "calls": [{ "from": 0, "price": 103 }], "puts": [{ "from": 0, "price": 97 }] });
        let stated = with(&stated, json!({ "bond": rights }));
        let bounded = price(&stated);
        let range = (97.0 - ROUNDING)..=(bounded.parity.max(103.0) + ROUNDING);
        checks.that(range.contains(&bounded.clean_price), || {
            format!("{bounded:?} is outside {range:?}: {stated}")
        });
    }
}

#[test]
fn the_thread_count_changes_no_digit() {
    let rates = json!({ "model": "vasicek", "mean": 0.05, "reversion": 0.3, "volatility": 0.01, "correlation": -0.3 });
    let bond = json!({
        "maturity": 2, "coupon": { "rate": 0.04, "frequency": 1 },
        "calls": [{ "from": 0.5, "price": 103 }], "puts": [{ "at": 1, "price": 100 }],
    });
    let senior = json!({ "principal": 80, "maturity": 3, "coupon": { "rate": 0.05, "frequency": 1 } });
    let share = with(&share_deal(), json!({ "bond": bond, "rates": rates, "credit": { "spread": 0.03 } }));
    let firm = with(&firm_deal(), json!({ "bond": bond, "rates": rates, "firm": { "senior": senior } }));
    // Sweeps are shared between threads from 40,000 nodes up, and bumps always are.
    let large = Settings::new().grid(Grid::new(601, 103, 10)).equity(true);
    let with_greeks = Settings::new().tolerance(0.05).greeks(true);
    let cases =
        [(share.clone(), &large), (firm.clone(), &large), (share, &with_greeks), (firm, &with_greeks)];
    let default = Settings::new();
    for (stated, settings) in cases.into_iter().chain(sample(7000).take(2).map(|stated| (stated, &default))) {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| price_with(&stated, settings))
        });
        assert_eq!(one, three, "{stated}");
    }
}
