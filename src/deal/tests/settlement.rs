//! Steps, odd last periods, fixings, ex-coupon days and rolls, against bond arithmetic.

use super::{assert_near, plain, traded};
use crate::deal::resolved::Resolved;
use crate::deal::yields::yields;

fn coupons(deal: &Resolved) -> Vec<f64> {
    deal.contract.coupons.periods.iter().map(|period| 100.0 * period.fixed * period.accrual).collect()
}

#[test]
fn a_period_pays_the_last_step_that_began_by_its_start() {
    let deal = traded(
        "bond.maturity = 2030-03-10; bond.coupon.frequency = 1
         bond.coupon.steps = [{ from = 2026-03-10, rate = 0.01 }, { from = 2026-03-11, rate = 0.02 }, { from = 2029-03-10, rate = 0.04 }]",
    );
    assert_eq!(coupons(&deal), [1.0, 2.0, 2.0, 4.0]);
    assert_near(deal.accrued(0.0), 95.0 / 360.0, 1e-14);
    let flows = [1.0, 2.0, 2.0, 104.0].into_iter().zip(0..);
    let price = flows.map(|(flow, year)| flow / 1.05f64.powf(f64::from(year) + 265.0 / 360.0)).sum();
    assert_near(yields(&deal, price).to_maturity.unwrap(), 0.05, 1e-12);
}

#[test]
fn an_odd_last_period_counts_its_notional_ones() {
    let odd = |today: &str, maturity: &str| {
        plain(&format!(
            "valuation_date = {today}; bond.issue_date = 2023-02-15; bond.maturity = {maturity}
             bond.coupon = {{ rate = 0.05, frequency = 4, day_count = 'ACT/ACT', first_date = 2023-04-30, last_date = 2024-01-31 }}"
        ))
    };
    let long = odd("2023-03-15", "2024-05-31");
    assert_near(long.accrued(0.0), 1.25 * 28.0 / 89.0, 1e-14);
    assert_eq!(coupons(&long).len(), 5);
    assert_near(coupons(&long)[4], 1.25 * (1.0 + 31.0 / 92.0), 1e-14);
    assert_near(coupons(&odd("2023-03-15", "2024-03-01"))[4], 1.25 * 30.0 / 90.0, 1e-14);
    let within = odd("2024-05-10", "2024-05-31");
    assert_eq!(coupons(&within).len(), 1);
    assert_near(within.accrued(0.0), 1.25 * (1.0 + 10.0 / 92.0), 1e-14);
}

#[test]
fn the_last_period_yields_simple_interest() {
    let deal = plain(
        "valuation_date = 2020-12-30; bond.maturity = 2021-01-17; bond.coupon = { rate = 0.0725, day_count = 'ACT/ACT' }",
    );
    assert_near(deal.accrued(0.0), 3.625 * 166.0 / 184.0, 1e-13);
    let price = 103.625 / (1.0 + 0.0795 * 18.0 / 368.0);
    assert_near(yields(&deal, price).to_maturity.unwrap(), 0.0795, 1e-12);
}

#[test]
fn a_floater_fixed_in_advance_is_worth_par_at_each_fixing() {
    let floater = "bond.coupon = { spread = 0, frequency = 1, fixing = 'advance' }
                   rates = { curve = [{ at = 1, rate = 0.02 }, { at = 3, rate = 0.04 }, { at = 5, rate = 0.05 }] }";
    let worth = |deal: &Resolved| {
        let flows = deal.contract.coupons.periods.iter().zip(coupons(deal));
        let coupons: f64 = flows.map(|(period, coupon)| coupon * deal.rates.discount(period.end)).sum();
        coupons + 100.0 * deal.rates.discount(deal.contract.maturity)
    };
    assert_near(worth(&plain(floater)), 100.0, 1e-12);
    let under_way = plain(&format!("{floater}; bond.maturity = 4.5; bond.coupon.current_rate = 0.03"));
    assert_near(worth(&under_way), 103.0 * f64::exp(-0.01), 1e-12);
    assert_near(under_way.accrued(0.5), 1.5, 1e-14);
}

#[test]
fn a_coupon_that_has_gone_ex_leaves_the_deal() {
    // Due on Tuesday 23 June, so ex from the 16th. Today is Monday the 15th.
    let bond = "bond.maturity = 2028-06-23; bond.coupon = { rate = 0.04, frequency = 1, day_count = 'ACT/ACT', ex_days = 7 }";
    let settling = |days: u32| traded(&format!("{bond}; settlement_days = {days}"));
    assert_eq!([coupons(&settling(0)), coupons(&settling(1))], [[4.0, 4.0, 4.0], [0.0, 4.0, 4.0]]);
    assert_near(settling(0).accrued(0.0), 4.0 * 357.0 / 365.0, 1e-13);
    assert_near(settling(1).accrued(0.0), -4.0 * 7.0 / 365.0, 1e-13);
    let price = (4.0 / 1.05 + 104.0 / 1.05f64.powi(2)) / 1.05f64.powf(7.0 / 365.0);
    assert_near(yields(&settling(1), price).to_maturity.unwrap(), 0.05, 1e-12);

    // Settling on the coupon date, or after it, starts the next period.
    assert_near(yields(&settling(6), 100.0).to_maturity.unwrap(), 0.04, 1e-12);
    assert_eq!(settling(6).accrued(0.0), 0.0);
    assert_near(settling(7).accrued(0.0), 4.0 / 365.0, 1e-13);
}

#[test]
fn a_roll_delays_only_what_is_due_on_a_closed_day() {
    // A Tuesday, a Wednesday that is a holiday, a Friday and a Saturday.
    let contract =
        traded("bond.maturity = 2029-06-23; bond.coupon.frequency = 1; bond.roll = 'following'; holidays = [2027-06-23]")
            .contract;
    let late = |paid: f64, due: f64| ((paid - due) * 365.0).round();
    let delays: Vec<_> =
        contract.coupons.periods.iter().map(|period| late(period.paid, period.end)).collect();
    assert_eq!((delays, late(contract.redemption_paid, contract.maturity)), (vec![0.0, 1.0, 0.0, 2.0], 2.0));
}
