//! Reading and moving a deal's figures.

use super::{assert_near, changed, share};
use crate::deal::input::Input;
use crate::deal::resolved::Credit;
use crate::{Deal, Share, Underlying};

const ALL: [Input; 13] = {
    use Input::*;
    [
        Volatility,
        SharePrice,
        FirmValue,
        FirmVolatility,
        Rate,
        RateAndMean,
        ParallelRates,
        RateVolatility,
        Correlation,
        Hazard,
        Spread,
        Coupon,
        ConversionRatio,
    ]
};

fn curved(credit: &str) -> Deal {
    let curve = "[{ at = 1, volatility = 0.5 }, { at = 4, volatility = 0.3 }]";
    changed("soft-call", &format!("-share.volatility; share.volatility_curve = {curve}; credit = {credit}"))
        .unwrap()
}

const SWAPS: &str = "{ cds = [{ at = 1, spread = 0.03 }, { at = 3, spread = 0.026 }] }";
const STEPS: &str =
    "{ hazard_curve = [{ at = 1, hazard = 0.05 }, { at = 3, hazard = 0.02 }], hazard_power = 1 }";

#[test]
fn an_input_reads_back_what_it_was_set_to_throughout_its_range() {
    let examples = Deal::examples().map(|example| Deal::example(example.name).unwrap());
    for deal in examples.chain([curved(SWAPS), curved(STEPS)]) {
        for input in ALL {
            let Ok(reading) = input.read(&deal) else { continue };
            let (low, high) = reading.range.into_inner();
            let near = (1.01 * reading.value.unwrap_or(0.5) + 0.001).min(high);
            for value in [low, near, high] {
                match input.set(&deal, value) {
                    Ok(moved) => assert_near(input.read(&moved).unwrap().value.unwrap(), value, 1e-11),
                    // A firm's debt rules out some values, as do a perpetual bond's need of a limit, and options' of a fit.
                    Err(error) => assert!(
                        input == Input::FirmValue
                            || reading.key == "firm.value"
                            || ["bond.maturity is perpetual", "share.options["]
                                .iter()
                                .any(|key| error.to_string().starts_with(key)),
                        "{input:?}: {error}"
                    ),
                }
            }
            assert!(input.set(&deal, low - 0.001).is_err(), "{input:?}");
            assert!(input.set(&deal, f64::NAN).is_err(), "{input:?}");
        }
    }
}

#[test]
fn curves_move_in_parallel() {
    let moved = Input::Volatility.shift(&curved(STEPS), 0.1).unwrap();
    assert_near(moved.get("share.volatility_curve[1].volatility").unwrap().unwrap(), 0.4, 1e-15);
    for deal in [curved(SWAPS), curved(STEPS)] {
        let (before, after) =
            (share(deal.resolved()), share(Input::Hazard.shift(&deal, 0.01).unwrap().resolved()));
        for (before, after) in before.hazard_steps.iter().zip(&after.hazard_steps) {
            assert_near(after.1 - before.1, 0.01, 1e-11);
        }
        assert_eq!(after.hazard_steps.len(), 2);
        let spread = Input::Spread.set(&deal, 0.02).unwrap();
        assert_eq!(share(spread.resolved()).credit, Credit::Spread(0.02));
    }
    let ratio = |input: Input, deal: &Deal| {
        input.shift(deal, 0.01).unwrap().resolved().rates.discount(3.0) / deal.resolved().rates.discount(3.0)
    };
    let flagship = Deal::example("flagship").unwrap();
    assert_near(ratio(Input::Rate, &curved(STEPS)), f64::exp(-0.03), 1e-14);
    assert_near(ratio(Input::ParallelRates, &flagship), f64::exp(-0.03), 1e-14);
    assert!(ratio(Input::Rate, &flagship) > ratio(Input::RateAndMean, &flagship) + 0.005);
}

#[test]
fn the_hazards_anchor_stays_when_the_share_moves() {
    let moved = share(Input::SharePrice.set(&curved(STEPS), 40.0).unwrap().resolved());
    assert_eq!((moved.price, moved.hazard_price), (40.0, 62.0));
}

#[test]
fn any_key_can_be_read_and_changed() -> crate::Result<()> {
    let deal = Deal::example("soft-call")?.with_name("none");
    assert_eq!(deal.get("Bond.Coupon.day count")?, Some("30/360".to_owned()));
    assert_eq!(deal.get::<f64>("bond.puts[3].price")?, None);
    assert!(
        deal.get::<f64>("share.volatilty")
            .unwrap_err()
            .to_string()
            .contains("did you mean share.volatility?")
    );
    assert!(deal.get::<f64>("bond.coupon").is_err());

    let changed = deal.with("share.volatility", "30%")?.with("bond.calls[0].price", 101.125)?;
    assert_eq!((changed.name(), changed.bond().calls()[0].get_price()), (Some("none"), Some(101.125)));
    assert_eq!(deal.with("name", "Acme 2031")?.name(), Some("Acme 2031"));
    assert_eq!(deal.with("bond.calls", "none")?.bond(), deal.bond().to_builder().without_calls().build()?);
    assert_eq!(deal.with("bond.conversion_ratio", 12.5)?.bond().conversion_price(), None);
    assert!(deal.with("share.dividend_yield", f64::NAN).is_err());
    assert!(deal.with("fx.rat", "none").is_err());

    let Underlying::Share(share) = changed.underlying() else { panic!() };
    assert_eq!((share.get_volatility(), share.get_credit().unwrap().get_hazard()), (Some(0.3), Some(0.05)));
    assert_eq!(serde_json::from_value::<Share>(serde_json::json!(share)).unwrap(), share);
    Ok(())
}

#[test]
fn cash_flows_are_what_a_buyer_is_promised() {
    let flows = |example: &str, changes: &str| -> Vec<_> {
        let flows = changed(example, changes).unwrap().cash_flows();
        flows.iter().map(|flow| (flow.years, flow.coupon, flow.redemption)).collect()
    };
    let short = "bond.maturity = 0.75; -bond.calls; -bond.puts";
    assert_eq!(flows("ayache-forsyth-vetzal", short), [(0.25, 4.0, 0.0), (0.75, 4.0, 100.0)]);
    assert_eq!(flows("ayache-forsyth-vetzal", &format!("{short}; -bond.coupon")), [(0.75, 0.0, 100.0)]);
    assert_eq!(flows("mandatory", "-bond.coupon"), []);
}
