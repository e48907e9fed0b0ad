//! A counted call against a simulation that keeps the whole window of closes.
//!
//! The one coupon is large and the call forces conversion, so the issuer calls at the first chance. Discounted
//! parity is a martingale, so only what the holder gets above parity is simulated.

use std::f64::consts::TAU;

use serde_json::{Value, json};

use super::Model;
use crate::draw::Draw;
use crate::formulas::field;
use crate::support::{Checks, error, price_with, with};

const PATHS: u32 = 60_000;
const NEEDED: u32 = 3;
const WINDOW: u32 = 6;
const TRIGGER: f64 = 105.0;
/// To maturity, from a Monday.
const DAYS: u32 = 92;
const COUPON: f64 = 12.0;

fn stated(model: Model, window: u32) -> Value {
    let call = json!({ "price": 20, "trigger": TRIGGER, "trigger_days": NEEDED, "trigger_window": window });
    let terms = json!({
        "coupon": { "rate": COUPON / 100.0, "frequency": 1 }, "conversion": { "at": "2026-09-15" }, "calls": [call],
    });
    model.deal(&json!({ "bond": terms, "share": { "closes": [100, 100, 107, 108, 100] } }))
}

/// The price and its standard error.
fn simulate(stated: &Value, seed: u64) -> (f64, f64) {
    let [start, mean, reversion, noise, correlation] =
        ["rate", "mean", "reversion", "volatility", "correlation"].map(|key| field(&stated["rates"], key));
    let (volatility, spread) = (0.5, field(&stated["credit"], "spread"));
    // A firm pays the coupon out of its own value, of which parity is a tenth.
    let firm = stated.get("firm").is_some();
    let redeemed = |parity: f64| {
        let shares = if firm { parity - 0.1 * COUPON } else { parity };
        let risky = (-spread * f64::from(DAYS) / 365.0).exp();
        risky * COUPON + if shares > 100.0 { shares } else { risky * 100.0 }
    };
    let mut draw = Draw::new(seed);
    let mut path = || {
        let (mut growth, mut rate, mut interest, mut last) = (0.0, start, 0.0_f64, 0);
        let mut hits: u32 = 0b001100;
        for day in (1..=DAYS).filter(|day| day % 7 < 5) {
            let step = f64::from(day - std::mem::replace(&mut last, day)) / 365.0;
            let radius = (-2.0 * step * (1.0 - draw.0.f64()).ln()).sqrt();
            let (own, shared) = draw.between(0.0, TAU).sin_cos();
            let shock = correlation * shared + (1.0 - correlation * correlation).sqrt() * own;
            let change = reversion * (mean - rate) * step + noise * radius * shock;
            let earned = (rate + 0.5 * change) * step;
            growth += earned - 0.5 * volatility * volatility * step + volatility * radius * shared;
            (rate, interest) = (rate + change, interest + earned);
            hits = (hits << 1 | u32::from(growth >= (TRIGGER / 100.0).ln())) % (1 << WINDOW);
            if day < DAYS && hits.count_ones() >= NEEDED {
                return 0.0;
            }
        }
        let parity = 100.0 * growth.exp();
        (-interest).exp() * (redeemed(parity) - parity)
    };
    let (sum, squares) =
        (0..PATHS).map(|_| path()).fold((0.0, 0.0), |(a, b), gain| (a + gain, b + gain * gain));
    let (paths, mean) = (f64::from(PATHS), sum / f64::from(PATHS));
    (100.0 + mean, ((squares / paths - mean * mean) / paths).sqrt())
}

fn matches_a_simulation(model: Model, changes: Value, seed: u64) {
    let [counted, consecutive] = [WINDOW, NEEDED].map(|window| with(&stated(model, window), changes.clone()));
    let (expected, noise) = simulate(&counted, seed);
    let [got, other] = [&counted, &consecutive]
        .map(|stated| price_with(stated, &convertible::Settings::new().tolerance(0.03)));
    let (mut checks, allowed) = (Checks::default(), 3.5 * noise + error(&got));
    checks.near(got.dirty_price, expected, allowed, &counted);
    checks.that(other.dirty_price > expected + 2.0 * allowed, || "consecutive days would pass too".into());
}

#[test]
fn under_a_spread() {
    matches_a_simulation(Model::Spread, json!({ "credit": { "spread": 0.08 } }), 1);
}

#[test]
fn in_the_firm_model() {
    matches_a_simulation(Model::Firm, json!({}), 2);
}

#[test]
fn under_random_rates() {
    let rates =
        json!({ "model": "vasicek", "mean": 0.1, "reversion": 1, "volatility": 0.15, "correlation": 0.6 });
    matches_a_simulation(Model::RandomRates, json!({ "rates": rates, "credit": null }), 3);
}
