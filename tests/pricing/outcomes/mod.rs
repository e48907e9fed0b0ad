//! How a bond ends: against formulas, prices, and a simulation.

mod simulated;

use convertible::Settings;
use convertible::pricing::Outcomes;
use serde_json::{Value, json};

use crate::formulas::{field, normal_cdf};
use crate::support::{Checks, firm_deal, price, price_with, share_deal, with};
use crate::traded_deals::traded_deal;

fn outcomes(stated: &Value) -> Outcomes {
    price_with(stated, &Settings::new().outcomes(true))
        .outcomes
        .unwrap_or_else(|| panic!("unsettled: {stated}"))
}

/// The chance that the share of [`share_deal`] touches a `level` within so many `years`.
fn touches(level: f64, years: f64) -> f64 {
    let (gap, drift, width) = ((level / 90.0).ln(), 0.04 - 0.045, 0.3 * years.sqrt());
    normal_cdf((drift * years - gap) / width)
        + (2.0 * drift * gap / 0.09).exp() * normal_cdf((-drift * years - gap) / width)
}

#[test]
fn each_year_has_its_share_of_a_touch_and_a_notice_puts_it_off() {
    let mut checks = Checks::default();
    for notice in [0.0, 73.0] {
        // The coupon makes the issuer call at the first chance.
        let terms = json!({
            "calls": [{ "price": 100, "trigger": 140 }], "call_notice_days": notice,
            "coupon": { "rate": 0.03, "frequency": "continuous" },
        });
        let stated = with(&share_deal(), json!({ "bond": terms }));
        let mut so_far = 0.0;
        for year in outcomes(&stated).by_year {
            so_far += year.chances.called;
            checks.near(so_far, touches(140.0, f64::from(year.year) - notice / 365.0), 0.002, &stated);
        }
    }
}

#[test]
fn default_and_takeover_compete_at_their_rates() {
    let stated = with(
        &share_deal(),
        json!({ "credit": { "hazard": 0.05 }, "takeover": { "rate": 0.1, "premium": 0.3 } }),
    );
    let (got, struck, mut checks) = (outcomes(&stated), 1.0 - (-0.75_f64).exp(), Checks::default());
    checks.near(got.chances.defaulted.unwrap(), struck / 3.0, 2e-4, "default");
    checks.near(got.chances.taken_over, 2.0 * struck / 3.0, 2e-4, "takeover");
    checks.near(got.expected_life, struck / 0.15, 0.005, "life");
}

/// The price's slope in the redemption is the worth of one that is paid if the bond is redeemed: a dependent claim.
#[test]
fn the_chance_of_redemption_is_what_the_price_pays_for_it() {
    let dividends = json!([{ "at": 1.2, "amount": 4 }, { "at": 3.2, "amount": 4 }]);
    let mut checks = Checks::default();
    for (base, changes) in [
        (
            share_deal(),
            json!({ "share": { "dividend_yield": 0.04 }, "credit": { "hazard": 0.03, "hazard_power": 1 } }),
        ),
        (
            share_deal(),
            json!({ "share": { "dividends": dividends }, "bond": { "puts": [{ "from": 1, "to": 2, "price": 90 }] } }),
        ),
        (
            share_deal(),
            json!({ "bond": { "resets": [{ "at": 1, "floor": 70 }, { "at": 2, "probability": 0.5 }] } }),
        ),
        (
            share_deal(),
            json!({ "share": { "dividends": dividends }, "bond": { "dividend_protection": { "threshold": 1 } } }),
        ),
        (
            firm_deal(),
            json!({ "firm": { "recovery": 1, "senior": { "principal": 100, "maturity": 7 } }, "bond": { "redemption": 95, "calls": [{ "from": 2, "to": 4, "price": 105 }] } }),
        ),
    ] {
        let stated = with(&base, changes);
        let own = stated["bond"]["redemption"].as_f64().unwrap_or(100.0);
        let worth = |by: f64| {
            let moved = with(&stated, json!({ "bond": { "redemption": own + by } }));
            price_with(&moved, &Settings::new().tolerance(0.001)).dirty_price
        };
        checks.near(
            outcomes(&stated).chances.redeemed,
            (worth(1.0) - worth(-1.0)) / 2.0 * 0.2_f64.exp(),
            0.002,
            &stated,
        );
    }
}

#[test]
fn a_tie_is_waiting_and_a_right_that_is_used_today_ends_the_bond_today() {
    let deep = with(&share_deal(), json!({ "share": { "price": 900 }, "bond": { "maturity": 0.5 } }));
    let tied = outcomes(&deep);
    assert!((tied.expected_life - 0.5).abs() < 1e-6 && tied.chances.converted > 0.999, "{tied:?}");
    let converted = outcomes(&with(&deep, json!({ "share": { "dividend_yield": 0.03 } })));
    assert!(converted.expected_life < 1e-6 && converted.chances.converted > 0.999, "{converted:?}");
    let called = outcomes(&with(&deep, json!({ "bond": { "calls": [{ "price": 100 }] } })));
    assert_eq!((called.expected_life, called.chances.called), (0.0, 1.0));
}

/// The holder then converts an instant before each call, which must not take away the chance of one.
#[test]
fn a_slight_yield_leaves_the_chance_of_a_call() {
    let counted = json!({ "price": 100, "trigger": 130, "trigger_days": 5, "trigger_from": "2026-06-15" });
    for call in [json!({ "from": 0.7, "price": 100 }), counted] {
        let terms = json!({ "maturity": 1.5, "calls": [call], "coupon": { "rate": 0.001, "frequency": "continuous" } });
        let stated = with(&share_deal(), json!({ "valuation_date": "2026-06-15", "bond": terms }));
        let paying =
            with(&stated, json!({ "share": { "dividend_yield": 0.002 }, "rates": { "rate": 0.042 } }));
        let [without, with] = [&stated, &paying].map(|stated| outcomes(stated).chances.called);
        assert!(
            without > 0.2 && (0.85..1.01).contains(&(with / without)),
            "{with} against {without}: {stated}"
        );
    }
}

#[test]
fn a_spread_has_no_default_and_a_firm_that_falls_short_has() {
    let spread = outcomes(&with(&share_deal(), json!({ "credit": { "spread": 0.02 } })));
    assert_eq!(serde_json::to_value(&spread).unwrap()["defaulted"], Value::Null);
    let short = normal_cdf(((100.0_f64 / 360.0).ln() + 0.025) / (0.3 * 5.0_f64.sqrt()));
    assert!((outcomes(&firm_deal()).chances.defaulted.unwrap() - short).abs() < 5e-4);
}

#[test]
fn on_traded_deals_the_chances_sum_to_one_and_the_price_is_unchanged() {
    // Under a spread above its variance a share can leave the model itself unsettled.
    let is_sound = |stated: &Value| field(&stated["credit"], "spread") < 0.08;
    for stated in (0..24).map(|seed| traded_deal(7_100 + seed, seed % 4 == 0)).filter(is_sound) {
        let valuation = price_with(&stated, &Settings::new().tolerance(0.1).outcomes(true));
        let got = valuation.outcomes.as_ref().unwrap_or_else(|| panic!("unsettled: {stated}"));
        let yearly = got.by_year.iter().flat_map(|year| year.chances.named()).filter_map(|named| named.1);
        assert!(
            yearly.clone().all(|chance| chance >= 0.0) && (yearly.sum::<f64>() - 1.0).abs() < 1e-9,
            "{stated}"
        );
        assert!((valuation.dirty_price - price(&stated).dirty_price).abs() < 0.11, "{stated}");
        let saved = serde_json::to_string(&valuation).unwrap();
        assert_eq!(serde_json::from_str::<convertible::Valuation>(&saved).unwrap(), valuation);
    }
}

/// Its holder converts just after a coupon, at several times today's price.
#[test]
fn a_conversion_far_from_the_spot_is_placed_as_on_a_fine_grid() {
    let mut checks = Checks::default();
    for trigger in ["127", "130", "131"] {
        let deal =
            convertible::Deal::example("soft-call").unwrap().with("bond.calls[0].trigger", trigger).unwrap();
        let called = |settings: Settings| {
            deal.price_with(&settings.outcomes(true)).unwrap().outcomes.unwrap().chances.called
        };
        checks.near(
            called(Settings::new()),
            called(Settings::new().grid(convertible::Grid::new(2000, 1, 1500))),
            0.002,
            trigger,
        );
    }
}
