//! A number's unit: stated by its cell, its heading or a row of units, and weighed against what is usual.

use convertible::book::{Book, Quote};
use convertible::{Deal, WarningKind};

use crate::samples::{
    KEYS, PLAIN, TOML, assert_fails, assert_mentions, assert_row, book, edited, plain, read, refusal, row,
};

#[test]
fn a_heading_s_unit_is_its_column_s() {
    for (heading, cell, meant) in [
        ("bond.coupon.rate (%)", "0.25", "bond.coupon.rate=0.0025"),
        ("Bond coupon rate in %", "0.25%", "bond.coupon.rate=0.0025"),
        ("bond_coupon_rate_pct", "0,25", "bond.coupon.rate=0.0025"),
        ("% bond.coupon.rate", "25bp", "bond.coupon.rate=0.0025"),
        ("credit.spread [bp]", "25", "credit.spread=0.0025"),
        ("bond.call_notice_days (days)", "30", "bond.call_notice_days=30"),
        ("credit.spread (bps)", "1,250", "credit.spread=0.125"),
        ("bond.redemption (%)", "105", "bond.redemption=105"),
        ("bond.redemption (USD)", "1050", "bond.redemption=105"),
        ("bond.calls ($)", "2..4 @ 1020 trigger=130", "bond.calls=[{from=2, to=4, price=102, trigger=130}]"),
        (
            "share.dividends (%)",
            "1 @ 0.5; 2 @ $1",
            "share.dividends=[{at=1, fraction=0.005}, {at=2, amount=1}]",
        ),
        ("credit.hazard_curve (bp)", "[{at=1, hazard=50}]", "credit.hazard_curve=[{at=1, hazard=0.005}]"),
    ] {
        assert_row(&row(&[(heading, cell)]), &plain(&[meant]));
    }
    assert_fails(&row(&[("bond.count (%)", "5")]), &["bond.count", "5 %", "not a percentage"]);
}

#[test]
fn a_row_of_units_next_to_the_header_serves_too() {
    let (header, units) = (format!("{KEYS},bond.coupon.rate"), ",USD,years,shares,USD,,,% s.a.");
    for top in [format!("{header}\n{units}"), format!("{units}\n{header}")] {
        let rows = read(Book::reader(), format!("{top}\n{PLAIN},0.125\n"));
        assert_eq!(rows.len(), 1);
        assert_row(&rows[0], &plain(&["bond.coupon.rate=0.00125"]));
    }
}

#[test]
fn money_is_a_bond_s_on_a_price_a_share_s_on_a_trigger_and_refused_on_a_rate() {
    for (heading, cell, meant) in [
        ("bond.puts", "3 @ $1000", "bond.puts=3 @ 100"),
        ("bond.puts", "3 @ 1,020 EUR", "bond.puts=3 @ 102"),
        ("bond.redemption", "$1,000.00", "bond.redemption=100"),
        // 20 shares at 65 are 130% of 1,000.
        ("bond.calls", "2.. @ 100 trigger=$65", "bond.calls=2.. @ 100 trigger=130"),
    ] {
        assert_row(&row(&[(heading, cell)]), &plain(&[meant]));
    }
    assert_fails(&row(&[("share.dividend_yield", "$0.50")]), &["share.dividend_yield", "$0.50", "not money"]);
    assert_fails(&row(&[("bond.puts", "3 @ $104")]), &["\"104%\" or \"10.4%\""]);
    assert_fails(&row(&[("bond.face", "50"), ("bond.puts", "3 @ $104")]), &["\"104%\" or \"208%\""]);
    assert_fails(&row(&[("bond.face", "10000"), ("bond.puts", "3 @ 10,400")]), &["\"104%\" or \"10400%\""]);
    assert_row(&row(&[("bond.puts", "3 @ 104,125")]), &plain(&["bond.puts=3 @ 104.125"]));
    assert_fails(&row(&[("bond.conversion_ratio", "$50")]), &["bond.conversion_ratio", "not money"]);
}

#[test]
fn a_percentage_is_refused_on_counts_but_not_on_a_rate_model_s_speed() {
    assert_fails(&row(&[("bond.call_notice_days", "30%")]), &["bond.call_notice_days", "not a percentage"]);
    assert_row(
        &row(&[("rates.model", "flat"), ("rates.reversion", "20%")]),
        &plain(&["rates.model=flat", "rates.reversion=0.2"]),
    );
}

#[test]
fn a_unit_may_end_a_heading_in_many_ways() {
    let percent = " (%)|(%)| [%]| in %| %|%|, %|_pct|_in_pct| (% p.a.)|（％）| (in percent)| (% s.a.)";
    for (endings, cell) in
        [(percent, "3"), (" (bp)| [bps]| in BP|_bps| (basis points)", "300"), (" (decimal)", "0.03")]
    {
        for ending in endings.split('|') {
            assert_row(&row(&[(&format!("credit.spread{ending}"), cell)]), &plain(&["credit.spread=0.03"]));
        }
    }
}

#[test]
fn in_a_book_a_bare_number_that_is_usual_only_in_another_unit_fails_with_both_readings() {
    for (heading, cell, readings) in [
        ("bond.coupon.rate", "0.25", ["0.25%", "25%"]),
        ("rates.rate", "0.5", ["0.5%", "50%"]),
        ("credit.spread", "0.85", ["0.85%", "85%"]),
        ("credit.spread", "300", ["3%", "30000%"]),
        ("credit.cds", "5 @ 0.85", ["0.85%", "85%"]),
        ("share.dividend_yield", "0.8", ["0.8%", "80%"]),
        ("share.borrow", "0.4", ["0.4%", "40%"]),
        ("share.volatility (%)", "0.35", ["35%", "0.35%"]),
        ("bond.coupon.rate (%)", "0.04", ["4%", "0.04%"]),
        ("credit.spread (bp)", "0.03", ["3%", "0.0003%"]),
        ("credit.spread (bp)", "3", ["3%", "0.03%"]),
    ] {
        let advice = format!("write \"{}\" or \"{}\"", readings[0], readings[1]);
        assert_fails(&row(&[(heading, cell)]), &[heading.split(' ').next().unwrap(), &advice]);
    }
}

#[test]
fn a_sign_or_the_word_decimal_settles_an_unusual_number() {
    for (heading, cell) in
        [("bond.coupon.rate", "50%"), ("bond.coupon.rate (%)", "50"), ("bond.coupon.rate (decimal)", "0.5")]
    {
        assert_eq!(
            row(&[(heading, cell)]).deal.unwrap().get("bond.coupon.rate").unwrap(),
            Some(0.5),
            "{heading}"
        );
    }
}

#[test]
fn the_rest_of_a_column_shows_its_unit() {
    let column = |key: &str, cells: [&str; 3]| {
        let rows = cells.map(|cell| [(key, cell)]);
        let read = read(Book::reader(), book(&rows.each_ref().map(|row| &row[..])));
        read.into_iter()
            .map(|row| row.deal.ok().and_then(|deal| deal.get::<f64>(key).unwrap()))
            .collect::<Vec<_>>()
    };
    assert_eq!(column("credit.spread", ["0.06", "0.08", "0.35"]), [Some(0.06), Some(0.08), Some(0.35)]);
    assert_eq!(column("credit.spread", ["6%", "8%", "0.35"]), [Some(0.06), Some(0.08), None]);
    // Alone, 0.125 would be a coupon of 12.5%.
    assert_eq!(column("bond.coupon.rate", ["0.125", "1.25", "2.5"]), [None; 3]);
    assert_eq!(column("bond.coupon.rate", ["0.02", "0.03", "0.25"]), [Some(0.02), Some(0.03), None]);
}

#[test]
fn in_any_file_a_large_coupon_money_for_points_and_a_share_price_for_a_trigger_need_a_sign() {
    for (key, bare, signed, figure, readings) in [
        ("bond.coupon.rate", "0.2", "20%", 0.2, "\"0.2%\" or \"20%\""),
        ("bond.redemption", "1040", "1040%", 1040.0, "\"104%\" or \"1040%\""),
        ("bond.calls[0].price", "400", "400%", 400.0, "\"40%\" or \"400%\""),
        // 12.125 shares at 100 are 121.25% of 1,000.
        ("bond.calls[0].trigger", "100", "100%", 100.0, "\"121.25%\" or \"100%\""),
        ("bond.conversion.trigger", "96", "96%", 96.0, "\"116.4%\" or \"96%\""),
    ] {
        let deal: Deal = TOML.parse().unwrap();
        assert_mentions(deal.with(key, bare).unwrap_err(), &[key, readings]);
        let stated = deal.with(key, signed).unwrap();
        assert_eq!(stated.get(key).unwrap(), Some(figure));

        let (json, toml) = (serde_json::to_string(&stated).unwrap(), toml::Table::try_from(&stated).unwrap());
        assert_eq!(
            [json.parse::<Deal>().unwrap(), toml.to_string().parse().unwrap()],
            [stated.clone(), stated.clone()]
        );
        assert_eq!(serde_json::from_str::<Deal>(&json).unwrap(), stated);
        assert_eq!(stated.with("share.price", 62.5).unwrap(), stated);
    }
    let preferred = edited(TOML, &[("face = 1000", "face = 25"), ("104.5", "26")]);
    assert_mentions(preferred.parse::<Deal>().unwrap_err(), &["\"104%\" or \"26%\""]);
    assert!(edited(TOML, &[("104.5", "30")]).parse::<Deal>().is_ok());
}

#[test]
fn a_quote_that_may_be_money_is_passed_over_with_the_reason() {
    let unsure = row(&[("quote.clean_price", "1015")]);
    assert_eq!((unsure.quote, unsure.warnings[0].kind), (None, WarningKind::UnusableQuote));
    assert_mentions(&unsure.warnings[0], &["\"101.5%\" or \"1015%\""]);
    assert_eq!(unsure.deal.unwrap(), plain(&[]));
    assert_eq!(row(&[("quote.clean_price ($)", "1015")]).quote, Some(Quote::Clean(101.5)));
    assert_eq!(row(&[("bond.face", "USD 1000"), ("quote.clean_price", "EUR 1015")]).quote, None);

    let rows = read(Book::reader(), book(&[&[("quote.clean_price", "98")], &[("quote.clean_price", "450")]]));
    assert_eq!(rows[1].quote, Some(Quote::Clean(450.0)));
}

#[test]
fn two_currencies_need_an_exchange_rate() {
    let two = [("bond.face", "USD 1000"), ("share.price", "HK$340")];
    assert_fails(&row(&two), &["share.price", "HK$340", "USD 1000", "[fx]"]);
    let with_fx = [&two[..], &[("fx.rate", "0.125"), ("fx.volatility", "1%")]].concat();
    assert_row(&row(&with_fx), &plain(&["share.price=340", "fx={rate=0.125, volatility=0.01}"]));
    assert_fails(
        &row(&[&with_fx[..], &[("bond.puts", "3 @ HKD 1000")]].concat()),
        &["bond.puts[0].price", "USD"],
    );
    assert_fails(&row(&[&[two[0], ("share.price", "$340")], &with_fx[2..]].concat()), &["leave out [fx]"]);
    assert_row(&row(&[("bond.face", "USD 1000"), ("share.price", "$42.50")]), &plain(&[]));
}

#[test]
fn a_unit_that_is_not_converted_fails_wherever_it_is_stated() {
    assert_fails(&row(&[("share.price (GBp)", "310")]), &["share.price", "310 GBp", "whole currency"]);
    for unit in ["GBp", "in bushels"] {
        assert_fails(
            &read(Book::reader(), format!("{KEYS}\n,GBP,,,{unit},,\n{PLAIN}\n"))[0],
            &["share.price", unit],
        );
    }
    let mapped = Book::reader().map("'Face (USD m)' = 'bond.face'".parse().unwrap());
    assert_fails(
        &read(mapped, format!("{}\n{PLAIN}\n", KEYS.replace("bond.face", "Face (USD m)")))[0],
        &["1000 USD m"],
    );
    assert_mentions(
        refusal(Book::reader(), format!("{KEYS},credit.spread (%)\n,,,,,,,bp\n{PLAIN},3\n")),
        &["both % and bp"],
    );
}
