//! The error estimate, the order of convergence, and stability on lopsided grids.

use convertible::pde::Scheme;
use convertible::{Deal, Error, Grid, Settings};
use serde_json::json;

use crate::audit::Audit;
use crate::random_deals::random_deal;
use crate::support::{Checks, deal, dirty_on, error, firm_deal, price_with, share_deal, solves, with};
use crate::traded_deals::traded_deal;

/// From an independent solver, good to 0.0002; see `validation/`.
const FLAGSHIP: f64 = 109.4845;

fn flagship_on(grid: Grid, scheme: Scheme) -> f64 {
    Deal::example("flagship")
        .unwrap()
        .price_with(&Settings::new().grid(grid).scheme(scheme))
        .unwrap()
        .dirty_price
}

#[test]
fn the_estimate_holds_on_a_sample_of_random_deals() {
    let mut checks = Checks::default();
    for seed in 0..24 {
        let stated = random_deal(seed, seed % 3 != 2);
        let valuation = price_with(&stated, &Settings::new().equity(true));
        let audit = Audit::new(&deal(&stated), valuation, 4, 4e6, &Settings::new()).unwrap();
        checks.that(audit.ratio() <= 1.0 && audit.share_error.is_none_or(|error| error.abs() < 2e-4), || {
            format!("off by {} and {:?} for {:?}: {stated}", audit.error, audit.share_error, audit.valuation)
        });
    }
}

#[test]
fn coarse_grids_that_agree_by_chance_do_not_settle_a_fine_tolerance() {
    let stated = traded_deal(3_910_026, false);
    let fine = dirty_on(&stated, 1600, 1, 2000);
    for tolerance in [1e-3, 3e-4] {
        let got = price_with(&stated, &Settings::new().tolerance(tolerance));
        assert!((got.dirty_price - fine).abs() < got.error_estimate.unwrap(), "{got:?} against {fine}");
    }
}

#[test]
fn the_flagship_converges_at_second_order() {
    let [coarse, middle, fine] =
        [1, 2, 4].map(|k| flagship_on(Grid::new(100 * k, 16 * k, 150 * k), Scheme::Adi));
    let order = ((middle - coarse) / (fine - middle)).log2();
    assert!(order >= 1.8, "the order is {order}");
    assert!((fine + (fine - middle) / 3.0 - FLAGSHIP).abs() < 3e-4);
}

#[test]
fn a_plain_bond_takes_three_coarse_solves() {
    let bond = json!({
        "coupon": { "rate": 0.08, "frequency": 2 }, "final_coupon_on_conversion": false,
        "calls": [{ "from": 2, "price": 110 }], "puts": [{ "at": 3, "price": 105 }],
    });
    let market = json!({ "share": { "price": 100, "volatility": 0.2 }, "rates": { "rate": 0.05 } });
    let (got, nodes) = solves(&with(&with(&share_deal(), market), json!({ "bond": bond })));
    let base = nodes.iter().min().unwrap() - 1;
    assert_eq!(nodes, [1, 2, 3].map(|times| times * base + 1));
    // Ayache, Forsyth and Vetzal's bond without default.
    assert!((got.dirty_price - 125.9529).abs() < got.error_estimate.unwrap(), "{got:?}");
}

#[test]
fn a_rate_that_holds_little_of_the_error_keeps_few_lines() {
    for (tolerance, lines) in [(0.01, 8), (0.001, 32)] {
        let got =
            Deal::example("flagship").unwrap().price_with(&Settings::new().tolerance(tolerance)).unwrap();
        assert!(got.grid.rate_nodes <= lines, "{}", got.grid);
        assert!((got.dirty_price - FLAGSHIP).abs() < 2e-4 + 0.1 * tolerance, "{got:?}");
    }
}

/// Hull and White's model gives a discount bond its price on the curve. Eight lines alone are 0.002 above that.
#[test]
fn a_rate_that_keeps_few_lines_is_corrected_for_the_rest() {
    let rates = json!({ "model": "hull-white", "reversion": 0.05, "volatility": 0.013 });
    let stated =
        with(&share_deal(), json!({ "bond": { "maturity": 10, "conversion_ratio": 1e-6 }, "rates": rates }));
    let got = price_with(&stated, &Settings::new());
    let miss = |got: &convertible::Valuation| (got.dirty_price - 100.0 * (-0.4_f64).exp()).abs();
    let uncorrected = price_with(&stated, &Settings::new().grid(Grid::new(200, 8, 400)));
    assert!(miss(&got) < error(&got).min(0.5 * miss(&uncorrected)), "{got:?} {uncorrected:?}");
}

#[test]
fn a_rate_that_needs_many_lines_gets_them() {
    let stated = traded_deal(3_200_363, false);
    let valuation = price_with(&stated, &Settings::new());
    let audit = Audit::new(&deal(&stated), valuation, 2, 0.0, &Settings::new()).unwrap();
    assert!(audit.ratio() < 1.0, "off by {}", audit.error);
}

#[test]
fn what_more_lines_add_is_found_on_a_grid_fine_enough() {
    // The coarsest grid misjudges what more lines add, by most of the tolerance.
    let stated = traded_deal(3_510_052, false);
    let valuation = price_with(&stated, &Settings::new().tolerance(0.001));
    let audit = Audit::new(&deal(&stated), valuation, 2, 0.0, &Settings::new()).unwrap();
    assert!(audit.ratio() < 0.5, "off by {}", audit.error);
}

#[test]
fn a_fine_tolerance_sees_a_cash_parts_error_in_time() {
    let stated = json!({
        "valuation_date": "2027-08-17",
        "bond": {
            "face": 1000, "maturity": "2030-07-13", "conversion_ratio": 10, "final_coupon_on_conversion": false,
            "coupon": { "rate": 0.056658, "frequency": 1, "day_count": "30/360" },
        },
        "share": { "price": 107.136, "volatility": 0.18306, "dividend_yield": 0.04083 },
        "credit": { "spread": 0.064138 }, "rates": { "rate": -0.0015859 },
    });
    let got = price_with(&stated, &Settings::new().tolerance(1e-3));
    // A solver that takes BDF2 steps on a logarithmic grid gives 113.9257, and on one twice as fine 113.9262.
    assert!((got.dirty_price - 113.926).abs() < 7e-4, "{got:?}");
}

#[test]
fn a_coupon_tomorrow_is_seen_from_just_below_a_trigger() {
    let stated = traded_deal(3_500_346, false);
    // Grids of 700 and 1,400 nodes that do not crowd there give 149.8637 and 149.8636.
    Checks::default().worth(&stated, 149.8636, 1e-4);
}

#[test]
fn conversion_for_a_dividend_just_below_a_trigger_is_seen() {
    let dividends: Vec<_> =
        (2027..2035).map(|year| json!({ "at": format!("{year}-01-04"), "amount": 3.75 })).collect();
    let stated = json!({
        "valuation_date": "2026-03-16",
        "bond": {
            "face": 1000, "maturity": "2034-02-12", "conversion_ratio": 10, "puts": [{ "at": "2032-03-03", "price": 97 }],
            "coupon": { "rate": 0.026, "frequency": 1, "day_count": "30/360" },
            "calls": [{ "from": "2027-02-12", "price": 100, "trigger": 150 }],
        },
        "share": { "price": 78, "volatility": 0.217, "dividends": dividends },
        "credit": { "hazard": 0.218, "recovery": 0.4 }, "rates": { "rate": 0.045 },
    });
    let got = price_with(&stated, &Settings::new());
    // A solver that takes BDF2 steps on a logarithmic grid gives 93.2734, 93.2725 and 93.2723 as that is doubled.
    assert!((got.dirty_price - 93.2722).abs() < got.error_estimate.unwrap(), "{got:?}");
}

#[test]
fn both_schemes_converge_to_the_same_price() {
    let prices = |grid| [Scheme::Adi, Scheme::Unsplit].map(|scheme| flagship_on(grid, scheme));
    let (coarse, fine) = (prices(Grid::new(37, 8, 76)), prices(Grid::new(73, 16, 134)));
    assert!((fine[0] - fine[1]).abs() < (coarse[0] - coarse[1]).abs().min(5e-4), "{coarse:?} {fine:?}");
    assert!((fine[1] + (fine[1] - coarse[1]) / 3.0 - FLAGSHIP).abs() < 3e-3, "{coarse:?} {fine:?}");
}

#[test]
fn a_tolerance_out_of_reach_is_an_error_that_carries_the_best_price() {
    let terms = json!({ "bond": { "puts": [{ "from": 1, "price": 100 }] }, "credit": { "spread": 0.03 } });
    let stated = with(&share_deal(), terms);
    let expected = price_with(&stated, &Settings::new().tolerance(1e-3)).dirty_price;
    match deal(&stated).price_with(&Settings::new().tolerance(1e-6)) {
        Err(Error::ToleranceNotReached { dirty_price, error_estimate, .. }) => {
            assert!(error_estimate > 1e-6 && (dirty_price - expected).abs() < 1e-3 + error_estimate);
        }
        other => panic!("expected a refusal, got {other:?}"),
    }
}

#[test]
fn many_rate_nodes_and_few_steps_stay_stable() {
    let mut checks = Checks::default();
    // Soft calls, late conversion, put windows and a CIR axis that starts at zero.
    for seed in [22, 46, 101, 132, 286, 324, 352, 777] {
        let stated = random_deal(seed, seed % 3 != 2);
        let [even, lopsided] = [Grid::new(100, 48, 240), Grid::new(100, 200, 100)]
            .map(|grid| price_with(&stated, &Settings::new().grid(grid)));
        checks.near(lopsided.dirty_price, even.dirty_price, 0.03, &stated);
    }
}

#[test]
fn steps_that_are_long_for_their_lines_keep_the_bond_on_its_floor() {
    let stated = traded_deal(3_301_728, false);
    let on = |steps| dirty_on(&stated, 117, 128, steps);
    // From `unsplit` on the first of these grids.
    for steps in [149, 300] {
        assert!((on(steps) - 83.6239).abs() < 5e-4, "{} in {steps} steps", on(steps));
    }
}

#[test]
fn a_call_stays_stable_where_the_drift_outweighs_the_rates_noise() {
    // The rate starts at 0.4% and is drawn to 4.7%, and the bond is called only near zero.
    let stated = with(&traded_deal(3_810_203, false), json!({ "bond": { "call_notice_days": null } }));
    for grid in [Grid::new(67, 32, 100), Grid::new(67, 48, 170), Grid::new(67, 96, 170)] {
        let price = price_with(&stated, &Settings::new().grid(grid)).dirty_price;
        // From `unsplit` on 133x48x340.
        assert!((price - 73.4366).abs() < 2e-3, "{price} on {grid}");
    }
}

#[test]
fn many_value_nodes_leave_no_bias_beside_the_forced_conversion_edge() {
    let flagship = serde_json::to_value(Deal::example("flagship").unwrap()).unwrap();
    let bond = json!({ "maturity": 2.3, "calls": [{ "from": 0, "price": 108 }], "puts": null });
    let stated = with(&flagship, json!({ "bond": bond, "firm": { "value": 850e6 } }));
    let price = dirty_on(&stated, 1600, 32, 100);
    // From an independent solver, good to 0.0003.
    assert!((price - 108.1340).abs() < 4e-4, "{price}");
}

#[test]
fn a_price_that_coarse_grids_pin_to_the_call_price_is_not_trusted() {
    // Callable today, at a rate just above that at which the issuer calls.
    let stated = random_deal(10186, true);
    let fine = dirty_on(&stated, 200, 128, 400);
    Checks::default().worth(&stated, fine, 1e-3);
}

#[test]
fn an_inflow_at_a_firm_value_of_zero_is_stable() {
    let firm = json!({ "dividend_flow": -50, "repayments": [{ "at": 1, "amount": 300 }] });
    let stated = with(&firm_deal(), json!({ "firm": firm, "bond": { "coupon": { "rate": 0.04 } } }));
    let fine = dirty_on(&stated, 3200, 1, 800);
    Checks::default().worth(&stated, fine, 2e-3);
}

/// On so few nodes the conversion boundary lies along the lines. A node that is clipped by mistake costs 0.2.
#[test]
fn a_conversion_boundary_along_the_lines_is_stable() {
    let stated = serde_json::to_value(Deal::example("brennan-schwartz-1980").unwrap()).unwrap();
    let stated = with(&stated, json!({ "bond": { "calls": [] } }));
    let (expected, mut checks) = (dirty_on(&stated, 21, 128, 600), Checks::default());
    for steps in (100..220).step_by(8) {
        checks.near(dirty_on(&stated, 21, 128, steps), expected, 0.002, format!("{steps} steps"));
    }
}
