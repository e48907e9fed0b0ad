//! Inputs implied by a price: against formulas, by round trip, and where no one value will do.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use convertible::pricing::{Implied, ImpliedInput};
use convertible::{Error, Grid, Result, Settings};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::formulas::{Issuer, Market, gaussian_convertible};
use crate::random_deals::random_deal;
use crate::support::{Checks, deal, firm_deal, price, share_deal, with};

type Formula<'a> = &'a dyn Fn(f64) -> f64;

fn implied(stated: &Value, clean_price: f64, input: &str) -> Result<Implied> {
    deal(stated).implied(clean_price, input.parse()?, &Settings::new())
}

#[test]
fn each_input_reprices_under_the_formula() {
    let plain = Market::PLAIN;
    let with_coupon = |rate: f64| {
        let annuity: f64 = (1..=10).map(|period| plain.discount(0.5 * f64::from(period)).cash).sum();
        plain.better_of(90.0, 100.0, 5.0).total() + 50.0 * rate * annuity
    };
    let bond = |market: Market| market.better_of(90.0, 100.0, 5.0).total();
    let cases: [(_, _, _, Formula<'_>); 5] = [
        ("volatility", "share.volatility", 0.42, &|volatility| bond(Market { volatility, ..plain })),
        ("hazard", "credit.hazard", 0.045, &|hazard| bond(Market { hazard, ..plain })),
        ("spread", "credit.spread", 0.02, &|spread| bond(Market { spread, ..plain })),
        ("coupon", "bond.coupon.rate", 0.035, &with_coupon),
        ("conversion_ratio", "bond.conversion_ratio", 1.7, &|ratio| {
            plain.better_of(90.0 * ratio, 100.0, 5.0).total()
        }),
    ];
    let mut checks = Checks::default();
    for (input, key, value, formula) in cases {
        for tolerance in [0.01, 1e-4] {
            let (quote, settings) = (formula(value), Settings::new().tolerance(tolerance));
            let found = deal(&share_deal()).implied(quote, input.parse().unwrap(), &settings).unwrap();
            assert_eq!((found.key, &found.valuation), (key, &found.deal.price_with(&settings).unwrap()));
            checks.near(found.valuation.clean_price, quote, tolerance, input);
            checks.near(formula(found.value), quote, 2.0 * tolerance, input);
        }
    }
}

#[test]
fn a_random_deals_own_price_leads_back_to_its_volatility() {
    let mut checks = Checks::default();
    for seed in 8000..8012 {
        let (firm, stated) = (seed % 2 == 0, random_deal(seed, seed % 2 == 0));
        let own = stated[if firm { "firm" } else { "share" }]["volatility"].as_f64().unwrap();
        let quote = price(&stated).clean_price;
        let values = match implied(&stated, quote, "volatility") {
            Ok(found) => vec![found.value..=found.value],
            Err(Error::ManySolutions { values, .. }) => values,
            Err(other) => panic!("{other}: {stated}"),
        };
        let near = values.iter().any(|range| (0.8 * range.start()..1.25 * range.end()).contains(&own));
        checks.that(near, || format!("{own} is not among {values:?}: {stated}"));
        for value in values.iter().map(|range| range.start().midpoint(*range.end())) {
            let moved =
                with(&stated, json!({ if firm { "firm" } else { "share" }: { "volatility": value } }));
            checks.near(price(&moved).clean_price, quote, 0.01, moved);
        }
    }
}

#[test]
fn the_key_solved_for_is_the_one_that_the_deal_quotes() {
    let observed = json!({ "value": null, "volatility": null, "share_price": 90, "share_volatility": 0.2 });
    let observed = with(&firm_deal(), json!({ "firm": observed }));
    let floater = with(&firm_deal(), json!({ "bond": { "coupon": { "spread": -0.01 } } }));
    let by_price =
        with(&firm_deal(), json!({ "bond": { "conversion_ratio": null, "conversion_price": 80 } }));
    let percs = with(&share_deal(), json!({ "bond": { "mandatory": { "cap_price": 120 } } }));
    for (stated, input, range, key, value) in [
        (observed, ImpliedInput::Volatility, Some(0.05..=0.3), "firm.share_volatility", 0.2),
        (floater, ImpliedInput::Coupon, None, "bond.coupon.spread", -0.01),
        (by_price, ImpliedInput::ConversionRatio, None, "bond.conversion_ratio", 1.25),
        (percs, ImpliedInput::ConversionRatio, None, "bond.conversion_ratio", 1.0),
    ] {
        let (quote, deal, settings) = (price(&stated).clean_price, deal(&stated), Settings::new());
        let found = match range {
            Some(range) => deal.implied_between(quote, input, range, &settings).unwrap(),
            None => deal.implied(quote, input, &settings).unwrap(),
        };
        assert!(
            found.key == key && (found.value / value - 1.0).abs() < 0.005,
            "{} is {}",
            found.key,
            found.value
        );
    }
}

/// The firm's bond first gains from volatility, as an option, and then loses, as risky debt.
fn firm_price(volatility: f64) -> f64 {
    gaussian_convertible(&with(&firm_deal(), json!({ "firm": { "volatility": volatility } })))
}

#[test]
fn both_sides_of_a_hump_are_named_and_a_range_picks_one() {
    let top = (100..1000).map(|step| firm_price(f64::from(step) / 1000.0)).fold(0.0, f64::max);
    for quote in [top - 4.0, top - 0.05] {
        let Err(Error::ManySolutions { values, .. }) = implied(&firm_deal(), quote, "volatility") else {
            panic!("{quote} has two volatilities");
        };
        let [low, high] = &values[..] else { panic!("{values:?}") };
        assert!(
            [low, high].iter().all(|range| (firm_price(*range.start()) - quote).abs() < 0.02),
            "{values:?}"
        );
        let below = 0.05..=low.start().midpoint(*high.start());
        let picked =
            deal(&firm_deal()).implied_between(quote, ImpliedInput::Volatility, below, &Settings::new());
        assert!((picked.unwrap().value - low.start()).abs() < 0.01);
    }
    let Err(Error::PriceOutOfReach { prices, .. }) = implied(&firm_deal(), top + 0.05, "volatility") else {
        panic!("nothing gives more than {top}");
    };
    assert!((prices.end() - top).abs() < 0.02 && (prices.start() - 90.0).abs() < 0.02, "{prices:?}, {top}");
}

#[test]
fn a_bond_that_is_called_now_implies_no_volatility() {
    for issuer in Issuer::all() {
        let stated = issuer.at_parity(140.0).bond(json!({ "calls": [{ "from": 0, "price": 100 }] }));
        let message = implied(&stated, 140.0, "volatility").unwrap_err().to_string();
        assert!(message.contains("more than one") && message.contains("any from 0.005 to 3"), "{message}");
        let message = implied(&stated, 140.1, "volatility").unwrap_err().to_string();
        assert!(message.contains("run from 140 to 140"), "{message}");
    }
}

#[test]
fn a_flat_range_holds_every_answer() {
    // With a high yield the holder converts at once, unless the share is volatile enough.
    let stated = with(&share_deal(), json!({ "share": { "price": 130, "dividend_yield": 0.08 } }));
    let Err(Error::ManySolutions { values, .. }) = implied(&stated, 130.0, "volatility") else {
        panic!("every low volatility gives parity");
    };
    let at =
        |volatility: f64| price(&with(&stated, json!({ "share": { "volatility": volatility } }))).clean_price;
    let end = *values[0].end();
    assert!(values.len() == 1 && at(end) > 130.01 && at(0.98 * end) < 130.01, "{values:?}");
}

#[test]
fn a_search_ends_whenever_it_is_cancelled() {
    let cancelled_at = |stop: usize, quote: f64| {
        let calls = Arc::new(AtomicUsize::new(0));
        let counted = Arc::clone(&calls);
        let settings =
            Settings::new().progress(move |_| match counted.fetch_add(1, Ordering::Relaxed) == stop {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            });
        let outcome = deal(&firm_deal()).implied(quote, ImpliedInput::Volatility, &settings);
        (matches!(outcome, Err(Error::Cancelled)), calls.load(Ordering::Relaxed))
    };
    // Two answers, and none.
    for quote in [100.0, 150.0] {
        for stop in 0..cancelled_at(usize::MAX, quote).1 {
            assert_eq!(cancelled_at(stop, quote), (true, stop + 1), "{quote}");
        }
    }
}

#[test]
fn results_survive_saving() {
    fn check<T: Serialize + DeserializeOwned + PartialEq>(result: &T) {
        assert!(&serde_json::from_value::<T>(json!(result)).unwrap() == result);
    }
    let callable = with(&share_deal(), json!({ "bond": { "calls": [{ "from": 2, "price": 100 }] } }));
    let (deal, settings) = (deal(&callable), Settings::new().grid(Grid::new(40, 1, 20)).greeks(true));
    check(&deal.implied(103.0, ImpliedInput::Volatility, &settings).unwrap());
    check(&deal.surface(&settings).unwrap());
    check(&deal.boundaries(&settings).unwrap());
}

#[test]
fn an_answer_at_the_end_of_the_range_is_found() {
    let riskless = price(&share_deal()).clean_price;
    assert_eq!(implied(&share_deal(), riskless, "hazard").unwrap().value, 0.0);
    assert!(implied(&share_deal(), riskless - 0.05, "hazard").unwrap().value > 0.0);
    assert!(matches!(implied(&share_deal(), riskless + 0.05, "hazard"), Err(Error::PriceOutOfReach { .. })));
}

#[test]
fn a_fixed_grid_and_greeks_carry_over() {
    let settings = Settings::new().grid(Grid::new(60, 1, 30)).greeks(true);
    let found = deal(&share_deal()).implied(112.0, ImpliedInput::Volatility, &settings).unwrap().valuation;
    assert!(
        (found.clean_price - 112.0).abs() <= 1e-4 && found.greeks.is_some() && found.grid.value_nodes == 60
    );
}

#[cfg(feature = "cli")]
#[test]
fn the_command_prints_the_answer_or_exits_with_2() {
    let run = |line: &str| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_convertible-under-test"));
        let output = command.arg("implied").args(line.split(' ')).output().unwrap();
        let [results, message] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        (output.status.code(), results, message)
    };
    let found: Value = serde_json::from_str(&run("soft-call --price 105 --for volatility --json").1).unwrap();
    assert!(found["for"] == "volatility" && found["value"].is_f64() && found["value"] == found["volatility"]);
    assert!((found["clean_price"].as_f64().unwrap() - 105.0).abs() <= 0.01);
    let table = run("soft-call --price 105").1;
    assert!(
        table.starts_with(&format!("Implied share.volatility  {:.6}", found["value"].as_f64().unwrap())),
        "{table}"
    );

    for (line, named) in [
        ("soft-call --price 20", "no share.volatility from 0.005 to 3 gives a clean price of 20"),
        (
            "flagship --price 104 --set firm.recovery=none --set firm.senior=none --set firm.value=500e6",
            "--between",
        ),
        ("flagship --price 109 --for hazard", "[firm]"),
        ("mandatory --price 100 --for conversion-ratio", "PEPS"),
        ("soft-call --price nan", "the clean price is NaN"),
        ("soft-call --price -1", "the clean price is -1"),
        ("soft-call --price 105 --for vega", "one of volatility, hazard"),
        ("soft-call --price 105 --between 0.5 0.2", "above its start"),
        ("soft-call --price 105 --between 20 50", "write 0.2"),
    ] {
        let (status, results, message) = run(line);
        assert!(status == Some(2) && results.is_empty() && message.contains(named), "{line}: {message}");
    }
}
