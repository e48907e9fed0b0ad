//! Risk by bucket, against repricing with one quote moved.

use convertible::pricing::Buckets;
use convertible::{Greek, Settings, Time};
use serde_json::{Value, json};

use crate::support::{Checks, deal, firm_deal, price_with, share_deal, with};

fn buckets(stated: &Value) -> Buckets {
    price_with(stated, &Settings::new().buckets(true))
        .buckets
        .unwrap_or_else(|| panic!("unsettled: {stated}"))
}

fn curve(key: &str, points: &[(f64, f64)]) -> Value {
    points.iter().map(|&(at, level)| json!({ "at": at, key: level })).collect()
}

/// A callable, puttable bond on three curves.
fn on_curves() -> Value {
    let terms = json!({
        "coupon": { "rate": 0.02, "frequency": 2 }, "calls": [{ "from": 2.2, "price": 100, "trigger": 130 }],
        "puts": [{ "at": 3.5, "price": 100 }],
    });
    let volatilities = curve("volatility", &[(0.5, 0.36), (2.0, 0.33), (6.0, 0.31)]);
    let changes = json!({
        "bond": terms,
        "share": { "volatility": null, "volatility_curve": volatilities, "dividend_yield": 0.01 },
        "credit": { "cds": curve("spread", &[(1.0, 0.01), (3.0, 0.02), (7.0, 0.03)]) },
        "rates": { "rate": null, "curve": curve("rate", &[(0.25, 0.03), (1.0, 0.035), (4.0, 0.04), (10.0, 0.042), (20.0, 0.04)]) },
    });
    with(&share_deal(), changes)
}

/// Each list whose points lie at a `place` in the deal is within 1% of its total of repricing.
fn matches_repricing(stated: &Value, places: [(&str, &str); 3]) {
    let (got, mut checks) = (buckets(stated), Checks::default());
    for ((_, list), (place, key)) in got.named().into_iter().zip(places).filter(|pair| !pair.1.0.is_empty()) {
        assert_eq!(list.len(), stated.pointer(place).unwrap().as_array().unwrap().len());
        let slope = |point: usize| {
            let [down, up] = [-0.002, 0.002].map(|by| {
                let mut moved = stated.clone();
                let level = &mut moved.pointer_mut(place).unwrap()[point][key];
                *level = (level.as_f64().unwrap() + by).into();
                price_with(&moved, &Settings::new().grid(convertible::Grid::new(300, 12, 300))).dirty_price
            });
            0.01 * (up - down) / 0.004
        };
        let expected: Vec<f64> = (0..list.len()).map(slope).collect();
        let allowed = (0.01 * expected.iter().sum::<f64>().abs()).max(0.005);
        list.iter()
            .zip(expected)
            .for_each(|(got, expected)| checks.near(got.value, expected, allowed, place));
    }
}

const RATES: (&str, &str) = ("/rates/curve", "rate");
const SWAPS: (&str, &str) = ("/credit/cds", "spread");
const VOLATILITIES: (&str, &str) = ("/share/volatility_curve", "volatility");

#[test]
fn under_a_hazard() {
    matches_repricing(&on_curves(), [RATES, SWAPS, VOLATILITIES]);
}

#[test]
fn with_random_rates_and_a_hazard_that_follows_the_share() {
    let rates = json!({ "model": "hull-white", "reversion": 0.1, "volatility": 0.012, "correlation": 0.3 });
    let credit = json!({ "cds": null, "hazard_curve": curve("hazard", &[(2.0, 0.02), (4.0, 0.04)]), "hazard_power": 1 });
    let stated = with(&on_curves(), json!({ "rates": rates, "credit": credit }));
    matches_repricing(&stated, [RATES, ("/credit/hazard_curve", "hazard"), VOLATILITIES]);
}

#[test]
fn with_swaps_that_are_fitted_again() {
    matches_repricing(
        &with(&on_curves(), json!({ "credit": { "hazard_power": 1.5 } })),
        [RATES, SWAPS, VOLATILITIES],
    );
}

/// Its coupons move with the curve, which no density can tell.
#[test]
fn for_a_floater_that_is_fixed_in_advance() {
    let coupon = json!({ "rate": null, "spread": 0.0, "fixing": "advance" });
    matches_repricing(&with(&on_curves(), json!({ "bond": { "coupon": coupon } })), [RATES, SWAPS, ("", "")]);
}

#[test]
fn for_a_firm_that_is_quoted_by_its_shares() {
    let senior = json!({ "principal": 80, "maturity": 8 });
    let firm = json!({ "value": null, "volatility": null, "share_price": 70, "share_volatility": 0.4, "senior": senior });
    let stated = with(
        &firm_deal(),
        json!({ "firm": firm, "rates": { "rate": null, "curve": on_curves()["rates"]["curve"] } }),
    );
    matches_repricing(&stated, [RATES, ("", ""), ("", "")]);
}

#[test]
fn a_flat_input_has_the_usual_tenors_and_each_list_sums_to_its_greek() {
    let vasicek = json!({ "model": "vasicek", "mean": 0.05, "reversion": 0.2, "volatility": 0.01 });
    let quoted = json!({ "value": null, "volatility": null, "share_price": 70, "share_volatility": 0.4 });
    let (own, of_shares) = (
        [Greek::ParallelRho, Greek::CreditQuote, Greek::Vega],
        [Greek::QuotedParallelRho, Greek::Credit, Greek::QuotedVega],
    );
    let mut checks = Checks::default();
    for (stated, greeks) in [
        (share_deal(), own),
        (
            with(
                &share_deal(),
                json!({ "credit": { "cds": curve("spread", &[(1.0, 0.03), (2.0, 0.03), (3.0, 0.03), (5.0, 0.03)]), "hazard_power": 2 } }),
            ),
            own,
        ),
        (with(&share_deal(), json!({ "rates": vasicek, "credit": { "hazard": 0.03 } })), own),
        (with(&firm_deal(), json!({ "firm": { "senior": { "principal": 80, "maturity": 8 } } })), own),
        (with(&firm_deal(), json!({ "firm": quoted })), of_shares),
    ] {
        let stated =
            with(&stated, json!({ "bond": { "maturity": 4.2, "puts": [{ "at": 2.5, "price": 95 }] } }));
        let (got, (_, parallel)) =
            (buckets(&stated), deal(&stated).some_greeks(greeks, &Settings::new()).unwrap());
        for ((name, list), greek) in got.named().into_iter().zip(greeks) {
            let Some(whole) = parallel.get(&greek) else {
                assert!(list.is_empty(), "{name}: {stated}");
                continue;
            };
            let tenors = list.iter().map(|bucket| bucket.at);
            checks.that(tenors.eq([1.0, 2.0, 3.0, 5.0].map(Time::Years)), || format!("{list:?}"));
            checks.near(
                list.iter().map(|bucket| bucket.value).sum(),
                *whole,
                (0.01 * whole.abs()).max(0.003),
                &stated,
            );
        }
    }
}

/// A zero that cannot convert is e^(−(r + h)T), so each point's risk is its share of T.
#[test]
fn a_straight_zero_has_its_risk_beside_its_maturity() {
    let stated = with(
        &share_deal(),
        json!({ "bond": { "maturity": 4, "conversion_ratio": 0 }, "credit": { "hazard": 0.02 } }),
    );
    let (got, price, mut checks) = (buckets(&stated), (-0.24_f64).exp(), Checks::default());
    for (list, years) in
        [(&got.rates, [0.0, 0.0, 1.5, 2.5]), (&got.credit, [1.0; 4]), (&got.volatility, [0.0; 4])]
    {
        list.iter()
            .zip(years)
            .for_each(|(bucket, years)| checks.near(bucket.value, -years * price, 1e-3, bucket.at));
    }
}
