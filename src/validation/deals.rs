//! Cases that go through the pricing layer: deal files, and closed forms stated as deals.

use serde_json::{Value, json};

use super::case::{Case, Numbers};
use crate::deal::Deal;
use crate::error::{Error, Result};
use crate::pricing::{Grid, Settings};

/// The shares of a restated firm, which has one bond. No result depends on it.
const SHARES: f64 = 1000.0;

/// Prices a case's deal to `tolerance` points. Its `change` is what the case's `set` adds to the price.
pub(super) fn price(case: &Case, tolerance: f64) -> Result<Numbers> {
    let wants = |start: &str| case.figures.iter().any(|figure| figure.key.starts_with(start));
    let settings = Settings::new().tolerance(tolerance).outcomes(wants("outcomes"));
    if !case.model.is_empty() {
        return restate(&case.model, &case.input, settings);
    }
    let price = |changes| case.deal(changes)?.price_with(&settings);
    let (valuation, base) = (price(&case.set)?, wants("change").then(|| price(&[])).transpose()?);
    let change = base.map(|base| valuation.dirty_price - base.dirty_price);
    Ok(Numbers(
        json!({ "dirty_price": valuation.dirty_price, "change": change, "outcomes": valuation.outcomes }),
    ))
}

/// A case's results on these cells, nodes of the rate (none for one factor), and steps.
pub(super) fn on_grid(case: &Case, [cells, rates, steps]: [usize; 3]) -> Result<Numbers> {
    let settings = Settings::new().grid(Grid::new(cells + 1, rates.max(1), steps));
    if !case.model.is_empty() {
        return restate(&case.model, &case.input, settings);
    }
    Ok(Numbers(json!({ "dirty_price": case.deal(&case.set)?.price_with(&settings)?.dirty_price })))
}

/// States a closed form's input as a deal, and gives its results under the model's keys.
fn restate(model: &str, input: &Numbers, settings: Settings) -> Result<Numbers> {
    let deal = match model {
        "european" => european(input),
        "european-vasicek" => {
            let mut deal = european(input);
            deal["rates"] = input.0["rates"].clone();
            deal["rates"]["model"] = "vasicek".into();
            deal
        }
        "callable" => callable(input),
        "default-barrier" => {
            let mut deal = firm(input);
            deal["firm"]["recovery"] = input.0["recovery"].clone();
            deal
        }
        "mandatory" => mandatory(input),
        "coco" => coco(input),
        "vasicek-bond" => discount_bond("vasicek", input),
        "cir-bond" => discount_bond("cir", input),
        _ => return Err(Error::no_solution("deal", format!("{model} cannot be stated as one"))),
    };
    let hedged = matches!(model, "european" | "mandatory");
    let valuation = deal.to_string().parse::<Deal>()?.price_with(&settings.greeks(hedged))?;

    let value = valuation.dirty_price / 100.0 * Numbers(deal).get(["bond.face"])[0];
    let delta = valuation.greeks.map(|greeks| greeks.delta);
    let [coupons, other_coupons] = input.get(["coupons_pv", "other_debt.coupons_pv"]);
    Ok(Numbers(match model {
        "mandatory" => json!({ "value": value, "delta": delta }),
        "default-barrier" => json!({ "bond": value }),
        "coco" => json!({ "coco": value }),
        "vasicek-bond" | "cir-bond" => json!({ "discount_factor": value }),
        _ => json!({
            "convertible": value + coupons,
            "other_debt": valuation.senior_debt.map(|debt| debt + other_coupons),
            "equity": valuation.share_price.map(|price| price * SHARES),
            "hedge_ratio": delta.map(|delta| delta / SHARES),
        }),
    }))
}

/// A firm with one discount bond, and perhaps a senior one. Coupons are set aside, outside the deal.
fn firm(input: &Numbers) -> Value {
    let [value, face, dilution, rate, volatility, maturity, dividend_yield] =
        input.get(["firm_value", "face", "dilution", "rate", "volatility", "maturity", "dividend_yield"]);
    let escrow: f64 = input.get(["coupons_pv", "other_debt.coupons_pv"]).iter().sum();
    let ratio = SHARES * dilution / (1.0 - dilution);
    let mut deal = json!({
        "bond": { "face": face, "count": 1, "maturity": maturity, "conversion_ratio": ratio },
        "firm": {
            "value": value - escrow, "volatility": volatility, "shares": SHARES, "dividend_yield": dividend_yield,
        },
        "rates": { "model": "flat", "rate": rate },
    });
    if let Some(principal) = input.find("other_debt.principal").or(input.find("senior_principal")) {
        deal["firm"]["senior"] = json!({ "principal": principal, "maturity": maturity });
    }
    deal
}

fn european(input: &Numbers) -> Value {
    let mut deal = firm(input);
    deal["bond"]["conversion"] = json!({ "at": input.0["maturity"] });
    let dividends = input.dividends().map(|(at, fraction)| json!({ "at": at, "fraction": fraction }));
    deal["firm"]["dividends"] = dividends.collect();
    deal
}

fn callable(input: &Numbers) -> Value {
    let [maturity, accretion] = input.get(["maturity", "call_accretion"]);
    let price = 100.0 * (-accretion * maturity).exp();
    let mut deal = firm(input);
    deal["bond"]["calls"] = json!([{ "from": 0, "to": maturity, "price": price, "end_price": 100 }]);
    deal
}

fn mandatory(input: &Numbers) -> Value {
    let [par, lower, price, rate, volatility, maturity, dividend_yield] =
        input.get(["par", "lower_price", "share_price", "rate", "volatility", "maturity", "dividend_yield"]);
    let bond = match input.find("upper_price") {
        // The formula leaves out early settlement.
        Some(upper) => json!({
            "face": par, "maturity": maturity, "conversion": { "at": maturity },
            "mandatory": { "lower_price": lower, "upper_price": upper },
        }),
        None => json!({
            "face": par, "maturity": maturity, "conversion_ratio": par / lower, "mandatory": { "cap_price": lower },
        }),
    };
    json!({
        "bond": bond,
        "share": { "price": price, "volatility": volatility, "dividend_yield": dividend_yield },
        "rates": { "model": "flat", "rate": rate },
    })
}

/// Albul, Jaffee and Tchistyi's CoCo. Their assets drift alike whatever is paid, so the shareholders make up the coupon.
/// The holders' part of the firm at the trigger is worth a multiple of the face.
fn coco(input: &Numbers) -> Value {
    let [assets, rate, drift, volatility, coupon, trigger, multiple] =
        input.get(["assets", "rate", "drift", "volatility", "coco_coupon", "trigger", "conversion_multiple"]);
    let face = coupon / rate;
    let dilution = multiple * face / trigger;
    json!({
        "bond": {
            "face": face, "count": 1, "maturity": "perpetual", "coupon": { "rate": rate, "frequency": "continuous" },
            "loss_absorption": { "trigger": trigger, "conversion_price": face * (1.0 - dilution) / (SHARES * dilution) },
        },
        "firm": {
            "value": assets, "volatility": volatility, "shares": SHARES, "dividend_yield": rate - drift,
            "dividend_flow": -coupon,
        },
        "rates": { "model": "flat", "rate": rate },
    })
}

/// A bond that neither converts nor defaults, so that its share plays no part.
fn discount_bond(model: &str, input: &Numbers) -> Value {
    let [rate, mean, reversion, volatility, risk_price, maturity] =
        input.get(["rate", "mean", "reversion", "volatility", "risk_price", "maturity"]);
    json!({
        "bond": { "face": 1, "maturity": maturity, "conversion_ratio": 0 },
        "share": { "price": 1, "volatility": 0.2 },
        "rates": {
            "model": model, "rate": rate, "mean": mean, "reversion": reversion, "volatility": volatility,
            "risk_price": risk_price,
        },
    })
}
