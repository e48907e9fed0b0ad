//! Deals that are valid, but probably not meant.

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
fn a_price_near_the_face_looks_like_money() {
    let kind = WarningKind::PriceLooksLikeMoney;
    assert_warns("bond.face = 1000; bond.puts = [{ at = 3, price = 1020 }]", &[(kind, "bond.puts[0].price")]);
    assert_warns("bond.face = 25; bond.redemption = 25", &[(kind, "bond.redemption")]);
    assert_warns("bond.face = 1000; bond.redemption = 135; bond.puts = [{ at = 3, price = 30 }]", &[]);
}

#[test]
fn a_right_long_past_is_pointed_out() {
    let dated = "valuation_date = 2026-06-15; bond.maturity = 2031-04-01";
    let put = |at: &str, more: &str| format!("{dated}; bond.puts = [{{ at = {at}, price = 100 }}]; {more}");
    let expected = [(WarningKind::RightLongPast, "bond.puts[0].at")];
    assert_warns(&put("2019-04-01", ""), &expected);
    assert_warns(&put("2025-04-01", "bond.issue_date = 2026-04-01"), &expected);
    assert_warns(&put("2025-04-01", ""), &[]);
    assert_warns(&put("2019-04-01", "bond.issue_date = 2011-04-01"), &[]);
}

#[test]
fn a_frequency_without_a_rate_is_a_zero_coupon() {
    assert_warns("-bond.coupon.rate", &[(WarningKind::CouponWithoutRate, "bond.coupon.rate")]);
    assert_eq!(plain("-bond.coupon.rate").contract, plain("bond.coupon.rate = 0").contract);
    assert!(changed("soft-call", "bond.coupon = {}").is_err());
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
