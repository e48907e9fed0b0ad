//! Greeks in a desk's units, against repricing; and the figures of income, against sums by hand.

use convertible::{Deal, Greek, Greeks, Settings};

use crate::support::{assert_near, dirty, note, quoted_firm, with};

fn greeks(deal: &Deal) -> Greeks {
    deal.price_with(&Settings::new().greeks(true)).unwrap().greeks.unwrap()
}

/// Half the gap between the prices with `key` at two values.
fn half_gap(deal: &Deal, key: &str, [low, high]: [&str; 2]) -> f64 {
    0.5 * (dirty(&with(deal, &[(key, high)])) - dirty(&with(deal, &[(key, low)])))
}

#[test]
fn each_greek_is_what_repricing_gives() {
    let (deal, found) = (note(), greeks(&note()));
    let swaps = ["2027-06-20 @ 1.5%; 2031-06-20 @ 2.5%", "2027-06-20 @ 2.5%; 2031-06-20 @ 3.5%"];
    let dividends = ["1", "3"].map(|each| {
        format!("[{{ at = 2026-09-01, amount = {each} }}, {{ at = 2027-09-01, amount = {each} }}]")
    });
    for (greek, expected) in [
        (Greek::CreditQuote, 2.0 * half_gap(&deal, "credit.cds", swaps)),
        (Greek::Borrow, half_gap(&deal, "share.borrow", ["0", "2%"])),
        (Greek::Dividends, half_gap(&deal, "share.dividends", [&dividends[0], &dividends[1]]) / 50.0),
        (Greek::Fx, half_gap(&deal, "fx.rate", ["0.49", "0.51"]) / 2.0),
        // A share at 90 gives a parity of 90.
        (Greek::DeltaPercent, 100.0 * half_gap(&deal, "share.price", ["88", "92"]) / 2.0),
    ] {
        assert_near(found.get(greek).unwrap(), expected, 0.01 * expected.abs());
    }
    let [low, high] =
        ["86.4", "93.6"].map(|price| greeks(&with(&deal, &[("share.price", price)])).delta_percent);
    assert_near(found.gamma_percent.unwrap(), (high.unwrap() - low.unwrap()) / 8.0, 0.01);
}

#[test]
fn a_quoted_firms_dividends_move_at_its_quotes() {
    let deal = with(&quoted_firm(), &[("firm.dividend_yield", "2%")]);
    let expected = half_gap(&deal, "firm.dividend_yield", ["1.6%", "2.4%"]) / 20.0;
    assert_near(greeks(&deal).dividends.unwrap(), expected, 0.02 * expected.abs());
}

#[test]
fn a_deal_has_only_the_greeks_of_its_inputs() {
    let (share, firm) = (greeks(&Deal::example("soft-call").unwrap()), greeks(&quoted_firm()));
    assert_eq!((share.credit_quote, share.fx), (share.credit, None));
    assert_eq!((firm.credit_quote, firm.borrow), (None, None));
    assert_eq!(greeks(&with(&note(), &[("share.dividends", "none")])).dividends, Some(0.0));
    assert_eq!(greeks(&with(&note(), &[("bond.conversion_ratio", "0")])).delta_percent, None);
}

#[test]
fn the_premium_is_repaid_by_the_coupon_less_the_dividends() {
    let valuation = note().price().unwrap();
    let premium = valuation.clean_price - 90.0;
    assert_near(valuation.premium_points.unwrap(), premium, 1e-9);
    assert_near(valuation.current_yield.unwrap(), 3.0 / valuation.clean_price, 1e-12);
    // Twenty shares get 2 each in the next year, at a rate of a half, on a face of 1,000.
    assert_near(valuation.breakeven_years.unwrap(), premium / (3.0 - 2.0), 1e-9);
    assert_eq!(with(&note(), &[("share.dividend_yield", "2%")]).price().unwrap().breakeven_years, None);
}

#[test]
fn a_dividend_at_its_threshold_is_protected_from_any_more() {
    let at_threshold = [("bond.dividend_protection.threshold", "2"), ("bond.call_notice_days", "30")];
    let deal = with(&note(), &at_threshold);
    let more = with(&deal, &[("share.dividends[0].amount", "2.2"), ("share.dividends[1].amount", "2.2")]);
    assert_near(greeks(&deal).dividends.unwrap(), (dirty(&more) - dirty(&deal)) / 10.0, 1e-3);
}
