//! Every result, for each term: greeks and scenarios against each other, and the rest against the price.

use convertible::book::Scenario;
use convertible::pricing::Action;
use convertible::{Deal, Grid, ImpliedInput, Settings};
use serde_json::{Value, json};

use super::{Model, bond};
use crate::support::{Checks, deal, error, with};

/// Deals that between them have every term, each where it moves the price.
fn deals() -> Vec<Value> {
    let counted =
        json!({ "to": "2026-07-15", "price": 100, "trigger": 115, "trigger_days": 2, "trigger_window": 3 });
    let put = json!({ "from": "2026-07-20", "price": 103, "trigger": 85, "trigger_days": 2, "once": true });
    let table =
        json!({ "prices": [80, 120, 300], "rows": [{ "at": "2026-09-15", "shares": [0.1, 0.02, 0] }] });
    let notice = json!({ "calls": [{ "at": "2026-07-01", "price": 95 }], "call_notice_days": 20 });
    let paying = |terms: Value| json!({ "bond": terms, "share": { "dividends": [{ "at": "2026-07-10", "amount": 4 }] } });
    let coupon =
        json!({ "steps": [{ "from": "2026-03-15", "rate": 0.08 }], "ex_days": 7, "last_date": "2026-07-15" });
    let volatilities = json!([{ "at": 0.1, "volatility": 0.55 }, { "at": 1, "volatility": 0.45 }]);
    let quotes = json!([{ "at": 0.1, "spread": 0.03 }, { "at": 1, "spread": 0.05 }]);
    let hazards = json!([{ "at": 0.1, "hazard": 0.05 }, { "at": 1, "hazard": 0.1 }]);
    let revision = json!({ "to": "2026-07-15", "trigger": 88, "trigger_days": 2, "probability": 0.3 });
    let in_hazard = [
        bond(json!({ "calls": [counted], "puts": [put] })),
        paying(with(&notice, json!({ "make_whole": table, "dividend_protection": { "threshold": 1 } }))),
        paying(with(&notice, json!({ "coupon_make_whole": {}, "dividend_protection": { "kind": "cash" } }))),
        paying(json!({ "dividend_protection": { "kind": "price" }, "resets": [revision] })),
        json!({ "bond": { "make_whole": table }, "takeover": { "rate": 0.3, "premium": 0.25 } }),
        bond(json!({ "resets": [{ "at": "2026-07-15", "floor": 90 }] })),
        json!({ "bond": { "conversion": { "trigger": 130 } }, "share": { "dividend_yield": 0.2 } }),
        json!({ "bond": { "coupon": coupon, "roll": "following" }, "settlement_days": 2 }),
        json!({
            "share": { "borrow": 0.03, "volatility": null, "volatility_curve": volatilities },
            "credit": { "hazard": null, "cds": quotes, "hazard_power": 2 },
        }),
        json!({
            "bond": { "exchangeable": "pledged" }, "credit": { "hazard": null, "hazard_curve": hazards },
            "fx": { "rate": 1, "volatility": 0.15, "correlation": 0.2 },
        }),
    ];
    let elsewhere = [(Model::Spread, 0), (Model::Spread, 1), (Model::Spread, 5), (Model::RandomRates, 4)];
    let others = elsewhere.map(|(model, index)| model.deal(&in_hazard[index]));
    in_hazard.iter().map(|changes| Model::Hazard.deal(changes)).chain(others).collect()
}

fn coarse() -> Settings {
    Settings::new().grid(Grid::new(60, 8, 30))
}

/// Half the change in price between a scenario and its opposite.
fn half_change(deal: &Deal, scenario: impl Fn(f64) -> Scenario) -> f64 {
    let settings = Settings::new().tolerance(0.005);
    let [up, down] = [1.0, -1.0].map(|sign| {
        scenario(sign).apply(deal, &settings).unwrap().price_with(&settings).unwrap().dirty_price
    });
    0.5 * (up - down)
}

#[test]
fn greeks_match_scenarios() {
    let mut checks = Checks::default();
    for stated in deals() {
        let (deal, scenario) = (deal(&stated), || Scenario::new("shift"));
        let greeks = deal.price_with(&Settings::new().greeks(true)).unwrap().greeks.unwrap();
        let repriced = [
            ("delta", greeks.delta, half_change(&deal, |sign| scenario().share_price(0.02 * sign)) / 2.0),
            ("vega", greeks.vega, half_change(&deal, |sign| scenario().volatility(0.03 * sign)) / 3.0),
            (
                "rho",
                greeks.parallel_rho.unwrap(),
                half_change(&deal, |sign| scenario().rates(0.02 * sign)) / 2.0,
            ),
        ];
        for (name, greek, expected) in repriced {
            checks.near(greek, expected, 0.002 + 0.01 * expected.abs(), format!("{name} of {stated}"));
        }
    }
}

#[test]
fn a_price_implies_the_volatility_that_gave_it() {
    let mut checks = Checks::default();
    for stated in deals() {
        let (deal, settings) = (deal(&stated), Settings::new());
        let price = deal.price().unwrap().clean_price;
        let moved = Scenario::new("calmer").volatility(-0.1).apply(&deal, &settings).unwrap();
        let implied = moved.implied(price, ImpliedInput::Volatility, &settings);
        let expected = stated["share"]["volatility"].as_f64().unwrap_or(0.55);
        match implied {
            Ok(implied) => checks.near(implied.value, expected, 0.005, &stated),
            Err(failure) => checks.that(false, || format!("{failure}: {stated}")),
        }
    }
}

#[test]
fn the_surface_passes_through_the_price() {
    let mut checks = Checks::default();
    let counted = deals().swap_remove(0)["bond"].clone();
    for stated in deals().into_iter().chain([Model::Firm.deal(&bond(counted))]) {
        let surface = deal(&stated).surface(&Settings::new()).unwrap();
        let (states, today) = (&surface.states, surface.view.state);
        let above = states.iter().position(|&state| state > today).unwrap();
        let [low, high] = [above - 1, above].map(|row| surface.dirty_price[(row, surface.view.rate_index)]);
        let read = low + (high - low) * (today - states[above - 1]) / (states[above] - states[above - 1]);
        checks.near(read, surface.valuation.dirty_price, 0.02 + error(&surface.valuation), &stated);
    }
}

#[test]
fn the_boundaries_show_a_counted_right_only_in_its_window() {
    for model in Model::ALL {
        let stated = model.deal(&bond(deals().swap_remove(0)["bond"].clone()));
        let boundaries = deal(&stated).boundaries(&coarse()).unwrap();
        for (action, days) in [(Action::Call, 0.0..30.5), (Action::Put, 34.5..92.0)] {
            let boundary = boundaries.boundary(action);
            let used = boundaries.times.iter().zip(boundary.column(boundaries.view.rate_index));
            let used: Vec<f64> = used.filter(|(_, at)| at.is_some()).map(|(time, _)| 365.0 * time).collect();
            assert!(
                !used.is_empty() && used.iter().all(|day| days.contains(day)),
                "{model:?} {action:?}: {used:?}"
            );
        }
    }
}

#[cfg(feature = "plot")]
#[test]
fn the_pictures_can_be_drawn() {
    use convertible::plot::Kind;

    for stated in deals() {
        for kind in [Kind::Surface, Kind::Boundaries, Kind::Profile, Kind::Greeks] {
            let svg = deal(&stated).plot(kind, &coarse()).and_then(|figure| figure.to_svg());
            let svg = svg.unwrap_or_else(|failure| panic!("{kind}: {failure}\n{stated}"));
            assert!(svg.contains("<text") && !svg.contains("NaN"), "{kind} of {stated}");
        }
    }
}
