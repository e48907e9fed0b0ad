//! A newer key over an older one: `--set` over a file, and a book's row over its defaults.

use convertible::book::Book;
use convertible::files::Document;
use convertible::{Date, Deal, Result};

use crate::samples::{assert_fails, assert_mentions, assert_row, plain, read};

const TODAY: &str = "valuation_date=2026-06-15";

fn saved(deal: &Deal) -> Document {
    serde_json::to_string(deal).unwrap().parse().unwrap()
}

/// The deal after a change of one key, made in each way that there is.
fn changed_every_way(deal: &Deal, change: &str) -> [Result<Deal>; 4] {
    let (key, value) = change.split_once('=').unwrap();
    let (mut document, reader) = (saved(deal), Book::reader().defaults(saved(deal)));
    document.set(&change.parse().unwrap()).unwrap();
    [
        deal.with(key, value),
        Deal::from_document(&document),
        read(reader.clone(), format!("{key}\n{value}\n")).remove(0).deal,
        read(reader.set(change.parse().unwrap()), "bond.face\n1000\n").remove(0).deal,
    ]
}

#[test]
fn a_change_displaces_the_keys_that_would_overrule_it() {
    for (before, change) in [
        (&["credit={model='hazard', hazard=0.01, recovery=0.4, share_drop=0.5}"][..], "credit.spread=10%"),
        (&["credit={model='hazard', hazard=0.01, spread=0.02}"], "credit.spread=10%"),
        (&["credit={spread=0.01, call_cash='riskless'}"], "credit.hazard=2%"),
        (&["share.volatility=none", "share.volatility_curve=1 @ 40%"], "share.volatility=25%"),
        (&["rates={curve='1 @ 2%'}"], "rates.rate=5%"),
        (&["bond.conversion_ratio=none", "bond.conversion_price=80"], "bond.conversion_ratio=12"),
    ] {
        let meant = plain(&[change]);
        for deal in changed_every_way(&plain(before), change) {
            assert_eq!(deal.unwrap(), meant, "{before:?}");
        }
    }
    assert_eq!(plain(&["bond.conversion_price=80"]).get::<f64>("bond.conversion_ratio").unwrap(), None);
}

#[test]
fn a_row_s_key_joins_a_default_table_that_is_written_as_text() {
    let reader = Book::reader().defaults("bond.coupon = 'rate=2% frequency=4'".parse().unwrap());
    let text = crate::samples::book(&[&[("bond.coupon.rate", "3%")]]);
    assert_row(&read(reader, text)[0], &plain(&["bond.coupon={rate=0.03, frequency=4}"]));
}

#[test]
fn a_change_of_date_fails_beside_closes_without_dates() {
    let (deal, later) = (plain(&[TODAY, "share.closes=41 42"]), "valuation_date=2026-12-16");
    let by_method = deal.with_valuation_date(Date::new(2026, 12, 16).unwrap());
    for changed in changed_every_way(&deal, later).into_iter().chain([by_method]) {
        assert_mentions(changed.unwrap_err(), &["2026-12-16", "2026-06-15", "share.closes", "{ at, price }"]);
    }
    changed_every_way(&deal, TODAY).into_iter().for_each(|same| assert_eq!(same.unwrap(), deal));

    let (date, closes) = (later.split_once('=').unwrap(), ("share.closes", "50 51"));
    let meant = plain(&[later, "share.closes=50 51"]);
    assert_eq!(
        [deal.with_all([date, closes]).unwrap(), deal.with_all([closes, date]).unwrap()],
        [meant.clone(), meant.clone()]
    );
    let rows = read(
        Book::reader().defaults(saved(&deal)),
        "valuation_date,share.closes\n2026-12-16,50 51\n2026-12-16,\n",
    );
    assert_row(&rows[0], &meant);
    assert_fails(&rows[1], &["share.closes"]);
}

#[test]
fn dated_closes_keep_their_days_and_price_as_the_same_closes_in_order_do() {
    let terms = [TODAY, "share.price=66", "bond.calls=2026-01-05.. @ 100 trigger=130 trigger_days=3"];
    let with = |closes: &str| plain(&[&terms[..], &[&format!("share.closes={closes}")]].concat());
    let price = |deal: Deal| deal.price_with(&crate::pricing::quick()).unwrap().dirty_price;
    let dated = with("2026-06-12 @ 66; 2026-06-10 @ 60; 2026-06-15 @ 1; 2026-06-11 @ 67");
    assert_eq!(price(dated.clone()), price(with("60 67 66")));
    assert_ne!(price(dated.clone()), price(with("66 67 60")));
    assert_eq!(dated.get("share.closes[1].price").unwrap(), Some(60.0));

    let tomorrow = [&terms[..], &["valuation_date=2026-06-16", "share.closes=67 66 1"]].concat();
    for changed in changed_every_way(&dated, "valuation_date=2026-06-16") {
        assert_eq!(price(changed.unwrap()), price(plain(&tomorrow)));
    }
    assert_mentions(
        dated.with("share.closes", "60; 2026-06-12 @ 66").unwrap_err(),
        &["share.closes", "only some"],
    );
}
