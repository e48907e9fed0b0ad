//! What a deal warns of, and the slips that it refuses.

use super::{changed, plain};
use crate::{Deal, WarningKind};

#[track_caller]
fn assert_warns(changes: &str, expected: &[(WarningKind, &str)]) {
    let warnings = plain(changes).warnings;
    let found: Vec<_> = warnings.iter().map(|warning| (warning.kind, warning.key.as_str())).collect();
    assert_eq!(found, expected, "{changes}");
}

#[test]
fn built_in_deals_have_no_warnings() {
    for example in Deal::examples() {
        assert_eq!(Deal::example(example.name).unwrap().warnings(), [], "{}", example.name);
    }
}

#[test]
fn a_right_long_past_is_refused() {
    let put = |at: &str, more: &str| {
        changed(
            "soft-call",
            &format!("-bond.issue_date; -bond.coupon; bond.puts = [{{ at = {at}, price = 100 }}]; {more}"),
        )
    };
    for (at, more) in [("2019-04-01", ""), ("2025-04-01", "bond.issue_date = 2026-04-01")] {
        let message = put(at, more).unwrap_err().to_string();
        assert!(
            message.starts_with("bond.puts[0].at is") && message.contains("bond.issue_date"),
            "{message}"
        );
    }
    for (at, more) in [("2025-04-01", ""), ("2019-04-01", "bond.issue_date = 2011-04-01")] {
        assert_eq!(put(at, more).unwrap().resolved().contract.puts, []);
    }
}

#[test]
fn a_frequency_without_a_rate_is_refused() {
    let message = changed("soft-call", "-bond.coupon.rate").unwrap_err().to_string();
    assert!(
        message.starts_with("bond.coupon.rate is missing") && message.contains("0 for no coupon"),
        "{message}"
    );
}

#[test]
fn dated_closes_count_in_any_order_on_trading_days_before_today() {
    // Today is Monday the 15th, and the 13th was a Saturday.
    let closes = |days: &[(u32, u32)]| {
        let entries = days.iter().map(|(day, price)| format!("{{ at = 2026-06-{day:02}, price = {price} }}"));
        changed("soft-call", &format!("share.closes = [{}]", entries.collect::<Vec<_>>().join(", ")))
    };
    let deal = closes(&[(11, 61), (16, 1), (15, 2), (13, 3), (9, 59), (11, 61)]).unwrap();
    assert_eq!(deal.resolved().calendar.past, [(-6.0 / 365.0, 59.0), (-4.0 / 365.0, 61.0)]);
    assert_eq!(super::through_serde(&super::in_toml(&deal)).unwrap(), deal);
    assert!(closes(&[(11, 61), (11, 62)]).unwrap_err().to_string().contains("both 61 and 62 on 2026-06-11"));
}

#[test]
fn a_count_asks_for_the_closes_that_its_first_test_looks_at() {
    // Today is a Monday.
    let call = |more: &str, closes: &str| {
        format!(
            "valuation_date = 2026-06-15; share.closes = [{closes}]
             bond.calls = [{{ price = 100, trigger = 130, trigger_days = 3, trigger_window = 5{more} }}]"
        )
    };
    for (more, too_few, enough) in [
        ("", "9, 9, 9", "9, 9, 9, 9"),
        (", from = 2026-06-18", "", "9"),
        (", trigger_from = 2026-06-11", "9", "9, 9"),
    ] {
        assert_warns(&call(more, too_few), &[(WarningKind::ClosesNotGiven, "share.closes")]);
        assert_warns(&call(more, enough), &[]);
    }
    assert_warns(&call(", from = 2026-06-19", ""), &[]);
}
