//! Day counts and coupon schedules.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{assert_near, dated, plain};
use crate::deal::calendar::day_count::Cycle;
use crate::deal::resolved::{Contract, Period};
use crate::{Date, DayCount};

fn date(text: &str) -> Date {
    text.parse().unwrap()
}

fn days_to_coupons(contract: &Contract) -> Vec<f64> {
    contract.coupons.periods.iter().map(|period| (period.end * 365.0).round()).collect()
}

#[test]
fn thirty_day_months_follow_their_definitions() {
    // Days under 30/360, 30/360 with month-end coupons, and 30E/360, worked from each rule.
    let cases = [
        ("2007-01-15", "2007-02-15", [30, 30, 30]),
        ("2007-01-15", "2007-01-31", [16, 16, 15]),
        ("2007-01-31", "2007-02-28", [28, 28, 28]),
        ("2006-09-30", "2006-10-31", [30, 30, 30]),
        ("2007-02-28", "2007-03-31", [33, 30, 32]),
        ("2007-02-28", "2008-02-29", [361, 360, 361]),
        ("2008-02-28", "2008-03-31", [33, 33, 32]),
        ("2006-08-31", "2007-02-28", [178, 178, 178]),
    ];
    for (start, end, days) in cases {
        let rules = [(DayCount::Thirty360, false), (DayCount::Thirty360, true), (DayCount::ThirtyE360, true)];
        for ((day_count, month_ends), days) in rules.into_iter().zip(days) {
            let cycle = Cycle { last: date("2010-08-31"), months: 6, month_ends };
            assert_near(360.0 * day_count.fraction(date(start), date(end), cycle), days.into(), 1e-11);
        }
    }
}

#[test]
fn icma_measures_odd_first_coupons_in_notional_periods() {
    let first = |issue: &str, maturity: &str, more: &str| {
        let terms = format!("bond.issue_date = {issue}; bond.coupon.day_count = 'ACT/ACT ICMA'; {more}");
        dated(issue, maturity, &terms).coupons.periods[0].accrual
    };
    assert_near(first("2003-11-01", "2008-05-01", ""), 0.5, 1e-14);
    assert_near(first("1999-02-01", "2005-07-01", "bond.coupon.frequency = 1"), 150.0 / 365.0, 1e-14);
    let long = first("2002-08-15", "2008-01-15", "bond.coupon.first_date = 2003-07-15");
    assert_near(long, 153.0 / 368.0 + 181.0 / 362.0, 1e-14);
}

#[test]
fn each_day_count_accrues_and_pays_its_own_fraction() {
    // 15 January to 31 March 2028 is 76 days, in a period of 182.
    let cases = [
        ("30/360", 76.0 / 360.0, 0.5),
        ("30E/360", 75.0 / 360.0, 0.5),
        ("ACT/360", 76.0 / 360.0, 182.0 / 360.0),
        ("ACT/365F", 76.0 / 365.0, 182.0 / 365.0),
        ("ACT/ACT ICMA", 76.0 / 364.0, 0.5),
    ];
    for (name, accrued, paid) in cases {
        let bond = dated("2028-03-31", "2029-01-15", &format!("bond.coupon.day_count = '{name}'"));
        assert_eq!(days_to_coupons(&bond), [106.0, 290.0]);
        assert_near(bond.coupons.periods[0].accrual_at_start, accrued, 1e-14);
        assert_near(bond.coupons.periods[0].accrual, paid, 1e-14);
    }
}

#[test]
fn month_ends_stay_month_ends_unless_the_first_coupon_says_otherwise() {
    // 31 August 2027, 29 February 2028, 31 August 2028 and 28 February 2029.
    let ends = dated("2027-08-01", "2029-02-28", "");
    assert_eq!(days_to_coupons(&ends), [30.0, 212.0, 396.0, 577.0]);
    assert!(ends.coupons.periods.iter().all(|period| period.accrual == 0.5));
    let terms = "bond.issue_date = 2027-02-28; bond.coupon.first_date = 2027-08-28";
    assert_eq!(days_to_coupons(&dated("2027-08-01", "2029-02-28", terms)), [27.0, 211.0, 393.0, 577.0]);
    // The 30th comes back after February has cut it short.
    assert_eq!(days_to_coupons(&dated("2027-08-01", "2028-08-30", "")), [29.0, 212.0, 395.0]);
}

#[test]
fn a_coupon_that_falls_today_has_been_paid() {
    let current = |today: &str| dated(today, "2031-04-01", "").coupons.periods[0];
    assert_near(current("2026-09-30").accrual_at_start, 179.0 / 360.0, 1e-14);
    assert_eq!(current("2026-09-30").end, 1.0 / 365.0);
    assert_eq!(
        current("2026-10-01"),
        Period {
            fixing: None,
            start: 0.0,
            end: 182.0 / 365.0,
            paid: 182.0 / 365.0,
            fixed: 0.08,
            floating: 0.0,
            accrual_at_start: 0.0,
            accrual: 0.5
        }
    );
    assert_near(current("2026-10-02").accrual_at_start, 1.0 / 360.0, 1e-14);
}

#[test]
fn a_long_first_coupon_skips_a_regular_date() {
    let terms = "bond.issue_date = 2026-03-18; bond.coupon.first_date = 2026-10-01";
    for (today, days) in [("2026-03-20", 2.0), ("2026-04-01", 13.0), ("2026-06-15", 87.0)] {
        let periods = dated(today, "2031-04-01", terms).coupons.periods;
        assert_eq!(periods.len(), 10);
        assert_near(periods[0].accrual_at_start, days / 360.0, 1e-14);
        assert_near(periods[0].accrual, 193.0 / 360.0, 1e-14);
    }
    assert_eq!(dated("2026-10-01", "2031-04-01", terms), dated("2026-10-01", "2031-04-01", ""));
}

#[test]
fn nothing_accrues_before_the_issue_date() {
    let first = dated("2026-03-10", "2031-04-01", "bond.issue_date = 2026-03-18").coupons.periods[0];
    assert_eq!((first.start, first.end, first.accrual_at_start), (8.0 / 365.0, 22.0 / 365.0, 0.0));
    assert_near(first.accrual, 13.0 / 360.0, 1e-14);
}

#[test]
fn coupons_in_years_run_back_from_maturity_and_meet_other_times_exactly() {
    let bond = plain("bond.maturity = 2.3; bond.puts = [{ at = 0.3, price = 100 }, { at = 1, price = 100 }]")
        .contract;
    let periods = &bond.coupons.periods;
    assert_eq!(periods.len(), 5);
    assert_near(periods[0].accrual_at_start, 0.2, 1e-14);
    assert_eq!((bond.puts[0].window.from, bond.puts[0].accrual), (periods[0].end, 0.0));
    assert_near(bond.puts[1].accrual, 0.2, 1e-14);

    let periods = plain("bond.maturity = 2.0000000000001").contract.coupons.periods;
    assert_eq!((periods.len(), periods[0].accrual_at_start), (4, 0.0));
}

#[test]
fn a_right_on_one_date_accrues_by_the_day_count() {
    let bond = dated("2026-06-15", "2031-04-01", "bond.puts = [{ at = 2029-03-01, price = 100 }]");
    assert_near(bond.puts[0].accrual, 150.0 / 360.0, 1e-14);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Default::default() })]

    #[test]
    fn periods_tile_the_life_of_any_dated_bond(
        days in (0..1500, -400..40, 41..4000),
        frequency in prop::sample::select(vec![1, 2, 3, 4, 6, 12]),
        day_count in prop::sample::select(vec!["30/360", "30E/360", "ACT/360", "ACT/365F", "ACT/ACT ICMA"]),
    ) {
        let day = |offset: i32| {
            jiff::civil::date(2024, 1, 1).checked_add(jiff::Span::new().days(days.0 + offset)).unwrap().to_string()
        };
        let terms = format!(
            "bond.issue_date = {}; bond.coupon.frequency = {frequency}; bond.coupon.day_count = '{day_count}'",
            day(days.1)
        );
        let bond = dated(&day(0), &day(days.2), &terms);
        let mut time = f64::from(days.1.max(0)) / 365.0;
        for period in &bond.coupons.periods {
            prop_assert!(period.start == time && period.end > time);
            prop_assert!((0.0..=period.accrual).contains(&period.accrual_at_start));
            let actual = period.end - period.start;
            prop_assert!((period.accrual - period.accrual_at_start - actual).abs() < 0.017);
            time = period.end;
        }
        prop_assert_eq!((time, bond.maturity), (f64::from(days.2) / 365.0, time));
    }
}
