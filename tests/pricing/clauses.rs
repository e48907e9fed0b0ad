//! Steps, windows, caps, ratchets, floors and refixes: each vanishes in a limit, and meets a formula where there is one.

use convertible::{
    Bond, Call, Coupon, Credit, Deal, Dividend, Frequency, Rates, Refix, Reset, Settings, Share,
};
use serde_json::{Value, json};

use crate::formulas::better_of;
use crate::support::{Checks, deal, error, firm_deal, price, price_with, share_deal, with};

fn bond(base: &Value, terms: Value) -> Value {
    with(base, json!({ "bond": terms }))
}

/// A bond with a coupon, a call and a yield: under a hazard, a spread and random rates, and on a firm.
pub fn models() -> [Value; 4] {
    let terms = json!({ "coupon": { "rate": 0.04, "frequency": 1 }, "calls": [{ "from": 3, "price": 105 }] });
    let share = with(&share_deal(), json!({ "bond": terms, "share": { "dividend_yield": 0.03 } }));
    let random = json!({ "model": "hull-white", "reversion": 0.1, "volatility": 0.01, "correlation": 0.3 });
    [
        with(&share, json!({ "credit": { "hazard": 0.03, "recovery": 0.3, "share_drop": 0.5 } })),
        with(&share, json!({ "credit": { "spread": 0.02 } })),
        with(&share, json!({ "rates": random })),
        with(&firm_deal(), json!({ "bond": terms, "firm": { "dividend_yield": 0.02 } })),
    ]
}

#[track_caller]
pub fn assert_refused(stated: &Value, key: &str, words: &str) {
    let error = serde_json::from_value::<Deal>(stated.clone()).unwrap_err().to_string();
    assert!(error.starts_with(&format!("{key} is ")) && error.contains(words), "{error}");
}

#[test]
fn a_step_to_the_same_terms_changes_nothing_and_one_that_is_past_sets_the_ratio() {
    let mut checks = Checks::default();
    for base in models() {
        checks.same(&bond(&base, json!({ "conversion_steps": [{ "from": 2, "price": 100 }] })), &base);
        let past = json!({ "conversion_steps": [{ "from": -2, "ratio": 3 }, { "from": 0, "price": 80 }] });
        checks.same(&bond(&base, past), &bond(&base, json!({ "conversion_ratio": 1.25 })));
    }
}

#[test]
fn a_step_to_nothing_ends_the_right_to_convert_and_a_step_from_nothing_opens_it() {
    let mut checks = Checks::default();
    for base in models() {
        let base = bond(&base, json!({ "calls": null }));
        let ended = bond(&base, json!({ "conversion_steps": [{ "from": 2.5, "ratio": 1e-9 }] }));
        checks.same(&ended, &bond(&base, json!({ "conversion": { "to": 2.5 } })));
        // Default lets a holder convert before the window opens, at the ratio of the day.
        if base["credit"]["hazard"].is_null() {
            let opened =
                json!({ "conversion_ratio": 1e-9, "conversion_steps": [{ "from": 2.5, "ratio": 1 }] });
            checks.same(&bond(&base, opened), &bond(&base, json!({ "conversion": { "from": 2.5 } })));
        }
    }
}

#[test]
fn a_call_s_trigger_follows_a_step() {
    let mut checks = Checks::default();
    let dated = with(&share_deal(), json!({ "valuation_date": "2026-06-15", "bond": { "maturity": 1 } }));
    for count in [json!(null), json!(5)] {
        let call = json!({ "from": 0.5, "price": 100, "trigger": 120, "trigger_days": count });
        let late =
            bond(&dated, json!({ "conversion": { "from": 0.5 }, "calls": [call], "call_notice_days": 20 }));
        let stepped = bond(&late, json!({ "conversion_steps": [{ "from": 0.25, "ratio": 1.2 }] }));
        checks.same(&stepped, &bond(&late, json!({ "conversion_ratio": 1.2 })));
    }
}

#[test]
fn windows_that_cover_the_life_are_one_and_dates_lie_between_european_and_american() {
    let mut checks = Checks::default();
    for base in models() {
        checks
            .same(&bond(&base, json!({ "conversion": [{ "from": 2 }, { "at": 1 }, { "to": 2.5 }] })), &base);
        let dates = bond(&base, json!({ "calls": null, "conversion": [{ "at": 1.5 }, { "at": 5 }] }));
        checks.at_most(&bond(&dates, json!({ "conversion": { "at": 5 } })), &dates);
        checks.at_most(&dates, &bond(&base, json!({ "calls": null })));
    }
}

#[test]
fn a_right_without_accrued_interest_is_one_at_a_price_that_is_lower_by_as_much() {
    let mut checks = Checks::default();
    for (base, list) in models().iter().flat_map(|base| [(base, "calls"), (base, "puts")]) {
        let right = |at: f64, price: f64, accrued: bool| {
            bond(base, json!({ list: [{ "at": at, "price": price, "accrued": accrued }] }))
        };
        checks.same(&right(2.0, 103.0, false), &right(2.0, 103.0, true));
        checks.same(&right(2.75, 106.0, false), &right(2.75, 103.0, true));
    }
    // With a notice the interest is that of the day of settlement.
    let called = |price: f64, accrued: bool| {
        let calls = json!([{ "at": 2.55, "price": price, "accrued": accrued }]);
        bond(&models()[0], json!({ "calls": calls, "call_notice_days": 73 }))
    };
    checks.same(&called(106.0, false), &called(103.0, true));
    let put = bond(&models()[0], json!({ "puts": [{ "at": 0.5, "price": 104, "accrued": false }] }));
    let valuation = price(&put);
    checks.near(
        valuation.yield_to_put.unwrap(),
        2.0 * (104.0 / valuation.dirty_price - 1.0),
        1e-9,
        "the yield",
    );
}

#[test]
fn a_floor_of_nothing_leaves_the_power_and_one_of_the_whole_hazard_undoes_it() {
    let (mut checks, flat) = (Checks::default(), &models()[0]);
    let floored =
        |floor: Value| with(flat, json!({ "credit": { "hazard_power": 2, "hazard_floor": floor } }));
    checks.same(&floored(json!(1e-12)), &floored(json!(null)));
    checks.same(&floored(json!(0.03)), flat);
    assert_refused(&floored(json!(0.04)), "credit.hazard_floor", "at most the hazard (0.03)");
}

#[test]
fn a_spread_curve_discounts_each_payment_at_its_zero_spread() {
    let (mut checks, flat) = (Checks::default(), &models()[1]);
    let curved = |zeros: [f64; 2]| {
        let curve = json!([{ "at": 2, "spread": zeros[0] }, { "at": 4, "spread": zeros[1] }]);
        with(flat, json!({ "credit": { "spread": null, "spread_curve": curve } }))
    };
    checks.same(&curved([0.02, 0.02 + 1e-12]), flat);
    // The forward spreads are 1% and then 5%.
    let worth = |year: f64| (-0.05 * year - 0.04 * (year - 2.0).max(0.0)).exp();
    let straight = (1..=5).map(|year| 4.0 * worth(year.into())).sum::<f64>() + 100.0 * worth(5.0);
    checks.worth(
        &bond(&curved([0.01, 0.03]), json!({ "conversion_ratio": 0, "calls": null })),
        straight,
        0.0,
    );
    assert_refused(&curved([0.05, 0.02]), "credit.spread_curve[1].spread", "at least 0.025");
}

/// The integral from today to `end`, by Simpson's rule in the root of time.
fn integral(end: f64, of: impl Fn(f64) -> f64) -> f64 {
    let at = |root: f64| 2.0 * root * of(root * root + 1e-14);
    let step = end.sqrt() / 400.0;
    (0..400)
        .map(|k| f64::from(k) * step)
        .map(|a| step / 6.0 * (at(a) + 4.0 * at(a + 0.5 * step) + at(a + step)))
        .sum()
}

#[test]
fn a_ratchet_raises_the_shares_that_a_takeover_pays() {
    let mut checks = Checks::default();
    let terms =
        json!({ "maturity": "2029-06-14", "issue_date": "2024-06-15", "conversion": { "at": "2029-06-14" } });
    let base = with(&share_deal(), json!({ "valuation_date": "2026-06-15", "bond": terms }));
    for ratchet in [0.0, 0.4] {
        // Before a takeover the share grows more slowly, by its rate times its premium.
        let worth = |time: f64, shares: f64| {
            let parts = better_of(
                90.0 * shares * (-0.03 * time).exp(),
                100.0 * (-0.04 * time).exp(),
                0.3 * time.sqrt(),
            );
            (-0.1 * time).exp() * parts.total()
        };
        let end = 1095.0 / 365.0;
        let taken = integral(end, |time| 0.1 * worth(time, 1.3 * (1.0 + ratchet * (end - time) / 5.0)));
        let takeover = json!({ "takeover": { "rate": 0.1, "premium": 0.3, "ratchet": ratchet } });
        checks.worth(&with(&base, takeover), taken + worth(end, 1.0), 1e-6);
    }
    let undated = with(&share_deal(), json!({ "takeover": { "rate": 0.1, "ratchet": 0.4 } }));
    assert_refused(&undated, "bond.issue_date", "takeover.ratchet");
}

fn mandatory(kind: Value) -> Value {
    let ratio = kind.get("cap_price").map(|_| 1);
    let conversion = ratio.is_none().then(|| json!({ "at": 3 }));
    let coupon = json!({ "rate": 0.06, "frequency": 1 });
    let terms = json!({ "maturity": 3, "conversion_ratio": ratio, "mandatory": kind, "conversion": conversion, "coupon": coupon });
    bond(&share_deal(), terms)
}

#[test]
fn protection_gives_a_mandatory_its_worth_without_dividends() {
    let mut checks = Checks::default();
    for kind in [json!({ "lower_price": 90, "upper_price": 110 }), json!({ "cap_price": 120 })] {
        let (plain, dividends) = (mandatory(kind), json!([{ "at": 1.5, "fraction": 0.05 }]));
        let paying = json!({ "bond": { "dividend_protection": {} }, "share": { "dividend_yield": 0.04, "dividends": dividends } });
        checks.same(&with(&plain, paying), &plain);
        assert_refused(
            &bond(&plain, json!({ "dividend_protection": { "kind": "cash" } })),
            "bond.dividend_protection.kind",
            "both",
        );
    }
}

#[test]
fn a_takeover_settles_a_mandatory_and_leaves_its_coupons_whole() {
    let (mut checks, plain) =
        (Checks::default(), mandatory(json!({ "lower_price": 90, "upper_price": 110 })));
    for rate in [1e-9, 0.2] {
        let worth = |time: f64, rise: f64| {
            let (share, face) = (90.0 * rise * (-0.25 * rate * time).exp(), 100.0 * (-0.04 * time).exp());
            let best = |strike: f64| better_of(100.0 / strike * share, face, 0.3 * time.sqrt()).total();
            (-rate * time).exp() * (100.0 / 90.0 * share - best(90.0) + best(110.0))
        };
        let coupons: f64 = (1..=3).map(|year| 6.0 * (-0.04 * f64::from(year)).exp()).sum();
        let expected = coupons + worth(3.0, 1.0) + integral(3.0, |time| rate * worth(time, 1.25));
        checks.worth(&with(&plain, json!({ "takeover": { "rate": rate, "premium": 0.25 } })), expected, 1e-6);
    }
    assert_refused(
        &with(&plain, json!({ "takeover": { "rate": 0.1, "put_price": 101 } })),
        "takeover.put_price",
        "shares",
    );
}

#[test]
fn a_cap_at_today_s_price_changes_no_first_reset_and_one_at_the_floor_is_a_step() {
    let mut checks = Checks::default();
    for base in &models()[..3] {
        let reset = |floor: f64, cap: Value| {
            bond(base, json!({ "resets": [{ "at": 1.5, "floor": floor, "cap": cap }] }))
        };
        checks.same(&reset(70.0, json!(100)), &reset(70.0, json!(null)));
        for level in [80.0, 125.0] {
            let step = bond(base, json!({ "conversion_steps": [{ "from": 1.5, "price": level }] }));
            checks.same(&reset(level, json!(level)), &step);
        }
    }
    let crossed = json!({ "resets": [{ "at": 1, "floor": 90, "cap": 80 }] });
    assert_refused(&bond(&share_deal(), crossed), "bond.resets[0].cap", "at least bond.resets[0].floor (90)");
}

#[test]
fn resets_with_no_bounds_leave_the_bond_at_the_money() {
    let resets = [1, 2].map(|at| json!({ "at": at, "cap": 1e9 }));
    let stated = bond(&share_deal(), json!({ "conversion": { "at": 5 }, "resets": resets }));
    let at_the_money = better_of(100.0, 100.0 * (-0.12_f64).exp(), 0.3 * 3_f64.sqrt()).total();
    let got = price_with(&stated, &Settings::new().tolerance(0.001));
    Checks::default().near(got.dirty_price, (-0.08_f64).exp() * at_the_money, error(&got), &stated);
}

#[test]
fn a_dividend_that_recurs_is_the_list_of_its_payments() {
    let dated =
        with(&share_deal(), json!({ "valuation_date": "2026-06-15", "bond": { "maturity": "2027-09-15" } }));
    let worth =
        |dividends: Value| price(&with(&dated, json!({ "share": { "dividends": dividends } }))).dirty_price;
    // Each date counts from the first, so the 31st comes back after February.
    let days = ["2026-08-31", "2027-02-28", "2027-08-31"];
    let listed = (21..)
        .zip(days)
        .map(|(half, at)| json!({ "at": at, "amount": 2.0 * 1.05_f64.powf(0.5 * f64::from(half + 1)) }));
    let recurring = json!({ "from": "2015-08-31", "every": 0.5, "amount": 2, "growth": 0.05 });
    assert!((worth(json!([recurring])) - worth(listed.collect())).abs() < 1e-9);
    let once = json!([{ "at": 0.3, "fraction": 0.02 }]);
    assert_eq!(worth(json!([{ "from": 0.3, "every": 50, "fraction": 0.02 }])), worth(once.clone()));
    assert_eq!(worth(json!([{ "from": 0.3, "to": 0.5, "every": 0.25, "fraction": 0.02 }])), worth(once));
    let alone = with(&dated, json!({ "share": { "dividends": [{ "from": 0.3, "amount": 1 }] } }));
    assert_refused(&alone, "share.dividends[0].every", "recurs");
}

#[test]
fn a_straight_bond_that_is_refixed_without_a_spread_is_worth_par_on_that_date() {
    let mut checks = Checks::default();
    let curve = json!([{ "at": 2, "rate": 0.02 }, { "at": 3, "rate": 0.03 }, { "at": 8, "rate": 0.05 }]);
    let base = json!({ "bond": { "maturity": 8, "conversion_ratio": 0 }, "rates": { "rate": null, "curve": curve } });
    let coupon = |refix: Value| {
        bond(
            &with(&share_deal(), base.clone()),
            json!({ "coupon": { "rate": 0.06, "frequency": 2, "refix": refix } }),
        )
    };
    let worth = |half: i32| (-0.01 * f64::from(half)).exp();
    let expected = (1..=4).map(|half| 3.0 * worth(half)).sum::<f64>() + 100.0 * worth(4);
    for every in [json!(null), json!(2), json!(6)] {
        checks.worth(&coupon(json!({ "from": 2, "spread": 0, "every": every })), expected, 0.0);
    }
    checks.same(&coupon(json!({ "from": 8, "spread": 0.1 })), &coupon(json!(null)));
    assert_refused(
        &coupon(json!({ "from": 2, "spread": 0, "every": 0.7 })),
        "bond.coupon.refix.every",
        "whole number",
    );
    let random = json!({ "rates": { "model": "hull-white", "reversion": 0.1, "volatility": 0.01 } });
    assert_refused(
        &with(&coupon(json!({ "from": 2, "spread": 0 })), random),
        "bond.coupon.refix",
        "\"flat\"",
    );
}

#[test]
fn a_refixed_rate_that_is_under_way_must_be_given_and_holds_to_the_end_of_its_span() {
    let coupon = json!({ "rate": 0.06, "frequency": 1, "refix": { "from": "2020-09-15", "spread": 0.01, "every": 4 } });
    let terms = json!({ "maturity": "2030-09-15", "coupon": coupon });
    let seasoned = with(&share_deal(), json!({ "valuation_date": "2026-06-15", "bond": terms }));
    assert_refused(&seasoned, "bond.coupon.current_rate", "under way");
    let flows = deal(&bond(&seasoned, json!({ "coupon": { "current_rate": 0.02 } }))).cash_flows();
    let par = 100.0 * 0.04_f64.exp_m1();
    for (flow, expected) in flows.iter().zip([3.0, 3.0, 3.0, par + 1.0, par + 1.0]) {
        assert!((flow.coupon - expected).abs() < 0.005, "{flows:?}");
    }
}

#[test]
fn cells_and_builders_state_the_same_deal_and_it_survives_saving() {
    let text = r#"
        share = { price = 90, volatility = 0.3, dividends = "0.25.. @ 0.5 every=3M growth=4%" }
        credit = { model = "spread", spread_curve = "1Y @ 100bp; 5Y @ 2%" }
        rates = { model = "flat", rate = 0.04 }
        [bond]
        face = 100
        maturity = 5
        conversion_price = 100
        conversion = "1..1; 2..3"
        conversion_steps = "2 @ 110; 2.5 ratio=0.8"
        calls = "3.. @ 101 accrued=no"
        coupon = { rate = 0.03, frequency = 1, refix = "2 @ 150bp every=3Y" }
    "#;
    let bond = Bond::builder().face(100.0).maturity(5.0).conversion_price(100.0);
    let bond = (bond.conversion_windows([(1.0, 1.0), (2.0, 3.0)]))
        .conversion_price_from(2.0, 110.0)
        .conversion_ratio_from(2.5, 0.8)
        .call(Call::starting(3.0, 101.0).accrued(false))
        .coupon(Coupon::fixed(0.03, Frequency::Annual).refix(Refix::new(2.0, 0.015).every(3.0)));
    let share = Share::new(90.0, 0.3).dividend(Dividend::amount(0.25, 0.5).every(0.25).growth(0.04));
    let share = share.credit(Credit::spread_curve([(1.0, 0.01), (5.0, 0.02)]));
    let (read, built) =
        (text.parse::<Deal>().unwrap(), Deal::new(bond.build().unwrap(), share, Rates::flat(0.04)).unwrap());
    assert_eq!(read.bond(), built.bond());
    assert_eq!(read.price().unwrap().dirty_price, built.price().unwrap().dirty_price);
    assert_eq!(deal(&json!(read)), read);
    assert_eq!(
        read.with("bond.conversion[1].to", 4).unwrap().get("bond.conversion[1].to").unwrap(),
        Some(4.0)
    );
    let reset = built.bond().to_builder().reset(Reset::at(1.0).cap(120.0)).build().unwrap();
    assert!(built.with_bond(reset).unwrap_err().to_string().contains("bond.conversion_steps"));
}

#[test]
fn buckets_agree_with_repricing_where_a_term_reads_the_curve() {
    let mut checks = Checks::default();
    let curve = |key: &str, near: f64, far: f64| json!([{ "at": 1, key: near }, { "at": 3, key: far }]);
    let taken = with(&mandatory(json!({ "cap_price": 120 })), json!({ "takeover": { "rate": 0.5 } }));
    let refixed = bond(&models()[0], json!({ "coupon": { "refix": { "from": 1, "spread": 0.01 } } }));
    let cases = [
        (taken, "rates", "rate", "curve"),
        (refixed, "rates", "rate", "curve"),
        (models()[1].clone(), "credit", "spread", "spread_curve"),
    ];
    for (base, table, key, list) in cases {
        let stated = |near: f64| with(&base, json!({ table: { key: null, list: curve(key, near, 0.04) } }));
        let worth = |near: f64| price_with(&stated(near), &Settings::new().tolerance(1e-4)).dirty_price;
        let buckets = json!(price_with(&stated(0.03), &Settings::new().buckets(true)).buckets);
        let first = buckets[table][0]["value"].as_f64().unwrap();
        checks.near(first, 0.5 * (worth(0.04) - worth(0.02)), 0.002, stated(0.03));
    }
}
