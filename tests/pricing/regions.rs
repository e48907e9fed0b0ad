//! Exercise boundaries and the surface, where they are known.

use convertible::Settings;
use convertible::pricing::{Action, Boundaries};
use serde_json::{Value, json};

use crate::formulas::{Issuer, discount, figures, gaussian_convertible};
use crate::support::{Checks, deal, firm_deal, share_deal, with};

fn boundaries(stated: &Value) -> Boundaries {
    deal(stated).boundaries(&Settings::new()).unwrap()
}

/// Each time, with the boundary at today's rate.
fn over_time(boundaries: &Boundaries, action: Action) -> Vec<(f64, Option<f64>)> {
    let levels = boundaries.boundary(action);
    boundaries.times.iter().copied().zip(levels.column(boundaries.view.rate_index).iter().copied()).collect()
}

#[test]
fn the_firm_calls_once_parity_reaches_the_call_price() {
    let mut checks = Checks::default();
    let call_price = |time: f64| 100.0 * (-0.02 * (5.0 - time)).exp();
    let calls = json!([{ "from": 0, "price": call_price(0.0), "end_price": 100 }]);
    let stated = with(&firm_deal(), json!({ "bond": { "calls": calls }, "firm": { "value": 240 } }));
    let found = boundaries(&stated);
    for (time, level) in over_time(&found, Action::Call) {
        // Ingersoll's K / γ.
        let expected = call_price(time) / 0.25;
        checks.near(level.unwrap_or(0.0), expected, 1e-3 * expected, format_args!("at {time} in {stated}"));
    }
    for action in [Action::Put, Action::Default, Action::Conversion] {
        checks.that(found.boundary(action).iter().all(Option::is_none), || format!("{action:?} in {stated}"));
    }
}

#[test]
fn a_soft_call_starts_at_its_trigger_once_its_window_opens() {
    let mut checks = Checks::default();
    for issuer in Issuer::all() {
        let stated = issuer.bond(json!({ "calls": [{ "from": 0.5, "price": 100, "trigger": 130 }] }));
        let trigger = 130.0 * figures(&stated).1 / 90.0;
        for (time, level) in over_time(&boundaries(&stated), Action::Call) {
            let expected = if time < 0.5 { 0.0 } else { trigger };
            checks.near(
                level.unwrap_or(0.0),
                expected,
                1e-6 * expected,
                format_args!("at {time} in {stated}"),
            );
        }
    }
}

#[test]
fn without_dividends_nobody_converts_early() {
    let mut checks = Checks::default();
    for issuer in Issuer::all() {
        let found = boundaries(&issuer.stated);
        let likely = |level: &f64| found.view.states.contains(level);
        let early =
            over_time(&found, Action::Conversion).into_iter().find(|at| at.1.as_ref().is_some_and(likely));
        checks.that(early.is_none(), || format!("conversion at {early:?} in {}", issuer.stated));
    }
}

#[test]
fn the_firm_defaults_at_its_barrier() {
    let senior = json!({ "principal": 80, "maturity": 6, "recovery": 0.5 });
    for (recovery, barrier) in [(json!(0.6), 140.0), (Value::Null, 40.0)] {
        let stated = with(&firm_deal(), json!({ "firm": { "senior": senior, "recovery": recovery } }));
        for level in boundaries(&stated).boundary(Action::Default) {
            assert!((level.unwrap() - barrier).abs() < 1e-9, "{level:?} in {stated}");
        }
    }
}

#[test]
fn the_holder_puts_on_the_put_date_where_holding_is_worth_less() {
    let mut checks = Checks::default();
    for issuer in Issuer::all() {
        let stated = issuer.bond(json!({ "puts": [{ "at": 1, "price": 102 }] }));
        let puts: Vec<_> =
            over_time(&boundaries(&stated), Action::Put).into_iter().filter(|at| at.1.is_some()).collect();
        let [(1.0, Some(level))] = puts[..] else { panic!("puts at {puts:?} in {stated}") };
        let held = issuer.market.better_of(90.0 * level / figures(&stated).1, 100.0, 1.0);
        checks.near(held.total(), 102.0, 0.01, &stated);
    }
}

#[test]
fn the_surface_is_the_formula_wherever_the_deal_is_likely_to_go() {
    let mut checks = Checks::default();
    let rates = json!({ "model": "vasicek", "mean": 0.05, "reversion": 0.3, "volatility": 0.012, "correlation": -0.3 });
    for stated in [firm_deal(), share_deal()].map(|stated| with(&stated, json!({ "rates": rates }))) {
        let (firm, surface) =
            (figures(&stated).0, deal(&stated).surface(&Settings::new().tolerance(0.001)).unwrap());
        let view = &surface.view;
        assert!((surface.rates[view.rate_index] - 0.04).abs() < 1e-12 && view.states.contains(&view.state));
        for (row, &state) in
            surface.states.iter().enumerate().filter(|(_, state)| view.states.contains(state)).step_by(7)
        {
            for line in view.rate_indices.clone().step_by(3) {
                let moved = with(&stated, json!({ "rates": { "rate": surface.rates[line] } }));
                let at = |state: f64| {
                    if firm {
                        json!({ "firm": { "value": state } })
                    } else {
                        json!({ "share": { "price": state } })
                    }
                };
                let bond = |state: f64| gaussian_convertible(&with(&moved, at(state)));
                let share = |state: f64| if firm { (state - bond(state)) / 3.0 } else { state };
                let delta = |low: f64, high: f64| (bond(high) - bond(low)) / (share(high) - share(low));
                let (low, high) = (0.999 * state, 1.001 * state);
                let gamma = (delta(state, high) - delta(low, state)) / (0.5 * (share(high) - share(low)));
                let (node, case) = ([row, line], with(&moved, at(state)));
                // The tolerance is promised at today's state only; elsewhere, ask for the default.
                checks.near(surface.dirty_price[node], bond(state), 0.01, &case);
                checks.near(surface.share_price[node], share(state), 0.01, &case);
                checks.near(surface.parity[node], if firm { 0.25 * state } else { state }, 1e-9, &case);
                checks.near(surface.delta[node], delta(low, high), 1e-3 * delta(low, high).max(1.0), &case);
                checks.near(surface.gamma[node], gamma, 0.01 * gamma.abs() + 1e-5, &case);
                if !firm {
                    checks.near(
                        surface.bond_floor[node],
                        100.0 * discount(&moved["rates"], 5.0),
                        0.01,
                        &case,
                    );
                }
            }
        }
    }
}

#[test]
fn a_bond_that_is_called_with_notice_even_on_worthless_shares_has_a_surface() {
    let bond = json!({
        "coupon": { "rate": 0.1, "frequency": "continuous" }, "calls": [{ "price": 100 }], "call_notice_days": 73,
    });
    let stated = with(
        &share_deal(),
        json!({ "bond": bond, "share": { "volatility": 1.5 }, "rates": { "rate": 0.02 } }),
    );
    let surface = deal(&stated).surface(&Settings::new()).unwrap();
    let discount = (-0.02 * 0.2_f64).exp();
    let called = 100.0 * discount + 10.0 * (1.0 - discount) / 0.02;
    assert_eq!(surface.states[0], 0.0);
    Checks::default().near(surface.dirty_price[[0, 0]], called, 1e-3, &stated);
}

/// The closes are near the trigger, so the price needs far more histories than the fewest.
#[test]
fn the_surface_of_a_counted_call_passes_through_its_price() {
    let closes = [
        196.6, 192.4, 186.2, 185.0, 188.8, 185.1, 189.0, 184.6, 184.8, 183.2, 177.3, 175.3, 165.2, 171.3,
        171.8, 175.7, 185.0, 182.9, 179.9, 181.4, 185.0,
    ];
    let call = json!({ "price": 100, "trigger": 130, "trigger_days": 10, "trigger_window": 20 });
    let stated = json!({
        "valuation_date": "2027-08-05",
        "bond": { "face": 100, "maturity": "2028-05-09", "conversion_price": 142.61, "calls": [call] },
        "share": { "price": 190.3, "volatility": 0.42, "closes": closes },
        "credit": { "hazard": 0.04 },
        "rates": { "rate": 0.023 },
    });
    let surface = deal(&stated).surface(&Settings::new()).unwrap();
    let above = surface.states.iter().position(|&state| state > 190.3).unwrap();
    let (step, price) = (190.3 - surface.states[above], surface.dirty_price[[above, 0]]);
    let at_spot = price + step * (surface.delta[[above, 0]] + 0.5 * step * surface.gamma[[above, 0]]);
    let fine = deal(&stated).price_with(&Settings::new().tolerance(0.002)).unwrap();
    assert!(surface.error_estimate.unwrap() <= 0.01, "{:?}", surface.error_estimate);
    Checks::default().near(at_spot, fine.dirty_price, 0.01, stated);
}
