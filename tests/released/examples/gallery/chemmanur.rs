//! Chemmanur, Nandy and Yan, "A theory of mandatory convertibles".

use convertible::Result;
use convertible::closed_form::mandatory::securities;
use convertible::closed_form::signalling::Signalling;
use convertible::plot::{Chart, Figure};

use super::{Pictures, curve};

fn payoffs() -> Result<Figure> {
    let mut figure = Figure::new("What two mandatory convertibles pay at maturity")
        .subtitle("After Chemmanur, Nandy and Yan, Figure 1. Dividends are left out");
    for (panel, name) in [('a', "PERCS"), ('b', "PEPS")] {
        for security in securities().iter().filter(|security| security.name == name) {
            // A payoff does not depend on the market.
            let (unit, prices) = (security.in_market(0.05, 0.3, 3.0), (0.0, 2.0 * security.share_price));
            let shares = security.issue_price / security.share_price;
            let chart = Chart::new("Share price at maturity ($)", "Payoff of one unit ($)")
                .title(format!("({panel}) {}'s {name}", security.issuer))
                .line("The mandatory", curve(prices, 400, |price| unit.payoff(price))?)
                .guide("Shares bought for its price", curve(prices, 1, |price| Ok(shares * price))?)
                .points("At issue", [(security.share_price, unit.payoff(security.share_price)?)]);
            figure = figure.chart(chart);
        }
    }
    Ok(figure)
}

fn regimes() -> Result<Figure> {
    let market = Signalling::new([10.0, 80.0], 20.0, 30.0, [0.1, 0.8], 0.7, [0.2, 0.3, 0.5]);
    let bounds = market.marketing_cost(0.1).solve()?.regime_bounds;
    // What the bad, medium and good firm issue in Propositions 1 to 4.
    let [debt, convertible, mandatory] = ["Straight debt", "Ordinary convertible", "Mandatory convertible"];
    let issues = [
        ["Equity", convertible, debt],
        [mandatory, mandatory, debt],
        [mandatory, mandatory, convertible],
        [mandatory; 3],
    ];

    let ends = bounds.map(|bound| format!("{bound:.2}")).join(", ");
    let mut chart = Chart::new("Chance φ that a good or medium firm deteriorates", "Type of firm")
        .rows(["Bad", "Medium", "Good"])
        .x_range(0.05..=0.72)
        .y_range(-0.6..=2.6);
    for (span, issued) in bounds.windows(2).zip(issues) {
        for (row, security) in [0.0, 1.0, 2.0].into_iter().zip(issued).rev() {
            let (low, high) = (row - 0.36, row + 0.36);
            chart = chart.area(security, [(span[0], low), (span[1], low), (span[1], high), (span[0], high)]);
        }
    }
    let chart = bounds.iter().fold(chart, |chart, &bound| chart.guide("", [(bound, -0.6), (bound, 2.6)]));
    Ok(Figure::new("Who issues what, as distress grows likelier")
        .subtitle(format!(
            "After Chemmanur, Nandy and Yan, Figure 4. Propositions 1 to 4 hold between φ = {ends}"
        ))
        .chart(chart))
}

pub fn pictures() -> Pictures {
    Ok(vec![("chemmanur-1", payoffs()?), ("chemmanur-4", regimes()?)])
}
