//! Faults that users have reported in other pricers, in the firm model and under both credit models.

use convertible::{Greek, Grid, Settings};
use serde_json::{Value, json};

use crate::formulas::{Issuer, Market, Parts, QUADRATURE};
use crate::support::{Checks, deal, error, firm_deal, price, price_with, with};

const DAY: f64 = 1.0 / 365.0;

/// In Tsiveriotis and Fernandes's model what a call pays bears no spread.
fn on_call(market: Market) -> Market {
    Market { spread: 0.0, ..market }
}

#[test]
fn a_call_on_or_near_a_coupon_date_pays_the_coupon_once() {
    let mut checks = Checks::default();
    // A coupon of 20 makes the call certain.
    let coupon = json!({ "rate": 0.2, "frequency": 1 });
    for issuer in Issuer::all() {
        for days in [-3.0, -1.0, 0.0, 1.0, 3.0] {
            let (market, at) = (issuer.market, 1.0 + days * DAY);
            let cash = 100.0 + 20.0 * at.fract();
            let paid = if days < 0.0 { 0.0 } else { 20.0 * market.discount(1.0).cash };
            let called = if days < 0.0 || issuer.dilution == 0.0 {
                on_call(market).better_of(90.0, cash, at)
            } else {
                market.back(90.0, 1.0, |parity| {
                    market.better_of(parity - 20.0 * issuer.dilution, cash, at - 1.0)
                })
            };
            let stated = issuer.bond(json!({ "coupon": coupon, "calls": [{ "at": at, "price": 100 }] }));
            checks.worth(&stated, paid + called.total(), QUADRATURE);

            let straight =
                json!({ "coupon": coupon, "conversion_ratio": 0, "calls": [{ "from": at, "price": 100 }] });
            checks.worth(&issuer.bond(straight), paid + cash * on_call(market).discount(at).cash, 0.0);
        }
    }
}

#[test]
fn no_date_is_moved_to_the_grid() {
    let mut checks = Checks::default();
    // The steps are about a month apart, yet each day by which the call is put off must show.
    let coarse = Settings::new().grid(Grid::new(100, 1, 24));
    for issuer in Issuer::all() {
        let called = |days: f64| {
            let (at, discount) = (1.0 + days * DAY, |time| issuer.market.discount(time).cash);
            let terms = json!({
                "coupon": { "rate": 0.2, "frequency": 1 }, "conversion_ratio": 0, "calls": [{ "at": at, "price": 100 }],
            });
            let exact = (100.0 + 20.0 * at.fract()) * on_call(issuer.market).discount(at).cash
                + 20.0 * at.floor() * discount(1.0);
            (price_with(&issuer.bond(terms), &coarse).dirty_price, exact)
        };
        for days in [-3.0, -2.0, -1.0, 0.0, 1.0, 2.0] {
            let (before, after) = (called(days), called(days + 1.0));
            let worth = after.1 - before.1;
            checks.near(
                after.0 - before.0,
                worth,
                0.1 * worth.abs(),
                format_args!("day {days} of {}", issuer.stated),
            );
        }
    }
}

#[test]
fn a_distressed_callable_bond_is_worth_no_more_than_the_uncallable() {
    let mut checks = Checks::default();
    let [_, hazard, spread] = Issuer::all().map(|issuer| issuer.at_parity(60.0).stated);
    for stated in [
        with(&firm_deal(), json!({ "firm": { "value": 120, "shares": 1, "volatility": 0.5 } })),
        with(&hazard, json!({ "credit": { "hazard": 0.2 } })),
        with(&hazard, json!({ "credit": { "hazard": 0.33, "recovery": 0.4, "share_drop": 0 } })),
        with(&spread, json!({ "credit": { "spread": 0.2 } })),
    ] {
        let plain = with(&stated, json!({ "bond": { "maturity": 5, "coupon": { "rate": 0.05 } } }));
        for call in [
            json!({ "from": 0, "price": 100 }),
            json!({ "from": 2, "price": 103 }),
            json!({ "from": 1, "price": 100, "trigger": 130 }),
            json!({ "at": 3, "price": 100 }),
        ] {
            checks.at_most(&with(&plain, json!({ "bond": { "calls": [call] } })), &plain);
        }
    }
}

fn full_terms() -> Value {
    json!({ "coupon": { "rate": 0.04 }, "calls": [{ "from": 1, "price": 103 }], "puts": [{ "at": 1.25, "price": 100 }] })
}

#[test]
fn any_face_gives_the_same_percent_price() {
    let mut checks = Checks::default();
    for issuer in Issuer::all() {
        let hundred = issuer.bond(full_terms());
        for face in [1e3, 1e5] {
            // The same issue, cut into fewer and larger bonds.
            let terms = json!({ "face": face, "count": 100.0 / face, "conversion_ratio": null, "conversion_price": 100 });
            checks.same(&with(&hundred, json!({ "bond": terms })), &hundred);
        }
    }
}

#[test]
fn a_large_dividend_the_day_before_maturity_brings_early_conversion() {
    let mut checks = Checks::default();
    for issuer in Issuer::all() {
        let (market, at) = (issuer.market, 2.0 - DAY);
        let amount = if issuer.dilution > 0.0 { 20.0 / issuer.dilution } else { 20.0 };
        for (dividend, kept, paid) in [
            (json!({ "at": at, "fraction": 0.3 }), 0.7, 0.0),
            (json!({ "at": at, "amount": amount }), 1.0, 20.0),
        ] {
            let held = |parity: f64| market.better_of((kept * parity - paid).max(0.0), 100.0, DAY);
            // A firm that cannot pay the dividend in full has nothing left for the bond.
            let means = |parity: f64| {
                if issuer.dilution > 0.0 {
                    (kept * parity - paid).max(0.0) / issuer.dilution
                } else {
                    f64::MAX
                }
            };
            let expected = market.back(90.0, at, |parity| {
                held(parity).min(Parts::cash(means(parity))).max(Parts::shares(parity))
            });
            let table = if issuer.dilution > 0.0 { "firm" } else { "share" };
            checks.worth(
                &with(&issuer.stated, json!({ table: { "dividends": [dividend] } })),
                expected.total(),
                QUADRATURE,
            );
        }
    }
}

#[test]
fn at_a_rate_of_minus_five_percent_the_price_is_at_least_parity() {
    let mut checks = Checks::default();
    let negative = |stated: &Value| with(stated, json!({ "rates": { "rate": -0.05 } }));
    for parity in [60.0, 130.0, 400.0] {
        for issuer in Issuer::all().map(|issuer| issuer.at_parity(parity)) {
            let expected = Market { rate: -0.05, ..issuer.market }.better_of(parity, 100.0, 2.0);
            checks.worth(&negative(&issuer.stated), expected.total(), 0.0);

            let stated = negative(&issuer.yielding(0.06).bond(full_terms()));
            let got = price(&stated).dirty_price;
            checks.that(got >= parity * (1.0 - 1e-12), || format!("{got} is below parity: {stated}"));
        }
    }
}

/// Gamma and theta on grids that are each four times finer.
fn refined_greeks(stated: &Value) -> [[f64; 2]; 3] {
    [100, 400, 1600].map(|size| {
        let (wanted, grid) = ([Greek::Gamma, Greek::Theta], Grid::new(size, 1, size / 2));
        let greeks = deal(stated).some_greeks(wanted, &Settings::new().grid(grid)).unwrap().1;
        wanted.map(|greek| greeks[&greek])
    })
}

#[test]
fn gamma_and_theta_converge() {
    let mut checks = Checks::default();
    for issuer in Issuer::all() {
        let bond = |parity: f64, left: f64| issuer.market.better_of(parity, 100.0, left).total();
        // In the firm model a share is what the bond leaves of the firm, over 39.
        let share = |parity: f64| {
            if issuer.dilution > 0.0 { (parity / issuer.dilution - bond(parity, 2.0)) / 39.0 } else { parity }
        };
        let delta = |low: f64, high: f64| (bond(high, 2.0) - bond(low, 2.0)) / (share(high) - share(low));
        let gamma = (delta(90.0, 90.01) - delta(89.99, 90.0)) / (0.5 * (share(90.01) - share(89.99)));
        let theta = bond(90.0, 2.0 - DAY) - bond(90.0, 2.0);
        let (plain, full) = (refined_greeks(&issuer.stated), refined_greeks(&issuer.bond(full_terms())));
        for (greek, (name, exact)) in [("gamma", gamma), ("theta", theta)].into_iter().enumerate() {
            checks.near(
                plain[2][greek],
                exact,
                1e-3 * exact.abs(),
                format_args!("{name} of {}", issuer.stated),
            );
            let [coarse, middle, fine] = full.map(|greeks| greeks[greek]);
            let allowed = (0.5 * (middle - coarse).abs()).clamp(1e-3 * fine.abs(), 1e-2 * fine.abs());
            checks.near(
                middle,
                fine,
                allowed,
                format_args!("{name}, from {coarse}, of {}", issuer.bond(full_terms())),
            );
        }
    }
}

#[test]
fn the_clean_price_is_continuous_across_a_coupon_date() {
    let mut checks = Checks::default();
    for issuer in Issuer::all() {
        for calls in [json!([]), json!([{ "from": "2025-01-15", "price": 112 }])] {
            let terms = json!({ "maturity": "2029-06-15", "coupon": { "rate": 0.06 }, "calls": calls });
            let on = |date: &str, unpaid: f64| {
                let mut stated = with(&issuer.bond(terms.clone()), json!({ "valuation_date": date }));
                // Until it is paid, the coupon is part of the firm's value.
                if let Some(value) = stated.pointer_mut("/firm/value") {
                    *value = json!(3600.0 + unpaid);
                }
                price(&stated)
            };
            let days = [on("2026-06-14", 3.0), on("2026-06-15", 0.0), on("2026-06-16", 0.0)];
            for (day, accrued) in days.iter().zip([179.0, 0.0, 1.0]) {
                checks.near(day.accrued, 6.0 * accrued / 360.0, 1e-12, &issuer.stated);
                // A day moves the clean price by less than a day's coupon and a day's risky interest.
                let allowed = (6.0 + 0.07 * day.dirty_price) * DAY + error(day) + error(&days[1]);
                checks.near(day.clean_price, days[1].clean_price, allowed, issuer.bond(terms.clone()));
            }
        }
    }
}
