//! Each rate model at the valid extremes, and the terms that depend on the rate.

use std::f64::consts::TAU;

use convertible::Settings;
use serde_json::{Value, json};

use crate::formulas::{discount, discount_convertible, field, figures, gaussian_convertible};
use crate::support::{Checks, dirty_on, error, firm_deal, price_with, share_deal, with};
use crate::traded_deals::traded_deal;

fn rates(model: &str) -> Value {
    let volatility = match model {
        "flat" => return json!({ "model": model, "rate": 0.04 }),
        "brennan-schwartz" => 0.25,
        "cir" => 0.08,
        _ => 0.012,
    };
    json!({ "model": model, "rate": 0.04, "mean": 0.05, "reversion": 0.3, "volatility": volatility, "correlation": -0.3 })
}

fn curve(model: &str) -> Value {
    let points = [(0.5, 0.05), (1.0, 0.045), (3.0, 0.03), (4.0, 0.034), (10.0, 0.045)];
    with(
        &rates(model),
        json!({ "rate": null, "curve": points.map(|(at, rate)| json!({ "at": at, "rate": rate })) }),
    )
}

/// The plain deals of both models under the given rates.
fn both(rates: &Value) -> [Value; 2] {
    [firm_deal(), share_deal()].map(|mut stated| {
        stated["rates"] = rates.clone();
        stated
    })
}

fn extremes(model: &str) -> impl Iterator<Item = Value> {
    both(&rates(model)).into_iter().flat_map(|stated| {
        let (table, spot, at_the_money) =
            if figures(&stated).0 { ("firm", "value", 400.0) } else { ("share", "price", 100.0) };
        [
            json!({ "bond": { "maturity": 1.0 / 365.0 }, table: { spot: at_the_money } }),
            json!({ "bond": { "maturity": 50 }, table: { spot: 0.3 * at_the_money } }),
            json!({ table: { "volatility": 0.01, spot: 0.81 * at_the_money } }),
            json!({ table: { "volatility": 1.5 } }),
            json!({ "rates": { "correlation": 1 } }),
            json!({ "rates": { "correlation": -1 } }),
            json!({ "rates": { "rate": 0 } }),
        ]
        .map(|changes| with(&stated, changes))
    })
}

/// [`discount_convertible`] under `cir` or `brennan-schwartz`, and a bound on its error. Given the rate's
/// path the asset is lognormal, so only the rate is simulated; a still rate is the control.
fn simulated(stated: &Value) -> (f64, f64) {
    const PAIRS: u32 = 4000;
    let ((firm, spot, volatility, maturity), rates) = (figures(stated), &stated["rates"]);
    let [start, mean, reversion, noise, correlation, risk_price] =
        ["rate", "mean", "reversion", "volatility", "correlation", "risk_price"].map(|key| field(rates, key));
    let is_cir = rates["model"] == "cir";
    let steps = (10.0 * maturity).max(60.0) as usize;
    let step = maturity / steps as f64;
    let (half_decay, deviation) = ((-0.5 * reversion * step).exp(), volatility * maturity.sqrt());
    let still =
        100.0 * (-mean * maturity - (start - mean) * (1.0 - (-reversion * maturity).exp()) / reversion).exp();

    let gain = |shocks: &[f64], sign: f64| {
        let (mut rate, mut integral) = (start, 0.0);
        for shock in shocks {
            let middle = (mean + (rate - mean) * half_decay).max(0.0);
            let shocked = middle
                + noise * if is_cir { middle.sqrt() } else { middle } * (sign * shock - risk_price * step);
            let next = mean + (shocked - mean) * half_decay;
            (integral, rate) = (integral + 0.5 * (rate + next) * step, next);
        }
        let shared = correlation * volatility;
        let spot =
            spot * (shared * sign * shocks.iter().sum::<f64>() - 0.5 * shared * shared * maturity).exp();
        let value = |redemption| {
            discount_convertible(firm, spot, redemption, deviation * (1.0 - correlation * correlation).sqrt())
        };
        value(100.0 * (-integral).exp()) - value(still)
    };
    let mut random = fastrand::Rng::with_seed(1);
    let mut shock = |_| (-2.0 * step * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos();
    let (mut sum, mut squares) = (0.0, 0.0);
    for _ in 0..PAIRS {
        let shocks: Vec<f64> = (0..steps).map(&mut shock).collect();
        let gain = 0.5 * (gain(&shocks, 1.0) + gain(&shocks, -1.0));
        (sum, squares) = (sum + gain / f64::from(PAIRS), squares + gain * gain / f64::from(PAIRS));
    }
    let standard_error = ((squares - sum * sum).max(0.0) / f64::from(PAIRS)).sqrt();
    (discount_convertible(firm, spot, still, deviation) + sum, 4.0 * standard_error)
}

#[test]
fn extremes_under_flat_and_gaussian_rates_match_the_formula() {
    let mut checks = Checks::default();
    for stated in ["flat", "vasicek", "hull-white"].into_iter().flat_map(extremes) {
        checks.worth(&stated, gaussian_convertible(&stated), 0.0);
    }
}

#[test]
fn extremes_under_positive_rates_match_a_simulation() {
    let mut checks = Checks::default();
    for stated in ["cir", "brennan-schwartz"].into_iter().flat_map(extremes) {
        let (expected, slack) = simulated(&stated);
        checks.worth(&stated, expected, slack);
    }
}

#[test]
fn a_straight_bond_at_the_extremes_is_the_cir_discount_bond() {
    let mut checks = Checks::default();
    // The last rate reaches zero, since it breaks Feller's condition.
    let wild = with(&share_deal(), json!({ "rates": with(&rates("cir"), json!({ "volatility": 0.3 })) }));
    for stated in extremes("cir").filter(|stated| !figures(stated).0).chain([wild]) {
        let expected = 100.0 * discount(&stated["rates"], figures(&stated).3);
        checks.worth(&with(&stated, json!({ "bond": { "conversion_ratio": 0 } })), expected, 0.0);
    }
}

#[test]
fn a_rate_that_starts_and_stays_at_zero_discounts_nothing() {
    let mut checks = Checks::default();
    for model in ["cir", "brennan-schwartz"] {
        for stated in both(&with(&rates(model), json!({ "rate": 0, "mean": 0 }))) {
            let (firm, spot, volatility, maturity) = figures(&stated);
            checks.worth(&stated, discount_convertible(firm, spot, 100.0, volatility * maturity.sqrt()), 0.0);
        }
    }
}

#[test]
fn the_price_of_rate_risk_lowers_the_drift() {
    let mut checks = Checks::default();
    for risk_price in [-0.5, 0.5] {
        let priced = |model: &str| both(&with(&rates(model), json!({ "risk_price": risk_price })));
        for stated in priced("vasicek") {
            checks.worth(&stated, gaussian_convertible(&stated), 0.0);
        }
        for stated in priced("cir") {
            let (expected, slack) = simulated(&stated);
            checks.worth(&stated, expected, slack);
        }
        // With s(r) proportional to r, it is the same as another speed and mean.
        let reversion = 0.3 + risk_price * 0.25;
        let unpriced =
            json!({ "rates": { "risk_price": 0, "reversion": reversion, "mean": 0.3 * 0.05 / reversion } });
        for stated in priced("brennan-schwartz") {
            checks.same(&stated, &with(&stated, unpriced.clone()));
        }
    }
}

#[test]
fn a_convertible_on_a_curve_matches_the_formula() {
    let mut checks = Checks::default();
    for stated in ["flat", "hull-white"].into_iter().flat_map(|model| both(&curve(model))) {
        for maturity in [0.3, 3.5, 12.0] {
            let stated = with(&stated, json!({ "bond": { "maturity": maturity } }));
            checks.worth(&stated, gaussian_convertible(&stated), 0.0);
        }
    }
}

#[test]
fn hull_white_reprices_its_curve_to_a_millionth() {
    let mut checks = Checks::default();
    for (maturity, reversion) in [(0.5, 0.3), (2.0, 0.3), (4.0, 0.0), (10.0, 0.03), (30.0, 0.1)] {
        let [_, share] = both(&with(&curve("hull-white"), json!({ "reversion": reversion })));
        let stated = with(&share, json!({ "bond": { "maturity": maturity, "conversion_ratio": 0 } }));
        let got = price_with(&stated, &Settings::new().tolerance(1e-4)).dirty_price / 100.0;
        checks.near(got, discount(&stated["rates"], maturity), 1e-6, &stated);
    }
}

#[test]
fn a_dated_floating_coupon_is_worth_the_forward_rate_of_its_date() {
    let mut checks = Checks::default();
    let bond =
        json!({ "maturity": 4.2, "conversion_ratio": 0, "coupon": { "spread": 0.01, "frequency": 2 } });
    for rates in [rates("vasicek"), rates("cir"), curve("hull-white"), curve("flat")] {
        let coupon = |period: u8| {
            let time = 4.2 - 0.5 * f64::from(period);
            let forward = (discount(&rates, time - 1e-5) / discount(&rates, time + 1e-5)).ln() / 2e-5;
            50.0 * (forward + 0.01) * discount(&rates, time)
        };
        let expected = 100.0 * discount(&rates, 4.2) + (0..9).map(coupon).sum::<f64>();
        let [firm, share] = both(&rates);
        for stated in [with(&firm, json!({ "firm": { "value": 1e5 } })), share] {
            checks.worth(&with(&stated, json!({ "bond": bond })), expected, 1e-6);
        }
    }
}

#[test]
fn a_rate_that_lingers_at_zero_converges_evenly_with_its_lines() {
    let rates =
        json!({ "model": "cir", "rate": 0.02, "mean": 0.033, "reversion": 0.02, "volatility": 0.083 });
    let stated =
        with(&share_deal(), json!({ "bond": { "maturity": 18, "conversion_ratio": 0 }, "rates": rates }));
    let scaled_errors = [8, 12, 16, 24, 32, 48].map(|lines| {
        let got = dirty_on(&stated, 41, lines, 100);
        (got - 100.0 * discount(&rates, 18.0)) * (lines * lines) as f64
    });
    assert!(
        scaled_errors.iter().all(|error| (error / scaled_errors[2] - 1.0).abs() < 0.15),
        "{scaled_errors:?}"
    );
}

/// On the coarsest grid 8 and 16 lines agree, and are both 0.02 too low. The first deal has a call at low rates, and the
/// second a cash part that breaks across rates.
#[test]
fn a_deal_is_not_held_to_few_lines_by_chance() {
    let mut checks = Checks::default();
    for (seed, nodes, lines, tolerance) in [(4_601_162, 170, 64, 0.01), (4_200_170, 105, 96, 0.02)] {
        let stated = traded_deal(seed, false);
        let [coarse, fine] = [nodes, 2 * nodes - 1].map(|nodes| dirty_on(&stated, nodes, lines, 300));
        let got = price_with(&stated, &Settings::new().tolerance(tolerance));
        checks.near(got.dirty_price, fine + (fine - coarse) / 3.0, error(&got), &stated);
    }
}
