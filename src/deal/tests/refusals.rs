//! Bad deals, and what is said about them.

use super::changed;
use crate::{Bond, Deal, Error, Put};

/// Holds each `changes | key | words` line against the error that it should cause.
fn assert_refused(example: &str, cases: &str) {
    for case in cases.lines().filter(|line| !line.trim().is_empty()) {
        let [changes, key, words] = case.split('|').map(str::trim).collect::<Vec<_>>()[..] else {
            panic!("{case}")
        };
        let Err(Error::Input(error)) = changed(example, changes) else { panic!("{changes} was accepted") };
        assert_eq!(error.key, key, "{error}");
        assert!(error.to_string().contains(words), "{changes}: {error}");
    }
}

#[test]
fn bad_bonds() {
    assert_refused(
        "flagship",
        "-bond | bond | missing
        bond.face = 0 | bond.face | is 0, but must be positive
        -bond.count | bond.count | [firm]
        bond.maturity = 0 | bond.maturity | matured
        bond.maturity = 101 | bond.maturity | 100 years
        bond.maturity = 20310401 | bond.maturity | a date such as
        bond.maturity = 2031-04-01 | valuation_date | bond.maturity is a date (2031-04-01)
        -bond.conversion_ratio | bond.conversion_ratio | bond.conversion_price
        bond.conversion_price = 50 | bond.conversion_price | left out
        bond.coupon.spread = 0.01 | bond.coupon.spread | left out
        bond.coupon.frequency = 0 | bond.coupon.frequency | 1 to 365
        bond.coupon.frequency = 365; bond.maturity = 50 | bond.coupon | at most 10000
        bond.calls = [{ from = 5, to = 3, price = 104 }] | bond.calls[0].to | is 3, but must be no earlier
        bond.calls = [{ from = 8, price = 104 }] | bond.calls[0].from | bond.maturity (7)
        bond.calls = [{ at = 3, to = 4, price = 104 }] | bond.calls[0].to | left out
        bond.calls = [{ at = 3, price = 104, end_price = 105 }] | bond.calls[0].end_price | single date
        bond.puts = [{ at = 4, price = 100 }, { at = 7.5, price = 100 }] | bond.puts[1].at | is 7.5
        bond.puts = [{ at = 4 }] | bond.puts[0].price | missing
        bond.conversion = { from = 2, to = 1 } | bond.conversion.to | bond.conversion.from (2)
        bond.call_notice_days = -1 | bond.call_notice_days | 0 to 365
        version = 0 | version | must be 1",
    );
}

#[test]
fn figures_in_the_wrong_unit_are_told_what_to_write() {
    assert_refused(
        "flagship",
        r#"bond.coupon.rate = 4 | bond.coupon.rate | write 0.04 or "4%"
        bond.coupon.rate = 1.5 | bond.coupon.rate | write 0.015 or "1.5%"
        firm.volatility = 25 | firm.volatility | write 0.25 or "25%"
        firm.recovery = 50 | firm.recovery | write 0.5 or "50%"
        rates.rate = 5 | rates.rate | write 0.05 or "5%"
        rates.model = 'vasicek'; rates.volatility = 1 | rates.volatility | write 0.01 or "1%"
        bond.redemption = 1.1 | bond.redemption | write 110
        bond.calls = [{ from = 3, price = 1.04 }] | bond.calls[0].price | write 104
        bond.calls = [{ from = 3, price = 100, trigger = 1.3 }] | bond.calls[0].trigger | write 130"#,
    );
}

#[test]
fn bad_firms_and_rates() {
    assert_refused(
        "flagship",
        "firm.volatility = -0.25 | firm.volatility | above 0
        firm.value = 250e6 | firm.value | barrier of 250000000
        firm.value = 120e6; -firm.recovery | firm.value | barrier of 120000000
        firm.share_price = 40 | firm.share_price | firm.value
        firm.senior.maturity = 6 | firm.senior.maturity | bond.maturity (7)
        firm.dividends = [{ at = 1 }] | firm.dividends[0].fraction | firm.dividends[0].amount
        firm.repayments = [{ amount = 1 }] | firm.repayments[0].at | missing
        share = { price = 40, volatility = 0.3 } | share | not both
        -firm | share | [firm] or [share]
        credit.hazard = 0.02 | credit | [firm]
        -rates | rates | missing
        -rates.model | rates.model | hull-white
        -rates.mean | rates.mean | missing
        rates.rate = -0.01 | rates.rate | at least 0
        rates.correlation = 1.01 | rates.correlation | from -1 to 1
        rates.curve = [{ at = 1, rate = 0.04 }] | rates.curve | hull-white",
    );
}

#[test]
fn bad_dates_credit_and_curves() {
    assert_refused(
        "soft-call",
        "valuation_date = 2031-04-01 | bond.maturity | matured
        bond.maturity = 5 | bond.maturity | a date when bond.issue_date
        bond.issue_date = 2032-01-01 | bond.issue_date | before bond.maturity
        -bond.issue_date | bond.issue_date | first_date
        bond.coupon.first_date = 2026-10-15 | bond.coupon.first_date | such as 2026-10-01
        bond.coupon.first_date = 2031-10-01 | bond.coupon.first_date | before bond.maturity
        bond.coupon.first_date = 2025-10-01 | bond.coupon.first_date | after bond.issue_date
        bond.coupon.frequency = 5 | bond.coupon.frequency | when the maturity is a date
        credit.model = 'spread' | credit.spread | missing
        -credit.model; credit.spread = 0.02 | credit.model | missing
        rates.curve = [{ at = 2, rate = 0.04 }, { at = 1, rate = 0.04 }] | rates.curve[1].at | in order
        rates.curve = [{ at = 2026-01-01, rate = 0.04 }] | rates.curve[0].at | today or later
        rates.rate = 0.05 | rates.rate | rates.curve
        rates.model = 'hull-white' | rates.reversion | missing",
    );
}

#[test]
fn bad_mandatories() {
    assert_refused(
        "mandatory",
        "bond.mandatory.upper_price = 30 | bond.mandatory.upper_price | lower_price (40)
        bond.mandatory.cap_price = 60 | bond.mandatory.cap_price | left out
        bond.mandatory = { cap_price = 60 } | bond.conversion_ratio | missing
        bond.conversion_ratio = 1 | bond.conversion_ratio | left out
        bond.redemption = 100 | bond.redemption | settles in shares",
    );
}

#[test]
fn no_number_may_be_nan_or_infinite() {
    fn numeric_keys(table: &toml::Table, prefix: &str) -> Vec<String> {
        let keys = table.iter().flat_map(|(key, value)| match value {
            toml::Value::Table(inner) => numeric_keys(inner, &format!("{prefix}{key}.")),
            toml::Value::Integer(_) | toml::Value::Float(_) if key != "frequency" => {
                vec![format!("{prefix}{key}")]
            }
            _ => Vec::new(),
        });
        keys.collect()
    }
    for example in Deal::examples() {
        let keys = numeric_keys(&example.text.parse().unwrap(), "");
        assert!(keys.len() >= 6);
        for key in keys {
            assert_refused(example.name, &format!("{key} = nan | {key} | NaN\n{key} = -inf | {key} | -inf"));
        }
    }
}

#[test]
fn a_schedule_has_a_stated_length() {
    let bond = |count| {
        let terms = Bond::builder().face(100.0).maturity(5.0).conversion_ratio(1.0);
        terms.puts(vec![Put::at(1.0, 100.0); count]).build()
    };
    assert!(bond(10_000).is_ok());
    assert!(bond(10_001).unwrap_err().to_string().starts_with("bond.puts is a schedule of 10001 entries"));
}

#[test]
fn an_unknown_example_lists_the_known() {
    assert!(Deal::example("flagshp").unwrap_err().to_string().contains("one of flagship, "));
}
