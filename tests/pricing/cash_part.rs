//! Calls that take the cash part away, against solvers with very many implicit steps.

use convertible::{Grid, Settings};
use serde_json::{Value, json};

use crate::formulas::normal_cdf;
use crate::support::{Checks, error, price, price_with, solves, with};
use crate::traded_deals::traded_deal;

/// A bond that is near its end, and callable at par until then.
fn callable_at_par(dates: [&str; 3], [coupon, rate, spread]: [f64; 3], share: Value) -> Value {
    let [today, callable, maturity] = dates;
    json!({
        "valuation_date": today,
        "bond": {
            "face": 1000, "maturity": maturity, "conversion_ratio": 10, "calls": [{ "from": callable, "price": 100 }],
            "coupon": { "rate": coupon, "frequency": 4, "day_count": "30/360" },
        },
        "share": share, "credit": { "spread": spread, "call_cash": "riskless" }, "rates": { "rate": rate },
    })
}

#[test]
fn a_bond_that_matures_at_its_call_price_is_not_called_for_that_in_very_short_steps() {
    let share = json!({ "price": 89, "volatility": 0.2 });
    let stated = callable_at_par(["2027-10-02", "2027-10-02", "2027-10-27"], [0.016, 0.013, 0.007], share);
    let got = price_with(&stated, &Settings::new().grid(Grid::new(200, 1, 20_000)));
    // A solver that takes BDF2 steps on a logarithmic grid gives this on two grids.
    Checks::default().near(got.dirty_price, 100.26354, 1e-4, &stated);
}

#[test]
fn a_call_that_spreads_within_a_step_is_followed() {
    let share = json!({ "price": 93, "volatility": 0.4 });
    let stated = callable_at_par(["2027-09-25", "2027-11-27", "2027-12-12"], [0.029, 0.02, 0.0115], share);
    let got = price_with(&stated, &Settings::new().grid(Grid::new(400, 1, 100)));
    // That solver gives 103.6011, 103.6022 and 103.6028 as its grid is doubled.
    Checks::default().near(got.dirty_price, 103.6033, 0.003, &stated);
}

#[test]
fn a_call_that_spreads_across_rates_gets_the_lines_to_show_it() {
    let stated = json!({
        "bond": {
            "face": 1000, "maturity": 4, "conversion_ratio": 1e-6, "calls": [{ "from": 2.5, "price": 100 }],
            "coupon": { "rate": 0.06, "frequency": "continuous" },
        },
        "rates": { "rate": 0.03, "model": "hull-white", "volatility": 0.007, "reversion": 0.1 },
        "share": { "price": 80, "volatility": 0.3 }, "credit": { "spread": 0.01, "call_cash": "riskless" },
    });
    let got = price(&stated);
    // Implicit steps in the rate alone give 107.04107 on 1,600 cells, and 107.04111 on 3,200.
    Checks::default().near(got.dirty_price, 107.0411, 1e-4 + error(&got), &stated);
}

/// A straight zero with one call. Its cash is riskless if the rate is low on that day, and risky if not.
#[test]
fn a_dated_call_breaks_the_cash_part_between_two_rates() {
    let (day, maturity, strike, rate, spread, reversion, noise) = (3.0, 10.0, 70.0, 0.04, 0.01, 0.05, 0.015);
    let stated = json!({
        "bond": { "face": 100, "maturity": maturity, "conversion_ratio": 1e-3, "calls": [{ "at": day, "price": strike }] },
        "share": { "price": 100, "volatility": 0.3 },
        "credit": { "spread": spread, "call_cash": "riskless" },
        "rates": { "rate": rate, "model": "hull-white", "reversion": reversion, "volatility": noise },
    });
    // Jamshidian's formula, with each side discounted as its cash is.
    let decayed = |speed: f64, time: f64| -(-speed * time).exp_m1() / speed;
    let deviation = noise * decayed(reversion, maturity - day) * decayed(2.0 * reversion, day).sqrt();
    let forward = 100.0 * f64::exp(-(rate + spread) * (maturity - day));
    let above = (forward / strike).ln() / deviation + 0.5 * deviation;
    let (called, held) = (strike * normal_cdf(above - deviation), forward * normal_cdf(-above));
    let expected = f64::exp(-rate * day) * (called + f64::exp(-spread * day) * held);
    Checks::default().worth(&stated, expected, 0.0);
}

/// Never calling costs the issuer about 0.05 more, and its price wanders by 0.03 on every grid.
#[test]
fn a_call_policy_that_loses_need_not_settle() {
    let (_, nodes) = solves(&traded_deal(3_900_859, false));
    assert!(nodes.iter().all(|&nodes| nodes < 1000), "{nodes:?}");
}

/// On eight lines calling looks the cheaper by 0.66, but it is the dearer by 0.36.
#[test]
fn a_call_policy_that_only_seems_to_win_is_dropped() {
    let stated = traded_deal(4_118_526, false);
    let (got, nodes) = solves(&stated);
    let never_called = price(&with(&stated, json!({ "bond": { "calls": null } })));
    Checks::default().near(got.dirty_price, never_called.dirty_price, error(&got), &stated);
    assert!(nodes.len() < 24, "{nodes:?}");
}

/// If its front lags, this deal needs over 500 lines.
#[test]
fn a_call_that_spreads_across_rates_settles() {
    let stated = traded_deal(4_122_529, false);
    let got = price(&stated);
    let fine = price_with(&stated, &Settings::new().grid(Grid::new(150, 400, 500)));
    Checks::default().near(got.dirty_price, fine.dirty_price, error(&got), &stated);
    assert!(got.grid.rate_nodes <= 256, "{}", got.grid);
}

/// With the coarsest grid's steps, 16 lines add 0.0025 to what 8 give. With twice the steps they take 0.004 away.
#[test]
fn lines_beside_a_call_that_may_spread_are_compared_with_steps_enough() {
    let stated = traded_deal(4_113_984, false);
    let (got, fine) = (price(&stated), price_with(&stated, &Settings::new().grid(Grid::new(200, 32, 200))));
    Checks::default().near(got.dirty_price, fine.dirty_price, 0.5 * error(&got), &stated);
}
