//! Curves of rates, volatility and hazard.

use super::{assert_near, plain, share};
use crate::closed_form::discount_bond::{CirBond, VasicekBond};

#[test]
fn discounting_matches_the_bond_formulas() {
    let rates = |model: &str, reversion: f64, volatility: f64, risk_price: f64| {
        let law = format!("reversion = {reversion}, volatility = {volatility}, risk_price = {risk_price}");
        plain(&format!("rates = {{ model = '{model}', rate = 0.03, mean = 0.06, {law} }}")).rates
    };
    for (reversion, time) in [(0.3, 0.5), (0.3, 30.0), (5.0, 7.0), (0.01, 7.0)] {
        let vasicek = VasicekBond::new(0.03, 0.06, reversion, 0.02, time).risk_price(0.2).solve().unwrap();
        assert_near(rates("vasicek", reversion, 0.02, 0.2).discount(time), vasicek.discount_factor, 1e-11);
        let cir = CirBond::new(0.03, 0.06, reversion, 0.1, time).solve().unwrap();
        assert_near(rates("cir", reversion, 0.1, 0.0).discount(time), cir.discount_factor, 1e-11);
        let mean_path = (-0.06 * time - 0.03 * f64::exp_m1(-reversion * time) / reversion).exp();
        assert_near(rates("brennan-schwartz", reversion, 0.2, 0.0).discount(time), mean_path, 1e-12);
        assert_near(rates("cir", reversion, 0.0, 0.0).discount(time), mean_path, 1e-12);
    }
    assert_near(
        rates("vasicek", 0.0, 0.02, 0.0).discount(5.0),
        f64::exp(-0.15 + 0.0004 * 125.0 / 6.0),
        1e-14,
    );
    // Without reversion or noise, the root of the CIR rate falls at half of risk price × volatility.
    let (root, fall) = (0.03f64.sqrt(), 0.5 * 2.0 * 0.001);
    let integral = (root.powi(3) - (root - 5.0 * fall).powi(3)) / (3.0 * fall);
    assert_near(rates("cir", 0.0, 0.001, 2.0).discount(5.0), f64::exp(-integral), 2e-6);

    let mut curve = plain("rates = { curve = [{ at = 1, rate = 0.02 }, { at = 3, rate = 0.04 }] }").rates;
    curve.parallel_shift = 0.01;
    for (time, integral) in [(0.0, 0.0), (0.5, 0.015), (2.0, 0.09), (4.0, 0.21)] {
        assert_near(curve.discount(time), f64::exp(-integral), 1e-15);
    }
}

#[test]
fn a_volatility_curve_becomes_forward_steps() {
    let curve = "-share.volatility; share.volatility_curve = [{ at = 1, volatility = 0.5 }, { at = 4, volatility = 0.4 }]";
    let share = share(&plain(curve));
    assert_eq!(share.volatility_steps[0], (1.0, 0.5));
    assert_near(share.volatility_steps[1].1, 0.13f64.sqrt(), 1e-15);
    assert_near(share.volatility, f64::sqrt((0.64 + 0.13) / 5.0), 1e-15);
    assert_eq!(plain(&curve.replace("0.5", "0.4")).underlying, plain("share.volatility = 0.4").underlying);
}

#[test]
fn swaps_are_worth_nothing_on_the_hazards_that_they_imply() {
    let quotes = [(1.0, 0.012), (3.0, 0.028), (7.0, 0.036)];
    let list = quotes.map(|(at, spread)| format!("{{ at = {at}, spread = {spread} }}")).join(", ");
    let steps = share(&plain(&format!(
        "credit = {{ cds = [{list}], cds_recovery = 0.3 }}; rates = {{ curve = [{{ at = 2, rate = 0.02 }}, {{ at = 4, rate = 0.04 }}] }}"
    )))
    .hazard_steps;
    assert_near(steps[0].1, 0.012 * 365.0 / 360.0 / 0.7, 1e-13);
    for (end, spread) in quotes {
        let (mut exponent, mut worth) = (0.0, 0.0);
        for time in (0..(1000.0 * end) as u32).map(|step| (f64::from(step) + 0.5) / 1000.0) {
            let hazard = steps.iter().find(|step| time < step.0).unwrap().1;
            let decay = (hazard + if time < 2.0 { 0.02 } else { 0.06 }) / 1000.0;
            worth += f64::exp(-exponent - 0.5 * decay) * (0.7 * hazard - spread * 365.0 / 360.0) / 1000.0;
            exponent += decay;
        }
        assert_near(worth, 0.0, 1e-10);
    }
}
