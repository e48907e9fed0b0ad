//! The shareholders' claim, and the way back from it to the firm.

use convertible::{Deal, Error, Settings, Valuation};
use serde_json::{Value, json};

use crate::formulas::lesser_of;
use crate::random_deals::random_deal;
use crate::support::{Checks, deal, firm_deal, price_with, with};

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
        let there = value(&stated);
        for volatility in [None, there.share_volatility] {
            let back = value(&quoted(&stated, there.share_price.unwrap(), volatility));
            checks.near(back.firm_value.unwrap() / there.firm_value.unwrap(), 1.0, 1e-4, &stated);
            checks.near(back.firm_volatility.unwrap() / there.firm_volatility.unwrap(), 1.0, 1e-4, &stated);
        }
    }
}

#[test]
fn the_1980_share_price_gives_the_papers_firm() {
    let stated = serde_json::to_value(Deal::example("brennan-schwartz-1980").unwrap()).unwrap();
    let firm_value = value(&quoted(&stated, 44.02, None)).firm_value.unwrap();
    assert!((firm_value / 50e6 - 1.0).abs() < 1e-3, "{firm_value}");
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
