//! A valuation's figures, each with its label and unit.

use super::Table;
use crate::{Deal, Greek, Valuation};

/// A label, a figure if the deal has it, and its unit.
type Line = (&'static str, Option<String>, &'static str);

/// A table for each kind of figure that the valuation has.
pub fn sections(deal: &Deal, valuation: &Valuation) -> Vec<Table> {
    let groups = [
        ("Price", prices(valuation)),
        ("Yields", [yields(valuation), lives(valuation)].concat()),
        ("Issuer", issuer(deal, valuation)),
        ("Sensitivities", greeks(valuation)),
        ("Accuracy", accuracy(valuation)),
    ];
    let section = |(title, lines): (_, Vec<Line>)| {
        let mut table = Table::new("<><").title(title);
        for (label, figure, unit) in lines {
            figure.iter().for_each(|figure| table.row([label, figure, unit]));
        }
        table
    };
    groups.into_iter().map(section).filter(|table| !table.rows.is_empty()).collect()
}

/// The sections as one table, with an empty row between two.
pub fn whole(deal: &Deal, valuation: &Valuation) -> Table {
    let rows = Vec::from_iter(sections(deal, valuation).into_iter().map(|section| section.rows));
    Table { rows: rows.join(&Vec::new()), ..Table::new("<><") }
}

/// The rows of some `sections` that a reader looks for first.
pub fn headline(sections: &[Table]) -> Vec<Vec<String>> {
    let labels = [
        "Clean price",
        "Error estimate",
        "Parity",
        "Conversion premium",
        "Bond floor",
        "Delta in percent",
        "Vega",
        "Rho",
    ];
    let find = |label| sections.iter().flat_map(|section| &section.rows).find(|row| row[0] == label).cloned();
    labels.into_iter().filter_map(find).collect()
}

fn prices(valuation: &Valuation) -> Vec<Line> {
    // A tight tolerance earns more digits.
    let decimals =
        valuation.error_estimate.map_or(4.0, |error| (-error.log10()).ceil().clamp(4.0, 7.0)) as usize;
    let points = |points: f64| Some(format!("{points:.decimals$}"));
    vec![
        ("Dirty price", points(valuation.dirty_price), "% of face"),
        ("Accrued", points(valuation.accrued), "% of face"),
        ("Clean price", points(valuation.clean_price), "% of face"),
        ("Parity", points(valuation.parity), "% of face"),
        ("Bond floor", valuation.bond_floor.and_then(points), "% of face"),
        ("Conversion premium", valuation.conversion_premium.map(percent), "% over parity"),
        ("Premium", valuation.premium_points.and_then(points), "points over parity"),
    ]
}

fn yields(valuation: &Valuation) -> Vec<Line> {
    vec![
        ("Yield to maturity", valuation.yield_to_maturity.map(percent), "% a year"),
        ("Yield to put", valuation.yield_to_put.map(percent), "% a year"),
        ("Yield to call", valuation.yield_to_call.map(percent), "% a year"),
        ("Current yield", valuation.current_yield.map(percent), "% a year"),
        ("Breakeven", valuation.breakeven_years.map(|years| format!("{years:.2}")), "years"),
    ]
}

pub fn lives(valuation: &Valuation) -> Vec<Line> {
    let life = valuation.outcomes.as_ref().map(|outcomes| format!("{:.2}", outcomes.expected_life));
    let outstanding =
        valuation.outcomes.as_ref().map(|outcomes| outcomes.outstanding).filter(|&chance| chance > 0.0);
    vec![
        ("Expected life", life, "years"),
        ("Outstanding", outstanding.map(percent), "% chance after 30 years, where that life is cut off"),
    ]
}

/// Whether the deal has a curve of volatilities, and whether its share is in another money.
pub(super) fn volatility_kind(deal: &Deal) -> (bool, bool) {
    let spec = deal.spec();
    (spec.share.as_ref().is_some_and(|share| !share.volatility_curve.is_empty()), spec.fx.is_some())
}

fn issuer(deal: &Deal, valuation: &Valuation) -> Vec<Line> {
    let (volatility, unit) = match volatility_kind(deal) {
        _ if valuation.fit_miss.is_some() => ("Fitted volatility", "% a year, before default"),
        (false, false) => ("Share volatility", "% a year"),
        (true, false) => ("Volatility to maturity", "% a year, from the curve"),
        (false, true) => ("Composite volatility", "% a year, of the share in the bond's money"),
        (true, true) => ("Composite volatility", "% a year to maturity, of the share in the bond's money"),
    };
    vec![
        ("Share price", valuation.share_price.map(figure), "money"),
        (volatility, valuation.share_volatility.map(percent), unit),
        (
            "Fit's worst miss",
            valuation.fit_miss.map(|miss| format!("{:.3}", 100.0 * miss)),
            "points of volatility",
        ),
        ("Firm value", valuation.firm_value.map(figure), "money"),
        ("Firm volatility", valuation.firm_volatility.map(percent), "% a year"),
        ("Senior debt", valuation.senior_debt.map(figure), "money"),
    ]
}

/// Those that move the deal's own inputs: for a firm that is quoted by its shares, the quoted ones.
fn greeks(valuation: &Valuation) -> Vec<Line> {
    let Some(greeks) = &valuation.greeks else { return Vec::new() };
    let is_quoted = greeks.has(Greek::QuotedVega);
    let shown = |value: Option<f64>| value.map_or("unsettled".into(), figure);
    let own = |greek: Greek| greeks.has(greek).then(|| shown(greeks.get(greek)));
    let matching = |greek: Greek| own(greeks.at_quotes(greek));
    let parallel = matching(Greek::ParallelRho).filter(|_| greeks.has(Greek::Correlation));
    let duration = match is_quoted && valuation.dirty_price > 0.0 {
        true => Some(shown(greeks.quoted_parallel_rho.map(|rho| -100.0 * rho / valuation.dirty_price))),
        false => own(Greek::EffectiveDuration),
    };
    let (vega_unit, at_fixed_firm) = match is_quoted {
        true => ("points per 0.01 of the volatility given", "points per 0.01 of it, for a fixed firm"),
        false => ("points per 0.01 of volatility", "points per 0.01 of it"),
    };
    vec![
        ("Delta", own(Greek::Delta), "shares a bond"),
        ("Gamma", own(Greek::Gamma), "shares a bond, per unit of share price"),
        ("Delta in percent", own(Greek::DeltaPercent), "% of the bond's shares"),
        ("Gamma in percent", own(Greek::GammaPercent), "% of the bond's shares, per 1% of share price"),
        ("Vega", matching(Greek::Vega), vega_unit),
        ("Rho", matching(Greek::Rho), "points per 0.01 of the short rate"),
        ("Parallel rho", parallel, "points per 0.01 of all rates"),
        ("Theta", matching(Greek::Theta), "points of dirty price by tomorrow, with any payment"),
        ("Effective duration", duration, "years"),
        ("To credit", own(Greek::Credit), "points per 0.01 of hazard or spread"),
        ("To credit quote", own(Greek::CreditQuote), "points per 0.01 of the swaps, hazard or spread given"),
        ("To borrow", own(Greek::Borrow), "points per 0.01 of it"),
        ("To dividends", own(Greek::Dividends), "points per 1% of them"),
        ("To exchange rate", own(Greek::Fx), "points per 1% of it"),
        ("To firm value", own(Greek::FirmValue), "points per 1% of it"),
        ("To rate volatility", own(Greek::RateVolatility), at_fixed_firm),
        ("To correlation", own(Greek::Correlation), at_fixed_firm),
    ]
}

fn accuracy(valuation: &Valuation) -> Vec<Line> {
    let error = match valuation.error_estimate {
        Some(error) => ("Error estimate", Some(figure_to(error, 2)), "points"),
        None => ("Error estimate", Some("none".into()), "on a fixed grid"),
    };
    vec![error, ("Grid", Some(valuation.grid.to_string()), "value nodes x rate nodes x time steps")]
}

fn percent(decimal: f64) -> String {
    format!("{:.2}", 100.0 * decimal)
}

fn figure(value: f64) -> String {
    figure_to(value, 4)
}

/// At least `digits` significant digits, down to the eighth decimal, and all of the whole part.
pub(super) fn figure_to(value: f64, digits: u8) -> String {
    if value.abs() < 5e-9 {
        return "0".into();
    }
    let decimals = (f64::from(digits) - 1.0 - value.abs().log10().floor()).clamp(0.0, 8.0) as usize;
    format!("{value:.decimals$}")
}
