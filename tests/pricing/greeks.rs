//! Greeks against formulas, and against bumping and repricing on a much finer grid.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use convertible::closed_form::european::European;
use convertible::{Deal, Greek, Grid, Settings, WarningKind};
use jiff::ToSpan;
use jiff::civil::{Date, date};
use serde_json::{Value, json};

use crate::formulas::Market;
use crate::support::{Checks, dirty_on, firm_deal, price_with, share_deal, with};
use crate::traded_deals::traded_deal;

fn example(name: &str) -> Value {
    serde_json::to_value(Deal::example(name).unwrap()).unwrap()
}

fn with_greeks() -> Settings {
    Settings::new().greeks(true)
}

#[test]
fn delta_is_nyborgs_hedge_ratio() {
    let mut checks = Checks::default();
    for value in [120.0, 240.0, 360.0, 700.0] {
        let greeks =
            price_with(&with(&firm_deal(), json!({ "firm": { "value": value } })), &with_greeks()).greeks;
        // The formula's ratio is the share of all three shares that hedges the one bond.
        let expected =
            3.0 * European::new(value, 100.0, 0.25, 0.04, 0.3, 5.0).solve().unwrap().hedge_ratio.unwrap();
        checks.near(greeks.unwrap().delta, expected, 1e-4, value);
    }
}

/// The same deal `years` later. Its coupons run back from maturity, so they move with it.
fn aged(stated: &Value, years: f64) -> Value {
    let age = |(key, value): (&String, &Value)| match (key.as_str(), value.as_f64()) {
        ("maturity" | "from" | "to" | "at", Some(time)) => (key.clone(), json!(time - years)),
        _ => (key.clone(), aged(value, years)),
    };
    match stated {
        Value::Object(table) => Value::Object(table.iter().map(age).collect()),
        Value::Array(list) => list.iter().map(|entry| aged(entry, years)).collect(),
        other => other.clone(),
    }
}

#[test]
fn each_greek_is_within_one_percent_of_repricing_on_a_finer_grid() {
    let mut checks = Checks::default();
    let vasicek = json!({ "model": "vasicek", "mean": 0.05, "reversion": 0.15, "volatility": 0.015, "correlation": 0.3 });
    let share = with(&example("ayache-forsyth-vetzal"), json!({ "rates": vasicek }));
    for (stated, side, state) in [(example("flagship"), "firm", "value"), (share, "share", "price")] {
        let greeks = price_with(&stated, &with_greeks()).greeks.unwrap();
        let fine = Settings::new().grid(Grid::new(500, 16, 300)).equity(true);
        let base = price_with(&stated, &fine);
        let moved = |table: &str, key: &str, step: f64| {
            let value = stated[table][key].as_f64().unwrap();
            [-step, step]
                .map(|step| price_with(&with(&stated, json!({ table: { key: value + step } })), &fine))
        };
        let mut check = |name: &str, got: f64, expected: f64| {
            checks.near(got, expected, 0.01 * expected.abs(), format_args!("{side} {name}"))
        };
        let mut slopes = vec![
            (side, "volatility", 0.005, greeks.vega),
            ("rates", "rate", 0.001, greeks.rho),
            ("rates", "correlation", 0.05, greeks.correlation.unwrap()),
            (
                "rates",
                "volatility",
                0.04 * stated["rates"]["volatility"].as_f64().unwrap(),
                greeks.rate_volatility.unwrap(),
            ),
        ];
        slopes.extend(greeks.credit.map(|credit| ("credit", "hazard", 0.001, credit)));
        for (table, key, step, got) in slopes {
            let [down, up] = moved(table, key, step);
            check(&format!("{table}.{key}"), got, 0.01 * (up.dirty_price - down.dirty_price) / (2.0 * step));
        }

        let [down, up] = moved(side, state, 0.02 * stated[side][state].as_f64().unwrap());
        let money = stated["bond"]["face"].as_f64().unwrap() / 100.0;
        let [a, b, c] = [&down, &base, &up].map(|each| (each.share_price.unwrap(), money * each.dirty_price));
        check("delta", greeks.delta, (c.1 - a.1) / (c.0 - a.0));
        check(
            "gamma",
            greeks.gamma,
            2.0 * ((c.1 - b.1) / (c.0 - b.0) - (b.1 - a.1) / (b.0 - a.0)) / (c.0 - a.0),
        );
        if let Some(got) = greeks.firm_value {
            check("firm_value", got, (up.dirty_price - down.dirty_price) / 4.0);
        }
        let [day, two_days] = [1.0, 2.0]
            .map(|days| price_with(&aged(&stated, days / 365.0), &fine).dirty_price - base.dirty_price);
        check("theta", greeks.theta, 2.0 * day - 0.5 * two_days);
        if side == "share" {
            // Vasicek's rate and mean together move every zero rate alike.
            let [down, up] = [0.049, 0.051].map(|rate| {
                price_with(&with(&stated, json!({ "rates": { "rate": rate, "mean": rate } })), &fine)
            });
            check(
                "duration",
                greeks.effective_duration,
                (down.dirty_price - up.dirty_price) / 0.002 / base.dirty_price,
            );
        }
    }
}

#[test]
fn credit_and_rate_slopes_match_the_formula_at_a_limit_and_away_from_it() {
    let mut checks = Checks::default();
    for hazard in [0.0, 1e-4, 0.05] {
        let stated = with(&share_deal(), json!({ "credit": { "hazard": hazard } }));
        let greeks = price_with(&stated, &with_greeks()).greeks.unwrap();
        let at = |hazard: f64| Market { hazard, ..Market::PLAIN }.better_of(90.0, 100.0, 5.0).total();
        let expected = 0.01 * (at(hazard + 1e-7) - at(hazard)) / 1e-7;
        // A share that loses everything makes the hazard act as the rate does.
        for got in [greeks.credit.unwrap(), greeks.rho, greeks.parallel_rho.unwrap()] {
            checks.near(got, expected, 2e-3 * expected.abs(), hazard);
        }
    }
}

/// A dated bond with quarterly dividends from `first`, a put and a hazard.
fn dated(bond: Value, price: f64, volatility: f64, first: Date, amount: f64) -> Value {
    let dividends: Value =
        (0..20).map(|count| json!({ "at": first + (3 * count).months(), "amount": amount })).collect();
    json!({
        "valuation_date": "2026-06-15",
        "bond": with(&json!({ "face": 1000, "conversion_ratio": 10 }), bond),
        "share": { "price": price, "volatility": volatility, "dividends": dividends },
        "credit": { "hazard": 0.0538, "recovery": 0.3, "share_drop": 0.7 },
        "rates": { "rate": 0.0234 },
    })
}

#[test]
fn rho_follows_a_price_that_a_put_bends_sharply() {
    let bond = json!({
        "maturity": "2031-05-08", "coupon": { "rate": 0.0621, "frequency": 4 }, "puts": [{ "at": "2029-05-08", "price": 100 }],
    });
    let stated = dated(bond, 95.89, 0.687, date(2026, 6, 29), 0.853);
    let fine = Settings::new().grid(Grid::new(800, 1, 400));
    let [down, up] = [0.0233, 0.0235]
        .map(|rate| price_with(&with(&stated, json!({ "rates": { "rate": rate } })), &fine).dirty_price);
    let (rho, expected) = (price_with(&stated, &with_greeks()).greeks.unwrap().rho, 50.0 * (up - down));
    assert!((rho / expected - 1.0).abs() < 0.003, "{rho} against {expected}");
}

#[test]
fn gamma_just_below_a_trigger_satisfies_the_pricing_equation() {
    let bond = json!({
        "maturity": "2031-03-26", "coupon": { "rate": 0.019, "frequency": 1 }, "calls": [{ "price": 100, "trigger": 130 }],
    });
    let (price, volatility, rate, hazard) = (129.9, 0.282, 0.0234, 0.0538);
    let stated = dated(bond, price, volatility, date(2026, 7, 7), 1.89);
    for settings in [with_greeks(), with_greeks().grid(Grid::new(200, 1, 200))] {
        let valuation = price_with(&stated, &settings);
        let greeks = valuation.greeks.unwrap();
        // In points, of which a bond's money has ten. Default leaves the shares, which are worth more than the recovery.
        let others = 365.0 * greeks.theta + (rate + 0.7 * hazard) * price * greeks.delta / 10.0
            - (rate + hazard) * valuation.dirty_price
            + hazard * 0.3 * price;
        let expected = -10.0 * others / (0.5 * (volatility * price).powi(2));
        assert!((greeks.gamma - expected).abs() < 6e-4, "{} against {expected}", greeks.gamma);
    }
}

#[test]
fn a_quoted_firms_greeks_are_those_of_its_own_inputs() {
    let mut checks = Checks::default();
    let vasicek =
        json!({ "model": "vasicek", "mean": 0.04, "reversion": 0.2, "volatility": 0.01, "correlation": 0.3 });
    let senior = json!({ "principal": 300, "maturity": 7, "coupon": { "rate": 0.06 } });
    let geared = with(&firm_deal(), json!({ "firm": { "value": 660, "volatility": 0.2, "senior": senior } }));
    let level = json!({ "firm": { "value": null, "share_price": 80 } });
    let volatility = json!({ "firm": { "volatility": null, "share_volatility": 0.4 } });
    let both = with(&with(&geared, level.clone()), volatility.clone());
    let fine = Settings::new().grid(Grid::new(240, 12, 100));
    for stated in
        [with(&geared, level), with(&geared, volatility), with(&both, json!({ "rates": vasicek })), both]
    {
        let greeks = price_with(&stated, &with_greeks()).greeks.unwrap();
        let price = |stated: &Value| price_with(stated, &fine).dirty_price;
        let slope = |table: &str, key: &str, step: f64| {
            let at = |by: f64| {
                price(&with(&stated, json!({ table: { key: stated[table][key].as_f64().unwrap() + by } })))
            };
            0.005 * (at(step) - at(-step)) / step
        };
        let key = if stated["firm"]["volatility"].is_null() { "share_volatility" } else { "volatility" };
        let theta = (price(&aged(&stated, 0.06)) - price(&aged(&stated, 0.02))) / 0.04 / 365.0;
        let later = price_with(&aged(&stated, 0.04 - 0.5 / 365.0), &with_greeks());
        let error = later.greek_errors[&Greek::QuotedTheta];
        checks.near(later.greeks.unwrap().quoted_theta.unwrap(), theta, error, &stated);
        for (got, expected) in [
            (greeks.quoted_vega, slope("firm", key, 0.005)),
            (greeks.quoted_rho, slope("rates", "rate", 0.001)),
        ] {
            checks.near(got.unwrap(), expected, (0.01 * expected.abs()).max(5e-5), &stated);
        }
    }
    assert!(price_with(&geared, &with_greeks()).greeks.unwrap().quoted_vega.is_none());
}

#[test]
fn some_greeks_are_the_same_as_all_and_take_fewer_solves() {
    let solves = Arc::new(AtomicUsize::new(0));
    let counted = Arc::clone(&solves);
    let settings = with_greeks().progress(move |_| {
        counted.fetch_add(1, Ordering::Relaxed);
        ControlFlow::Continue(())
    });
    let deal = Deal::example("soft-call").unwrap();
    let all = deal.price_with(&settings).unwrap();
    let for_all = solves.swap(0, Ordering::Relaxed);
    let (valuation, some) =
        deal.some_greeks([Greek::Delta, Greek::Vega, Greek::FirmValue], &settings).unwrap();
    assert!(solves.load(Ordering::Relaxed) < for_all && valuation.dirty_price == all.dirty_price);
    let greeks = all.greeks.unwrap();
    assert_eq!(some, [(Greek::Delta, greeks.delta), (Greek::Vega, greeks.vega)].into());
    assert_eq!(deal.bond_floor(&settings).ok(), all.bond_floor);
}

#[test]
fn the_bond_floor_takes_the_call_policy_that_the_surface_does() {
    // Called, the bond would be riskless cash, so the issuer leaves it: it is the plain risky bond.
    let bond = json!({ "coupon": { "rate": 0.09 }, "calls": [{ "from": 3, "price": 100 }] });
    let stated =
        with(&share_deal(), json!({ "bond": bond, "credit": { "spread": 0.04, "call_cash": "riskless" } }));
    let risky = |time: f64| (-0.08 * time).exp();
    let expected =
        100.0 * risky(5.0) + (1..=10).map(|period| 4.5 * risky(0.5 * f64::from(period))).sum::<f64>();
    let surface = crate::support::deal(&stated).surface(&with_greeks()).unwrap();
    let on_surface = surface.bond_floor[[surface.states.len() / 2, 0]];
    for floor in [surface.valuation.bond_floor.unwrap(), on_surface] {
        assert!((floor - expected).abs() < 0.01, "{floor} against {expected}");
    }
}

#[test]
fn the_bond_floor_is_the_price_without_conversion() {
    let stated = example("flagship");
    let straight = price_with(
        &with(&stated, json!({ "bond": { "conversion_ratio": 0 } })),
        &Settings::new().tolerance(1e-3),
    );
    assert!((price_with(&stated, &with_greeks()).bond_floor.unwrap() - straight.dirty_price).abs() < 0.011);
}

#[test]
fn gamma_has_no_wiggles_a_week_before_a_call_a_put_or_maturity() {
    let mut checks = Checks::default();
    let flat = with(&example("flagship"), json!({ "rates": { "model": "flat" } }));
    for date in [3.0, 4.0, 7.0] {
        let stated = aged(&flat, date - 7.0 / 365.0);
        let sweep = |settings: &Settings| -> Vec<f64> {
            let gamma = |value: f64| {
                let moved = crate::support::deal(&with(&stated, json!({ "firm": { "value": value } })));
                moved.some_greeks([Greek::Gamma], settings).unwrap().1[&Greek::Gamma]
            };
            (0..100).map(|k| gamma(450e6 + 5.5e6 * f64::from(k))).collect()
        };
        let (own, finer) = (sweep(&Settings::new()), sweep(&Settings::new().grid(Grid::new(350, 1, 110))));
        let peak = finer.iter().fold(0.0_f64, |peak, gamma| peak.max(gamma.abs()));
        for (k, (own, finer)) in own.iter().zip(&finer).enumerate() {
            checks.near(*own, *finer, 0.01 * peak, format_args!("point {k}, a week before year {date}"));
        }
    }
}

#[test]
fn a_floater_that_ends_today_moves_with_its_accrued_interest() {
    let mut checks = Checks::default();
    let rates = json!({ "model": "hull-white", "reversion": 0.1, "volatility": 0.01 });
    let (call, put) = (json!([{ "from": 0, "price": 100 }]), json!([{ "from": 0, "price": 130 }]));
    for (terms, parity) in [
        (json!({ "calls": call }), 50.0),
        (json!({ "puts": put }), 50.0),
        (json!({ "calls": call, "accrued_on_conversion": true }), 150.0),
    ] {
        // A tenth of a year has accrued, at the short rate plus the spread.
        let spread = if terms["puts"].is_null() { 0.03 } else { -0.01 };
        let bond = with(&terms, json!({ "maturity": 4.9, "coupon": { "spread": spread, "frequency": 4 } }));
        let stated =
            with(&share_deal(), json!({ "bond": bond, "share": { "price": parity }, "rates": rates }));
        let greeks = price_with(&stated, &with_greeks()).greeks.unwrap();
        checks.near(greeks.rho, 0.1, 1e-6, &stated);
        checks.near(greeks.theta, 100.0 * (0.04 + spread) / 365.0, 2e-5, &stated);
    }
}

#[test]
fn a_greek_that_does_not_settle_is_not_given_as_a_number() {
    assert_eq!(price_with(&example("flagship"), &with_greeks()).warnings, []);
    // Under so wide a spread the price leaps about, and on which deal two grids agree by chance is up to rounding.
    let unsettled = |price: f64| {
        let bond = json!({ "maturity": 10, "coupon": { "rate": 0.06, "frequency": 4 } });
        let share = json!({ "price": price, "volatility": 0.18 });
        let stated =
            with(&share_deal(), json!({ "bond": bond, "share": share, "credit": { "spread": 0.2 } }));
        let found = crate::support::deal(&stated).price_with(&with_greeks().tolerance(0.05));
        found.ok().filter(|found| !found.warnings.is_empty())
    };
    let found = [60.0, 55.0, 50.0, 48.0, 46.0, 44.0, 42.0, 40.0].into_iter().find_map(unsettled).unwrap();
    let (warning, written) = (&found.warnings[0], serde_json::to_value(&found).unwrap());
    assert_eq!(warning.kind, WarningKind::UnsettledGreek);
    let name = warning.key.strip_prefix("greeks.").unwrap();
    assert_eq!(written["greeks"].get(name), Some(&serde_json::Value::Null), "{written}");
}

#[test]
fn a_bump_keeps_to_its_side_of_a_trigger_beside_the_spot() {
    // The share stands a hair above the trigger, so the bond is called and worth its parity at any rate.
    let found = crate::support::deal(&traded_deal(3_840_130, false))
        .some_greeks([Greek::QuotedParallelRho], &Settings::new());
    let rho = found.unwrap().1[&Greek::QuotedParallelRho];
    assert!(rho.abs() < 0.005, "{rho}");
}

#[test]
fn gamma_a_hair_below_the_conversion_boundary_is_that_of_a_held_bond() {
    let stated = traded_deal(4_050_356, false);
    let input = |pointer| stated.pointer(pointer).and_then(Value::as_f64).unwrap();
    // There the bond is worth its ten shares and does not age, so its curvature makes up for the yield less the recovery.
    let (price, recovery) =
        (input("/share/price"), 100.0 * input("/credit/hazard") * input("/credit/recovery"));
    let expected = 20.0 * (input("/share/dividend_yield") * price - recovery)
        / (input("/share/volatility") * price).powi(2);
    let found = crate::support::deal(&stated).some_greeks([Greek::Gamma], &Settings::new());
    Checks::default().near(found.unwrap().1[&Greek::Gamma], expected, 0.01 * expected, &stated);
}

#[test]
fn rho_near_a_boundary_that_stands_still_is_not_taken_from_two_coarse_grids() {
    let stated = traded_deal(4_040_014, false);
    let [down, up] = [-1e-3, 1e-3].map(|by| {
        let mut moved = stated.clone();
        for point in moved["rates"]["curve"].as_array_mut().unwrap() {
            point["rate"] = json!(point["rate"].as_f64().unwrap() + by);
        }
        dirty_on(&moved, 2000, 1, 400)
    });
    let found = crate::support::deal(&stated).some_greeks([Greek::Rho], &Settings::new());
    Checks::default().near(found.unwrap().1[&Greek::Rho], 5.0 * (up - down), 0.004, &stated);
}
