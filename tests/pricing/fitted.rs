//! Models that are fitted to options and swaps. Each option is priced again by the backward solver, as part of a bond.

use convertible::{Deal, Greek, ImpliedInput, Settings};
use serde_json::{Value, json};

use crate::draw::Draw;
use crate::formulas::{better_of, normal_cdf};
use crate::support::{Checks, deal, price, price_with, share_deal, with};

const RATE: f64 = 0.04;
const SPOT: f64 = 90.0;

/// Black's price of a call.
fn black(forward: f64, strike: f64, at: f64, volatility: f64) -> f64 {
    (-RATE * at).exp() * (better_of(forward, strike, volatility * at.sqrt()).total() - strike)
}

/// The volatility at which it has a `price`.
fn implied(price: f64, forward: f64, strike: f64, at: f64) -> f64 {
    let (mut low, mut high) = (1e-3_f64, 5.0);
    for _ in 0..60 {
        let middle = low.midpoint(high);
        *(if black(forward, strike, at, middle) > price { &mut high } else { &mut low }) = middle;
    }
    low
}

/// Quotes from one deviation below the forward to two above, of a model that gives a `call` on it.
fn quotes(dates: &[f64], strikes: usize, call: impl Fn(f64, f64, f64) -> f64) -> Vec<Value> {
    let quote = |at: f64, place: usize| {
        let forward = SPOT * (RATE * at).exp();
        let strike = forward * (0.3 * at.sqrt() * (3.0 * (place as f64 + 0.5) / strikes as f64 - 1.2)).exp();
        json!({ "at": at, "strike": strike, "volatility": implied(call(forward, strike, at), forward, strike, at) })
    };
    dates
        .iter()
        .flat_map(|&at| (0..strikes).map(move |place| (at, place)))
        .map(|(at, place)| quote(at, place))
        .collect()
}

/// A call on a share with some `volatility` until a `hazard` takes it to nothing (Merton 1976).
fn with_default(volatility: f64, hazard: f64) -> impl Fn(f64, f64, f64) -> f64 {
    move |forward, strike, at| black(forward, strike * (-hazard * at).exp(), at, volatility)
}

fn quoted(stated: &Value, options: impl Into<Value>) -> Value {
    with(stated, json!({ "share": { "volatility": null, "options": options.into() } }))
}

fn callable() -> Value {
    let terms = json!({ "coupon": { "rate": 0.02 }, "calls": [{ "from": 2, "price": 100, "trigger": 130 }] });
    with(&share_deal(), json!({ "bond": terms }))
}

#[test]
fn the_quotes_of_a_flat_volatility_give_it_back() {
    let (dates, mut checks) = ([0.25, 1.0, 4.0], Checks::default());
    let at_the_forward = json!([{ "at": 3, "volatility": 0.3 }, { "at": 1, "volatility": 0.3 }]);
    for (market, options) in [
        (json!({}), at_the_forward.clone()),
        (
            json!({ "credit": { "spread": 0.03 }, "share": { "borrow": 0.01, "dividends": [{ "at": 0.5, "fraction": 0.03 }] } }),
            at_the_forward.clone(),
        ),
        (json!({ "credit": { "hazard": 0.05, "share_drop": 0 } }), at_the_forward.clone()),
        (json!({ "fx": { "rate": 1.1, "volatility": 0.1, "correlation": 0.4 } }), at_the_forward),
        (json!({ "credit": { "hazard": 0.03 } }), quotes(&dates, 1, with_default(0.3, 0.03)).into()),
        (json!({ "credit": { "hazard": 0.03 } }), quotes(&dates, 6, with_default(0.3, 0.03)).into()),
    ] {
        let (flat, fine) = (with(&callable(), market), Settings::new().tolerance(0.001));
        let [expected, got] = [flat.clone(), quoted(&flat, options)].map(|stated| price_with(&stated, &fine));
        checks.near(got.share_volatility.unwrap(), expected.share_volatility.unwrap(), 3e-5, &flat);
        checks.near(got.dirty_price, expected.dirty_price, 0.002, &flat);
        checks.that(got.fit_miss.unwrap() < 1e-6 && expected.fit_miss.is_none(), || format!("{got:?}"));
    }
}

/// A bond that converts only at maturity, less one that never does, is a call; a takeover pays each its face or the bid.
fn repriced(market: &Value, at: f64, strike: f64) -> f64 {
    let [converts, straight] = [1, 0].map(|ratio| {
        let bond =
            json!({ "face": strike, "maturity": at, "conversion_ratio": ratio, "conversion": { "at": at } });
        price_with(&with(market, json!({ "bond": bond })), &Settings::new().tolerance(0.001)).dirty_price
    });
    (converts - straight) * strike / 100.0
}

#[test]
fn the_backward_solver_gives_each_option_its_quote() {
    let (mut draw, mut checks) = (Draw::new(33), Checks::default());
    let random = json!({ "model": "hull-white", "reversion": 0.2, "volatility": 0.015, "correlation": -0.4 });
    let swaps = json!({ "cds": [{ "at": 1, "spread": 0.008 }, { "at": 5, "spread": 0.012 }], "recovery": 0, "hazard_power": 1 });
    for (market, strikes) in [
        (json!({ "credit": { "hazard": 0.02 } }), 5),
        (json!({ "credit": swaps }), 3),
        (json!({ "credit": { "hazard": 0.01 }, "takeover": { "rate": 0.04, "premium": 0.3 } }), 3),
        (json!({ "credit": { "hazard": 0.02 }, "rates": random }), 1),
        (json!({ "share": { "dividends": [{ "at": 0.3, "amount": 2 }, { "at": 1.3, "amount": 2 }] } }), 3),
    ] {
        // A mixture of two models allows no arbitrage, and has a smile.
        let [calm, wild] =
            [with_default(draw.between(0.2, 0.3), 0.02), with_default(draw.between(0.4, 0.5), 0.04)];
        let options = quotes(&[0.5, 2.0], strikes, |forward, strike, at| {
            calm(forward, strike, at).midpoint(wild(forward, strike, at))
        });
        let stated = quoted(&with(&share_deal(), market), options.clone());
        for quote in options {
            let [at, strike, volatility] =
                ["at", "strike", "volatility"].map(|key| quote[key].as_f64().unwrap());
            let paid = stated["share"]["dividends"]
                .as_array()
                .into_iter()
                .flatten()
                .map(|dividend| dividend["at"].as_f64().unwrap());
            let forward = (SPOT
                - paid.filter(|&time| time < at).map(|time| 2.0 * (-RATE * time).exp()).sum::<f64>())
                * (RATE * at).exp();
            checks.near(
                implied(repriced(&stated, at, strike), forward, strike, at),
                volatility,
                2e-4,
                &stated,
            );
        }
    }
}

#[test]
fn vega_and_its_buckets_move_the_quotes_and_one_can_be_implied() {
    let options = json!([
        { "at": 2, "strike": 100, "volatility": 0.36 },
        { "at": 5, "strike": 130, "volatility": 0.33 }, { "at": 5, "strike": 100, "volatility": 0.35 },
    ]);
    let stated = quoted(&with(&share_deal(), json!({ "credit": { "hazard": 0.02 } })), options);
    let forward = SPOT * (5.0 * RATE).exp();
    let vega = (black(forward, 100.0, 5.0, 0.351) - black(forward, 100.0, 5.0, 0.349)) * 5.0;
    let (valuation, greeks) =
        deal(&stated).some_greeks([Greek::Vega], &Settings::new().buckets(true)).unwrap();
    let (buckets, mut checks) = (valuation.buckets.unwrap(), Checks::default());
    checks.near(greeks[&Greek::Vega], vega, 0.005, "vega");
    for (bucket, (strike, expected)) in
        buckets.volatility.iter().zip([(100.0, 0.0), (130.0, 0.0), (100.0, vega)])
    {
        assert_eq!(bucket.strike, Some(strike));
        checks.near(bucket.value, expected, 0.007, strike);
    }
    let target = 100.0 * (-0.3_f64).exp() + black(forward, 100.0, 5.0, 0.33);
    let found = deal(&stated).implied(target, ImpliedInput::Volatility, &Settings::new()).unwrap();
    checks.near(found.value, 0.34, 3e-4, "the first quote");
}

/// A scenario is then a point of today's surface, whose slope is delta.
#[test]
fn a_moved_share_keeps_the_fit() {
    let stated = quoted(&callable(), quotes(&[1.0, 4.0], 4, with_default(0.3, 0.03)));
    let at = |share: f64| {
        let scenario = convertible::book::Scenario::new("moved").share_price(share);
        scenario
            .apply(&deal(&stated), &Settings::new())
            .unwrap()
            .price_with(&Settings::new().tolerance(0.001))
            .unwrap()
    };
    let delta = deal(&stated).some_greeks([Greek::Delta], &Settings::new()).unwrap().1[&Greek::Delta];
    assert!(((at(0.02).dirty_price - at(-0.02).dirty_price) / (0.04 * SPOT) - delta).abs() < 0.002);
}

#[test]
fn swaps_keep_the_chance_of_survival_when_the_hazard_follows_the_share() {
    let swaps = json!([{ "at": 1, "spread": 0.02 }, { "at": 4, "spread": 0.04 }]);
    let random = json!({ "model": "vasicek", "mean": 0.04, "reversion": 0.2, "volatility": 0.01 });
    let mut checks = Checks::default();
    for (maturity, changes) in [
        (0.6, json!({ "credit": { "hazard_power": 2 } })),
        (2.7, json!({ "credit": { "hazard_power": 1, "hazard_floor": 0.01, "hazard_price": 40 } })),
        (
            7.0,
            json!({ "credit": { "hazard_power": 1.5 }, "share": { "volatility": 0.5, "dividends": [{ "at": 1.5, "amount": 3 }] } }),
        ),
        (4.0, json!({ "credit": { "hazard_power": 1 }, "rates": random })),
    ] {
        let bond = json!({ "maturity": maturity, "conversion_ratio": 0, "coupon": { "rate": 0.05 } });
        let following =
            with(&with(&share_deal(), json!({ "bond": bond, "credit": { "cds": swaps } })), changes);
        let still = with(
            &following,
            json!({ "credit": { "hazard_power": null, "hazard_floor": null, "hazard_price": null } }),
        );
        checks.worth(&following, price(&still).dirty_price, 0.005);
    }
}

#[test]
fn a_bad_quote_is_named() {
    for (options, changes, named) in [
        (
            "1 @ 30% strike=80; 1 @ 40% strike=90; 1 @ 30% strike=100",
            "0",
            ["share.options[1].volatility", "butterfly"],
        ),
        (
            "1 @ 20% strike=90; 1 @ 60% strike=95",
            "0",
            ["share.options[1].volatility", "spread against share.options[0]"],
        ),
        ("2 @ 20%; 1 @ 40%", "0", ["share.options[0].volatility", "higher"]),
        ("1 @ 40%; 5 @ 25% strike=60", "0.08", ["share.options[1].volatility", "default risk"]),
        ("1 @ 30% strike=90; 1 @ 31% strike=90", "0", ["share.options[1].strike", "share.options[0]"]),
        ("1 @ 30%; 0 @ 30%", "0", ["share.options[1].at", "after today"]),
        ("1 @ 30% strike=-4", "0", ["share.options[0].strike", "-4"]),
    ] {
        let plain: Deal = deal(&share_deal()).with("credit.hazard", changes).unwrap();
        let message = plain.with("share.options", options).unwrap_err().to_string();
        assert!(named.iter().all(|words| message.contains(words)), "{message}");
    }
    let smile = json!([{ "at": 1, "volatility": 0.3 }, { "at": 1, "strike": 70, "volatility": 0.33 }]);
    let stated = with(&quoted(&share_deal(), smile), json!({ "fx": { "rate": 1, "volatility": 0.1 } }));
    assert!(serde_json::from_value::<Deal>(stated).unwrap_err().to_string().contains("[fx]"));
}

/// The bond is its face, which is paid unless there is a default, and a call.
#[test]
fn the_chance_of_conversion_is_the_slope_of_the_quotes() {
    let stated = quoted(
        &with(&share_deal(), json!({ "bond": { "maturity": 2 } })),
        quotes(&[2.0], 8, with_default(0.3, 0.03)),
    );
    let converted = price_with(&stated, &Settings::new().outcomes(true)).outcomes.unwrap().chances.converted;
    let expected = (-0.06_f64).exp()
        * normal_cdf(((SPOT / 100.0).ln() + 2.0 * (RATE + 0.03 - 0.045)) / (0.3 * 2.0_f64.sqrt()));
    assert!((converted - expected).abs() < 0.003, "{converted} for {expected}");
}
