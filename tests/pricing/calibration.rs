//! The shareholders' claim, and the way back from it to the firm.

use convertible::{Deal, Error, Grid, Settings, Valuation};
use serde_json::{Value, json};

use crate::formulas::lesser_of;
use crate::random_deals::random_deal;
use crate::support::{Checks, deal, dirty_on, error, firm_deal, price_with, solves, with};
use crate::traded_deals::traded_deal;

fn value(stated: &Value) -> Valuation {
    price_with(stated, &Settings::new().equity(true))
}

fn quoted(stated: &Value, price: f64, volatility: Option<f64>) -> Value {
    let stated = with(stated, json!({ "firm": { "value": null, "share_price": price } }));
    volatility.map_or(stated.clone(), |own| {
        with(&stated, json!({ "firm": { "volatility": null, "share_volatility": own } }))
    })
}

#[test]
fn the_senior_bond_beside_a_discount_convertible_is_mertons() {
    // Unless the bond converts, the senior bond is paid first all the same.
    let senior = json!({ "principal": 200, "maturity": 5 });
    let stated = with(
        &firm_deal(),
        json!({ "bond": { "conversion": { "at": 5 }, "redemption": 0 }, "firm": { "senior": senior } }),
    );
    let valuation = value(&stated);
    let merton = lesser_of(360.0, 200.0 * (-0.2_f64).exp(), 0.3 * 5.0_f64.sqrt());
    assert!((valuation.senior_debt.unwrap() - merton).abs() < 0.01, "{valuation:?} against {merton}");
    assert!((valuation.share_price.unwrap() - 0.75 * (360.0 - merton) / 3.0).abs() < 0.01);
}

#[test]
fn a_share_price_and_volatility_lead_back_to_the_firm() {
    let mut checks = Checks::default();
    let flagship = serde_json::to_value(Deal::example("flagship").unwrap()).unwrap();
    for stated in [flagship].into_iter().chain((0..12).map(|seed| random_deal(seed, true))) {
        // A tolerance bounds the bond's price alone, so the shares' figures are from a fine grid.
        let there = price_with(&stated, &Settings::new().grid(Grid::new(400, 24, 300)).equity(true));
        for volatility in [None, there.share_volatility] {
            let back = value(&quoted(&stated, there.share_price.unwrap(), volatility));
            checks.near(back.firm_value.unwrap() / there.firm_value.unwrap(), 1.0, 1e-4, &stated);
            checks.near(back.firm_volatility.unwrap() / there.firm_volatility.unwrap(), 1.0, 1e-4, &stated);
        }
    }
}

#[test]
fn a_quoted_firms_finest_grid_is_solved_once_and_still_meets_the_quotes() {
    let bond = json!({ "calls": [{ "from": 2, "price": 100 }], "call_notice_days": 30 });
    let (got, nodes) = solves(&quoted(&with(&firm_deal(), json!({ "bond": bond })), 85.0, Some(0.35)));
    assert_eq!(nodes.iter().filter(|&&nodes| nodes == got.grid.value_nodes).count(), 1, "{nodes:?}");
    assert!((got.share_price.unwrap() - 85.0).abs() < 1e-4, "{got:?}");
    assert!((got.share_volatility.unwrap() - 0.35).abs() < 1e-6, "{got:?}");
}

#[test]
fn the_1980_share_price_gives_the_papers_firm() {
    let stated = serde_json::to_value(Deal::example("brennan-schwartz-1980").unwrap()).unwrap();
    let firm_value = value(&quoted(&stated, 44.02, None)).firm_value.unwrap();
    assert!((firm_value / 50e6 - 1.0).abs() < 1e-3, "{firm_value}");
}

#[test]
fn a_second_firm_with_the_same_shares_is_named() {
    let stated = json!({
        "bond": {
            "face": 1000, "count": 100_000, "maturity": 7.34, "conversion_ratio": 10,
            "coupon": { "rate": 0.077 }, "puts": [{ "at": 4.4, "price": 100 }],
        },
        "firm": {
            "value": 1.1396e9, "volatility": 0.381, "shares": 5e6, "recovery": 0.4,
            "senior": { "principal": 1e9, "maturity": 7.57, "coupon": { "rate": 0.062 }, "recovery": 0.4 },
        },
        "rates": { "rate": 0.022 },
    });
    let near_its_covenant = value(&stated);
    assert!(near_its_covenant.warnings.is_empty());
    let (share_price, share_volatility) =
        (near_its_covenant.share_price.unwrap(), near_its_covenant.share_volatility);
    let ambiguous = deal(&quoted(&stated, share_price, share_volatility));
    let message = ambiguous.price().unwrap_err().to_string();
    assert!(ambiguous.surface(&Settings::new()).is_err() && ambiguous.bond_floor(&Settings::new()).is_err());

    // Each firm, pasted as it is written, has those shares and the price that the message gives.
    let firms = message.split_once("you mean: ").unwrap().1.split("; or ").map(|firm| {
        let (keys, price) = firm.trim_end_matches(')').split_once(" (clean price ").unwrap();
        let changes = keys.split(", ").map(|key| key.split_once(" = ").unwrap());
        let pasted =
            deal(&stated).with_all(changes).unwrap().price_with(&Settings::new().equity(true)).unwrap();
        assert!((pasted.share_price.unwrap() / share_price - 1.0).abs() < 0.01, "{pasted:?}");
        assert!(
            (pasted.share_volatility.unwrap() / share_volatility.unwrap() - 1.0).abs() < 0.01,
            "{pasted:?}"
        );
        assert!((pasted.clean_price - price.parse::<f64>().unwrap()).abs() < 0.1, "{pasted:?}");
        pasted.clean_price
    });
    let [calm, wild] = firms.collect::<Vec<_>>()[..] else { panic!("{message}") };
    assert!(calm > 110.0 && (wild - near_its_covenant.clean_price).abs() < 0.3, "{message}");

    // Calmer shares fit only the calm kind of firm.
    assert!(value(&quoted(&stated, 51.84, Some(0.5))).warnings.is_empty());
}

/// The firm that was `found` for a deal, stated by its value and volatility, on a fine grid.
fn restated(stated: &Value, found: &Valuation) -> Valuation {
    let firm = json!({
        "value": found.firm_value, "volatility": found.firm_volatility, "share_price": null, "share_volatility": null,
    });
    let fine = Settings::new().grid(Grid::new(600, 1, 1000)).equity(true);
    price_with(&with(stated, json!({ "firm": firm })), &fine)
}

#[test]
fn traded_firms_are_found_from_their_shares() {
    let mut checks = Checks::default();
    let is_quick =
        |stated: &Value| stated["firm"]["share_price"].is_f64() && stated["rates"]["model"].is_null();
    let calm_near_its_barrier = traded_deal(3_810_353, false);
    let drawn = (0..).map(|seed| traded_deal(seed, false)).filter(is_quick).take(12);
    for stated in drawn.chain([calm_near_its_barrier]) {
        let back = restated(&stated, &value(&stated));
        for (key, got) in [("share_price", back.share_price), ("share_volatility", back.share_volatility)] {
            checks.near(got.unwrap() / stated["firm"][key].as_f64().unwrap(), 1.0, 3e-3, &stated);
        }
    }
}

/// A guess that takes the bond to be worth par lies many deviations from these firms.
#[test]
fn a_firm_is_found_days_before_a_maturity_that_pays_far_from_par() {
    let mut checks = Checks::default();
    let mandatory =
        json!({ "conversion_ratio": null, "mandatory": { "lower_price": 400, "upper_price": 480 } });
    for (bond, days) in [(mandatory.clone(), 1), (mandatory, 18), (json!({ "redemption": 300 }), 1)] {
        let soon = json!({ "bond": { "maturity": f64::from(days) / 365.0 }, "firm": { "volatility": 0.1 } });
        let stated = with(&with(&firm_deal(), json!({ "bond": bond })), soon);
        let direct = value(&stated);
        for volatility in [None, direct.share_volatility] {
            let back = value(&quoted(&stated, direct.share_price.unwrap(), volatility));
            checks.near(back.dirty_price, direct.dirty_price, 0.01, &stated);
            checks.near(back.firm_volatility.unwrap(), 0.1, 1e-3, &stated);
        }
    }
}

/// There the shares' worth steps on a coarse grid, and the quote can lie within the step.
#[test]
fn a_firm_on_its_call_boundary_is_found_from_its_shares() {
    let stated = traded_deal(2_500_991, false);
    let back = restated(&stated, &price_with(&stated, &Settings::new().tolerance(0.1))).share_price.unwrap();
    Checks::default().near(back / stated["firm"]["share_price"].as_f64().unwrap(), 1.0, 1e-3, &stated);
}

/// The shares' volatility jumps where holders convert, and these are quoted inside the jump.
#[test]
fn a_firm_on_its_conversion_boundary_has_a_bond_worth_its_shares() {
    let plain = with(&traded_deal(4_030_266, true), json!({ "settlement_days": null }));
    let mut checks = Checks::default();
    for (stated, tolerance) in [(&plain, 0.1), (&plain, 0.001), (&traded_deal(3_901_547, false), 0.1)] {
        let got = price_with(stated, &Settings::new().tolerance(tolerance));
        // Ten shares for 1,000 of face.
        let [price, volatility] =
            ["share_price", "share_volatility"].map(|key| stated["firm"][key].as_f64().unwrap());
        checks.near(got.dirty_price, price, 1e-4, stated);
        checks.near(got.share_volatility.unwrap(), volatility, 1e-3, stated);
    }
}

/// The coarsest grids all have this firm just inside its call's boundary, and a price that is 0.09 too high.
#[test]
fn a_firm_beside_a_free_boundary_is_not_settled_on_coarse_grids() {
    let stated = traded_deal(4_917_404, false);
    let [got, fine] = [Settings::new().tolerance(0.07), Settings::new().grid(Grid::new(500, 1, 500))]
        .map(|settings| price_with(&stated, &settings));
    Checks::default().near(got.dirty_price, fine.dirty_price, error(&got), &stated);
}

/// The three coarsest grids nearly fall in line by chance.
#[test]
fn the_estimate_allows_for_a_senior_bond_that_sets_the_quotes() {
    let stated = traded_deal(3_916_141, false);
    Checks::default().worth(&stated, dirty_on(&stated, 800, 1, 800), 5e-4);
}

#[test]
fn an_impossible_pair_is_refused() {
    // The rate alone moves these geared shares by more than 0.1% a year.
    let flagship = serde_json::to_value(Deal::example("flagship").unwrap()).unwrap();
    let refusal = deal(&quoted(&flagship, 39.0, Some(0.001))).price().unwrap_err();
    assert!(
        matches!(refusal, Error::NoSolution { .. }) && refusal.to_string().contains("firm.share_volatility"),
        "{refusal}"
    );
}

#[test]
fn a_quoted_firms_call_with_notice_needs_no_fine_grid() {
    let got = price_with(&traded_deal(3_201_930, false), &Settings::new());
    // With the senior bond held at the nodes alone, 1,345 of them give 117.933, good to 0.004.
    assert!((got.dirty_price - 117.933).abs() < 0.01 && got.grid.value_nodes < 300, "{got:?}");
}
