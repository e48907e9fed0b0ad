//! Any key, found again from the price that it gave.

use convertible::book::{Report, Scenario};
use convertible::pricing::{Implied, Quote};
use convertible::{Deal, ImpliedInput, Settings};

use crate::support::{assert_mentions, assert_near, dirty, lines, note, of_notes, with};

fn implied(deal: &Deal, key: &str, dirty_price: f64) -> convertible::Result<Implied> {
    deal.implied_by(Quote::Dirty(dirty_price), key.parse()?, None, &Settings::new())
}

#[test]
fn a_key_is_found_again_from_its_dirty_price() {
    let mandatory = Deal::example("mandatory").unwrap();
    let lower: f64 = mandatory.get("bond.mandatory.lower_price").unwrap().unwrap();
    let by_price = with(&note(), &[("fx", "none"), ("share.price", "45")]);
    for (deal, key, value, allowed) in [
        (note(), "share.borrow", 0.04, 1e-4),
        (note(), "share.price", 120.0, 0.02),
        (note(), "fx.rate", 0.4, 1e-3),
        (note(), "bond.puts[0].price", 112.0, 0.05),
        (note(), "share.dividends[1].amount", 9.0, 0.05),
        (note(), "credit.spread", 0.05, 1e-4),
        (note(), "rates.rate", -0.01, 1e-4),
        (note(), "bond.coupon.rate", 0.06, 1e-4),
        (by_price, "bond.conversion_price", 61.0, 0.05),
        (mandatory, "bond.mandatory.upper_price", 1.02 * lower, 0.02),
    ] {
        let found = implied(&deal, key, dirty(&deal.with(key, value).unwrap())).unwrap();
        assert_eq!(found.key, key);
        assert_near(found.value, value, allowed);
        assert_eq!(serde_json::from_value::<Implied>(serde_json::to_value(&found).unwrap()).unwrap(), found);
    }
}

#[test]
fn a_make_whole_table_follows_the_ratio() {
    let table = "{ prices = [80, 200], rows = [{ at = 2030-07-01, shares = [4, 0] }], max_ratio = 24 }";
    let deal = with(&note(), &[("bond.make_whole", table), ("takeover.rate", "20%")]);
    let followed =
        "{ prices = [50, 125], rows = [{ at = 2030-07-01, shares = [6.4, 0] }], max_ratio = 38.4 }";
    let price = dirty(&with(&deal, &[("bond.make_whole", followed), ("bond.conversion_ratio", "32")]));
    for input in ["conversion_ratio", "bond.conversion_ratio"] {
        assert_near(implied(&deal, input, price).unwrap().value, 32.0, 0.005);
    }
}

#[test]
fn a_key_that_holds_no_number_is_refused_by_name() {
    for (key, words) in [
        ("share.borow", ["share.borow", "did you mean share.borrow"]),
        ("bond.calls", ["bond.calls", "one number"]),
        ("settlement_days", ["settlement_days", "whole"]),
        ("bond.maturity", ["bond.maturity is 2030-07-01", "a number"]),
        ("bond.calls[3].price", ["bond.calls[3].price", "an entry that the deal has"]),
        ("firm.value", ["share", "[firm]"]),
    ] {
        assert_mentions(implied(&note(), key, 110.0).unwrap_err(), &words);
    }
}

#[test]
fn a_marked_row_has_the_greeks_and_scenarios_of_its_implied_input() {
    let marked = with(&note(), &[("share.volatility", "45%")]);
    let book = format!("id,quote.dirty_price\na,{}\nb,\nc,20", dirty(&marked));
    let (settings, fall) = (Settings::new().greeks(true), Scenario::new("fall").share_price(-0.2));
    let report =
        Report::new(settings.clone()).implied(ImpliedInput::Volatility).mark(true).scenarios(vec![fall]);
    let found = lines(&report, of_notes(&book));
    assert_near(found[0].number("implied_volatility"), 0.45, 5e-4);
    assert_near(found[0].number("delta"), marked.price_with(&settings).unwrap().greeks.unwrap().delta, 0.02);
    assert_near(found[1].number("dirty_price"), dirty(&with(&marked, &[("share.price", "72")])), 0.02);
    assert_mentions(found[2].text("error"), &["line 3", "no quote"]);
    assert_mentions(found[3].text("error"), &["line 4", "no share.volatility"]);
}
