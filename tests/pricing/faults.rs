//! Deals that were once priced wrongly or refused. `validation/hard.json` has those with another solver's price.

use convertible::{Error, Grid, Scheme, Settings};
use serde_json::{Value, json};

use crate::support::{Checks, deal, dirty_on, error, firm_deal, price, price_with, share_deal, with};
use crate::traded_deals::traded_deal;

#[test]
fn a_very_wide_spread_is_priced_truly_or_refused_with_advice() {
    let stated = with(
        &share_deal(),
        json!({
            "bond": { "coupon": { "rate": 0.03, "frequency": 2 } }, "share": { "price": 50 }, "credit": { "spread": 0.2 },
        }),
    );
    match deal(&stated).price() {
        // Other methods give from 52.03 to 52.08.
        Ok(got) => Checks::default().near(got.dirty_price, 52.055, 0.025 + error(&got), &stated),
        Err(refusal) => assert!(refusal.to_string().contains("hazard"), "{refusal}"),
    }
}

#[test]
fn a_cash_part_that_ends_between_two_steps_gets_more_of_them() {
    let stated = json!({
        "valuation_date": "2027-05-13",
        "bond": {
            "face": 1000, "maturity": "2032-12-01", "conversion_ratio": 10, "conversion": { "from": "2029-12-06" },
            "puts": [{ "at": "2031-12-01", "price": 97 }],
        },
        "share": { "price": 116, "volatility": 0.326 }, "credit": { "spread": 0.14 }, "rates": { "rate": 0.047 },
    });
    let got = price(&stated);
    // A solver that takes BDF2 steps on a logarithmic grid gives 113.1155, and on one twice as fine 113.1158.
    Checks::default().near(got.dirty_price, 113.1158, 0.0003 + error(&got), &stated);
}

/// On some lines of the rate the senior bond ends at the trigger, and on others only where the put empties the firm.
#[test]
fn rates_that_hardly_move_leave_the_shares_of_a_callable_and_puttable_firm_alone() {
    let dividends: Vec<_> =
        (1..24).map(|quarter| json!({ "at": 0.25 * f64::from(quarter), "fraction": 0.004 })).collect();
    let base = json!({
        "bond": {
            "face": 1000, "count": 200_000, "maturity": 6, "conversion_ratio": 125, "coupon": { "rate": 0.018, "frequency": 1 },
            "calls": [{ "from": 1, "price": 100, "trigger": 150 }], "puts": [{ "from": 2.5, "to": 5.5, "price": 97 }],
        },
        "firm": {
            "shares": 1.6e8, "value": 2.6e9, "volatility": 0.12,
            "senior": { "principal": 8.4e8, "maturity": 8, "coupon": { "rate": 0.08, "frequency": 1 } },
        },
        "rates": { "rate": 0.03 },
    });
    let random = json!({ "rates": { "model": "hull-white", "reversion": 0.2, "volatility": 0.001, "correlation": 0 } });
    let share = |stated: &Value| {
        price_with(stated, &Settings::new().equity(true).grid(Grid::new(120, 16, 200))).share_price.unwrap()
    };
    let mut checks = Checks::default();
    for payout in [
        json!({ "firm": { "dividend_yield": 0.015 } }),
        json!({ "firm": { "dividends": dividends }, "bond": { "call_notice_days": 30 } }),
    ] {
        let flat = with(&base, payout);
        checks.near(share(&with(&flat, random.clone())), share(&flat), 5e-4, &flat);
    }
}

#[test]
fn a_soft_call_with_coupons_settles_at_every_tolerance() {
    let stated = json!({
        "bond": {
            "face": 100, "maturity": 9.214871762297665, "conversion_ratio": 1,
            "coupon": { "rate": 0.05759429738677703, "frequency": 2 },
            "calls": [{ "from": 4.718448160581647, "price": 106.71842771138998, "trigger": 130 }],
            "puts": [{ "at": 5.581256873810953, "price": 100 }],
        },
        "share": { "price": 80.7753283999935, "volatility": 0.48430099746957606, "dividend_yield": 0.008810367531123015 },
        "credit": { "hazard": 0.03754717700404412, "recovery": 0.4 },
        "rates": { "rate": 0.04 },
    });
    let [loose @ .., tight] =
        [0.01, 0.002, 0.001, 0.0005].map(|to| price_with(&stated, &Settings::new().tolerance(to)));
    // The price once drifted as the nodes outgrew the steps.
    let crowded = price_with(&stated, &Settings::new().grid(Grid::new(6400, 1, 800)));
    let mut checks = Checks::default();
    checks.near(crowded.dirty_price, tight.dirty_price, 0.001, "many nodes");
    for got in loose {
        checks.near(got.dirty_price, tight.dirty_price, error(&got) + error(&tight), "a looser tolerance");
    }
}

#[test]
fn daily_calls_take_steps_in_proportion_and_lie_between_their_neighbours() {
    let mut checks = Checks::default();
    let random = json!({ "model": "hull-white", "reversion": 0.1, "volatility": 0.01 });
    for (years, rates) in [(30, json!({})), (2, random)] {
        let calling = |calls: Value| {
            let bond = json!({ "maturity": years, "coupon": { "rate": 0.03 }, "calls": calls });
            with(&share_deal(), json!({ "bond": bond, "share": { "price": 85 }, "rates": rates }))
        };
        let dates = |a_year: u32| {
            (1..=years * a_year)
                .map(|date| json!({ "at": f64::from(date) / f64::from(a_year), "price": 110 }))
                .collect()
        };
        let [always, daily, monthly] =
            [json!([{ "price": 110 }]), dates(252), dates(12)].map(|calls| price(&calling(calls)));
        // What is lost by waiting for a date goes as the square root of the wait.
        let expected = always.dirty_price + (monthly.dirty_price - always.dirty_price) / 21_f64.sqrt();
        checks.near(daily.dirty_price, expected, 0.25 * (expected - always.dirty_price), years);
        checks.that(daily.grid.time_steps <= 8 * 252 * years as usize, || {
            format!("{:?} for {years} years", daily.grid)
        });
    }
}

#[test]
fn a_floater_fixed_in_advance_is_worth_par() {
    let curve =
        [(1, 0.02), (2, 0.03), (3, 0.04), (5, 0.05)].map(|(at, rate)| json!({ "at": at, "rate": rate }));
    let stated = with(
        &share_deal(),
        json!({
            "bond": { "conversion_ratio": 0, "coupon": { "spread": 0, "frequency": 1, "fixing": "advance" } },
            "rates": { "rate": null, "curve": curve },
        }),
    );
    Checks::default().worth(&stated, 100.0, 0.0);
}

#[test]
fn an_odd_last_period_pays_by_the_day_count() {
    let coupon = json!({
        "rate": 0.05, "frequency": 4, "day_count": "ACT/ACT", "first_date": "2023-04-30", "last_date": "2024-01-31",
    });
    let stated = with(
        &share_deal(),
        json!({
            "valuation_date": "2023-03-15",
            "bond": { "issue_date": "2023-02-15", "maturity": "2024-05-31", "conversion_ratio": 0, "coupon": coupon },
        }),
    );
    // The first period is 74 days of a quarter of 89. The last is a quarter, and 31 days of one of 92.
    let last = 100.0 + 1.25 * (1.0 + 31.0 / 92.0);
    let flows = [(46.0, 1.25 * 74.0 / 89.0), (138.0, 1.25), (230.0, 1.25), (322.0, 1.25), (443.0, last)];
    let expected =
        flows.iter().map(|(days, amount): &(f64, f64)| amount * (-0.04 * days / 365.0).exp()).sum();
    let mut checks = Checks::default();
    checks.worth(&stated, expected, 0.0);
    checks.near(price(&stated).accrued, 1.25 * 28.0 / 89.0, 1e-12, "accrued interest");
}

#[test]
fn the_cash_part_leaps_where_a_call_starts_to_force_conversion() {
    let stated = json!({
        "valuation_date": "2026-12-12",
        "bond": {
            "face": 1000, "maturity": "2027-07-26", "conversion_ratio": 10, "coupon": { "rate": 0.05, "frequency": 1 },
            "calls": [{ "from": "2027-04-03", "price": 102 }], "conversion": { "from": "2027-07-26" },
        },
        "share": { "price": 118, "volatility": 0.2, "dividends": [{ "at": "2027-05-27", "amount": 5.5 }] },
        "rates": { "rate": 0.02 }, "credit": { "spread": 0.022, "call_cash": "risky" },
    });
    // A BDF2 solver gives from 114.981 to 114.997, on three grids.
    Checks::default().worth(&stated, 114.989, 0.008);
}

#[test]
fn a_falling_call_price_is_the_limit_of_its_steps() {
    let with_calls = |calls: Value| {
        let changes = json!({
            "bond": { "maturity": 4, "calls": calls }, "share": { "price": 116, "volatility": 0.4 },
            "rates": { "rate": 0.033 }, "credit": { "spread": 0.03, "call_cash": "risky" },
        });
        with(&share_deal(), changes)
    };
    let step = |index: i32| {
        let [from, middle, to] = [0.0, 0.5, 1.0].map(|part| (f64::from(index) + part) / 50.0);
        json!({ "from": 2.0 + 2.0 * from, "to": 2.0 + 2.0 * to, "price": 107.0 / 1.07_f64.powf(middle) })
    };
    let falling = with_calls(json!([{ "from": 2, "price": 107, "end_price": 100 }]));
    Checks::default().same(&falling, &with_calls((0..50).map(step).collect()));
}

#[test]
fn a_put_window_under_a_spread_is_the_limit_of_its_dates() {
    let with_puts = |puts: Value| {
        let dividends = [0.9, 1.9, 2.9].map(|at| json!({ "at": at, "amount": 1.85 }));
        let changes = json!({
            "bond": { "maturity": 3.1, "puts": puts }, "credit": { "spread": 0.0822 }, "rates": { "rate": 0.0513 },
            "share": { "price": 72.2, "volatility": 0.373, "dividends": dividends },
        });
        with(&share_deal(), changes)
    };
    let on = |stated: &Value, nodes, steps| dirty_on(stated, nodes, 1, steps);
    let [few, many] = [50, 100].map(|count| {
        let dates =
            (0..=count).map(|k| json!({ "at": 1.12 + f64::from(k) / f64::from(count), "price": 100 }));
        on(&with_puts(dates.collect()), 600, 2400)
    });
    let (window, limit) = (with_puts(json!([{ "from": 1.12, "to": 2.12, "price": 100 }])), 2.0 * many - few);
    let mut checks = Checks::default();
    checks.worth(&window, limit, 0.001);
    for nodes in [800, 1600] {
        checks.near(on(&window, nodes, nodes), limit, 0.002, nodes);
    }
}

#[test]
fn a_share_just_above_a_trigger_is_not_called_while_the_issuer_does_better_to_wait() {
    let stated = json!({
        "valuation_date": "2026-05-26",
        "bond": {
            "face": 1000, "maturity": "2029-10-27", "conversion_ratio": 10, "coupon": { "rate": 0.011, "frequency": 2 },
            "calls": [{ "from": "2026-03-27", "price": 100, "trigger": 120 }], "conversion": { "from": "2027-10-27" },
        },
        "share": { "price": 120.31, "volatility": 0.687, "dividend_yield": 0.04 },
        "rates": { "rate": 0.03 }, "credit": { "spread": 0.09, "call_cash": "riskless" },
    });
    // From a BDF2 solver.
    Checks::default().worth(&stated, 120.27005, 1e-5);
}

#[test]
fn no_node_stays_held_on_a_bound_that_has_gone() {
    let stated = traded_deal(100_022, false);
    let on_grid = dirty_on(&stated, 200, 1, 200);
    Checks::default().worth(&stated, on_grid, 0.005);
}

#[test]
fn noise_far_from_the_spot_does_not_refuse_a_bond_on_parity() {
    // The bond lies on parity, and the estimate stays level for four levels before it falls.
    let got = price_with(&traded_deal(3_200_780, false), &Settings::new().tolerance(0.001));
    assert!((got.dirty_price - got.parity).abs() < 1e-9 && error(&got) < 0.0011, "{got:?}");
}

#[test]
fn a_refusal_gives_the_best_price_of_the_cheaper_call_policy() {
    // The spread is nearly three times the variance, and no grid settles the price.
    let plain = with(
        &share_deal(),
        json!({
            "bond": { "maturity": 20, "coupon": { "rate": 0.01 } }, "share": { "price": 50, "volatility": 0.2 },
            "credit": { "spread": 0.11, "call_cash": "riskless" }, "rates": { "rate": 0.02 },
        }),
    );
    let callable = with(&plain, json!({ "bond": { "calls": [{ "from": 15, "price": 100 }] } }));
    let [plain, callable] =
        [plain, callable].map(|stated| match deal(&stated).price_with(&Settings::new().tolerance(1e-6)) {
            Err(Error::ToleranceNotReached { tolerance: 1e-6, dirty_price, .. }) => dirty_price,
            other => panic!("expected a refusal, got {other:?}"),
        });
    assert!(callable <= plain + 1e-9, "the issuer need not call: {callable} for {plain}");
}

/// Within a notice the firm may fail to pay a coupon, so the called bond leaps from that coupon to the call's price.
#[test]
fn a_call_with_notice_that_is_too_dear_to_use_costs_a_weak_firms_bond_nothing() {
    let mut checks = Checks::default();
    let coupon = |rate: f64| json!({ "rate": rate, "frequency": 2 });
    for senior in
        [Value::Null, json!({ "principal": 80, "maturity": 7, "recovery": 0.3, "coupon": coupon(0.07) })]
    {
        let plain = with(
            &firm_deal(),
            json!({
                "bond": { "conversion_ratio": 1e-6, "coupon": coupon(0.09) },
                "firm": { "value": 250, "volatility": 0.5, "senior": senior },
            }),
        );
        let callable =
            with(&plain, json!({ "bond": { "calls": [{ "price": 1000 }], "call_notice_days": 20 } }));
        let [coarse, fine] = [101, 201].map(|nodes| dirty_on(&callable, nodes, 1, 200));
        let expected = price_with(&plain, &Settings::new().tolerance(1e-3)).dirty_price;
        checks.near(fine + (fine - coarse) / 3.0, expected, 0.003, &callable);
    }
}

/// A window gives the issuer all that its last day does, however dear the call was when it opened.
#[test]
fn a_firms_call_with_notice_is_weighed_at_the_price_of_its_day() {
    let [window, last_day] =
        [json!({ "to": 2, "price": 640, "end_price": 80 }), json!({ "at": 2, "price": 80 })].map(|call| {
            let coupon = json!({ "rate": 0.08, "frequency": 1 });
            with(
                &firm_deal(),
                json!({ "bond": { "coupon": coupon, "calls": [call], "call_notice_days": 30 } }),
            )
        });
    Checks::default().at_most(&window, &last_day);
}

/// Until conversion opens, the bond touches a call's cap at its corner alone, which moves with accrued interest.
#[test]
fn a_call_that_forces_a_closed_conversion_needs_no_more_steps_for_more_nodes() {
    let dividends = [2027, 2028, 2029].map(|year| json!({ "at": format!("{year}-08-16"), "amount": 1.9 }));
    let stated = json!({
        "valuation_date": "2027-07-25",
        "bond": {
            "face": 1000, "maturity": "2030-02-04", "conversion_ratio": 10, "conversion": { "at": "2030-02-04" },
            "coupon": { "rate": 0.06, "frequency": 4 }, "calls": [{ "from": "2028-02-04", "price": 105 }],
        },
        "share": { "price": 105, "volatility": 0.175, "dividends": dividends },
        "credit": { "hazard": 0.014, "recovery": 0.4, "share_drop": 0.7 }, "rates": { "rate": 0.04 },
    });
    let mut checks = Checks::default();
    for (nodes, scheme) in [(200, Scheme::Adi), (800, Scheme::Adi), (400, Scheme::Unsplit)] {
        let got = price_with(&stated, &Settings::new().grid(Grid::new(nodes, 1, 100)).scheme(scheme));
        // A solver that takes BDF2 steps on a logarithmic grid gives 112.1347, 112.1339 and 112.1335 as that doubles.
        checks.near(got.dirty_price, 112.1331, 0.002, nodes);
    }
}

/// Each called bond takes over the solvers of the one before, whose volatility may be another.
#[test]
fn a_call_with_notice_has_the_volatility_of_its_own_days() {
    let mut checks = Checks::default();
    let curve = json!([{ "at": 1, "volatility": 0.2 }, { "at": 5, "volatility": 0.5 }]);
    let base = with(
        &share_deal(),
        json!({ "bond": { "call_notice_days": 90 }, "share": { "volatility": null, "volatility_curve": curve } }),
    );
    let (cheap, dear) = (json!({ "at": 0.5, "price": 95 }), json!({ "at": 2, "price": 1e4 }));
    let [both, one] =
        [json!([cheap, dear]), json!([cheap])].map(|calls| json!({ "bond": { "calls": calls } }));
    checks.same(&with(&base, both), &with(&base, one));
}

/// The bond ends once what the firm has left reaches the call's price, so a dearer put's own price is never paid.
#[test]
fn a_weak_firms_put_that_is_dearer_than_its_call_is_worth_the_same_at_any_price() {
    let mut checks = Checks::default();
    let firm = json!({ "value": 560, "volatility": 0.4, "shares": 9, "senior": { "principal": 500, "maturity": 9 } });
    let weak = with(&firm_deal(), json!({ "firm": firm, "bond": { "calls": [{ "from": 0, "price": 95 }] } }));
    for (notice, least) in [(0, 95), (30, 96)] {
        let [cheap, dear] = [least, 103].map(|price| {
            let stated = with(
                &weak,
                json!({ "bond": { "call_notice_days": notice, "puts": [{ "from": 0, "price": price }] } }),
            );
            dirty_on(&stated, 100, 1, 100)
        });
        checks.near(dear, cheap, 1e-3, format_args!("with {notice} days of notice"));
    }
}
