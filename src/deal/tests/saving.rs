//! Builders, files and the way between them.

use serde_json::json;

use super::{changed, in_toml, through_serde};
use crate::{
    Bond, Call, Coupon, Credit, Date, DayCount, Deal, Firm, Frequency, Put, Rates, Result, Senior, Share,
};

#[test]
fn builders_state_the_same_deals_as_files() -> Result<()> {
    let bond = Bond::builder()
        .face(1000.0)
        .count(100_000)
        .maturity(7.0)
        .conversion_ratio(20.0)
        .coupon(Coupon::fixed(0.04, Frequency::SemiAnnual))
        .calls([Call::between(3.0, 5.0, 104.0), Call::between(5.0, 7.0, 102.0)])
        .put(Put::at(4.0, 100.0));
    let senior = Senior::new(200e6, 10.0).coupon(Coupon::fixed(0.06, Frequency::PerYear(2))).recovery(0.6);
    let firm = Firm::builder().value(700e6).volatility(0.25).shares(10e6).dividend_yield(0.01);
    let rates = Rates::brennan_schwartz(0.045, 0.05, 0.3, 0.25).correlation(-0.2);
    let deal = Deal::new(bond.build()?, firm.recovery(0.5).senior(senior).build()?, rates)?;
    assert_eq!(deal, Deal::example("flagship")?);

    let coupon = Coupon::fixed(0.0125, Frequency::SemiAnnual).day_count(DayCount::Thirty360);
    let bond = Bond::builder()
        .face(1000.0)
        .issue_date(Date::new(2026, 3, 18)?)
        .maturity(Date::new(2031, 4, 1)?)
        .conversion_price(80.0)
        .coupon(coupon.first_date(Date::new(2026, 10, 1)?))
        .call(Call::starting(Date::new(2029, 4, 6)?, 100.0).trigger(130.0));
    let share = Share::new(62.0, 0.45).dividend_yield(0.01).credit(Credit::hazard(0.05).recovery(0.4));
    let rates = Rates::curve([(0.5, 0.038), (1.0, 0.037), (2.0, 0.0365), (3.0, 0.037), (5.0, 0.0385)]);
    assert_eq!(
        Deal::dated(Date::new(2026, 6, 15)?, bond.build()?, share, rates)?,
        Deal::example("soft-call")?
    );
    Ok(())
}

#[test]
fn every_example_survives_saving_and_rebuilding() -> Result<()> {
    for example in Deal::examples() {
        assert!(example.text.starts_with(&format!("# {}", example.summary)));
        let deal = changed(example.name, "version = 1")?.with_name("a \"quoted\" name");
        assert_eq!(through_serde(&in_toml(&deal)).unwrap(), deal);
        assert_eq!(serde_json::to_string(&deal).unwrap().parse::<Deal>().unwrap(), deal);
        assert_eq!(
            deal.with_bond(deal.bond())?.with_underlying(deal.underlying())?.with_rates(deal.rates())?,
            deal
        );
    }
    Ok(())
}

#[test]
fn tomls_own_deserializer_gives_a_bare_date() {
    assert_eq!(
        toml::from_str::<Put>("at = 2029-03-01\nprice = 100").unwrap(),
        Put::at("2029-03-01".parse::<Date>().unwrap(), 100.0)
    );
}

#[test]
fn saving_leaves_out_what_was_not_given() {
    let file = json!({
        "valuation_date": "2026-06-15",
        "bond": { "face": 100.0, "maturity": "2031-04-01", "conversion_ratio": 1.0, "coupon": { "rate": 0.02 } },
        "share": { "price": 80.0, "volatility": 0.3 },
        "rates": { "rate": 0.04 },
    });
    let deal: Deal = through_serde(&toml::Table::try_from(&file).unwrap().to_string()).unwrap();
    assert_eq!(serde_json::to_value(deal).unwrap(), file);
}

#[test]
fn deserializing_checks_the_deal_its_keys_and_its_version() {
    let flagship = Deal::examples().next().unwrap().text;
    let refusal = |text: String| through_serde(&text).unwrap_err().to_string();
    assert!(refusal(flagship.replace("-0.2", "-2")).contains("rates.correlation is -2"));
    assert!(refusal(flagship.replace("shares =", "sharse =")).contains("unknown field `sharse`"));
    assert!(
        refusal(flagship.replace("at = 4", "at = 4, make_whole = true"))
            .contains("unknown field `make_whole`")
    );
    assert!(refusal(format!("version = 2\nnovelty = 1\n{flagship}")).contains("needs a newer release"));
}

#[test]
fn a_frequency_is_a_number_or_a_word() {
    let read = |value| serde_json::from_value::<Frequency>(value).ok();
    assert_eq!(read(json!(" Semi-Annual")), Some(Frequency::SemiAnnual));
    assert_eq!(read(json!("CONTINUOUS")), Some(Frequency::Continuous));
    assert_eq!([read(json!(4.0)), read(json!("4"))], [Some(Frequency::Quarterly); 2]);
    assert_eq!([read(json!(2.5)), read(json!(-1)), read(json!("often"))], [None; 3]);
}
