//! Lewis, "Convertible debt: valuation and conversion in complex capital structures".

use super::curve;
use crate::closed_form::multi_class::MultiClass;
use crate::error::Result;
use crate::plot::{Chart, Figure};

/// Figure 1: each class and the equity at maturity, for a firm worth up to `most`. `money` names the unit.
pub fn at_maturity(firm: &MultiClass, most: f64, money: &str) -> Result<Chart> {
    claims(Chart::new(format!("Firm value ({money})"), format!("Payoff ({money})")), most, |value| {
        firm.payoff(value).map(|payoff| (payoff.classes, payoff.equity))
    })
}

/// Figure 2: each class and the equity today, with the arguments of [`at_maturity`].
pub fn today(firm: &MultiClass, most: f64, money: &str) -> Result<Chart> {
    claims(Chart::new(format!("Firm value ({money})"), format!("Value ({money})")), most, |value| {
        let mut firm = firm.clone();
        firm.firm_value = value;
        firm.solve().map(|today| (today.values, today.equity))
    })
}

/// Figures 1 and 2, side by side.
pub fn classes(firm: &MultiClass) -> Result<Figure> {
    let (found, most) = (firm.solve()?, 1.6 * firm.firm_value);
    let marks = found.values.into_iter().chain([found.equity]).map(|value| (firm.firm_value, value));
    Ok(Figure::new("Classes of convertibles in one firm")
        .subtitle("After Lewis, Figures 1 and 2")
        .chart(at_maturity(firm, most, "money")?.title("At maturity"))
        .chart(today(firm, most, "money")?.title("Today").points("This firm", marks)))
}

fn claims(chart: Chart, most: f64, divide: impl Fn(f64) -> Result<(Vec<f64>, f64)>) -> Result<Chart> {
    let (values, mut chart) = ((2.5e-5 * most, most), chart.x_range(0.0..=most));
    for class in 0..divide(most)?.0.len() {
        chart = chart
            .line(format!("Class {}", class + 1), curve(values, 600, |value| Ok(divide(value)?.0[class]))?);
    }
    Ok(chart.line("Equity", curve(values, 600, |value| Ok(divide(value)?.1))?))
}
