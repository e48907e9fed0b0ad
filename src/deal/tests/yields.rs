//! Yields, against bond arithmetic.

use super::{assert_near, plain, resolved};
use crate::deal::yields::{Yields, yields};

fn to_maturity(changes: &str, dirty_price: f64) -> f64 {
    yields(&plain(changes), dirty_price).to_maturity.unwrap()
}

#[test]
fn a_par_bond_on_a_coupon_date_yields_its_coupon() {
    let dates = "valuation_date = 2026-04-01; bond.maturity = 2031-04-01";
    let icma = format!("{dates}; bond.coupon.day_count = 'ACT/ACT ICMA'");
    let floater = "bond.coupon = { spread = 0.03, frequency = 4 }";
    for changes in
        ["", "bond.coupon.frequency = 12", "bond.coupon.frequency = 'continuous'", dates, &icma, floater]
    {
        assert_near(to_maturity(changes, 100.0), 0.08, 1e-13);
    }
}

#[test]
fn between_coupons_the_first_period_is_fractional() {
    // At 6.5%: seventeen coupons of 2.875 after the one that is half a period away.
    let growth: f64 = 1.0325;
    let annuity = (1.0 - growth.powi(-17)) / 0.0325;
    let dirty = (2.875 + 2.875 * annuity + 100.0 * growth.powi(-17)) / growth.sqrt();
    let bond = "valuation_date = 2008-02-15; bond.maturity = 2016-11-15; bond.coupon.rate = 0.0575";
    assert_near(to_maturity(bond, dirty), 0.065, 1e-13);
}

#[test]
fn a_bond_without_a_coupon_compounds_annually_at_any_price() {
    for price in [0.01, 60.0, 110.0, 5000.0] {
        let expected = (110.0f64 / price).powf(0.2) - 1.0;
        assert_near(to_maturity("-bond.coupon; bond.redemption = 110", price), expected, 1e-12);
    }
}

#[test]
fn a_continuous_coupon_compounds_continuously() {
    for force in [-0.2, 0.0, 1e-6, 0.3] {
        let annuity = if force == 0.0 { 5.0 } else { -f64::exp_m1(-5.0 * force) / force };
        let price = 8.0 * annuity + 100.0 * f64::exp(-5.0 * force);
        assert_near(to_maturity("bond.coupon.frequency = 'continuous'", price), force, 1e-12);
    }
}

#[test]
fn the_next_put_and_call_pay_their_price_and_accrued() {
    let deal = plain(
        "bond.puts = [{ at = 0, price = 99 }, { at = 3, price = 120 }, { at = 0.75, price = 105 }]
         bond.calls = [{ to = 1, price = 101 }, { from = 1, price = 110 }]",
    );
    let at_ten_percent =
        |flows: [(f64, f64); 2]| flows.iter().map(|flow| flow.1 / 1.05f64.powf(flow.0)).sum();
    assert_near(yields(&deal, at_ten_percent([(1.0, 4.0), (1.5, 107.0)])).to_put.unwrap(), 0.1, 1e-13);
    assert_near(yields(&deal, at_ten_percent([(1.0, 4.0), (2.0, 114.0)])).to_call.unwrap(), 0.1, 1e-13);
}

#[test]
fn there_is_no_yield_without_a_date_a_price_or_cash() {
    let callable_now = yields(&plain("bond.calls = [{ price = 105 }]"), 100.0);
    assert_eq!((callable_now.to_call, callable_now.to_put), (None, None));
    assert_eq!(yields(&plain(""), 0.0), Yields::default());
    assert_eq!(yields(&plain("-bond.coupon; bond.redemption = 0"), 50.0), Yields::default());
    assert_eq!(yields(&resolved("mandatory", ""), 100.0), Yields::default());
}
