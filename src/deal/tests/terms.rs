//! What each term resolves to.

use super::{assert_near, dated, plain, resolved};
use crate::deal::resolved::{Credit, Dynamics, Firm, Quote, Underlying, Window};

fn firm(changes: &str) -> Firm {
    let Underlying::Firm(firm) = resolved("flagship", changes).underlying else { panic!("not a firm") };
    firm
}

fn credit(changes: &str) -> Credit {
    let Underlying::Share(share) = plain(changes).underlying else { panic!("not a share") };
    share.credit
}

#[test]
fn past_rights_are_dropped_and_windows_are_cut_to_the_bonds_life() {
    let calls = "bond.calls = [{ at = 2026-06-14, price = 109 }, { from = 2020-01-01, to = 2026-06-15, price = 108 }, \
                 { to = 2027-06-15, price = 107 }, { from = 1, price = 106 }, { from = 1, to = 9999-12-31, price = 105 }]";
    let bond = dated("2026-06-15", "2029-06-14", calls);
    let windows: Vec<_> =
        bond.calls.iter().map(|call| (call.window.from, call.window.to, call.price)).collect();
    assert_eq!(windows, [(0.0, 0.0, 108.0), (0.0, 1.0, 107.0), (1.0, 3.0, 106.0), (1.0, 3.0, 105.0)]);
    assert_near(bond.calls[0].accrual, 1.0 / 360.0, 1e-14);
}

#[test]
fn conversion_is_open_throughout_unless_stated() {
    let window = |changes| plain(changes).contract.conversion;
    assert_eq!(window(""), [Window { from: 0.0, to: 5.0 }]);
    assert_eq!(window("bond.conversion.at = 5"), [Window { from: 5.0, to: 5.0 }]);
    assert_eq!(window("bond.conversion.to = -0.1"), []);
}

#[test]
fn prices_accrete_at_a_constant_yield_over_the_stated_window() {
    // 10% a year from two years ago, and on past maturity.
    let call =
        plain("bond.calls = [{ from = -2, to = 6, price = 50, end_price = 107.1794405 }]").contract.calls[0];
    assert_eq!(call.window, Window { from: 0.0, to: 5.0 });
    assert_near(call.price, 60.5, 1e-12);
    assert_near(call.accretion, 1.1f64.ln(), 1e-14);
}

#[test]
fn mandatories_resolve_to_their_ratios() {
    let peps = resolved("mandatory", "").contract;
    assert_eq!((peps.ratio, peps.mandatory_ratio, peps.redemption), (1.0, Some(1.25), 100.0));
    let percs =
        resolved("mandatory", "bond.mandatory = { cap_price = 30 }; bond.conversion_ratio = 2").contract;
    assert_eq!((percs.ratio, percs.mandatory_ratio, percs.redemption), (0.0, Some(2.0), 120.0));
}

#[test]
fn the_optional_terms_reach_the_contract() {
    let bond = plain(
        "-bond.conversion_ratio; bond.conversion_price = 80; bond.redemption = 112; bond.call_notice_days = 73
         bond.accrued_on_conversion = true; bond.coupon = { spread = -0.01 }",
    )
    .contract;
    assert_eq!((bond.ratio, bond.redemption, bond.call_notice), (1.25, 112.0, 0.2));
    assert!(bond.accrued_on_conversion && !bond.final_coupon_on_conversion);
    assert_eq!((bond.coupons.fixed, bond.coupons.floating, bond.coupons.periods.len()), (-0.01, 1.0, 10));
}

#[test]
fn a_firms_payments_are_sorted_and_kept_while_any_debt_remains() {
    let payments = "firm.dividends = [{ at = 9, amount = 5 }, { at = 0, amount = 6 }, { at = 1, fraction = 0.1 }, \
                    { at = 11, amount = 7 }]; firm.repayments = [{ at = 2, amount = 8 }, { at = -1, amount = 9 }]";
    let indebted = firm(payments);
    let dividends: Vec<_> =
        indebted.dividends.iter().map(|paid| (paid.at, paid.fraction, paid.amount)).collect();
    assert_eq!(dividends, [(1.0, 0.1, 0.0), (9.0, 0.0, 5.0)]);
    assert_eq!(indebted.repayments, [(2.0, 8.0)]);
    let free = firm(&format!("{payments}; firm.senior.principal = 0"));
    assert_eq!((free.senior, free.dividends.len()), (None, 1));
}

#[test]
fn a_firm_may_be_quoted_by_its_shares() {
    let quoted = firm("-firm.value; firm.share_price = 40; firm.dividend_yield_converted = 0.02");
    assert_eq!((quoted.value, quoted.volatility), (Quote::Share(40.0), Quote::Firm(0.25)));
    assert_eq!((quoted.dividend_yield_converted, firm("").dividend_yield_converted), (0.02, 0.01));
}

#[test]
fn credit_takes_its_defaults_and_its_model_from_the_keys_given() {
    assert_eq!(credit("-credit"), Credit::Hazard { hazard: 0.0, recovery: 0.0, share_drop: 1.0 });
    assert_eq!(
        credit("credit = { hazard = 0.1 }"),
        Credit::Hazard { hazard: 0.1, recovery: 0.0, share_drop: 1.0 }
    );
    assert_eq!(credit("credit = { spread = 0.2 }"), Credit::Spread(0.2));
    assert_eq!(credit("credit.model = 'spread'; credit.spread = 0.03"), Credit::Spread(0.03));
}

#[test]
fn a_rate_model_ignores_the_keys_that_it_does_not_use() {
    let flat = resolved("flagship", "rates.model = 'flat'").rates;
    assert_eq!(flat, resolved("flagship", "rates = { rate = 0.045 }").rates);
    assert_eq!(
        (flat.dynamics, flat.rate, flat.volatility, flat.correlation),
        (Dynamics::Flat, 0.045, 0.0, 0.0)
    );
    let fitted = resolved("flagship", "rates.model = 'hull-white'; rates.volatility = 0.01").rates;
    assert_eq!((fitted.mean, fitted.reversion, fitted.curve), (0.0, 0.3, vec![(7.0, 0.045)]));
}

#[test]
fn a_curve_may_start_today_and_mix_dates_with_years() {
    let curve =
        "rates.curve = [{ at = 0, rate = 0.01 }, { at = 2027-06-15, rate = 0.02 }, { at = 2, rate = 0.03 }]";
    let rates = resolved("soft-call", curve).rates;
    assert_eq!((rates.rate, rates.curve), (0.02, vec![(1.0, 0.02), (2.0, 0.03)]));
}

#[test]
fn valid_extremes_pass() {
    for changes in [
        "-bond.calls; -bond.puts; bond.maturity = 0.00274",
        "bond.maturity = 50; firm.senior.maturity = 50",
        "bond.maturity = 100; firm.senior.maturity = 100; bond.coupon.frequency = 12",
        "firm.volatility = 0.01; rates.correlation = 1",
        "firm.volatility = 3; rates.correlation = -1",
        "rates.rate = 0; rates.mean = 0",
        "rates.rate = 0; rates.model = 'cir'",
        "rates.volatility = 0; rates.reversion = 0",
        "rates.model = 'flat'; rates.rate = -0.05",
        "rates.model = 'vasicek'; rates.rate = -0.05; rates.mean = -0.01; rates.volatility = 0.01",
        "bond.conversion_ratio = 0; bond.coupon.rate = 0",
        "firm.senior = { principal = 0 }",
        "firm.recovery = 1; firm.senior.recovery = 1; firm.dividend_flow = -1e6",
        "bond.calls = [{ at = 7, price = 1e9, trigger = 0 }]; bond.puts = [{ at = 0, price = 0 }]",
    ] {
        let contract = resolved("flagship", changes).contract;
        assert_eq!(contract.coupons.periods.last().unwrap().end, contract.maturity, "{changes}");
    }
}
