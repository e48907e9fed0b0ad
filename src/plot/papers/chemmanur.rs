//! Chemmanur, Nandy and Yan, "A theory of mandatory convertibles".

use super::curve;
use crate::closed_form::mandatory::Mandatory;
use crate::closed_form::signalling::Signalling;
use crate::error::Result;
use crate::plot::geometry::extent;
use crate::plot::{Chart, Figure};

/// A panel of Figure 1: what a `unit` pays at maturity, beside the shares that its `price` would have bought.
pub fn payoff(unit: &Mandatory, price: f64) -> Result<Chart> {
    let (today, prices) = (unit.share_price, (0.0, 2.0 * unit.share_price));
    Ok(Chart::new("Share price at maturity ($)", "Payoff of one unit ($)")
        .line("The mandatory", curve(prices, 400, |share| unit.payoff(share))?)
        .guide("Shares bought for its price", curve(prices, 1, |share| Ok(price / today * share))?)
        .points("At issue", [(today, unit.payoff(today)?)]))
}

/// Figure 1, for one unit at the model's price.
pub fn mandatory(unit: &Mandatory) -> Result<Figure> {
    let found = unit.solve()?;
    Ok(Figure::new("What a mandatory convertible pays at maturity")
        .subtitle("After Chemmanur, Nandy and Yan, Figure 1. Dividends are left out")
        .chart(payoff(unit, found.value_with_dividends.unwrap_or(found.value))?))
}

/// Figure 4: who issues what, as distress grows likelier.
pub fn regimes(market: &Signalling) -> Result<Figure> {
    let bounds = market.solve()?.regime_bounds;
    // What the bad, medium and good firm issue in Propositions 1 to 4.
    let [debt, convertible, mandatory] = ["Straight debt", "Ordinary convertible", "Mandatory convertible"];
    let issues = [
        ["Equity", convertible, debt],
        [mandatory, mandatory, debt],
        [mandatory, mandatory, convertible],
        [mandatory; 3],
    ];

    let (low, high) = extent(bounds.into_iter().chain(market.deterioration)).unwrap_or((0.0, 1.0));
    let margin = 0.04 * (high - low);
    let ends = bounds.map(|bound| format!("{bound:.2}")).join(", ");
    let mut chart = Chart::new("Chance φ that a good or medium firm deteriorates", "Type of firm")
        .rows(["Bad", "Medium", "Good"])
        .x_range(low - margin..=high + margin)
        .y_range(-0.6..=2.6);
    for (span, issued) in bounds.windows(2).zip(issues) {
        for (row, security) in [0.0, 1.0, 2.0].into_iter().zip(issued).rev() {
            let (low, high) = (row - 0.36, row + 0.36);
            chart = chart.area(security, [(span[0], low), (span[1], low), (span[1], high), (span[0], high)]);
        }
    }
    let chart = bounds.iter().fold(chart, |chart, &bound| chart.guide("", [(bound, -0.6), (bound, 2.6)]));
    let own = market.deterioration.map(|own| [0.0, 1.0, 2.0].map(|row| (own, row)));
    let chart = own.into_iter().fold(chart, |chart, own| chart.points("This market", own));
    Ok(Figure::new("Who issues what, as distress grows likelier")
        .subtitle(format!(
            "After Chemmanur, Nandy and Yan, Figure 4. Propositions 1 to 4 hold between φ = {ends}"
        ))
        .chart(chart))
}
