//! Claims with a maturity.

use serde_json::{Value, json};

use super::market::{Market, ShortRate};
use crate::closed_form::multi_class::MultiClass;
use crate::error::Result;
use crate::pde::{Axis, Equation, Problem, Side};
use crate::validation::case::Numbers;

/// Nyborg's convertible and the other debt, as claims on what the firm has not set aside for coupons.
pub(super) fn european(input: &Numbers, size: [usize; 3]) -> Result<Value> {
    let [firm, face, dilution, coupons, other_coupons] =
        input.get(["firm_value", "face", "dilution", "coupons_pv", "other_debt.coupons_pv"]);
    let principal: f64 = input.get(["other_debt.principal", "senior_principal"]).iter().sum();
    // What ranks ahead of the convertible, and ahead of the other debt.
    let ahead = if input.0["other_debt"]["rank"] == "junior" { (0.0, face) } else { (principal, 0.0) };
    let market = Market::new(input, firm - coupons - other_coupons, size);
    let claim = |payoff: &(dyn Fn(f64) -> f64 + Sync)| {
        let mut problem = market.claim(None)?.payoff(|assets, _| payoff(assets));
        for (time, fraction) in input.dividends() {
            problem = problem.jump(time, move |assets, _, after| after(assets * (1.0 - fraction)));
        }
        market.today(&market.solve(&problem)?)
    };
    let bond = claim(&|assets| (assets - ahead.0).clamp(0.0, face).max(dilution * (assets - principal)))?;
    let other = claim(&|assets| (assets - ahead.1).clamp(0.0, principal))?;
    Ok(json!({
        "convertible": coupons + bond.0,
        "other_debt": other_coupons + other.0,
        "equity": market.spot - bond.0 - other.0,
        "hedge_ratio": bond.1 / (1.0 - bond.1 - other.1),
    }))
}

/// Lewis's classes. With `early`, each may convert at any time, which Proposition 2 says is worthless.
pub(super) fn classes(input: &Numbers, size: [usize; 3], early: bool) -> Result<Value> {
    let [firm, shares, rate, volatility] = input.get(["firm_value", "shares", "rate", "volatility"]);
    let (model, market) = (input.document()?.read::<MultiClass>()?, Market::new(input, firm, size));
    let terms = input.0["classes"].as_array().into_iter().flatten();
    let terms: Vec<_> = terms.map(|class| Numbers(class.clone()).get(["face", "shares"])).collect();
    // A class that converts early holds shares in a firm that still has the other classes.
    let converted = |class: usize, firm: f64, time: f64| {
        let new_shares = terms[class][1];
        let rest = MultiClass::new(firm, shares + new_shares, rate, volatility, market.maturity - time);
        let others = terms.iter().enumerate().filter(|other| other.0 != class);
        let rest = others.fold(rest, |rest, (_, &[face, shares])| rest.class(face, shares));
        rest.solve().map_or(f64::NAN, |rest| new_shares * rest.share_price)
    };
    let mut values = Vec::new();
    for class in 0..terms.len() {
        let payoff = |firm, _| model.payoff(firm).map_or(f64::NAN, |payoff| payoff.classes[class]);
        let mut problem = market.claim(None)?.payoff(payoff);
        if early {
            problem = problem.lower_obstacle(|firm, _, time| converted(class, firm, time));
        }
        values.push(market.today(&market.solve(&problem)?)?.0);
    }
    Ok(json!({ "values": values }))
}

/// A PEPS, or without an upper price a PERCS.
pub(super) fn mandatory(input: &Numbers, size: [usize; 3]) -> Result<Value> {
    let [par, lower, price] = input.get(["par", "lower_price", "share_price"]);
    let upper = input.find("upper_price").unwrap_or(f64::INFINITY);
    let market = Market::new(input, price, size);
    let problem = market.claim(None)?.payoff(|price, _| par * price / price.clamp(lower, upper));
    let (value, delta) = market.today(&market.solve(&problem)?)?;
    Ok(json!({ "value": value, "delta": delta }))
}

/// Ingersoll's bond, between its conversion value and its call.
pub(super) fn callable(input: &Numbers, size: [usize; 3]) -> Result<Value> {
    let [firm, face, dilution, accretion] = input.get(["firm_value", "face", "dilution", "call_accretion"]);
    let market = Market::new(input, firm, size);
    let call_price = |time: f64| face * (accretion * (time - market.maturity)).exp();
    let problem = market
        .claim(None)?
        .payoff(|firm, _| firm.min(face).max(dilution * firm))
        .lower_obstacle(|firm, _, _| dilution * firm)
        .upper_obstacle(|firm, _, time| call_price(time).max(dilution * firm))
        .upper_corner(|_, time| call_price(time) / dilution);
    let solution = market.solve(&problem)?;
    Ok(json!({
        "convertible": market.today(&solution)?.0,
        "call_threshold": solution.free_boundaries(Side::Upper, 0)?.first(),
    }))
}

/// A discount bond that recovers part of its face when the firm falls to a barrier.
pub(super) fn default_barrier(input: &Numbers, size: [usize; 3]) -> Result<Value> {
    let [firm, face, recovery, senior] = input.get(["firm_value", "face", "recovery", "senior_principal"]);
    let market = Market::new(input, firm, size);
    let problem = market
        .claim(Some(senior + recovery * face))?
        .payoff(|firm, _| (firm - senior).clamp(0.0, face))
        .lower_barrier(|_, _| recovery * face);
    Ok(json!({ "bond": market.today(&market.solve(&problem)?)?.0 }))
}

pub(super) fn american_put(input: &Numbers, size: [usize; 3]) -> Result<Value> {
    let [spot, strike] = input.get(["spot", "strike"]);
    let market = Market::new(input, spot, size);
    let problem = market
        .claim(None)?
        .payoff(|price, _| (strike - price).max(0.0))
        .lower_obstacle(|price, _, _| strike - price);
    let solution = market.solve(&problem)?;
    let (value, delta) = market.today(&solution)?;
    Ok(json!({ "value": value, "delta": delta, "gamma": solution.curvature(spot, 0.0)? }))
}

/// A default-free bond, under a rate whose volatility grows as its `power`. The rate is the second
/// factor, as it is in a deal, so the first has nothing to do.
pub(super) fn discount_bond(input: &Numbers, [cells, rates, steps]: [usize; 3], power: f64) -> Result<Value> {
    let rate = ShortRate::new(input, power);
    let solution = Problem::new(rate.discounting(Equation::new()), Axis::uniform(0.0, 1.0, cells + 1)?)
        .second_axis(rate.axis(rates)?)
        .payoff(|_, _| 1.0)
        .solve(input.get(["maturity"])[0], steps)?;
    Ok(json!({ "discount_factor": solution.value(0.5, rate.today)? }))
}
