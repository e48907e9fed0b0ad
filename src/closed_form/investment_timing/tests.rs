use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::error::Error;

fn mature(coupon: f64, conversion_per_coupon: f64) -> InvestmentTiming {
    InvestmentTiming::new(0.3, 0.05, 0.01, 0.2).convertible(coupon, conversion_per_coupon)
}

fn paper(coupon: f64, conversion_per_coupon: f64) -> InvestmentTiming {
    mature(coupon, conversion_per_coupon).growth(2.0, 5.0)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance:e} of {expected}");
}

#[test]
fn the_printed_first_best_coupons_reproduce() {
    for (conversion_per_coupon, expected) in [(2.5, 0.341075), (1.8, 0.293316), (1.25, 0.221474)] {
        let found = paper(0.0, conversion_per_coupon).first_best(Coupon::Convertible).solve().unwrap();
        assert_near(found.convertible_coupon, expected, 1e-6);
    }
    for (coupon, total) in [(0.1, 0.255079), (0.2, 0.308934)] {
        let found = paper(coupon, 2.5).first_best(Coupon::Straight).solve().unwrap();
        assert_near(coupon + found.straight_coupon, total, 1e-6);
    }
    // Section 3.2: beyond 0.34 the convertible delays investment, and straight debt only adds to that.
    assert!(matches!(paper(0.36, 2.5).first_best(Coupon::Straight).solve(), Err(Error::NoSolution { .. })));
}

#[test]
fn a_narrow_range_of_first_best_coupons_is_found() {
    // Each pair is first best, and close to the most straight debt that any convertible offsets.
    for coupon in [0.08, 0.09, 0.095, 0.1] {
        let straight = paper(coupon, 2.5).first_best(Coupon::Straight).solve().unwrap().straight_coupon;
        let found =
            paper(0.0, 2.5).straight_coupon(straight).first_best(Coupon::Convertible).solve().unwrap();
        assert!(found.convertible_coupon > coupon - 1e-6);
        assert_near(found.investment_threshold.unwrap(), 0.435078106, 1e-8);
    }
}

#[test]
fn the_last_holder_converts_later_than_the_block() {
    let found = paper(0.2, 2.5).solve().unwrap();
    assert_near(found.conversion_threshold.unwrap(), 0.6264, 5e-5);
    assert_near(found.marginal_conversion_threshold.unwrap(), 0.6405, 5e-5);
}

#[test]
fn the_order_is_the_one_that_nobody_leaves() {
    let firm = paper(0.2, 2.5);
    assert_eq!(firm.solve().unwrap().order, Some(Order::InvestFirst));
    let forced = firm.order(Order::RetireFirst).solve().unwrap();
    assert!(!forced.feasible && forced.reason.unwrap().contains("would invest"));
    // A.3.2: a generous callable bond is called before investment, and a mean one after.
    let callable =
        |ratio| InvestmentTiming { ebit: 0.4, ..paper(0.2, ratio) }.call_markup(1.1).solve().unwrap();
    assert_eq!(callable(2.5).order, Some(Order::RetireFirst));
    assert_eq!(callable(1.25).order, Some(Order::InvestFirst));
}

#[test]
fn converting_just_before_default_is_reported() {
    let found = mature(0.2, 2.5).bankruptcy_cost(0.8).solve().unwrap();
    assert!(!found.feasible && found.reason.unwrap().contains("just before default"));
    assert!(matches!(paper(0.2, 2.5).bankruptcy_cost(0.8).solve(), Err(Error::NoSolution { .. })));
}

#[test]
fn never_investing_is_reported() {
    let firm = mature(0.2, 5.0).growth(1.1, 5.0).order(Order::InvestFirst);
    assert!(firm.solve().unwrap_err().to_string().contains("never invest"));
}

#[test]
fn a_second_band_of_waiting_is_reported() {
    let firm = InvestmentTiming::new(0.07, 0.077, 0.063, 0.093).convertible(0.359, 0.938).growth(1.5, 1.217);
    let found = firm.dilution(Dilution::ShareCount).order(Order::InvestFirst).solve().unwrap();
    assert!(found.investment_threshold.unwrap() < 0.07 && found.reason.unwrap().contains("would wait today"));
}

#[test]
fn an_event_that_is_due_happens_today() {
    let defaulted =
        InvestmentTiming { ebit: 0.04, ..mature(0.2, 2.5) }.straight_coupon(0.2).bankruptcy_cost(0.2);
    let claims = defaulted.solve().unwrap().claims;
    assert_eq!(claims.equity, 0.0);
    assert_near(claims.convertible, 0.4, 1e-12);

    // Invested and converted: the firm is worth 100, of which new shareholders pay 5.
    let claims = InvestmentTiming { ebit: 2.0, ..paper(0.2, 2.5) }.solve().unwrap().claims;
    assert_near(claims.equity + claims.convertible, 95.0, 1e-10);
    let all_shares = claims.equity + 5.0;
    assert_near(claims.convertible / all_shares, 0.5 / (1.0 + 5.0 / all_shares), 1e-12);
}

#[test]
fn bad_inputs_are_named() {
    let firm = paper(0.2, 2.5);
    for (key, bad) in [
        ("drift", InvestmentTiming { drift: 0.05, ..firm }),
        ("ebit", InvestmentTiming { ebit: f64::INFINITY, ..firm }),
        ("conversion_per_coupon", paper(0.2, 0.0)),
        ("call_markup", firm.call_markup(1.0)),
        ("growth.multiple", firm.growth(1.0, 5.0)),
        ("growth", mature(0.2, 2.5).first_best(Coupon::Straight)),
    ] {
        assert!(matches!(bad.solve(), Err(Error::Input(error)) if error.key == key), "{key}");
    }
}

/// The slope of `value` on one `side` of `ebit`, to second order.
fn slope(value: impl Fn(f64) -> f64, ebit: f64, side: f64) -> f64 {
    let step = side * 1e-5 * ebit;
    (-2.5 * value(ebit + step) + 4.0 * value(ebit + 2.0 * step) - 1.5 * value(ebit + 3.0 * step)) / step
}

type Pick = fn(Claims) -> f64;

/// Holds a solution to the paper's conditions, through the public results alone.
fn check(firm: &InvestmentTiming, timing: &Timing) {
    let at = |ebit| timing.claims_at(ebit).unwrap();
    let payout = firm.rate - firm.drift;
    let (coupon, total) = (firm.convertible_coupon, firm.convertible_coupon + firm.straight_coupon);
    let invests = timing.order == Some(Order::InvestFirst) || coupon == 0.0;
    let retired = timing.call_threshold.or(timing.conversion_threshold);
    let low = timing.default_threshold.unwrap();
    let high = if invests { timing.investment_threshold } else { retired }.unwrap_or(10.0 * low);

    // Equation (8), for each claim.
    let middle = (low * high).sqrt();
    let claims: [(Pick, f64); 3] = [
        (|c| c.equity, middle - total),
        (|c| c.convertible, coupon),
        (|c| c.straight_debt, firm.straight_coupon),
    ];
    for (claim, flow) in claims {
        let [below, here, above] = [0.9999, 1.0, 1.0001].map(|factor| claim(at(factor * middle)));
        let diffusion = 0.5 * firm.volatility.powi(2) * (above - 2.0 * here + below) / 1e-8;
        assert_near(diffusion + firm.drift * (above - below) / 2e-4 + flow, firm.rate * here, 1e-5 * middle);
    }

    // Value matching at both ends, and smooth pasting at default.
    for edge in [low, high] {
        let (below, above) = (at(edge * (1.0 - 1e-12)), at(edge * (1.0 + 1e-12)));
        for (claim, _) in claims {
            assert_near(claim(below), claim(above), 1e-8 * edge / payout);
        }
    }
    assert_near(slope(|ebit| at(ebit).equity, low, 1.0), 0.0, 1e-5 / payout);

    // Holders paste smoothly where they convert; shareholders leave no convex kink where they act.
    let kink = |claim: Pick| {
        payout * (slope(|ebit| claim(at(ebit)), high, 1.0) - slope(|ebit| claim(at(ebit)), high, -1.0))
    };
    if !invests && timing.conversion_threshold.is_some() {
        assert_near(kink(|c| c.convertible), 0.0, 1e-5);
    } else if firm.call_markup.is_none() && retired.is_none_or(|retired| (retired / high - 1.0).abs() > 1e-3)
    {
        assert_near(kink(|c| c.equity), 0.0, 1e-5);
    } else {
        assert!(kink(|c| c.equity) < 1e-5);
    }
    if invests && firm.growth.is_some() {
        // The best threshold's solution of (8), continued past it, lies above every other payoff.
        let pays =
            firm.growth.is_some_and(|growth| growth.multiple > 1.0 + firm.conversion_per_coupon * coupon);
        for ebit in band::geometric(low, if pays { 4.0 * high } else { high }, 60) {
            let payoff = timing.claims_on_investing(ebit).map_or(0.0, |claims| claims.equity);
            let waiting = timing.equilibrium.band().equity.value(ebit);
            assert!(payoff <= waiting + 1e-8 * ebit / payout, "investing at {ebit} is better");
        }
    }
    if let Some((price, markup)) = timing.call_price.zip(firm.call_markup) {
        assert_near(price, markup * timing.claims.convertible, 1e-7 * price);
    }
}

fn firms() -> impl Strategy<Value = InvestmentTiming> {
    let market = (0.02..0.1, 0.01..0.08, 0.08..0.5, 0.0..0.5);
    let debt = (prop_oneof![Just(0.0), 0.01..0.3], prop_oneof![1 => Just(0.0), 7 => 0.01..0.4], 0.02..1.0);
    let growth = prop::option::weighted(0.8, (1.3..4.0, 1.0..15.0));
    let call = prop::option::weighted(0.3, 1.02..1.5);
    (market, debt, growth, call, any::<(bool, bool)>()).prop_map(
        |(market, debt, growth, call_markup, flags)| {
            let (rate, payout, volatility, loss): (f64, f64, f64, f64) = market;
            let (straight, coupon, ratio): (f64, f64, f64) = debt;
            let firm = InvestmentTiming::new(0.3, rate, rate - payout, volatility)
                .bankruptcy_cost(loss)
                .straight_coupon(if coupon == 0.0 { straight + 0.01 } else { straight })
                .convertible(coupon, ratio / coupon.max(0.01))
                .order(if flags.0 { Order::InvestFirst } else { Order::RetireFirst })
                .dilution(if flags.1 { Dilution::Paper } else { Dilution::ShareCount });
            InvestmentTiming {
                call_markup,
                ..growth.map_or(firm, |(multiple, cost)| firm.growth(multiple, cost))
            }
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn solutions_match_values_and_paste_smoothly(firm in firms()) {
        match firm.solve() {
            Ok(timing) => check(&firm, &timing),
            Err(error) => {
                // Investing must stop paying once the holders' share outgrows the EBIT.
                let ratio = firm.conversion_per_coupon * firm.convertible_coupon;
                let pays = firm.growth.is_none_or(|growth| growth.multiple > 1.0 + ratio);
                let never = error.to_string().contains("never invest") && !pays;
                // Forced to call before investing, shareholders can make the bond's value jump.
                let jump = error.to_string().contains("no call price") && firm.order == Some(Order::RetireFirst);
                assert!(never || jump, "{error}");
            }
        }
    }
}
