//! Chemmanur, Nandy and Yan, "A theory of mandatory convertibles".

use convertible::Result;
use convertible::closed_form::mandatory::securities;
use convertible::closed_form::signalling::Signalling;
use convertible::plot::Figure;
use convertible::plot::papers::chemmanur::{payoff, regimes};

use crate::Pictures;

fn payoffs() -> Result<Figure> {
    let mut figure = Figure::new("What two mandatory convertibles pay at maturity")
        .subtitle("After Chemmanur, Nandy and Yan, Figure 1. Dividends are left out");
    for (panel, name) in [('a', "PERCS"), ('b', "PEPS")] {
        for security in securities().iter().filter(|security| security.name == name) {
            // A payoff does not depend on the market.
            let chart = payoff(&security.in_market(0.05, 0.3, 3.0), security.issue_price)?;
            figure = figure.chart(chart.title(format!("({panel}) {}'s {name}", security.issuer)));
        }
    }
    Ok(figure)
}

pub fn pictures() -> Pictures {
    let market =
        Signalling::new([10.0, 80.0], 20.0, 30.0, [0.1, 0.8], 0.7, [0.2, 0.3, 0.5]).marketing_cost(0.1);
    Ok(vec![("chemmanur-1", payoffs()?), ("chemmanur-4", regimes(&market)?)])
}
