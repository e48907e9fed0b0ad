//! The clauses of traded bonds: counted triggers, make-wholes, resets, protection and two currencies.

use super::{TRADED, assert_near, changed, traded};
use crate::deal::resolved::{Contingent, Count, ProtectionKind, Underlying};
use crate::{
    Bond, Call, Coupon, CouponMakeWhole, Credit, Date, Deal, DividendProtection, Error, Exchangeable,
    Frequency, Fx, MakeWhole, Put, Rates, Reset, Roll, Share, Takeover,
};

fn days(times: &[f64]) -> Vec<i32> {
    times.iter().map(|time| (time * 365.0).round() as i32).collect()
}

#[test]
fn closes_skip_weekends_and_holidays() {
    // Today is Monday 15 June. The quarter's last day, a Tuesday, is a holiday.
    let calendar = traded(
        "holidays = [2026-06-30, 2026-06-19, 2026-06-11]; bond.maturity = 2026-07-02; share.closes = [97, 98, 99]
         bond.conversion.trigger = 130; settlement_days = 4",
    )
    .calendar;
    assert_eq!(days(&calendar.closes), [1, 2, 3, 7, 8, 9, 10, 11, 14, 16]);
    assert_eq!(days(&calendar.quarter_ends), [14]);
    assert_eq!(calendar.past, [(-6.0 / 365.0, 97.0), (-5.0 / 365.0, 98.0), (-3.0 / 365.0, 99.0)]);
    assert_eq!((calendar.trades_today, calendar.settlement), (true, 7.0 / 365.0));

    let sunday = traded("valuation_date = 2026-06-14").calendar;
    assert_eq!((sunday.trades_today, sunday.settlement, sunday.closes.len()), (false, 0.0, 0));
}

#[test]
fn each_kind_of_right_has_its_own_count() {
    let contract = traded(
        "bond.calls = [{ price = 100, trigger = 130 }, { from = 1, price = 100, trigger = 130, trigger_days = 20, trigger_window = 30 }]
         bond.puts = [{ from = -1, price = 100, trigger = 70, once = true }]
         bond.resets = [{ at = 2, floor = 80 }, { trigger = 85, trigger_days = 15 }, { at = -1 }]
         bond.conversion = { trigger = 130 }",
    )
    .contract;
    let count = |days, window, from, once| Some(Count { days, window, from, once });
    let (calls, put, resets) = (&contract.calls, contract.puts[0], &contract.resets);
    assert_eq!([calls[0].count, calls[1].count], [None, count(20, 30, f64::NEG_INFINITY, false)]);
    assert_eq!((put.count, put.window.from, put.stated_from), (count(1, 1, -1.0, true), 0.0, -1.0));
    assert_eq!((resets.len(), resets[0].count, resets[0].probability), (2, None, 1.0));
    assert_eq!(resets[1].count, count(15, 15, f64::NEG_INFINITY, false));
    assert_eq!(
        contract.contingent,
        Some(Contingent { trigger: 130.0, until: contract.maturity, met: false })
    );
}

#[test]
fn amounts_a_share_are_turned_into_the_bonds_money() {
    let deal = traded(
        "fx = { rate = 0.25, volatility = 0.1, correlation = -0.5 }; bond.conversion_ratio = 4
         share.closes = [96]; share.dividends = [{ at = 1, amount = 2 }]; credit.hazard_price = 120
         bond.resets = [{ at = 2, floor = 80 }]; bond.dividend_protection = { threshold = 1 }
         bond.make_whole = { prices = [80, 200], rows = [{ at = -1, shares = [1, 0.2] }], max_ratio = 5 }",
    );
    let (Underlying::Share(share), contract) = (&deal.underlying, &deal.contract) else { panic!() };
    assert_eq!((share.price, share.dividends[0].amount, share.hazard_price), (25.0, 0.5, 30.0));
    assert_near(share.volatility, f64::sqrt(0.04 - 0.02 + 0.01), 1e-15);
    let (protection, table) = (contract.protection.unwrap(), contract.make_whole.as_ref().unwrap());
    assert_eq!((deal.calendar.past[0].1, contract.resets[0].floor), (24.0, 20.0));
    assert_eq!((protection.kind, protection.threshold), (ProtectionKind::Ratio, 0.25));
    assert_eq!((&table.parities[..], table.most), (&[80.0, 200.0][..], 1.25));
    assert_eq!(table.rows, [(-1.0, vec![0.25, 0.05])]);
}

#[test]
fn builders_and_files_state_the_same_deal() -> crate::Result<()> {
    let bond = Bond::builder()
        .face(100.0)
        .maturity(Date::new(2031, 6, 15)?)
        .conversion_ratio(1.0)
        .coupon(Coupon::fixed(0.01, Frequency::Annual).step(1.0, 0.02).ex_days(7))
        .roll(Roll::Following)
        .exchangeable(Exchangeable::Pledged)
        .contingent_conversion(130.0, 4.0, true)
        .conversion_between(0.5, 4.5)
        .call(Call::starting(3.0, 100.0).trigger(130.0).trigger_days(20).trigger_window(30).make_whole(false))
        .put(Put::starting(4.0, 100.0).trigger(70.0).trigger_days(30).once(true))
        .reset(Reset::below(85.0).between(1.0, 2.0).floor(60.0).premium(0.03).probability(0.5))
        .make_whole(MakeWhole::new([80.0, 200.0]).row(0.0, [0.25, 0.0]).max_ratio(1.25))
        .coupon_make_whole(CouponMakeWhole::new().to(3.0).discount(0.04))
        .dividend_protection(DividendProtection::cash().threshold(0.5).threshold_yield(0.01));
    let share = Share::new(90.0, 0.3).volatility_curve([(1.0, 0.4), (2.0, 0.35)]).borrow(0.01).closes([89.0]);
    let credit = Credit::cds([(5.0, 0.02)]).cds_recovery(0.3).hazard_power(1.0).hazard_price(80.0);
    let built = Deal::dated(Date::new(2026, 6, 15)?, bond.build()?, share.credit(credit), Rates::flat(0.04))?
        .with_holidays([Date::new(2026, 12, 25)?])?
        .with_settlement_days(2)?
        .with_fx(Fx::new(1.1, 0.1).correlation(0.2))?
        .with_takeover(Takeover::new(0.02).premium(0.3).put_price(101.0))?;
    let file: Deal = r#"
        valuation_date = 2026-06-15
        holidays = [2026-12-25]
        settlement_days = 2
        fx = { rate = 1.1, volatility = "10%", correlation = 0.2 }
        takeover = { rate = 0.02, premium = "30%", put_price = "101%" }
        rates = { model = "flat", rate = 0.04 }
        [bond]
        face = 100
        maturity = 2031-06-15
        conversion_ratio = 1
        coupon = { rate = 0.01, frequency = 1, steps = [{ from = 1, rate = 0.02 }], ex_days = 7 }
        roll = "following"
        exchangeable = "pledged"
        conversion = { from = 0.5, to = 4.5, trigger = 130, trigger_to = 4, trigger_met = true }
        calls = "3.. @ 100 trigger=130 trigger_days=20 trigger_window=30 make_whole=false"
        puts = "4.. @ 100 trigger=70% trigger_days=30 once=true"
        resets = [{ from = 1, to = 2, trigger = 85, floor = 60, premium = 0.03, probability = 0.5 }]
        make_whole = { prices = [80, 200], rows = [{ at = 0, shares = [0.25, 0] }], max_ratio = 1.25 }
        coupon_make_whole = { to = 3, discount = 0.04 }
        dividend_protection = { kind = "cash", threshold = 0.5, threshold_yield = 0.01 }
        [share]
        price = 90
        borrow = 0.01
        closes = [89]
        volatility_curve = [{ at = 1, volatility = 0.4 }, { at = 2, volatility = 0.35 }]
        [credit]
        model = "hazard"
        cds = [{ at = 5, spread = "200bp" }]
        cds_recovery = 0.3
        hazard_power = 1
        hazard_price = 80
    "#
    .parse()?;
    assert_eq!(built, file);
    assert_eq!(super::through_serde(&super::in_toml(&built)).unwrap(), built);
    assert_eq!(built.with_all([("bond.face", 100)])?, built);
    Ok(())
}

#[track_caller]
fn assert_names(example: &str, changes: &str, key: &str) {
    match changed(example, changes) {
        Err(Error::Input(error)) => assert_eq!(error.key, key, "{changes}: {error}"),
        other => panic!("{changes}: {other:?}"),
    }
}

#[test]
fn bad_terms_name_their_key() {
    let table = "bond.make_whole = { prices = [80, 200], rows = [{ at = 1, shares = [0.2, 0] }] }";
    let cases = "
        bond.calls = [{ price = 100, trigger = 130, trigger_days = 31, trigger_window = 30 }] -> bond.calls[0].trigger_window
        bond.calls = [{ price = 100, trigger = 130, trigger_days = 61 }] -> bond.calls[0].trigger_days
        bond.calls = [{ price = 100, trigger = 130, trigger_days = 2.5 }] -> bond.calls[0].trigger_days
        bond.calls = [{ price = 100, trigger = 130, trigger_window = 30 }] -> bond.calls[0].trigger_days
        bond.calls = [{ price = 100, trigger = 130, trigger_from = 1 }] -> bond.calls[0].trigger_from
        bond.calls = [{ price = 100, trigger_days = 20 }] -> bond.calls[0].trigger
        bond.puts = [{ price = 100, once = true }] -> bond.puts[0].trigger
        bond.puts = [{ price = 100, trigger = 70 }]; -valuation_date; bond.maturity = 5 -> valuation_date
        bond.resets = [{ from = 1, to = 2 }] -> bond.resets[0].trigger
        bond.resets = [{ at = 1, probability = 5 }] -> bond.resets[0].probability
        bond.resets = [{ at = 1 }]; bond.conversion_ratio = 0 -> bond.resets
        bond.conversion.trigger_met = true -> bond.conversion.trigger_met
        TABLE; bond.make_whole.prices = [80] -> bond.make_whole.prices
        TABLE; bond.make_whole.prices = [80, 80] -> bond.make_whole.prices[1]
        TABLE; bond.make_whole.prices = [80, 90, 99] -> bond.make_whole.rows[0].shares
        TABLE; bond.make_whole.rows = [{ at = 1, shares = [0, 0] }, { at = 1, shares = [0, 0] }] -> bond.make_whole.rows[1].at
        TABLE; bond.make_whole.max_ratio = 0.9 -> bond.make_whole.max_ratio
        bond.coupon_make_whole = {}; bond.coupon.frequency = 'continuous' -> bond.coupon_make_whole
        bond.dividend_protection.kind = 'price'; share.dividend_yield = 0.01 -> bond.dividend_protection.kind
        bond.exchangeable = 'pledged'; credit.share_drop = 1 -> credit.share_drop
        bond.exchangeable = 'pledged'; credit = { spread = 0.02 } -> bond.exchangeable
        takeover.premium = 0.3 -> takeover.rate
        fx = { rate = 2, volatility = 0.1 }; -bond.conversion_ratio; bond.conversion_price = 80 -> bond.conversion_price
        fx = { rate = 2, volatility = 0.2, correlation = -1 } -> fx.volatility
        share.closes = [90, 0, 91] -> share.closes[1]
        share.volatility_curve = [{ at = 1, volatility = 0.3 }] -> share.volatility
        -share.volatility; share.volatility_curve = [{ at = 1, volatility = 0.4 }, { at = 4, volatility = 0.19 }] -> share.volatility_curve[1].volatility
        credit = { cds = [{ at = 1, spread = 0.05 }, { at = 2, spread = 0.01 }] } -> credit.cds[1].spread
        credit = { cds = [{ at = 5, spread = 0.01 }, { at = 6, spread = 0.9 }] } -> credit.cds[1].spread
        credit = { hazard_curve = [{ at = 0, hazard = 0.01 }] } -> credit.hazard_curve[0].at
        credit.cds = [{ at = 1, spread = 0.05 }] -> credit.hazard
        settlement_days = 2; bond.maturity = 2026-06-17 -> bond.maturity
        bond.roll = 'following'; bond.maturity = 5 -> bond.maturity
        bond.coupon.ex_days = 7; bond.maturity = 5 -> bond.maturity
        bond.coupon.ex_days = 70; bond.coupon.frequency = 12 -> bond.coupon.ex_days
        bond.coupon.last_date = 2031-07-01 -> bond.coupon.last_date
        bond.coupon.fixing = 'advance' -> bond.coupon.fixing
        bond.coupon.steps = [{ from = 2, rate = 0.01 }, { from = 1, rate = 0.02 }] -> bond.coupon.steps[1].from
        bond.coupon = { spread = 0, fixing = 'advance' }; bond.maturity = 2031-04-01 -> bond.coupon.current_rate
        bond.coupon = { spread = 0, fixing = 'advance' }; rates = { model = 'hull-white', rate = 0.04, reversion = 0.1, volatility = 0.01 } -> bond.coupon.fixing";
    for (changes, key) in cases.lines().filter_map(|case| case.split_once(" -> ")) {
        assert_names("ayache-forsyth-vetzal", &format!("{TRADED}; {}", changes.replace("TABLE", table)), key);
    }
}

#[test]
fn a_firm_and_a_mandatory_refuse_what_they_cannot_take() {
    for change in [
        "bond.make_whole = {}",
        "bond.resets = [{ at = 1 }]",
        "bond.conversion.trigger = 130",
        "bond.exchangeable = 'pledged'",
    ] {
        let key = change.split_once(" = ").unwrap().0;
        assert_names("flagship", change, key);
        assert_names("mandatory", change, key);
    }
    assert_names("flagship", "bond.dividend_protection = {}", "bond.dividend_protection");
    assert_names("flagship", "takeover = { rate = 0.1 }", "takeover");
    assert_names("mandatory", "bond.conversion_steps = [{ from = 1, ratio = 2 }]", "bond.conversion_steps");
    assert_names("flagship", "fx = {}", "fx");
    assert_names("flagship", "bond.coupon_make_whole = {}", "bond.coupon_make_whole");
    assert_names("flagship", "firm.senior.coupon.ex_days = 7", "firm.senior.coupon.ex_days");
    let counted =
        "valuation_date = 2026-06-15; firm.closes = [38]; bond.puts = [{ price = 100, trigger = 70 }]";
    assert_eq!(changed("flagship", counted).unwrap().resolved().calendar.past, [(-3.0 / 365.0, 38.0)]);
}
