//! Counts and resets at the edges of the calendar. `validation/combinations.json` has more, under a hazard.

use convertible::WarningKind;
use serde_json::{Value, json};

use super::{Model, TODAY, bond, level_table};
use crate::formulas::normal_cdf;
use crate::support::{Checks, deal, dirty_on, error, price, with};

/// Interest from 15 March, in points.
const ACCRUED: f64 = 6.0 * 92.0 / 365.0;

fn counted(days: u32, window: u32, terms: Value) -> Value {
    with(&json!({ "price": 100, "trigger": 110, "trigger_days": days, "trigger_window": window }), terms)
}

#[test]
fn a_count_that_is_met_today_gives_the_right_today() {
    let mut checks = Checks::default();
    for model in Model::ALL {
        let call = json!({ "calls": [counted(2, 3, json!({}))] });
        checks.worth(
            &model.deal(&json!({ "bond": call, "share": { "price": 112, "closes": [111, 105] } })),
            112.0,
            0.0,
        );
        // Today's close need not be a hit.
        checks.worth(
            &model.deal(&json!({ "bond": call, "share": { "price": 108, "closes": [111, 115] } })),
            108.0,
            0.0,
        );
        let put = json!({ "puts": [counted(2, 2, json!({ "price": 105, "trigger": 70, "once": true }))] });
        let stated = model.deal(&json!({ "bond": put, "share": { "price": 60, "closes": [75, 65] } }));
        checks.worth(&stated, 105.0 + ACCRUED, 0.0);
        // A day earlier it was met too, and so used up.
        let stated = model.deal(&json!({ "bond": put, "share": { "price": 60, "closes": [65, 65] } }));
        checks.same(&stated, &with(&stated, bond(json!({ "puts": null }))));
    }
}

#[test]
fn a_reset_that_is_due_today_is_still_to_come() {
    let mut checks = Checks::default();
    for model in Model::SHARE {
        let at_80 =
            |terms: Value| model.deal(&json!({ "bond": terms, "share": { "price": 80, "closes": [82] } }));
        let [kept, floored, lowered] =
            [100.0, 90.0, 80.0].map(|to| at_80(json!({ "conversion_ratio": 100.0 / to })));
        checks.same(&at_80(json!({ "resets": [{ "at": TODAY }] })), &lowered);
        checks.same(&at_80(json!({ "resets": [{ "at": TODAY, "floor": 90 }] })), &floored);
        let (kept, lowered) = (price(&kept), price(&lowered));
        let doubtful =
            json!({ "resets": [{ "to": TODAY, "trigger": 85, "trigger_days": 2, "probability": 0.25 }] });
        let expected = 0.75 * kept.dirty_price + 0.25 * lowered.dirty_price;
        checks.worth(&at_80(doubtful), expected, error(&kept).max(error(&lowered)));
    }
}

#[test]
fn a_day_without_trading_has_no_close() {
    let mut checks = Checks::default();
    let closed_days =
        [json!({ "valuation_date": "2026-06-14", "holidays": [] }), json!({ "holidays": [TODAY] })];
    for (model, closed) in Model::ALL.iter().flat_map(|model| closed_days.iter().map(move |day| (model, day)))
    {
        let first = if closed["valuation_date"].is_null() { "2026-06-16" } else { TODAY };
        let stated = |call: Value, closes: Value| {
            let changes = json!({ "bond": { "calls": [call] }, "share": { "price": 111, "closes": closes } });
            model.deal(&with(closed, changes))
        };
        // One hit is known, so the next close decides.
        let call = counted(2, 2, json!({ "to": first }));
        let dated = json!({ "at": first, "price": 100, "trigger": 110 });
        checks.same(&stated(call, json!([100, 115])), &stated(dated, Value::Null));
    }
}

#[test]
fn a_right_that_others_cover_adds_nothing() {
    let mut checks = Checks::default();
    let calls = |calls: Value| bond(json!({ "calls": calls }));
    let month = || json!({ "to": "2026-07-15" });
    let (easy, hard) = (counted(2, 3, month()), counted(3, 3, with(&month(), json!({ "trigger": 120 }))));
    let continuous = json!({ "to": "2026-07-15", "price": 100, "trigger": 108 });
    let put = json!({ "from": "2026-07-01", "to": "2026-07-15", "price": 104 });
    let counted_put = with(&put, json!({ "trigger": 90, "trigger_days": 2 }));
    for model in Model::ALL {
        let both = [
            (calls(json!([hard, easy])), calls(json!([easy]))),
            (calls(json!([counted(1, 1, month()), continuous])), calls(json!([continuous]))),
            (
                bond(json!({ "calls": [easy], "puts": [put, counted_put] })),
                bond(json!({ "calls": [easy], "puts": [put] })),
            ),
        ];
        for (all, fewer) in both {
            checks.same(&model.deal(&all), &model.deal(&fewer));
        }
    }
}

#[test]
fn a_count_that_cannot_be_met_before_maturity_adds_nothing() {
    let mut checks = Checks::default();
    for model in Model::ALL {
        for maturity in ["2026-06-16", "2026-06-22"] {
            let plain = model.deal(&json!({ "bond": { "maturity": maturity }, "share": { "price": 102 } }));
            // No close is counted at maturity, which would be the sixth.
            let rights = json!({
                "calls": [counted(6, 30, json!({ "trigger": 90, "trigger_from": TODAY, "price": 50 }))],
                "puts": [counted(6, 6, json!({ "from": TODAY, "trigger": 120, "price": 130 }))],
            });
            checks.same(&with(&plain, bond(rights)), &plain);
        }
    }
}

#[test]
fn a_make_whole_and_protection_both_raise_the_ratio_during_a_notice() {
    let mut checks = Checks::default();
    for model in Model::SHARE {
        let called = model.deal(&json!({
            "bond": {
                "coupon": null, "calls": [counted(1, 1, json!({ "at": TODAY, "price": 80, "trigger": 90 }))],
                "call_notice_days": 30, "make_whole": level_table(0.03), "dividend_protection": {},
            },
            "share": { "dividends": [{ "at": "2026-07-01", "fraction": 0.08 }] },
        }));
        let matures =
            json!({ "coupon": null, "maturity": "2026-07-15", "redemption": 80, "conversion_ratio": 1.03 });
        checks.same(&called, &model.deal(&bond(matures)));
    }
}

#[test]
fn extra_shares_on_a_sure_counted_call_are_a_pair_of_digital_options() {
    let stated = Model::Hazard.deal(&json!({
        "bond": {
            "coupon": null, "redemption": 1000,
            "calls": [counted(2, 2, json!({ "at": "2026-08-14", "price": 10, "trigger": 10 }))],
            "make_whole": with(&level_table(0.2), json!({ "prices": [90, 115] })),
        },
        "credit": null,
    }));
    let years = 60.0_f64 / 365.0;
    let above = |edge: f64| normal_cdf(((100.0 / edge).ln() + (0.04 + 0.125) * years) / (0.5 * years.sqrt()));
    let got = dirty_on(&stated, 400, 1, 400);
    Checks::default().near(got, 100.0 + 20.0 * (above(90.0) - above(115.0)), 0.002, &stated);
}

#[test]
fn a_sure_counted_call_pays_risky_cash_just_where_the_extra_shares_stop() {
    let stated = Model::Spread.deal(&json!({
        "bond": {
            "coupon": null, "redemption": 1000,
            "calls": [counted(2, 2, json!({ "at": "2026-08-14", "price": 105, "trigger": 10 }))],
            "make_whole": with(&level_table(0.2), json!({ "prices": [90, 115] })),
        },
        "credit": { "spread": 0.3, "call_cash": "risky" },
    }));
    let years = 60.0_f64 / 365.0;
    let above =
        |edge: f64, drift: f64| normal_cdf(((100.0 / edge).ln() + drift * years) / (0.5 * years.sqrt()));
    let cash = 105.0 * (-0.34 * years).exp() * (1.0 - above(90.0, 0.04 - 0.125));
    let shares = 120.0 * above(90.0, 0.04 + 0.125) - 20.0 * above(115.0, 0.04 + 0.125);
    let got = dirty_on(&stated, 400, 1, 400);
    Checks::default().near(got, cash + shares, 0.002, &stated);
}

#[test]
fn missing_closes_bring_a_warning() {
    let warns = |closes: Value| {
        let changes =
            json!({ "bond": { "calls": [counted(2, 3, json!({}))] }, "share": { "closes": closes } });
        deal(&Model::Hazard.deal(&changes))
            .warnings()
            .iter()
            .any(|warning| warning.kind == WarningKind::ClosesNotGiven)
    };
    assert!(warns(json!([100])) && !warns(json!([100, 100])));
}

/// From 100 nodes on, many sheets are kept only on the rows that a count in progress can reach. Days in a row are
/// counted exactly either way.
#[test]
fn counts_go_on_after_a_dividend_that_takes_the_share_far_from_their_triggers() {
    let mut checks = Checks::default();
    let puts = [(14, 103, 95), (18, 102, 97)]
        .map(|(days, price, trigger)| counted(days, days, json!({ "price": price, "trigger": trigger })));
    for model in Model::FLAT {
        let stated = model.deal(&json!({
            "bond": { "maturity": "2027-03-15", "puts": puts },
            "share": { "volatility": 0.2, "dividends": [{ "at": "2026-12-01", "fraction": 0.35 }] },
        }));
        let on = |nodes| dirty_on(&stated, nodes, 1, 300);
        checks.near(on(100), on(99), 1e-3, &stated);
    }
}
